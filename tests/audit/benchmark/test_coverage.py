"""The coverage of confidence limits: in `simulate`, in the stored study, and as advice."""

import json
import runpy
from pathlib import Path

import msgspec
import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

from lognorm_audit.benchmark.simulation import coverage, study, workers
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import fit_each, fit_rows
from lognorm_audit.benchmark.simulation.shortfall import shortfall
from lognorm_audit.benchmark.simulation.study import Setting
from lognorm_audit.cli import main
from lognorm_fit import Sample, fit

ROOT = Path(__file__).parents[3]
STANDARD = {"mu": 0.0, "sigma": 1.0}


def simulate(arguments):
    return CliRunner().invoke(main, ["simulate", *arguments.split()], catch_exceptions=False)


def test_coverage_follows_exact_theory(tmp_path):
    path = tmp_path / "results.json"
    options = "--model normal -n 5 --limits exact --limits wald --level 0.9 --quantile 0.1"
    assert "exact limits: coverage" in simulate(f"{options} --jobs 1 --json {path}").output
    stored = json.loads(path.read_bytes())
    assert stored["environment"]["numpy"] == np.__version__
    rows = {(row["method"], row["statistic"], row["of"]): row for row in stored["results"]}
    expected = {key: 0.9 for key in rows if key[0] == "exact"}
    z = stats.norm.ppf(0.9)
    expected["wald", "upper_coverage", "mu"] = stats.t.cdf(z * np.sqrt(4 / 5), 4)
    expected["wald", "upper_coverage", "sigma"] = stats.chi2.sf(5 * np.exp(-2 * z / 10**0.5), 4)
    assert len(expected) == 12
    for key, value in expected.items():
        assert abs(rows[key]["value"] - value) < 4 * rows[key]["standard_error"], key


def test_a_design_stored_before_there_were_limits_still_opens():
    stored = """{"model": "normal", "parameters": {"mu": 0, "sigma": 1}, "n": 5, "replications": 9,
        "seed": 1, "left": 0, "right": 1, "right_limit": null, "known": [], "methods": ["mle"]}"""
    assert msgspec.json.decode(stored, type=Design) == Design("normal", STANDARD, 5, 9, 1, right=1)


@pytest.mark.parametrize(
    "censoring", [{"left": 1, "right": 2}, {"left_limits": (0.5, 1.5), "withdrawals": True}]
)
def test_the_batch_counts_what_the_limits_themselves_do(censoring):
    kinds = ("profile", "modified-root")
    design = Design("lognormal", STANDARD, 12, 6, 4, limits=kinds, level=0.6, **censoring)
    samples = design.censored(0)
    assert +coverage.tally(design, samples) == coverage.one_by_one(design, samples)


@pytest.mark.parametrize("censoring", [{"left": 2, "right": 1}, {"left": 3, "right_limit": 0.9}])
def test_limits_are_set_on_the_samples_that_are_fitted(censoring):
    design = Design("lognormal", STANDARD, 6, 50, 1, **censoring)
    together, singly = (
        fit_rows(design, "mle", design.draw(0)),
        fit_each(design, "mle", design.censored(0)),
    )
    assert together.statuses == singly.statuses
    assert together.values["sigma"] == pytest.approx(singly.values["sigma"], nan_ok=True)


def test_left_limits_are_taken_in_turn_and_withdrawals_censor_half():
    sides = Design("normal", STANDARD, 3, 1000, 1, left_limits=(-1.0, 1.0)).censored(0).sides
    assert -sides.mean(axis=0) == pytest.approx(stats.norm.cdf([-1, 1, -1]), abs=0.04)
    sides = Design("lognormal", STANDARD, 5, 1000, 1, withdrawals=True).censored(0).sides
    assert sides.mean() == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("--right 2 --limits exact", "use modified-root"),
        ("--limits wald --level 0.3", "level 0.3"),
        ("--limits wald --quantile 1", "p must be"),
        ("--left-limit 0", "above 0"),
        ("--left-limit 1 --right 2", "cannot go with Type II"),
        ("--model lognormal3 --limits modified-root", "known threshold"),
    ],
)
def test_a_bad_design_is_refused(arguments, complaint):
    outcome = simulate(f"-n 20 --replications 5 --jobs 1 {arguments}")
    assert (outcome.exit_code, complaint in outcome.output) == (2, True), outcome.output


@pytest.mark.parametrize(
    "setting",
    [
        Setting("50% right, Type II", 10),
        pytest.param(Setting("50% left, one limit", 10), marks=pytest.mark.lengthy),
        pytest.param(Setting("complete", 6), marks=pytest.mark.lengthy),
    ],
)
def test_the_stored_study_is_borne_out_by_new_samples(setting):
    [result] = workers.run([setting.design(seed=1)], jobs=1)
    stored = [each for each in study.stored() if each.setting == setting]
    for old, new in zip(stored, study.measure(setting, result["mle"]), strict=True):
        pooled = (old.percent + new.percent) / 2
        variance = 2 * pooled * (100 - pooled) / old.samples
        assert new[:4] == old[:4]
        assert abs(new.percent - old.percent) <= 4.5 * variance**0.5


def test_the_modified_root_keeps_its_level_up_to_half_censored():
    assert {each.setting for each in study.stored()} == set(study.SETTINGS)
    percents = [
        each.percent
        for each in study.stored()
        if (each.kind, each.setting.level) == ("modified-root", 0.95)
        and each.setting.n >= 10
        and not each.setting.censoring.startswith("80%")
    ]
    assert 93.5 <= min(percents) < max(percents) <= 96.5


def test_the_manual_s_tables_are_the_stored_study_s():
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    with_tables = runpy.run_path(str(ROOT / "scripts/coverage.py"))["with_tables"]
    assert with_tables(page, list(study.stored())) == page


def values(n):
    return np.exp(stats.norm.ppf((np.arange(n) + 0.5) / n))


def test_a_shortfall_names_the_side_and_the_better_kind():
    complete, censored = fit(values(6)), fit(Sample(values(10)[5:], left=[(1, 5)]))
    found = shortfall(complete, "profile", "quantile")
    assert found == (pytest.approx(87, abs=1), "upper", "n = 6, complete", "exact")
    assert shortfall(complete, "profile", "quantile", p=0.05)[:2] == (found.percent, "lower")
    assert shortfall(censored, "wald", "mean")[2:] == ("n = 10, 50% censored", "modified-root")
    inspected = fit(Sample(values(5), interval=[(1, 2, 5)]))
    assert shortfall(inspected, "wald", "mean").better == "profile"
    assert shortfall(inspected, "profile", "mean").better is None
    assert "intervals were not studied" in shortfall(inspected, "wald", "mean").design
    assert shortfall(fit(values(25), "lognormal3"), "wald", "threshold").better == "profile"


def test_limits_that_keep_their_level_have_no_shortfall():
    assert shortfall(fit(values(6)), "profile", "quantile", "lower") is None
    assert shortfall(fit(values(6)), "exact", "mean") is None
    assert shortfall(fit(values(6)), "modified-root", "mean") is None
    assert shortfall(fit(values(5000)), "profile", "quantile") is None
    assert shortfall(fit(values(6), fixed={"sigma": 1}), "wald", "mu") is None
