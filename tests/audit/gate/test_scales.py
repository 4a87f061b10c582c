"""The scale and the standard error of limits and moments, on cases worked by hand."""

import math

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.scales import matrix_scales, scales, standard_errors


def scales_of(request, **expected):
    found = scales(parse(request), {name: str(value) for name, value in expected.items()})
    return pytest.approx({name: float(scale) for name, scale in found.items()})


def limits(model, quantity, **fields):
    return {"op": "limits", "sample": {}, "model": model, "quantity": quantity, **fields}


@pytest.mark.parametrize(
    ("model", "quantity", "lower"),
    [
        ("normal", "mu", 2),
        ("normal", "quantile", 2),
        ("lognormal", "mu", 2),
        ("lognormal3", "mean", 2),
        ("normal", "sigma", 0.125),
        ("normal", "exceedance", 0.125),
        ("extended", "scale", 0.125),
        ("lognormal", "mean", 0.125),
    ],
)
def test_a_limit_has_its_standard_error_or_its_own_size_if_it_must_be_positive(
    model, quantity, lower
):
    found = scales_of(limits(model, quantity), estimate=5, lower=0.125, upper=9, standard_error=2)
    assert found == {"estimate": 2, "lower": lower, "upper": 2, "standard_error": 2}


def test_a_limit_that_is_very_far_out_has_a_tenth_of_its_distance():
    found = scales_of(limits("normal", "mu"), estimate=50, lower=-950, upper=550, standard_error=2)
    assert found == {"estimate": 2, "lower": 100, "upper": 50, "standard_error": 2}
    assert scales_of(limits("normal", "mu"), estimate=-5, upper="open") == {"estimate": 5}


@pytest.mark.parametrize(("kind", "lower", "upper"), [("profile", 610, 2), ("wald", 1000, 1000)])
def test_a_threshold_is_held_to_its_distance_from_the_sample(kind, lower, upper):
    request = limits("lognormal3", "threshold", kind=kind, sample={"exact": [10, 11, 15]})
    found = scales_of(request, estimate=-90, lower=-600, upper=8, standard_error=1000)
    assert found == {"estimate": 100, "lower": lower, "upper": upper, "standard_error": 1000}
    assert scales_of(request, upper=10, standard_error=0.5) == {"upper": 0.5, "standard_error": 0.5}
    assert scales_of(request, upper=9.75, standard_error=1) == {
        "upper": 1 if kind == "wald" else 0.25,
        "standard_error": 1,
    }


@pytest.mark.parametrize("quantity", ["mean", "quantile"])
def test_a_limit_is_held_to_its_height_above_a_known_threshold(quantity):
    request = limits("lognormal3", quantity, fixed={"threshold": -3})
    found = scales_of(request, estimate=-1, lower=-2.75, upper=9, standard_error=4)
    assert found == {"estimate": 2, "lower": 0.25, "upper": 4, "standard_error": 4}


def test_tolerance_and_prediction_limits_have_the_standard_error_of_the_mean():
    # The values 1, 4, 4, 7 have s / sqrt(n) = sqrt(6) / 2.
    error = math.sqrt(6) / 2
    sample = {"exact": [1, 7], "interval": [[4, 4, 2]]}
    found = scales_of(limits("normal", "content", sample=sample), lower=-9, upper=17)
    assert found == {"lower": error, "upper": error}
    sample = {"exact": [math.exp(y) for y in (1, 4, 4, 7)]}
    found = scales_of(limits("lognormal", "prediction", sample=sample), lower=0.5, upper=9000)
    assert found == {"lower": 0.5 * error, "upper": 9000 * error}
    sample = {"exact": [100 + math.exp(y) for y in (1, 4, 4, 7)]}
    request = limits("lognormal3", "content", sample=sample, fixed={"threshold": 100})
    assert scales_of(request, lower=100, upper=9100) == {
        "lower": 1e-4 * error,
        "upper": 9000 * error,
    }


def test_a_limit_that_rounds_onto_a_negative_threshold_still_has_a_scale():
    sample = {"exact": [math.exp(y) - 100 for y in (1, 4, 4, 7)]}
    request = limits("lognormal3", "content", sample=sample, fixed={"threshold": -100})
    assert scales_of(request, lower=-100) == {"lower": 1e-4 * math.sqrt(6) / 2}


def test_a_matrix_that_is_not_definite_has_positive_scales():
    assert matrix_scales([[-4, 1], [1, 9]]) == [[4, 6], [6, 9]]
    assert matrix_scales([[4, -7], [-7, 9]]) == [[4, 7], [7, 9]]


def test_a_mean_has_the_standard_deviation_for_its_scale():
    request = {
        "op": "moments",
        "model": "normal",
        "method": "ros",
        "sample": {"exact": [1] * 12, "left": [[1, 4]]},
    }
    expected = {"mean": "1e9", "sd": "8", "standard_error": "3"}
    assert scales_of(request, **expected) == {"mean": 8, "sd": 8, "standard_error": 3}
    assert scales_of(request, mean=-7, sd=0) == {"mean": 7, "sd": 7}
    found = standard_errors(parse(request), expected, scales(parse(request), expected))
    assert found == {"mean": 2, "sd": 2}


@pytest.mark.parametrize(
    ("side", "true", "reply", "outcome"),
    [
        ("upper", "1.5e+4000", "Infinity", "pass"),
        ("upper", "1.5e+4000", "1.5e4000", "pass"),
        ("upper", "1.5e+123456789", "Infinity", "pass"),
        ("upper", "1.5e+123456789", 34.7, "fail"),
        ("upper", "1.5e+4000", "1.6e4000", "fail"),
        ("upper", "1.5e+4000", "open", "fail"),
        ("upper", "1.5e+4000", "-Infinity", "fail"),
        ("upper", "1.5e+4000", 1.7e308, "fail"),
        ("upper", "1.5e+300", "Infinity", "fail"),
        ("lower", "-1.5e+4000", "-Infinity", "pass"),
        ("lower", "1.5e-4000", 0.0, "pass"),
        ("lower", "1.5e-4000", 1e-300, "fail"),
        ("lower", "1.5e-300", 0.0, "fail"),
    ],
)
def test_a_limit_beyond_float64_may_be_given_as_its_nearest_float(side, true, reply, outcome):
    request = limits("normal" if true.startswith("-") else "lognormal", "mean", side=side)
    request |= {"kind": "exact", "level": 0.95, "fixed": {}, "sample": {"exact": [1, 10, 300]}}
    expected = {"status": "ok", "estimate": "5", side: true, "standard_error": "2"}
    case = Case(id="", tier="extreme", request=request, expected=expected)
    case.attainable = dict.fromkeys(expected, 12.0)
    assert grade(case, Exchange(expected | {side: reply}), 4).outcome == outcome
