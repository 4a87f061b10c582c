"""float64 agrees with the reference, in every function, to 12 digits less conditioning."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import lognorm_fit
import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.contract.parsing import parse
from lognorm_audit.grading import attainable
from lognorm_fit import PARAMETERS
from tests.fit.agreement import AGREES, DIGITS, graded
from tests.properties.strategies import (
    fewer,
    floats,
    ordered_values,
    parameters,
    proportions,
    rank_sets,
    samples,
    shapes,
    shared_among,
    subsets,
)

TWO, THREE = ("normal", "lognormal"), ("lognormal3", "extended")


def assert_agrees(**request):
    """By the gate's own rule. Conditioning is costly, so it is computed only for a shortfall."""
    expected = serving.answer(lognorm_reference, request, digits=25)
    assert expected["status"] in ("ok", "no_estimate"), expected
    if (result := graded(request, expected)).outcome in AGREES:
        return
    for neighbour in attainable.neighbours(parse(request)):
        # No digit is attainable where one ulp decides whether there is an estimate.
        nearby = serving.answer(lognorm_reference, neighbour.message(), digits=25)
        assume(all(nearby.get(key) == expected.get(key) for key in ("status", "reason")))
    if expected["status"] == "ok":
        allowed = attainable.attainable_digits(parse(request), expected)
        assume(result.outputs or allowed.get("sigma", 1) >= 1)  # nor whether sigma is 0
        result = graded(request, expected, allowed)
    assert result.outcome in AGREES, result.detail


def assert_close(ours, reference, scale=None):
    reference = floats(reference)
    scale = abs(reference).max() if scale is None else scale
    assert np.all(abs(floats(ours) - reference) <= 10.0**-DIGITS * scale), (ours, reference)


@pytest.mark.parametrize("op", ["loglik", "score", "observed_information"])
@pytest.mark.parametrize("model", PARAMETERS)
@given(data=st.data())
def test_likelihood(op, model, data):
    truth = data.draw(parameters(model, extreme_units=op != "observed_information"))
    sample = data.draw(samples(model, truth, least=1))
    assert_agrees(
        op=op, model=model, sample=sample, combinatorial=data.draw(st.booleans()), **truth
    )


@pytest.mark.parametrize("op", ["information", "asymptotic_covariance"])
@pytest.mark.parametrize("model", [*TWO, "lognormal3"])
@given(data=st.data(), q=proportions)
def test_expected_information(op, model, data, q):
    truth, known = data.draw(parameters(model)), data.draw(subsets(PARAMETERS[model]))
    assert_agrees(op=op, model=model, q1=q[0], q2=q[1], known=known, **truth)


def draw_problem(data, model, scheme="any", takes_fixed=True, least=1):
    truth = data.draw(parameters(model, extreme_units=True))
    known = data.draw(st.just([]) | subsets(truth)) if takes_fixed else []
    sample = data.draw(samples(model, truth, scheme, least))
    return {"model": model, "sample": sample, "fixed": {name: truth[name] for name in known}}


@pytest.mark.parametrize("model", TWO)
@given(data=st.data())
def test_two_parameter_mle(model, data):
    assert_agrees(op="fit", **draw_problem(data, model))


@pytest.mark.lengthy
@pytest.mark.parametrize("scheme", ["complete", "double", "any"])
@pytest.mark.parametrize("model", THREE)
@shared_among(6)
@given(data=st.data())
def test_three_parameter_mle(model, scheme, data):
    assert_agrees(op="fit", **draw_problem(data, model, scheme, least=4))


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("method", "scheme"),
    [
        ("least-squares-1", "right"),
        ("least-squares-2", "type-one"),
        ("persson-rootzen", "right"),
        ("persson-rootzen", "type-one"),
        ("amle", "multiple"),
        ("amle", "type-one"),
        ("blue", "multiple"),
        ("gupta", "multiple"),
        ("harter-moore", "double"),
    ],
)
@fewer
@given(model=st.sampled_from(TWO), data=st.data())
def test_two_parameter_methods(method, scheme, model, data):
    problem = draw_problem(data, model, scheme, method == "harter-moore", least=2)
    assert_agrees(op="fit", method=method, **problem)


@pytest.mark.parametrize(
    ("method", "model", "scheme"),
    [
        ("harter-moore", "lognormal3", "double"),
        ("komori-hirose", "extended", "complete"),
        ("munro-wixley", "extended", "complete"),
    ],
)
@pytest.mark.lengthy
@shared_among(3)
@given(data=st.data())
def test_three_parameter_procedures(method, model, scheme, data):
    problem = draw_problem(data, model, scheme, method == "harter-moore", least=6)
    assert_agrees(op="fit", method=method, **problem)


@pytest.mark.parametrize("kind", ["wald", pytest.param("profile", marks=pytest.mark.lengthy)])
@pytest.mark.parametrize("model", PARAMETERS)
@shared_among(8)
@given(data=st.data(), level=st.floats(0.6, 0.99))
def test_confidence_limits(kind, model, data, level):
    sample = data.draw(samples(model, scheme="any" if model in TWO else "right", least=8))
    quantity = data.draw(st.sampled_from([*PARAMETERS[model], "mean", "quantile"]))
    p = data.draw(st.floats(0.01, 0.99)) if quantity == "quantile" else None
    side = data.draw(st.sampled_from(["two-sided", "lower", "upper"]))
    asked = {"quantity": quantity, "p": p, "kind": kind, "level": level, "side": side}
    assert_agrees(op="limits", model=model, sample=sample, **asked)


@given(x=ordered_values(), shape=shapes, stretch=st.floats(0.1, 10))
def test_komori_hirose_functions(x, shape, stretch):
    ours, theirs = lognorm_fit.komori_hirose, lognorm_reference.komori_hirose
    # From its end of the range, so that tau and its distance from that end are the same float.
    x = [value - (x[0] if shape > 0 else x[-1]) for value in x]
    n, root = len(x), ours.tau_root(x, shape)
    assert_close(ours.tau_star(x), theirs.tau_star(x))
    assert_close(ours.tau_bracket(x, shape), theirs.tau_bracket(x, shape))
    assert_close(root, theirs.tau_root(x, shape))
    assert_close(ours.tau_root_distance(x, shape), theirs.tau_root_distance(x, shape))
    height = floats(theirs.profile(x, [shape, 0]))
    assert_close(ours.profile(x, [shape, 0]), height, abs(height) + n)
    tau = root * stretch
    for power, name in enumerate(["objective", "objective_slope", "objective_curvature"]):
        expected = float(getattr(theirs, name)(x, shape, tau))
        assert_close(getattr(ours, name)(x, shape, tau), expected, abs(expected) + n / tau**power)


@given(data=st.data(), depth=st.floats(1e-6, 100))
def test_profile_loglik(data, depth):
    sample = data.draw(samples("lognormal3", scheme="multiple"))
    x = sample["exact"]
    threshold = [x[0] - depth * (x[-1] - x[0])]
    assume(threshold[0] < x[0])
    ours = lognorm_fit.profile_loglik(lognorm_fit.Sample(**sample), threshold)
    theirs = floats(lognorm_reference.profile_loglik(lognorm_reference.Sample(**sample), threshold))
    assert_close(ours, theirs, abs(theirs) + len(x))


@pytest.mark.lengthy
@given(design=rank_sets(largest_n=10))
def test_order_statistics_and_blue(design):
    n, ranks = design
    for name in ("normal_means", "normal_covariances"):
        expected = getattr(lognorm_reference.order_statistics, name)(n, digits=20)
        assert_close(getattr(lognorm_fit.order_statistics, name)(n), expected)
    for name in ("blue_coefficients", "blue_variances"):
        expected = getattr(lognorm_reference.linear, name)(n, ranks, digits=20)
        assert_close(getattr(lognorm_fit.linear, name)(n, ranks), expected)


@given(design=rank_sets(largest_n=200))
def test_amle_coefficients(design):
    ours = lognorm_fit.amle.coefficients(*design)
    theirs = lognorm_reference.amle.coefficients(*design, digits=20)
    assert ours.keys() == theirs.keys()
    for name, expected in theirs.items():
        assert_close(ours[name], expected, np.maximum(abs(floats(expected)), 1))


@pytest.mark.parametrize("form", ["extended", "komori-hirose", "alpha-beta-gamma"])
@given(truth=parameters("lognormal3"))
def test_conversions(form, truth):
    there = lognorm_fit.convert(truth, "lognormal3", form)
    for given_, source, target in ((truth, "lognormal3", form), (there, form, "lognormal3")):
        ours = lognorm_fit.convert(given_, source, target)
        theirs = lognorm_reference.convert(given_, source, target)
        assert list(ours) == list(theirs)
        expected = floats(list(theirs.values()))
        assert_close(list(ours.values()), expected, abs(expected) + 1 + np.exp(truth["mu"]))
