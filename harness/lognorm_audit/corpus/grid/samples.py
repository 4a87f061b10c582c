"""Draws a sample that has the levels of a row.

Values are short decimals, and only `Random.random` is used, so a seed gives the same sample on
every platform.
"""

import math
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from random import Random
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

import lognorm_fit
from lognorm_audit.contract import protocol
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.contract.protocol import Message
from lognorm_audit.corpus.grid.factors import NONE, TWO_MAXIMA, Row
from lognorm_audit.corpus.grid.schemes import SCHEMES, Values, mirrored, shuffled

Population = Callable[[float, int], float]  # from a normal deviate, and how many came before

_ATTEMPTS = 200  # a few clustered samples in a hundred have two maxima
_LEAST_CENSORED = {"double-type-1": 2, "double-type-2": 2, "mixed": 3}


class UnrealisedError(Exception):
    """No sample was found that has the row's levels."""


class Drawn(NamedTuple):
    sample: Message
    values: list[float]  # all of them, before censoring


def draw(row: Row, chance: Random) -> Drawn:
    for _ in range(_ATTEMPTS):
        values = _values(row, chance)
        sample = _censored(row, values, chance)
        if sample and _has_maxima(row, sample):
            sample = _written(row, sample, chance)
            if row["order"] == "shuffled" and _is_sorted(sample):  # too few values to shuffle
                continue
            sample = protocol.map_values(sample, lambda x: placed(row, x))
            return Drawn(sample, [placed(row, value) for value in values])
    raise UnrealisedError(row)


def placed(row: Row, value: Decimal) -> float:
    """A value at the row's offset and in its unit."""
    return float((value + Decimal(row["offset"])) * Decimal(row["unit"]))


def _values(row: Row, chance: Random) -> Values:
    """Distinct and sorted, in a unit of about 1. Any threshold is 0."""
    least, most = map(int, row["n"].split("-"))
    n = least + int(chance.random() * (most - least + 1))
    figures = 4 if n <= 30 else 6
    median = 1 + 9 * chance.random()
    population = _two_clusters(n, chance) if row["maxima"] in TWO_MAXIMA else _population(row)
    sign = -1 if row["skew"] == "left" else 1
    values: set[Decimal] = set()
    while len(values) < n:
        z = NormalDist().inv_cdf(0.0001 + 0.9998 * chance.random())
        values.add(Decimal(f"{sign * median * population(z, len(values)):.{figures}g}"))
    return sorted(values)


def _population(row: Row) -> Population:
    spread = float(row["spread"])
    if row["model"] == "normal":
        return lambda z, _: 1 + spread * z
    return lambda z, _: math.exp(spread * z)


def _two_clusters(n: int, chance: Random) -> Population:
    """A cluster near the threshold often gives the likelihood a second maximum."""
    members = n * (0.2 + 0.2 * chance.random())
    size = 0.02 + 0.1 * chance.random()
    spread = 0.4 + 0.8 * chance.random()
    return lambda z, drawn: size * math.exp(spread * z) if drawn < members else math.exp(0.35 * z)


def _censored(row: Row, values: Values, chance: Random) -> Message | None:
    """None if too few exact values would be left."""
    limits = 0 if row["limits"] == NONE else int(row["limits"])
    censored = round(float(row["fraction"]) * len(values))
    if row["scheme"] != "complete":
        censored = max(censored, limits, _LEAST_CENSORED.get(row["scheme"], 1))
    least_exact = 2 if row["ties"] == "distinct" else 3
    if row["fraction"] != "1" and len(values) - censored < least_exact:
        return None
    sample = SCHEMES[row["scheme"]](values, censored, limits, chance)
    if row["scheme"] == "gaps" and not sample["interval"]:
        return None
    return sample if row["ties"] == "distinct" else _tied(sample, chance)


def _tied(sample: Message, chance: Random) -> Message | None:
    """About a third of the exact values take the value before them; None if none can."""
    exact, interval_ends = sample["exact"], {end for _, end, _ in sample["interval"]}
    ranks = range(1 + (chance.random() < 0.5), len(exact), 3)
    moved = {exact[i]: exact[i - 1] for i in ranks if exact[i] not in interval_ends}
    # A Type II limit, or the start of a gap, moves with its value.
    return protocol.map_values(sample, lambda value: moved.get(value, value)) if moved else None


def _is_sorted(sample: Message) -> bool:
    return all(rows == sorted(rows) for rows in sample.values())


def _written(row: Row, sample: Message, chance: Random) -> Message:
    """The same observations, listed in the way that the row asks."""
    sample = dict(sample)
    if row["ties"] == "counted":
        counts: Counter[Decimal] = Counter(sample["exact"])
        sample["exact"] = [value for value in counts if counts[value] == 1]
        tied = [[value, value, counts[value]] for value in counts if counts[value] > 1]
        sample["interval"] = sorted(sample["interval"] + tied)
    if row["order"] == "shuffled":
        for key in ("left", "right"):  # in the order of collection, a limit is met more than once
            parts = [[x, part] for x, count in sample[key] for part in (count - 1, 1)]
            sample[key] = [[x, part] for x, part in parts if part]
        for key, rows in sample.items():
            order = shuffled(list(range(len(rows))), chance)
            sample[key] = [rows[i] for i in order] if order != sorted(order) else rows[::-1]
        if _is_sorted(sample):  # only equal values were swapped
            sample["exact"].reverse()
    return sample


def _has_maxima(row: Row, sample: Message) -> bool:
    if row["maxima"] == NONE:
        return True
    heights = _maxima(mirrored(sample) if row["skew"] == "left" else sample)
    if heights is None:
        return False
    if row["maxima"] in TWO_MAXIMA:
        is_nearer_higher = row["maxima"] == "nearer-higher"
        return len(heights) == 2 and (heights[0] > heights[1]) == is_nearer_higher
    if row["model"] == "extended":
        heights += _maxima(sample if row["skew"] == "left" else mirrored(sample)) or []
    return len(heights) == int(row["maxima"])


def _maxima(sample: Message) -> list[float] | None:
    """The profile likelihood at its local maxima, nearest the data first; None for no profile.

    A grid in float64 is enough, since it only chooses the sample. The reference gives the answer.
    """
    sample = protocol.map_values(sample, float)
    edge = parse_sample(sample).smallest
    if edge == math.inf:
        return None
    thresholds = edge - abs(edge) * np.exp(np.arange(-14, 10, 0.25))
    try:
        profile = lognorm_fit.profile_loglik(lognorm_fit.Sample(**sample), thresholds)
    except (lognorm_fit.NoEstimateError, ArithmeticError):
        return None
    middle, noise = profile[1:-1], 1e-9
    is_peak = (middle > profile[:-2] + noise) & (middle > profile[2:] + noise)
    return list(middle[is_peak])
