"""The rules of evidence: where a cell stands, given our value and the ledger."""

import math
from enum import StrEnum
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

import mpmath

from lognorm_audit.papers.formulas import CHECKS
from lognorm_audit.papers.ledger import Erratum, characters_changed
from lognorm_audit.papers.routes import LOST_TERM, REPLAYS, SECOND_ROUTES
from lognorm_audit.papers.transcripts import Cell
from lognorm_audit.simulation.figures import Figure

MISREAD_CHARACTERS = 2
FALSE_ALARM = 0.05  # the chance that sampling error alone fails any cell of all the tables


class Standing(StrEnum):
    AS_READ = "as read"
    BY_AUTHORS = "authors' erratum"
    BY_US = "corrected by us"
    DISAGREES = "disagree"
    FAILED = "failed"


STANDINGS = {"authors-erratum": Standing.BY_AUTHORS, "misread": Standing.BY_US}


class Outcome(NamedTuple):
    cell: Cell
    ours: str
    erratum: Erratum | None
    fault: str | None

    @property
    def standing(self) -> Standing:
        if self.fault:
            return Standing.FAILED
        if self.erratum is None:
            return Standing.AS_READ
        return STANDINGS.get(self.erratum.kind, Standing.DISAGREES)


def entry_fault(cell: Cell, erratum: Erratum | None) -> str | None:
    """What can be said without our value, and so also of a cell that is not simulated today."""
    if erratum is None:
        legible = cell.number(cell.read) is not None
        return None if legible else f"unexplained: {cell.read!r} is not a number"
    if erratum.read != cell.read:
        return f"stale entry: the ledger has {erratum.read!r} as read, the table {cell.read!r}"
    if erratum.route not in (None, LOST_TERM, *SECOND_ROUTES, *REPLAYS):
        return f"there is no route {erratum.route!r}"
    # For a label, the row's place in the table is the second route.
    if erratum.kind == "misread" and cell.meant is None and erratum.route not in SECOND_ROUTES:
        return "a misread needs a second route"
    return _length_fault(erratum)


def label_fault(cell: Cell, erratum: Erratum | None) -> str | None:
    meant = cell.meant or ""
    forms = meant, meant.removeprefix("0"), meant.removeprefix("0.")
    if erratum is None:
        return None if cell.read in forms else f"unexplained: read {cell.read!r} for {meant}"
    if cell.read in forms or erratum.corrected not in forms:
        return f"stale entry: the label is {meant}"
    return entry_fault(cell, erratum)


def exact_fault(cell: Cell, ours: float, erratum: Erratum | None, folder: Path) -> str | None:
    """A deterministic cell matches only if our value rounds to every printed digit."""
    matches = cell.shows(cell.read, ours)
    if erratum is None:
        return None if matches else f"unexplained: read {cell.read}, ours {cell.write(ours)}"
    if matches:
        return "stale entry: the cell matches as read"
    if not cell.shows(erratum.corrected, ours):
        return f"stale entry: corrected to {erratum.corrected}, ours {cell.write(ours)}"
    return entry_fault(cell, erratum) or _route_fault(cell, erratum, folder)


def sampling_limit(cells: int) -> float:
    """Bonferroni's two-sided limit, in standard errors."""
    return -NormalDist().inv_cdf(FALSE_ALARM / 2 / cells)


def distance(cell: Cell, text: str, value: float, *errors: float) -> float:
    """From `text` to `value`, beyond the rounding, in the independent `errors` combined."""
    number = cell.number(text)
    if number is None:
        return math.inf
    gap = abs(number - value) - cell.rounding
    return 0.0 if gap <= 0 else gap / (math.hypot(*errors) or math.nan)


def sampled_entry_fault(cell: Cell, erratum: Erratum | None) -> str | None:
    """Other random samples cannot confirm a digit, so a sampled cell is never called misread."""
    if erratum and (erratum.kind == "misread" or erratum.route not in (None, LOST_TERM)):
        return "a Monte Carlo cell has no second route"
    return entry_fault(cell, erratum)


def sampled_fault(
    cell: Cell,
    ours: Figure,
    erratum: Erratum | None,
    times: int,
    limit: float,
    replayed: Figure | None = None,
) -> str | None:
    """We ran `times` the paper's replications, so its variance is `times` that of our rerun."""
    theirs = (replayed or ours).standard_error * math.sqrt(times)

    def apart(text: str, figure: Figure, error: float) -> float:
        return distance(cell, text, figure.value, figure.standard_error, error)

    if erratum is None:
        z = apart(cell.read, ours, theirs)
        fault = f"unexplained: read {cell.read}, ours {cell.write(ours.value)}, z = {z:.1f}"
        return None if z <= limit else fault
    error = theirs if erratum.kind == "authors-erratum" else erratum.standard_error
    if not apart(erratum.corrected, ours, error) <= limit:
        return f"stale entry: corrected to {erratum.corrected}, ours {cell.write(ours.value)}"
    # Judged on the ledger's value, so that this run's luck cannot make an entry stale.
    if distance(cell, cell.read, cell.number(erratum.corrected) or 0.0, theirs) < limit / 2:
        return "stale entry: the cell agrees as read"
    if replayed and not apart(cell.read, replayed, theirs) <= limit:
        return f"the route {LOST_TERM} gives {cell.write(replayed.value)}, not {cell.read}"
    return sampled_entry_fault(cell, erratum)


def formula_fault(erratum: Erratum) -> str | None:
    check = CHECKS.get((erratum.source, erratum.at))
    if check is None:
        needs_check = erratum.kind not in ("illegible", "authors-erratum")
        return "no check against the definition" if needs_check else None
    with mpmath.workdps(30):
        read, corrected, definition = check()
        if not mpmath.almosteq(corrected, definition, 1e-12):
            return "the corrected formula differs from its definition"
        if mpmath.almosteq(read, definition, 1e-12):
            return "stale entry: the formula is right as read"
    return _length_fault(erratum)


def _length_fault(erratum: Erratum) -> str | None:
    read, corrected = erratum.read, erratum.corrected
    if erratum.kind == "misread" and characters_changed(read, corrected) > MISREAD_CHARACTERS:
        return f"{read!r} is too far from {corrected!r} for a misread"
    return None


def _route_fault(cell: Cell, erratum: Erratum, folder: Path) -> str | None:
    route = erratum.route
    if route is None:
        return None
    if route not in SECOND_ROUTES:
        replayed = route in REPLAYS and REPLAYS[route](cell, folder)
        return None if replayed else f"the route {route} does not give {cell.read}"
    found = SECOND_ROUTES[route](cell, folder)
    if cell.shows(erratum.corrected, found):
        return None
    return f"the route {route} gives {cell.write(found)}, not {erratum.corrected}"
