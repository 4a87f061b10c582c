"""`lognorm-audit simulate`, against exact sampling theory."""

import csv
import json
import math
import signal
import time

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

from lognorm_audit.benchmark.simulation import display, figures, summary, workers
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.cli import main
from lognorm_audit.support.errors import AuditError
from lognorm_fit.estimators import linear

SPLIT = "--model lognormal -n 200 --right 60 --method amle --replications 3000 --seed 7"
LONG_SUMS = "-n 200000 --right 5 --method amle --replications 3"  # BLAS would use several threads
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def simulate(arguments, *more):
    words = ["simulate", *arguments.split(), *map(str, more)]
    return CliRunner().invoke(main, words, catch_exceptions=False)


@pytest.fixture
def results(tmp_path):
    def run(arguments, status=0):
        path = tmp_path / "results.json"
        outcome = simulate(arguments, "--json", path)
        assert outcome.exit_code == status, outcome.output
        rows = json.loads(path.read_bytes())["results"]
        return {(row["method"], row["statistic"], row["of"]): row for row in rows}

    return run


def assert_within_error(row, exact):
    assert abs(row["value"] - exact) < 4 * row["standard_error"], (row, exact)


def test_complete_samples_follow_exact_theory(results):
    n, sigma, replications = 8, 3, 20_000
    found = results(f"--model normal --mu 5 --sigma {sigma} -n {n} --replications 20000 --jobs 1")
    law = stats.chi(n - 1, scale=sigma / math.sqrt(n))
    assert_within_error(found["mle", "bias", "mu"], 0)
    assert_within_error(found["mle", "bias", "sigma"], law.mean() - sigma)
    assert_within_error(found["mle", "variance", "mu"], sigma**2 / n)
    assert_within_error(found["mle", "variance", "sigma"], law.var())
    assert_within_error(found["mle", "mse", "sigma"], law.var() + (law.mean() - sigma) ** 2)
    assert_within_error(found["mle", "covariance", "mu,sigma"], 0)
    exact_error = sigma**2 / n * math.sqrt(2 / replications)
    assert found["mle", "variance", "mu"]["standard_error"] == pytest.approx(exact_error, rel=0.05)


def test_efficiency_is_the_mle_s_error_over_the_method_s(results):
    found = results("-n 10 --left 1 --right 4 --method blue --jobs 1")
    assert_within_error(found["blue", "mse", "sigma"], linear.blue_variances(10, range(2, 7))[1][1])
    ratio = found["mle", "mse", "sigma"]["value"] / found["blue", "mse", "sigma"]["value"]
    assert found["blue", "efficiency", "sigma"]["value"] == pytest.approx(ratio, rel=1e-12)


def test_known_parameters_are_fixed_and_not_reported(results):
    found = results("--model lognormal3 --threshold -4 --known threshold --known mu -n 5 --jobs 1")
    assert {of for _, _, of in found} == {"", "sigma"}
    assert_within_error(found["mle", "bias", "sigma"], stats.chi(5, scale=5**-0.5).mean() - 1)


def test_samples_without_an_estimate_are_counted(results):
    found = results("-n 4 --right-limit 1 --method persson-rootzen --jobs 1")
    assert_within_error(found["mle", "no_estimate", "everything is censored on one side"], 1 / 16)
    # Persson-Rootzén needs two exact values and a censored one.
    assert_within_error(found["persson-rootzen", "existence", ""], 10 / 16)
    for method in ("mle", "persson-rootzen"):
        missing = [
            row["samples"] for key, row in found.items() if key[:2] == (method, "no_estimate")
        ]
        assert found[method, "bias", "mu"]["samples"] + sum(missing) == 10_000


def test_no_estimate_at_all_exits_1(results):
    found = results("-n 1 --replications 10", status=1)
    assert found["mle", "existence", ""]["value"] == 0
    assert found["mle", "bias", "mu"]["value"] is None


@pytest.mark.parametrize(
    ("model", "parameters", "law"),
    [
        ("lognormal3", {"mu": 1, "sigma": 2, "threshold": 3}, stats.lognorm(2, 3, math.e)),
        ("extended", {"shape": 0.5, "location": 1, "scale": 2}, stats.lognorm(0.5, -3, 4)),
        ("extended", {"shape": 0, "location": 1, "scale": 2}, stats.norm(1, 2)),
    ],
)
def test_samples_come_from_the_model(model, parameters, law):
    design = Design(model, parameters, n=10, replications=1500, seed=1)
    first, last = (design.draw(block) for block in design.blocks)
    assert len(first) + len(last) == 1500
    assert not np.intersect1d(first, last).size
    assert stats.kstest(first.ravel(), law.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    "statistic",
    [
        lambda x, y: figures.mean(x),
        figures.covariance,
        lambda x, y: figures.ratio(x**2, y**2),
        lambda x, y: figures.rate(int((x > 0.5).sum()), x.size),
    ],
)
def test_a_standard_error_is_the_spread_of_repeated_studies(statistic):
    x, noise = np.random.default_rng(1).standard_normal((2, 1000, 500))
    values, errors, _ = np.array(
        [statistic(*pair) for pair in zip(x, x + noise / 2, strict=True)]
    ).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.1)


@pytest.mark.parametrize("design", [SPLIT, LONG_SUMS])
def test_the_seed_alone_decides_the_results(results, design):
    alone = results(f"{design} --jobs 1")
    assert results(f"{design} --jobs 2") == alone
    assert results(f"{design} --jobs 1 --seed 8") != alone


def test_ctrl_c_is_not_taken_for_a_numerical_failure(monkeypatch):
    monkeypatch.setattr(workers, "run", lambda *_: signal.raise_signal(signal.SIGINT))
    assert simulate("-n 5").exit_code == 130


def test_a_loop_of_links_is_a_plain_error(tmp_path):
    (loop := tmp_path / "loop").symlink_to(loop)
    outcome = simulate(f"-n 5 --replications 10 --csv {loop}")
    assert (outcome.exit_code, "symbolic links" in outcome.stderr) == (2, True)


def test_a_long_run_shows_progress_on_standard_error(monkeypatch):
    assert not simulate("-n 5 --replications 10").stderr
    monkeypatch.setattr("lognorm_audit.support.progress.QUIET_SECONDS", 0)
    outcome = simulate("-n 5 --replications 20000 --jobs 1")
    assert "of 20," in outcome.stderr
    assert "of 20," not in outcome.stdout


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.12344, 0.0056, "0.1234(56)"),
        (-123456.0, 2100.0, "-1.235(21)e5"),
        (3.21e-12, 1.5e-13, "3.21(15)e-12"),
        (1.0, 0.0, "1"),
        (None, None, "n/a"),
    ],
)
def test_a_figure_is_shown_to_the_digits_of_its_error(value, error, text):
    assert display.concise(summary.Row("mle", "bias", "mu", value, error, 10)) == text


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster:
        yield cluster


@pytest.mark.lengthy
def test_a_dask_cluster_gives_identical_results(results, cluster, monkeypatch):
    alone = results(f"{SPLIT} --jobs 1")
    monkeypatch.setattr(workers, "IN_FLIGHT", 2)
    before = cluster.scheduler.n_tasks
    assert results(f"{SPLIT} --scheduler {cluster.scheduler_address}") == alone
    assert cluster.scheduler.n_tasks == before + 3


def test_a_fault_on_a_worker_keeps_its_message(cluster):
    outcome = simulate("-n 10 --right-limit -1 --scheduler", cluster.scheduler_address)
    assert outcome.exit_code == 2
    assert "mle cannot fit this design" in outcome.output


def test_jobs_cannot_go_with_a_scheduler(cluster):
    outcome = simulate("-n 10 --jobs 2 --scheduler", cluster.scheduler_address)
    assert outcome.exit_code == 2
    assert "cannot go with --scheduler" in outcome.output


def test_workers_must_have_this_version(cluster, monkeypatch):
    monkeypatch.setattr(workers, "__version__", "0.0.0")
    outcome = simulate("-n 10 --scheduler", cluster.scheduler_address)
    assert outcome.exit_code == 2
    assert "needs lognorm-audit 0.0.0" in outcome.output


def test_a_cluster_without_workers_exits_2(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "PATIENCE", 1)
    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as empty:
        outcome = simulate("-n 10 --scheduler", empty.scheduler_address)
    assert outcome.exit_code == 2
    assert "has no workers: none joined within 1 s" in outcome.output


def leave_the_cluster(design, block):
    import distributed

    worker = distributed.get_worker()
    worker.loop.add_callback(worker.close, executor_wait=False)
    time.sleep(3)


@pytest.mark.lengthy
def test_a_cluster_that_loses_its_last_worker_is_not_waited_on_for_ever(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(workers, "PATIENCE", 2)
    design = Design("normal", {"mu": 0.0, "sigma": 1.0}, 5, 10, 1)
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as small,
        pytest.raises(AuditError, match="has no workers"),
    ):
        list(workers.run([design], scheduler=small.scheduler_address, work=leave_the_cluster))


def test_csv_holds_the_same_figures_as_json(results, tmp_path):
    found = results(f"-n 6 --replications 50 --csv {tmp_path / 'results.csv'}")
    rows = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [float(row["value"]) for row in rows] == [row["value"] for row in found.values()]
    assert {row["version"] for row in rows} == {"1"}


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("-n 0", "n must be"),
        ("-n 10 --replications 1000000000", "replications must be"),
        ("-n 10 --sigma 0", "sigma must be positive"),
        ("-n 10 --mu nan", "mu must be finite"),
        ("-n 10 --threshold 1", "lognormal has no 'threshold'"),
        ("-n 10 --known tau", "has no 'tau'"),
        ("-n 10 --known mu --known sigma", "nothing to estimate"),
        ("-n 10 --left 5 --right 5", "cannot censor"),
        ("-n 10 --right-limit -1", "cannot fit this design"),
        ("-n 10 --seed -1", "seed"),
        ("-n 10 --mu 800", "overflow"),
        ("-n 10 --mu -800", "cannot tell apart"),
        ("-n 10 --model normal --mu 1e15", "cannot tell apart"),
        ("-n 10 --model lognormal3 --threshold 10 --sigma 9", "cannot tell apart"),
        ("-n 10 --right 2 --right-limit 1", "cannot go with Type II"),
        ("-n 10 --model normal --sigma 1e-200", "choose other units"),
        ("-n 10 --model lognormal3 --method blue", "blue"),
        ("-n 10 --method persson-rootzen", "persson-rootzen"),
        ("-n 10 --csv missing/folder/out.csv", "no directory missing"),
        ("-n 10 --csv same --json same", "named twice"),
    ],
)
def test_a_bad_design_exits_2(arguments, complaint):
    outcome = simulate(f"--replications 20 {arguments}")
    assert outcome.exit_code == 2
    assert complaint in outcome.output
