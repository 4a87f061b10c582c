"""Columns of cells to float64, under one decimal mark."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lognorm_audit.datafiles import cells, words
from lognorm_audit.datafiles.cells import EXACT, NUMBER, Stored, take_apart, take_range
from lognorm_audit.datafiles.column import Column, Ints, Mask
from lognorm_audit.datafiles.column import Floats as Floats
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.support.errors import AuditError

MARKS = {"point": ".", "comma": ","}
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # a thousand, or about one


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
    if (doubtful := next(_numbers(columns, ","), None)) is None:
        for column in columns:
            _refuse_doubtful_point(column, every, reading)
        return "point"
    if (proof := _proof(columns, ",")) is None:
        raise _either(*doubtful)
    if not NUMBER[","].fullmatch(proof):
        return "point"
    if (doubtful := next(_numbers(columns, "."), None)) and _proof(columns, ".") is None:
        raise _either(*doubtful)
    reading.notes.append("The decimal mark is a comma.")
    return "comma"


def _numbers(columns: Sequence[Column], mark: str) -> Iterator[tuple[Column, int, str]]:
    """The numbers in which `mark` is written."""
    for column in columns:
        for index, cell in column.sample.items():
            may_hold = (mark in cell or not cell.isascii()) and type(cell) is not Stored
            if may_hold and (written := take_apart(cell) or take_range(cell)):
                yield from ((column, index, n) for n in written[1:3] if mark in n)


def _proof(columns: Sequence[Column], mark: str) -> str | None:
    """A number in which `mark` can be read in only one way."""
    return next((n for _, _, n in _numbers(columns, mark) if not _EITHER.fullmatch(n)), None)


def _either(column: Column, index: int, number: str) -> Exception:
    grouped, decimal = re.sub("[.,]", "", number), number.replace(",", ".")
    as_decimal, as_grouped = ("comma", "point") if "," in number else ("point", "comma")
    return AuditError(
        f"{column.about(index)} could be {grouped} (pass --decimal {as_grouped}) "
        f"or {decimal} (pass --decimal {as_decimal})"
    )


def _refuse_doubtful_point(column: Column, every: Sequence[Column], reading: Reading) -> None:
    """`1.234` is about one, unless the rest of the file suggests points between thousands."""
    if _proof([column], ".") or not (pointed := list(_numbers([column], "."))):
        return
    whole = [float(cell) for cell in column.sample.values() if re.fullmatch("[0-9]+", cell)]
    largest = max(abs(float(number)) for _, _, number in pointed)
    stored = (float(cell) for cell in column.sample.values() if type(cell) is Stored)
    if (
        max(whole, default=0) > 10 * largest
        or max(stored, default=0) > 100 * largest
        or (whole and reading.decided.get("separator") == "semicolon")
        or any(not NUMBER["."].fullmatch(number) for _, _, number in _numbers(every, ","))
    ):
        raise _either(*pointed[0])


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
    for code_of_none in (code.replace(mark, ".") for code in missing):
        if re.fullmatch(cells.PLAIN, code_of_none):  # -999 also stands for -999.0
            high[(high == float(code_of_none)) & (sides == EXACT)] = np.nan
    return numbers


def _to_float(column: Column, index: int, number: str, reading: Reading) -> float:
    mark, layout = reading.mark, reading.layout
    if not NUMBER[mark].fullmatch(number):
        problem = f"is not a number with a decimal {reading.decided['decimal']}, as the others are"
    elif " " in number and not (layout.decimal or layout.separator or mark in number):
        problem = "could be one number or two; for one, pass --separator none"
    else:
        text = re.sub(rf"[^-+0-9eE{mark}]", "", number).replace(",", ".")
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
