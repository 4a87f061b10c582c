"""Rank regression in both libraries: other software's figures, its definition, and agreement."""

from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lognorm_fit
import lognorm_reference
from lognorm_fit.estimators.rank_regression import adjusted_ranks
from tests.properties.strategies import both_libraries, floats, parameters, samples
from tests.properties.test_agreement import TWO

FAILURES = [150, 340, 560, 800, 1130, 1720, 2470, 4210, 5230, 6890]
WITHDRAWALS = [100, 700, 700, 2000, 4000, 7000]


def line(library, sample, model="lognormal", method="rank-regression", **options):
    result = library.fit(library.Sample(**sample), model, method, **options)
    return floats([result.mu, result.sigma])


def line_through(values, positions):
    sigma, mu = np.polyfit(stats.norm.ppf(positions), values, 1)
    return pytest.approx([mu, sigma], rel=1e-11)


@both_libraries()
@pytest.mark.parametrize(
    ("sample", "options", "expected"),
    [
        pytest.param(
            {"exact": [0.8, 0.92, 1.05, 1.1, 1.45, 2, 2.5], "left": [(0.75, 3)]},
            {},
            [-0.0243522578849132, 0.6210809756966348],
            id="EN 689 Annex H, by elnormCensored(method='ROS') of EnvStats 3.1.0",
        ),
        pytest.param(
            {"exact": [0.5, 0.8, 1.2, 1.9, 2.6, 4.1], "left": [(1, 2), (2, 2)]},
            {"positions": 0},
            [0.0808111627645682, 0.9702856177222885],
            id="detects below limits, by the same with Michael and Schucany's positions",
        ),
        pytest.param(
            {"exact": FAILURES, "right": WITHDRAWALS},
            {"positions": 0.3},
            [7.739756339696493, 1.5562495517458537],
            id="RRX of reliability 0.9.0",
        ),
        pytest.param(
            {"exact": FAILURES, "right": WITHDRAWALS},
            {"positions": 0.3, "regress": "scores"},
            [7.745563163091132, 1.5726557658886426],
            id="RRY of reliability 0.9.0",
        ),
    ],
)
def test_other_softwares_lines(library, sample, options, expected):
    assert line(library, sample, **options) == pytest.approx(expected, rel=1e-11)


@both_libraries()
def test_baklizi_and_ebrahems_recursion(library):
    everything, survival, scores = sorted(FAILURES + WITHDRAWALS), 1, []
    for failure in FAILURES:
        r = len(everything) - everything.index(failure)
        survival *= r / (r + 1)
        scores.append(stats.norm.isf(survival))
    b, a = np.polyfit(np.log(FAILURES), scores, 1)
    sample = {"exact": FAILURES, "right": WITHDRAWALS}
    assert line(library, sample, positions=0, regress="scores") == pytest.approx([-a / b, 1 / b])


@both_libraries()
def test_median_ranks_with_a_withdrawal(library):
    ranks = np.array([1, 1 + 4 / 3, 1 + 8 / 3])
    found = line(library, {"exact": [1, 3, 7], "right": [2]}, "normal", positions="median")
    assert found == line_through([1, 3, 7], stats.beta.median(ranks, 5 - ranks))


@both_libraries()
@pytest.mark.parametrize(
    ("censored", "ranks", "n"),
    [
        ({"right": [3]}, [1, 2, 3.5], 4),  # at a tie, the failure comes first
        ({"left": [3]}, [1.5, 3, 4], 4),  # and the nondetect
        ({"left": [(1, 2)], "right": [8]}, [3, 4, 5], 6),
        ({"left": [1], "right": [5]}, [2, 3, 4.5], 5),
        ({"left": [2], "right": [7]}, [1.5, 3, 4], 5),
        ({"interval": [(1, 3, 2), (4, 5)]}, [1, 4, 6], 6),
    ],
)
def test_ranks(library, censored, ranks, n):
    found = line(library, {"exact": [1, 3, 7], **censored}, "normal", positions=0.5)
    assert found == line_through([1, 3, 7], (np.array(ranks) - 0.5) / n)


def test_an_adjusted_rank_is_the_mean_over_the_orders_in_which_the_units_could_fail():
    times, failed = range(1, 7), [2, 4, 5]
    possible = [
        order
        for order in permutations(times)
        if all(order.index(t) < order.index(later) for t in failed for later in times[t:])
    ]
    means = [Fraction(sum(order.index(t) + 1 for order in possible), len(possible)) for t in failed]
    ranks, _ = adjusted_ranks(lognorm_fit.Sample(failed, right=[1, 3, 6]), -np.inf)
    assert ranks == pytest.approx(floats(means))


@both_libraries()
def test_a_lognormal_interval_from_zero_is_a_left_limit(library):
    found = line(library, {"exact": [1, 3, 7], "interval": [(0, 2)]})
    assert found == pytest.approx(line(library, {"exact": [1, 3, 7], "left": [2]}))


@both_libraries()
@pytest.mark.parametrize(
    "censored",
    [{"left": [2], "right": [5]}, {"left": [0.5], "right": [0.2]}, {"interval": [(2, 4)]}],
)
def test_a_sample_with_no_order_is_unsupported(library, censored):
    with pytest.raises(library.UnsupportedError, match="mle"):
        line(library, {"exact": [1, 3, 7], **censored})


@both_libraries()
@pytest.mark.parametrize(
    "options",
    [{"positions": bad} for bad in (1, -0.1, "mean", None, True, [0.3])] + [{"regress": "x"}],
)
def test_a_bad_option_is_named(library, options):
    with pytest.raises(ValueError, match=next(iter(options))) as caught:
        line(library, {"exact": [1, 3, 7]}, **options)
    assert not isinstance(caught.value, library.UnsupportedError)


@st.composite
def censored_samples(draw, model):
    """Of every sort, with a part often left out so that most of them have an order."""
    truth = draw(parameters(model, extreme_units=True))
    sample = draw(samples(model, truth, draw(st.sampled_from(["any", "any", "multiple"]))))
    kept = draw(st.sampled_from([["left"], ["right"], ["left", "right", "interval"]]))
    return {"exact": sample["exact"] or [1.0]} | {name: sample[name] for name in kept}


@pytest.mark.parametrize("model", TWO)
@given(
    data=st.data(),
    positions=st.just("median") | st.floats(0, 1, exclude_max=True),
    regress=st.sampled_from(["values", "scores"]),
)
def test_the_libraries_agree(model, data, positions, regress):
    sample, options = (
        data.draw(censored_samples(model)),
        {"positions": positions, "regress": regress},
    )

    def outcome(library):
        try:
            return line(library, sample, model, **options)
        except (library.UnsupportedError, library.NoEstimateError) as error:
            return type(error).__name__

    ours, theirs = outcome(lognorm_fit), outcome(lognorm_reference)
    if isinstance(theirs, str):
        assert ours == theirs
    else:
        assert ours == pytest.approx(theirs, rel=1e-12, abs=1e-12 * theirs[1])
