"""The test that each kind of ledger entry must pass, so that no label can excuse any value.

These tests need no value of ours. `standing` holds the entry against that value and its route.
"""

from pathlib import Path

import mpmath

from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers import studies
from lognorm_audit.papers.evidence import identity, published_replays, sheet
from lognorm_audit.papers.evidence.formulas import FORMULAS, Formula
from lognorm_audit.papers.evidence.replays import REPLAYS
from lognorm_audit.papers.evidence.second_routes import SECOND_ROUTES
from lognorm_audit.papers.ledger import Erratum, characters_changed
from lognorm_audit.papers.recompute import is_deterministic

MISREAD_CHARACTERS = 2
SMALL_GAP = 0.01  # of our value; a larger one needs an explanation
ROUTES = (*SECOND_ROUTES, *REPLAYS, *studies.REPLAYS, identity.ROUTE)
ROUTES_OF_SOURCE = {
    "harter-moore-normal": (
        "score-quadrature",
        "order-statistic-quadrature",
        "table-1",
        "rounded-twice",
    ),
    "harter-moore-lognormal": ("score-quadrature",),
    "komori-hirose": (),
    "wang-xu-fei": ("density-quadrature", "amle-in-float64", "example-as-worked"),
}
PUBLISHED_ROUTES = ("limits-in-float64", *published_replays.REPLAYS)


def cell_fault(cell: Cell, erratum: Erratum, folder: Path) -> str | None:
    if erratum.route not in (None, *ROUTES):
        return f"there is no route {erratum.route!r}"
    if erratum.route not in (None, *_routes_for(cell)):
        return f"the route {erratum.route} does not apply to this cell"
    match erratum.kind:
        case "authors-erratum":
            return _sheet_fault(erratum, folder)
        case "misread":
            return _unconfirmed(erratum) or _edit_fault(erratum)
        case "paper-error":
            replayed = erratum.route in (*REPLAYS, *studies.REPLAYS)
            return None if replayed else "an error in the source needs a replay of its slip"
        case "illegible":
            return _illegible_fault(cell, erratum)
        case "not-reproduced":
            return _not_reproduced_fault(cell, erratum)
        case "note":
            return "a note cannot excuse a cell"


def label_fault(erratum: Erratum) -> str | None:
    """The row's place fixes a label, so only the way in which it was damaged is in question."""
    damaged_little = erratum.read and not _edit_fault(erratum)
    kind = "misread" if damaged_little else "illegible"
    if erratum.kind != kind or erratum.route:
        return f"this label's entry must be of the kind {kind}, with no route"
    return None


def text_fault(
    erratum: Erratum, ledger: dict[tuple[str, str], Erratum], folder: Path
) -> str | None:
    """Of an entry about a paper's formulas or words."""
    formula = FORMULAS.get((erratum.source, erratum.at))
    if erratum.route:
        return "only a cell's entry can have a route"
    if erratum.kind == "authors-erratum" and (fault := _sheet_fault(erratum, folder)):
        return fault
    if formula is None:
        needs_no_check = erratum.kind in ("note", "authors-erratum")
        return None if needs_no_check else "no check against the definition"
    if (erratum.read, erratum.corrected) != (formula.read, formula.corrected):
        return f"the check is of {formula.read!r}, corrected to {formula.corrected!r}"
    with mpmath.workdps(30):
        read, corrected, definition = formula.check()
        if not mpmath.almosteq(corrected, definition, 1e-12):
            return "the corrected formula differs from its definition"
        if read is not None and mpmath.almosteq(read, definition, 1e-12):
            return "stale entry: the formula is right as read"
    return _formula_kind_fault(erratum, formula, read is not None, ledger)


def is_small_gap(cell: Cell, value: float) -> bool:
    read = cell.number(cell.read)
    return read is not None and abs(read - value) <= SMALL_GAP * abs(value)


def _routes_for(cell: Cell) -> list[str | None]:
    if is_deterministic(cell):
        return [*ROUTES_OF_SOURCE.get(cell.table.split("/")[0], PUBLISHED_ROUTES)]
    return [studies.replay_of(cell), identity.ROUTE if identity.covers(cell) else None]


def _sheet_fault(erratum: Erratum, folder: Path) -> str | None:
    should_be = sheet.corrections(folder).get((erratum.source, erratum.at))
    if should_be is None:
        return "this is not on the authors' errata sheet"
    return None if should_be == erratum.corrected else f"the authors' sheet has {should_be}"


def _unconfirmed(erratum: Erratum) -> str | None:
    """Other random samples cannot confirm a digit, so a Monte Carlo cell has no second route."""
    confirmed = erratum.route in SECOND_ROUTES
    return None if confirmed else f"an entry of the kind {erratum.kind} needs a second route"


def _edit_fault(erratum: Erratum) -> str | None:
    if characters_changed(erratum.read, erratum.corrected) > MISREAD_CHARACTERS:
        return f"{erratum.read!r} is too far from {erratum.corrected!r} for a misreading"
    return None


def _illegible_fault(cell: Cell, erratum: Erratum) -> str | None:
    if cell.number(cell.read) is not None:
        return f"{cell.read!r} is legible"
    return _unconfirmed(erratum) if is_deterministic(cell) else None


def _not_reproduced_fault(cell: Cell, erratum: Erratum) -> str | None:
    if cell.number(cell.read) is None:
        return f"{cell.read!r} is illegible"
    if not is_deterministic(cell):
        return None  # the gap is measured in the rerun's standard errors
    if not is_small_gap(cell, cell.number(erratum.corrected) or 0.0):
        return f"{cell.read} is more than {SMALL_GAP:.0%} from our value, and needs an explanation"
    return _unconfirmed(erratum)


def _formula_kind_fault(
    erratum: Erratum, formula: Formula, legible: bool, ledger: dict[tuple[str, str], Erratum]
) -> str | None:
    match erratum.kind:
        case "authors-erratum":
            return None
        case "misread" if legible:
            return _edit_fault(erratum)
        case "illegible" if not legible:
            return None
        case "paper-error" if formula.shown_by in ledger:
            return None
    return f"the check of this formula does not support the kind {erratum.kind}"
