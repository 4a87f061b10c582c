"""A table of claims: a row for each group, and a column for each thing that is claimed."""

import csv
import hashlib
import io
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from lognorm_audit.analysis.verifying import claims
from lognorm_audit.datafiles import Group, Layout, pairs, source
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.words import fold
from lognorm_audit.support.errors import AuditError

MAX_GROUPS = 1000
_EMPTY = ("", "na", "n/a", "-", "none", "open")
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

Row = dict[str, Decimal | None]


@dataclass(frozen=True)
class ClaimsTable:
    name: str
    sha256: str
    columns: list[str]  # the names of the claims
    rows: dict[str, Row]  # by the name of the group

    def claims_of(self, group: Group) -> Row:
        """A group that the table leaves out has an empty row."""
        return self.rows.get(group.name, dict.fromkeys(self.columns))


def find_group(groups: Sequence[Group], name: str) -> Group | None:
    """The group of this name or, failing that, the only one that is spelt much like it."""
    name = unicodedata.normalize("NFC", name)
    found = [group for group in groups if group.name == name] or [
        group for group in groups if name and fold(group.name) == fold(name)
    ]
    return found[0] if len(found) == 1 else None


def read(name: str, groups: Sequence[Group], model: str, layout: Layout) -> ClaimsTable:
    shown = "standard input" if name == "-" else name
    try:
        content = source.read_bytes(name)
        columns, rows = _claims(_cells(content), groups, model, layout)
    except AuditError as error:
        raise AuditError(f"{shown}: {error.message}") from error
    return ClaimsTable(shown, hashlib.sha256(content).hexdigest(), columns, rows)


def _cells(content: bytes) -> dict[int, list[str]]:
    """The rows that hold anything, by their number."""
    if content.startswith(_WORKBOOKS):
        from lognorm_audit.datafiles import workbook

        rows = workbook.read_sheet(content, Reading(Layout()))[0]
    else:
        text = source.decode(content, Reading(Layout()))
        header = text.lstrip("\n").partition("\n")[0]
        # A lone column has no separator, so its commas are decimal ones.
        separator = next((mark for mark in "\t;," if mark in header), "\t")
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=separator))
        except csv.Error as error:
            raise AuditError(f"is not a table: {error}") from error
    stripped = ([cell.strip() for cell in row] for row in rows)
    return {number: row for number, row in enumerate(stripped, 1) if any(row)}


def _claims(
    cells: dict[int, list[str]], groups: Sequence[Group], model: str, layout: Layout
) -> tuple[list[str], dict[str, Row]]:
    if len(cells) < 2:
        raise AuditError("needs a header, like well,mu,sigma, and a row of claims under it")
    header = cells.pop(min(cells))
    if len(cells) > MAX_GROUPS:
        raise AuditError(f"{len(cells):,} rows of claims is past the limit of {MAX_GROUPS:,}")
    for number, row in cells.items():
        if any(row[len(header) :]):
            raise AuditError(
                f"row {number} has more cells than the header; with decimal commas, part the "
                "cells by semicolons"
            )
        row += [""] * (len(header) - len(row))
    used = [i for i, title in enumerate(header) if title or any(row[i] for row in cells.values())]
    labels, columns = _columns({i: header[i] for i in used}, model, layout.by)

    written = [row[i] for row in cells.values() for i in columns if row[i].lower() not in _EMPTY]
    if not written:
        raise AuditError("holds no claim")
    mark = pairs.decimal_mark(written, layout.decimal)
    rows: dict[str, Row] = {}
    for number, row in cells.items():
        label = " / ".join(row[i] for i in labels)
        if (group := find_group(groups, label)) is None:
            raise AuditError(f"row {number} is about {label!r}, but the data have no such group")
        if group.name in rows:
            hint = f"of {label!r} again" if labels else "again; pass --by for a file with groups"
            raise AuditError(f"row {number} gives the claims {hint}")
        rows[group.name] = {k: _claim(row[i], mark, number, k) for i, k in columns.items()}
    return list(columns.values()), rows


def _columns(
    header: dict[int, str], model: str, by: Sequence[str]
) -> tuple[list[int], dict[int, str]]:
    """The columns that name the group, in the order of --by, and those that hold claims."""
    titles = {fold(title): i for i, title in header.items()}
    if all(fold(column) in titles for column in by):
        labels = [titles[fold(column)] for column in by]
    elif "group" in titles:
        labels = [titles["group"]]
    else:
        raise AuditError(f"needs the columns {', '.join(by)}, or one named group, to name its rows")
    columns: dict[int, str] = {}
    for index in (index for index in header if index not in labels):
        if (name := pairs.known_name(header[index], claims.names(model))) is None:
            raise AuditError(
                f"column {header[index] or index + 1!r} is neither named by --by nor a claim, so "
                f"rename or delete it; {claims.offer(model)}"
            )
        if name in columns.values():
            raise AuditError(f"has two columns of {name}")
        columns[index] = name
    return labels, columns


def _claim(cell: str, mark: str, row: int, name: str) -> Decimal | None:
    try:
        return None if cell.lower() in _EMPTY else pairs.number(cell, mark)
    except pairs.NotANumberError:
        raise AuditError(
            f"row {row}: the claim of {name}, {cell[:40]!r}, is not a number"
        ) from None
