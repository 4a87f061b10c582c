"""Every method on every model, alone and in a batch, and the reference's own speed."""

import pytest

import lognorm_reference
from lognorm_fit import METHODS, fit, fit_many
from tests.benchmarks.workloads import censored_data, draws, type_two

pytestmark = pytest.mark.bench
every_estimator = pytest.mark.parametrize(
    ("method", "model"), [(name, model) for name in METHODS for model in METHODS[name].models]
)
COMPLETE_ONLY = ("komori-hirose", "munro-wixley")
SLOW = ("harter-moore", "komori-hirose")


def rows_of_20(count):
    """Skewed enough for Harter and Moore's cycle to converge within its step limit."""
    return draws(count, 20) ** 3


def sample_for(method, row):
    return row if method in COMPLETE_ONLY else censored_data(*type_two(row))


def assert_as_reference(found, data, model, method):
    expected = lognorm_reference.fit(data, model, method, digits=15).parameters
    assert found == pytest.approx({name: float(x) for name, x in expected.items()}, rel=1e-11)


@every_estimator
@pytest.mark.benchmark(max_time=0.2)
def test_one_sample(timed, method, model):
    data = sample_for(method, rows_of_20(1)[0])
    found = timed(f"{method}, {model}, n = 20", "fit", lambda: fit(data, model, method))
    assert_as_reference(found.parameters, data, model, method)


@every_estimator
def test_batch(timed, method, model):
    rows = rows_of_20(10 if method in SLOW else 2000)
    data = sample_for(method, rows[0])
    right = 0 if method in COMPLETE_ONLY else 6
    work = f"{method}, {model}, batch of n = 20"
    many = timed(work, "fit_many", lambda: fit_many(rows, model, method, right=right), len(rows), 3)
    assert_as_reference({name: x[0] for name, x in many.parameters.items()}, data, model, method)


@pytest.mark.parametrize("censored", [False, True], ids=["complete", "censored"])
@pytest.mark.parametrize("model", METHODS["mle"].models)
def test_reference(timed, model, censored):
    data = censored_data(*type_two(draws(100))) if censored else draws(100)
    work = f"{'censored' if censored else 'complete'} {model}, n = 100, 50 digits"
    found = timed(work, "reference", lambda: lognorm_reference.fit(data, model), rounds=3)
    expected = {name: float(x) for name, x in found.parameters.items()}
    assert fit(data, model).parameters == pytest.approx(expected, rel=1e-11)
