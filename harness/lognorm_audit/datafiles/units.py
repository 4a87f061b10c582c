"""One sample has one unit and one analyte."""

import re

import numpy as np

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import LEFT, quote
from lognorm_audit.datafiles.column import Column, Ints
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.errors import AuditError


def check_cells(column: Column, numbers: Numbers, reading: Reading) -> None:
    units = sorted(numbers.units)
    if len({words.fold_unit(unit) if "/" in unit else unit for unit in units}) > 1:
        one, other = (column.about(numbers.units[unit]) for unit in (units[-1], units[0]))
        raise AuditError(f"{one} is not in the same unit as {other}")
    if units and units[0]:
        reading.notes.append(f"The numbers of column {column} are in {units[0]}.")


def check_pair(one: Column, ones: Numbers, other: Column, others: Numbers) -> None:
    """Two columns that make one sample, going by the units in their cells or else their names."""
    first = words.units(ones.units) or words.unit_in_name(one.name)
    second = words.units(others.units) or words.unit_in_name(other.name)
    if first and second and first != second:
        raise AuditError(f"columns {one} and {other} are in different units; convert one of them")


def check_columns(roles: Roles, data: Numbers, members: dict[tuple[str, ...], Ints]) -> None:
    labels = roles.named(words.UNITS)
    of_limits = [column for column in labels if column.is_named(words.LIMIT)]
    for rows in members.values() if "limit" in roles.parts else ():
        # Limits may have their own column of units, and a nondetect's unit is often empty.
        cells = {cell for c in labels if c not in of_limits for cell in _cells(c, rows)}
        of_value = words.units(cells) or words.unit_in_name(roles.main.name)
        for column in [*of_limits, roles.parts["limit"]] if of_value else []:
            for cell, index in _cells(column, rows[data.sides[rows] == LEFT]).items():
                if (words.units([cell]) or words.unit_in_name(column.name)) - of_value:
                    raise AuditError(f"{column.about(index)} is not the unit of the value")
    for column in roles.unused:
        kinds = _kinds(column)
        for rows in members.values() if len(set(map(words.fold_unit, kinds))) > 1 else ():
            found = {words.fold_unit(cell): cell for cell in _cells(column, rows) if cell in kinds}
            if len(found) > 1:
                one, other = map(quote, sorted(found.values())[:2])
                raise AuditError(
                    f"column {column} mixes {one} with {other}; if they differ, "
                    f"pass --by {column}; to fit one, use --where; if not, pass --ignore {column}"
                )


def _cells(column: Column, rows: Ints) -> dict[str, int]:
    """The distinct cells of some rows, each with the first row that has it."""
    codes, firsts = np.unique(column.coded[1][rows], return_index=True)
    return {column.distinct[code]: rows[first] for code, first in zip(codes, firsts, strict=True)}


def _kinds(column: Column) -> set[str]:
    """Its cells, if it is plainly a column of units or analytes."""
    cells = {c for c in column.forms[0][:1000] if c and words.fold(c) not in words.NOT_AVAILABLE}
    units = set(filter(words.UNIT.fullmatch, cells))
    if column.is_named(words.UNITS):
        units |= {cell for cell in cells if re.search(r"[a-z)] ?/ ?[a-z]", cell, re.IGNORECASE)}
    if column.is_named(words.ANALYTE) or (
        units and (column.is_named(words.UNITS) or not column.name)
    ):
        return cells
    return units if len(units) >= len(cells) / 2 else set()


def is_concentration(roles: Roles, data: Numbers) -> bool:
    name, unit = name_and_unit(roles, data)
    is_named = roles.main.is_named(words.CONCENTRATION) or words.SUBSTANCE.fullmatch(name)
    return bool(is_named or "/" in unit) and not words.is_time(roles.main.name)


def unit_of_rows(roles: Roles, rows: Ints) -> str:
    """The one unit that a column of units gives these rows, if any."""
    columns = [c for c in (*roles.unused, *roles.by) if c.is_named(words.UNITS)]
    cells = {cell for c in columns if not c.is_named(words.LIMIT) for cell in _cells(c, rows)}
    found = sorted(cell for cell in cells if cell and words.fold(cell) not in words.NOT_AVAILABLE)
    return found[0] if len(set(map(words.fold_unit, found))) == 1 else ""


def name_and_unit(roles: Roles, data: Numbers) -> tuple[str, str]:
    """What the values are called and their unit, as far as the file says."""
    name = roles.main.name if "value" in roles.parts else ""
    parts = re.fullmatch(r"(.*?)[\s,_]*[(\[]([^()\[\]]+)[)\]]|(.+?)[\s,_]+(\S+)", roles.main.name)
    if parts and words.UNIT.fullmatch(unit := parts[2] or parts[4]):
        return name and (parts[1] or parts[3] or ""), unit
    in_columns = {cell for column in roles.named(words.UNITS) for cell in column.distinct[:1000]}
    found = sorted(filter(words.UNIT.fullmatch, {*data.units, *in_columns} - {"n/a", "N/A"}))
    return name, found[0] if len(words.units(found)) == 1 else ""
