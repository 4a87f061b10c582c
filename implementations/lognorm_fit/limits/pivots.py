"""Tail probabilities of the pivots of a complete normal sample.

Z is standard normal, and W is the ratio s / sigma on `df` degrees of freedom. Each probability is
an integral of positive terms, so it keeps its digits in the tail. SciPy's own distributions are
not used, as their accuracy at a large size or noncentrality depends on its version.

Arguments that are `Real` may be arrays of one shape, with an element for each sample.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import expit, ndtr

from lognorm_fit.numerics.arrays import Array, Real
from lognorm_fit.numerics.panels import panel_rule

# Ten standard deviations leave out 1e-22, and no level has a tail below 1e-16.
STEPS = np.linspace(-10.0, 10.0, 11)


def ratio_kernel(w: Array, df: float) -> Array:
    """The density of W, over its value at 1."""
    power = (df - 1) * np.log(w) if df > 1 else 0.0
    return np.asarray(np.exp(power - df * (w - 1) * (w + 1) / 2))


def ratio_edges(df: float) -> Array:
    """Panels that cover the distribution of W."""
    edges = 1 + STEPS / math.sqrt(df)
    return edges if edges[0] > 0 else np.concatenate([[0.0], edges[edges > 0]])


def ratio_rule(df: float, breaks: Array) -> tuple[Array, Array]:
    """Nodes of W, and weights in proportion to its density, with panels that end at `breaks`."""
    own = ratio_edges(df)
    breaks = np.fmin(np.fmax(breaks, own[0]), own[-1])  # which a NaN does not get through
    edges = np.sort(np.concatenate([np.add.outer(own, np.zeros(breaks.shape[1:])), breaks]), axis=0)
    w, weights = panel_rule(np.unique(edges) if edges.ndim == 1 else edges)
    return w, weights * ratio_kernel(w, df)


def mean_over_ratio(function: Callable[[Array], Array], df: float, breaks: Array) -> Real:
    """E[function(W)], where `breaks` divide the range in which the function changes quickly."""
    w, weights = ratio_rule(df, breaks)
    return (weights * function(w)).sum(axis=0) / weights.sum(axis=0)


def ratio_tail(bound: Real, df: float, sign: int) -> Real:
    """P(W > bound) for sign 1, and P(W < bound) for sign -1."""
    return mean_over_ratio(lambda w: sign * (w - bound) > 0, df, np.array([bound]))


def student_tail(t: Real, df: float, noncentrality: Real) -> Real:
    """P((Z + noncentrality) / W > t)."""
    t, noncentrality = np.broadcast_arrays(t, noncentrality)
    breaks = np.add.outer(STEPS, noncentrality) / t
    return mean_over_ratio(lambda w: ndtr(noncentrality - t * w), df, breaks)


def student_step(t: float, df: float, noncentrality: float, tail: float) -> float:
    """Newton's step from t towards the point at which `student_tail` is `tail`."""
    w, weights = ratio_rule(df, (STEPS + noncentrality) / t)
    z = noncentrality - t * w
    density = weights @ (w * np.exp(-z * z / 2)) / math.sqrt(2 * math.pi)
    return float((weights @ ndtr(z) - tail * weights.sum()) / density)


def land_tail(distance: Real, s: Real, n: float, sign: int) -> Real:
    """The tail beyond Land's upper (sign 1) or lower limit, if ln E[X] = m + distance * s there.

    In x = ln tan(phi / 2), the density of Land's angle is sech(x)**df * exp(-kappa tanh(x)). Its
    mode has sinh(2x) = -2 kappa / df, and its width is near 1 / sqrt(df) whatever kappa is.
    """
    df = n - 1
    slope = math.sqrt(n / df) * distance  # a / b
    mode = -np.arcsinh(math.sqrt(n / df) * s * np.hypot(slope, 1.0)) / 2
    observed = -np.arcsinh(slope) - mode

    reach = 10 / math.sqrt(df) + 45 / df  # the tails are only exponential
    panels = math.ceil(2 * reach / min(2 / math.sqrt(df), 0.8))
    edges = np.add.outer(np.linspace(-reach, reach, panels + 1), np.zeros(np.shape(mode)))
    cut = np.clip([observed], -reach, reach)
    offset, weights = panel_rule(np.sort(np.concatenate([edges, cut]), axis=0))

    # cosh(x) / cosh(mode) - 1, in a form that cancels neither near the mode nor far from it
    growth = expit(2 * mode) * np.expm1(offset) + expit(-2 * mode) * np.expm1(-offset)
    growth = np.maximum(growth, 1e-15 - 1)
    exponent = np.tanh(mode) * np.sinh(offset) / (1 + growth) - np.log1p(growth)
    weights = weights * np.exp(df * exponent)
    return (weights * (sign * (observed - offset) > 0)).sum(axis=0) / weights.sum(axis=0)
