"""Columns of cells to float64, under one decimal mark."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lognorm_audit.datafiles import cells, numerals, words
from lognorm_audit.datafiles.cells import EXACT, Stored, take_apart, take_range
from lognorm_audit.datafiles.column import Column, Ints, Mask
from lognorm_audit.datafiles.column import Floats as Floats
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.support.errors import AuditError


@dataclass
class Numbers:
    low: Floats  # the same as `high`, but for an interval
    high: Floats  # the value or the limit; NaN where there is none
    sides: Ints
    others: dict[str, Mask]  # the first few cells that are neither empty nor a number
    units: dict[str, int]  # each unit, with a row that has it

    @property
    def filled(self) -> Mask:
        return ~np.isnan(self.high)

    @property
    def exact(self) -> Mask:
        return self.filled & np.equal(self.sides, EXACT)


def decimal_mark(columns: Sequence[Column], every: Sequence[Column], reading: Reading) -> str:
    """The mark that the columns' own cells prove; a point where nothing speaks against it."""
    if reading.layout.decimal:
        return reading.layout.decimal
    try:
        mark = numerals.decimal_mark(_numbers(columns, ","), _numbers(columns, "."))
    except numerals.DoubtfulMarkError as doubt:
        raise _either(columns, doubt.number) from None
    if mark == "comma":
        reading.notes.append("The decimal mark is a comma.")
    elif not any(_numbers(columns, ",")):
        _refuse_doubtful_point(columns, every, reading)
    return mark


def _numbers(columns: Sequence[Column], mark: str) -> Iterator[str]:
    """The numbers in which `mark` is written."""
    for column in columns:
        for cell in column.texts(mark):
            yield from (number for number in _ends(cell) if mark in number)


def _ends(cell: str) -> Sequence[str]:
    written = type(cell) is not Stored and (take_apart(cell) or take_range(cell))
    return written[1:3] if written else ()


def _either(columns: Sequence[Column], number: str) -> Exception:
    cells = ((column, *place) for column in columns for place in enumerate(column.texts()))
    about = next(column.about(index) for column, index, cell in cells if number in _ends(cell))
    doubt = numerals.DoubtfulMarkError(number)
    as_decimal, as_thousands = ("comma", "point") if "," in number else ("point", "comma")
    return AuditError(
        f"{about} could be {doubt.as_thousands} (pass --decimal {as_thousands}) "
        f"or {doubt.as_decimal} (pass --decimal {as_decimal})"
    )


def _refuse_doubtful_point(
    columns: Sequence[Column], every: Sequence[Column], reading: Reading
) -> None:
    """`1.234` is about one, unless the rest of the file suggests points between thousands."""
    for column in columns:
        if not all(map(numerals.is_ambiguous, _numbers([column], "."))):
            continue
        if not (pointed := list(_numbers([column], "."))):
            continue
        whole = [float(cell) for cell in column.texts() if cell.isdecimal()]
        largest = max(abs(float(number)) for number in pointed)
        stored = (float(cell) for cell in column.texts() if type(cell) is Stored)
        if (
            max(whole, default=0) > 10 * largest
            or max(stored, default=0) > 100 * largest
            or (whole and reading.decided.get("separator") == "semicolon")
            or any(not numerals.plain(number, "point") for number in _numbers(every, ","))
        ):
            raise _either([column], pointed[0])


def parse(column: Column, reading: Reading) -> Numbers:
    mark, missing = reading.mark, reading.layout.missing
    high, sides = column.usual_numbers(mark)
    is_rest = np.isnan(high)
    numbers = Numbers(high.copy(), high, sides, {}, {})
    if (is_bare := ~is_rest & (sides == EXACT)).any():
        numbers.units[""] = int(is_bare.argmax())
    (rest, codes), rows = column.encode(is_rest), np.flatnonzero(is_rest)
    no_value = words.NOT_AVAILABLE | set(map(words.fold, ["", *missing]))
    found = np.tile([np.nan, np.nan, EXACT], (len(rest), 1))
    for code, index in enumerate(rows[np.unique(codes, return_index=True)[1]].tolist()):
        if words.fold(cell := rest[code]) in no_value:
            continue
        if written := take_apart(cell) or take_range(cell):
            ends = (_to_float(column, index, number, reading) for number in written[1:3])
            found[code] = *ends, written.side
            if written.unit or written.side == EXACT:
                numbers.units[written.unit] = index
        elif len(numbers.others) < 50:
            numbers.others[cell] = np.zeros_like(is_rest)
            numbers.others[cell][rows[codes == code]] = True
        else:
            raise AuditError(f"{column.about(index)} is one of many cells that are not numbers")
    numbers.low[rows], high[rows], sides[rows] = found[codes].T
    for code_of_none in (code.replace(numerals.MARKS[mark], ".") for code in missing):
        if re.fullmatch(cells.PLAIN, code_of_none):  # -999 also stands for -999.0
            high[(high == float(code_of_none)) & (sides == EXACT)] = np.nan
    return numbers


def _to_float(column: Column, index: int, number: str, reading: Reading) -> float:
    mark, layout = reading.mark, reading.layout
    if (text := numerals.plain(number, mark)) is None:
        problem = f"is not a number with a decimal {mark}, as the others are"
    elif " " in number and not (
        layout.decimal or layout.separator or numerals.MARKS[mark] in number
    ):
        problem = "could be one number or two; for one, pass --separator none"
    else:
        if math.isfinite(value := float(text)) and (value or not re.match(r"[^eE]*[1-9]", text)):
            return value
        problem = "is beyond the range of float64"
    raise AuditError(f"{column.about(index)} {problem}")


def whole_numbers(column: Column, needed: Mask, least: int, reading: Reading) -> Floats:
    """Counts or ranks, for each row that needs one."""
    numbers = parse(column, reading.without_options())
    values = numbers.high
    good = numbers.exact & (values >= least) & (values < 2**53) & (values == np.floor(values))
    column.refuse(needed & ~good, f"is not a whole number from {least} to 2**53")
    return values
