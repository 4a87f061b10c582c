"""Rank regression: a least-squares line through a normal probability plot."""

from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtri

from lognorm_fit.errors import UnsupportedError
from lognorm_fit.estimators.order_statistics import Ranked, normal_scores, sorted_values
from lognorm_fit.numerics.arrays import Array, choose
from lognorm_fit.numerics.inputs import number
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations

RESPONSES = ("values", "scores")
# The order of observations that tie
_UNSEEN, _EXACT, _WITHDRAWN = range(3)


def rank_regression(
    sample: Observations,
    model: str,
    fixed: dict[str, float],
    positions: Any = 0.375,
    regress: str = "values",
) -> Estimate:
    """`positions` is the a of (i - a) / (n + 1 - 2a), or "median". `regress` is the response."""
    if not (isinstance(regress, str) and regress in RESPONSES):
        raise ValueError(f"unknown regress {regress!r}: choose from {', '.join(RESPONSES)}")
    a = _constant(positions)
    if sample.exact.ndim > 1:  # a batch is censored only at its ends
        ranked = Ranked.of(sample, model, type_one=True)
        below, above = ranked.ranks.astype(float), ranked.n + 1.0 - ranked.ranks
    else:
        values = sorted_values(sample)
        below, above = adjusted_ranks(sample, 0.0 if model == "lognormal" else -np.inf)
        ranked = Ranked.at(sample, model, values, below, values[0], values[-1])
    scores = _median_scores(below, above) if a is None else normal_scores(below - a, above - a)
    return line(ranked, scores, regress)


def line(ranked: Ranked, scores: Array, regress: str) -> Estimate:
    """The least-squares line y = mu + sigma * score, with the values or the scores as response."""
    mean = ranked.y.mean(axis=0)
    deviation, centred = ranked.y - mean, scores - scores.mean()
    squares, products = (deviation * deviation).sum(axis=0), centred @ deviation
    slope = squares / products if regress == "scores" else products / (centred @ centred)
    spread = choose(squares > 0, slope, 0.0)
    return ranked.estimate(mean - spread * scores.mean(), spread)


def adjusted_ranks(sample: Observations, floor: float) -> tuple[Array, Array]:
    """Of each exact value in order: its rank i, and n + 1 - i.

    An interval that starts at or below `floor` is a left limit.
    """
    starts, ends = sample.interval.T
    groups = [
        (sample.exact, sample.exact, sample.exact_counts),
        (np.full(len(sample.left), -np.inf), sample.left, sample.left_counts),
        (sample.right, np.full(len(sample.right), np.inf), sample.right_counts),
        (np.where(starts > floor, starts, -np.inf), ends, sample.interval_counts),
    ]
    low, high, counts = np.concatenate(groups, axis=1)
    if ranks := _johnson(low, high, counts):
        return ranks
    if mirrored := _johnson(-high, -low, counts):
        return mirrored[1][::-1], mirrored[0][::-1]
    raise UnsupportedError(
        "rank-regression cannot order this sample: a value or limit lies inside an interval, or "
        "left and right limits both overlap the other observations. Use the method mle"
    )


def _johnson(low: Array, high: Array, counts: Array) -> tuple[Array, Array] | None:
    """Johnson's ranks of the exact values, or None if some failure's place among them is unknown.

    The ranks rise by equal steps, and each withdrawal lengthens the later steps.
    """
    kinds = np.select([low == high, high == np.inf], [_EXACT, _WITHDRAWN], _UNSEEN)
    unseen, known = kinds == _UNSEEN, np.sort(low[kinds != _UNSEEN])
    if (known.searchsorted(low[unseen], "right") < known.searchsorted(high[unseen], "left")).any():
        return None
    order = np.lexsort((kinds, np.where(unseen, high, low)))
    kinds, counts = kinds[order], counts[order]
    later = np.cumsum(counts[::-1])[::-1] - counts
    steps = np.cumprod(np.where(kinds == _WITHDRAWN, (later + counts + 1) / (later + 1), 1.0))
    rises = np.where(kinds == _WITHDRAWN, 0.0, steps * counts)
    before = np.concatenate([[0.0], np.cumsum(rises)[:-1]])

    rows = np.repeat(np.flatnonzero(kinds == _EXACT), counts[kinds == _EXACT].astype(np.int64))
    among_ties = np.arange(1, len(rows) + 1) - rows.searchsorted(rows)
    return (
        before[rows] + steps[rows] * among_ties,
        steps[rows] * (later[rows] + counts[rows] - among_ties + 1),
    )


def _constant(positions: Any) -> float | None:
    """None for median ranks."""
    if isinstance(positions, str) and positions == "median":
        return None
    if isinstance(positions, str) or not 0 <= (a := number(positions, "positions")) < 1:
        raise ValueError(f'positions {positions!r} is not "median", or at least 0 and below 1')
    return a


def _median_scores(below: Array, above: Array) -> Array:
    """The normal scores of the medians of beta distributions, taken from the nearer tail."""
    nearer = betaincinv(np.minimum(below, above), np.maximum(below, above), 0.5)
    return np.asarray(np.sign(above - below) * ndtri(nearer))
