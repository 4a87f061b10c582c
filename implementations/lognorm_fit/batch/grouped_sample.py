"""The likelihood of normal samples that are known only as counts between common edges.

It has the coordinates and the methods of `StandardSample`, so that the same tests apply to it.
The last axis of every array runs over the samples.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from lognorm_fit.limits.standard_sample import Information, Point
from lognorm_fit.numerics.arrays import Array, Real
from lognorm_fit.numerics.normal import LOG_ROOT_TWO_PI

_ENDLESS = 1e30  # the outer edges, kept finite since infinity times a density of 0 is NaN


@dataclass
class GroupedSample:
    edges: Array  # without the two infinite ones
    counts: Array  # one row more than there are edges

    def standardised(self, mean: Real, spread: Real) -> "GroupedSample":
        return GroupedSample((self.edges - mean) / spread, self.counts)

    def score(self) -> tuple[Array, Array]:
        return self._derivatives(0.0, 1.0)[1]

    def information(self) -> Information:
        return self._derivatives(0.0, 1.0)[2]

    def at(self, a: Array, t: Array) -> Point:
        beta, unused = np.exp(t), np.empty(0)
        value, gradient, information = self._derivatives(a, beta)
        drop = np.maximum(self._derivatives(0.0, 1.0)[0] - value, 0.0)
        return Point(a, t, beta, drop, gradient, information, unused, unused)

    def _derivatives(self, a: Real, beta: Real) -> tuple[Array, tuple[Array, Array], Information]:
        edges = np.pad(self.edges, ((1, 1), (0, 0)), constant_values=(-_ENDLESS, _ENDLESS))
        ends = np.array([edges[:-1], edges[1:]])
        z = beta * ends - a
        far, near = log_ndtr(np.where(z[0] + z[1] > 0, -z[::-1], z))  # mirrored to the lower tail
        log_p = near + np.log1p(-np.exp(far - near))
        ratios = np.exp(-z * z / 2 - LOG_ROOT_TWO_PI - log_p)  # the density over the probability

        def across(factor: Real) -> Array:
            start, end = factor * ratios
            return np.asarray(end - start)

        def total(terms: Array) -> Array:
            return np.asarray(np.where(self.counts > 0, self.counts * terms, 0.0).sum(axis=0))

        by_a, by_beta = -across(1.0), across(ends)
        information = Information(
            total(by_a * by_a + across(z)),
            total(by_a * by_beta - across(z * ends)),
            total(by_beta * by_beta + across(z * ends * ends)),
        )
        return total(log_p), (total(by_a), total(by_beta)), information
