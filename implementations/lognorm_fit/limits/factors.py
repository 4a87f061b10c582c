"""The factors k of the exact limits m + k s, for a complete normal sample of size n.

In each, `tail` is the probability that the limits fail.
"""

import math

import numpy as np
from scipy.special import betainc, betaincinv, erfinv, nctdtrit, ndtr, ndtri

from lognorm_fit.limits import pivots
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.numerics.normal import interval_above
from lognorm_fit.numerics.panels import panel_rule
from lognorm_fit.numerics.tail_roots import where_tail_is

_ORDINARY_N = 1000


def quantile_factor(n: float, z: float, tail: float) -> float:
    """For an upper limit on mu + z sigma."""
    root_n, error = math.sqrt(n), math.sqrt((1 + z * z / 2) / n)
    if n <= _ORDINARY_N and abs(z) < 5 and 1e-6 < tail <= 0.5:
        # SciPy's quantile is only a start, as its accuracy depends on its version.
        start = float(nctdtrit(n - 1, z * root_n, 1 - tail))
        step = pivots.student_step(start, n - 1, z * root_n, tail) if start else math.nan
        if abs(step) < 1e-9 * min(abs(start), 1.0):  # the next would be about its square
            return (start + step) / root_n

    def fails(k: float) -> float:
        return float(pivots.student_tail(k * root_n, n - 1, z * root_n))

    return where_tail_is(tail, fails, z - ndtri(tail) * error, error)


def land_factor(n: float, s: float, sign: int, tail: float) -> float:
    """For the lower (sign -1) or upper limit on mu + sigma**2 / 2."""
    error = math.sqrt((1 + s * s / 2) / n)

    def fails(outward: float) -> float:
        return float(pivots.land_tail(sign * outward, s, n, sign))

    return sign * where_tail_is(tail, fails, sign * s / 2 - ndtri(tail) * error, error)


def content_factor(n: float, p: float, tail: float) -> float:
    """For two limits that hold the proportion p of the population.

    They fail if k W < R(Z / sqrt(n)), where R(x) is the half-width that holds p about the centre
    x. Integrating P(k W < R) over |Z| by parts leaves the density of W and R' = tanh(x R).
    """
    df, root_n = n - 1, math.sqrt(n)
    z, weights = panel_rule(np.linspace(0.0, 10.0, 21))
    least = math.sqrt(2) * float(erfinv(p)) if p < 0.5 else -float(ndtri((1 - p) / 2))
    widths = _half_widths(z / root_n, p, least)
    weights = weights * 2 * ndtr(-z) * np.tanh(z / root_n * widths) / root_n
    w, ratio_weights = panel_rule(pivots.ratio_edges(df))
    weights /= ratio_weights @ pivots.ratio_kernel(w, df)

    def fails(log_ratio: float) -> float:
        k = least * math.exp(log_ratio)
        off_centre = weights @ pivots.ratio_kernel(widths / k, df) / k
        return float(pivots.ratio_tail(least / k, df, -1) + off_centre)

    return least * math.exp(where_tail_is(tail, fails, 0.0, 2 / root_n))


def _half_widths(centres: Array, p: float, least: float) -> Array:
    """By Newton's method from below, which cannot overshoot as ln P is concave in the width."""
    widths = np.maximum(least, centres + ndtri(p))
    for _ in range(100):
        held = interval_above(centres - widths, 2 * widths)
        step = (math.log(p) - held.value) / (held.w - widths * held.z)
        widths = widths * (1 + step)
        if abs(step).max() < 1e-10:
            return np.asarray(widths)
    raise ArithmeticError(f"float64 cannot resolve a content of {p}")


def prediction_factor(
    n: float, future: int, two_sided: bool, tail: float, retest: tuple[int, int] = (1, 1)
) -> float:
    """For limits that hold at least k of m new values, on each of `future` occasions."""
    # The trapezoidal rule in Z, with a step that resolves the spread of the value that decides
    m = retest[1]
    step = min(0.5, 0.3 * math.sqrt(n / (m + 2 * m * math.log(2 * future))))
    z = step * np.arange(-math.ceil(10 / step), math.ceil(10 / step) + 1)
    centres, weights = z / math.sqrt(n), step * np.exp(-z * z / 2) / math.sqrt(2 * math.pi)
    reaches = np.arange(-8.0, 16.0, 0.5 / math.sqrt(m))

    def misses(reach: Array) -> Array:
        beyond = ndtr(-np.add.outer(reach, centres))
        if two_sided:  # the centres are symmetric, so the lower limit's tail is the mirror image
            beyond = np.minimum(beyond + beyond[:, ::-1], 1.0)
        with np.errstate(divide="ignore"):
            log_passes = np.log1p(-_occasion_fails(beyond, *retest))
        return np.asarray(-np.expm1(future * log_passes) @ weights)

    def fails(k: float) -> float:
        breaks = reaches / k if k else np.ones(1)
        return float(pivots.mean_over_ratio(lambda w: misses(k * w), n - 1, breaks))

    beyond = betaincinv(m - retest[0] + 1, retest[0], tail / future)  # if mu and sigma were known
    return where_tail_is(tail, fails, -float(ndtri(beyond / (1 + two_sided))), 2 / math.sqrt(n))


def _occasion_fails(beyond: Array, k: int, m: int) -> Array:
    """The probability that fewer than k of m values are held, when each is `beyond` so often."""
    return beyond if m == 1 else np.asarray(betainc(m - k + 1, k, beyond))
