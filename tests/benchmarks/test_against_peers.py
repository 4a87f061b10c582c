"""`bench` on every peer. The adapters that are graded are the ones that are timed."""

from pathlib import Path

import pytest

from lognorm_audit.adapters.adapter import Adapter
from lognorm_audit.adapters.implementations import command_for
from lognorm_audit.benchmark import workloads
from lognorm_audit.benchmark.timing import rounds
from lognorm_audit.benchmark.timing.grader import Grader
from lognorm_audit.gate.runner import DEFAULT_DIGITS
from lognorm_audit.report import bench_plots, bench_summary
from lognorm_peers import PEERS

pytestmark = pytest.mark.bench
PICTURE = Path(__file__).parents[2] / "docs" / "speed.png"
TIMEOUT = 300
EVERYDAY = (
    "lognormal/complete/20",
    "lognormal/type-2/20",
    "lognormal/type-2/10000",
    "lognormal/withdrawals/100",
    "lognormal/nondetects/20",
    "lognormal3/complete/100",
    "lognormal3/type-2/100",
    "normal/complete/exact-utl/20",
    "normal/complete/exact-tolerance/20",
    "lognormal/complete/exact-ucl/20",
    "lognormal/type-2/wald-quantile/20",
    "lognormal/nondetects/profile-ucl/20",
)


@pytest.fixture
def contest(is_timed, tables, capsys):
    def run(table, peers, patterns, count):
        names, chosen = ["float64", *peers], workloads.select(*patterns)
        if not is_timed:
            assert_all_answer(names, answered_once(names, chosen))
            return None
        commands = list(map(command_for, names))
        found = rounds.run(commands, chosen, DEFAULT_DIGITS, TIMEOUT, count, seconds=3600)
        assert_all_answer(names, [(t.contestant, t.outcome, t.digits) for t in found.timings])
        for workload, rows in bench_summary.timing_tables(found).items():
            for place, (name, time, digits, _, ratio) in enumerate(rows):
                line = {"Workload": "" if place else f"`{workload}`", "Contestant": name}
                line |= {"Time": time, "Digits": digits, "Ratio": ratio}
                tables[table][workload, name] = line
        with capsys.disabled():
            bench_summary.show(found)
        return found

    return run


def answered_once(names, chosen):
    graders = [Grader(workload, DEFAULT_DIGITS) for workload in chosen]
    for name in names:
        with Adapter(command_for(name), TIMEOUT) as adapter:
            for grader in graders:
                exchange = adapter.ask(grader.workload.request.message() | {"repeat": 1})
                result = grader.grade(exchange)
                assert result.digits is None or "seconds" in exchange.reply
                yield name, result.outcome, result.digits


def assert_all_answer(names, grades):
    """A peer may fall short, but one that is never near was asked the wrong question."""
    grades = list(grades)
    assert {outcome for name, outcome, _ in grades if name == "float64"} == {"pass"}
    assert {name for name, _, digits in grades if (digits or 0) > 3} == set(names)


def test_every_peer(contest, pytestconfig):
    found = contest("Against peers", PEERS, EVERYDAY, 12)
    if found and pytestconfig.getoption("--update-docs", False):
        bench_plots.digits_against_time(found).savefig(PICTURE, dpi=110)


def test_profile_limits_with_a_free_threshold(contest):
    patterns = "lognormal3/complete/profile-*", "lognormal3/type-2/profile-*"
    contest("Profile limits", ["surpyval", "envstats"], patterns, 6)
