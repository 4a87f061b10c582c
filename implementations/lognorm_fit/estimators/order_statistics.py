"""The ranks of a Type II sample, and the moments of standard normal order statistics."""

import math
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from lognorm_fit.errors import CODE, OK, Reason, UnsupportedError
from lognorm_fit.likelihood.definition import loglik
from lognorm_fit.likelihood.transform import Transform
from lognorm_fit.numerics.arrays import Array, Real, anywhere, choose
from lognorm_fit.numerics.inputs import whole_number
from lognorm_fit.numerics.normal import LOG_ROOT_TWO_PI
from lognorm_fit.numerics.quadrature import gauss_legendre
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations, as_sample

MAX_COVARIANCE_N = 200  # the work grows as n**3
MAX_RANKS = 10**7  # counts are written out as ranks
_SCHEME = (
    "needs Type II censoring: a left limit at the smallest exact value, a right limit at the "
    "largest, and intervals only between neighbouring exact values"
)


class Ranked(NamedTuple):
    """A sample's order statistics, on the axis on which they are normal."""

    sample: Observations
    model: str
    transform: Transform
    y: Array
    ranks: Array
    n: int
    lower: Real  # the limits: under Type II censoring, the first and last of y
    upper: Real

    @classmethod
    def of(cls, sample: Observations, model: str, type_one: bool = False) -> "Ranked":
        values, positions, _ = _ranks(sample, type_one)
        lower = sample.left[0] if len(sample.left) else values[0]
        upper = sample.right[0] if len(sample.right) else values[-1]
        return cls.at(sample, model, values, positions, lower, upper)

    @classmethod
    def at(
        cls, sample: Observations, model: str, values: Array, ranks: Array, lower: Real, upper: Real
    ) -> "Ranked":
        if len(ranks) < 2:
            raise UnsupportedError("the method needs two exact values or more")
        transform = Transform.at(values[0], upper - lower, 0.0 if model == "lognormal" else None)
        y, limits = transform(values), (transform(lower), transform(upper))
        return cls(sample, model, transform, y, ranks, sample.n, *limits)

    def estimate(self, mean: Real, spread: Real) -> Estimate:
        undefined = choose(spread == 0, CODE[Reason.SIGMA_ZERO], CODE[Reason.UNDEFINED])
        parameters = self.transform.to_model(mean, spread)
        height = partial(loglik, self.sample, self.model, parameters)
        return Estimate(parameters, choose(spread > 0, OK, undefined), height)


def ranks(data: Any) -> tuple[Array, Array, int]:
    """The order statistics of a multiply Type II sample.

    Parameters
    ----------
    data : array_like, Sample or scipy.stats.CensoredData
        An array holds exact values.

    Returns
    -------
    values : ndarray
        The exact values, in order.
    ranks : ndarray
        Counted from 1.
    n : int

    Examples
    --------
    >>> from lognorm_fit import Sample
    >>> ranks(Sample([5, 2], left=[(2, 3)]))[1].tolist()
    [4, 5]
    """
    return _ranks(as_sample(data), type_one=False)


def sorted_values(sample: Observations) -> Array:
    """The exact values in order, each as often as it occurs."""
    if not 0 < sample.exact_counts.sum() <= MAX_RANKS:
        raise UnsupportedError(f"the method needs from 2 to {MAX_RANKS} exact values")
    values = sample.exact
    if anywhere(sample.exact_counts != 1):
        values = np.repeat(values, sample.exact_counts.astype(np.int64), axis=0)
    if anywhere(values[1:] < values[:-1]):
        values = np.sort(values, axis=0)
    return values


def _ranks(sample: Observations, type_one: bool) -> tuple[Array, Array, int]:
    values = sorted_values(sample)
    for limits, end, side in ((sample.left, values[0], -1), (sample.right, values[-1], 1)):
        beyond = side * (limits[0] - end) if len(limits) else 0.0
        if len(limits) > 1 or anywhere(beyond < 0 if type_one else beyond != 0):
            or_type_one = ", or Type I: one limit beyond the exact values" if type_one else ""
            raise UnsupportedError(f"the method {_SCHEME}{or_type_one}")
    steps = np.ones(len(values), dtype=np.int64)
    steps[0] += int(sample.left_counts.sum())
    if len(sample.interval):
        starts, ends = sample.interval.T
        after = np.searchsorted(values, ends).clip(1, len(values) - 1)
        if anywhere((values[after - 1] != starts) | (values[after] != ends)):
            raise UnsupportedError(f"the method {_SCHEME}")
        steps[after] += sample.interval_counts.astype(np.int64)
    return values, np.cumsum(steps), sample.n


def checked_ranks(n: int, given: Any) -> tuple[int, Array]:
    n = whole_number(n, "n")
    positions = np.array([whole_number(rank, "rank") for rank in given], dtype=np.int64)
    if len(positions) < 2 or anywhere(np.diff(positions) <= 0) or positions[-1] > n:
        raise ValueError(f"expected two or more rising ranks from 1 to {n}, not {list(given)}")
    return n, positions


def normal_scores(below: Real, above: Real) -> Real:
    """The normal quantile at below / (below + above), taken from the nearer tail."""
    return np.sign(above - below) * ndtri(np.minimum(below, above) / (below + above))


def normal_moments(n: int, positions: Array) -> tuple[Array, Array]:
    """The means and variances of these ranks, by the trapezoidal rule about each one's centre."""
    if len(positions) > 1024:
        parts = [normal_moments(n, positions[i : i + 1024]) for i in range(0, len(positions), 1024)]
        means, variances = np.concatenate(parts, axis=1)
        return means, variances
    below, above = positions.astype(float), (n + 1 - positions).astype(float)
    centre = normal_scores(below, above)
    width = np.sqrt(below * above / (n + 2)) / (n + 1) * np.exp(centre**2 / 2 + LOG_ROOT_TWO_PI)
    v = np.linspace(-3, 3, 151)[:, None]
    offset = 4 * np.sinh(v) * width
    z = centre + offset
    log_density = (below - 1) * log_ndtr(z) + (above - 1) * log_ndtr(-z) - z * z / 2
    weights = np.exp(log_density - log_density.max(axis=0)) * np.cosh(v)
    weights /= weights.sum(axis=0)
    shift = (weights * offset).sum(axis=0)
    return centre + shift, (weights * (offset - shift) ** 2).sum(axis=0)


def normal_means(n: int) -> Array:
    """The means of the order statistics of a standard normal sample.

    Parameters
    ----------
    n : int

    Returns
    -------
    ndarray

    Examples
    --------
    >>> normal_means(2).round(6).tolist()  # 1 / sqrt(pi)
    [-0.56419, 0.56419]
    """
    if (n := whole_number(n, "n")) > MAX_RANKS:
        raise UnsupportedError(f"the means of order statistics need n of {MAX_RANKS} or less")
    means = normal_moments(n, np.arange(1, n + 1))[0]
    return np.asarray((means - means[::-1]) / 2)


def normal_covariances(n: int) -> Array:
    """The covariances of the order statistics of a standard normal sample.

    Parameters
    ----------
    n : int
        At most 200.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> normal_covariances(2).round(6).tolist()  # 1 - 1 / pi and 1 / pi
    [[0.68169, 0.31831], [0.31831, 0.68169]]
    """
    if (n := whole_number(n, "n")) > MAX_COVARIANCE_N:
        raise UnsupportedError(
            f"the covariances of order statistics need n of {MAX_COVARIANCE_N} or less, not {n}"
        )
    return _covariances(n).copy()


@lru_cache(maxsize=32)
def _covariances(n: int) -> Array:
    """Integrates each pair's joint density over its midpoint and its distance apart."""
    means, variances = normal_moments(n, np.arange(1, n + 1))
    step = min(0.15, 0.75 / math.sqrt(n))
    middle = step * np.arange(-math.ceil(9 / step), math.ceil(9 / step) + 1)[:, None]
    edges = 16 * np.linspace(0, 1, round(2 * math.sqrt(n)) + 9) ** 2
    upper = np.zeros((n, n))
    for panel in range(len(edges) - 1):
        apart, weights = gauss_legendre(edges[panel : panel + 2], 12)
        x, y = middle - apart / 2, middle + apart / 2
        density = step * weights * np.exp(-(x * x + y * y) / 2) / (2 * math.pi)
        x, y, density = (part[density > 1e-26] for part in (x, y, density))
        between = np.where(x + y > 0, ndtr(-x) - ndtr(-y), ndtr(y) - ndtr(x))
        powers = np.arange(n)[:, None]
        lows = ndtr(x) ** powers * (x - means[:, None]) * density
        highs, middles = ndtr(-y) ** powers[::-1] * (y - means[:, None]), between**powers
        for i in range(n // 2):  # the rest follows by symmetry
            upper[i, i + 1 : n - i] += (highs[i + 1 : n - i] * middles[: n - 2 * i - 1]) @ lows[i]
    for i, j in zip(*np.nonzero(upper), strict=True):
        ways = n * (n - 1) * math.comb(n - 2, i) * math.comb(n - 2 - i, j - i - 1)
        upper[i, j] = upper[n - 1 - j, n - 1 - i] = upper[i, j] * float(ways)
    return np.asarray(upper + upper.T + np.diag(variances))
