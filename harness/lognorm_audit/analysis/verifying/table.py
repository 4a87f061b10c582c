"""A table of claims: a row for each group, and a column for each thing that is claimed."""

import hashlib
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from lognorm_audit.analysis.verifying import declarations
from lognorm_audit.analysis.verifying.declarations import EVERY_CLAIM, Declarations
from lognorm_audit.analysis.verifying.names import Names, offer, percentile, spelt
from lognorm_audit.datafiles import Group, Layout, pairs, results
from lognorm_audit.datafiles.cells import NEVER_CALCULATED, UNCALCULATED, Stored
from lognorm_audit.datafiles.words import fold
from lognorm_audit.support.errors import AuditError

MAX_GROUPS = 1000
_EMPTY = ("", "na", "n/a", "-", "none", "open")
_PERCENT = re.compile(r"percent(age|ile)?|%")
_DECLARING = re.compile(r"(?:(.+)[\s._-])?as")
_REMARKS = re.compile(r"notes?|remarks?|comments?|bemerkung(en)?")

Row = dict[str, Decimal | None]


@dataclass(frozen=True)
class ClaimsTable:
    name: str
    sha256: str
    columns: list[str] = field(default_factory=list)  # the names of the claims
    rows: dict[str, Row] = field(default_factory=dict)  # by the name of the group
    declared: dict[str, Declarations] = field(default_factory=dict)  # likewise

    def claims_of(self, group: Group) -> Row:
        """A group that the table leaves out has an empty row."""
        return dict.fromkeys(self.columns) | self.rows.get(group.name, {})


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
    labels, names = {"group", *map(fold, layout.by)}, Names(model)
    try:
        content = results.read_bytes(name)
        table = results.read(
            content, lambda title: fold(title) in labels or pairs.known_name(title, names), "Claims"
        )
        found = ClaimsTable(shown, hashlib.sha256(content).hexdigest())
        _fill(found, table, groups, model, layout)
    except AuditError as error:
        raise AuditError(f"{shown}: {error.message}") from error
    return found


class _Columns(NamedTuple):
    labels: list[int]  # those that name the group, in the order of --by
    claims: dict[int, str]
    declaring: dict[int, str]  # each with the claim that it is about, or EVERY_CLAIM
    percent: int | None  # says which quantile a row is about


def _fill(
    found: ClaimsTable, table: results.Table, groups: Sequence[Group], model: str, layout: Layout
) -> None:
    if not table.rows:
        raise AuditError("needs a header, like well,mu,sigma, and a row of claims under it")
    if len(table.rows) > MAX_GROUPS:
        raise AuditError(f"{len(table.rows):,} rows of claims is past the limit of {MAX_GROUPS:,}")
    labels, columns, declaring, percent = _columns(table, model, layout.by)
    written = [row[i] for row in table.rows.values() for i in columns if not _is_empty(row[i])]
    if not written:
        raise AuditError("holds no claim")
    mark = pairs.decimal_mark((c for c in written if type(c) is not Stored), layout.decimal)
    has_each_label = len(labels) == len(layout.by)
    find = _finder(groups, lambda group: group.labels if has_each_label else [group.name])
    for number, row in table.rows.items():
        label = " / ".join(row[i] for i in labels)
        if (group := find([row[i] for i in labels])) is None:
            raise AuditError(f"row {number} is about {label!r}, but the data have no such group")
        if group.name in found.rows and percent is None:
            hint = f"of {label!r} again" if labels else "again; pass --by for a file with groups"
            raise AuditError(f"row {number} gives the claims {hint}")
        quantile = "quantile" if percent is None else _percentile(row[percent], number)
        claims = found.rows.setdefault(group.name, {})
        for i, column in columns.items():
            claim = _claim(row[i], mark, number, column)
            if quantile is None and column.startswith("quantile"):
                if claim is not None:
                    raise AuditError(f"row {number} claims a {column}, but gives no percent")
                continue
            name = column.replace("quantile", quantile or "")
            if None not in (claim, claims.get(name)) and str(claim) != str(claims[name]):
                raise AuditError(f"row {number} gives another claim of {name}")
            claims[name] = claims.get(name) if claim is None else claim
            found.columns.extend({name}.difference(found.columns))
        stated = {
            about.replace("quantile", quantile or ""): _conventions(row[i], number)
            for i, about in declaring.items()
            if not _is_empty(row[i])
        }
        found.declared[group.name] = declarations.joined(found.declared.get(group.name, {}), stated)


def _columns(table: results.Table, model: str, by: Sequence[str]) -> _Columns:
    titles = {fold(title): i for i, title in enumerate(table.header)}
    if all(fold(column) in titles for column in by):
        labels = [titles[fold(column)] for column in by]
    elif "group" in titles:
        labels = [titles["group"]]
    else:
        raise AuditError(f"needs the columns {', '.join(by)}, or one named group, to name its rows")
    columns: dict[int, str] = {}
    declaring: dict[int, str] = {}
    percent, names = None, Names(model)
    for index, title in enumerate(table.header):
        is_blank = not (title or any(row[index] for row in table.rows.values()))
        if index in labels or is_blank or _REMARKS.fullmatch(fold(title)):
            continue
        declares = _DECLARING.fullmatch(fold(title))
        about, into = (declares[1], declaring) if declares else (title, columns)
        name = EVERY_CLAIM if about is None else pairs.known_name(about, names)
        if name is not None:
            if spelt(name) in into.values():
                raise AuditError(f"has two columns of {title if declares else name}")
            into[index] = spelt(name)
        elif percent is None and _PERCENT.fullmatch(fold(title)):
            percent = index
        elif title or not table.numbers_rows(index):
            raise AuditError(
                f"column {title or index + 1!r} is neither named by --by nor a claim, so "
                f"rename or delete it; {offer(model)}"
            )
    if stray := set(declaring.values()) - {EVERY_CLAIM, *columns.values()}:
        raise AuditError(f"has a column {min(stray)}-as, but no column {min(stray)}")
    if percent is not None and not any(name.startswith("quantile") for name in columns.values()):
        raise AuditError("has a column of percentages, but no column quantile or quantile-upper")
    return _Columns(labels, columns, declaring, percent)


def _percentile(cell: str, row: int) -> str | None:
    """The name of the claim that a percentage stands for."""
    if _is_empty(cell):
        return None
    name = f"p{cell.removesuffix('%').strip().replace(',', '.')}"
    if percentile(name) is None or "-" in name:
        raise AuditError(f"row {row}: {cell[:40]!r} is not a percentage between 0 and 100")
    return spelt(name)


def _conventions(cell: str, row: int) -> tuple[str, ...]:
    try:
        return declarations.conventions(cell)
    except AuditError as error:
        raise AuditError(f"row {row}: {error.message}") from error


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
