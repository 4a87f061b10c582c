"""Finds the designs of the study that lie around a user's sample.

One of them must be at least as hard as the sample in every respect: no more values observed, no
less censoring, on the same side and by the same scheme. Coverage need not improve steadily with
size, so the nearest easier designs are taken too.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.benchmark.simulation.names import TYPE_1, TYPE_2
from lognorm_audit.benchmark.simulation.settings import GRID, PATTERNS, Setting
from lognorm_fit import Fit

FINE_ROUNDING = 0.05  # in sigmas; it adds 0.02% to the variance, and counts as none
_LARGEST_ROUNDED = max(setting.observed for setting in GRID if setting.rounding)
_EITHER = _AT_MOST, _AT_LEAST = -1, 1


class Traits(NamedTuple):
    """A sample, in the terms of a `Setting`. They are coarse, so that groups share look-ups."""

    observed: int  # exact values and intervals
    left: int
    right: int
    rounding: float
    grouping: float
    known: str
    shape: float  # sigma if the threshold is free, and otherwise 0
    has_wide_sigma: bool  # above 1

    @property
    def has_threshold(self) -> bool:
        return bool(self.shape)

    @property
    def n(self) -> int:
        return self.observed + self.left + self.right

    @property
    def censored(self) -> float:
        return 100 * (self.left + self.right) / self.n


def traits_of(fit: Fit) -> Traits:
    """For the MLE of a model that has a mu and a sigma."""
    sample, sigma, threshold = fit.sample, fit.parameters["sigma"], fit.threshold

    def in_sigmas(values: Array) -> Array:
        return (values if threshold is None else np.log(values - threshold)) / sigma

    floor = -math.inf if threshold is None else threshold
    is_bounded = sample.interval[:, 0] > floor  # or else it is a nondetect
    counts = sample.interval_counts[is_bounded]
    widths = np.diff(in_sigmas(sample.interval[is_bounded])).ravel()
    observed = int(sample.exact_counts.sum() + counts.sum())
    return Traits(
        observed,
        left=int(sample.left_counts.sum() + sample.interval_counts[~is_bounded].sum()),
        right=int(sample.right_counts[sample.right > floor].sum()),
        rounding=float(np.ceil(20 * _rounding(in_sigmas(sample.exact), sample.exact_counts))) / 20,
        grouping=math.ceil(10 * math.sqrt(counts @ widths**2 / max(observed, 1))) / 10,
        known=" ".join(name for name in fit.fixed if name != "threshold"),
        shape=sigma if fit.model == "lognormal3" and "threshold" not in fit.fixed else 0.0,
        has_wide_sigma=sigma > 1,
    )


def _rounding(values: Array, counts: Array) -> float:
    """The root mean square step: a repeated value was rounded to the gap to its neighbour."""
    distinct, which = np.unique(values, return_inverse=True)
    if len(distinct) < 2:
        return math.inf if counts.sum() > 1 else 0.0
    if len(distinct) == counts.sum():
        return 0.0
    gaps = np.pad(np.diff(distinct), 1, mode="edge")
    repeats = np.bincount(which, counts) - 1
    step = math.sqrt(repeats @ np.minimum(gaps[:-1], gaps[1:]) ** 2 / counts.sum())
    # The bias grows as the square of the step, and the standard error falls as the root of n.
    return float(step * max(counts.sum() / _LARGEST_ROUNDED, 1) ** 0.25)


@lru_cache(maxsize=1024)
def bracket(traits: Traits, scheme: str) -> list[Setting]:
    """Empty if the study has nothing as hard as the sample."""
    same_model = [
        each
        for each in GRID
        if (each.known, each.has_threshold) == (traits.known, traits.has_threshold)
    ]
    unrounded = [each for each in same_model if not (each.rounding or each.grouping)]
    # Other models were studied under one scheme a side, which on the right is the harder one.
    if scheme in (TYPE_1, TYPE_2) and not (traits.known or traits.has_threshold):
        unrounded = [each for each in unrounded if _scheme_fits(each, scheme)]
    parts = [_around(unrounded, traits)]
    if traits.grouping:
        coarser = [each for each in same_model if each.grouping >= traits.grouping]
        parts.append(_around(coarser, traits))
    if traits.rounding > FINE_ROUNDING:
        coarser = [each for each in same_model if each.rounding >= traits.rounding]
        parts.append(_around(coarser, traits, most_censored=50))  # the rest is in the first part
    return list(dict.fromkeys(each for part in parts for each in part)) if all(parts) else []


def _scheme_fits(setting: Setting, scheme: str) -> bool:
    return not setting.censored or PATTERNS[setting.pattern].scheme == scheme


def _around(settings: list[Setting], traits: Traits, most_censored: float = 100) -> list[Setting]:
    """A sample that is censored on both sides is judged as if all of that were on either side."""
    sides = [side for side in ("left", "right") if getattr(traits, side)]
    censored, found = min(traits.censored, most_censored), []
    for side in [*sides, "both"] if len(sides) == 2 else sides or [""]:
        on_side = [each for each in settings if PATTERNS[each.pattern].side in (side, "")]
        for size, share, skew in product(
            _EITHER, _EITHER, _EITHER if traits.has_threshold else [0]
        ):
            bounds: list[_Bound] = [
                _Bound(lambda each: each.observed, size, traits.observed),
                _Bound(lambda each: each.rounding + each.grouping, _AT_LEAST, 0),
                _Bound(lambda each: each.censored, share, censored),
            ]
            if traits.has_threshold:
                bounds.append(_Bound(lambda each: each.sigma, skew, traits.shape))
            corner = _nearest(on_side, bounds)
            if not corner and (size, share) == (_AT_MOST, _AT_LEAST) and side != "both":
                return []
            found += corner
    return found


class _Bound(NamedTuple):
    measure: Callable[[Setting], float]
    direction: int
    value: float

    def margin(self, setting: Setting) -> float:
        return self.direction * (self.measure(setting) - self.value)


def _nearest(settings: list[Setting], bounds: Sequence[_Bound]) -> list[Setting]:
    """Of those within every bound, all that are nearest to the first, then to the second, ..."""
    for bound in bounds:
        settings = [each for each in settings if bound.margin(each) >= 0]
    for bound in bounds:
        least = min(map(bound.margin, settings), default=None)
        settings = [each for each in settings if bound.margin(each) == least]
    return settings
