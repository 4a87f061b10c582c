"""Holds every cell and every ledger entry to the rules in `standing`."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from lognorm_audit.papers import checksums, lost_term, recompute, standing, studies, transcripts
from lognorm_audit.papers.formulas import CHECKS
from lognorm_audit.papers.ledger import Erratum, errata
from lognorm_audit.papers.routes import LOST_TERM
from lognorm_audit.papers.standing import Outcome
from lognorm_audit.papers.transcripts import PAPERS, Cell
from lognorm_reference import NoEstimateError

PAPER_NAMES = list(dict.fromkeys(name.split("/")[0] for name in recompute.TABLES | studies.TABLES))
TABLES = sorted(
    recompute.TABLES | studies.TABLES,
    key=lambda name: (PAPER_NAMES.index(name.split("/")[0]), name),
)
# What an edited row name, heading or datum can cause. It fails the cell.
UNCOMPUTABLE = (LookupError, ValueError, ArithmeticError, NoEstimateError)


class Audit:
    def __init__(self, folder: Path = PAPERS) -> None:
        self.folder = folder
        self.errata = {(erratum.source, erratum.at): erratum for erratum in errata(folder)}
        self.cells = [cell for name in TABLES for cell in transcripts.cells(name, folder)]
        values = [cell for cell in self.cells if cell.meant is None]
        self.deterministic = [cell for cell in values if recompute.is_deterministic(cell)]
        self.sampled = [cell for cell in values if not recompute.is_deterministic(cell)]
        self.limit = standing.sampling_limit(max(1, len(self.sampled)))

    def erratum(self, cell: Cell) -> Erratum | None:
        return self.errata.get((cell.table, cell.at))

    def recompute(self, cell: Cell) -> Outcome:
        erratum = self.erratum(cell)
        try:
            ours = recompute.value(cell, self.folder)
            fault = standing.exact_fault(cell, ours, erratum, self.folder)
        except UNCOMPUTABLE as error:
            return Outcome(cell, "", erratum, f"cannot be recomputed: {error!r}")
        return Outcome(cell, f"{ours:z.{cell.decimals + 2}f}", erratum, fault)

    def simulate(
        self,
        cells: Sequence[Cell],
        times: int,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> list[Outcome]:
        slips = [cell for cell in cells if (e := self.erratum(cell)) and e.route == LOST_TERM]
        try:
            found = studies.simulate(cells, times, jobs, scheduler)
            replayed = studies.simulate(slips, times, jobs, scheduler, lost_term.fit_block)
        except UNCOMPUTABLE as error:
            return [Outcome(cell, "", None, f"cannot be simulated: {error!r}") for cell in cells]
        outcomes = []
        for cell in cells:
            ours, erratum, places = found[cell], self.erratum(cell), cell.decimals + 1
            fault = standing.sampled_fault(
                cell, ours, erratum, times, self.limit, replayed.get(cell)
            )
            text = f"{ours.value:z.{places}f} ± {ours.standard_error:.{places}f}"
            if cell in replayed:
                text += f", replayed {cell.write(replayed[cell].value)}"
            outcomes.append(Outcome(cell, text, erratum, fault))
        return outcomes

    def other_faults(self) -> list[str]:
        """Faults of the labels, the formulas, the ledger's bookkeeping and the checksums."""
        return [f"{source} {at}: {fault}" for source, at, fault in self._checks() if fault] + [
            f"{name}: differs from {checksums.NAME}" for name in checksums.altered(self.folder)
        ]

    def _checks(self) -> Iterator[tuple[str, str, str | None]]:
        for cell in self.cells:
            if cell.meant is not None:
                yield cell.table, cell.at, standing.label_fault(cell, self.erratum(cell))
        for cell in self.sampled:
            yield cell.table, cell.at, standing.sampled_entry_fault(cell, self.erratum(cell))
        places = {(cell.table, cell.at) for cell in self.cells}
        for place, erratum in self.errata.items():
            if erratum.source in PAPER_NAMES:
                yield *place, standing.formula_fault(erratum)
            elif place not in places:
                yield *place, "stale entry: there is no such cell"
        for place in CHECKS:
            if place not in self.errata:
                yield *place, "unexplained: the formula is wrong as read"
