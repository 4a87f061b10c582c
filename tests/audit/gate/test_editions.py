"""What an earlier release wrote still opens, grades and rechecks. Never edit frozen/."""

import hashlib
import json
import sys

import msgspec
import pytest

from lognorm_audit.contract import editions, plans, record, vectors
from lognorm_audit.report import carried
from lognorm_audit.support.command_lines import join_command
from scripts import edition
from tests.audit.gate.helpers import HERE
from tests.audit.plans.helpers import audit

FIRST = HERE / "frozen" / "edition-1"
SECOND = HERE / "frozen" / "edition-2"
ADAPTER = "--command", join_command([sys.executable, str(FIRST / "adapter.py")])
# The SHA-256 of each released edition's manifest. Add to this at a release.
RELEASED = {
    1: "47ee9681f9cb921120e807e36272bbc5ce148f1777b7809c9939b900170c5a98",
    2: "4354139791345822c59646311a030eeb53e042c4e4247e809928eb8981c96bf4",
}


def test_the_vectors_and_kits_are_those_of_the_current_edition():
    assert editions.manifest(editions.CURRENT) == edition.present(), "see docs/development.md"


@pytest.mark.parametrize("number", RELEASED)
def test_a_released_edition_keeps_its_manifest_and_its_cases(number):
    manifest = (editions.DIRECTORY / str(number) / "manifest.json").read_bytes()
    assert hashlib.sha256(manifest).hexdigest() == RELEASED[number]
    cases = editions.corpus(number).cases
    assert [editions.digest(case) for case in cases] == editions.manifest(number).cases


@pytest.mark.parametrize(
    "name",
    [
        "selection.html",
        "plan.html",
        "failed-plan.html",
        "nondetects.json",
        *(
            pytest.param(name, marks=pytest.mark.lengthy)
            for name in ("built-in-plan.html", "two-runs.html", "fresh.json", "plan-adapter.json")
        ),
    ],
)
def test_a_record_or_a_report_of_edition_1_is_consistent(name):
    run = audit("recheck", FIRST / name)
    assert (run.exit_code, "CONSISTENT" in run.stdout) == (0, True), run.output


@pytest.mark.parametrize("name", ["plan.html", "verify.html", "fresh.json"])
def test_a_record_or_a_report_of_edition_2_is_consistent(name):
    run = audit("recheck", SECOND / name)
    assert (run.exit_code, "CONSISTENT" in run.stdout) == (0, True), run.output


def test_a_filled_kit_over_a_range_still_passes():
    run = audit("check", "--plan", SECOND / "plan.toml", "--answers", SECOND / "answers.csv")
    assert "PASSED. 25 of 25 required" in run.stdout, run.output


def test_an_edit_of_an_old_report_is_still_found(tmp_path):
    page = (FIRST / "failed-plan.html").read_text("utf-8")
    (tmp_path / "r.html").write_text(page.replace("<strong>Failed", "<strong>Passed"), "utf-8")
    assert audit("recheck", tmp_path / "r.html").exit_code == 1


def test_a_case_that_has_changed_since_is_graded_as_it_was(tmp_path, monkeypatch):
    corpus = vectors.load()
    name = carried.read(FIRST / "selection.html").record.runs[0].results[0].id
    [case] = corpus.select(ids=[name])
    superseded = tmp_path / "superseded.json"
    superseded.write_bytes(msgspec.json.encode(vectors.VectorFile(2, {}, [case])))
    case.tier = "paper"
    monkeypatch.setattr(vectors, "load", lambda: corpus)
    assert "lacks 1 cases of edition 1" in audit("recheck", FIRST / "selection.html").stdout
    monkeypatch.setattr(editions, "SUPERSEDED", superseded)
    assert audit("recheck", FIRST / "selection.html").exit_code == 0


def test_a_record_of_a_later_edition_asks_for_an_upgrade(tmp_path):
    stored = json.loads((FIRST / "nondetects.json").read_bytes()) | {"edition": 99}
    (tmp_path / "r.json").write_text(json.dumps(stored))
    run = audit("recheck", tmp_path / "r.json")
    assert (run.exit_code, "upgrade lognorm-audit" in run.stderr) == (2, True)


def test_an_old_baseline_shows_no_regression():
    cases = json.loads((FIRST / "baseline.json").read_bytes())["cases"]
    selection = [word for name in cases for word in ("--case", name)]
    run = audit("check", *ADAPTER, *selection, "--baseline", FIRST / "baseline.json")
    assert (run.exit_code, "nothing got worse" in run.stdout) == (0, True), run.output
    assert "Stale" not in run.stdout


@pytest.mark.parametrize("name", plans.BUILT_IN)
def test_a_filled_kit_of_a_built_in_plan_still_passes(name):
    run = audit("check", "--plan", name, "--answers", FIRST / f"{name}.csv")
    rows = len((FIRST / f"{name}.csv").read_text("utf-8").splitlines()) - 1
    assert f"PASSED. {rows} of {rows} required" in run.stdout, run.output


@pytest.mark.lengthy
def test_a_filled_workbook_gets_the_results_in_its_report(tmp_path):
    options = ["--answers", FIRST / "kit.xlsx", "--json", tmp_path / "r.json"]
    assert audit("check", "--plan", FIRST / "plan.toml", *options).exit_code == 0
    then, now = carried.read(FIRST / "plan.html").record, record.read(tmp_path / "r.json")
    graded = ([(r.id, r.outputs) for r in each.runs[0].results] for each in (then, now))
    assert next(graded) == next(graded)
