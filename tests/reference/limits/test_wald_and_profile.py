"""Confidence limits against closed forms, refits and a general-purpose constrained optimiser."""

from copy import copy
from math import inf

import numpy as np
import pytest
from mpmath import mp, mpf
from scipy.optimize import minimize

from lognorm_reference import (
    PARAMETERS,
    NoEstimateError,
    Sample,
    UnsupportedError,
    confidence_limits,
    fit,
    profile_loglik,
)
from lognorm_reference.limits import likelihood_region
from tests.reference import textbook
from tests.reference.textbook import MIXED, VALUES, agree, data_set, subsets

TWICE = Sample([(x, 2) for x in VALUES])


def normal_quantile(p):
    return mp.sqrt(2) * mp.erfinv(2 * mpf(p) - 1)


def value_of(quantity, model, theta, p):
    if quantity in PARAMETERS[model]:
        return theta[PARAMETERS[model].index(quantity)]
    if model == "extended":
        shape, location, scale = theta
        z = shape / 2 if quantity == "mean" else normal_quantile(p)
        return location + scale * mp.expm1(shape * z) / shape
    mu, sigma, threshold = (*theta, 0)[:3]
    z = normal_quantile(p) if quantity == "quantile" else 0 if model == "normal" else sigma / 2
    return mu + sigma * z if model == "normal" else threshold + mp.exp(mu + sigma * z)


def by_optimiser(sample, model, fixed, quantity, p, level):
    """Both limits by SLSQP on the definition, in steps whitened by the covariance."""
    best = fit(sample, model, fixed=fixed, digits=15)
    centre = np.array([*best.parameters.values()], float)
    variances, axes = np.linalg.eigh(np.array(best.covariance, float))
    steps = (axes * np.sqrt(abs(variances)))[:, len(fixed) :]
    floor = best.loglik - normal_quantile((1 + level) / 2) ** 2 / 2

    def room(u):
        height = textbook.loglik(sample, model, centre + steps @ u)
        return float(max(height - floor, -100)) if isinstance(height, mpf) else -100.0

    def value(u, sign):
        return sign * float(value_of(quantity, model, centre + steps @ u, p))

    def limit(sign):
        """A box keeps the steps short, and moves on while the answer is on its wall."""
        u, inside = np.zeros(steps.shape[1]), {"type": "ineq", "fun": room}
        for _ in range(40):
            box = [(x - 0.3, x + 0.3) for x in u]
            found = minimize(value, u, sign, tol=1e-11, constraints=inside, bounds=box)
            if abs(found.x - u).max() < 0.25:
                return sign * found.fun
            u = found.x
        raise AssertionError("the optimiser did not settle")

    with mp.workdps(17):
        return [limit(1), limit(-1)]


def cases(models):
    return [
        (model, fixed, quantity)
        for model in models
        for fixed in subsets(model, least_free=1)
        for quantity in (*(k for k in PARAMETERS[model] if k not in fixed), "mean", "quantile")
    ]


def assert_matches_the_optimiser(sample, model, fixed, quantity):
    p = 0.9 if quantity == "quantile" else None
    limits = confidence_limits(sample, model, quantity, p, level=0.6, fixed=fixed, digits=8)
    expected = by_optimiser(sample, model, fixed, quantity, p, 0.6)
    assert agree([limits.lower, limits.upper], expected, 7, 1)


@pytest.mark.lengthy
@pytest.mark.parametrize(("model", "fixed", "quantity"), cases(["normal", "lognormal"]), ids=str)
def test_profile_limits_of_two_parameters(model, fixed, quantity):
    assert_matches_the_optimiser(MIXED, model, fixed, quantity)


@pytest.mark.parametrize(
    ("sample", "model", "fixed", "quantity"),
    [
        (TWICE, "lognormal3", {}, "quantile"),
        (TWICE, "lognormal3", {}, "mu"),
        (TWICE, "lognormal3", {"sigma": 0.75}, "mean"),
        (TWICE, "extended", {}, "scale"),
        (TWICE.mirrored(), "extended", {}, "mean"),
        (TWICE.mirrored(), "extended", {"location": -3.75}, "quantile"),
        (Sample([1, 2, 2.5, 3, 3, 3.6, 4, 5.2]), "extended", {}, "location"),  # spans shape 0
        pytest.param(Sample(VALUES, right=[1]), "lognormal3", {}, "mean", marks=pytest.mark.slow),
    ],
)
@pytest.mark.lengthy
def test_profile_limits_of_three_parameters(sample, model, fixed, quantity):
    assert_matches_the_optimiser(sample, model, fixed, quantity)


@pytest.mark.slow
@pytest.mark.parametrize(("model", "fixed", "quantity"), cases(["lognormal3", "extended"]), ids=str)
def test_profile_limits_of_every_subset(model, fixed, quantity):
    assert_matches_the_optimiser(MIXED, model, fixed, quantity)


@pytest.mark.parametrize("level", ["0.95", "0.999999999999", "1e-40"])
def test_the_normal_mean_has_closed_forms(level):
    with mp.workdps(200):
        z = normal_quantile((1 + mpf(level)) / 2)
        profile, wald = mp.sqrt(mp.expm1(z**2 / 2)), z / mp.sqrt(2)
    for kind, half_width in (("profile", profile), ("wald", wald)):
        limits = confidence_limits([-1, 1], "normal", "mu", kind=kind, level=level)
        assert agree(limits, [0, 1 / mp.sqrt(2), -half_width, half_width])


@pytest.mark.parametrize(
    ("model", "name"), [("lognormal", "sigma"), ("lognormal3", "threshold"), ("extended", "shape")]
)
def test_fixing_a_parameter_at_its_limit_costs_the_stated_drop(model, name):
    limits = confidence_limits(TWICE, model, name, level="0.9")
    for limit in (limits.lower, limits.upper):
        drop = fit(TWICE, model).loglik - fit(TWICE, model, fixed={name: limit}).loglik
        assert agree(drop, normal_quantile("0.95") ** 2 / 2, 48)


@pytest.mark.parametrize("model", PARAMETERS)
@pytest.mark.parametrize(("quantity", "p"), [("mean", None), ("quantile", 0.125)])
def test_wald_limits_follow_the_delta_method(model, quantity, p):
    best = fit(TWICE, model)
    theta = [*best.parameters.values()]
    gradient = mp.jacobian(lambda *at: [value_of(quantity, model, at, p)], theta)
    estimate = value_of(quantity, model, theta, p)
    error = mp.sqrt((gradient * mp.matrix(best.covariance) * gradient.T)[0])
    steps = [sign * normal_quantile("0.975") * error for sign in (-1, 1)]
    ends = [
        estimate * mp.exp(h / estimate) if model == "lognormal" else estimate + h for h in steps
    ]
    limits = confidence_limits(TWICE, model, quantity, p, "wald", "0.95")
    assert agree(limits, [estimate, error, *ends], 25)


def test_wald_limits_for_sigma_are_on_the_log_scale():
    limits = confidence_limits([-1, 1], "normal", "sigma", kind="wald", level="0.95")
    factor = mp.exp(normal_quantile("0.975") / 2)
    assert agree(limits, [1, 0.5, 1 / factor, factor])


@pytest.mark.parametrize("kind", ["profile", "wald"])
def test_one_sided_limits_are_the_ends_of_a_wider_interval(kind):
    def limits(level, side):
        return confidence_limits(MIXED, "lognormal", "mean", None, kind, level, side)[2:]

    lower, upper = limits("0.9", "two-sided")
    assert limits("0.95", "lower") == (lower, inf)
    assert limits("0.95", "upper") == (-inf, upper)


def test_a_limit_reached_only_at_the_normal_limit_is_open():
    data = Sample([(x, 2) for x in (1, 2, 2.5, 3, 3, 3.6, 4, 5.2)])
    for name, is_open in (("threshold", [1, 0]), ("sigma", [1, 0]), ("mu", [0, 1])):
        limits = confidence_limits(data, "lognormal3", name, digits=8)
        assert [mp.isinf(limit) for limit in limits[2:]] == is_open


@pytest.mark.parametrize(("quantity", "p"), [("mean", None), ("quantile", 0.1)])
def test_the_mean_and_quantiles_keep_their_limits_at_the_normal_limit(quantity, p):
    """There the lognormal is the normal, whose region is drawn to the same floor."""
    data = [7.85, 9.61, 9.65, 9.65, 9.67, 9.79, 9.92, 10.2, 10.28, 10.59, 11.0, 12.46]
    with mp.workdps(30):
        deficit = fit(data, "lognormal3").loglik - fit(data, "normal").loglik
        level = mp.ncdf(mp.sqrt(normal_quantile("0.99") ** 2 - 2 * deficit))
        normal = confidence_limits(
            data, "normal", quantity, p, "profile", str(level), "lower", digits=22
        )
        found = confidence_limits(
            data, "lognormal3", quantity, p, "profile", "0.99", "lower", digits=22
        )
        assert abs(found.lower - normal.lower) < 1e-21


def test_a_limit_reached_only_at_the_valley_is_open():
    data = data_set("komori-hirose-1")
    near_the_spike = profile_loglik(data, [mpf(data[0]) - mp.exp(-k) for k in range(-2, 20)])
    depth = fit(data, "lognormal3").loglik - min(near_the_spike)
    assert normal_quantile(0.975) ** 2 / 2 < depth < normal_quantile(0.99) ** 2 / 2
    for name in ("threshold", "sigma"):
        upper = [
            confidence_limits(data, "lognormal3", name, None, "profile", level, "upper", digits=8)[
                3
            ]
            for level in (0.975, 0.99)
        ]
        assert upper[0] < upper[1] == inf


@pytest.mark.slow
def test_inspections_that_allow_an_infinite_sigma():
    sample = Sample(left=[(1, 4), (2, 6)], right=[(1, 6), (2, 4)])
    sigma = confidence_limits(sample, "normal", "sigma", digits=10)
    drop = fit(sample, "normal").loglik - fit(sample, "normal", fixed={"sigma": sigma.lower}).loglik
    assert agree(drop, normal_quantile(0.975) ** 2 / 2, 9)
    assert sigma.upper == inf
    assert confidence_limits(sample, "normal", "mu", digits=10)[2:] == (-inf, inf)
    far = confidence_limits(sample, "normal", "quantile", 0.99, digits=10)
    assert 2 < far.lower < far.estimate < far.upper == inf
    with pytest.raises(UnsupportedError, match="keeps sigma finite"):
        three = Sample(left=[(1, 4), (2, 6), (90, 6)], right=[(1, 6), (2, 4), (90, 5)])
        confidence_limits(three, "lognormal3", "mean", fixed={"mu": 0}, digits=5)


def test_limits_on_an_exceedance_are_those_of_the_quantile_that_it_reaches():
    limits = confidence_limits(MIXED, "lognormal", "exceedance", above=9, digits=25)
    best = fit(MIXED, "lognormal", digits=25)
    assert agree(limits.estimate, mp.ncdf((best.mu - mp.log(9)) / best.sigma), 25)
    quantile = confidence_limits(MIXED, "lognormal", "quantile", 1 - limits.upper, digits=25)
    assert agree(quantile.upper, 9, 23)


def test_wald_limits_on_an_exceedance_are_taken_on_its_normal_score():
    limits = confidence_limits([-1, 1], "normal", "exceedance", kind="wald", level="0.95", above=2)
    error = mp.sqrt((1 + mpf(2) ** 2 / 2) / 2)
    ends = [mp.ncdf(-2 + sign * normal_quantile("0.975") * error) for sign in (-1, 1)]
    assert agree(limits, [mp.ncdf(-2), mp.npdf(2) * error, *ends])


@pytest.mark.parametrize("fault", ["short of the edge", "along the edge"])
def test_a_point_that_is_not_the_extreme_is_refused(fault, monkeypatch, two_runs):
    right = likelihood_region.extreme_point

    def wrong(problem, sign):
        other = copy(problem)
        if fault == "short of the edge":
            other.z *= 1 - 1e-9
        else:
            other.quantity = problem.quantity._replace(z=problem.quantity.z + 1e-4)
        return right(other, sign)

    monkeypatch.setattr(likelihood_region, "extreme_point", wrong)
    with pytest.raises(ArithmeticError, match="definition of a profile limit"):
        confidence_limits(VALUES, "lognormal", "quantile", 0.9, digits=15)


def test_a_quantity_that_the_fixed_parameters_settle():
    assert confidence_limits(VALUES, "normal", "mean", fixed={"mu": 4}) == (4, 0, 4, 4)


def test_no_estimate_means_no_limits():
    with pytest.raises(NoEstimateError):
        confidence_limits([1, 2, 3], "lognormal3", "mu")


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"quantity": "threshold"}, "'threshold'"),
        ({"fixed": {"mu": 1}}, "'mu'"),
        ({"quantity": "mean", "fixed": {"mu": 1, "sigma": 1}}, "free parameter"),
        ({"quantity": "quantile"}, "p must be given"),
        ({"p": 0.5}, "nothing else"),
        ({"quantity": "quantile", "p": 1}, "1.0"),
        ({"level": 95}, "95"),
        ({"level": 0.4, "side": "lower"}, "0.4"),
        ({"kind": "score"}, "'score'"),
        ({"level": 0.5, "side": "lower"}, "0.5"),
        ({"quantity": "exceedance"}, "above must be given"),
        ({"quantity": "exceedance", "above": 0}, "above must exceed 0"),
        ({"future": 2}, "future may be given"),
        ({"quantity": "prediction", "future": 0, "kind": "exact"}, "future must be a whole"),
        ({"quantity": "content", "p": 0.9}, "use the kind exact"),
        ({"quantity": "exceedance", "above": 3, "fixed": {"mu": 1}}, "no kind applies"),
        ({"side": "both"}, "'both'"),
    ],
)
def test_bad_arguments_are_named(arguments, named):
    with pytest.raises(ValueError, match=named):
        confidence_limits(VALUES, "lognormal", **{"quantity": "mu", **arguments})
