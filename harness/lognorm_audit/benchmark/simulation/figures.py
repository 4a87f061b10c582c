"""Statistics over replications, each with its Monte Carlo standard error.

Unless it is said otherwise, a standard error is that of the mean of the statistic's
influence values (the delta method).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Figure(NamedTuple):
    value: float
    standard_error: float
    samples: int


def mean(values: Array) -> Figure:
    size = values.size
    if size < 2:
        return Figure(math.nan, math.nan, size)
    return Figure(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(size), size)


def median(values: Array) -> Figure:
    """The error is half the distance between the order statistics one sigma from the middle."""
    size = values.size
    if size < 2:
        return mean(values)
    reach = 0.5 / math.sqrt(size)
    low, middle, high = np.quantile(
        values, [0.5 - reach, 0.5, 0.5 + reach], method="nearest"
    ).tolist()
    return Figure(middle, (high - low) / 2, size)


def covariance(first: Array, second: Array) -> Figure:
    size = first.size
    if size < 2:
        return mean(first)
    return mean((first - first.mean()) * (second - second.mean()) * (size / (size - 1)))


def ratio(above: Array, below: Array) -> Figure:
    """The ratio of two means over the same samples, whose correlation narrows the error."""
    if above.size < 2 or not below.any():
        return Figure(math.nan, math.nan, above.size)
    value = float(above.mean() / below.mean())
    return mean((above - value * below) / below.mean())._replace(value=value)


def rate(successes: int, samples: int) -> Figure:
    """The error is Agresti and Coull's at one sigma, which is not 0 at a rate of 0 or 1."""
    if samples == 0:
        return Figure(math.nan, math.nan, 0)
    centre = (successes + 0.5) / (samples + 1)
    return Figure(successes / samples, math.sqrt(centre * (1 - centre) / (samples + 1)), samples)
