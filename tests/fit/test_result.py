"""What a fit hands to its caller."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from lognorm_fit import (
    PARAMETERS,
    NoEstimateError,
    Reason,
    Sample,
    UnsupportedError,
    expected_information,
    fit,
    fit_many,
)
from tests.reference.textbook import VALUES


def test_a_case_that_can_be_followed_by_hand():
    result = fit([3, 8], "normal")
    assert repr(result) == "Fit(model='normal', method='mle', mu=5.5, sigma=2.5)"
    assert result.loglik == pytest.approx(-1 - np.log(2 * np.pi * 2.5**2), rel=1e-15)
    assert result.covariance == pytest.approx(np.diag([2.5**2 / 2, 2.5**2 / 4]), abs=1e-15)
    assert result.threshold is result.shape is None
    assert fit([3, 8]).threshold == 0


@pytest.mark.parametrize("model", PARAMETERS)
def test_the_scipy_distribution_has_the_same_likelihood(model):
    result = fit(VALUES, model)
    assert result.to_scipy().logpdf(VALUES).sum() == pytest.approx(result.loglik, rel=1e-13)


def test_scipy_has_the_normal_limit_but_no_negative_shape():
    assert fit([1, 2, 3, 4, 5, 6, 7], "extended").scipy_parameters[0] == "norm"
    with pytest.raises(UnsupportedError, match="negative shape"):
        fit([-x for x in VALUES], "extended").to_scipy()


@pytest.mark.parametrize("model", PARAMETERS)
def test_a_fit_can_be_sent_to_another_process(model):
    result = fit(Sample(VALUES, right=[(7, 2)]), model)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.parameters, copy.loglik) == (result.parameters, result.loglik)
    assert (copy.covariance == result.covariance).all()


def test_a_refusal_can_be_sent_to_another_process():
    with pytest.raises(NoEstimateError) as error:
        fit([2, 2])
    assert pickle.loads(pickle.dumps(error.value)).reason is Reason.SIGMA_ZERO


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_standard_errors_outlast_their_variances(unit):
    plain, scaled = (fit(np.array(VALUES) * u, "extended").standard_errors for u in (1, unit))
    expected = {name: x * (1 if name == "shape" else unit) for name, x in plain.items()}
    assert scaled == pytest.approx(expected, rel=1e-12, abs=0)
    with pytest.raises(ArithmeticError, match="range of float64"):
        expected_information("normal", {"mu": 0, "sigma": unit})


def test_a_method_without_a_covariance_has_none():
    result = fit(VALUES, method="gupta")
    assert result.covariance is result.standard_errors is None


def test_a_batch_has_a_status_for_each_row():
    many = fit_many([[1, 2, 3], [5, 6, 7], [1, 1, 1], [1, 5, 6]], right_limit=4)
    assert many.status.tolist() == ["ok", Reason.ONE_SIDED, Reason.SIGMA_ZERO, "ok"]
    assert many.ok.tolist() == [True, False, False, True]
    np.testing.assert_array_equal(many.threshold, [0, np.nan, np.nan, 0])
    assert np.isnan(many.shape).all()
    assert len(fit_many(np.empty((0, 5)))) == 0


def test_importing_the_library_loads_nothing_heavy():
    code = f"import sys, lognorm_fit; lognorm_fit.fit({VALUES}, 'extended'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "lognorm_fit" in loaded
    heavy = {"scipy.stats", "scipy.optimize", "mpmath", "click", "rich", "joblib", "matplotlib"}
    assert not heavy & set(loaded)
