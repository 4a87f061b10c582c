"""How a sample was censored, which decides the form of the modified root.

A standard sample starts with the scheme that its limits suggest. `declared` gives it another.
"""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtr

from lognorm_fit.limits.standard_sample import StandardSample
from lognorm_fit.numerics.arrays import Array

# The forms of r* that each scheme uses. Where there are two, the wider limit is taken.
SCHEMES = {
    "type-1": ("type-1",),
    "type-2": ("type-2",),
    "unknown": ("type-1", "type-2"),
    "inferred": ("inferred",),
}


def declared(sample: StandardSample, form: str) -> StandardSample:
    """The sample, already in the scores of its MLE, as one of the forms in SCHEMES sees it."""
    if form == "inferred" or not sample.counts.any():  # without censoring, the forms agree
        return sample
    if form == "type-2":
        return replace(sample, type_two=np.ones_like(sample.type_two))
    (left, left_spared), (right, right_spared) = (_had_limits(sample, side) for side in (-1, 1))
    return replace(
        sample,
        subject=left + right,
        spared=np.where(sample.sides < 0, left_spared, right_spared),
        type_two=sample.counts.sum(axis=0) == 0,
    )


def _had_limits(sample: StandardSample, side: int) -> tuple[Array, Array]:
    """How many had each limit on one side, and the proportion with none that censors a score of 0.

    The number censored at a limit is divided by the fitted probability of lying beyond it. If these
    add up to more than n, they are scaled down to n.
    """
    n = sample.count + sample.counts.sum(axis=0)
    counts, outward = np.where(sample.sides == side, sample.counts, 0.0), side * sample.limits
    with np.errstate(divide="ignore"):
        logs = np.log(counts / n) - log_ndtr(-outward)  # the probability can underflow
    log_unit = logs.max(axis=0, initial=0.0)
    shares = np.exp(logs - log_unit)
    total = np.maximum(shares.sum(axis=0), np.exp(-log_unit))

    # One less the inner limits' shares would cancel when nearly everything is censored.
    inner = np.where(outward < 0, counts, 0.0)
    odds = ndtr(-abs(outward)) / ndtr(abs(outward))
    unscaled = (n - inner.sum(axis=0) - (inner * odds).sum(axis=0)) / n
    scaled = np.where(outward < 0, 0.0, shares).sum(axis=0) / total
    return n * shares / total, np.where(total > np.exp(-log_unit), scaled, unscaled)
