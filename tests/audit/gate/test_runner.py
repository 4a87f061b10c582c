"""From results to a run's verdict, its exit status and its record."""

import sys
from types import SimpleNamespace

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.record import FRESH, Regression, Run
from lognorm_audit.contract.vectors import Corpus
from lognorm_audit.gate import runner
from lognorm_audit.grading.judge import grade
from lognorm_audit.testing import assert_conforms
from tests.audit.gate.helpers import VICTIM, case, made_up, misbehaving, use_only

pytestmark = pytest.mark.usefixtures("undiagnosed")


def result(outcome, status="ok", model="normal", fresh=False):
    made = grade(made_up({"op": "loglik", "model": model}), Exchange(None), 4)
    made.outcome, made.expected, made.flags = outcome, {"status": status}, [FRESH] * fresh
    return made


PASS, FAIL, DECLINED = result("pass"), result("fail"), result("unsupported")
REFUSAL = result("pass", "invalid_input")
FRESH_DECLINED = result("unsupported", fresh=True)
OTHER_MODEL = [result("pass", model="lognormal")]
OTHER_DECLINED = [result("unsupported", model="lognormal", fresh=fresh) for fresh in (False, True)]


@pytest.mark.parametrize(
    ("results", "verdict"),
    [
        ([PASS, DECLINED], "passed"),
        ([PASS, FAIL], "failed"),
        ([PASS, result("fail", "invalid_input")], "failed"),
        ([DECLINED, result("inconclusive")], "nothing graded"),
        ([REFUSAL, DECLINED], "nothing graded"),
        ([REFUSAL], "passed"),  # no case with an answer was selected
        ([PASS, FRESH_DECLINED], "nothing graded"),
        ([PASS, FRESH_DECLINED, *OTHER_DECLINED], "nothing graded"),
        ([PASS, FRESH_DECLINED, result("pass", fresh=True)], "passed"),
        ([PASS, FRESH_DECLINED, DECLINED], "passed"),
        ([*OTHER_MODEL, FRESH_DECLINED], "passed"),
    ],
)
def test_the_verdict(results, verdict):
    assert runner.verdict(results) == verdict


@pytest.mark.parametrize(
    ("verdict", "worse", "status"),
    [
        ("passed", None, 0),
        ("passed with deviations", None, 0),
        ("failed", None, 1),
        ("nothing graded", None, 2),
        ("failed", {}, 0),
        ("passed", {VICTIM: "lost digits"}, 1),
        ("nothing graded", {}, 2),
    ],
)
def test_regression_sets_the_exit_status_if_there_is_a_baseline(verdict, worse, status):
    run = Run(name="", version="", source="", verdict=verdict, results=[])
    if worse is not None:
        notes = {"newly_passing": [], "new_cases": [], "stale": [], "update_command": ""}
        run.regression = Regression(baseline="", regressions=worse, **notes)
    assert runner.exit_status(run) == status


@pytest.mark.parametrize(
    ("replies", "asked"),
    [
        ([], 5),
        ([{"status": "unsupported"}], 1 + 5),
        ([None, None, {"status": "error"}], 3 + 25),
    ],
)
def test_a_silent_adapter_is_given_5_time_outs_or_25_if_it_has_answered(
    monkeypatch, replies, asked
):
    cases = [made_up({"op": "loglik", "mu": i}) for i in range(40)]
    for i, each in enumerate(cases):
        each.id = str(i)
    pending, clock = iter(replies), SimpleNamespace(now=100.0)
    monkeypatch.setattr(runner, "time", SimpleNamespace(monotonic=lambda: clock.now))

    def ask(_):
        clock.now += 0.5
        return Exchange(next(pending, None), "timeout")

    results = runner.ask_all(ask, cases, 4, timeout=0.5)
    assert sum(each.kind != "abandoned" for each in results) == asked
    assert [each.id for each in results] == [each.id for each in cases]


def test_by_default_4_digits_are_asked_and_20_seconds_allowed(monkeypatch):
    use_only(monkeypatch, [VICTIM])
    [only] = assert_conforms(lambda _: case(VICTIM).expected).results
    assert (only.outputs["mu"].required, runner.DEFAULT_TIMEOUT) == (4, 20)


def test_a_run_is_named_by_its_adapters_hello():
    run = runner.run_command(misbehaving("none"), [case(VICTIM)], 4, 20)
    assert (run.name, run.version, run.note, run.verdict) == ("misbehaving", "1", "", "passed")


@pytest.mark.parametrize(
    ("name", "shown"), [("n" * 99, "n" * 80), ("", sys.executable)], ids=["long", "blank"]
)
def test_a_long_hello_is_cut_and_a_blank_name_is_the_programs(name, shown):
    hello = {"status": "ok", "protocol": 1, "name": name, "version": "v" * 99}
    hello["message"] = "m" * 3000
    script = f"import json; print(json.dumps({hello} | {{'id': json.loads(input())['id']}}))"
    run = runner.run_command([sys.executable, "-S", "-c", script], [], 4, 20)
    assert (run.name, run.version, run.note) == (shown, "v" * 80, "m" * 2000)


def test_the_record_says_what_was_selected():
    chosen = case(VICTIM)
    results = [grade(chosen, Exchange(chosen.expected), 4)]
    run = Run(name="", version="", source="", verdict="passed", results=results)
    corpus = Corpus([chosen, case("mle/normal/gupta-mice"), case("mle/normal/nan")], {}, {})
    criteria = runner.make_record([run], corpus, 4, 20, "").criteria
    assert (criteria.tiers, criteria.areas) == ([chosen.tier], ["mle-2-parameter"])
    assert criteria.not_selected == 2
