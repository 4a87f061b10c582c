"""Rows to samples, one for each group."""

import json
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lognorm_audit.contract.protocol import SAMPLE_KEYS
from lognorm_audit.datafiles import units, words
from lognorm_audit.datafiles.cells import BETWEEN, EXACT, LEFT, RIGHT, listing, quote
from lognorm_audit.datafiles.column import Column, Floats, Ints, Mask
from lognorm_audit.datafiles.counts import Counts, totals
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers, parse, whole_numbers
from lognorm_audit.datafiles.roles import Roles
from lognorm_audit.support.errors import AuditError
from lognorm_fit import Sample

MAX_GROUPS = 10_000
Labels = tuple[str, ...]


@dataclass(frozen=True)
class Group:
    name: str  # empty without --by
    sample: Sample
    uncounted: Sample | None = None  # each row once, if there is a column of counts
    labels: tuple[str, ...] = ()  # its cell in each column of --by
    unit: str = ""  # empty if the file gives none
    standard: float | None = None  # its number in the column of --against

    @property
    def rows(self) -> int:
        return sum(len(getattr(self.sample, kind)) for kind in SAMPLE_KEYS)

    @cached_property
    def tally(self) -> dict[str, int]:
        counts = {kind: getattr(self.sample, f"{kind}_counts") for kind in SAMPLE_KEYS}
        return {kind: sum(counts[kind].astype(np.int64).tolist()) for kind in SAMPLE_KEYS}

    def protocol_sample(self) -> dict[str, list[list[float]]]:
        """The sample as plain lists with equal entries merged, which the reference takes."""
        lists = {}
        for kind in SAMPLE_KEYS:
            merged: dict[tuple[float, ...], int] = defaultdict(int)
            ends = getattr(self.sample, kind).reshape(-1, 2 if kind == "interval" else 1).tolist()
            for end, count in zip(ends, getattr(self.sample, f"{kind}_counts"), strict=True):
                merged[tuple(end)] += int(count)
            lists[kind] = [[*end, count] for end, count in sorted(merged.items())]
        return lists


def split(by: list[Column], filled: Mask, reading: Reading) -> dict[Labels, Ints]:
    """The indices of each group's rows, in order of first appearance."""
    if not by:
        return {(): np.flatnonzero(filled)}
    members, unfitted = defaultdict(list), {}
    for index, label in enumerate(zip(*(_labels(column, filled) for column in by), strict=True)):
        if filled[index]:
            members[label].append(index)
        elif any(label):
            unfitted[label] = index
    if len(members) > MAX_GROUPS:
        raise AuditError(f"{len(members):,} groups is past the limit of {MAX_GROUPS:,}")
    if names := [quote(" / ".join(labels)) for labels in unfitted if labels not in members]:
        reading.notes.append(f"Groups with no values, and so no fit: {listing(names)}.")
    return {name: np.array(rows) for name, rows in members.items()}


def _labels(column: Column, filled: Mask) -> list[str]:
    cells, codes = column.encode()
    labels = np.array([unicodedata.normalize("NFC", cell) for cell in cells], object)
    column.refuse((labels == "")[codes] & filled, "names no group; fill it in, or pass --skip ROW")
    spellings: dict[str, str] = {}
    for code, label in enumerate(labels):
        other = spellings.setdefault(" ".join(label.casefold().split()), label)
        if other != label and len(label) > 1:
            problem = f"and {quote(other)} could be one group or two; rename one of them"
            column.refuse(codes == code, problem)
    return list(labels[codes])


def make_groups(
    roles: Roles, members: dict[Labels, Ints], data: Numbers, counts: Counts, reading: Reading
) -> list[Group]:
    if rank := roles.parts.get("rank"):
        is_plain = (data.sides == EXACT) & (counts[EXACT] == 1) & (len(counts) == 1)
        rank.refuse(data.filled & ~is_plain, f"must rank one exact value; or pass --ignore {rank}")
        ranks = whole_numbers(rank, data.filled, 1, reading)
        sizes = totals(roles, data, reading)
        rank.refuse(data.filled & (ranks > sizes), "exceeds the total")
    groups, common_unit = [], units.name_and_unit(roles, data)[1]
    standards = roles.against and parse(roles.against, reading)
    for name, (labels, rows) in zip(_names(list(members)), members.items(), strict=True):
        try:
            if rank:
                sample = _ranked_sample(data.high[rows], ranks[rows], sizes[rows])
            else:
                sample = _sample(data, rows, counts)
        except ValueError as error:
            raise AuditError(f"group {quote(name)}: {error}" if name else str(error)) from error
        once = (
            _sample(data, rows, {EXACT: np.ones(len(data.high))})
            if "count" in roles.parts
            else None
        )
        unit = units.unit_of_rows(roles, rows) or common_unit
        standard = (
            _standard(roles.against, standards, rows, unit) if roles.against and standards else None
        )
        groups.append(Group(name, sample, once, labels, unit, standard))
    return groups


def _standard(column: Column, numbers: Numbers, rows: Ints, unit: str) -> float | None:
    """The one number that a group's rows give; None if they are all empty."""
    given = rows[numbers.filled[rows]]
    if not len(given):
        return None
    column.refuse(numbers.filled & ~numbers.exact, "is not a plain number, as --against needs")
    if len(others := given[numbers.high[given] != numbers.high[given[0]]]):
        raise AuditError(
            f"{column.about(others[0])} differs from {column.about(given[0])} in the same group; "
            "--against needs one standard for each group"
        )
    own = words.units(numbers.units) or words.unit_in_name(column.name)
    if own and unit and own != words.units([unit]):
        raise AuditError(f"column {column} is not in {unit}, as the values are; convert it")
    return float(numbers.high[given[0]])


def _names(groups: list[Labels]) -> list[str]:
    """Labels that hold a slash are quoted if two groups would otherwise have one name."""

    def quoted(label: str) -> str:
        return json.dumps(label, ensure_ascii=False) if {"/", '"'} & set(label) else label

    names = [" / ".join(labels) for labels in groups]
    if len(set(names)) == len(names):
        return names
    return [" / ".join(map(quoted, labels)) for labels in groups]


def _sample(data: Numbers, rows: Ints, counts: Counts) -> Sample:
    def entries(side: int, *ends: Floats) -> Floats:
        own = np.where(data.sides[rows] == side, counts[EXACT][rows], 0)
        own = own + counts[side][rows] if side != EXACT and side in counts else own
        return np.column_stack([*(end[rows[own > 0]] for end in ends), own[own > 0]])

    exact, left, right = (entries(side, data.high) for side in (EXACT, LEFT, RIGHT))
    return Sample(exact, left, right, entries(BETWEEN, data.low, data.high))


def _ranked_sample(values: Floats, ranks: Floats, sizes: Floats) -> Sample:
    if sizes.min() != sizes.max():
        raise ValueError(f"the total is both {sizes.min():.0f} and {sizes.max():.0f}")
    return Sample.from_ranks(values, ranks.astype(np.int64).tolist(), int(sizes[0]))
