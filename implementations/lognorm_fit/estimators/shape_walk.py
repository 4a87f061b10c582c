"""The walk along the shape that Komori and Hirose's and Munro and Wixley's procedures share.

At each shape, by default from 0 out to 6 in steps of 0.05, a procedure maximises the likelihood in
its own way. A maximum is seen where the slope of the resulting profile is positive at one shape and
not at the next, so one that is narrower than a step can be missed. Negative shapes are walked as
the positive shapes of the mirrored sample.
"""

from collections.abc import Callable

import numpy as np

from lognorm_fit.errors import CODE, OK, Reason, UnsupportedError
from lognorm_fit.likelihood.threshold_derivatives import NORMAL_LIMIT, Logged, log_k
from lognorm_fit.mle import existence, three_parameter
from lognorm_fit.mle.threshold_profile import Point, Profile
from lognorm_fit.numerics import roots
from lognorm_fit.numerics.arrays import Array, Real, at_least, at_most, choose, everywhere
from lognorm_fit.numerics.inputs import number
from lognorm_fit.numerics.normal import LOG_ROOT_TWO_PI
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations

SHAPES = np.arange(121) / 20
FINEST, WIDEST, LONGEST = 1e-4, 12, 10_000  # limits on the step, the shape and the count of steps

Walk = Callable[[Profile], tuple[Point, Real]]  # the maxima it saw, and where it stopped short


def signed_shapes(step: float, min_shape: float, max_shape: float) -> Array:
    """The multiples of `step` in a range, whose ends count as multiples within rounding."""
    step = number(step, "step")
    low, high = number(min_shape, "min_shape"), number(max_shape, "max_shape")
    if step < FINEST:
        raise ValueError(f"step {step} is below the least allowed, {FINEST}")
    if low >= high or max(-low, high) > WIDEST:
        raise ValueError(f"min_shape {low} and max_shape {high} are not a range within ±{WIDEST}")
    first, last = np.round([low / step, high / step], 9)
    if last - first > LONGEST:
        raise ValueError(f"step {step} gives the walk more than {LONGEST} steps")
    return np.arange(int(np.ceil(first)), int(np.floor(last)) + 1) / (1 / step)


def estimate(sample: Observations, model: str, walk: Walk) -> Estimate:
    """The highest of the maxima that `walk` sees on either side of shape 0."""
    require_complete(sample)
    verdict = existence.before_search(sample, {})
    if not everywhere(possible := verdict == OK):
        return Estimate({}, verdict).replaced(possible, sample, estimate, model, walk)
    maxima, broke_down = {}, False
    for profile in three_parameter.profiles(sample, model, {}):
        maxima[profile], ended_early = walk(profile)
        broke_down = broke_down | ended_early
    result = three_parameter.highest(model, maxima)
    unfinished = broke_down & (result.verdict != OK)
    result.verdict = choose(unfinished, CODE[Reason.STEP_LIMIT], result.verdict)
    profile, point = result.solution.profile, result.solution.point
    if not profile.batch:  # whose rows may lie on different sides
        result.details["tau"] = point.spread * (profile.span / np.expm1(point.t) - profile.edge)
    return result


def require_complete(sample: Observations) -> None:
    if sample.censored:
        raise UnsupportedError("the method needs a complete sample, with nothing censored")


def height(shares: Array, y: Array, t: Real, shape: Real) -> Real:
    """Komori and Hirose's F for one observation, with the data in units of their span."""
    mean = shares @ y
    return log_k(t) - np.log(shape) - mean - shares @ ((y - mean) / shape) ** 2 / 2


def slope(shares: Array, logged: Logged, shape: Real) -> Real:
    """The slope of `height` in the shape, where the threshold is at its best for that shape.

    It equals (var(y) / shape**2 - 1) / shape, but that form cancels as the shape tends to 0.
    """
    deviation = logged.y - shares @ logged.y
    excess = logged.remainder() + logged.rest * logged.rest / 2  # y - rest
    return (shares @ (deviation * excess) / shape**2 - shares @ logged.rest) / shape


def slope_at_zero(profile: Profile) -> Real:
    """Half the skewness, raised by its rounding error so that neither side misses a root at 0."""
    deviation = profile.data.exact - profile.shares @ profile.data.exact
    squares = deviation * deviation
    return profile.shares @ (squares * deviation) / (profile.shares @ squares) ** 1.5 / 2 + 1e-13


def turns(slopes: Array) -> tuple[Array, Array]:
    """The steps and rows at which a table of slopes, one line a shape, turns downwards."""
    steps, rows = np.nonzero((slopes[:-1] > 0) & (slopes[1:] <= 0))
    return steps, rows


def refine(
    profile: Profile, rows: Array, low: Array, high: Array, solve: Callable[[Array], Real]
) -> Point:
    """The maximum in each step of the walk that holds one.

    `solve` is the procedure's own: for a position between `low` and `high`, it gives a shape and
    the best t for that shape.
    """
    u = profile.columns(profile.data.exact, rows)

    def slope_at(position: Array) -> Real:
        shape, t = solve(at_least(position, NORMAL_LIMIT))
        return slope(profile.shares, Logged.at(u, t), shape)

    at_low, at_high = at_least(slope_at(low), 0.0), at_most(slope_at(high), 0.0)  # but for rounding
    root = roots.false_position(slope_at, low, at_low, high, at_high, 1e-9 * high)
    shape, t = solve(at_least(root, NORMAL_LIMIT))
    y = Logged.at(u, t).y
    value = profile.count * (height(profile.shares, y, t, shape) - LOG_ROOT_TWO_PI)
    return Point(rows, t, value, 0 * t, np.nan * t, profile.shares @ y, shape)
