"""The part of a table that the user chose: columns by name, rows by --where, and --stack."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import listing, quote
from lognorm_audit.datafiles.column import Column, Mask
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.support.errors import AuditError


def look_up(columns: list[Column], name: str, option: str) -> Column:
    found = (
        [column for column in columns if name and column.name == name]
        or [column for column in columns if name and words.fold(column.name) == words.fold(name)]
        or [column for column in columns if str(column.position) == name]
        or [c for c in columns if name and words.plain_name(c.name) == words.plain_name(name)]
    )
    option = f"--{option.replace('_', '-')}"
    if len(found) > 1:
        positions = " and ".join(str(column.position) for column in found)
        raise AuditError(f"columns {positions} are all {name!r}; give {option} the number")
    if not found:
        raise AuditError(f"{option}: no column {name!r}; the columns are {listing(columns)}")
    return found[0]


def filter_rows(columns: list[Column], reading: Reading) -> list[Column]:
    """A row stays if it has one of each column's wanted values, and no unwanted one."""
    if not reading.layout.where:
        return columns
    kept = np.ones(len(columns[0].rows), bool)
    wanted: dict[Column, Mask] = defaultdict(lambda: np.zeros_like(kept))
    for condition in reading.layout.where:
        if not (parts := re.fullmatch(r"(.+?)(!=|==?)(.*)", condition, re.DOTALL)):
            raise AuditError(f"--where takes COLUMN=VALUE or COLUMN!=VALUE, not {quote(condition)}")
        column = look_up(columns, parts[1].strip(), "where")
        # `sign==` asks for the cell `=`.
        value = "=" if parts[2] == "==" and not parts[3] else parts[3]
        if not (rows := matching(column, value)).any():
            cells = listing([*map(quote, column.distinct[:13])])
            problem = f"--where: column {column} has no {quote(value)}, only {cells}"
            reading.doubt(problem, stops=parts[2] != "!=")
        if parts[2] == "!=":
            kept &= ~rows
        else:
            wanted[column] |= rows
            column.is_chosen = True
    if not (kept := np.logical_and.reduce([kept, *wanted.values()])).any():
        raise AuditError("--where leaves no rows")
    reading.notes.append(f"--where keeps {kept.sum():,} of {len(kept):,} rows.")
    return [column.take(kept) for column in columns]


def matching(column: Column, value: str) -> Mask:
    """In any case and spacing, with 1.0 as 1. Beside other text, `*` stands for any."""

    def key(text: str) -> str:
        return re.sub(r"^(-?\d+)[.,]0+$", r"\1", words.fold(text))

    pieces = key(value).split("*") if value.strip("* ") else [key(value)]
    *starts, end = map(re.escape, pieces)
    middle = "".join(f"(?>.*?{piece})" for piece in starts[1:])  # which never backtracks
    pattern = re.compile(f"{starts[0]}{middle}.*{end}" if starts else end)
    return np.array([bool(pattern.fullmatch(key(c))) for c in column.distinct])[column.coded[1]]


@dataclass(eq=False)
class Stack(Column):
    """The filled cells of several columns, row by row."""

    origins: list[tuple[Column, int]] = field(default_factory=list)

    def __str__(self) -> str:
        return listing(self.sources)

    @property
    def sources(self) -> list[Column]:
        return list(dict.fromkeys(column for column, _ in self.origins))

    def about(self, index: int) -> str:
        column, row = self.origins[index]
        return column.about(row)


def stack(columns: list[Column], by: list[Column]) -> tuple[Column, list[Column]]:
    """One column of values, and the columns of groups with a row for each value."""
    texts = [list(column.texts()) for column in columns]
    filled = np.array([[bool(cell) for cell in cells] for cells in texts], ndmin=2)
    if not filled.any():
        raise AuditError("--stack has no values to read")
    rows, places = np.nonzero(filled.T)
    cells = [texts[place][row] for row, place in zip(rows, places, strict=True)]
    origins = [(columns[place], row) for row, place in zip(rows.tolist(), places, strict=True)]
    values = Stack(columns[0].position, "", cells, columns[0].rows[rows], origins=origins)
    return values, [column.take(rows) for column in by]
