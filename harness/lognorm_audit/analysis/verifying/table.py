"""A table of claims: a row for each group, and a column for each thing that is claimed."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from lognorm_audit.analysis.verifying import claims
from lognorm_audit.datafiles import Group, Layout, pairs, results
from lognorm_audit.datafiles.cells import NEVER_CALCULATED, UNCALCULATED, Stored
from lognorm_audit.datafiles.words import fold
from lognorm_audit.support.errors import AuditError

MAX_GROUPS = 1000
_EMPTY = ("", "na", "n/a", "-", "none", "open")
_REMARKS = re.compile(r"notes?|remarks?|comments?|bemerkung(en)?")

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
    return _finder(groups, lambda group: [group.name])([name])


def _finder(
    groups: Sequence[Group], labels_of: Callable[[Group], Sequence[str]]
) -> Callable[[Sequence[str]], Group | None]:
    exactly = {tuple(labels_of(group)): group for group in groups}
    loosely: dict[tuple[str, ...], Group | None] = {}
    for labels, group in exactly.items():
        folded = tuple(map(fold, labels))
        loosely[folded] = None if folded in loosely else group

    def find(labels: Sequence[str]) -> Group | None:
        composed = tuple(unicodedata.normalize("NFC", label) for label in labels)
        return exactly.get(composed) or loosely.get(tuple(map(fold, labels)))

    return find


def read(name: str, groups: Sequence[Group], model: str, layout: Layout) -> ClaimsTable:
    shown = "standard input" if name == "-" else name
    labels, names = {"group", *map(fold, layout.by)}, claims.names(model)
    try:
        content = results.read_bytes(name)
        table = results.read(
            content, lambda title: fold(title) in labels or pairs.known_name(title, names), "Claims"
        )
        columns, rows = _claims(table, groups, model, layout)
    except AuditError as error:
        raise AuditError(f"{shown}: {error.message}") from error
    return ClaimsTable(shown, hashlib.sha256(content).hexdigest(), columns, rows)


def _claims(
    table: results.Table, groups: Sequence[Group], model: str, layout: Layout
) -> tuple[list[str], dict[str, Row]]:
    if not table.rows:
        raise AuditError("needs a header, like well,mu,sigma, and a row of claims under it")
    if len(table.rows) > MAX_GROUPS:
        raise AuditError(f"{len(table.rows):,} rows of claims is past the limit of {MAX_GROUPS:,}")
    labels, columns = _columns(table, model, layout.by)
    written = [row[i] for row in table.rows.values() for i in columns if not _is_empty(row[i])]
    if not written:
        raise AuditError("holds no claim")
    mark = pairs.decimal_mark((c for c in written if type(c) is not Stored), layout.decimal)
    has_each_label = len(labels) == len(layout.by)
    find = _finder(groups, lambda group: group.labels if has_each_label else [group.name])
    rows: dict[str, Row] = {}
    for number, row in table.rows.items():
        label = " / ".join(row[i] for i in labels)
        if (group := find([row[i] for i in labels])) is None:
            raise AuditError(f"row {number} is about {label!r}, but the data have no such group")
        if group.name in rows:
            hint = f"of {label!r} again" if labels else "again; pass --by for a file with groups"
            raise AuditError(f"row {number} gives the claims {hint}")
        rows[group.name] = {k: _claim(row[i], mark, number, k) for i, k in columns.items()}
    return list(columns.values()), rows


def _columns(
    table: results.Table, model: str, by: Sequence[str]
) -> tuple[list[int], dict[int, str]]:
    """The columns that name the group, in the order of --by, and those that hold claims."""
    titles = {fold(title): i for i, title in enumerate(table.header)}
    if all(fold(column) in titles for column in by):
        labels = [titles[fold(column)] for column in by]
    elif "group" in titles:
        labels = [titles["group"]]
    else:
        raise AuditError(f"needs the columns {', '.join(by)}, or one named group, to name its rows")
    columns: dict[int, str] = {}
    for index, title in enumerate(table.header):
        is_blank = not (title or any(row[index] for row in table.rows.values()))
        if index in labels or is_blank or _REMARKS.fullmatch(fold(title)):
            continue
        if (name := pairs.known_name(title, claims.names(model))) in columns.values():
            raise AuditError(f"has two columns of {name}")
        if name:
            columns[index] = name
        elif title or not table.numbers_rows(index):
            raise AuditError(
                f"column {title or index + 1!r} is neither named by --by nor a claim, so "
                f"rename or delete it; {claims.offer(model)}"
            )
    return labels, columns


def _is_empty(cell: str) -> bool:
    return cell.lower() in _EMPTY


def _claim(cell: str, mark: str, row: int, name: str) -> Decimal | None:
    if cell == UNCALCULATED:
        raise AuditError(f"row {row}: the claim of {name} is {NEVER_CALCULATED}")
    try:
        return (
            None
            if _is_empty(cell)
            else pairs.number(cell, "point" if type(cell) is Stored else mark)
        )
    except pairs.NotANumberError:
        raise AuditError(
            f"row {row}: the claim of {name}, {cell[:40]!r}, is not a number"
        ) from None
