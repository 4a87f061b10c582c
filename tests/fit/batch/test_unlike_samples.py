"""`fit_many` on a list of Samples gives what `fit` gives for each."""

import numpy as np
import pytest

from lognorm_fit import METHODS, NoEstimateError, Sample, UnsupportedError, fit, fit_many
from lognorm_fit.batch import unlike_samples


def everyday(count, seed=3):
    """With nondetects, suspensions and intervals, in samples of any size, spread and unit."""
    random, samples = np.random.default_rng(seed), []
    for i in range(count):
        n, sigma, mu = random.integers(8, 40), random.uniform(0.1, 2), random.uniform(-9, 9)
        x, limits = np.exp(mu + sigma * random.standard_normal((2, n)))
        low = np.resize(np.sort(limits)[[1, 3]], n) if i % 2 == 0 else np.zeros(n)
        high = np.maximum(limits, low) if i % 3 == 0 else np.full(n, np.inf)
        seen, grouped = x[(low <= x) & (x <= high)], 3 * (i % 5 == 0)
        intervals = np.outer(seen[:grouped], [0.8, 1.3])
        samples.append(Sample(seen[grouped:], low[x < low], high[x > high], intervals))
    return samples


AWKWARD = [
    Sample([5, 5]),
    Sample(left=[(1, 3)]),
    Sample([1], left=[(2, 3)]),
    Sample(left=[(3, 4), 1], right=[(2, 3)]),
    Sample(interval=[(1, 2, 3), (2, 4, 3)]),
    Sample(interval=[(0, 1, 2), (1, 2, 3), (2, 4, 3), (4, 4 + 1e-12)]),
    Sample([1, 1.1, 1.2], right=[(1.2, 10**9)]),
    Sample([1, 2, 3], right=[1e200]),
    Sample([1, 2, 3], left=[1e200], right=[1e-200]),
    Sample([(1, 10**6), (1.001, 10**6)], right=[50]),
    Sample([1e200, 2e200, 4e200], left=[1e200]),
    Sample([1e-200, 2e-200, 4e-200], left=[1e-200]),
    Sample([1e-160, 2e-160, 4e-160], left=[1e-160]),
    Sample(1e12 + np.array([1, 2, 4.0]), right=[1e12 + 3]),
    Sample([(1, 10**9), (2, 10**9), 1e7]),
]


def assert_as_fit(samples, model, method="mle", fixed=None):
    fits = fit_many(samples, model, method, fixed)
    for i, sample in enumerate(samples):
        try:
            one = fit(sample, model, method, fixed)
        except (NoEstimateError, UnsupportedError) as error:
            assert fits.status[i] == str(getattr(error, "reason", "unsupported")), i
            assert np.isnan(fits.sigma[i])
            continue
        assert fits.status[i] == "ok"
        for name, value in one.parameters.items():
            tolerance = 1e-12 * one.sigma + 1e-15 * abs(value)
            assert abs(fits.parameters[name][i] - value) <= tolerance, (i, name)


@pytest.mark.parametrize(
    ("model", "fixed"),
    [("normal", None), ("lognormal", None), ("lognormal3", {"threshold": -1e-5})],
)
def test_each_fit_is_that_of_the_sample_alone(model, fixed, monkeypatch):
    monkeypatch.setattr("lognorm_fit.batch._BLOCK_SAMPLES", 50)
    awkward = AWKWARD[:10] if fixed else AWKWARD  # `fit` cannot reach values so near each other
    assert_as_fit(everyday(60) + awkward + everyday(60, seed=4), model, fixed=fixed)


def test_everyday_samples_are_all_fitted_together():
    with np.errstate(all="ignore"):
        assert unlike_samples.maxima(everyday(200), 0.0)[1].mean() > 0.98


@pytest.mark.parametrize("method", METHODS)
def test_other_methods_and_known_parameters(method):
    values = [1.2, 1.5, 1.9, 2.6, 3.8, 5.5, 9.0, 17.0]
    samples = [Sample(values), Sample(values[:6], right=[(5.5, 2)]), Sample(values, left=[2])]
    model = "lognormal" if "lognormal" in METHODS[method].models else "lognormal3"
    assert_as_fit(samples, model, method, {"sigma": 1} if METHODS[method].takes_fixed else None)


def test_bad_input_names_the_sample():
    for bad in Sample([1, -2]), Sample([1, 2], right=[0]), Sample([1, 2], interval=[(-2, -1)]):
        with pytest.raises(ValueError, match="sample 1: lognormal values must be positive"):
            fit_many([Sample([1, 2]), bad])
    with pytest.raises(ValueError, match="its own censoring"):
        fit_many([Sample([1, 2, 3])], right=1)
