"""Exact and modified-root limits, and the moments: invariance, and agreement with the reference."""

import math

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st

import lognorm_fit
import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.contract import protocol
from lognorm_fit import BeyondRangeError, NoEstimateError, Sample, confidence_limits, moments
from tests.fit.agreement import AGREES, graded

LIBRARIES = lognorm_fit, lognorm_reference
levels = st.sampled_from([0.5, 0.7, 0.95, 0.9999]) | st.floats(0.5, 0.9999)
proportions = st.floats(0.001, 0.999)
sides = st.sampled_from(["lower", "upper", "two-sided"])


@st.composite
def scores(draw, left=True, right=True):
    """Eighths from -3 to 3, so that ties are common and a change of origin is exact."""
    eighths = st.integers(-24, 24).map(lambda k: k / 8)
    exact = draw(st.lists(eighths, min_size=2, max_size=12).filter(lambda x: len(set(x)) > 1))

    def limits(extreme):
        groups = st.tuples(eighths | st.just(extreme), st.integers(1, 6)).map(list)
        return draw(st.lists(groups, max_size=3))

    return {
        "exact": exact,
        "left": limits(min(exact)) if left else [],
        "right": limits(max(exact)) if right else [],
    }


complete = scores(left=False, right=False)
problems = st.tuples(st.just("exact"), complete) | st.tuples(st.just("modified-root"), scores())


def ends(sample, model, quantity, **options):
    try:
        return np.array(confidence_limits(Sample(**sample), model, quantity, **options)[2:])
    except (BeyondRangeError, NoEstimateError):
        assume(False)


@given(problems, proportions, levels, st.sampled_from([1.0, 2.0**-600, 2.0**600]))
def test_limits_follow_the_origin_and_the_unit(problem, p, level, unit):
    kind, sample = problem
    moved = protocol.map_values(sample, lambda x: unit * (x + 2**20))
    options = {"kind": kind, "level": level}
    quantile, sigma = (
        ends(moved, "normal", "quantile", p=p, **options) / unit - 2**20,
        ends(moved, "normal", "sigma", **options) / unit,
    )
    assert quantile == pytest.approx(ends(sample, "normal", "quantile", p=p, **options), abs=1e-8)
    assert sigma == pytest.approx(ends(sample, "normal", "sigma", **options), rel=1e-11)


@given(problems, proportions, levels)
def test_mirrored_data_have_mirrored_limits(problem, p, level):
    kind, sample = problem
    mirror = protocol.map_values(sample, lambda x: -x)
    mirror["left"], mirror["right"] = mirror["right"], mirror["left"]
    found = ends(mirror, "normal", "quantile", p=1 - p, kind=kind, level=level)
    expected = ends(sample, "normal", "quantile", p=p, kind=kind, level=level)
    assert -found[::-1] == pytest.approx(expected, rel=1e-10, abs=1e-10)


@given(problems, proportions, st.floats(0.5, 0.99))
def test_lognormal_limits_are_those_of_the_logarithms(problem, p, level):
    kind, sample = problem
    options = {"p": p, "kind": kind, "level": level}
    found = np.log(ends(protocol.map_values(sample, math.exp), "lognormal", "quantile", **options))
    assert found == pytest.approx(ends(sample, "normal", "quantile", **options), abs=1e-9)


@given(problems | st.tuples(st.just("profile"), scores()), proportions, st.floats(0.51, 0.999))
def test_the_exceedance_of_a_tolerance_limit_has_that_limit_s_proportion(problem, p, level):
    kind, sample = problem
    options = {"kind": kind, "level": level, "side": "upper"}
    _, tolerance_limit = ends(sample, "normal", "quantile", p=p, **options)
    _, exceedance = ends(sample, "normal", "exceedance", above=tolerance_limit, **options)
    assert exceedance == pytest.approx(1 - p, rel=1e-8)


@given(problems, st.sampled_from(["mu", "sigma", "mean"]), st.floats(0.5, 0.95))
def test_a_higher_level_widens_the_limits(problem, quantity, level):
    kind, sample = problem
    sample = protocol.map_values(sample, math.exp)
    inner, outer = (
        ends(sample, "lognormal", quantity, kind=kind, level=each) for each in (level, level + 0.01)
    )
    assert outer[0] < inner[0] < inner[1] < outer[1]


@given(scores(right=False), st.sampled_from(["kaplan-meier", "ros"]), st.sampled_from([-600, 600]))
def test_moments_follow_the_origin_and_the_unit(sample, method, power):
    moved = protocol.map_values(sample, lambda x: 2.0**power * (x + 2**30))
    found, plain = (moments(Sample(**each), "normal", method) for each in (moved, sample))
    assert found.mean / 2.0**power == pytest.approx(plain.mean + 2**30, rel=1e-15)
    assert found.sd / 2.0**power == pytest.approx(plain.sd, rel=1e-13)


def assert_agrees(request):
    expected = serving.answer(lognorm_reference, request, 20)
    result = graded(request, expected)
    assert result.outcome in AGREES, (result, expected)


@st.composite
def limit_requests(draw):
    kind, sample = draw(problems)
    spread, model = (
        draw(st.sampled_from([1e-6, 0.1, 1.0])),
        draw(st.sampled_from(["normal", "lognormal"])),
    )
    copies = draw(st.sampled_from([1, 1, 1000]))

    def value(score):
        return spread * score if model == "normal" else math.exp(spread * score)

    sample = protocol.map_values(sample, value)
    sample["exact"] = [[x, copies] for x in sample["exact"]]
    quantities = [
        {"quantity": "mu"},
        {"quantity": "sigma"},
        {"quantity": "mean"},
        {"quantity": "quantile", "p": draw(proportions)},
        {"quantity": "exceedance", "above": value(draw(st.floats(-3, 3)))},
    ]
    if kind == "exact":
        quantities += [{"quantity": "content", "p": draw(proportions)}, {"quantity": "prediction"}]
    request = {"op": "limits", "model": model, "kind": kind, "sample": sample, "fixed": {}}
    return (
        request | {"level": draw(levels), "side": draw(sides)} | draw(st.sampled_from(quantities))
    )


def quantile_request(**sample):
    request = {"op": "limits", "model": "normal", "kind": "modified-root", "sample": sample}
    return request | {"quantity": "quantile", "p": 0.1, "level": 0.95, "side": "two-sided"}


@pytest.mark.lengthy
@given(limit_requests())
@example(quantile_request(exact=[1.0, 2.0, 4.5], right=[[4.5, 3]], left=[[1.0, 2]]))
@example(quantile_request(exact=[1.0, 2.0, 4.5, 6.0], right=[[3.0, 2], [5.0, 1]], left=[[2.0, 2]]))
@example(quantile_request(exact=[1.0, 2.0, 4.5], right=[[5.0, 10**5], [6.0, 10**6]]))
def test_limits_agree_with_the_reference(request):
    assert_agrees(request)


def test_three_failures_in_billions_keep_eleven_digits():
    """The information is then nearly singular, as docs/reference/limits.md says."""
    request = quantile_request(exact=[1.0, 2.0, 4.5], right=[[5.0, 10**9], [6.0, 10**9]])
    found, expected = (serving.answer(library, request, 20) for library in LIBRARIES)
    for side in ("lower", "upper"):
        assert abs(found[side] - float(expected[side])) < 1e-11 * found["standard_error"]


@given(
    scores(right=False),
    st.sampled_from([1e-6, 1.0, 5.0]),
    st.sampled_from(
        [
            ("kaplan-meier", {}),
            ("kaplan-meier", {"lowest": "limit"}),
            ("ros", {}),
            ("ros", {"plotting_constant": 0.375}),
            ("mvue", {}),
        ]
    ),
)
def test_moments_agree_with_the_reference(sample, spread, choice):
    method, options = choice
    sample = protocol.map_values(sample, lambda score: math.exp(spread * score))
    sample["left"] *= method != "mvue"
    request = {"op": "moments", "model": "lognormal", "method": method, "options": options}
    assert_agrees(request | {"sample": sample})
