"""The gate finds the known faults of EnvStats 3.1.0, and no peer is blamed for how it is asked."""

import math
import subprocess

import numpy as np
import pytest
from scipy.special import ndtri

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import vectors
from lognorm_audit.grading.judge import grade
from tests.peers.helpers import SAMPLES, assert_agrees

pytestmark = pytest.mark.peers


@pytest.fixture
def graded(ask):
    """The result that `check` would give a peer, at four digits, on a well-conditioned request."""

    def graded(name, changes=(), **request):
        request = {"op": "fit", "method": "mle", "fixed": {}, **request}
        expected = serving.answer(lognorm_fit, request)
        case = vectors.Case(id="case", tier="ordinary", request=request, expected=expected)
        case.attainable = dict.fromkeys(expected, 12.0)
        return grade(case, Exchange(ask(name, **request) | dict(changes)), 4.0)

    return graded


def scores(n):
    """n values that look normal, with a mean of 0 and a standard deviation of 1."""
    values = ndtri((np.arange(n) + 0.5) / n)
    return values / values.std(ddof=1)


def exact_limit(model, values, quantity, side="upper", **more):
    request = {"op": "limits", "kind": "exact", "model": model, "quantity": quantity}
    return request | {"level": 0.95, "side": side, "sample": {"exact": list(values)}, **more}


def test_envstats_depends_on_the_unit(graded):
    def fit(unit):
        sample = {"exact": [7 * unit, 8 * unit], "left": [[7 * unit, 2]]}
        return graded("envstats", model="normal", sample=sample)

    assert fit(1.0).outputs["sigma"].digits > 4
    result = fit(1000.0)
    assert float(result.reply["sigma"]) == pytest.approx(734, abs=1)  # where its optimiser stalls
    assert result.expected["sigma"] == pytest.approx(723.72, abs=0.01)
    assert result.severity in ("material", "imprecise")


def test_envstats_divides_twice_by_the_share_uncensored(graded):
    """With one limit it has the expected information, which a large sample's observed one nears."""
    values = scores(2000)
    sample = {"exact": values[values < 0].tolist(), "right": [[0.0, 1000]]}
    result = graded("envstats", model="normal", sample=sample)
    assert result.severity == "optional"
    ratios = np.diag(np.array(result.reply["covariance"], float) / result.expected["covariance"])
    assert ratios == pytest.approx(2, rel=0.01)


def test_envstats_misses_lands_limit_for_three_wide_values(graded):
    result = graded("envstats", **exact_limit("lognormal", [1.0, 10.0, 300.0], "mean"))
    assert float(result.reply["upper"]) == pytest.approx(34.7, abs=0.05)
    assert result.expected["upper"] == pytest.approx(1.02e36, rel=0.005)
    assert result.severity == "material"


def test_envstats_is_low_on_lands_limit_for_a_large_wide_sample(graded):
    result = graded("envstats", **exact_limit("lognormal", np.exp(3 * scores(300)), "mean"))
    assert float(result.reply["upper"]) / result.expected["upper"] == pytest.approx(0.87, abs=0.01)
    assert result.severity == "material"


@pytest.mark.parametrize("n", [2, 3, 4])
def test_envstats_has_no_two_sided_tolerance_factor_for_a_few_values(graded, n):
    result = graded("envstats", **exact_limit("normal", scores(n), "content", "two-sided", p=0.95))
    assert (result.kind, result.severity) == ("error", "unanswered")


def test_the_gate_sees_the_digits_that_rs_qt_loses_and_envstats_does_not(graded):
    request = exact_limit("normal", scores(262), "quantile", "lower", p=0.01)
    assert graded("envstats", **request).outcome == "pass"
    a_basis = "cat(-qt(0.95, 261, qnorm(0.99) * sqrt(262)) / sqrt(262))"
    by_qt = subprocess.check_output(["Rscript", "-e", a_basis], text=True)
    assert float(by_qt) == pytest.approx(-2.537845, abs=1e-6)
    assert graded("envstats", changes={"lower": by_qt}, **request).severity == "imprecise"


def test_envstats_is_not_asked_for_ros_where_it_has_other_positions(ask):
    request = {"op": "moments", "model": "lognormal", "method": "ros"}
    detects = [1.0, 2.0, 4.0, 9.0]
    below, among = ({"exact": detects, "left": [[limit, 2]]} for limit in (1.0, 1.5))
    assert ask("envstats", **request, sample=below)["status"] == "unsupported"
    assert_agrees(ask("envstats", **request, sample=among), 1e-12, **request, sample=among)


def test_fitdistcens_is_imprecise_and_not_wrong(graded):
    result = graded("fitdistrplus", model="normal", sample=SAMPLES["right"])
    assert result.severity == "imprecise"


def test_openturns_starts_near_the_data(graded):
    sample = {"exact": (5e4 + 900 * scores(10)).tolist()}
    assert graded("openturns", model="normal", sample=sample).outcome == "pass"


def test_survreg_gets_a_row_for_each_observation(graded):
    request = {"model": "lognormal", "sample": {"interval": [[2.0, 5.0, 12]]}}
    result = graded("survreg", **request, fixed={"sigma": 0.5})
    assert result.outcome == "pass"
    assert float(result.reply["mu"]) == pytest.approx(math.log(10) / 2)


def test_survregs_log_likelihood_needs_no_estimate(graded):
    request = {"op": "loglik", "model": "normal", "sample": {"right": [[-50.0, 2]], "exact": []}}
    assert graded("survreg", **request, mu=0.0, sigma=1.0).reply["status"] == "ok"


def test_a_fit_that_surpyval_calls_unverified_is_graded_on_its_numbers(ask):
    [case] = vectors.load().select(ids=["mle/lognormal/every-kind-offset-1e6"])
    reply = ask("surpyval", **case.request)
    assert "verified maximum" in reply["message"]
    assert grade(case, Exchange(reply), 4.0).outcome == "pass"


@pytest.mark.parametrize("name", ["sigma-5", "threshold-20-units-1e200"])
def test_surpyvals_right_numbers_survive_its_false_alarm(ask, name):
    [case] = vectors.load().select(ids=[f"mle/lognormal3/{name}"])
    reply = ask("surpyval", **case.request)
    assert reply["status"] == "no_estimate"
    assert grade(case, Exchange(reply | {"status": "ok"}), 4.0).outcome == "pass"


@pytest.mark.parametrize(
    ("name", "quantity"),
    [("surpyval", "threshold"), ("surpyval", "sigma"), ("envstats", "threshold")],
)
def test_profile_limits_with_a_free_threshold(ask, name, quantity):
    request = {"op": "limits", "model": "lognormal3", "kind": "profile", "quantity": quantity}
    request["sample"] = {"exact": (3 + np.exp(1 + scores(60) / 2)).tolist()}
    assert_agrees(ask(name, **request), **request)


def test_surpyvals_least_float_is_an_open_limit(ask):
    (case,) = vectors.load().select(ids=["limits/lognormal/design-1062/*"])
    assert case.expected["lower"] == "open"
    assert "lower" in grade(case, Exchange(ask("surpyval", **case.request)), 4.0).matched
