"""Runs the coverage study, and keeps its results in coverage.csv.

The file has a row for each design, kind, scheme and level, and a column for each quantity, such as
`on quantile 0.95`. A cell holds the misses per thousand of the lower and of the upper limit. What
names a design or a kind is written only in its first row.
"""

import csv
from collections.abc import Mapping
from functools import cache
from importlib import resources
from itertools import groupby
from typing import NamedTuple

import msgspec
import numpy as np

from lognorm_audit.benchmark.simulation.censoring import Censored
from lognorm_audit.benchmark.simulation.coverage import Tally, tally
from lognorm_audit.benchmark.simulation.design import SIDES, Limit
from lognorm_audit.benchmark.simulation.settings import Setting

FORMAT_VERSION = 2
_BLOCKS_AT_ONCE = 8
_DESIGN = ("version", *Setting._fields, "samples")
_KIND = Limit._fields[:3]


class Measured(NamedTuple):
    samples: int  # that have an MLE, which are the only ones judged
    misses: dict[Limit, tuple[int, ...]]  # per thousand, on each side

    def percent(self, limit: Limit, side: str) -> float:
        """The coverage of the "lower" or "upper" limit, or of the "two-sided" pair."""
        misses = self.misses[limit]
        return (1000 - (misses[SIDES.index(side)] if side in SIDES else sum(misses))) / 10


def measure(setting: Setting, **changes: int) -> Measured:
    """`changes` can give the design another seed, or another number of replications."""
    design = msgspec.structs.replace(setting.design(), **changes)
    limits, held = setting.limits(), Tally()
    for start in design.blocks[::_BLOCKS_AT_ONCE]:
        blocks = [design.censored(i) for i in design.blocks[start : start + _BLOCKS_AT_ONCE]]
        values, sides, edges = zip(*blocks, strict=True)
        held += tally(design, Censored(np.vstack(values), np.vstack(sides), edges[0]), limits)

    def judged(limit: Limit, side: str) -> int:
        return held[limit, side, True] + held[limit, side, False]

    misses = {
        limit: tuple(round(1000 * held[limit, side, False] / judged(limit, side)) for side in SIDES)
        for limit in limits
    }
    return Measured(judged(limits[0], SIDES[0]), misses)


def to_csv(results: Mapping[Setting, Measured]) -> str:
    columns = dict.fromkeys(_column(limit) for each in results.values() for limit in each.misses)
    lines = [",".join([*_DESIGN, *_KIND, *columns])]
    for setting, measured in results.items():
        design, last = [FORMAT_VERSION, *setting, measured.samples], None
        for (*kind, level), limits in groupby(sorted(measured.misses, key=_kind), _kind):
            cells = {_column(each): " ".join(map(str, measured.misses[each])) for each in limits}
            row = [*design, *(["", ""] if kind == last else kind), level]
            row += [cells.get(column, "") for column in columns]
            lines.append(",".join(map(str, row)).rstrip(","))
            design, last = [""] * len(design), kind
    return "\n".join(lines) + "\n"


@cache
def stored(setting: Setting) -> Measured:
    rows, misses = _rows()[setting], {}
    for row in rows:
        if row["kind"]:
            kind, scheme = row["kind"], row["scheme"]
        for column, cell in row.items():
            if cell and column.startswith("on "):
                _, quantity, *p = column.split()
                limit = Limit(kind, scheme, float(row["level"]), quantity, *map(float, p))
                misses[limit] = tuple(map(int, cell.split()))
    return Measured(int(rows[0]["samples"]), misses)


@cache
def _rows() -> dict[Setting, list[dict[str, str]]]:
    text = resources.files(__package__).joinpath("coverage.csv").read_text("utf-8")
    found: dict[Setting, list[dict[str, str]]] = {}
    for row in csv.DictReader(text.splitlines()):
        if row["version"]:
            fields = [row[name] for name in Setting._fields]
            rows = found[msgspec.convert(fields, Setting, strict=False)] = []
        rows.append(row)
    return found


def _kind(limit: Limit) -> tuple[str, str, float]:
    return limit[:3]


def _column(limit: Limit) -> str:
    return f"on {limit.quantity}" + ("" if limit.p is None else f" {limit.p}")
