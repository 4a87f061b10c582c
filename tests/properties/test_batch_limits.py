"""A modified-root limit that is found in a batch equals the one that is found alone."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lognorm_fit import NoEstimateError, Sample, confidence_limits, fit
from lognorm_fit.batch.modified_roots import modified_root_limits
from lognorm_fit.limits.schemes import SCHEMES

MODELS = [("normal", {}), ("lognormal", {}), ("lognormal3", {"threshold": -2.0})]
QUANTITIES = ["mu", "sigma", "mean", "quantile", "exceedance"]


def unlike_fits(seed, count, model, fixed):
    """Complete, or censored on either side or both: at one limit, at several, or at a value."""
    random, fits = np.random.default_rng(seed), []
    while len(fits) < count:
        n = random.choice([3, 6, 12, 30, 150])
        y = random.normal(size=n)
        choices = [np.inf, random.normal(1), random.normal(1, size=n)]
        low = random.choice(y) if random.random() < 0.2 else -choices[random.integers(3)]
        high = random.choice(y) if random.random() < 0.2 else choices[random.integers(3)]
        sides = np.where(y < low, -1, np.where(y > high, 1, 0))
        x = random.choice([0.05, 1, 2.5]) * np.where(y < low, low, np.minimum(y, high))
        x = x if model == "normal" else np.exp(x) + fixed.get("threshold", 0)
        with contextlib.suppress(NoEstimateError):
            sample = Sample(x[sides == 0], x[sides < 0], x[sides > 0])
            fits.append(fit(sample, model, fixed=fixed))
    return fits


def assert_equal_to_single(fits, quantity, **settings):
    found = modified_root_limits(fits, quantity, **settings)
    for each, limits in found.items():
        alone = confidence_limits(
            each, each.model, quantity, kind="modified-root", fixed=each.fixed, **settings
        )
        # A limit that can be 0 has its digits counted from its standard error.
        can_be_zero = quantity == "mu" or (each.threshold != 0 and quantity in ("mean", "quantile"))
        floor = 1e-11 * alone.standard_error * can_be_zero
        assert limits == pytest.approx(alone, rel=1e-11, abs=floor)
    return found


@pytest.mark.lengthy
@given(
    seed=st.integers(0, 2**32),
    model=st.sampled_from(MODELS),
    quantity=st.sampled_from(QUANTITIES),
    scheme=st.sampled_from(list(SCHEMES)),
    level=st.sampled_from([0.5, 0.55, 0.7, 0.95, 0.999]),
    side=st.sampled_from(["lower", "upper", "two-sided"]),
    p=st.floats(0.001, 0.999),
)
def test_any_limit(seed, model, quantity, scheme, level, side, p):
    argument = {"quantile": {"p": p}, "exceedance": {"above": 3 * p}}.get(quantity, {})
    fits = unlike_fits(seed, 5, *model)
    assert_equal_to_single(fits, quantity, scheme=scheme, level=level, side=side, **argument)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("quantity", QUANTITIES)
def test_most_limits_are_found_in_the_batch(quantity, scheme):
    argument = {"quantile": {"p": 0.95}, "exceedance": {"above": 1.1}}.get(quantity, {})
    fits = unlike_fits(1, 12, "lognormal", {})
    settings = {"scheme": scheme, "level": 0.9, "side": "two-sided"}
    assert len(assert_equal_to_single(fits, quantity, **settings, **argument)) >= 8


def test_doubtful_fits_are_left_out():
    values = [4.0, 10.3, 4.2, 3.8, 7.3, 24.6]
    plain = fit(Sample(values, left=[(2, 3)]), "lognormal")
    others = [
        fit(Sample(values, interval=[(2, 3)]), "lognormal"),
        fit(Sample(values, right=[30]), "lognormal", "amle"),
        fit(Sample([3.0], left=[(2, 2)]), "lognormal"),  # its limit lies beyond the walk
        fit(1e306 * np.array([0.1, 1, 3, 20, 90]), "lognormal"),  # and this one beyond float64
    ]
    assert list(modified_root_limits([*others, plain], "mean", "type-1", 0.95, "upper")) == [plain]
    assert not modified_root_limits([plain], "mean", "type-1", 0.5, "upper")
