"""Work that no single request describes, beside its nearest rival in the same process."""

import math

import numpy as np
import pytest
from scipy import stats

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.benchmark.workloads import WORKLOADS
from lognorm_audit.contract.catalogue.limits import KINDS
from lognorm_fit import fit, fit_many
from lognorm_fit.limits.factors import quantile_factor
from lognorm_peers import PEERS
from tests.benchmarks.arrays import assert_stationary, censored_data, draws, type_two

pytestmark = [pytest.mark.bench, pytest.mark.filterwarnings("ignore::RuntimeWarning")]
TABLE = "Side by side"


@pytest.mark.parametrize("n", [10, 100])
def test_a_tolerance_factor(side_by_side, n):
    z, root_n = stats.norm.ppf(0.95), math.sqrt(n)
    theirs, ours = side_by_side(
        TABLE,
        {"First": "SciPy's `nct.ppf`", "Second": f"our one-sided 95/95 tolerance factor, n = {n}"},
        lambda: stats.nct.ppf(0.95, n - 1, z * root_n) / root_n,
        lambda: quantile_factor(n, z, 0.05),
    )
    assert ours == pytest.approx(theirs, rel=1e-9)


@pytest.mark.parametrize("scheme", ["type-1", "type-2"])
def test_a_modified_root_limit(side_by_side, scheme):
    """Both kinds are graded on this workload in test_workloads.py."""
    profile = WORKLOADS["lognormal/nondetects/profile-ucl/20"].request
    modified = profile.but(kind=KINDS["modified-root"], scheme=scheme)
    plain, adjusted = side_by_side(
        TABLE,
        {"First": "our profile limit, 6 of 20 censored", "Second": f"modified root, `{scheme}`"},
        *(serving.prepare(lognorm_fit, request.message()) for request in (profile, modified)),
    )
    assert plain["upper"] < adjusted["upper"] < 1.5 * plain["upper"]


def by_scipy(model, samples):
    """A loop over SciPy's adapter, with the reading done."""
    rows = [{"exact": list(exact), "right": list(right)} for exact, right in samples]
    fits = [PEERS["scipy"].prepare({"op": "fit", "model": model, "sample": row}) for row in rows]
    return lambda: [each() for each in fits]


def test_a_censored_batch(side_by_side):
    rows, looped = draws(100_000, 20), 5
    many, loop = side_by_side(
        TABLE,
        {"First": "`fit_many`, `lognormal`, Type II, n = 20", "Second": "a loop over SciPy"},
        lambda: fit_many(rows, right=6),
        by_scipy("lognormal", map(type_two, rows[:looped])),
        (len(rows), looped),
        rounds=10,
    )
    assert many.ok.all()
    for i in range(0, len(rows), 997):
        found = {"mu": many.mu[i], "sigma": many.sigma[i]}
        assert_stationary(censored_data(*type_two(rows[i])), "lognormal", found)
    assert [reply["sigma"] for reply in loop] == pytest.approx(many.sigma[:looped], rel=1e-3)


def test_a_three_parameter_batch(side_by_side):
    """SciPy is wrong on some of these rows, and is timed on all of them."""
    rows, looped = draws(10_000, 20, threshold=10.0), 100
    many, loop = side_by_side(
        TABLE,
        {"First": "`fit_many`, `lognormal3`, complete, n = 20", "Second": "a loop over SciPy"},
        lambda: fit_many(rows, "lognormal3"),
        by_scipy("lognormal3", [(row, []) for row in rows[:looped]]),
        (len(rows), looped),
        rounds=10,
    )
    assert many.ok.mean() > 0.95
    for i in np.flatnonzero(many.ok)[::97]:
        found = {name: column[i] for name, column in many.parameters.items()}
        assert_stationary(rows[i], "lognormal3", found, 1e-7)
    assert np.isclose([reply["sigma"] for reply in loop], many.sigma[:looped]).mean() > 0.5


def test_a_list_of_unlike_samples(side_by_side):
    """Of 10 to 40 values, with nondetects, with survivors or with both."""
    chance, samples = np.random.default_rng(1), []
    for i, row in enumerate(draws(1000, 40)):
        values = row[: chance.integers(10, 41)]
        low, high = np.quantile(values, [0.2 * (i % 3 > 0), 1 - 0.2 * (i % 3 < 2)])
        left, right = [low] * (values < low).sum(), [high] * (values > high).sum()
        samples.append(
            lognorm_fit.Sample(values[(low <= values) & (values <= high)], left=left, right=right)
        )
    many, loop = side_by_side(
        TABLE,
        {"First": "`fit_many`, a list of unlike censored samples", "Second": "a loop over `fit`"},
        lambda: fit_many(samples),
        lambda: list(map(fit, samples)),
        (len(samples), len(samples)),
    )
    assert many.sigma == pytest.approx([each.sigma for each in loop], rel=1e-11)
    for i in range(0, len(samples), 37):
        assert_stationary(samples[i], "lognormal", {"mu": many.mu[i], "sigma": many.sigma[i]})
