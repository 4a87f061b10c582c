"""Time and peak memory as the input grows."""

import numpy as np
import pytest

from lognorm_fit import Sample, fit, fit_many
from tests.benchmarks.arrays import SCHEMES, assert_stationary, draws, type_two

pytestmark = pytest.mark.bench
TABLE = "Large samples"


@pytest.fixture(params=[10**5, 10**6, 10**7])
def n(request, is_timed):
    if request.param > 10**6 and not is_timed:
        pytest.skip("the smaller sizes check the same code")
    return request.param


def complete(values):
    return values, ()


def test_numpy_alone(timed, n):
    """Linear work, which shows what leaving the processor's cache costs."""
    values = draws(n)
    work = f"NumPy's `log(x).std()`, n = {n:,}"
    assert timed(TABLE, work, lambda: np.log(values).std(), rounds=5) == pytest.approx(0.5, 0.01)


@pytest.mark.parametrize(
    ("model", "scheme"),
    [
        ("lognormal", "Type II"),
        ("lognormal", "withdrawals"),
        ("lognormal3", "complete"),
        ("lognormal3", "Type II"),
    ],
)
def test_one_large_sample(timed, peak_bytes, model, scheme, n):
    exact, right = SCHEMES.get(scheme, complete)(draws(n))
    work = f"`{model}`, {scheme}, n = {n:,}"

    def run():
        return fit(Sample(exact, right=right), model)

    found = timed(TABLE, work, run, rounds=5)
    assert_stationary(found.sample, model, found.parameters, 1e-6)
    assert peak_bytes(TABLE, work, run) < 30 * 8 * n


@pytest.mark.parametrize(
    ("model", "count", "right"),
    [("lognormal", 1_000_000, 6), ("lognormal3", 100_000, 0), ("lognormal3", 20_000, 6)],
)
def test_a_batch_stays_within_200_mb_of_its_input(timed, peak_bytes, model, count, right):
    rows, scheme = draws(count, 20), "Type II" if right else "complete"
    work = f"`fit_many`, `{model}`, {scheme}, each of {count:,} samples of 20"
    many = timed(TABLE, work, lambda: fit_many(rows, model, right=right), count, rounds=1)
    last = np.flatnonzero(many.ok)[-1]
    exact, censored = (type_two if right else complete)(rows[last])
    found = {name: column[last] for name, column in many.parameters.items()}
    assert_stationary(Sample(exact, right=censored), model, found, 1e-7)
    assert peak_bytes(TABLE, work, lambda: fit_many(rows, model, right=right)) < 200e6
