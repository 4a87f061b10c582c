"""The MLE of mu and sigma for many samples that differ in size and in censoring.

The limits of all the samples stand in one long array, as do the intervals, and Newton's method runs
on them together, in the coordinates (a, b) of `likelihood.normal_sample`. The log-likelihood is
concave there, so any root of the score is the maximum. There are no safeguards: a sample that does
not converge, or that could cost a digit, is left for `fit`.
"""

from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from lognorm_fit.likelihood.normal_sample import Intervals
from lognorm_fit.likelihood.transform import Transform
from lognorm_fit.mle.newton import FULL_PRECISION
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.numerics.normal import hazard
from lognorm_fit.sample import Sample

MAX_STEPS = 25
_FAR = 8.0  # a score beyond which the slope of the hazard cancels
_SAFE_SPREADS = 1e-100, 1e100  # whose squares are well within float64


class _Rows(NamedTuple):
    """Observations of one sort. The last axis of each array runs over them."""

    owners: Array  # the number of the sample that each is in
    counts: Array
    values: Array  # for limits, also their sides; for intervals, their starts, ends and widths

    def of(self, samples: Array) -> "_Rows":
        """Those of the samples that are marked."""
        kept = samples[self.owners]
        return self if kept.all() else _Rows(*(part.compress(kept, axis=-1) for part in self))

    def totals(self, size: int, *terms: Array | float) -> Array:
        return np.array([np.bincount(self.owners, self.counts * t, size) for t in terms], float)


def maxima(samples: Sequence[Sample], threshold: float | None) -> tuple[dict[str, Array], Array]:
    """mu and sigma, and where they were found. No threshold means the normal model."""
    size = len(samples)
    origin, count, centre, squares = _exact_moments(samples, threshold)
    limits, intervals = _censored(samples, threshold, origin)
    mean, spread = _start(count, centre, squares, limits, intervals)

    active, found = spread > 0, np.zeros(size, bool)
    for _ in range(MAX_STEPS):
        limits, intervals = limits.of(active), intervals.of(active)
        z, scatter = (centre - mean) / spread, squares / spread / spread
        second = scatter + count * z * z
        sums = np.array([count * z, count - second, count, -count * z, count + second])
        *of_limits, far = _limit_sums(limits, mean, spread)
        by_a, by_b, aa, ab, bb = sums + of_limits + _interval_sums(intervals, mean, spread)
        determinant = aa * bb - ab * ab
        a, b = (bb * by_a - ab * by_b) / determinant, (aa * by_b - ab * by_a) / determinant
        shortening = 0.7 / np.maximum(-b, 0.7)  # sigma must stay positive
        spread = np.where(active, spread / (1 + shortening * b), spread)
        mean = np.where(active, mean + shortening * a * spread, mean)
        step = abs(a) + abs(b)
        found |= active & (step < FULL_PRECISION) & (determinant > 0.01 * aa * bb) & (far == 0)
        if not (active := active & (step >= FULL_PRECISION)).any():
            break
    found &= (abs(mean) < 100 * spread) & (_SAFE_SPREADS[0] < spread) & (spread < _SAFE_SPREADS[1])
    return Transform.at(origin, 1.0, threshold).to_model(mean, spread), found


def _gathered(samples: Sequence[Sample], sort: str) -> _Rows:
    values = list(map(attrgetter(sort), samples))
    lengths = np.fromiter(map(len, values), np.intp, len(values))
    if not lengths.any():
        return _Rows(lengths[:0], np.empty(0), values[0].T)
    counts = np.concatenate(list(map(attrgetter(f"{sort}_counts"), samples)))
    return _Rows(np.repeat(np.arange(len(values)), lengths), counts, np.concatenate(values).T)


def _exact_moments(samples: Sequence[Sample], threshold: float | None) -> Array:
    """Of each sample's exact values: the least, the count, the mean from there, the squares."""
    found = np.zeros((4, len(samples)))
    found[0] = np.nan
    lengths = np.array([len(sample.exact) for sample in samples])
    if not (present := lengths > 0).any():
        return found
    values = np.concatenate([sample.exact for sample in samples])
    counts = np.concatenate([sample.exact_counts for sample in samples])
    lengths = lengths[present]
    starts = np.cumsum(lengths) - lengths
    origin = np.minimum.reduceat(values, starts)
    y = values - (repeated := origin.repeat(lengths))
    if threshold is not None:
        y = np.log1p(y / (repeated - threshold))
    count = np.add.reduceat(counts, starts)
    mean = np.add.reduceat(counts * y, starts) / count
    y -= mean.repeat(lengths)
    found[:, present] = origin, count, mean, np.add.reduceat(counts * y * y, starts)
    return found


def _censored(
    samples: Sequence[Sample], threshold: float | None, origin: Array
) -> tuple[_Rows, _Rows]:
    """The limits and the intervals, measured from the `origin`, which is completed here.

    It is left as NaN for a sample that has only limits, or that lies outside the support.
    """
    left, right, intervals = (_gathered(samples, sort) for sort in ("left", "right", "interval"))
    owners, counts, ends = map(np.concatenate, zip(left, right, strict=True))
    sides = np.repeat([-1.0, 1.0], [len(left.owners), len(right.owners)])
    lacking = intervals.of(np.isnan(origin))
    origin[lacking.owners] = lacking.values[1]
    if threshold is not None:
        origin[origin <= threshold] = np.nan
        origin[owners[ends <= threshold]] = np.nan
        origin[intervals.owners[intervals.values[1] <= threshold]] = np.nan

    def y(values: Array, whose: Array) -> Array:
        return np.asarray(Transform.at(origin[whose], 1.0, threshold)(values))

    starts, widths = intervals.values[0], np.diff(intervals.values, axis=0)
    if threshold is not None:
        widths = np.log1p(widths / np.maximum(starts - threshold, 0.0))
    return (
        _Rows(owners, counts, np.array([y(ends, owners), sides])),
        intervals._replace(values=np.vstack([y(intervals.values, intervals.owners), widths])),
    )


def _start(
    count: Array, centre: Array, squares: Array, limits: _Rows, intervals: _Rows
) -> tuple[Array, Array]:
    """The moments with each limit, and each finite end of an interval, taken as a value."""
    starts, ends, _ = intervals.values
    sums = np.array([count, count * centre, squares + count * centre * centre])
    for rows, y in (
        (limits, limits.values[0]),
        (intervals, ends),
        (intervals, np.where(starts > -np.inf, starts, ends)),
    ):
        sums += rows.totals(len(count), 1.0, y, y * y)
    mean = sums[1] / sums[0]
    return mean, np.sqrt(sums[2] / sums[0] - mean * mean)


def _limit_sums(rows: _Rows, mean: Array, spread: Array) -> Array:
    """The score and the information, and then the number of limits that are too far out."""
    limits, sides = rows.values
    outward = sides * (limits - mean[rows.owners]) / spread[rows.owners]
    h = hazard(outward)
    slope = h * (h - outward)
    cross = outward * slope
    terms = sides * h, -outward * h, slope, -sides * cross, outward * cross, outward > _FAR
    return rows.totals(len(mean), *terms)


def _interval_sums(rows: _Rows, mean: Array, spread: Array) -> Array | float:
    if not len(rows.owners):
        return 0.0
    starts, ends, widths = rows.values
    intervals = Intervals(starts, ends, widths, rows.counts)
    z, _, p = intervals.at(mean[rows.owners], spread[rows.owners])
    cross = z * p.zz + p.zw
    terms = -p.z, z * p.z + p.w, -p.zz, cross, p.w - p.ww - z * (cross + p.zw)
    return rows.totals(len(mean), *terms)
