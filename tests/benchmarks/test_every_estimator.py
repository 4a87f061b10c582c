"""Every method on every model, alone and in a batch, and the reference's own speed."""

import contextlib

import pytest

import lognorm_reference
from lognorm_fit import METHODS, NoEstimateError, fit, fit_many
from tests.benchmarks.arrays import censored_data, draws, type_two

pytestmark = pytest.mark.bench
every_estimator = pytest.mark.parametrize(
    ("method", "model"), [(name, model) for name in METHODS for model in METHODS[name].models]
)
COMPLETE_ONLY = ("komori-hirose", "munro-wixley")
BATCH, LOOPED = 2000, 20  # samples


def rows_of_20(count):
    """Skewed enough for Harter and Moore's cycle to converge within its step limit."""
    return draws(count, 20) ** 3


def sample_for(method, row):
    return row if method in COMPLETE_ONLY else censored_data(*type_two(row))


def assert_as_reference(found, data, model, method):
    expected = lognorm_reference.fit(data, model, method, digits=15).parameters
    for each in found:
        assert each == pytest.approx({name: float(x) for name, x in expected.items()}, rel=1e-11)


@every_estimator
def test_a_batch_beside_a_loop(side_by_side, method, model):
    rows, right = rows_of_20(BATCH), 0 if method in COMPLETE_ONLY else 6
    samples = [sample_for(method, row) for row in rows[:LOOPED]]

    def attempt(sample):
        with contextlib.suppress(NoEstimateError):
            return fit(sample, model, method)

    many, fits = side_by_side(
        "Every method",
        {"Work": f"`{method}`, `{model}`"},
        lambda: fit_many(rows, model, method, right=right),
        lambda: list(map(attempt, samples)),
        (BATCH, LOOPED),
        rounds=6,
    )
    first = {name: column[0] for name, column in many.parameters.items()}
    assert_as_reference([first, fits[0].parameters], samples[0], model, method)


@pytest.mark.parametrize("censored", [False, True], ids=["complete", "censored"])
@pytest.mark.parametrize("model", METHODS["mle"].models)
def test_reference(timed, model, censored):
    data = censored_data(*type_two(draws(100))) if censored else draws(100)
    work = f"`{model}`, {'Type II' if censored else 'complete'}"
    found = timed("The reference", work, lambda: lognorm_reference.fit(data, model), rounds=3)
    expected = {name: float(x) for name, x in found.parameters.items()}
    assert fit(data, model).parameters == pytest.approx(expected, rel=1e-11)
