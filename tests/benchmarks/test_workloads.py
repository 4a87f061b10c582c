"""`lognorm_fit` on the workloads of `bench`, under pytest-benchmark."""

import pytest

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.benchmark import workloads
from lognorm_audit.benchmark.timing.grader import Grader

pytestmark = pytest.mark.bench


def assert_right(workload, reply):
    result = Grader(workload, digits=10).grade(Exchange(reply))
    assert result.outcome == "pass", result.detail


@pytest.mark.parametrize("workload", workloads.DEFAULT, ids=lambda each: each.name)
def test_default_workload(benchmark, workload):
    assert_right(workload, benchmark(serving.prepare(lognorm_fit, workload.request.message())))


@pytest.mark.parametrize(
    "workload", workloads.select("lognormal3/intervals/*"), ids=lambda each: each.name
)
def test_profile_limits_with_intervals(timed, is_timed, workload):
    if workload.request.p and not is_timed:
        pytest.skip("the reference takes 20 s, and the threshold's limits run this benchmark")
    work = serving.prepare(lognorm_fit, workload.request.message())
    assert_right(workload, timed("With intervals", f"`{workload.name}`", work))
