"""How much the likelihood of each of many fits can gain from a skew on its normal scale.

This is the profile of `mle.threshold_profile`, for either sign of shape, on a coarse grid of t. The
grid goes on until the threshold is far nearer to the extreme observation than any other value is.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lognorm_fit.batch.columns import columns, is_ordinary
from lognorm_fit.batch.coverage import maximum
from lognorm_fit.limits.standard_sample import StandardSample
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.result import Fit

# Shares of the last t. The first stands for the normal limit.
_GRID = np.array([1e-12, 0.02, 0.04, 0.07, 0.11, 0.16, 0.22, 0.3, 0.4, 0.52, 0.66, 0.82, 1])


def rough_ratios(fits: Sequence[Fit], shape: float) -> dict[Fit, float]:
    """Twice the greatest gain in log-likelihood on the grid, for the fits that are ordinary.

    It is infinite where a fit with this fixed shape, of either sign, may gain more beyond the grid.
    """
    if not (fits := list(filter(is_ordinary, fits))):
        return {}
    with np.errstate(all="ignore"):
        values, sides, counts = columns(fits)
        heights = np.array([_profile(k * values, k * sides, counts, shape) for k in (-1, 1)])
        ratios = 2 * (heights - heights[:, :1]).max(axis=(0, 1))
    return dict(zip(fits, ratios.tolist(), strict=True))


def _profile(values: Array, sides: Array, counts: Array, shape: float) -> Array:
    distances = values - np.where(sides <= 0, values, np.inf).min(axis=0)
    u = distances / abs(distances).max(axis=0)
    gap = np.where(u == 0, 1.0, abs(u)).min(axis=0)
    sample, shares = StandardSample.of(u, sides, counts), np.where(sides == 0, counts, 0.0)
    exact, shares = np.where(sides == 0, u, 0.0), shares / sample.count
    mu = sigma = np.full(len(gap), 0.5)
    heights = []
    for t in np.outer(_GRID, shape**2 - np.log(gap)):
        k = np.expm1(t)
        y, limits = (np.log1p(np.maximum(k * x, -1)) / t for x in (exact, sample.limits))
        mean = (shares * y).sum(axis=0)
        logged = replace(
            sample, mean=mean, variance=(shares * (y - mean) ** 2).sum(axis=0), limits=limits
        )
        mu, sigma = maximum(logged, mu, sigma)
        best = logged.standardised(mu, sigma)
        each = np.log(k / t / sigma) - t * mean - (best.variance + best.mean**2) / 2
        heights.append(best.count * each + (best.counts * best.tails[0]).sum(axis=0))
    # At a fixed shape, the likelihood can rise until the edge is shape**2 below the mean of t y.
    heights[-1][(heights[-1] > heights[-2]) & (t * mu < shape**2)] = np.inf
    return np.array(heights)
