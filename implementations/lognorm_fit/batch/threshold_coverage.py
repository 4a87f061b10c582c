"""Whether the profile limits of many `lognormal3` fits hold a value, where that is plain to see.

The likelihood region is a stack of slices, one for each threshold, and each slice is the region of
a two-parameter fit. A limit holds a value if it does so in any slice. It does not if the slices
that were tried reach both ends of the region, and the value is well beyond all of them. Other
samples are left undecided, and need the limit itself.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, ndtri

from lognorm_fit.batch.coverage import Coverage
from lognorm_fit.errors import UnsupportedError
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.result import Fit

_CENTRE = 16
_STEPS = np.sinh(np.arange(-_CENTRE, _CENTRE + 1) / 7)  # in standard errors of t
_NEARLY_NORMAL, _NEARLY_SPIKE = 1e-4, 20.0  # values of t = ln(1 + span / distance)
_WELL_BEYOND = 0.25  # in the signed root of a slice


class ThresholdCoverage:
    """`rows` and `sides` are as for `Coverage`, and `fits` holds the MLE of each row."""

    def __init__(self, rows: Array, sides: Array, fits: Sequence[Fit]) -> None:
        edge, span = rows.min(axis=1), np.ptp(rows, axis=1)
        if (np.where(sides <= 0, rows, np.inf).min(axis=1) > edge).any():
            raise UnsupportedError("a right limit lies below the smallest observation")
        distance = edge - np.array([each.parameters["threshold"] for each in fits])
        error = np.array([(each.standard_errors or {})["threshold"] for each in fits])
        t = np.log1p(span / distance) + np.outer(
            _STEPS, error * span / distance / (distance + span)
        )
        t = np.clip(t, _NEARLY_NORMAL, _NEARLY_SPIKE)
        self._thresholds = edge - span / np.expm1(t)
        self._slices = [Coverage(rows - c[:, None], sides, "lognormal") for c in self._thresholds]
        heights = np.array(
            [
                _loglik(np.log(rows - c[:, None]), sides, fitted)
                for c, fitted in zip(self._thresholds, self._slices, strict=True)
            ]
        )
        self._drops = heights[_CENTRE] - heights
        self._reaches_normal = t[0] == _NEARLY_NORMAL
        self._roots: dict[tuple[object, ...], Array] = {}

    def holds(
        self, quantity: str, value: float, side: str, level: float, **argument: float
    ) -> Array:
        """1 where the one-sided limit holds the value, 0 where it does not, and otherwise NaN."""
        margins = ndtri(level) ** 2 / 2 - self._drops
        inside, is_whole = self._region(margins)
        sign = 1 if side == "upper" else -1
        if quantity == "threshold":
            return np.where((inside & (sign * (self._thresholds - value) >= 0)).any(0), 1.0, np.nan)
        key = quantity, value, *argument.items()
        if key not in self._roots:
            self._roots[key] = self._signed_roots(quantity, value, argument)
        excess = sign * self._roots[key] + np.sqrt(2 * np.maximum(margins, 0.0))
        best = np.where(inside, excess, -np.inf).max(axis=0)
        # The region ends somewhere before the first slice outside it, so that slice counts too.
        nearby = inside | np.roll(inside, 1, axis=0) | np.roll(inside, -1, axis=0)
        misses = is_whole & (np.where(nearby, excess, -np.inf).max(axis=0) < -_WELL_BEYOND)
        return np.select([best >= 0, misses], [1.0, 0.0], np.nan)

    def _region(self, margins: Array) -> tuple[Array, Array]:
        """The slices that are surely in the region, and the samples for which they span it."""
        halves, closed = [], []
        for outward in margins[_CENTRE::-1], margins[_CENTRE:]:
            falling = np.logical_and.accumulate(np.diff(outward, axis=0, prepend=np.inf) <= 0)
            halves.append(falling & (outward >= 0))
            closed.append((falling & (outward < 0)).any(axis=0))
        inside = np.vstack([halves[0][::-1], halves[1][1:]])
        return inside, (closed[0] | (self._reaches_normal & inside[0])) & closed[1]

    def _signed_roots(self, quantity: str, value: float, argument: dict[str, float]) -> Array:
        roots = []
        for threshold, fitted in zip(self._thresholds, self._slices, strict=True):
            own = value - threshold if quantity in ("mean", "quantile") else value
            is_possible = (own > 0) | (quantity == "mu")
            test = fitted.test(quantity, np.where(is_possible, own, 1.0), **argument)
            roots.append(np.where(is_possible, test.top.root, np.inf))
        return np.array(roots)


def _loglik(y: Array, sides: Array, fitted: Coverage) -> Array:
    """But for a constant."""
    mu, sigma = fitted.mu[:, None], fitted.sigma[:, None]
    z, censored = (y - mu) / sigma, sides != 0
    terms = -z * z / 2 - np.log(sigma) - y
    terms[censored] = log_ndtr(-(sides * z)[censored])
    return np.asarray(terms.sum(axis=1))
