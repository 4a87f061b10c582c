"""One column of cells. Whole columns are handled as arrays, and each distinct cell only once."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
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
_HEAD = 1000
_FRACTION = re.compile(r"[.,]0*[1-9]\d*+(?![eE]\+)")
_DIGITS = str.maketrans("0123456789", "1" * 10)


@dataclass(eq=False)
class Column:
    position: int
    name: str
    cells: Any  # a list of texts, but see LargeColumn
    rows: Ints  # as an editor numbers them
    has_namesake: bool = False
    is_chosen: bool = False  # whether --where names the cells that it is to have

    def __str__(self) -> str:
        return quote(self.option) if self.option == self.name else self.option

    @property
    def option(self) -> str:
        """What an option calls it."""
        is_clear = 0 < len(self.name) <= 60 and self.name.isprintable() and not self.has_namesake
        return self.name if is_clear else str(self.position)

    @property
    def sources(self) -> list["Column"]:
        return [self]

    def texts(self, holding: str = "") -> Iterator[str]:
        """The cells in order, or those that hold a character or may hold its lookalike."""
        return (cell for cell in self.cells if holding in cell or not cell.isascii())

    def take(self, chosen: Mask | Ints) -> "Column":
        indices = np.arange(len(self.rows))[chosen]
        return replace(self, cells=self._cells_at(indices), rows=self.rows[indices])

    def _cells_at(self, indices: Ints) -> Any:
        return [self.cells[index] for index in indices.tolist()]

    def encode(self, chosen: Mask | None = None) -> Coded:
        return _encode(self.cells if chosen is None else self._cells_at(np.flatnonzero(chosen)))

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
    def forms(self) -> Coded:
        """For searching words. Where cells are many, as ids are, every digit is made a 1."""
        if len(self.distinct) <= _HEAD:
            return self.coded
        forms, codes = _encode("\0".join(self.distinct).translate(_DIGITS).split("\0"))
        return forms, codes[self.coded[1]]

    @cached_property
    def head(self) -> list[str]:
        """The first filled cells, which show what kind of column this is."""
        return list(islice(filter(None, self.texts()), _HEAD))

    @property
    def distinct(self) -> list[str]:
        return self.coded[0]

    @cached_property
    def is_numeric(self) -> bool:
        return any(map(cells.is_number, self.head)) or any(map(cells.is_number, self.forms[0]))

    @cached_property
    def is_whole(self) -> bool:
        return self.is_numeric and not any(map(_FRACTION.search, self.head))

    @cached_property
    def numbers_rows(self) -> bool:
        texts = [cell.removesuffix(".0") for cell in self.head]
        numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 19]
        is_most = len(numbers) > max(2, len(texts) / 2)
        return is_most and numbers == list(range(numbers[0], numbers[0] + len(numbers)))

    @cached_property
    def is_label(self) -> bool:
        """Identifiers, dates, and row numbers under a name that says so."""
        is_index = self.is_named(words.ROW_NUMBER) and bool(self.name or self.position == 1)
        return self.is_named(words.LABEL) or (is_index and self.numbers_rows)

    def has_at_most(self, kinds: int) -> bool:
        return len(set(self.head)) <= kinds and len(self.distinct) <= kinds

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.array([bool(test(cell)) for cell in self.forms[0]])[self.forms[1]]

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


def _encode(texts: list[str]) -> Coded:
    index = {text: i for i, text in enumerate(dict.fromkeys(texts))}
    return list(index), np.fromiter(map(index.__getitem__, texts), np.int64, len(texts))
