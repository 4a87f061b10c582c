"""A censored normal sample in the standard scores of its own MLE, and its likelihood near there.

A point (a, t) is the distribution under which a score z becomes beta z - a, with beta = exp(t).
Derivatives are in a and beta. The MLE is (0, 0), and everything is computed as a change from
there, so that nothing cancels however near a point is and however large the sample.

The last axis of every array runs over samples, or over the points tried for a single sample.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lognorm_fit.numerics.arrays import Array, Real
from lognorm_fit.numerics.normal import upper_tail
from lognorm_fit.numerics.quadrature import gauss_legendre

_NODES, _WEIGHTS = gauss_legendre(np.array([0.0, 1.0]), 8)
_FAR = 1e75  # a limit so far out has no weight, but its fourth power must be finite


class Information(NamedTuple):
    aa: Array
    ab: Array
    bb: Array

    def times(self, a: Real, b: Real) -> tuple[Array, Array]:
        return self.aa * a + self.ab * b, self.ab * a + self.bb * b

    def determinant(self) -> Array:
        return np.asarray(self.aa * self.bb - self.ab * self.ab)


class Point(NamedTuple):
    a: Array
    t: Array
    beta: Array
    drop: Array  # of the log-likelihood, from its maximum
    gradient: tuple[Array, Array]
    information: Information
    losses: Array  # for each limit, the drop in the log probability beyond it
    hazards: Array  # for each limit, the density over that probability


@dataclass
class StandardSample:
    count: Array  # of the exact values, as are the mean and the variance
    mean: Array
    variance: Array
    limits: Array  # a row for each distinct limit; a sample with fewer has counts of 0
    sides: Array  # 1 for a right limit, -1 for a left one
    counts: Array
    subject: Array  # how many observations are thought to have had each limit
    # The proportion with no limit on that side as far in. It is read only at the outermost limit
    # that censors a score of 0.
    spared: Array
    type_two: Array  # whether the limits move with the data; at first, whether they tie with them

    @classmethod
    def of(cls, values: Array, sides: Array, counts: Array) -> "StandardSample":
        """From a row for each value or limit. The side of an exact value is 0."""
        exact = np.where(sides == 0, counts, 0.0)
        count = exact.sum(axis=0)
        mean = (exact * np.where(sides == 0, values, 0.0)).sum(axis=0) / count
        variance = (exact * np.where(sides == 0, values - mean, 0.0) ** 2).sum(axis=0) / count
        least = np.where(sides == 0, values, np.inf).min(axis=0)
        greatest = np.where(sides == 0, values, -np.inf).max(axis=0)
        type_two = ((sides == 0) | (values == np.where(sides < 0, least, greatest))).all(axis=0)
        by_side = [_distinct_limits(values, sides == side, counts, side) for side in (-1, 1)]
        limits, sides, counts, subject, spared = np.concatenate(by_side, axis=1)
        return cls(count, mean, variance, limits, sides, counts, subject, spared, type_two)

    def standardised(self, mean: Real, spread: Real) -> "StandardSample":
        return replace(
            self,
            mean=(self.mean - mean) / spread,
            variance=self.variance / spread / spread,
            limits=np.clip((self.limits - mean) / spread, -_FAR, _FAR),
        )

    def open_at_centre(self) -> Array:
        """How many observations had limits that would leave a score of 0 exact."""
        censors_centre = (self.sides * self.limits < 0) & (self.counts > 0)
        left, right = (
            np.where(censors_centre & (self.sides == side), self.spared, 1.0).min(axis=0, initial=1)
            for side in (-1, 1)
        )
        proportion = np.minimum(left, right) - (1 - np.maximum(left, right))
        return np.asarray((self.count + self.counts.sum(axis=0)) * proportion)

    @cached_property
    def tails(self) -> tuple[Array, Array, Array]:
        """`upper_tail` beyond each limit, at the MLE."""
        return upper_tail(self.sides * self.limits)

    def information(self, beta: Real = 1.0, slopes: Array | None = None) -> Information:
        """At the MLE, or where the hazards at the limits have these slopes."""
        if slopes is None:
            _, hazards, excess = self.tails
            slopes = hazards * excess
        weights = self.counts * slopes
        exact_squares = self.count * (1 / beta**2 + self.variance + self.mean**2)
        return Information(
            self.count + weights.sum(axis=0),
            -self.count * self.mean - (weights * self.limits).sum(axis=0),
            exact_squares + (weights * self.limits**2).sum(axis=0),
        )

    def at(self, a: Array, t: Array) -> Point:
        """The terms linear in (a, beta) add up to 0 at a maximum, so the drop leaves them out."""
        beta, b = np.exp(t), np.expm1(t)
        shift = b * self.mean - a
        drop = self.count * (_exp_remainder(t) + (b * b * self.variance + shift * shift) / 2)
        by_a = self.count * shift
        by_beta = -self.count * (b / beta + b * self.variance + shift * self.mean)

        outward, moves = self.sides * self.limits, self.sides * (b * self.limits - a)
        losses, remainders, hazards, rises, slopes = _moved_tails(outward, self.tails, moves)
        drop = drop + (self.counts * remainders).sum(axis=0)
        by_a = by_a + (self.counts * self.sides * rises).sum(axis=0)
        by_beta = by_beta - (self.counts * outward * rises).sum(axis=0)
        information = self.information(beta, slopes)
        return Point(a, t, beta, drop, (by_a, by_beta), information, losses, hazards)


def _distinct_limits(values: Array, censored: Array, counts: Array, side: int) -> Array:
    """One side's limits, sides and counts, and the product-limit estimate of who had each."""
    order = np.lexsort((censored, side * values), axis=0)  # at a tie, the censored come last
    values, censored, counts = (
        np.take_along_axis(part, order, axis=0) for part in (values, censored, counts)
    )
    first = censored.copy()
    first[1:] &= ~censored[:-1] | (values[1:] != values[:-1])
    rows, columns = np.cumsum(first, axis=0) - 1, np.indices(values.shape)[1]
    from_here_on = np.cumsum(counts[::-1], axis=0)[::-1]

    shape = rows.max() + 1, values.shape[1]
    limits, merged, at_risk = np.zeros(shape), np.zeros(shape), np.ones(shape)
    limits[rows[first], columns[first]] = values[first]
    at_risk[rows[first], columns[first]] = from_here_on[first]
    np.add.at(merged, (rows[censored], columns[censored]), counts[censored])

    spared = np.cumprod((at_risk - merged) / at_risk, axis=0)
    subject = from_here_on[0] * (merged / at_risk)
    subject[1:] *= spared[:-1]
    return np.array([limits, np.full(shape, float(side)), merged, subject, spared])


def _exp_remainder(t: Array) -> Array:
    """exp(t) - 1 - t."""
    near = t * t * (np.exp(np.multiply.outer(t, _NODES)) @ (_WEIGHTS * (1 - _NODES)))
    return np.where(abs(t) < 1, near, np.expm1(t) - t)


def _moved_tails(
    z: Array, tails: tuple[Array, Array, Array], moves: Array
) -> tuple[Array, Array, Array, Array, Array]:
    """What happens to upper tails that start at z, when they are moved.

    That is the drop in ln Q, the same less its linear term, the new hazard, its rise and its slope.
    """
    log_q, hazards, _ = tails
    new_log_q, new_hazards, excess = upper_tail(z + moves)
    losses, rises = log_q - new_log_q, new_hazards - hazards
    remainders = losses - hazards * moves
    if (near := abs(moves) * np.maximum(-z, 1.0) < 1).any():  # integrate the hazard's slope
        start, move = np.broadcast_to(z, near.shape)[near], moves[near]
        _, on_the_way, excess_on_the_way = upper_tail(start[:, None] + move[:, None] * _NODES)
        slopes = on_the_way * excess_on_the_way
        rises[near] = move * (slopes @ _WEIGHTS)
        remainders[near] = move * move * (slopes @ (_WEIGHTS * (1 - _NODES)))
        losses = np.where(near, remainders + hazards * moves, losses)
    return losses, remainders, new_hazards, rises, new_hazards * excess
