"""Columns of cells to float64, under one decimal mark."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lognorm_audit.reading import words
from lognorm_audit.reading.cells import NUMBER, Stored, take_apart
from lognorm_audit.reading.layout import Layout
from lognorm_audit.reading.table import Column, Table

Floats = NDArray[np.float64]
MARKS = {"point": ".", "comma": ","}
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # a thousand, or about one
# Short enough, and with a small enough exponent, to be sure of float64's range.
_PLAIN = {
    mark: re.compile(rf"-?[0-9]{{1,30}}(?:[{mark}][0-9]{{0,30}})?(?:[eE][+-]?[0-9]{{1,2}})?")
    for mark in ".,"
}


class Numbers(NamedTuple):
    values: Floats  # NaN where the cell holds no number
    sides: NDArray[np.int8]
    others: list[int]  # cells that are neither empty nor a number
    units: dict[str, int]  # each unit, with a cell that has it


def decimal_mark(columns: Sequence[Column], table: Table, layout: Layout) -> str:
    """The mark that the columns' own cells prove; a point where nothing speaks against it."""
    if layout.decimal:
        return MARKS[layout.decimal]
    with_comma = [(c, i, number) for c in columns for i, number in _numbers(c, ",")]
    if not with_comma:
        for column in columns:
            _refuse_doubtful_point(column, table)
        return "."
    proof = next((number for _, _, number in with_comma if not _EITHER.fullmatch(number)), None)
    if proof is None:
        raise _either(*with_comma[0])
    if not NUMBER[","].fullmatch(proof):
        return "."
    with_point = [(c, i, number) for c in columns for i, number in _numbers(c, ".")]
    if with_point and all(_EITHER.fullmatch(number) for _, _, number in with_point):
        raise _either(*with_point[0])
    return ","


def _numbers(column: Column, holding: str, stop: int | None = None) -> Iterator[tuple[int, str]]:
    plain = _PLAIN[holding or "."].fullmatch
    for index, cell in enumerate(column.cells[:stop]):
        if type(cell) is not Stored and (holding in cell or not cell.isascii()):
            if plain(cell):
                yield index, cell
            elif (written := take_apart(cell)) and holding in written.number:
                yield index, written.number


def _either(column: Column, index: int, number: str) -> Exception:
    grouped, decimal = re.sub("[.,]", "", number), number.replace(",", ".")
    as_decimal, as_grouped = ("comma", "point") if "," in number else ("point", "comma")
    return column.fault(
        index,
        f"could be {grouped} (pass --decimal {as_grouped}) or {decimal} (--decimal {as_decimal})",
    )


def _refuse_doubtful_point(column: Column, table: Table) -> None:
    """`1.234` is about one, unless the rest of the file suggests points between thousands."""
    if not all(_EITHER.fullmatch(number) for _, number in _numbers(column, ".")):
        return
    pointed = list(_numbers(column, "."))
    whole = [float(cell) for cell in column.distinct if re.fullmatch("[0-9]+", cell)]
    if not pointed or max(whole, default=0) >= 1000:
        return
    largest = max(abs(float(number)) for _, number in pointed)
    commas = (number for other in table.columns for _, number in _numbers(other, ",", 1000))
    if (
        max(whole, default=0) > 10 * largest
        or (whole and table.separator == "semicolon")
        or any(not NUMBER["."].fullmatch(number) for number in commas)
    ):
        raise _either(column, *pointed[0])


def parse(column: Column, mark: str, layout: Layout) -> Numbers:
    values = [math.nan] * len(column.cells)
    sides = np.zeros(len(values), np.int8)
    others: list[int] = []
    units: dict[str, int] = {}
    plain, missing = _PLAIN[mark].fullmatch, {"", *layout.missing}
    for index, cell in enumerate(column.cells):
        if cell in missing:
            continue
        if type(cell) is Stored or plain(cell):
            values[index] = float(cell.replace(",", "."))
            units[""] = index
        elif written := take_apart(cell):
            values[index] = _to_float(column, index, written.number, mark, layout)
            sides[index] = written.side
            if written.unit or not written.side:
                units[written.unit] = index
        elif words.fold(cell) not in words.NOT_AVAILABLE | set(map(words.fold, missing)):
            others.append(index)
    codes = [float(code) for code in layout.missing if _PLAIN["."].fullmatch(code)]
    array = np.array(values)
    array[np.isin(array, codes) & (sides == 0)] = np.nan  # -999 also stands for -999.0
    return Numbers(array, sides, others, units)


def _to_float(column: Column, index: int, number: str, mark: str, layout: Layout) -> float:
    if not NUMBER[mark].fullmatch(number):
        name = "point" if mark == "." else "comma"
        raise column.fault(index, f"is not a number with a decimal {name}, as the others are read")
    if " " in number and not (layout.decimal or layout.separator or mark in number):
        raise column.fault(index, "could be one number or two; for one, pass --separator none")
    text = re.sub(rf"[^-+0-9eE{mark}]", "", number).replace(",", ".")
    value = float(text)
    if math.isinf(value) or (value == 0 and re.match(r"[^eE]*[1-9]", text)):
        raise column.fault(index, "is beyond the range of float64")
    return value
