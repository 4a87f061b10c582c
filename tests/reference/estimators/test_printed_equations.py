"""Each numbered formula alone, without the confirmation that would hide or repeat its errors.

They are quick, so that scripts/mutate_formulas.py can run them on every mutant.
"""

from functools import cache

import pytest
from mpmath import mp, mpf

from lognorm_reference import NoEstimateError, Sample, convert, fit
from lognorm_reference.estimators import munro_wixley, shape_walk, wang_xu_fei
from lognorm_reference.likelihood import definition, derivatives
from lognorm_reference.mle.threshold_profile import Branch
from lognorm_reference.numerics import context
from lognorm_reference.numerics.precision import working
from tests.reference import textbook
from tests.reference.estimators.test_closed_forms import linearised_equations
from tests.reference.textbook import NEAR_THE_FIT, agree

# At some of the points an interval reaches the end of the support, and at others it passes it.
SAMPLE = Sample([(1.6, 2), 3.75, 5], [(2, 2)], [(6, 3)], interval=[(0.25, 3, 2), (4, 7)])
POINTS = {
    **{model: (model, at) for model, at in NEAR_THE_FIT.items()},
    "shape 0": ("extended", {"shape": 0, "location": 3, "scale": 2.5}),
    "end of the support": ("extended", {"shape": -0.5, "location": 3.5, "scale": 1.75}),
    "near the threshold": ("lognormal3", {"mu": 1.25, "sigma": 0.75, "threshold": 1.5}),
    "near the end": ("extended", {"shape": 1, "location": 2, "scale": 0.5}),
}


@cache
def by_definition(point):
    model, at = POINTS[point]
    theta = list(at.values())
    gradient, hessian = textbook.derivatives(SAMPLE, model, theta, [1] * len(theta))
    return textbook.loglik(SAMPLE, model, theta), gradient, (-mp.matrix(hessian)).tolist()


def evaluated(function, point):
    model, at = POINTS[point]
    return function(SAMPLE, model, {name: context.mpf(value) for name, value in at.items()})


@pytest.mark.parametrize("point", POINTS)
def test_the_likelihood_is_as_printed(point):
    with working(30):
        found = evaluated(definition.log_likelihood, point)
    assert agree(mpf(found), by_definition(point)[0], 25)


@pytest.mark.parametrize(("point", "end"), [("lognormal3", 0.25), ("end of the support", 7)])
def test_the_support_is_open(point, end):
    assert definition.transform(context.mpf(end), *POINTS[point]) is None


@pytest.mark.parametrize("point", POINTS)
def test_the_derivatives_are_those_of_the_likelihood(point):
    with working(30):
        jet = evaluated(derivatives.derivatives, point)
        information = [[*map(mpf, row)] for row in jet.information()]
    found = mpf(jet.value), [*map(mpf, jet.gradient)], information
    assert agree(found, by_definition(point), 25, 1)


@pytest.mark.parametrize("fixed", [{}, {"mu": 1.25}, {"sigma": 0.75}], ids=str)
def test_the_slope_of_the_profile_is_its_derivative(fixed):
    sample = Sample(
        [(1.6, 2), 3.75, 5], left=[(2, 2)], right=[(7, 3)], interval=[(3, 4, 2), (-9, 3)]
    )
    with working(20):
        branch = Branch(sample, fixed, 1, 1.6, context.mpf(2), from_normal=True)
        t, h = context.mpf(0.75), context.mpf(1e-6)
        before, point, after = (branch.at(t + step) for step in (-h, 0, h))
        by_kappa = (after.loglik - before.loglik) / (after.kappa - before.kappa)
        expected = by_kappa * branch.weight(branch.frame(t)) / sample.n
    assert agree(mp.sinh(mpf(point.slope)), mpf(expected), 9)


@pytest.mark.parametrize(
    ("A", "D", "E", "sigma"),
    [(2, 3, 5, 1), (0.5, -3, -4.5, 3), (3, -7, -4, 4 / 3), (3, -7, -4.125, None), (0, 3, 5, None)],
)
def test_the_root_of_the_quadratic(A, D, E, sigma):
    """Baklizi and Ebrahem's (10): sigma is the greater root of A sigma**2 + D sigma = E, if any."""
    with working(15):
        terms = map(context.mpf, (A, 7, 3, D, E))
        if sigma is None:
            with pytest.raises(NoEstimateError):
                wang_xu_fei.mu_and_sigma(*terms)
        else:
            assert agree([*map(mpf, wang_xu_fei.mu_and_sigma(*terms))], [7 - 3 * sigma, sigma], 14)


def test_the_amle_allows_for_a_gap_of_one_value():
    values, ranks = [1, 2, 4], [2, 4, 5]
    result = fit(Sample.from_ranks(values, ranks, 7), "normal", "amle", digits=20)
    z = [(x - result.mu) / result.sigma for x in values]
    assert agree(linearised_equations(7, ranks)(z, z[-1]), [0, 0], 18, 1)


def test_conversions_refuse_shape_zero_and_no_other():
    tau_form = {"shape": 1, "tau": 3, "s": 0}
    assert convert(tau_form, "komori-hirose", "extended")["location"] == -2
    with pytest.raises(ValueError, match="do not determine the location"):
        convert(tau_form | {"shape": 0}, "komori-hirose", "extended")
    with pytest.raises(ValueError, match="positive shape"):
        convert({"shape": 0, "location": 3, "scale": 2}, "extended", "alpha-beta-gamma")


@pytest.mark.parametrize(
    ("location", "scale", "is_inside"),
    [(-1, 0.5, True), (-1, 0, False), (2, 2, False), (2.5, 2, False)],
)
def test_munro_and_wixleys_equations_are_defined_only_on_the_support(location, scale, is_inside):
    with working(15):
        at = shape_walk.Values(Sample([0, 1, 7]), 1), *map(context.mpf, (1, location, scale))
        if is_inside:
            assert all(map(context.mp.isfinite, munro_wixley.likelihood_equations(*at)))
        else:
            with pytest.raises(NoEstimateError):
                munro_wixley.likelihood_equations(*at)
