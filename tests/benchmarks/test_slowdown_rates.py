"""How often `--max-slowdown 1.3` fails an implementation against itself, and one twice as slow."""

import sys
from pathlib import Path

import pytest

from lognorm_audit.benchmark import workloads
from lognorm_audit.benchmark.timing import rounds
from lognorm_audit.benchmark.timing.ratios import LEAST_ROUNDS
from lognorm_audit.benchmark.timing.slowdown import is_slower
from lognorm_audit.gate.runner import DEFAULT_DIGITS, DEFAULT_TIMEOUT

pytestmark = pytest.mark.bench
ADAPTER = [sys.executable, str(Path(__file__).with_name("slowed_adapter.py"))]
RUNS, MOST = 20, 1.3


@pytest.mark.parametrize(
    ("clock", "workload"),
    [
        ("seconds", "lognormal/type-2/20"),
        ("round trip", "lognormal3/type-2/20"),
        ("round trip", "lognormal/type-2/20"),
    ],
)
def test_the_rate_of_failures(is_timed, tables, clock, workload):
    commands = [[*ADAPTER, times, clock] for times in "112"]
    chosen, count = workloads.select(workload), None if is_timed else LEAST_ROUNDS
    runs = [
        rounds.run(commands, chosen, DEFAULT_DIGITS, DEFAULT_TIMEOUT, count, max_slowdown=MOST)
        for _ in range(RUNS if is_timed else 1)
    ]
    assert {(t.outcome, t.clock) for run in runs for t in run.timings} == {("pass", clock)}
    row = {"Timed by": clock, "Workload": f"`{workload}`"}
    for place, column in ((1, "Itself failed"), (2, "Twice the work failed")):
        ratios = [run.timings[place].ratio for run in runs]
        estimates = sorted(ratio.estimate for ratio in ratios)
        failed = sum(is_slower(ratio, MOST) for ratio in ratios)
        row[column] = f"{failed} of {len(runs)} ({estimates[0]:.2f} to {estimates[-1]:.2f})"
    loads = sorted(run.load for run in runs)
    row["Load"] = f"{loads[0]:.1f} to {loads[-1]:.1f}"
    tables["How often the gate errs"][clock, workload] = row
