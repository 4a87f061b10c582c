import contextlib
import itertools
import json
import math
import re
import shlex
import subprocess
import sys
import time
from statistics import pstdev, stdev

import pytest
from click.testing import CliRunner

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.cli import main
from lognorm_audit.gate.hunt import screen
from lognorm_audit.gate.hunt.search import MOST_DECLINED, Hunt, cut_off
from lognorm_audit.gate.hunt.shrinking import Observation, shrink
from lognorm_audit.report import bug_report

UNHURRIED = 3600  # seconds, so that no result below depends on the machine's speed
DIVIDES_BY_N_MINUS_1 = """
import json, statistics, sys
for line in sys.stdin:
    request, reply = json.loads(line), {"status": "unsupported"}
    if request["op"] == "hello":
        reply = {"status": "ok", "protocol": 1, "name": "mylib", "version": "2.1"}
    elif request.get("method") != "mle" or request["fixed"] or not request["sample"]["exact"]:
        pass
    elif request["model"] == "normal" and sum(map(bool, request["sample"].values())) == 1:
        x = request["sample"]["exact"]
        reply = {"status": "ok", "mu": statistics.fmean(x), "sigma": statistics.stdev(x)}
    print(json.dumps({"id": request["id"], **reply}), flush=True)
"""


def right(request):
    return serving.answer(lognorm_fit, request)


def drops_censored_values(request):
    return right(request | {"sample": {"exact": request["sample"]["exact"] or [1.0, 2.0]}})


def hunted(answer, models=("normal",), seed=0, seconds=UNHURRIED, method="mle", asked=4):
    hunt = Hunt(lambda request: Exchange(answer(request)), method, asked)
    hunt.run(models, seed, seconds)
    return hunt


def run_hunt(folder, *arguments):
    command = [sys.executable, "-m", "lognorm_audit", "hunt", *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=folder)


def searched(answer, requests, ops=("fit",), models=("normal",)):
    """A hunt that has asked so many requests, or has found something."""
    hunt = Hunt(lambda request: Exchange(answer(request)), "mle", 4, ops)
    for _ in itertools.islice(hunt.attempts(models, 0), requests):
        if hunt.finding:
            break
    return hunt


def test_a_reply_that_agrees_with_float64_is_not_put_to_the_reference(monkeypatch):
    monkeypatch.setattr("lognorm_audit.gate.hunt.search.reference_answer", None)
    assert searched(right, 60).compared > 50


def test_a_failure_rests_on_the_reference_and_not_on_the_screen(monkeypatch):
    monkeypatch.setattr(screen, "float64_reply", lambda request: right(request) | {"sigma": 1e9})
    hunt = searched(right, 5)
    assert (hunt.compared, hunt.finding) == (5, None)


def test_what_is_declined_is_soon_left_alone():
    def complete_only(request):
        sample = request["sample"]
        is_offered = not (sample["left"] or sample["right"] or request["fixed"])
        return right(request) if is_offered else {"status": "unsupported"}

    hunt = searched(complete_only, 300)
    assert hunt.compared > 2 * hunt.unsupported


def test_a_cache_that_overlooks_the_censored_values_is_found():
    last = {}

    def cached(request):
        if last.get("key") != (key := (request["sample"]["exact"] or object(), request["fixed"])):
            last.update(key=key, reply=right(request))
        return last["reply"]

    found = searched(cached, 200).finding
    assert found.previous["sample"]["exact"] == found.result.request["sample"]["exact"]


def test_shrinking_keeps_what_matters_and_rounds_it():
    sample = tuple(Observation("exact", (1.234 * k,)) for k in range(1, 20))
    sample += (Observation("right", (77.77,), 9),)

    def fails(candidate):
        return len(candidate) >= 2 and any(group.units >= 3 for group in candidate)

    exact, right = shrink(sample, fails)
    assert (exact.kind, right.kind, right.units) == ("exact", "right", 3)
    assert all(value in range(1, 11) for value in exact.values + right.values)


def test_shrinking_keeps_a_type_ii_limit_on_its_order_statistic():
    sample = (
        *(Observation("exact", (v,)) for v in (1.37, 2.71, 4.49)),
        Observation("right", (4.49,)),
    )
    shrunk = shrink(sample, lambda candidate: len(candidate) == 4)
    assert shrunk != sample
    assert shrunk[2].values == shrunk[3].values


def test_a_fault_in_censoring_is_found_named_and_shrunk():
    hunt = hunted(drops_censored_values)
    assert hunt.shrunk_fully
    assert len(hunt.finding.sample) <= 3
    assert any(group.kind != "exact" for group in hunt.finding.sample)
    assert hunt.finding.result.kind == "censored-dropped"


def test_the_seed_decides_the_samples():
    def first_requests(seed):
        asked = []

        def answer(request):
            asked.append(request)
            return {"status": "unsupported" if len(asked) < 10 else "error"}

        hunted(answer, seed=seed)
        return asked[:10]

    assert first_requests(1) == first_requests(1) != first_requests(2)


def test_a_plain_error_is_preferred_to_a_slight_one_found_first():
    seen = []

    def answer(request):
        seen.append(reply := right(request))
        return reply | {"sigma": reply.get("sigma", 1) * (1.001 if len(seen) < 4 else 2)}

    assert hunted(answer).finding.result.digits == 0


def test_shrinking_does_not_drift_to_a_near_miss(monkeypatch):
    monkeypatch.setattr("lognorm_audit.gate.hunt.search.PATIENCE", 1)

    def answer(request):  # 2.3 digits on five values or more, and 3.7 on fewer
        reply, n = right(request), lognorm_fit.Sample(**request["sample"]).n
        return reply | {"sigma": reply.get("sigma", 1) * (1.005 if n >= 5 else 1.0002)}

    assert hunted(answer).finding.result.digits == 2.3


def test_a_fit_that_never_ends_is_cut_off():
    hunt = Hunt(lambda request: time.sleep(UNHURRIED), "mle", 4)
    with cut_off(0.2):
        hunt.run(["normal"], 0, 0.1)
    assert (hunt.compared, hunt.finding) == (0, None)


def test_a_cut_off_that_is_swallowed_comes_again():
    slept = False
    with cut_off(0.1):
        with contextlib.suppress(BaseException):
            time.sleep(10)
        time.sleep(10)
        slept = True
    assert not slept


@pytest.mark.lengthy
def test_the_search_ends_when_everything_is_declined():
    assert hunted(lambda request: {"status": "unsupported"}).unsupported == MOST_DECLINED


def test_digits_that_conditioning_forbids_are_not_asked_for():
    hunt = hunted(right, seconds=1e-9, asked=16)
    assert (hunt.compared, hunt.finding) == (1, None)


def test_a_spent_budget_ends_the_shrinking_but_keeps_the_finding():
    hunt = hunted(lambda request: {"status": "error", "message": "a\x1b[2J\nb"}, seconds=1e-9)
    assert not hunt.shrunk_fully
    report = bug_report.render(hunt.finding, "mylib", "./mylib", "hunt")
    assert "    a\\x1b[2J\n    b" in report


def test_the_bug_report_reproduces_the_fault(tmp_path):
    (tmp_path / "my adapter.py").write_text(DIVIDES_BY_N_MINUS_1)
    done = run_hunt(tmp_path, "--command", shlex.join([sys.executable, "my adapter.py"]))
    assert done.returncode == 1, done.stderr
    assert done.stdout.startswith("## mylib 2.1: sigma has the divisor n - 1")
    values = [float(text) for text in re.search("Exact values: (.*)", done.stdout)[1].split(",")]
    assert len(values) == 2
    answer, reference = re.search(r"\| sigma \| (.*?) \| (.*?) \|", done.stdout).groups()
    assert math.isclose(float(answer), stdev(values))
    assert math.isclose(float(reference), pstdev(values))
    line = re.search("^    (echo .*)", done.stdout, re.MULTILINE)[1]
    again = subprocess.run(line, shell=True, capture_output=True, cwd=tmp_path)
    assert json.loads(again.stdout)["sigma"] == float(answer)
    assert [path.name for path in tmp_path.iterdir()] == ["my adapter.py"]
    assert "earlier requests" not in done.stdout


def test_a_fault_that_needs_earlier_requests_is_reported_as_such(tmp_path):
    stateful = DIVIDES_BY_N_MINUS_1.replace("import json,", "used = False\nimport json,").replace(
        "statistics.stdev(x)}", "statistics.pstdev(x) + used}\n        used = True"
    )
    adapter = shlex.join([sys.executable, "-c", stateful])
    done = run_hunt(tmp_path, "--command", adapter, "--model=normal", f"--seconds={UNHURRIED}")
    assert (done.returncode, "depends on earlier requests" in done.stdout) == (1, True)


@pytest.mark.lengthy
def test_a_hang_that_outlasts_the_hunt_is_no_pass(monkeypatch):
    monkeypatch.setattr("lognorm_audit.commands.hunt.GRACE", 0)
    hangs = DIVIDES_BY_N_MINUS_1.replace("statistics.stdev(x)", "statistics.pstdev(x)")
    hangs += "    if reply.get('mu'): sys.stdin.read()\n"
    adapter = shlex.join([sys.executable, "-c", hangs])
    done = CliRunner().invoke(main, ["hunt", "--command", adapter, "--model=normal", "--seconds=3"])
    assert (done.exit_code, "may have hung" in done.output) == (2, True)


def test_float64_exits_0(tmp_path):
    done = run_hunt(tmp_path, "float64", "--digits=12", "--model=lognormal", "--seconds=1")
    assert done.returncode == 0
    assert all(line.startswith("Hunting: ") for line in done.stderr.splitlines())
    assert done.stdout.startswith("No disagreement at 12 digits")


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either the NAME"),
        (["scipy", "--command=x"], "either the NAME"),
        (["nobody"], "unknown implementation"),
        (["--command=./absent"], "cannot start"),
        (["scipy", "--method=blue", "--model=extended"], "does not fit the model extended"),
        (["scipy", "--op=moments", "--model=extended"], "not defined for the model extended"),
        (["scipy", "--seconds=nan"], "not a number"),
        (["scipy", "--method=blue", "--seconds=0.1"], "nothing was graded"),
    ],
)
def test_bad_usage_and_grading_nothing_exit_2(tmp_path, arguments, message):
    done = run_hunt(tmp_path, *arguments)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_scipy_is_caught_on_a_few_round_numbers(tmp_path):
    done = run_hunt(tmp_path, "scipy", "--seconds=600")
    assert done.returncode == 1
    sample = json.loads(re.search("echo '(.*)'", done.stdout)[1])["sample"]
    assert sum(map(len, sample.values())) <= 8


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("op", "mistake", "words"),
    [
        ("limits", {"side": "two-sided"}, "- Limits: `"),
        ("moments", {"method": "ros", "options": {}}, "- Method: `"),
    ],
)
def test_limits_and_moments_are_searched_too(op, mistake, words):
    hunt = Hunt(lambda request: Exchange(right(request | mistake)), "mle", 4, [op])
    hunt.run(["lognormal"], 0, UNHURRIED)
    assert hunt.finding.result.request["op"] == op
    assert len(hunt.finding.sample) <= 4
    assert words in bug_report.render(hunt.finding, "mylib", "./mylib", "hunt")


def test_a_wrong_estimate_is_preferred_to_a_wrong_optional_output():
    seen = []

    def answer(request):
        seen.append(reply := right(request) | {"loglik": 1e9})
        return reply if len(seen) < 4 else reply | {"sigma": 2 * reply.get("sigma", 1)}

    assert hunted(answer).finding.result.severity == "material"
