"""Fitted samples side by side, a column each."""

from collections.abc import Sequence

import numpy as np

from lognorm_fit.limits.quantities import is_two_parameter_fit
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.result import Fit

LARGEST = 200  # every column is as long as the longest, so a larger sample is better left alone


def is_ordinary(fit: Fit) -> bool:
    """Whether it is the MLE of mu and sigma for a small sample of exact values and limits."""
    sample = fit.sample
    if not (fit.method == "mle" and is_two_parameter_fit(fit.model, fit.fixed)):
        return False
    if fit.threshold is not None and (sample.right <= fit.threshold).any():
        return False
    return len(sample.exact) > 0 and not len(sample.interval) and sample.n <= LARGEST


def columns(fits: Sequence[Fit]) -> Array:
    """Values in standard scores, sides and counts. A short column ends in counts of 0."""
    table = np.zeros((3, max(fit.sample.entries for fit in fits), len(fits)))
    for fit, (values, sides, counts) in zip(fits, table.transpose(2, 0, 1), strict=True):
        sample, solution = fit.sample, fit.estimate.solution
        z = (solution.transform(sample.points()) - solution.mean) / solution.spread
        values[: len(z)], values[len(z) :] = z, z[0]
        sides[len(sample.exact) : len(z)] = [-1] * len(sample.left) + [1] * len(sample.right)
        counts[: len(z)] = [*sample.exact_counts, *sample.left_counts, *sample.right_counts]
    return table
