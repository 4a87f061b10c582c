"""Where a cell stands, given our value and the ledger."""

import math
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers import kinds, studies
from lognorm_audit.papers.evidence import identity
from lognorm_audit.papers.evidence.replays import REPLAYS
from lognorm_audit.papers.evidence.second_routes import SECOND_ROUTES
from lognorm_audit.papers.ledger import Erratum

FALSE_ALARM = 0.05  # the chance that sampling error alone fails any cell of all the tables
NEAR_MISS = 1.5  # times the limit
POOR_SCANS = ("harter-moore-normal/", "harter-moore-lognormal/")  # the texts with wrong digits


class Standing(StrEnum):
    AS_READ = "as read"
    BY_AUTHORS = "authors' erratum"
    MISREAD = "misread or misprinted"
    DISAGREES = "disagree"
    FAILED = "failed"


STANDINGS = {"authors-erratum": Standing.BY_AUTHORS, "misread": Standing.MISREAD}


class Outcome(NamedTuple):
    cell: Cell
    ours: str
    erratum: Erratum | None
    fault: str | None
    by_replay: bool | None = None  # whether a replayed study gives the value read

    @property
    def standing(self) -> Standing:
        if self.fault:
            return Standing.FAILED
        if self.erratum is None:
            return Standing.AS_READ
        return STANDINGS.get(self.erratum.kind, Standing.DISAGREES)


def entry_fault(cell: Cell, erratum: Erratum | None, folder: Path) -> str | None:
    """What can be said without our value, and so also of a cell that is not recomputed today."""
    if erratum is None:
        legible = cell.number(cell.read) is not None
        return None if legible else f"unexplained: {cell.read!r} is not a number"
    return _stale_reading(cell, erratum) or kinds.cell_fault(cell, erratum, folder)


def label_fault(cell: Cell, erratum: Erratum | None) -> str | None:
    meant = cell.meant or ""
    forms = meant, meant.removeprefix("0"), meant.removeprefix("0.")
    if erratum is None:
        return None if cell.read in forms else f"unexplained: read {cell.read!r} for {meant}"
    if cell.read in forms or erratum.corrected not in forms:
        return f"stale entry: the label is {meant}"
    return _stale_reading(cell, erratum) or kinds.label_fault(erratum)


def exact_fault(cell: Cell, ours: float, erratum: Erratum | None, folder: Path) -> str | None:
    """A deterministic cell matches only if our value rounds to every printed digit."""
    matches = cell.shows(cell.read, ours)
    if erratum is None:
        return None if matches else f"unexplained: read {cell.read}, ours {cell.write(ours)}"
    if matches:
        return "stale entry: the cell matches as read"
    if not cell.shows(erratum.corrected, ours):
        return f"stale entry: the ledger has {erratum.corrected}, ours {cell.write(ours)}"
    return entry_fault(cell, erratum, folder) or _route_fault(cell, erratum, folder)


class Sampling(NamedTuple):
    """The rules for a Monte Carlo cell, in a rerun of `times` the paper's replications."""

    times: int
    limit: float  # in standard errors

    @classmethod
    def of(cls, times: int, cells: int) -> "Sampling":
        """With Bonferroni's two-sided limit for that many cells."""
        return cls(times, -NormalDist().inv_cdf(FALSE_ALARM / 2 / max(cells, 1)))

    def their_error(self, ours: Figure) -> float:
        return ours.standard_error * math.sqrt(self.times)

    def agrees(self, cell: Cell, text: str, ours: Figure) -> bool:
        """Whether the paper's study could have printed `text`."""
        return _distance(cell, text, ours, self.their_error(ours)) <= self.limit

    def has_moved(self, before: Figure, now: Figure) -> bool:
        error = math.hypot(before.standard_error, now.standard_error)
        return not abs(before.value - now.value) <= self.limit * error

    def fault(
        self, cell: Cell, rerun: studies.Rerun, erratum: Erratum | None, folder: Path
    ) -> str | None:
        if erratum is None:
            fault = f"unexplained: read {cell.read}, ours {cell.write(rerun.study.value)}"
            return None if self.agrees(cell, cell.read, rerun.study) else fault
        return (
            entry_fault(cell, erratum, folder)
            or self._stale(cell, rerun, erratum)
            or self._unsupported(cell, rerun, erratum, folder)
        )

    def _stale(self, cell: Cell, rerun: studies.Rerun, erratum: Erratum) -> str | None:
        ours, theirs = rerun.study, self.their_error(rerun.replay or rerun.study)
        # An entry cannot widen its own margin beyond the paper's sampling error.
        error = min(erratum.standard_error, self.their_error(ours))
        if erratum.kind == "authors-erratum":
            error = self.their_error(ours)
        if not _distance(cell, erratum.corrected, ours, error) <= self.limit:
            return f"stale entry: the ledger has {erratum.corrected}, ours {cell.write(ours.value)}"
        # Judged on the ledger's value, so that this run's luck cannot make an entry stale.
        in_ledger = Figure(cell.number(erratum.corrected) or 0.0, 0.0, 0)
        if _distance(cell, cell.read, in_ledger, theirs) < self.limit / 2:
            return "stale entry: the cell agrees as read"
        return None

    def _unsupported(
        self, cell: Cell, rerun: studies.Rerun, erratum: Erratum, folder: Path
    ) -> str | None:
        if erratum.kind not in ("paper-error", "not-reproduced"):
            return None
        if erratum.route in studies.REPLAYS:
            # A cell that is not reproduced may name a replay that misses it only narrowly.
            margin = self.limit if erratum.kind == "paper-error" else NEAR_MISS * self.limit
            if rerun.replay and self._replace(limit=margin).agrees(cell, cell.read, rerun.replay):
                return None
            return f"the route {erratum.route} does not give {cell.read}"
        if kinds.is_small_gap(cell, rerun.study.value) and not erratum.route:
            return None
        return self._wrong_digit_fault(cell, rerun.study, erratum, folder)

    def _wrong_digit_fault(
        self, cell: Cell, ours: Figure, erratum: Erratum, folder: Path
    ) -> str | None:
        mended = [text for text in _one_digit_changed(cell.read) if self.agrees(cell, text, ours)]
        if not mended or not cell.table.startswith(POOR_SCANS):
            return f"no wrong digit explains {cell.read} for our {cell.write(ours.value)}"
        if identity.covers(cell) and identity.holds(cell, cell.read, folder):
            return f"the paper's other figures confirm {cell.read}"
        if erratum.route and not any(identity.holds(cell, text, folder) for text in mended):
            return f"the route {identity.ROUTE} does not show a wrong digit in this cell"
        return None


def _distance(cell: Cell, text: str, ours: Figure, error: float) -> float:
    """From `text` to our figure, beyond the rounding, in its error and ours combined."""
    number = cell.number(text)
    if number is None:
        return math.inf
    gap = abs(number - ours.value) - cell.rounding
    return 0.0 if gap <= 0 else gap / (math.hypot(error, ours.standard_error) or math.nan)


def _one_digit_changed(text: str) -> Iterator[str]:
    for i, character in enumerate(text):
        if character.isdigit():
            yield from (f"{text[:i]}{digit}{text[i + 1 :]}" for digit in range(10))


def _stale_reading(cell: Cell, erratum: Erratum) -> str | None:
    if erratum.read != cell.read:
        return f"stale entry: the ledger has {erratum.read!r} as read, the table {cell.read!r}"
    return None


def _route_fault(cell: Cell, erratum: Erratum, folder: Path) -> str | None:
    route = erratum.route
    if route in REPLAYS and not REPLAYS[route](cell, folder):
        return f"the route {route} does not give {cell.read}"
    if route in SECOND_ROUTES:
        found = SECOND_ROUTES[route](cell, folder)
        if not cell.shows(erratum.corrected, found):
            return f"the route {route} gives {cell.write(found)}, not {erratum.corrected}"
    return None
