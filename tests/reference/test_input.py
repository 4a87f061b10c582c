"""What a number means, and errors that name the value at fault."""

import re
from fractions import Fraction
from math import inf, nan

import numpy as np
import pytest
from mpmath import mpf
from scipy.stats import CensoredData

from lognorm_reference import Sample, UnsupportedError, fit, loglik
from tests.reference.textbook import VALUES, agree


def test_a_number_is_its_float_and_a_string_is_exact():
    assert agree(fit([0.1, 0.2], "normal").mu, (mpf(0.1) + mpf(0.2)) / 2)
    assert agree(fit(["0.1", "0.2"], "normal").mu, "0.15")
    assert Sample([2**53 + 1]).exact == ((2.0**53, 1),)
    assert Sample([mpf(-3) / 4, np.float32(0.5)]).exact == ((Fraction(-3, 4), 1), (0.5, 1))


def test_order_counts_and_zero_width_intervals():
    assert Sample([3, 1, (3, 2)], interval=[(1, 1, 4)]).exact == ((1, 5), (3, 3))


def test_ranks_become_censored_groups():
    sample = Sample.from_ranks([5, 2], [7, 3], 10)
    assert (sample.left, sample.interval, sample.right) == (((2, 2),), ((2, 5, 3),), ((5, 3),))
    assert sample.n == 10


def test_arrays_and_scipys_censored_data():
    assert fit(np.array(VALUES)) == fit(VALUES)
    groups = {"left": [2, 2], "right": [7], "interval": [(3, 5)]}
    assert fit(CensoredData(VALUES, **groups)) == fit(Sample(VALUES, **groups))


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: fit([1, nan]), "nan"),
        (lambda: fit([1, -inf]), "-inf"),
        (lambda: fit([1, "Infinity"]), "'Infinity'"),
        (lambda: fit([1, "one"]), "'one'"),
        (lambda: fit([1, None]), "None"),
        (lambda: fit([1, True]), "True"),
        (lambda: fit([1, 2j]), "2j"),
        (lambda: fit([1, "1e999999999"]), "1e999999999"),
        (lambda: fit([]), "empty"),
        (lambda: fit("123"), "'123'"),
        (lambda: fit(7), "7"),
        (lambda: fit(np.array(7.5)), "7.5"),
        (lambda: Sample([(1, 2, 3)]), "(1, 2, 3)"),
        (lambda: fit([2, 0]), "0.0"),
        (lambda: fit(Sample([2, 3], left=[-4])), "-4.0"),
        (lambda: Sample(right=[(inf, 2)]), "inf"),
        (lambda: Sample(interval=[(5, 4)]), "(5.0, 4.0)"),
        (lambda: Sample([(1, 0)]), "count must be a whole number from 1"),
        (lambda: Sample([(1, -2)]), "-2"),
        (lambda: Sample([(1, 2.5)]), "2.5"),
        (lambda: Sample.from_ranks([1, 2], [1, 11], 10), "11"),
        (lambda: Sample.from_ranks([1, 2], [4, 4], 10), "rank 4"),
        (lambda: Sample.from_ranks([2, 1], [1, 2], 10), "1.0 at rank 2"),
        (lambda: Sample.from_ranks([1, 2], [1], 10), "2 values and 1 ranks"),
        (lambda: fit(VALUES, fixed={"sigma": -1}), "-1.0"),
        (lambda: fit(VALUES, fixed={"mu": nan}), "nan"),
        (lambda: fit(VALUES, fixed={"threshold": 0}), "'threshold'"),
        (lambda: fit(VALUES, "lognormal3", fixed={"threshold": 2}), "1.6"),
        (lambda: fit(VALUES, digits=1001), "1001"),
        (lambda: loglik(VALUES, "normal", {"mu": 1}), "sigma"),
    ],
)
def test_invalid_input_is_named(call, named):
    with pytest.raises(ValueError, match=re.escape(named)) as error:
        call()
    assert not isinstance(error.value, UnsupportedError)


@pytest.mark.parametrize(
    ("data", "model", "method", "fixed", "needs"),
    [
        (VALUES, "weibull", "mle", {}, "unknown model 'weibull'"),
        (VALUES, "normal", "moments", {}, "unknown method 'moments'"),
        (VALUES, "lognormal3", "amle", {}, "normal, lognormal"),
        (VALUES, "normal", "blue", {"mu": 0}, "free"),
        (VALUES, "normal", "persson-rootzen", {}, "right-censored"),
        (Sample(VALUES, left=[1]), "normal", "least-squares-1", {}, "right limit"),
        (Sample(VALUES, right=[5]), "normal", "amle", {}, "at or beyond"),
        (Sample(VALUES, right=[5]), "normal", "harter-moore", {}, "at or beyond"),
        (Sample(VALUES, right=[13]), "normal", "gupta", {}, "Type II"),
        (Sample(VALUES, interval=[(2, 3)]), "normal", "blue", {}, "neighbouring"),
        (Sample(VALUES, right=[13]), "extended", "komori-hirose", {}, "complete"),
        (Sample(VALUES, right=[13]), "extended", "munro-wixley", {}, "complete"),
        (Sample([1], right=[1]), "normal", "gupta", {}, "two exact"),
        (range(31), "normal", "blue", {}, "n <= 30"),
        (range(1001), "normal", "gupta", {}, "n <= 1000"),
        (Sample([(1, 10**9), 2]), "normal", "amle", {}, "100000"),
    ],
)
def test_a_method_says_what_it_needs(data, model, method, fixed, needs):
    with pytest.raises(UnsupportedError, match=needs):
        fit(data, model, method, fixed)


def test_an_option_of_another_method_is_declined():
    with pytest.raises(UnsupportedError, match="no option 'tolerance'"):
        fit(VALUES, tolerance=1)
