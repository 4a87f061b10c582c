"""A small move of one value or limit moves the answer little, across ties and crossings too.

The samples are drawn from a coarse grid, so that most entries tie with another. Each entry in turn
is moved to either side of its tie. float64 is tested, and the reference is held to agree with it.

These methods do jump, and each has a test below that shows where:

- the modified root with the scheme `inferred`, where a value meets a limit;
- Kaplan-Meier, ROS and rank regression, where a value crosses a limit, as they rest on ranks;
- ROS also where two limits meet, as their nondetects are then spread out together;
- a three-parameter MLE, where the higher of two maxima changes.
"""

import numpy as np
import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from scipy.optimize import bisect

from lognorm_fit import NoEstimateError, Sample, confidence_limits, fit, moments
from tests.properties.strategies import fewer

NUDGE = 1e-10
LITTLE = 1e-5
GRID = [1.0, 1.3, 1.8, 2.0, 3.1, 4.0, 7.5]
AT_THE_LIMIT = {"exact": [1.0, 1.8, 3.1, 7.5], "left": [1.0] * 6}
QUANTITIES = {"mu": {}, "sigma": {}, "mean": {}, "quantile": {"p": 0.9}, "exceedance": {"above": 4}}
quantities = st.sampled_from(list(QUANTITIES))
points = st.sampled_from(GRID)
exact_values = st.lists(points, min_size=3, max_size=6).filter(lambda x: len(set(x)) > 2)


@st.composite
def tied_samples(draw, sides=("left", "right")):
    exact = draw(exact_values)
    extremes = {"left": min(exact), "right": max(exact)}
    limits = {side: st.lists(st.just(extremes[side]) | points, max_size=3) for side in sides}
    return {"exact": exact} | {side: draw(limits[side]) for side in sides}


def neighbours(sample):
    for name, entries in sample.items():
        for value in set(entries):
            for moved in (value * (1 - NUDGE), value * (1 + NUDGE)):
                changed = list(entries)
                changed[entries.index(value)] = moved
                yield sample | {name: changed}


def greatest_move(answer, sample, others=None):
    """Relative to the answer's size, or to 1 if that is more."""
    here = np.array(answer(Sample(**sample)))
    nearby = np.array([answer(Sample(**other)) for other in others or neighbours(sample)])
    return (abs(nearby - here) / np.maximum(abs(here), 1)).max()


def limits_on(quantity, **options):
    def answer(sample):
        arguments = QUANTITIES.get(quantity, {}) | {"level": 0.8} | options
        return np.arcsinh(confidence_limits(sample, "lognormal", quantity, **arguments)[2:])

    return answer


def estimate_by(method, model="lognormal", **options):
    return lambda sample: list(fit(sample, model, method, **options).parameters.values())


def moments_by(method, **options):
    def answer(sample):
        result = moments(sample, "lognormal", method, **options)
        return [result.mean, result.sd, result.standard_error or 0]

    return answer


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "modified-root", "scheme": "type-1"},
        pytest.param({"kind": "modified-root", "scheme": "type-2"}, marks=pytest.mark.lengthy),
        pytest.param({"kind": "modified-root", "scheme": "unknown"}, marks=pytest.mark.lengthy),
        pytest.param({"kind": "profile"}, marks=pytest.mark.lengthy),
        {"kind": "wald"},
    ],
    ids=lambda options: " ".join(options.values()),
)
@fewer
@given(sample=tied_samples(), quantity=quantities)
@example(sample=AT_THE_LIMIT, quantity="mean")
def test_limits_for_censored_samples(options, sample, quantity):
    assert greatest_move(limits_on(quantity, **options), sample) < LITTLE


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("quantity", "options"),
    [
        *((quantity, {}) for quantity in QUANTITIES),
        ("content", {"p": 0.9}),
        ("prediction", {"future": 2, "retest": (1, 2)}),
    ],
)
@fewer
@given(exact=exact_values)
def test_exact_limits(quantity, options, exact):
    assert greatest_move(limits_on(quantity, kind="exact", **options), {"exact": exact}) < LITTLE


@pytest.mark.parametrize("model", ["normal", "lognormal"])
@given(sample=tied_samples())
def test_the_two_parameter_mle(model, sample):
    assert greatest_move(estimate_by("mle", model), sample) < LITTLE


@given(exact=exact_values, end=points)
def test_the_mle_as_an_interval_closes_to_a_value(exact, end):
    opened = {"exact": exact, "interval": [(end, end * (1 + NUDGE))]}
    assert greatest_move(estimate_by("mle"), {"exact": [*exact, end]}, [opened]) < LITTLE


@pytest.mark.lengthy
@pytest.mark.parametrize("method", ["mle", "harter-moore", "komori-hirose", "munro-wixley"])
@fewer
@given(data=st.data())
def test_three_parameter_estimates(method, data):
    sample = data.draw(tied_samples(("left", "right") if method == "mle" else ()))
    sample["exact"] += [0.7, 1.8, 2.0, 3.1, 11.0]  # so that most have an estimate
    answer = estimate_by(method, "lognormal3")
    try:
        answer(Sample(**sample))
    except NoEstimateError:
        assume(False)
    assert greatest_move(answer, sample) < LITTLE


@pytest.mark.parametrize(
    ("method", "sides", "takes_type_one"),
    [
        ("least-squares-1", ["right"], True),
        ("least-squares-2", ["right"], True),
        ("persson-rootzen", ["right"], True),
        ("rank-regression", ["left", "right"], True),
        ("amle", ["left", "right"], True),
        ("harter-moore", ["left", "right"], False),
        ("blue", ["left", "right"], False),
        ("gupta", ["left", "right"], False),
    ],
)
@fewer
@given(exact=exact_values, count=st.integers(1, 3))
def test_methods_for_censoring_at_the_ends(method, sides, takes_type_one, exact, count):
    """The limits move with the extreme values, or just beyond them."""

    def censored(exact, gap=0):
        ends = {"left": min(exact) * (1 - gap), "right": max(exact) * (1 + gap)}
        return {"exact": exact} | {side: [ends[side]] * count for side in sides}

    others = [censored(**other) for other in neighbours({"exact": exact})]
    others += [censored(exact, NUDGE)] * takes_type_one
    assert greatest_move(estimate_by(method), censored(exact), others) < LITTLE


RESTING_ON_RANKS = [
    pytest.param(moments_by("kaplan-meier"), "left", id="kaplan-meier"),
    pytest.param(moments_by("ros"), "left", id="ros"),
    pytest.param(estimate_by("rank-regression"), "left", id="rank-regression, left"),
    pytest.param(estimate_by("rank-regression", positions="median"), "right", id="the same, right"),
]


@pytest.mark.parametrize(("answer", "side"), RESTING_ON_RANKS)
@given(exact=exact_values, limits=st.lists(points, max_size=3, unique=True))
def test_methods_that_rest_on_ranks_where_values_tie_only_with_values(answer, side, exact, limits):
    assert greatest_move(answer, {"exact": exact, side: [1.1 * c for c in limits]}) < LITTLE


@given(exact=exact_values)
def test_finneys_estimator(exact):
    assert greatest_move(moments_by("mvue"), {"exact": exact}) < LITTLE


def test_exception_an_inferred_scheme():
    answer = limits_on("mean", kind="modified-root", scheme="inferred")
    assert greatest_move(answer, AT_THE_LIMIT) > 0.1


@pytest.mark.parametrize(("answer", "side"), RESTING_ON_RANKS)
def test_exception_a_value_that_crosses_a_limit(answer, side):
    assert greatest_move(answer, {"exact": [1.0, 1.8, 3.1, 7.5], side: [1.8] * 3}) > 0.001


def test_exception_two_limits_that_meet_in_ros():
    assert greatest_move(moments_by("ros"), {"exact": [1.8, 3.1, 7.5], "left": [1.0] * 3}) > 0.001


def test_exception_the_higher_of_two_maxima():
    nearer_wins = [10.45, 10.7, 10.91, 11.31, 11.9, 30.09, 31.48, 34.7, 36.42, 41.26, 41.96]
    nearer_wins += [45.19, 46.28, 47.08, 57.03, 67.56]
    farther_wins = [10.48, 10.82, 11.24, 11.34, 12.24, 26.65, 38.02, 42.75, 44.49, 44.59, 46.22]
    farther_wins += [46.95, 47.38, 47.55, 48.89, 78.73]

    def between(share):
        return (1 - share) * np.array(nearer_wins) + share * np.array(farther_wins)

    def sigma(share):
        return fit(between(share), "lognormal3").sigma

    halfway = (sigma(0) + sigma(1)) / 2
    switch = bisect(lambda share: sigma(share) - halfway, 0, 1, xtol=NUDGE / 10)
    assert sigma(switch - NUDGE) - sigma(switch + NUDGE) > 1
