"""The highest point of a standard sample's likelihood at a given value of a quantity.

The value is given as a shift from the MLE's: in ln(sigma) for sigma, in the normal score for the
exceedance, and otherwise along the normal axis, in units of the MLE's sigma.
"""

from typing import NamedTuple

import numpy as np

from lognorm_fit.limits.standard_sample import Point, StandardSample
from lognorm_fit.numerics.arrays import Array, Real

MAX_STEPS = 300


class Contour(NamedTuple):
    """The curves in (a, beta) on which a quantity is constant.

    `constant` is a quantile's normal score, the standard score of the value that is to be
    exceeded, or the MLE's sigma for a lognormal mean.
    """

    name: str  # sigma, quantile, exceedance or lognormal-mean
    constant: Real = 0.0

    def at(
        self, shift: Real, along: Array
    ) -> tuple[Array, Array, tuple[Real, Real], tuple[Real, Real]]:
        """a and t, then the first and the second derivatives of (a, beta) along the curve."""
        if self.name == "sigma":
            return along, np.zeros_like(along) - shift, (1.0, 0.0), (0.0, 0.0)
        beta, c = np.exp(along), self.constant
        if self.name == "lognormal-mean":
            a = beta * shift + c * np.sinh(along)
            return a, along, (beta * shift + c * np.cosh(along), beta), (a, beta)
        if self.name == "quantile":
            a, slope = beta * shift + c * np.expm1(along), beta * (shift + c)
        else:
            a, slope = shift + c * np.expm1(along), beta * c
        return a, along, (slope, beta), (slope, beta)

    def standard_error(self, sample: StandardSample) -> Array:
        """Of the shift."""
        j = sample.information()
        if self.name == "sigma":
            return np.asarray(np.sqrt(j.aa / j.determinant()))
        c = self.constant
        return np.asarray(np.sqrt((j.bb + c * (2 * j.ab + c * j.aa)) / j.determinant()))


class Summit(NamedTuple):
    point: Point
    tangent: tuple[Real, Real]  # of the contour
    curvature: Array  # of the log-likelihood along it, with the sign changed
    root: Array  # the signed root r
    along: Array  # its place on the contour


def summit(sample: StandardSample, contour: Contour, shift: Array, start: Real = 0.0) -> Summit:
    """By Newton's method along the contour, kept within what is known to hold the maximum."""
    along = np.zeros(shift.shape) + start
    low, high, settled = along - np.inf, along + np.inf, False
    for _ in range(MAX_STEPS):
        a, t, tangent, bend = contour.at(shift, along)
        point = sample.at(a, t)
        slope = _dot(point.gradient, tangent)
        curvature = _dot(point.information.times(*tangent), tangent) - _dot(point.gradient, bend)
        if settled:
            return Summit(
                point, tangent, curvature, -np.sign(shift) * np.sqrt(2 * point.drop), along
            )
        low, high = np.where(slope > 0, along, low), np.where(slope < 0, along, high)
        reach = np.maximum(abs(along), 1.0)
        step = np.clip(np.where(curvature > 0, slope / curvature, np.sign(slope)), -reach, reach)
        settled = not (abs(step) > 1e-9 * reach).any()
        along = along + step
        along = np.where((along < low) | (along > high), (low + high) / 2, along)
    raise ArithmeticError("the constrained maximum is beyond the reach of float64")


def _dot(first: tuple[Real, Real], second: tuple[Real, Real]) -> Array:
    return np.asarray(first[0] * second[0] + first[1] * second[1])
