"""Branches of the numerical core that the golden vectors do not reach."""

import pytest

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_fit import Sample, fit
from tests.fit.agreement import AGREES, graded
from tests.reference.textbook import VALUES

BESIDE_A_LIMIT = {
    "left": [[0.2, 1], [1, 1]],
    "right": [[0.01, 1], [3, 5], [4, 100]],
    "interval": [[0.8, 20, 2]],
}
BESIDE_AN_INTERVAL = {
    "exact": [0.819],
    "right": [[0.164, 1], [0.182, 3], [0.822, 1]],
    "interval": [[0.1466, 0.2369, 2]],
}
TRILLIONS = {"exact": [[1, 1], [2, 10**12], [3, 10**12], [5, 10**11], [90, 1]]}
NEARLY_FLAT = {
    "left": [9.27, 17.1, [20.5, 3], 1.31, 7.86],
    "right": [[0.528, 3], [0.146, 3], 0.0139, [3.4, 3]],
}
WIDENING = {"right": [[-5.6, 13], [-5.0, 17]], "interval": [[-8.6, -5.0, 23], [-8.6, -7.2, 18]]}
THREE_GROUPS = {"interval": [[4, 10, 2], [10, 11, 3], [11, 25, 4]]}
ONE_TELLING_LIMIT = {"left": [[10, 3], 19], "right": [[10, 2], 5]}
EQUAL = {"exact": [3, 3, 3]}
CORNERS = {
    "a threshold beside a limit": ("lognormal3", BESIDE_A_LIMIT, {}),
    "a threshold beside an interval": ("lognormal3", BESIDE_AN_INTERVAL, {"mu": 0.1}),
    "a threshold behind a trillion counts": ("lognormal3", TRILLIONS, {}),
    "a profile that is all but flat": ("lognormal3", NEARLY_FLAT, {}),
    "a maximum that only far tails decide": ("lognormal3", THREE_GROUPS, {}),
    "far tails, location fixed": ("extended", ONE_TELLING_LIMIT, {"location": 9.8}),
    "a threshold very far below": ("lognormal3", {"exact": VALUES}, {"mu": 25}),
    "a sample narrower than its mean's rounding": ("lognormal3", {"exact": VALUES}, {"mu": 40}),
    "a tiny shape and the scale fixed": (
        "extended",
        {"exact": VALUES},
        {"shape": -1e-12, "scale": 3},
    ),
    "a tiny shape, location fixed": ("extended", {"exact": VALUES}, {"shape": 3e-7, "location": 4}),
    "intervals that widen on one side": ("extended", WIDENING, {}),
    "equal values, scale fixed": ("extended", EQUAL | {"right": [3]}, {"scale": 2}),
    "a wide sigma": ("lognormal3", {"exact": VALUES}, {"sigma": 12}),
    "shape and scale fixed": ("extended", {"exact": VALUES}, {"shape": 0.4, "scale": 3}),
    "a wide shape at a fixed location": ("extended", {"exact": VALUES}, {"location": 3.5}),
    "equal values, sigma fixed": ("lognormal3", EQUAL, {"sigma": 1}),
    "equal values, mu and sigma fixed": ("lognormal3", EQUAL, {"mu": 1, "sigma": 1}),
    "equal values at the location": ("extended", EQUAL, {"location": 3}),
    "equal values off the location": ("extended", EQUAL, {"location": 2, "shape": 0.5}),
    "only left limits": ("lognormal3", {"left": [1, 2, 3, 4]}, {}),
    "two inspections": ("lognormal3", {"left": [[1, 2], [2, 5]], "right": [[1, 5], [2, 2]]}, {}),
    "a far outlier": ("normal", {"exact": [-1e9, [1.1, 10**15], [2.3, 10**15]]}, {}),
    "a rate that falls": ("normal", {"left": [[1, 5], [4, 9]], "right": [[1, 1], [4, 9]]}, {}),
    "a rate that rises": ("normal", {"left": [[-4, 1], [-1, 2]], "right": [[-4, 9], [-1, 9]]}, {}),
    "limits about a known mean": ("normal", {"left": [[5, 3]], "right": [[5, 1]]}, {"mu": 4}),
    "limits against a known mean": ("normal", {"left": [[5, 1]], "right": [[5, 3]]}, {"mu": 4}),
    "intervals from 0": ("lognormal", {"interval": [[0, 2, 1], [0, 5, 4]], "right": [2, 2, 5]}, {}),
    "one side, mu fixed": ("normal", {"right": [1, 2]}, {"mu": 5}),
    "one side, both fixed": ("lognormal", {"right": [1, 2]}, {"mu": 0, "sigma": 1}),
}


@pytest.mark.lengthy
@pytest.mark.parametrize("name", CORNERS)
def test_against_the_reference(name):
    model, sample, fixed = CORNERS[name]
    request = {"op": "fit", "model": model, "sample": sample, "fixed": fixed}
    expected = serving.answer(lognorm_reference, request, digits=15)
    result = graded(request, expected)
    assert result.outcome in AGREES, result.detail


@pytest.mark.parametrize(
    ("model", "exact", "fixed"),
    [
        ("lognormal3", [8.352, (8.539, 10**9), 22.87], {}),
        # The maximum lies 2,000 e-folds from the smallest value: its variance underflows.
        ("extended", VALUES, {"location": 4, "scale": 108}),
    ],
)
def test_estimates_whose_covariance_float64_cannot_match(model, exact, fixed):
    found = fit(Sample(exact), model, fixed=fixed)
    expected = lognorm_reference.fit(lognorm_reference.Sample(exact), model, fixed=fixed, digits=15)
    assert found.parameters == pytest.approx(expected.parameters, rel=1e-12, abs=0)
    assert found.loglik == pytest.approx(float(expected.loglik), rel=1e-12)


def test_a_fixed_location_and_scale_can_put_the_maximum_far_down_the_profile():
    """It is shape**2 e-folds from the smallest value, and their rounding is left in the shape."""
    shape = fit(VALUES, "extended", fixed={"location": 4, "scale": 462}).shape
    assert shape == pytest.approx(462 / (4 - min(VALUES)), rel=1e-15 * shape**2)


def test_a_maximum_too_near_a_limit_for_float64_is_the_fit_with_the_threshold_on_it():
    sample = {
        "exact": [2.79, 3.48],
        "left": [(0.414, 26), (1.46, 30)],
        "right": [0.404, (2.65, 14), (339, 18)],
        "interval": [(2.72, 339)],
    }
    found = fit(Sample(**sample), "lognormal3")
    expected = lognorm_reference.fit(
        lognorm_reference.Sample(**sample), "lognormal3", fixed={"threshold": 0.404}, digits=15
    )
    assert found.sigma > 60
    assert found.parameters == pytest.approx(expected.parameters, rel=1e-12, abs=0)
    assert found.loglik == pytest.approx(float(expected.loglik), rel=1e-12)
