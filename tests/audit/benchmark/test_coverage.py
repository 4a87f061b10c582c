"""The coverage of confidence limits: in `simulate`, and in the stored study."""

import json
import runpy
from itertools import product
from pathlib import Path

import msgspec
import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

from lognorm_audit.benchmark.simulation import annex_h, coverage, study
from lognorm_audit.benchmark.simulation.censoring import progressive_limits, rounded
from lognorm_audit.benchmark.simulation.design import SIDES, Design
from lognorm_audit.benchmark.simulation.estimates import fit_each, fit_rows
from lognorm_audit.benchmark.simulation.settings import GRID, HELD_OUT, Setting
from lognorm_audit.cli import main
from lognorm_fit import Sample

ROOT = Path(__file__).parents[3]
SCRIPT = runpy.run_path(str(ROOT / "scripts/coverage.py"))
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
    "censoring",
    [
        {"left": 1, "right": 2},
        {"left_limits": (0.5, 1.5), "withdrawals": True, "scheme": "unknown"},
        {"progressive": (2, 0, 1), "right": 2, "significant_digits": 1},
        {"inspections": (0.5, 1.0, 2.0, 4.0), "limits": ("wald", "profile")},
    ],
)
def test_the_batch_counts_what_the_limits_themselves_do(censoring):
    options = {"limits": ("modified-root",), "quantities": ("mean", "exceedance")} | censoring
    design = Design("lognormal", STANDARD, 12, 6, 4, level=0.6, **options)
    arguments = design, design.censored(0), design.wanted_limits()
    assert +coverage.tally(*arguments) == +coverage.counted(coverage.one_by_one(*arguments))


@pytest.mark.lengthy
def test_screening_a_free_threshold_changes_no_count():
    setting = Setting("right-2", 60, 40, sigma=0.6, has_threshold=True)
    design = msgspec.structs.replace(
        setting.design(), replications=12, limits=("profile",), level=0.8
    )
    arguments = design, design.censored(0), design.wanted_limits()
    assert coverage.tally(*arguments) == coverage.counted(coverage.one_by_one(*arguments, False))


def test_the_scheme_is_the_true_one_unless_another_is_declared(tmp_path):
    def upper(options):
        path = tmp_path / "results.json"
        design = (
            "-n 20 --withdraw 1 --right 14 --limits modified-root --quantity sigma --side upper"
        )
        shown = simulate(f"{design} --replications 2000 --jobs 1 --json {path} {options}").output
        return json.loads(path.read_bytes())["results"][-1]["value"], shown

    true, shown = upper("")
    assert "--scheme type-2" in shown
    assert upper("--scheme type-1")[0] < 0.91 < 0.935 < true <= upper("--scheme unknown")[0]


def test_progressive_withdrawals_leave_at_their_failures():
    rows = np.array([[5.0, 1, 9, 2, 7, 3, 8, 4]])
    limits = progressive_limits(rows, [2, 0, 1], survivors=1)
    assert np.minimum(rows, limits).tolist() == [[1, 1, 1, 2, 3, 3, 4, 4]]
    # The gaps between exponential failures have means of 1 / (units at risk).
    rows = np.random.default_rng(1).exponential(size=(20_000, 8))
    failures = np.sort(np.where(rows <= progressive_limits(rows, [2, 0, 1], 1), rows, np.inf))
    gaps = np.diff(failures[:, :4], prepend=0).mean(axis=0)
    assert gaps == pytest.approx([1 / 8, 1 / 5, 1 / 4, 1 / 2], rel=0.03)


def test_an_overrun_moves_only_the_end_of_the_test():
    design = Design("lognormal", STANDARD, 6, 2, 1, right=2, progressive=(1,), overrun=0.001)
    for sample in design.censored(0).each():
        assert sample.right == pytest.approx([sample.exact.min(), 1.001 * sample.exact.max()])


def test_rounding_gives_the_floats_that_a_file_would():
    values = np.array([0.2951, 1.04, -1549.0, 0.0, 0.0996])
    assert rounded(values, 2).tolist() == [0.3, 1.0, -1500.0, 0.0, 0.1]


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
        ("--withdraw 15 --right 5", "n of at least 21"),
        ("--withdraw -1", "0 or more"),
        ("--overrun 0.1", "needs Type II"),
        ("--significant-digits 0", "from 1 to 15"),
        ("--inspect 2 --inspect 1", "rising order"),
        ("--inspect 1 --inspect 2 --right 3", "cannot go with"),
        ("--inspect 0.5 --inspect 1 --inspect 2 --limits modified-root", "use profile"),
        ("--limits wald --quantity threshold", "no limits on 'threshold'"),
    ],
)
def test_a_bad_design_is_refused(arguments, complaint):
    outcome = simulate(f"-n 20 --replications 5 --jobs 1 {arguments}")
    assert (outcome.exit_code, complaint in outcome.output) == (2, True), outcome.output


@pytest.mark.parametrize(
    "setting",
    [
        Setting("right-2", 50, 10),
        Setting("complete", 0, 10, grouping=0.7),
        pytest.param(Setting("left", 50, 10, rounding=0.5), marks=pytest.mark.lengthy),
    ],
    ids=str,
)
def test_the_stored_study_is_borne_out_by_new_samples(setting):
    old, new = study.stored(setting), study.measure(setting, seed=1, replications=2000)
    assert old.misses.keys() == new.misses.keys()
    for limit, side in product(old.misses, SIDES):
        percent = min(old.percent(limit, side), 99.5)
        variance = percent * (100 - percent) * (1 / old.samples + 1 / new.samples)
        assert abs(new.percent(limit, side) - old.percent(limit, side)) <= 4.5 * variance**0.5


def test_the_file_is_the_study_of_today_s_designs():
    results = {setting: study.stored(setting) for setting in (*GRID, *HELD_OUT)}
    assert len(results) == len(GRID) + len(HELD_OUT)
    assert all(set(each.misses) == set(setting.limits()) for setting, each in results.items())
    assert tuple(annex_h.stored()) == annex_h.SETTINGS


def test_the_modified_root_keeps_its_level_up_to_half_censored():
    percents = [
        percent
        for setting in SCRIPT["in_target"]()
        for scheme in ({}, {"scheme": "unknown"})
        for percent in SCRIPT["percents"](setting, "modified-root", **scheme)
        if setting.rounding < 0.5
    ]
    assert min(percents) >= 93.5


def test_the_manual_s_tables_are_the_stored_study_s():
    page = (ROOT / "docs/evidence/coverage.md").read_text("utf-8")
    assert SCRIPT["with_tables"](page) == page


def test_annex_h_is_looked_up_in_the_nearest_design_and_is_borne_out():
    detects = [0.8, 0.92, 1.05, 1.1, 1.45, 2.0, 2.5]
    old = annex_h.annex_h_coverage(Sample(detects, left=[(0.75, 3)]))
    assert old.setting == Setting("left", 25, 10)
    new = annex_h.measure(old.setting, seed=1, replications=2000)
    assert new[2:] == pytest.approx(old[2:], abs=4)
    several = annex_h.annex_h_coverage(Sample(detects, left=[(0.75, 3), (1, 5)]))
    assert several.setting == Setting("left-three", 50, 15)
    for unlike in Sample(detects), Sample(detects, [0.5], [3]), Sample(detects, left=[(0.5, 60)]):
        assert annex_h.annex_h_coverage(unlike) is None
