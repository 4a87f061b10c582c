"""Barndorff-Nielsen's modified root r*, for Type II censoring and for fixed limits.

docs/reference/limits.md defines r*, u and the vector v. Each rule below gives the ratio of
determinants in u.
"""

import math

import numpy as np
from scipy.special import ndtr

from lognorm_fit.limits.signed_root import Summit
from lognorm_fit.limits.standard_sample import StandardSample
from lognorm_fit.numerics.arrays import Array, Real

Pair = tuple[Real, Real]


def modified_root(sample: StandardSample, top: Summit) -> Array:
    """r*, which is NaN where u / r is not positive. Its error is about 1e-15 / r."""
    if sample.type_two.all():
        ratio = _moving_limits(sample, top)
    elif sample.type_two.any():
        ratio = np.where(sample.type_two, _moving_limits(sample, top), _fixed_limits(sample, top))
    else:
        ratio = _fixed_limits(sample, top)
    u = ratio * np.sqrt(sample.information().determinant() / top.curvature)
    return np.asarray(top.root + np.log(u / top.root) / top.root)


def _moving_limits(sample: StandardSample, top: Summit) -> Array:
    """Fraser, Reid and Wu's v is here -beta times the gradient, up to a constant and a sign."""
    point = top.point
    crossed = _determinant(point.gradient, point.information.times(*top.tangent))
    return np.asarray(point.beta**2 * crossed / sample.information().determinant())


def _fixed_limits(sample: StandardSample, top: Summit) -> Array:
    """Skovgaard's v needs covariances with the score, which is (z, 1 - z**2) for an exact value."""
    z, sides, moments = sample.limits, sample.sides, _exact_moments(sample)
    edge = sample.subject * sides * _density(z)

    def covariance(quadratic: tuple[Real, Real, Real], censored: Array) -> Pair:
        """For a function with these coefficients in an exact z, and these values at the limits."""
        by_a = sum(c * moments[k + 1] for k, c in enumerate(quadratic))
        by_beta = sum(c * (moments[k] - moments[k + 2]) for k, c in enumerate(quadratic))
        return by_a + (edge * censored).sum(axis=0), by_beta - (edge * z * censored).sum(axis=0)

    pull = sides * sample.tails[1]
    expected_information = covariance((0, 1, 0), pull), covariance((1, 0, -1), -z * pull)

    point, (da, dbeta) = top.point, top.tangent
    a, beta = point.a, point.beta
    with_drop = covariance(
        (a * a / 2 - point.t, -a * beta, np.expm1(2 * point.t) / 2), point.losses
    )
    with_slope = covariance(
        (dbeta / beta - a * da, beta * da + a * dbeta, -beta * dbeta),
        sides * point.hazards * (da - z * dbeta),
    )
    return np.asarray(_determinant(with_drop, with_slope) / _determinant(*expected_information))


def _exact_moments(sample: StandardSample) -> list[Array]:
    """The expected sums of z**k over the exact values of a new sample, for k from 0 to 4.

    Only the tail of each limit that points away from 0 is integrated. Taking the larger part from
    the whole would cancel when nearly everything is censored.
    """
    z = sample.limits
    censors_centre = sample.sides * z < 0
    away = np.where(censors_centre, -sample.sides, sample.sides)
    tails = [ndtr(-abs(z)), away * _density(z)]
    for k in (2, 3, 4):
        tails.append(z ** (k - 1) * tails[1] + (k - 1) * tails[k - 2])
    weights = np.where(censors_centre, sample.subject, -sample.subject)
    return [
        sample.open_at_centre() * whole + (weights * tail).sum(axis=0)
        for whole, tail in zip((1, 0, 1, 0, 3), tails, strict=True)
    ]


def _density(z: Array) -> Array:
    return np.asarray(np.exp(-z * z / 2) / math.sqrt(2 * math.pi))


def _determinant(first: Pair, second: Pair) -> Real:
    return first[0] * second[1] - first[1] * second[0]
