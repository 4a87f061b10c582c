"""The definitions, written out again without the reference's formulas for their derivatives."""

import json
from itertools import combinations
from pathlib import Path

from mpmath import mp, mpf

from lognorm_reference import PARAMETERS, Sample

DATA = Path(__file__).parents[2] / "golden" / "papers" / "data"
VALUES = [1.6, 2.1, 2.5, 2.9, 3.3, 3.8, 4.4, 5.2, 6.5, 8.1, 12.0]
MIXED = Sample(VALUES, left=[(2.0, 2)], right=[(7.0, 2)], interval=[(3.0, 5.0, 3)])
NEAR_THE_FIT = {
    "normal": {"mu": 4.5, "sigma": 3.0},
    "lognormal": {"mu": 1.25, "sigma": 0.75},
    "lognormal3": {"mu": 1.25, "sigma": 0.75, "threshold": 0.25},
    "extended": {"shape": 0.75, "location": 3.75, "scale": 2.5},
}


def data_set(name):
    return json.loads((DATA / f"{name}.json").read_text(encoding="utf-8"))["values"]


def subsets(model, least_free=0):
    """Every way to fix parameters, at values that suit MIXED."""
    names = PARAMETERS[model]
    return [
        {name: NEAR_THE_FIT[model][name] for name in chosen}
        for size in range(len(names) + 1 - least_free)
        for chosen in combinations(names, size)
    ]


def agree(got, expected, digits=50, scale=0):
    """Whether numbers, or nested lists of them, agree relative to max(|expected|, scale)."""
    if isinstance(expected, list | tuple):
        return all(agree(a, b, digits, scale) for a, b in zip(got, expected, strict=True))
    expected = mp.mpmathify(expected)
    return abs(got - expected) <= mpf(10) ** -digits * max(abs(expected), scale)


def standardise(x, model, theta):
    """z and dz/dx."""
    x = mp.mpmathify(x)
    if model == "extended":
        shape, location, scale = theta
        if not shape:
            return (x - location) / scale, 1 / scale
        if (d := scale + shape * (x - location)) <= 0:
            return -shape * mp.inf, 0
        return mp.log1p(shape * (x - location) / scale) / shape, 1 / d
    mu, sigma, threshold = (*theta, 0)[:3]
    if model == "normal":
        return (x - mu) / sigma, 1 / sigma
    if x <= threshold:
        return -mp.inf, 0
    return (mp.log(x - threshold) - mu) / sigma, 1 / (sigma * (x - threshold))


def loglik(sample, model, theta):
    theta, total = [mpf(value) for value in theta], 0
    for x, count in sample.exact:
        z, slope = standardise(x, model, theta)
        total += count * mp.log(mp.npdf(z) * slope)
    for lo, hi, count in sample.censored:
        a = -mp.inf if lo is None else standardise(lo, model, theta)[0]
        b = mp.inf if hi is None else standardise(hi, model, theta)[0]
        total += count * mp.log(mp.ncdf(-a) - mp.ncdf(-b) if a > 0 else mp.ncdf(b) - mp.ncdf(a))
    return total


def derivatives(sample, model, theta, units):
    """The numerical gradient and Hessian, by steps measured in `units`."""
    axes = range(len(theta))

    def moved(*steps):
        return loglik(
            sample, model, [t + h * u for t, h, u in zip(theta, steps, units, strict=True)]
        )

    def partial(*along):
        return mp.diff(moved, [0] * len(theta), [along.count(i) for i in axes])

    upper = {(i, j): partial(i, j) for i in axes for j in axes if i <= j}
    return [partial(i) for i in axes], [[upper[min(i, j), max(i, j)] for j in axes] for i in axes]


def assert_is_maximum(sample, result, digits=40):
    """A zero score, a negative definite Hessian, and the covariance that is minus its inverse."""
    theta = list(result.parameters.values())
    free = [i for i, name in enumerate(result.parameters) if name not in result.fixed]
    errors = [mp.sqrt(row[i]) for i, row in enumerate(result.covariance)]
    assert [i for i, error in enumerate(errors) if error] == free
    assert agree(result.loglik, loglik(sample, result.model, theta), digits, 1)
    if not free:
        return
    gradient, hessian = derivatives(sample, result.model, theta, errors)
    information = -mp.matrix([[hessian[i][j] for j in free] for i in free])
    assert min(mp.eigsy(information, eigvals_only=True)) > 0
    assert agree(gradient, [0] * len(theta), digits, 1)
    correlation = [[result.covariance[i][j] / errors[i] / errors[j] for j in free] for i in free]
    assert agree(correlation, (information**-1).tolist(), digits, 1)
