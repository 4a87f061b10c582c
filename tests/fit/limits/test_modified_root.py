"""Limits from r*, against its closed form, exact limits and its definition's corners."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from lognorm_fit import NoEstimateError, Sample, UnsupportedError, confidence_limits
from lognorm_fit.limits.standard_sample import StandardSample

VALUES = [4.0, 10.3, 4.2, 3.8, 7.3, 24.6]


def limits(data, model, quantity, **options):
    return confidence_limits(
        data, model, quantity, kind="modified-root", scheme="inferred", **options
    )


@pytest.mark.parametrize("n", [2, 10, 10**6])
@pytest.mark.parametrize("level", [0.7, 0.9999])
def test_the_normal_mean_has_a_closed_form(n, level):
    def modified_root(d):  # d is (mu - m) over the MLE of sigma
        r = math.sqrt(n * math.log1p(d * d))
        return r + math.log(math.sqrt(n) * d / (1 + d * d) / r) / r

    expected = brentq(lambda d: modified_root(d) - ndtri(level), 1e-4, 1e9, xtol=1e-18)
    sample = Sample([(-1, n // 2), (1, n // 2)])
    found = limits(sample, "normal", "mu", level=level, side="upper").upper
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("quantity", "argument"),
    [("sigma", {}), ("mean", {}), ("quantile", {"p": 0.95}), ("exceedance", {"above": 20})],
)
def test_a_complete_sample_s_limits_are_nearly_the_exact_ones(quantity, argument):
    values = np.exp(1.5 + ndtri((np.arange(30) + 0.5) / 30))
    exact, modified, profile = (
        np.array(confidence_limits(values, "lognormal", quantity, kind=kind, **argument)[2:])
        for kind in ("exact", "modified-root", "profile")
    )
    assert (abs(modified - exact) < abs(profile - exact) / 10).all()


@pytest.mark.parametrize("left", [(2.0, 3), (3.8, 3)], ids=["fixed limit", "Type II"])
def test_limits_are_smooth_where_they_pass_the_estimate(left):
    sample = Sample(VALUES, left=[left])

    def lower(z):
        return limits(sample, "normal", "sigma", level=ndtr(z), side="lower").lower

    estimate = limits(sample, "normal", "sigma").estimate
    crossing = brentq(lambda z: lower(z) - estimate, 0, 1, xtol=1e-13)
    steps = np.array([-0.03, -0.02, -0.011, -0.009, -1e-4, -1e-9, 0, 1e-6, 0.003, 0.012, 0.03])
    found = np.array([lower(crossing + step) for step in steps]) / estimate
    curve = np.polynomial.Polynomial.fit(steps, found, 6)
    assert abs(curve(steps) - found).max() < 1e-12


def test_the_limits_of_exact_values_are_shared_out_by_the_product_limit_method():
    # The exact 3 may have had the limit 3, so it is not counted as having passed that limit.
    values, sides = [1, 2, 3, 3, 3, 4, 5, 6], [0, 1, 1, 1, 0, 0, 1, 0]
    columns = (np.array(part, dtype=float)[:, None] for part in (values, sides, [1] * 8))
    sample = StandardSample.of(*columns)
    assert sample.limits.ravel().tolist() == [2, 3, 5]
    assert sample.subject.ravel() == pytest.approx(
        [8 / 7, 8 * 6 / 7 * 2 / 5, 8 * 6 / 7 * 3 / 5 / 2]
    )


def test_an_interval_from_the_threshold_is_a_left_limit():
    plain = limits(Sample(VALUES, left=[(2, 3)]), "lognormal", "sigma")
    moved = Sample(np.add(VALUES, 8), interval=[(8, 10, 2), (0, 10)], right=[7])
    assert limits(moved, "lognormal3", "sigma", fixed={"threshold": 8}) == pytest.approx(plain)


@pytest.mark.parametrize(
    "sample", [Sample(VALUES, interval=[(1, 2)]), Sample(left=[1, 3, 4], right=[0.5, 2, 3.5])]
)
def test_inspections_are_referred_to_profile_limits(sample):
    with pytest.raises(UnsupportedError, match="use the kind profile"):
        limits(sample, "lognormal", "mu")


def test_there_is_no_limit_where_the_root_is_undefined():
    sample = Sample(np.exp([0.25, 0.31]), left=[(math.exp(0.3), 2)])
    assert limits(sample, "lognormal", "mean", side="lower").lower > 1
    with pytest.raises(NoEstimateError, match="undefined"):
        limits(sample, "lognormal", "mean", level=0.99999, side="lower")


def test_a_value_far_above_the_data():
    assert limits(VALUES, "normal", "exceedance", above=1e30) == (0, 0, 0, 0)
    with pytest.raises(ArithmeticError, match="beyond the reach of float64"):
        limits(VALUES, "normal", "exceedance", above=1e200)
