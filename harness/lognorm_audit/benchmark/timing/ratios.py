"""The ratio of two series of times that were taken in the same rounds."""

import math
from collections.abc import Sequence

import msgspec
import numpy as np

LEAST_ROUNDS = 6  # with fewer, no interval that is free of assumptions reaches 95%
_Z = 1.96


class Estimate(msgspec.Struct, frozen=True):
    """With its 95% confidence interval."""

    estimate: float
    lower: float
    upper: float


def ratio(times: Sequence[float], baseline: Sequence[float]) -> Estimate:
    """Hodges and Lehmann's estimate from the rounds' log ratios, with Wilcoxon's interval.

    A slow spell cancels within a round, and a round that was interrupted has little weight.
    """
    logs = np.log(times) - np.log(baseline)
    n = len(logs)
    if n < LEAST_ROUNDS:
        raise ValueError(f"a ratio needs {LEAST_ROUNDS} rounds, not {n}")
    averages = np.sort(np.add.outer(logs, logs)[np.triu_indices(n)]) / 2
    # The signed-rank statistic's normal approximation, rounded to the wider side.
    rank = math.floor(n * (n + 1) / 4 - _Z * math.sqrt(n * (n + 1) * (2 * n + 1) / 24))
    return Estimate(*map(math.exp, (np.median(averages), averages[rank - 1], averages[-rank])))


def exponent(growth: Estimate, size_ratio: float) -> Estimate:
    """The power of n that gives this growth in time."""
    ends = growth.estimate, growth.lower, growth.upper
    return Estimate(*(math.log(end, size_ratio) for end in ends))
