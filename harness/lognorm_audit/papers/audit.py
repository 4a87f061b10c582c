"""Holds every cell and every ledger entry of a golden folder to the rules in `standing`."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from lognorm_audit.contract import transcripts
from lognorm_audit.contract.transcripts import PAPERS, Cell
from lognorm_audit.papers import (
    checksums,
    decision_values,
    kinds,
    published,
    recompute,
    standing,
)
from lognorm_audit.papers.evidence import sheet
from lognorm_audit.papers.evidence.formulas import FORMULAS
from lognorm_audit.papers.ledger import Erratum, errata
from lognorm_audit.papers.standing import Outcome, Sampling
from lognorm_audit.papers.studies import Rerun, designs
from lognorm_reference import NoEstimateError

PAPER_NAMES = list(dict.fromkeys(name.split("/")[0] for name in recompute.TABLES | designs.TABLES))
TABLES = sorted(
    recompute.TABLES | designs.TABLES,
    key=lambda name: (PAPER_NAMES.index(name.split("/")[0]), name),
)
# What an edited row name, heading or datum can cause. It fails the cell.
UNCOMPUTABLE = (LookupError, TypeError, ValueError, ArithmeticError, NoEstimateError)
LONG_TABLE = 10  # factors

Finding = tuple[str, str, str | None]  # a source, a place in it, and the fault there if any


class Audit:
    """Cells, the function that recomputes one, and the ledger and checksums beside them."""

    def __init__(
        self, folder: Path, cells: list[Cell], value: Callable[[Cell, Path], float]
    ) -> None:
        self.folder, self.cells, self.value = folder, cells, value
        self.tables = list(dict.fromkeys(cell.table for cell in cells))
        self.errata = {(erratum.source, erratum.at): erratum for erratum in errata(folder)}

    def erratum(self, cell: Cell) -> Erratum | None:
        return self.errata.get((cell.table, cell.at))

    def recompute(self, cell: Cell) -> Outcome:
        erratum = self.erratum(cell)
        try:
            ours = self.value(cell, self.folder)
            fault = standing.exact_fault(cell, ours, erratum, self.folder)
        except UNCOMPUTABLE as error:
            return Outcome(cell, "", erratum, f"cannot be recomputed: {error!r}")
        return Outcome(cell, f"{ours:z.{cell.decimals + 2}f}", erratum, fault)

    def other_faults(self) -> list[str]:
        """The faults that can be found without recomputing a cell."""
        return [f"{source} {at}: {fault}" for source, at, fault in self._findings() if fault] + [
            f"{name}: differs from {checksums.NAME}" for name in checksums.altered(self.folder)
        ]

    def _findings(self) -> Iterator[Finding]:
        for cell in self.cells:
            if cell.meant is None:
                fault = standing.entry_fault(cell, self.erratum(cell), self.folder)
            else:
                fault = standing.label_fault(cell, self.erratum(cell))
            yield cell.table, cell.at, fault
        places = {(cell.table, cell.at) for cell in self.cells}
        for place, erratum in self.errata.items():
            if place not in places:
                yield *place, self._fault_outside_the_tables(erratum)

    def _fault_outside_the_tables(self, erratum: Erratum) -> str | None:
        return "stale entry: there is no such cell"


class PapersAudit(Audit):
    """The five papers also have formulas, an errata sheet and Monte Carlo cells."""

    def __init__(self, folder: Path = PAPERS) -> None:
        cells = [cell for name in TABLES for cell in transcripts.cells(name, folder)]
        super().__init__(folder, cells, recompute.value)
        values = [cell for cell in cells if cell.meant is None]
        self.deterministic = [cell for cell in values if recompute.is_deterministic(cell)]
        self.sampled = [cell for cell in values if not recompute.is_deterministic(cell)]

    def sampling(self, times: int) -> Sampling:
        return Sampling.of(times, len(self.sampled))

    def judge(self, reruns: Mapping[Cell, Rerun], times: int) -> list[Outcome]:
        sampling, outcomes = self.sampling(times), []
        for cell, rerun in reruns.items():
            erratum, (ours, replay), places = self.erratum(cell), rerun, cell.decimals + 1
            try:
                fault = sampling.fault(cell, rerun, erratum, self.folder)
            except UNCOMPUTABLE as error:
                fault = f"cannot be judged: {error!r}"
            text = f"{ours.value:z.{places}f} ± {ours.standard_error:.{places}f}"
            if replay:
                text += f", replayed {cell.write(replay.value)}"
            by_replay = sampling.agrees(cell, cell.read, replay) if replay else None
            outcomes.append(Outcome(cell, text, erratum, fault, by_replay))
        return outcomes

    def _findings(self) -> Iterator[Finding]:
        yield from super()._findings()
        for place in FORMULAS.keys() - self.errata.keys():
            yield *place, "unexplained: the formula is wrong as read"
        for place in sheet.corrections(self.folder):
            if place not in self.errata or self.errata[place].kind != "authors-erratum":
                yield *place, "the ledger lacks this correction of the authors'"

    def _fault_outside_the_tables(self, erratum: Erratum) -> str | None:
        if erratum.source in PAPER_NAMES:
            return kinds.text_fault(erratum, self.errata, self.folder)
        return super()._fault_outside_the_tables(erratum)


class PublishedAudit(Audit):
    """The values that standards, guidance and programs have published."""

    def __init__(self, folder: Path = published.PUBLISHED) -> None:
        cells = [cell for name in published.names(folder) for cell in published.cells(name, folder)]
        super().__init__(folder, cells, decision_values.value)

    def inner_factors(self) -> set[Cell]:
        """All but the first and last factor of each long table: together they take minutes."""
        inner = set()
        for table in self.tables:
            of_table = [cell for cell in self.cells if cell.table == table]
            factors = list(filter(decision_values.is_factor, of_table))
            if len(factors) > LONG_TABLE:
                inner |= set(factors[1:-1])
        return inner
