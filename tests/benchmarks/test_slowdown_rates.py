"""How often `--max-slowdown 1.3` fails an implementation against itself, and one twice as slow."""

import sys
from pathlib import Path

import pytest

from lognorm_audit.benchmark import workloads
from lognorm_audit.benchmark.timing import rounds, slowdown
from lognorm_audit.gate.runner import DEFAULT_DIGITS, DEFAULT_TIMEOUT

pytestmark = pytest.mark.bench
ADAPTER = [sys.executable, str(Path(__file__).with_name("slowed_adapter.py"))]
RUNS = 20


@pytest.mark.parametrize("times", [1, 2])
@pytest.mark.parametrize("clock", ["seconds", "round trip"])
def test_the_rate_of_failures(is_timed, tables, clock, times):
    commands = [[*ADAPTER, "1", clock], [*ADAPTER, str(times), clock]]
    chosen = workloads.select("lognormal/type-2/20")
    count = rounds.DEFAULT_ROUNDS if is_timed else 6
    runs = [
        rounds.run(commands, chosen, DEFAULT_DIGITS, DEFAULT_TIMEOUT, count)
        for _ in range(RUNS if is_timed else 1)
    ]
    assert {(t.outcome, t.clock) for run in runs for t in run.timings} == {("pass", clock)}
    failed = sum(slowdown.gate(run, 1.3).verdict == "failed" for run in runs)
    ratios, loads = [run.timings[1].ratio.estimate for run in runs], [run.load for run in runs]
    tables["How often the gate errs"][clock, times] = {
        "Timed by": clock,
        "Second contestant": "the same" if times == 1 else "twice the work",
        "Failed": f"{failed} of {len(runs)}",
        "Ratios": f"{min(ratios):.2f} to {max(ratios):.2f}",
        "Load": f"{min(loads):.1f} to {max(loads):.1f}",
    }
