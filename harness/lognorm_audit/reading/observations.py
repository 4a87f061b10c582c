"""Each row as the two ends of what is known: equal if exact, infinite if open, NaN if empty."""

import re

import numpy as np

from lognorm_audit.errors import AuditError
from lognorm_audit.reading import flags, words
from lognorm_audit.reading.cells import EXACT, LEFT, RIGHT, quote
from lognorm_audit.reading.columns import Roles
from lognorm_audit.reading.layout import Layout
from lognorm_audit.reading.numbers import Floats, Numbers, parse
from lognorm_audit.reading.table import Column

_NO_LIMIT = (
    "is censored but gives no limit; write it like <0.5, or name the column of limits with --limit"
)


def from_values(roles: Roles, mark: str, layout: Layout, notes: list[str]) -> tuple[Floats, Floats]:
    column, flag = roles.parts["value"], roles.parts.get("flag")
    numbers = parse(column, mark, layout)
    values, sides = numbers.values, numbers.sides
    for other in numbers.others:
        cell = column.cells[other]
        if not words.NO_LIMIT.fullmatch(cell):
            raise _not_a_number(column, other)
        if cell.startswith((">", "≥")):
            raise column.fault(other, "gives no limit; write it like >300")
        sides[other] = LEFT
    _check_units(column, numbers, notes)
    if flag is not None:
        flagged = np.array(flags.sides(flag, column, sides.tolist(), layout, notes), float)
        if (index := first(np.isnan(flagged) & ~np.isnan(values) & (sides == EXACT))) is not None:
            raise AuditError(
                f"row {flag.rows[index]}, column {flag}: the flag is empty; say what that means "
                "with --left-if '', --right-if '' or --exact-if ''"
            )
        silent = {cell for cell in flag.distinct if not cell or cell.lower() in words.NOT_AVAILABLE}
        unremarked = np.array([cell in silent for cell in flag.cells])
        if (index := first((sides != EXACT) & (flagged != sides) & ~unremarked)) is not None:
            raise column.fault(index, f"contradicts its flag {quote(flag.cells[index])}")
        applies = (sides == EXACT) & ~(unremarked & np.isnan(values))
        sides[applies] = flagged[applies]
    if "limit" in roles.parts:
        _apply_limits(roles, numbers, mark, layout)
    if (index := first(np.isnan(values) & (sides != EXACT))) is not None:
        raise column.fault(index, _NO_LIMIT)
    return np.where(sides == LEFT, -np.inf, values), np.where(sides == RIGHT, np.inf, values)


def from_ends(roles: Roles, mark: str, layout: Layout, notes: list[str]) -> tuple[Floats, Floats]:
    lower = _end(roles.parts["lower"], "-", mark, layout, notes)
    upper = _end(roles.parts["upper"], "[+]?", mark, layout, notes)
    if (index := first(lower > upper)) is not None:
        end = quote(roles.parts["upper"].cells[index])
        raise roles.parts["lower"].fault(index, f"is above the upper end, {end}")
    no_lower, no_upper = np.isnan(lower), np.isnan(upper)
    lower[no_lower & ~no_upper] = -np.inf
    upper[no_upper & ~no_lower] = np.inf
    return lower, upper


def whole_numbers(column: Column, needed: Floats, least: int, mark: str) -> Floats:
    """Counts or ranks, for each row where `needed` is not NaN."""
    numbers = parse(column, mark, Layout())
    values = numbers.values
    good = (
        (values >= least) & (values < 2**53) & (values == np.floor(values)) & (numbers.sides == 0)
    )
    if (index := first(~good & ~np.isnan(needed))) is not None:
        raise column.fault(index, f"is not a whole number from {least} to 2**53")
    return values


def first(faulty: np.ndarray) -> int | None:
    return int(np.argmax(faulty)) if faulty.any() else None


def _end(column: Column, sign: str, mark: str, layout: Layout, notes: list[str]) -> Floats:
    numbers = parse(column, mark, layout)
    for index in numbers.others:
        cell = words.fold(column.cells[index]).replace("−", "-")
        if cell not in words.OPEN_END and not re.fullmatch(f"{sign}(inf|infinity|∞)", cell):
            raise _not_a_number(column, index)
    if (marked := first(numbers.sides != EXACT)) is not None:
        raise column.fault(marked, "is not a plain number; leave an open end empty")
    _check_units(column, numbers, notes)
    return numbers.values


def _apply_limits(roles: Roles, numbers: Numbers, mark: str, layout: Layout) -> None:
    """Nondetects take their limit from `column`; unless told to, only those without a number."""
    column = roles.parts["limit"]
    limits = parse(column, mark, layout).values
    if "flag" not in roles.parts and not numbers.sides.any():
        is_below = ~(numbers.values > limits) & ~np.isnan(limits)
        if (index := first(is_below)) is not None and layout.limit is None:
            raise roles.parts["value"].fault(
                index,
                f"is not above its limit; pass --limit {column} if such rows are nondetects, "
                f"or --ignore {column}",
            )
        numbers.sides[is_below] = LEFT
    wanted = (numbers.sides == LEFT) & ~np.isnan(limits)
    differ = first(wanted & ~np.isnan(numbers.values) & (numbers.values != limits))
    if differ is not None and layout.limit is None:
        raise column.fault(
            differ,
            f"is not the number given for this nondetect; pass --limit {column} to censor at "
            f"this column, or --ignore {column}",
        )
    numbers.values[wanted] = limits[wanted]


def _check_units(column: Column, numbers: Numbers, notes: list[str]) -> None:
    units = sorted(numbers.units)
    if len({words.fold(unit) if "/" in unit else unit for unit in units}) > 1:
        other = quote(column.cells[numbers.units[units[0]]])
        raise column.fault(numbers.units[units[-1]], f"is not in the same unit as {other}")
    if units and units[0]:
        notes.append(f"The numbers of column {column} are in {units[0]}.")


def _not_a_number(column: Column, index: int) -> AuditError:
    cell, row = column.cells[index], column.rows[index]
    if re.match(r"\d{4}-\d\d-\d\d|\d\d?-[A-Za-z]{3}", cell):
        return column.fault(index, "is a date; a spreadsheet may have made it from a number")
    return column.fault(
        index,
        f"is not a number; correct it, or leave it out with --skip {row} or --missing {quote(cell)}"
        + ("" if cell.isascii() else " (or is --encoding needed?)"),
    )
