"""Prediction limits with retesting, in both libraries."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import lognorm_fit
import lognorm_reference
from tests.properties.strategies import both_libraries, shared_among

# EPA's Unified Guidance (2009), Example 19-1, as EnvStats ships it
SULFATE = [63, 51, 60, 86, 104, 102, 84, 72, 31, 84, 65, 41, 51.8, 57.5, 66.8, 87.1, 59, 85, 75]
SULFATE += [99, 75.8, 82.5, 85.5, 188, 150]


def limit(library, data, model="normal", quantity="prediction", side="upper", **options):
    digits = {"digits": 13} if library is lognorm_reference else {}
    limits = library.confidence_limits(
        data, model, quantity, kind="exact", side=side, **options, **digits
    )
    return float(limits.upper)


def factor(library, n, **options):
    return limit(library, stats.zscore(np.arange(n), ddof=1), **options)


@both_libraries(pytest.mark.lengthy)
@pytest.mark.parametrize(
    ("n", "retest", "future", "level", "expected"),
    [
        (8, (1, 2), 1, 0.95, 0.9786722),
        (12, (2, 3), 5, 0.99, 2.621536),
        (4, (1, 4), 10, 0.9, 1.007794),
        (40, (3, 5), 20, 0.95, 1.650489),
    ],
)
def test_the_factors_of_envstats(library, n, retest, future, level, expected):
    """From predIntNormSimultaneousK, in version 3.1.0."""
    found = factor(library, n, retest=retest, future=future, level=level)
    assert found == pytest.approx(expected, abs=6e-7)


@both_libraries()
def test_the_unified_guidances_example(library):
    found = limit(library, SULFATE, "lognormal", retest=(1, 3), future=2, level=0.9 ** (1 / 500))
    assert found == pytest.approx(159.55, abs=0.005)


@both_libraries(pytest.mark.lengthy)
@pytest.mark.parametrize(
    ("side", "retest", "level", "expected"),
    [("upper", (2, 3), 0.5, 0), ("upper", (1, 3), 0.5, None), ("two-sided", (1, 2), 0.5, 1)],
    ids=["zero", "negative", "two-sided"],
)
def test_factors_that_symmetry_gives(library, side, retest, level, expected):
    """One of two new values falls between two old ones in half of the orders of all four."""
    found = limit(library, [-1, 1], side=side, retest=retest, level=level)
    if expected is None:  # the least of three mirrors the greatest
        expected = -limit(library, [-1, 1], future=3, level=level)
    assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("side", ["upper", "two-sided"])
def test_m_of_m_is_no_retest(side):
    found = factor(lognorm_fit, 6, side=side, retest=(3, 3), future=4)
    assert found == pytest.approx(factor(lognorm_fit, 6, side=side, future=12), rel=1e-12)


@pytest.mark.parametrize("side", ["upper", "two-sided"])
def test_a_plan_passes_as_often_as_its_level_says(side):
    k = factor(lognorm_fit, 5, side=side, retest=(2, 4), future=3, level=0.8)
    rng = np.random.default_rng(19)
    background, new = rng.normal(size=(5, 100_000)), rng.normal(size=(4, 3, 100_000))
    scores = (new - background.mean(axis=0)) / background.std(axis=0, ddof=1)
    within = (scores if side == "upper" else abs(scores)) <= k
    assert (within.sum(axis=0) >= 2).all(axis=0).mean() == pytest.approx(0.8, abs=0.004)


@both_libraries()
@pytest.mark.parametrize(
    "retest", [(0, 2), (3, 2), (1, 21), (1.5, 2), (1, 2, 3), 2, "12", (True, 2)]
)
def test_a_bad_plan_is_refused(library, retest):
    with pytest.raises(ValueError, match="retest"):
        factor(library, 5, retest=retest)


@both_libraries()
def test_only_a_prediction_takes_a_plan(library):
    with pytest.raises(ValueError, match="retest"):
        factor(library, 5, quantity="mean", retest=(1, 2))


@st.composite
def plans(draw, most, side):
    m = draw(st.integers(2, most))
    n = draw(st.sampled_from([2, 4, 8, 30, 10**6]))
    return [(-1, n // 2), (1, n // 2)], {
        "retest": (draw(st.integers(1, m)), m),
        "future": draw(st.sampled_from([1, 3, 50] + [10**4] * (most > 5))),
        "level": draw(st.floats(0.5, 0.9999)),
        "side": side,
    }


def assert_libraries_agree(values, options):
    ours, theirs = (
        limit(library, library.Sample(values), **options)
        for library in (lognorm_fit, lognorm_reference)
    )
    assert ours == pytest.approx(theirs, rel=1e-12, abs=1e-12)


@pytest.mark.lengthy
@shared_among(10)
@given(plan=plans(5, "upper"))
def test_the_libraries_agree_on_everyday_plans(plan):
    assert_libraries_agree(*plan)


@pytest.mark.slow
@settings(max_examples=20)
@given(plan=plans(20, "upper") | plans(20, "two-sided"))
def test_the_libraries_agree_on_any_plan(plan):
    assert_libraries_agree(*plan)
