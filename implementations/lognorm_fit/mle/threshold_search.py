"""Finds every turning point of the threshold's profile, however shallow.

1. `scan` takes the profile's slope and curvature on a grid of t.
2. `brackets` halves each cell of the grid until the cubic that matches the slope and curvature at
   its ends either stays well clear of zero or is plainly monotone, so that no pair of roots can
   hide in it. It keeps the cells in which the slope changes sign.
3. `refine` finds the slope's root in each of those cells by Newton's method.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import log_ndtr

from lognorm_fit.likelihood.threshold_derivatives import NORMAL_LIMIT, Holding, log_k
from lognorm_fit.mle.newton import Free, maximise
from lognorm_fit.mle.threshold_profile import Point, Profile, height
from lognorm_fit.numerics import roots
from lognorm_fit.numerics.arrays import Array, Real, anywhere, at_most, choose

STEP = 0.5  # each observation bends the slope over a width of about 4 in t
GROWTH = 1.5  # of the steps, where the profile is plain enough for them to grow
ACROSS = -0.1  # the grid starts past the normal limit, so that a root at 0 is inside it
MAX_HALVINGS = 40


def maxima(profile: Profile) -> Point:
    """All the local maxima of the profile, as arrays."""
    return refine(profile, *brackets(profile, scan(profile.outline())))


def scan(profile: Profile) -> Point:
    """Rough points of the profile, with each sample's together and in the order of t."""
    # Steps are even until the threshold is well nearer to the edge than any other value is.
    even_steps = np.ceil((3 - np.log(profile.gap)) / STEP)
    if profile.batch:
        parts = []
        for steps in np.unique(even_steps):
            rows, t = np.flatnonzero(even_steps == steps), _grid(profile, int(steps))
            parts.append((np.tile(t, len(rows)), np.repeat(rows, len(t))))
        t, rows = map(np.concatenate, zip(*parts, strict=True))
        return profile.at(t, rows, rough=True)
    points = profile.at(_grid(profile, int(even_steps)), rough=True)
    if profile.sample.censored and len(extra := _near_kinks(profile, points)):
        points = Point.joined([points, profile.at(extra, rough=True)])
        return points.take(np.unique(points.t, return_index=True)[1])
    return points


def _grid(profile: Profile, even_steps: int) -> Array:
    """Even steps of t, and then growing ones until no maximum can lie farther on."""
    # Within ln(n) more, the smallest value outweighs the rest. A complete sample's last maximum
    # then lies within both n / 2 and ln(gap)**2 / 2. Otherwise it lies near sigma**2.
    n, log_gap = profile.count, 3 - even_steps * STEP
    beyond = math.log(n) + min(n, log_gap**2) / 2 + 2 if profile.has_closed_form else 1e4
    if profile.free is Free.TIED and not n:  # sigma then grows as exp(t), and would overflow
        beyond = 100
    beyond = max(beyond, 4 * profile.known.sigma_at(profile.edge) ** 2)
    t = _steps(even_steps, math.ceil(math.log(beyond / STEP + 1, GROWTH)))
    if profile.known.reaches_normal_limit:
        return t
    shrinking_steps = math.ceil(math.log(t[1] / _least_t(profile), GROWTH))
    return np.concatenate([t[1] / GROWTH ** np.arange(shrinking_steps, 0, -1), t[1:]])


@lru_cache(maxsize=256)
def _steps(even: int, growing: int) -> Array:
    k = np.arange(even + growing + 1)
    return np.asarray(ACROSS + STEP * (k + GROWTH ** np.maximum(k - even, 0) - 1))


def _least_t(profile: Profile) -> float:
    """With mu or sigma known, a t below every maximum."""
    least = min(profile.known.sigma or 1, 1) * (1e-3 if profile.count else 1e-9)
    # An exact value or an interval takes the profile down to -inf as t tends to 0.
    if profile.count or len(profile.data.interval):
        everyone = np.ones(np.size(profile.rows))
        while anywhere(profile.at(least * everyone, profile.rows, rough=True).slope < 0):
            least /= 1000
            if least < NORMAL_LIMIT:
                raise ArithmeticError("the threshold is too far below the data for float64")
    return least


def _near_kinks(profile: Profile, coarse: Point) -> Array:
    """More values of t, where the threshold is about to pass a right limit or an interval's start.

    Each adds a lognormal density to the slope: a bump, which a large sigma makes very narrow.
    """
    data = profile.data
    u = np.concatenate([data.right, data.interval[:, 0]])
    if not anywhere(passed := u < 0):
        return np.empty(0)
    counts = np.concatenate([data.right_counts, data.interval_counts])[passed, None]
    k_at_kink = -1 / u[passed, None]
    y = -np.arange(0.5, 34, 0.5)  # of the limit, which falls to -inf as the threshold nears it
    t = np.log1p(-k_at_kink * np.expm1(y))
    mean, spread, slope = (
        np.interp(t, coarse.t, field) for field in (coarse.mean, coarse.spread, coarse.slope)
    )
    z = (y - mean) / spread
    bump = counts * np.exp(-y - z * z / 2 - log_ndtr(-mean / spread)) / spread
    matters = bump > 0.1 * abs(np.nan_to_num(slope)) + 1e-6
    at_kink = np.log1p(k_at_kink[matters.any(axis=1), 0])
    # Rounding may leave that just short of the kink, and the slope turns only once it is passed.
    return np.concatenate([t[matters], at_kink, at_kink * (1 + 4e-15)])


def brackets(profile: Profile, points: Point, sign: int = 1) -> tuple[Point, Point]:
    """The left and right ends of cells that hold one maximum each or, for sign -1, one minimum."""
    left, right = points.take(slice(None, -1)), points.take(slice(1, None))
    most_cells, lefts, rights = 8 * len(left.t) + 1000, [], []
    for halvings in range(MAX_HALVINGS + 1):
        is_cell = left.row == right.row
        turns = is_cell & (sign * left.slope > 0) & (sign * right.slope <= 0)
        doubtful = is_cell & _may_hide_roots(left, right) & (halvings < MAX_HALVINGS)
        (found,) = (turns & ~doubtful).nonzero()
        lefts.append(left.take(found))
        rights.append(right.take(found))
        if not anywhere(doubtful):
            break
        left, right = left.take(doubtful), right.take(doubtful)
        if len(left.t) > most_cells:
            raise ArithmeticError("the profile likelihood is too flat for float64")
        middle = profile.at((left.t + right.t) / 2, left.row)
        left, right = Point.joined([left, middle]), Point.joined([middle, right])
    return Point.joined(lefts), Point.joined(rights)


def _may_hide_roots(left: Point, right: Point) -> Array:
    width, rise = right.t - left.t, right.slope - left.slope
    # The cubic departs from the chord by at most bend / 4, and its gradient by at most bend.
    bend = np.maximum(abs(width * left.curvature - rise), abs(width * right.curvature - rise))
    clearance = abs(left.slope + right.slope) - abs(rise)  # twice the lesser slope, if of one sign
    return np.asarray((2 * bend > np.maximum(clearance, abs(rise))) & (width > 1e-13 * right.t))


def refine(profile: Profile, left: Point, right: Point) -> Point:
    """The root of the slope in each cell, to full precision."""
    if len(left.t) == 1:  # floats are quicker than arrays of one
        return Point(*[np.array([x]) for x in _root(profile, left.take(0), right.take(0))])
    return _root(profile, left, right) if len(left.t) else left


def _root(profile: Profile, left: Point, right: Point) -> Point:
    # Start from the cubic that gives t as a function of the slope.
    width, rise = right.t - left.t, right.slope - left.slope
    share = -left.slope / rise
    bend = (1 - share) * (rise / left.curvature - width) - share * (rise / right.curvature - width)
    start = left.t + share * (width + (1 - share) * bend)
    start = choose((left.t < start) & (start <= right.t), start, left.t + width / 2)
    last = right.replaced(share < 0.5, left)

    def step_at(t: Real) -> tuple[Real, Real]:
        nonlocal last
        last = profile.at(t, last.row, near=last)
        return last.slope * rise < 0, -last.slope / last.curvature

    t = roots.newton(step_at, left.t, right.t, start, 2e-8 * at_most(width, STEP))
    t = choose(abs(t) < NORMAL_LIMIT, np.float64(NORMAL_LIMIT), t)
    # The last step is too short to change the height, but the mean and spread follow it.
    mean, spread, _ = profile.best_fit(profile.logged(t, last.row).normal, t, last.row, last)
    root = last._replace(t=t, mean=mean, spread=spread)
    if profile.known.mu is not None and anywhere(abs(spread) < 0.1):
        return _root_with_narrow_sample(profile, root)
    return root


def _root_with_narrow_sample(profile: Profile, root: Point) -> Point:
    """The last digits of a maximum when mu is known and sigma is small.

    The mean of y is then a difference of logarithms, which no float t can place finely enough
    within so narrow a sample. So Newton's method goes on in c, with the mean carried as a number of
    its own: a step in c adds the same amount to the mean.
    """
    slight = 1e-9  # a step whose square is negligible
    t, mean, spread = root.t, root.mean, root.spread
    # If the mean has missed the sample altogether, its free estimate is the better start.
    free = Free.of(True, profile.known.sigma is None)
    free_mean, _, failed = maximise(profile.logged(t, root.row).normal, mean, spread, free)
    missed = choose(failed, False, (abs(free_mean - mean) < slight) & (abs(spread) < 100 * slight))
    t = t - choose(missed, free_mean - mean, 0.0) * np.expm1(-t)
    mean, step = choose(missed, free_mean, mean), 0.0
    for _ in range(4):
        t, mean = t - step * np.expm1(-t), mean + step
        logged = profile.logged(t, root.row)
        spread = maximise(logged.normal, mean, spread, profile.free)[1]
        at = logged.normal.derivatives(mean, spread)
        first, second = profile.derivatives(logged, at, Holding.MU_SIGMA, mean, spread, None)
        step = choose(abs(first) < slight * abs(second), -first / second, 0.0)
    return root._replace(t=t, value=height(at, logged.normal, t), mean=mean, spread=spread)


def beside_kink(profile: Profile, found: Point) -> tuple[Profile, Point]:
    """The same maximum, measured from a limit that the threshold all but touches, if any does.

    Measured from the smallest observation, their distance apart would have lost its digits.
    """
    sample = profile.sample
    if not (sample.censored and found.t > 0):
        return profile, found
    kinks = np.concatenate([sample.right, sample.interval[:, 0]])
    distance = profile.span * np.exp(-log_k(found.t))
    above = (kinks - profile.edge) / distance + 1  # the threshold, in units of the distance
    if not anywhere(close := (above > -1e-12) & (above < 0.05)):
        return profile, found
    closer = Profile(sample, profile.known, profile.side, below=kinks[close].min())
    nearest = above[close].min()
    bracket = np.array([nearest * 1.01 + 1e-12, max(nearest * 0.99 - 1e-12, 1e-250)])
    low, high = np.log1p(closer.span / distance / bracket).clip(max=700)
    points = closer.at(np.linspace(low, high, math.ceil((high - low) / STEP) + 1))
    peaks = refine(closer, *brackets(closer, points))
    if len(peaks.t):
        return closer, peaks.take(peaks.value.argmax())
    # It is nearer still. If the profile has levelled off, no digit would change.
    if len(level := _levelled(points)):
        return closer, points.take(level[-1])
    points = closer.at(high * GROWTH ** np.arange(1.0, 9.0))  # a wide sigma levels off later
    if len(level := _levelled(points)):
        return closer, points.take(level[0])
    # Only its height is within reach, which is enough unless it is the highest.
    return closer, closer.at(np.float64(1e6))._replace(mean=np.nan, spread=np.nan)


def _levelled(points: Point) -> Array:
    return np.flatnonzero((points.slope > 0) & (points.slope < 1e-20))
