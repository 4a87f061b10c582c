"""The two ends of the axis, which no number of cells could cover.

docs/evidence/proofs-maxima.md derives the bounds, in the same letters.
"""

from functools import reduce
from math import inf

from flint import arb

from lognorm_audit.certify.threshold.axis import Axis


def is_monotone_beyond(axis: Axis, s: float) -> bool:
    """Whether the profile has no stationary point from s on. Sigma must be free."""
    if 1 not in axis.free or axis.median == axis.a or axis.seen(s, inf)[1]:
        return False
    gaps = axis.gap(s).union(arb(0))
    n, k, m = sum(axis.sample.values()), _ties_at_a(axis), _densities(axis)
    values = {x for ends in axis.sample for x in ends} | {
        axis.b if axis.median is None else axis.median
    }
    above = [x for x in values if axis.a < x < inf]

    log_centre = _log_centre(axis, gaps)
    distances = (abs(_excess(axis, x, gaps).log() - log_centre) for x in above)
    reach = reduce(arb.max, distances).upper()  # R; Python's max would drop a NaN
    depths = log_centre - axis.gap(s).log()  # D, which only grows with s
    depth = depths.lower()
    if not depth > reach + 1:
        return False
    scores = n * (arb(2 * n).sqrt() / depth + 1 / (depth - reach))  # S
    others = axis.gap(s) / (arb(min(above)) - axis.a) * (n + 2 * scores)
    if k:
        return bool(k - (m + reach * scores) / depth - others > 0)
    return bool(m - reach * scores - depths * others > 0)


def ceiling_beyond(axis: Axis, s: float) -> arb:
    """A bound on the log-likelihood from s on; infinite if none is known."""
    gaps = axis.gap(s).union(arb(0))
    k, m = _ties_at_a(axis), _densities(axis)
    is_at_median = axis.median == axis.a
    log_centre = _excess(axis, axis.b, gaps).log() if is_at_median else _log_centre(axis, gaps)
    depth = (log_centre - axis.gap(s).log()).lower()
    base = _jacobians(axis, gaps) - k * log_centre

    if axis.sigma is not None:
        sigma = axis.sigma
    elif axis.scale is not None and axis.median is not None and not is_at_median:
        sigma = axis.scale / _excess(axis, axis.median, gaps)
    elif k or not m:
        return arb("inf")
    elif axis.scale is not None:  # sigma only grows
        return base + _spread(m, axis.scale / axis.gap(s), arb(0))
    else:
        sigma = depth / arb(2 * m).sqrt()  # the best for this bound
    if not depth > 2 * k * sigma * sigma:  # from where the bound only falls
        return arb("inf")
    return base + k * depth + _spread(m, sigma, depth)


def ceiling_before(axis: Axis, s: float) -> arb:
    """A bound on the log-likelihood from 0 to s, where mu or sigma is known."""
    gap, m = axis.gap(s), _densities(axis)
    base = _jacobians(axis, gap) - _ties_at_a(axis) * gap.log()
    depth = arb(0) if axis.mu is None else _excess(axis, axis.b, gap).log() - axis.mu
    if axis.sigma is not None:
        return base + _spread(m, axis.sigma, depth if depth > 0 else arb(0))
    if not (m and depth > 0):
        return arb("inf")
    return base + _spread(m, depth / arb(2 * m).sqrt(), depth)


def _spread(m: int, sigma: arb, depth: arb) -> arb:
    """What m densities can add, if two observations or one and the mean are `depth` apart."""
    return -m * (sigma * (2 * arb.pi()).sqrt()).log() - depth * depth / (4 * sigma * sigma)


def _jacobians(axis: Axis, gap: arb) -> arb:
    """Above a: the sum of ln dy/dx for exact values, and of the ln of the width in y for others."""
    total = arb(0)
    for (lower, upper), count in axis.sample.items():
        if axis.a < lower and upper < inf:
            excess = _excess(axis, lower, gap)
            size = 1 / excess if lower == upper else ((arb(upper) - lower) / excess).log1p()
            total += count * size.log()
    return total


def _log_centre(axis: Axis, gap: arb) -> arb:
    """Mu if it is known or follows from the median, and otherwise the y of b."""
    if axis.mu is not None:
        return axis.mu
    return _excess(axis, axis.b if axis.median is None else axis.median, gap).log()


def _excess(axis: Axis, x: float, gap: arb) -> arb:
    return arb(x) - axis.a + gap


def _ties_at_a(axis: Axis) -> int:
    return axis.sample.get((axis.a, axis.a), 0)


def _densities(axis: Axis) -> int:
    """The exact values, and the finite intervals that lie above a."""
    finite = [n for (lower, upper), n in axis.sample.items() if axis.a < lower and upper < inf]
    return _ties_at_a(axis) + sum(finite)
