"""Why a sample has no maximum-likelihood estimate.

Each function gives a verdict: OK, or the code of a Reason. For a batch it is an array of them.
`edge` and `top` are the least upper end and the greatest lower end of the observations.
"""

import numpy as np
from scipy.special import ndtri

from lognorm_fit.errors import CODE, OK, Reason
from lognorm_fit.likelihood.normal_sample import NormalSample, Tail
from lognorm_fit.mle.threshold_profile import Point, Profile, is_unbounded
from lognorm_fit.mle.threshold_search import scan
from lognorm_fit.numerics.arrays import Real, anywhere, choose
from lognorm_fit.sample import Observations


def before_search(sample: Observations, fixed: dict[str, float]) -> Real:
    """What can be said of a three-parameter model without looking at its profile."""
    edge, top = sample.core()
    if not len(sample.exact) and (edge == np.inf or top == -np.inf):
        return CODE[Reason.ONE_SIDED]
    verdict = OK
    if "sigma" not in fixed and "scale" not in fixed:
        # If one point satisfies every observation, the best fit collapses onto it.
        point = fixed.get("location", edge)
        verdict = choose((top <= point) & (point <= edge), CODE[Reason.SIGMA_ZERO], OK)
    if not len(sample.exact) and verdict == OK and len(np.unique(sample.points())) < 3 - len(fixed):
        return CODE[Reason.NOT_IDENTIFIED]
    if set(fixed) == {"scale"} and not len(sample.exact):
        sides = sample, sample.mirrored()
        if any(_has_a_plateau(side, fixed["scale"]) for side in sides):
            return CODE[Reason.NOT_IDENTIFIED]
    return verdict


def _has_a_plateau(sample: Observations, scale: float) -> bool:
    """Whether the sample is one interval and the tail above it, and many shapes fit both exactly.

    They do if the threshold can lie inside the interval. It is nearest to the interval's end, at
    e times the scale times the end's normal score, when the shape is one over that score.
    """
    if len(sample.left) or len(sample.interval) != 1 or len(sample.right) != 1:
        return False
    score = ndtri(sample.interval_counts[0] / sample.n)
    return bool(
        sample.right[0] == sample.interval[0, 1] and np.e * scale * score < sample.widths[0]
    )


def after_search(profiles: list[Profile], model: str, missing: Real) -> Real:
    """Where the likelihood rises to, for the samples whose interior maximum is `missing`."""
    profile = profiles[0]
    if not profile.count:
        points = Point.joined([side.at(scan(side).t) for side in profiles])
        highest = points.take(np.nanargmax(points.value))
        if is_unbounded(highest.t, highest.spread):
            return CODE[Reason.SIGMA_INFINITE]
        if np.isnan(highest.slope):
            return CODE[Reason.NOT_IDENTIFIED]
    if model == "extended":
        return CODE[Reason.EITHER_END]
    farthest = 1e-12 if profile.known.reaches_normal_limit else scan(profile).t[0]
    rows, falls = np.flatnonzero(missing), np.zeros(np.size(missing), bool)
    falls[rows] = profile.at(np.full(len(rows), farthest), rows).slope < 0
    return choose(falls[profile.rows], CODE[Reason.NORMAL_LIMIT], CODE[Reason.SPIKE])


def sigma_is_infinite(normal: NormalSample, mean: float | None) -> bool:
    """Whether a sample with no exact values is fitted best as sigma tends to infinity.

    A bounded interval rules that out. With one-sided limits only, the log-likelihood is concave in
    1 / sigma, so its slope at 0 decides. That slope is the mean of the left limits less the mean of
    the right limits or, if the `mean` is known, the like difference of their summed deviations.
    """
    groups = list(normal.tails)
    if normal.intervals:
        if anywhere(normal.intervals.starts > -np.inf):
            return False
        groups.append(Tail(-1.0, normal.intervals.ends, normal.intervals.counts))
    table = np.vstack([np.column_stack(np.broadcast_arrays(*group)) for group in groups])
    sides, limits, counts = table[table[:, 1] > -np.inf].T
    if mean is None:
        counts = counts / np.where(sides > 0, counts @ (sides > 0), counts @ (sides < 0))
    slopes = -sides * (limits - (mean or 0.0))
    return bool(counts @ slopes <= 1e-15 * counts @ abs(slopes))
