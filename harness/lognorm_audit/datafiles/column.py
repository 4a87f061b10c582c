"""One column of cells. Whole columns are handled as arrays, and each distinct cell only once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lognorm_audit.datafiles import cells, words
from lognorm_audit.datafiles.cells import quote
from lognorm_audit.support.errors import AuditError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]
Coded = tuple[list[str], Ints]  # the distinct cells, and for each row the index of its own


@dataclass(eq=False)
class Column:
    position: int
    name: str
    cells: Any  # a list of texts, but see LargeColumn
    rows: Ints  # as an editor numbers them
    has_namesake: bool = False

    def __str__(self) -> str:
        return quote(self.option) if self.option == self.name else self.option

    @property
    def option(self) -> str:
        """What an option calls it."""
        is_clear = 0 < len(self.name) <= 60 and self.name.isprintable() and not self.has_namesake
        return self.name if is_clear else str(self.position)

    def encode(self, chosen: Mask | None = None) -> Coded:
        some = self.cells if chosen is None else [self.cells[i] for i in np.flatnonzero(chosen)]
        index = {cell: i for i, cell in enumerate(dict.fromkeys(some))}
        return list(index), np.array([index[cell] for cell in some], np.int64)

    def usual_numbers(self, mark: str) -> tuple[Floats, Ints]:
        """The numbers and sides of the cells that need no taking apart; NaN for the others."""
        is_usual = re.compile(cells.USUAL[mark]).fullmatch
        values, sides = np.full(len(self.rows), np.nan), np.zeros(len(self.rows), np.int64)
        for index, cell in enumerate(self.cells):
            if type(cell) is cells.Stored or is_usual(cell):
                values[index] = float(cell.lstrip("<>").replace(",", "."))
                sides[index] = (cell[0] == ">") - (cell[0] == "<")
        return values, sides

    @cached_property
    def coded(self) -> Coded:
        return self.encode()

    @cached_property
    def sample(self) -> dict[int, str]:
        """Enough cells, by index, to show what kind of column this is."""
        return dict(enumerate(self.cells))

    @property
    def distinct(self) -> list[str]:
        return self.coded[0]

    @cached_property
    def is_numeric(self) -> bool:
        return any(map(cells.is_number, set(self.sample.values())))

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(cell)) for cell in self.distinct])[self.coded[1]]

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.fullmatch(words.plain_name(self.name)))

    def about(self, index: int) -> str:
        return f"row {self.rows[index]}, column {self}: {quote(str(self.cells[index]))}"

    def refuse(self, faulty: Mask, problem: str) -> None:
        """Stop at the first faulty row, if there is one. `ROW` in the problem is its number."""
        if faulty.any():
            index = int(faulty.argmax())
            problem = re.sub("(?<=skip |keep )ROW", str(self.rows[index]), problem)
            raise AuditError(f"{self.about(index)} {problem}")
