"""Harter and Moore's starting values, and the constants of Komori and Hirose's walk."""

import numpy as np
import pytest

import lognorm_fit
import lognorm_reference
from lognorm_audit.papers import data_set
from tests.properties.strategies import both_libraries, floats

BEARINGS, FIBRES = ([float(x) for x in data_set(f"komori-hirose-{k}")] for k in (1, 3))
TWO_MAXIMA = [0.047738, 0.30732, 5.6467, 20.515, 27.538, 30.027, 31.032, 31.889, 112.05]
NARROW_MAXIMUM = [1.5563455, 2, 3, 4, 6, 9, 15]


def fit(library, data, model, method, **options):
    digits = {"digits": 12} if library is lognorm_reference else {}
    return library.fit(data, model, method, **options, **digits)


@both_libraries()
@pytest.mark.parametrize("model", ["normal", "lognormal"])
def test_the_start_changes_only_the_steps_to_a_single_maximum(library, model):
    sample = library.Sample(BEARINGS, right=[(BEARINGS[-1], 9)])
    usual = fit(library, sample, model, "harter-moore")
    estimates = {name: float(value) for name, value in usual.parameters.items()}
    near, far = (
        fit(library, sample, model, "harter-moore", start=start)
        for start in (estimates, {"sigma": 1e4})
    )
    assert near.details["steps"] == 1 < usual.details["steps"] < far.details["steps"]
    for other in (near, far):
        assert floats([other.mu, other.sigma]) == pytest.approx([*estimates.values()], rel=1e-11)


@both_libraries(pytest.mark.lengthy)
@pytest.mark.parametrize(
    ("start", "sigma"),
    [({"threshold": -0.05}, 2.7028573), ({"threshold": -10, "sigma": 1}, 1.1345036)],
)
def test_the_start_decides_between_two_maxima(library, start, sigma):
    sample = library.Sample(TWO_MAXIMA, left=TWO_MAXIMA[:1])
    result = fit(library, sample, "lognormal3", "harter-moore", start=start, tolerance=1e-2)
    assert float(result.sigma) == pytest.approx(sigma, abs=1e-7)


@both_libraries(pytest.mark.lengthy)
def test_a_start_in_the_spike_calls_for_the_modification(library):
    start = {"threshold": BEARINGS[0] - 1e-9}
    result = fit(library, BEARINGS, "lognormal3", "harter-moore", start=start, tolerance=1e-2)
    assert result.details["modified"]


@both_libraries()
def test_the_second_walk_of_section_4_reaches_the_same_maximum(library):
    walk = {"step": 5e-4, "min_shape": 0.85, "max_shape": 0.95}
    result = fit(library, BEARINGS, "extended", "komori-hirose", **walk)
    assert float(result.shape) == pytest.approx(0.90954038678106, rel=1e-11)


@both_libraries()
def test_a_finer_step_finds_a_maximum_that_the_papers_step_misses(library):
    data, near = NARROW_MAXIMUM, {"min_shape": 1.75, "max_shape": 1.8}
    with pytest.raises(library.NoEstimateError):
        fit(library, data, "lognormal3", "komori-hirose", **near)
    result = fit(library, data, "lognormal3", "komori-hirose", step=2e-4, **near)
    assert float(result.sigma) == pytest.approx(1.78127, abs=1e-5)


@both_libraries()
@pytest.mark.parametrize(
    ("data", "low", "high", "shape"),
    [
        (FIBRES, -0.3, -0.25, -0.2955),
        (FIBRES, -0.3, 0.1, -0.2955),
        (BEARINGS, 0.9, 0.95, 0.9095),
        ([1, 2, 2, 3], 0, 0.1, 0),
        ([1, 2, 2, 3], -0.1, 0, 0),
        (FIBRES, 0, 0.2, None),
        (FIBRES, -0.25, 0, None),
        (BEARINGS, 0.95, 1.2, None),
        (BEARINGS, 0.7, 0.949, None),
        (BEARINGS, -12, -11.8, None),
    ],
)
def test_a_shorter_walk_finds_what_it_passes_and_rules_out_nothing(library, data, low, high, shape):
    def walk():
        return fit(library, data, "extended", "komori-hirose", min_shape=low, max_shape=high)

    if shape is None:
        with pytest.raises(library.NoEstimateError, match=library.Reason.STEP_LIMIT):
            walk()
    else:
        assert float(walk().shape) == pytest.approx(shape, abs=5e-4)


@pytest.mark.parametrize(
    ("model", "method", "options"),
    [
        ("normal", "harter-moore", {"start": {"mu": 1, "sigma": 2}}),
        ("lognormal3", "harter-moore", {"start": {"threshold": -1, "sigma": 2}}),
        ("extended", "komori-hirose", {"step": 0.1, "min_shape": 0.1, "max_shape": 2}),
    ],
)
def test_a_batch_takes_the_same_options(model, method, options):
    rows = np.random.default_rng(1).lognormal(0, 0.8, size=(4, 30))
    fits = lognorm_fit.fit_many(rows, model, method, **options)
    for name, values in fits.parameters.items():
        alone = [lognorm_fit.fit(row, model, method, **options).parameters[name] for row in rows]
        assert values == pytest.approx(alone, rel=1e-9)


@both_libraries()
@pytest.mark.parametrize(
    ("method", "options", "complaint"),
    [
        ("harter-moore", {"start": {"threshold": 152.7}}, "below the smallest observation"),
        ("harter-moore", {"start": {"sigma": 0}}, "sigma must be positive"),
        ("harter-moore", {"start": {"shape": 1}}, "unknown parameter"),
        ("harter-moore", {"start": [1, 2, 3]}, "by name"),
        ("harter-moore", {"start": {"mu": 1}, "fixed": {"mu": 4}}, "is fixed"),
        ("komori-hirose", {"step": 0}, "step"),
        ("komori-hirose", {"step": "fine"}, "step"),
        ("komori-hirose", {"step": 1e-3}, "10000 steps"),
        ("komori-hirose", {"step": 7}, "no whole step"),
        ("komori-hirose", {"max_shape": -1}, "no whole step"),
        ("komori-hirose", {"max_shape": 13}, "within ±12"),
        ("komori-hirose", {"min_shape": 6}, "min_shape"),
    ],
)
def test_bad_constants_are_named(library, method, options, complaint):
    with pytest.raises(ValueError, match=complaint):
        fit(library, BEARINGS, "lognormal3", method, **options)


def test_the_reference_refuses_a_start_that_would_take_minutes():
    with pytest.raises(ValueError, match="by at most 1e"):
        lognorm_reference.fit(BEARINGS, "lognormal3", "harter-moore", start={"threshold": -1e300})
