"""A declared censoring scheme decides the form of r*, whatever ties the sample has."""

import warnings

import numpy as np
import pytest
from scipy.special import ndtr

from lognorm_fit import InferredSchemeWarning, Sample, confidence_limits
from lognorm_fit.limits.schemes import declared
from lognorm_fit.limits.standard_sample import StandardSample


def limits(sample, scheme, quantity="mean", **options):
    return confidence_limits(
        sample, "lognormal", quantity, kind="modified-root", scheme=scheme, **options
    )


def nondetects(least):
    return Sample([least, 1.8, 3.1, 7.5], left=[(1, 6)])


@pytest.mark.parametrize(
    ("least", "inferred", "type_1"),
    [(1.01, 114.09, 114.64), (1.0, 17647.69, 114.70), (0.99, 282.89, 114.77)],
)
def test_a_detect_at_the_limit_moves_only_the_inferred_limit(least, inferred, type_1):
    found = [limits(nondetects(least), s, side="upper").upper for s in ("inferred", "type-1")]
    assert found == pytest.approx([inferred, type_1], abs=0.005)


def test_type_two_is_the_form_that_a_tie_implies():
    assert limits(nondetects(1.0), "type-2") == limits(nondetects(1.0), "inferred")
    assert limits(nondetects(1 + 1e-9), "type-2") == pytest.approx(
        limits(nondetects(1.0), "type-2")
    )


def test_an_unknown_scheme_takes_the_wider_limit_on_each_side():
    one, two, either = (
        limits(nondetects(1.2), s, "sigma") for s in ("type-1", "type-2", "unknown")
    )
    assert one.lower < two.lower < one.upper < two.upper
    assert (either.lower, either.upper) == (one.lower, two.upper)


def test_only_a_tie_with_no_scheme_warns():
    with pytest.warns(InferredSchemeWarning, match="type-1") as caught:
        silent = limits(nondetects(1.0), None)
    assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert limits(nondetects(1.0), "inferred") == silent
        assert limits(nondetects(1.01), None) == limits(nondetects(1.01), "inferred")
        assert limits([1, 2, 4], None) == limits([1, 2, 4], "type-1")
        confidence_limits(nondetects(1.0), "lognormal", "mean", kind="profile")


def test_other_kinds_check_the_scheme_and_ignore_it():
    arguments = nondetects(1.0), "lognormal", "mean"
    assert confidence_limits(*arguments, scheme="type-2") == confidence_limits(*arguments)
    with pytest.raises(ValueError, match="unknown scheme 'type-3'"):
        confidence_limits(*arguments, scheme="type-3")


@pytest.mark.parametrize(
    ("outer", "expected"),
    [
        (0.0, [1 / ndtr(1), 2]),
        (2.0, np.array([1 / ndtr(1), 1 / ndtr(-2)]) * 10 / (1 / ndtr(1) + 1 / ndtr(-2))),
        (50.0, [0, 10]),
    ],
    ids=["fewer than n", "scaled down to n", "too far out for float64"],
)
def test_the_numbers_that_had_each_limit(outer, expected):
    columns = np.array([[0.5, -1, outer], [0, 1, 1], [8, 1, 1]])[:, :, None]
    sample = declared(StandardSample.of(*columns), "type-1")
    assert sample.subject.ravel() == pytest.approx(expected)
    assert sample.open_at_centre() == pytest.approx(10 - expected[0])
