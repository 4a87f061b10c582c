"""Komori and Hirose's function F(shape, tau), and their search of its profile by bisection.

Their tau is scale - shape * location. The lower end of its range is -shape times the smallest
value, or the largest for a negative shape. By shape 6 the root is nearer to that end than floats
are to each other, so work is done in the index t = ln(1 + abs(shape) * span / (tau - lower end)).
It falls as tau rises. In it, ln(shape * x + tau) is the `y` of `Logged` plus a constant.
"""

from functools import partial
from typing import Any

import numpy as np

from lognorm_fit.errors import NoEstimateError, Reason
from lognorm_fit.estimators import shape_walk
from lognorm_fit.estimators.shape_walk import SHAPES
from lognorm_fit.likelihood.threshold_derivatives import NORMAL_LIMIT, Logged, log_k
from lognorm_fit.mle.known_parameters import Known
from lognorm_fit.mle.threshold_profile import Point, Profile
from lognorm_fit.numerics.arrays import Array, Real, blocks
from lognorm_fit.numerics.inputs import finite_array, number
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations, as_sample


def komori_hirose(
    sample: Observations,
    model: str,
    fixed: dict[str, float],
    step: float = 0.05,
    min_shape: float = -6,
    max_shape: float = 6,
) -> Estimate:
    """The algorithm of their section 3: bisection for tau at each shape of a walk.

    Parameters
    ----------
    sample : Sample
        A complete sample.
    model : {"lognormal3", "extended"}
    fixed : dict
        Must be empty.
    step, min_shape, max_shape : float
        The shapes are the multiples of the step between these two. The defaults are the paper's.
        It also has tolerances for the bisection, which here runs to the last bit.

    Returns
    -------
    Estimate
        The highest maximum that the walk passes, with its tau in `details`. A maximum that is
        narrower than a step can be missed.

    Examples
    --------
    >>> from lognorm_fit import fit
    >>> print(f"{fit([2, 3, 4, 5, 7, 9, 15], 'extended', 'komori-hirose').shape:.6f}")
    0.915132
    """
    signed = shape_walk.signed_shapes(step, min_shape, max_shape)
    if np.count_nonzero((signed >= 0) | (model == "extended")) < 2:
        raise ValueError(f"min_shape and max_shape leave {model} no whole step to walk")
    return shape_walk.estimate(sample, model, partial(_walk, signed))


def objective(data: Any, shape: float, tau: float) -> float:
    """F: the log-likelihood maximised over their s, less its constant.

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shape : float
        The paper's lambda, which must not be 0.
    tau : float
        Above the lower end that `tau_bracket` gives.

    Returns
    -------
    float

    Examples
    --------
    >>> round(objective([2, 3, 5, 9, 20], 0.5, 1.0), 6)
    -10.652271
    """
    side, shape = _side(data, shape)
    return _objective(side, shape, _index(side, shape, tau)[0])


def objective_slope(data: Any, shape: float, tau: float) -> float:
    """The derivative of F in tau, their (A.1).

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shape : float
        The paper's lambda, which must not be 0.
    tau : float
        Above the lower end that `tau_bracket` gives.

    Returns
    -------
    float

    Examples
    --------
    >>> round(objective_slope([2, 3, 5, 9, 20], 0.5, 1.0), 6)
    0.271946
    """
    side, shape = _side(data, shape)
    t, distance = _index(side, shape, tau)
    covariance, ratio = _slope_terms(side.shares, Logged.at(side.data.exact, t))
    return float(side.count * (covariance / shape / shape - ratio) / distance)


def objective_curvature(data: Any, shape: float, tau: float) -> float:
    """The second derivative of F in tau, their (A.2).

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shape : float
        The paper's lambda, which must not be 0.
    tau : float
        Above the lower end that `tau_bracket` gives.

    Returns
    -------
    float

    Examples
    --------
    >>> round(objective_curvature([2, 3, 5, 9, 20], 0.5, 1.0), 6)
    -0.873453
    """
    side, shape = _side(data, shape)
    t, distance = _index(side, shape, tau)
    y, ratio, rest = Logged.at(side.data.exact, t)
    average = side.shares.dot
    # Where `ratio` is close to 1, its variation and its square's keep more digits in `rest`.
    linear, square = (rest, -rest * (1 + ratio)) if average(ratio) > 0.5 else (ratio, ratio**2)
    bracket = average((y - average(y)) * square) - average((linear - average(linear)) ** 2)
    return float(side.count * (bracket / shape**2 + average(ratio**2)) / distance / distance)


def tau_bracket(data: Any, shape: float) -> tuple[float, float]:
    """The lower end of tau's range, and the theorem's upper bound on the root of (A.1).

    For a positive shape the bound is -shape x_min + shape (mean - x_min) / (exp(shape**2) - 1).

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shape : float
        The paper's lambda, which must not be 0.

    Returns
    -------
    lower, upper : float

    Examples
    --------
    >>> [round(end, 6) for end in tau_bracket([2, 3, 5, 9, 20], 0.5)]
    [-1.0, 9.210354]
    """
    side, shape = _side(data, shape)
    mean_above_edge = side.span * (side.shares @ side.data.exact)
    with np.errstate(over="ignore"):
        width = shape * mean_above_edge / np.expm1(shape**2)
    return float(-shape * side.edge), float(width - shape * side.edge)


def tau_star(data: Any) -> float:
    """The limit of the root as the shape tends to 0: the standard deviation, with divisor n.

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.

    Returns
    -------
    float

    Examples
    --------
    >>> tau_star([3, 8])
    2.5
    """
    side, _ = _side(data, 1.0)
    u, average = side.data.exact, side.shares.dot
    return float(side.span * np.sqrt(average((u - average(u)) ** 2)))


def tau_root(data: Any, shape: float) -> float:
    """Their tau_0: the one root of (A.1), at which F is highest for this shape.

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shape : float
        The paper's lambda, which must not be 0.

    Returns
    -------
    float

    Examples
    --------
    >>> round(tau_root([2, 3, 5, 9, 20], 0.5), 6)
    1.409359
    """
    return tau_bracket(data, shape)[0] + tau_root_distance(data, shape)


def tau_root_distance(data: Any, shape: float) -> float:
    """The distance of tau_0 from the lower end of its range, which `tau_root` may round away.

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shape : float
        The paper's lambda, which must not be 0.

    Returns
    -------
    float

    Examples
    --------
    >>> print(f"{tau_root_distance([2, 3, 5, 9, 20], 6):.4e}")
    7.5731e-19
    """
    side, shape = _side(data, shape)
    return float(shape * side.span * np.exp(-log_k(_root(side, shape))))


def profile(data: Any, shapes: Any) -> Array:
    """F at tau_0 for each shape.

    Parameters
    ----------
    data : array_like or Sample
        A complete sample.
    shapes : array_like
        At a shape of 0 the result is the limit of F.

    Returns
    -------
    ndarray

    Examples
    --------
    >>> profile([2, 3, 5, 9, 20], [-0.5, 0, 0.5]).round(4).tolist()
    [-13.0827, -11.9007, -10.6018]
    """
    sample = as_sample(data)
    sides = (_side(sample, x or NORMAL_LIMIT) for x in finite_array(shapes, "shape").ravel())
    return np.array([_objective(side, shape, _root(side, shape)) for side, shape in sides])


def _side(data: Any, shape: float) -> tuple[Profile, float]:
    """The sample, mirrored if the shape is negative, and the size of the shape."""
    sample = as_sample(data)
    shape_walk.require_complete(sample)
    if (shape := number(shape, "shape")) == 0:
        raise ValueError("shape must not be 0: tau_star gives the limit there")
    return Profile(sample if shape > 0 else sample.mirrored(), Known()), abs(shape)


def _index(side: Profile, shape: float, tau: float) -> tuple[float, float]:
    """The index t of tau, and the distance of tau from the lower end of its range."""
    lower_end = float(-shape * side.edge)
    if (distance := number(tau, "tau") - lower_end) <= 0:
        raise ValueError(f"tau {tau} is not above the lower end of its range, {lower_end}")
    return np.log1p(shape * side.span / distance), distance


def _objective(side: Profile, shape: float, t: float) -> float:
    with np.errstate(all="ignore"):
        y = Logged.at(side.data.exact, t).y
    return float(side.count * (shape_walk.height(side.shares, y, t, shape) - np.log(side.span)))


def _slope_terms(shares: Array, logged: Logged) -> tuple[Real, Real]:
    """The two sums of (A.1), which is a positive multiple of the first - shape**2 * the second."""
    deviation, ratio = logged.y - shares @ logged.y, shares @ logged.ratio
    # The covariance of y and -ratio, taken from whichever of `rest` and `ratio` is smaller.
    return shares @ (deviation * np.where(ratio > 0.5, logged.rest, -logged.ratio)), ratio


def _root(side: Profile, shape: float) -> float:
    if side.top == 0:
        raise NoEstimateError(Reason.SIGMA_ZERO)
    with np.errstate(all="ignore"):
        return float(_bisect(side, np.zeros(1, int), np.array([shape]), sign_only=False)[0][0])


def _bisect(side: Profile, rows: Array, shapes: Array, sign_only: bool) -> tuple[Array, Array]:
    """Steps 2 to 5 of the algorithm: tau_0 as an index t, and the sign of the profile's slope.

    That sign is the sign of var(y) - shape**2 at the root, and var(y) grows with t. So it is known
    once the difference is positive at a t below the root, or negative at one above it. With
    `sign_only`, bisection stops there, as no turning point lies between that t and the root.
    """
    u, shares = side.columns(side.data.exact, rows), side.shares
    low = np.logaddexp(0, log_k(shapes**2) - np.log(shares @ u))  # the theorem's bound
    high = np.full(len(rows), np.inf)
    t, signs, going = np.empty(len(rows)), np.empty(len(rows)), np.arange(len(rows))
    while len(going):
        middle, square = np.minimum((low + high) / 2, 1.5 * low), shapes[going] ** 2
        logged = Logged.at(side.columns(side.data.exact, rows[going]), middle)
        covariance, ratio = _slope_terms(shares, logged)
        below_root = covariance <= square * ratio
        rising = shares @ (logged.y - shares @ logged.y) ** 2 > square
        t[going], signs[going] = middle, np.where(rising, 1.0, -1.0)
        unsettled = (low < middle) & (middle < high) & ~(sign_only & (rising == below_root))
        low, high = np.where(below_root, middle, low), np.where(below_root, high, middle)
        going, low, high = going[unsettled], low[unsettled], high[unsettled]
    return t, signs


def _walk(signed: Array, side: Profile) -> tuple[Point, bool]:
    sizes = np.sort(abs(signed[side.side * signed >= 0]))
    zeros = np.count_nonzero(sizes == 0)  # 1 if the walk starts at the normal limit
    # A line for each shape and a column for each sample.
    shapes, rows = np.meshgrid(sizes[zeros:], side.rows, indexing="ij")
    t, signs = np.zeros((2, len(sizes), rows.shape[1]))
    signs[:zeros] = shape_walk.slope_at_zero(side)
    for cut in blocks(rows.size, side.data.entries):
        found = _bisect(side, rows.flat[cut], shapes.flat[cut], sign_only=True)
        t[zeros:].flat[cut], signs[zeros:].flat[cut] = found
    steps, rows = shape_walk.turns(signs)
    u = side.columns(side.data.exact, rows)

    def solve(t: Array) -> tuple[Array, Array]:
        """Within a step it is quicker to solve (A.1) for the shape, in which it is explicit."""
        covariance, ratio = _slope_terms(side.shares, Logged.at(u, t))
        return np.sqrt(covariance / ratio), t

    is_short = not zeros or bool(
        sizes[-1] < SHAPES[-1]
    )  # so it cannot say that there is no maximum
    return shape_walk.refine(side, rows, t[steps, rows], t[steps + 1, rows], solve), is_short
