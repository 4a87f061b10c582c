"""`simulate` puts its samples to an adapter."""

import json
import signal
import subprocess
import sys
import time
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import psutil
import pytest
from click.testing import CliRunner
from scipy import optimize, stats

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.benchmark.simulation import min_coverage
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import Estimates
from lognorm_audit.cli import main
from lognorm_audit.support.command_lines import join_command
from tests.audit.user_files import reply

DESIGN = "--model normal -n 5 --replications 300"


def adapter(fault):
    script = Path(__file__).with_name("t_adapter.py")
    return ["--command", join_command([sys.executable, str(script), fault])]


@pytest.fixture
def simulate(tmp_path):
    def run(arguments, fault=None, status=0, workers="--jobs 1"):
        path = tmp_path / "results.json"
        words = [*f"{arguments} {workers}".split(), "--json", str(path)]
        words += adapter(fault) if fault else []
        outcome = CliRunner().invoke(main, ["simulate", *words], catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        rows = json.loads(path.read_bytes())["results"] if status < 2 else []
        shown = " ".join(outcome.output.split())
        return {(row["method"], row["statistic"], row["of"]): row for row in rows}, shown

    return run


def test_an_adapter_gets_the_same_samples_and_is_held_to_our_mle(simulate):
    options = "--quantity mu --quantity sigma --min-coverage 0.95"
    theirs, shown = simulate(f"{DESIGN} --method own --limits own {options}", "none")
    ours, _ = simulate(f"{DESIGN} --limits exact {options}")
    for side in ("lower_coverage", "upper_coverage"):
        assert theirs["own", side, "mu"]["value"] == ours["exact", side, "mu"]["value"]
    assert theirs["own", "bias", "mu"]["value"] == pytest.approx(ours["mle", "bias", "mu"]["value"])
    ratio = ours["mle", "mse", "sigma"]["value"] / theirs["own", "mse", "sigma"]["value"]
    assert theirs["own", "efficiency", "sigma"]["value"] == pytest.approx(ratio)
    assert theirs["own", "upper_declined", "sigma: unsupported"]["samples"] == 300
    assert shown.startswith("student 2") and "PASSED: none of the 2 limits" in shown
    # The limit is below w when a noncentral t, with noncentrality w root(n), is above Student's t.
    width = theirs["own", "upper_width", "mu"]
    exact = optimize.brentq(lambda w: stats.nct.sf(stats.t.ppf(0.95, 4), 4, w * 5**0.5) - 0.5, 0, 2)
    assert abs(width["value"] - exact) < 3 * width["standard_error"] < 0.2


def test_limits_that_are_too_narrow_fail(simulate):
    _, shown = simulate(f"{DESIGN} --limits own --quantity mu --min-coverage 0.95", "narrow", 1)
    assert "FAILED: significantly below 0.95, in 2 of 2" in shown
    simulate(f"{DESIGN} --limits wald --min-coverage 0.95", status=1)


def test_declined_samples_are_shown_and_earn_no_pass(simulate):
    rows, shown = simulate(f"{DESIGN} --limits own --quantity mu --min-coverage 0.9", "picky", 1)
    covered, declined = (
        rows["own", "upper_coverage", "mu"],
        rows["own", "upper_declined", "mu: error"],
    )
    assert (covered["value"], covered["samples"] + declined["samples"]) == (1, 300)
    assert f"{declined['samples']} declined: error, such as 'too hard'" in shown
    assert rows["mle", "no_estimate", "malformed"]["value"] == pytest.approx(0.5, abs=0.1)


def test_wild_estimates_cost_only_their_own_figures(simulate):
    rows, _ = simulate(DESIGN, "wild")
    assert rows["mle", "bias", "mu"]["value"] > 1e199
    assert rows["mle", "mse", "mu"]["value"] is None
    assert rows["mle", "mse", "sigma"]["value"] < 1


def test_the_required_coverage_is_tested_at_its_stated_risk():
    design = Design("normal", {"mu": 0.0, "sigma": 1.0}, 5, 1000, 1, limits=("wald",))

    def passes(hits):
        held = Counter()
        for limit, side in product(design.wanted_limits(), design.sides):
            held[limit, side, True], held[limit, side, False] = hits, 1000 - hits
        return min_coverage.verdict(
            Estimates(design, {}, np.ones(1000, bool), Counter(), held), 0.95
        )

    least = int(stats.binom.ppf(0.01 / 10, 1000, 0.95))
    assert (passes(least)[0], passes(least - 1)[0]) == (True, False)
    assert f"below {least / 1000:.3f} fails" in passes(least)[1][0]


def test_open_limits_are_counted(simulate):
    rows, _ = simulate(f"{DESIGN} --limits own --quantity mu --side upper", "open")
    assert [rows["own", f"upper_{x}", "mu"]["value"] for x in ("coverage", "open", "width")] == [
        1,
        1,
        None,
    ]


@pytest.mark.parametrize(
    ("arguments", "fault", "complaint"),
    [
        ("", "crashes", "in a row had no reply"),
        ("--limits own --quantity sigma", "none", "none of these limits"),
        ("--limits own --scheme type-1", "none", '"accepts"'),
        ("--implementation float64", "none", "not both"),
        ("--implementation nonesuch", None, "unknown implementation"),
        ("--min-coverage 0.9", None, "needs --limits"),
        ("--limits wald --min-coverage 95", None, "--min-coverage"),
        ("--limits wald --min-coverage 0.5 --replications 3", None, "no limit could fail"),
    ],
)
def test_what_cannot_be_measured_exits_2(simulate, arguments, fault, complaint):
    assert complaint in simulate(f"--model normal -n 5 --replications 20 {arguments}", fault, 2)[1]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("design", "kind"),
    [
        ("", "exact"),
        ("--left-limit 1", "modified-root"),
        ("--inspect 0.5 --inspect 1 --inspect 2", "profile"),
    ],
)
def test_float64_s_own_limit_is_its_best_kind(simulate, design, kind):
    options = f"-n 12 {design} --replications 12 --quantity quantile --side upper"
    rows, _ = simulate(f"{options} --method own --limits own --limits {kind}")
    assert rows["own", "efficiency", "mu"]["value"] == pytest.approx(1)
    own, named = (rows[name, "upper_width", "quantile"] for name in ("own", kind))
    assert (own["value"], own["samples"]) == (named["value"], 12)


@pytest.mark.parametrize(
    ("text", "sample"),
    [
        ("<1\n<1\n1\n3\n7", {"exact": [1, 3, 7], "left": [[1, 2]]}),
        ("1\n3\n7\n>7\n>7", {"exact": [1, 3, 7], "right": [[7, 2]]}),
    ],
)
@pytest.mark.parametrize(("rule", "side"), [("ucl", "upper"), ("lcl", "lower")])
def test_our_own_limit_is_the_one_that_fit_gives_for_a_rule(text, sample, rule, side):
    asked = {"op": "limits", "kind": "own", "model": "lognormal", "quantity": "mean", "side": side}
    served = serving.answer(lognorm_fit, asked | {"sample": sample})
    assert served[side] == reply(f"fit - --for {rule}", text)["rule"]["value"]


def adapters_under(process):
    return [child for child in process.children(recursive=True) if _is_adapter(child)]


def _is_adapter(process):
    try:
        return process.cmdline()[1:2] == [str(Path(__file__).with_name("t_adapter.py"))]
    except psutil.Error:
        return False


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def have_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def started(*more):
    words = ["simulate", "--model", "normal", "-n", "5", "--timeout", "600"]
    command = [sys.executable, "-m", "lognorm_audit", *words, *more]
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


@pytest.mark.lengthy
@pytest.mark.skipif(sys.platform == "win32" or psutil.cpu_count() < 2, reason="signals, two cores")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_a_terminated_run(name):
    run, family = started("--jobs", "2", *adapter("hangs")), []
    try:
        wait_until(lambda: len(adapters_under(run)) == 2)
        family = run.children(recursive=True)
        run.send_signal(getattr(signal, name))
        wait_until(lambda: have_ended([run, *family]), 15)
    finally:
        for process in (run, *family):
            if not have_ended([process]):
                process.kill()
        run.wait()


@pytest.mark.lengthy
def test_a_cluster_gives_the_same_results_and_stops_with_its_client(simulate):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(n_workers=1, processes=False, **loopback) as cluster:
        options, scheduler = f"{DESIGN} --limits own --quantity mu", cluster.scheduler_address
        there, _ = simulate(options, "picky", workers=f"--scheduler {scheduler}")
        assert there == simulate(options, "picky")[0]
        run = started("--scheduler", scheduler, *adapter("slow"))

        def on_the_cluster():
            return [child for child in psutil.Process().children() if _is_adapter(child)]

        try:
            wait_until(on_the_cluster)
        finally:
            run.kill()
            run.wait()
        wait_until(lambda: not on_the_cluster(), 15)
