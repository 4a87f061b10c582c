"""The routes that need no adapter: a plain function under pytest, and the cases as JSON."""

import json
import re
import statistics
import subprocess
import sys

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.grading.judge import grade
from lognorm_audit.support.errors import AuditError
from lognorm_audit.testing import assert_conforms, each_case, from_fit
from tests.audit.gate.helpers import PLAIN, ROOT, VICTIM, case, check, use_only
from tests.audit.gate.wrong import right

REFUSED = ["mle/normal/all-equal", "mle/normal/empty"]
CENSORED = "mle/normal/gupta-mice"


def outcomes(answer, **keywords):
    """What pytest would report of each test."""
    test, found = each_case(answer, **keywords), {}
    for run in test.pytestmark[0].args[1]:
        try:
            test(*run.values)
            found[run.id] = "Passed"
        except (pytest.fail.Exception, pytest.skip.Exception) as outcome:
            found[run.id] = type(outcome).__name__
    return found


def fit(sample):
    if len(set(sample.exact)) < 2:
        raise ValueError("too few")
    return statistics.mean(sample.exact), statistics.pstdev(sample.exact)


def wrong_on_two(sample):
    return (0, 1) if len(sample.exact) == 2 else fit(sample)


@pytest.fixture
def few(monkeypatch):
    use_only(monkeypatch, [*PLAIN, *REFUSED, CENSORED])


def test_each_case_that_is_offered_is_a_test(few):
    found = outcomes(from_fit(wrong_on_two, "normal"))
    assert found.pop(VICTIM) == "Failed"
    assert set(found.values()) == {"Passed"}
    assert found.keys() >= {*REFUSED, "overall"}
    assert CENSORED not in found


def test_a_sample_has_an_entry_for_each_observation(few):
    seen = []
    outcomes(from_fit(seen.append, "normal", "right"), cases=CENSORED)
    [sample] = seen
    assert (len(sample.exact), sample.right) == (7, [max(sample.exact)] * 3)


def test_refusing_a_sample_that_has_an_estimate_fails(few):
    assert outcomes(from_fit(lambda _: None, "normal"))[VICTIM] == "Failed"


def test_skipping_everything_is_no_pass(few):
    found = outcomes(lambda _: {"status": "unsupported"})
    assert (found.pop("overall"), set(found.values())) == ("Failed", {"Skipped"})


@pytest.mark.lengthy
def test_a_baseline_makes_its_failures_expected_and_no_others(few, tmp_path):
    path = tmp_path / "baseline.json"
    found = outcomes(from_fit(wrong_on_two, "normal"), baseline=path, update_baseline=True)
    assert (found.pop(VICTIM), set(found.values())) == ("XFailed", {"Passed"})
    worse = outcomes(from_fit(lambda _: (0, 1), "normal"), baseline=path)
    assert (worse[VICTIM], worse[PLAIN[1]]) == ("XFailed", "Failed")
    assert outcomes(from_fit(fit, "normal"), baseline=path)[VICTIM] == "Passed"
    assert outcomes(from_fit(fit, "lognormal"), baseline=path)[PLAIN[1]] == "Failed"


@pytest.mark.lengthy
def test_under_a_plan_a_declined_case_fails(few):
    def without_limits(request):
        return {"status": "unsupported"} if request["op"] == "limits" else right(request)

    assert assert_conforms(right, plan="life-test").verdict == "passed"
    with pytest.raises(AssertionError, match="unsupported"):
        assert_conforms(without_limits, plan="life-test")
    assert set(outcomes(without_limits, plan="life-test").values()) == {"Passed", "Failed"}


@pytest.mark.parametrize("less", [{"digits": 1}, {"tiers": "paper"}])
def test_nothing_may_ask_less_than_the_plan(less):
    with pytest.raises(AuditError, match="plan"):
        each_case(right, plan="life-test", **less)


def test_a_misspelt_kind_of_censoring_is_refused():
    with pytest.raises(AuditError, match="one of left, right, interval, not 'lower'"):
        from_fit(fit, "normal", ["lower"])


def exported(folder, *options):
    run = check("--export-json", folder / "cases.json", *options)
    assert run.exit_code == 0, run.output
    return json.loads((folder / "cases.json").read_text())["cases"]


def moved(value, tolerance, share):
    if isinstance(value, list):
        return [moved(*pair, share) for pair in zip(value, tolerance, strict=True)]
    return value + share * tolerance


def test_an_exported_tolerance_is_the_gates(tmp_path):
    names = ["mle/normal/complete-10-offset-1e9", "score/extended/every-kind", "*/land-n-41/*"]
    entries = exported(tmp_path, "--digits", 9, *(f"--case={name}" for name in names))
    assert len(entries) == 3
    for entry in entries:
        assert entry["tolerance"].keys() >= set(entry["required"])
        for name, tolerance in entry["tolerance"].items():
            for share, fails in ((0.95, False), (-1.05, True)):
                reply = entry["expected"] | {name: moved(entry["expected"][name], tolerance, share)}
                result = grade(case(entry["id"]), Exchange(reply), 9)
                assert (result.outcome == "fail") == fails, (entry["id"], name)


@pytest.mark.parametrize("other", [["float64"], ["--export-csv", "c.csv"], ["--printed-digits", 4]])
def test_the_export_refuses_what_it_would_ignore(tmp_path, other):
    assert check("--export-json", tmp_path / "cases.json", *other).exit_code == 2
    assert not list(tmp_path.iterdir())


PYTEST = [sys.executable, "-m", "pytest", "-q", "-x", "-p", "no:cacheprovider"]


@pytest.mark.parametrize(
    ("page", "start", "command", "slip"),
    [
        pytest.param(*row, marks=mark)
        for mark, *row in (
            (
                pytest.mark.lengthy,
                "guides/gate-a-library",
                "python\nimport statistics",
                PYTEST,
                ("pstdev", "stdev"),
            ),
            (
                pytest.mark.lengthy,
                "reference/vectors",
                "python\nimport json",
                PYTEST,
                ("pstdev", "stdev"),
            ),
            (
                pytest.mark.peers,
                "reference/vectors",
                "r\n",
                ["Rscript"],
                ("sqrt(mean(", "sqrt(sum("),
            ),
        )
    ],
)
def test_a_recipe_of_the_manual_passes_and_can_fail(tmp_path, page, start, command, slip):
    text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
    recipe = re.search(f"```(?={start})\\w+\n(.*?)```", text, re.DOTALL)[1]
    exported(tmp_path, "--case", "mle/normal/*", "--tier", "ordinary", "--digits", 8)

    def run(name, source):
        (tmp_path / name).write_text(source)
        return subprocess.run([*command, name], cwd=tmp_path, capture_output=True, text=True)

    done = run("test_right.py", recipe)
    assert (done.returncode, bool(re.search(r"\d\d (cases )?passed", done.stdout))) == (0, True)
    assert run("test_wrong.py", recipe.replace(*slip)).returncode == 1
