"""Harter and Moore's cyclic procedure and its modification."""

import numpy as np
import pytest
from mpmath import mp, mpf
from scipy.optimize import brentq
from scipy.stats import norm

from lognorm_reference import NoEstimateError, Reason, Sample, fit
from lognorm_reference.estimators import harter_moore
from lognorm_reference.numerics import context
from lognorm_reference.numerics.precision import confirm, working
from tests.reference import textbook
from tests.reference.textbook import VALUES, agree, assert_is_maximum, data_set, subsets

pytestmark = pytest.mark.usefixtures("without_the_mle")

DOUBLY_CENSORED = Sample.from_ranks(VALUES, range(2, 13), 13)
SUBSETS = [(model, fixed) for model in ("normal", "lognormal3") for fixed in subsets(model)]


def test_the_equations_are_the_derivatives_of_the_likelihood():
    gradient, _ = textbook.derivatives(DOUBLY_CENSORED, "lognormal3", [1, 0.75, 0.5], [1, 1, 1])
    with working(50):
        x = harter_moore.Offsets(DOUBLY_CENSORED, {}, None)
        mu, sigma, gap = context.mpf(1), context.mpf(0.75), context.mpf(1.6) - 0.5
        found = [
            harter_moore.mu_equation(x.logarithms(gap), mu, sigma) / sigma,
            harter_moore.sigma_equation(x.logarithms(gap), mu, sigma) / sigma,
            harter_moore.threshold_equation(x, mu, sigma, gap),
        ]
    assert agree([*map(mpf, found)], gradient, 45)


@pytest.mark.parametrize(("model", "fixed"), SUBSETS, ids=str)
def test_the_cycle_converges_to_a_maximum(model, fixed):
    sample = DOUBLY_CENSORED if fixed or model == "normal" else Sample(VALUES)
    result = fit(sample, model, "harter-moore", fixed, digits=20)
    assert_is_maximum(sample, result, 15)
    assert not result.details["modified"]


@pytest.mark.parametrize("equation", ["mu_equation", "sigma_equation", "threshold_equation"])
def test_a_wrong_equation_gives_no_answer(equation, monkeypatch, two_runs):
    right = getattr(harter_moore, equation)
    monkeypatch.setattr(harter_moore, equation, lambda *at: right(*at) + 1e-9)
    models = ["lognormal3"] if equation == "threshold_equation" else ["normal", "lognormal3"]
    for model in models:
        with pytest.raises(ArithmeticError, match="does not satisfy the likelihood equations"):
            fit(VALUES, model, "harter-moore", digits=15, tolerance=1e-2)


def test_the_steps_are_those_of_a_cycle_written_out_in_floats():
    x = np.array(VALUES)

    def equations(mu, sigma):  # the normal paper's (2.3) and (2.4), with r1 = 0 and r2 = 20
        z = (x - mu) / sigma
        ratio = 20 * np.exp(norm.logpdf(z[-1]) - norm.logsf(z[-1]))
        return z.sum() + ratio, -len(x) + z @ z + z[-1] * ratio

    mu, sigma, change, steps = x.mean(), x.std(), 1, 0
    while change > 1e-8:
        new_mu = brentq(lambda m, s=sigma: equations(m, s)[0], 0, 100)
        new_sigma = brentq(lambda s, m=new_mu: equations(m, s)[1], 1, 100)
        change = max(abs(new_mu - mu), abs(new_sigma - sigma)) / new_sigma
        mu, sigma, steps = new_mu, new_sigma, steps + 1
    result = fit(Sample(x, right=[(12, 20)]), "normal", "harter-moore", tolerance=1e-8, digits=10)
    assert result.details["steps"] == steps > 10
    assert agree([result.mu, result.sigma], [mu, sigma], 7)


def test_the_cycle_ends_at_the_maximum_uphill_of_it_and_not_at_the_highest():
    # Of two local maxima, the higher has sigma 1.1345036.
    x = [0.047738, 0.30732, 5.6467, 20.515, 27.538, 30.027, 31.032, 31.889, 112.05]
    sample = Sample(x, left=x[:1])
    with working(15):
        cycle = harter_moore.Cycle("lognormal3", {}, 1e-4, 550)
        offsets = harter_moore.Offsets(sample, {}, None)
        sigmas = []
        for start in (0.1, 100):
            gap = confirm(lambda s=start: cycle.limiting_gap(offsets, context.mpf(s)), 8)
            y = offsets.logarithms(context.mpf(gap))
            sigmas.append(mp.nstr(cycle.limit(y, *cycle.start(y))["sigma"], 8))
    assert sigmas == ["2.7028573", "1.1345036"]


def test_a_tighter_tolerance_takes_more_steps():
    loose, tight = (
        fit(DOUBLY_CENSORED, "normal", "harter-moore", tolerance=t).details["steps"]
        for t in (1e-2, 1e-12)
    )
    assert loose < tight


@pytest.mark.parametrize("model", ["normal", "lognormal3"])
def test_the_last_iterate_is_not_an_estimate(model):
    with pytest.raises(NoEstimateError, match=Reason.STEP_LIMIT):
        fit(DOUBLY_CENSORED, model, "harter-moore", max_steps=1, digits=15)


def test_without_a_local_maximum_the_smallest_value_is_censored():
    least, *rest = sorted(data_set("komori-hirose-6"), key=float)
    result = fit([least, *rest], "lognormal3", "harter-moore")
    assert (result.details["modified"], result.details["on_bound"]) == (True, False)
    assert_is_maximum(Sample(rest, left=rest[:1]), result)


def test_the_censored_value_and_its_ties_still_bound_the_threshold():
    rest = [2, 2.1, 2.5, 4, 9, 30, 200]
    result = fit(Sample([(1.99, 2), *rest]), "lognormal3", "harter-moore")
    assert (result.details["modified"], result.details["on_bound"]) == (True, True)
    modified, theta = Sample(rest, left=[(2, 2)]), [*result.parameters.values()]
    (by_mu, by_sigma, by_threshold), _ = textbook.derivatives(
        modified, "lognormal3", theta, [1] * 3
    )
    assert agree([by_mu, by_sigma, result.threshold], [0, 0, 1.99], 45, 1)
    assert by_threshold > 0
    assert result.covariance is None


@pytest.mark.parametrize("option", [{"tolerance": 0}, {"max_steps": 0.5}])
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        fit(VALUES, "normal", "harter-moore", **option)
