"""Edits of a record or of its page are found, even by one who computes the checksum anew."""

import base64
import hashlib
import json
import re
import sys

import msgspec
import pytest

from lognorm_audit.contract import record
from lognorm_audit.report import carried, html
from lognorm_audit.support.command_lines import join_command
from tests.audit.gate.helpers import HERE, SELECT_PLAIN, adapter_option
from tests.audit.plans.helpers import NAMED, audit, deviation, kit_of, right_rows, text, validate

WRONG, OMITTED = kit_of("nondetects")[:2]
FORMAT_1 = HERE / "frozen" / "record-1.json"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A run with a wrong answer, and an omitted one that has a deviation."""
    folder = tmp_path_factory.mktemp("run")
    first, _, *rest = right_rows()
    reports = ["--json", folder / "r.json", "--html", folder / "r.html"]
    plan = NAMED + deviation(OMITTED.id, reason="<b>Never</b> used.")
    assert validate(folder, [first | {"sigma": 0.97}, *rest], *reports, plan=plan).exit_code == 1
    return folder


def edited(source, folder, edit, resealed=False):
    stored = json.loads(source.read_bytes())
    edit(stored, stored["runs"][0], stored["runs"][0]["results"][0])
    if resealed:
        stored["seal"] = record.checksum(record.decode(json.dumps(stored).encode(), ""))
    (path := folder / "edited.json").write_text(json.dumps(stored))
    return path


def test_the_report_is_in_a_reviewers_order(folder):
    page = text((folder / "r.html").read_text("utf-8"))
    parts = [
        "Validation report: LIMS 8.2",
        "Failed 23 of 25 required cases passed",
        hashlib.sha256((folder / "plan.toml").read_bytes()).hexdigest(),
        hashlib.sha256((folder / "answers.csv").read_bytes()).hexdigest(),
        "Required cases that have no answer: 1",
        "Requirements and their cases",
        "sigma 0.8381236277 0.838040 to 0.838207 0.97",
        "Failures with no accepted reason (1)",
        "Reason: <b>Never</b> used.",
        "Performed by",
        "The kit's samples S01 2.4, 0.8",
        "25 of the 25 cases are proved",
    ]
    assert sorted(parts, key=page.index) == parts


def test_an_untouched_failure_is_consistent_and_the_page_carries_its_record(folder, tmp_path):
    files = ["--file", folder / "plan.toml", "--file", folder / "answers.csv"]
    assert audit("recheck", folder / "r.html", *files, "--json", tmp_path / "out").exit_code == 0
    assert (tmp_path / "out").read_bytes() == (folder / "r.json").read_bytes()
    run = audit("recheck", edited(folder / "r.json", tmp_path, lambda *_: None))  # laid out anew
    assert (run.exit_code, "LIMS 8.2: failed" in run.output) == (0, True)
    assert audit("recheck", folder / "r.html", "--file", FORMAT_1).exit_code == 1


def other_answers(_, run, __):
    run["files"][0]["content"] = base64.b64encode(b"case,mu\n").decode()


EDITS = {
    "the replies earn 'failed'": lambda _, run, __: run.update(verdict="passed"),
    f"{WRONG.id}: stored as 'pass'": lambda _, __, case: case.update(outcome="pass"),
    f"{WRONG.id}: the case is missing": lambda _, run, __: run["results"].pop(0),
    f"{WRONG.id}: the expected value": lambda _, __, case: case["expected"].update(sigma="0.97"),
    f"{WRONG.id}: the reason for a": lambda _, __, case: case.update(deviation="Fine."),
    f"{WRONG.id}: the list of required": lambda _, __, case: case.update(required=["mu"]),
    f"{WRONG.id}: the stored reply is not": lambda _, __, case: case.update(reply=case["expected"]),
    "in the record twice": lambda _, run, case: run["results"].append(case),
    "the hash of limits.json": lambda r, *_: r["vectors"].update({"limits.json": "0" * 64}),
    "the plan's hash": lambda r, *_: r["plan"].update(text=r["plan"]["text"] + "#"),
    "fewer than in the plan": lambda r, *_: r["criteria"].update(digits=1),
    "is not for LIMS 9": lambda _, run, __: run.update(version="9"),
    "the copy in the record": other_answers,
    "a kit is answered in a file": lambda _, run, __: run.update(files=[]),
    f"{WRONG.id}: the record's certificate": lambda r, *_: r["plan"]["certificates"].update(
        {WRONG.id: {"claim": "formula", "reason": ""}}
    ),
    "format 1 had neither": lambda r, *_: r.update(format=1),
}


@pytest.mark.parametrize("words", EDITS)
def test_an_edit_is_named_even_with_a_new_checksum(folder, tmp_path, words):
    run = audit("recheck", edited(folder / "r.json", tmp_path, EDITS[words], resealed=True))
    assert (run.exit_code, words in run.output) == (1, True), run.output


@pytest.mark.parametrize("change", [{"created": "2020-01-01T00:00:00+00:00"}, {"seal": ""}])
def test_any_other_edit_breaks_the_checksum_and_renders_no_result(folder, tmp_path, change):
    path = edited(folder / "r.json", tmp_path, lambda stored, *_: stored.update(change))
    run = audit("recheck", path, "--html", tmp_path / "r.html")
    assert (run.exit_code, "checksum" in run.output) == (1, True)
    assert not (tmp_path / "r.html").exists()
    page = text(html.render(record.read(path)))
    assert "was edited" in page
    assert "passed" not in page
    assert "Signature" not in page


@pytest.mark.parametrize(
    ("added", "key"),
    [
        ('"approved": true, "seal"', "'approved'"),
        ('"verdict": "passed", "verdict"', "'runs.0.verdict'"),
        ('"waived": 1, "outcome"', "'runs.0.results.0.waived'"),
    ],
)
def test_an_added_or_repeated_key_is_found(folder, tmp_path, added, key):
    content = (folder / "r.json").read_text("utf-8")
    (tmp_path / "r.json").write_text(content.replace(added.split()[-1], added, 1), "utf-8")
    run = audit("recheck", tmp_path / "r.json")
    assert (run.exit_code, f"the key {key} was added" in run.output) == (1, True), run.output


@pytest.mark.lengthy
def test_a_report_of_verify_is_rechecked(tmp_path):
    (data := tmp_path / "data.txt").write_text("1\n2\n6\n")
    page = tmp_path / "v.html"
    audit("verify", data, "--model", "normal", "--claim", "mu=3.000", "--html", page)
    run = audit("recheck", page, "--file", data)
    assert (run.exit_code, "CONSISTENT" in run.output) == (0, True), run.output
    page.write_text(page.read_text("utf-8").replace("3.000", "3.001"), "utf-8")
    assert audit("recheck", page).exit_code == 1


def test_a_record_whose_reply_was_abridged_is_consistent(tmp_path):
    (adapter := tmp_path / "adapter.py").write_text(
        "import json, sys\n"
        "for line in sys.stdin:\n"
        "    reply = dict(id=json.loads(line)['id'], status='ok', protocol=1, mu=1, sigma=1)\n"
        "    print(json.dumps(reply | {'covariance': [0.5] * 9000}), flush=True)\n"
    )
    command = join_command([sys.executable, str(adapter)])
    audit("check", "--command", command, *SELECT_PLAIN, "--json", tmp_path / "r.json")
    assert list(record.read(tmp_path / "r.json").runs[0].results[0].reply) == ["abridged"]
    run = audit("recheck", tmp_path / "r.json")
    assert (run.exit_code, "rest on the checksum alone" in run.output) == (0, True), run.output


@pytest.mark.parametrize(
    ("old", "new"),
    [("<strong>Failed", "<strong>Passed"), ("</style>", ".fail { display: none }</style>")],
)
def test_an_edit_of_the_page_alone_is_found(folder, tmp_path, old, new):
    page = (folder / "r.html").read_text("utf-8")
    (tmp_path / "r.html").write_text(page.replace(old, new), "utf-8")
    run = audit("recheck", tmp_path / "r.html")
    assert (run.exit_code, new in run.output) == (1, True)


@pytest.mark.parametrize(
    "content", ["", "{}", "<html></html>", f'<a href="{carried.data_uri(b"{}")[:-9]}">']
)
def test_what_is_no_record_is_refused(tmp_path, content):
    (tmp_path / "r").write_text(content)
    assert audit("recheck", tmp_path / "r").exit_code == 2


@pytest.mark.lengthy
def test_an_exploratory_run_with_fresh_cases_a_crash_and_a_baseline(tmp_path):
    path, baseline = tmp_path / "r.json", tmp_path / "b.json"
    options = [*adapter_option("garbage"), *SELECT_PLAIN, "--case", "mle/normal/fresh*"]
    options += ["--fresh", 2, "--seed", 1, "--baseline", baseline, "--update-baseline"]
    audit("check", *options, "--json", path, "--html", tmp_path / "r.html")
    files = ["--file", baseline, "--file", HERE / "misbehaving.py"]
    run = audit("recheck", tmp_path / "r.html", *files)
    assert run.exit_code == 0, run.output

    def drop_the_last(stored, run, _):
        run["results"].pop()
        stored["criteria"]["not_selected"] += 1

    run = audit("recheck", edited(path, tmp_path, drop_the_last, resealed=True))
    assert re.search("fresh-1-.*: the case is missing", run.output)


def test_a_record_of_format_1_is_rechecked_and_rendered(tmp_path):
    run = audit("recheck", FORMAT_1, "--html", tmp_path / "r.html")
    assert (run.exit_code, "has no checksum" in run.output) == (0, True), run.output
    assert hashlib.sha256(FORMAT_1.read_bytes()).hexdigest() in (tmp_path / "r.html").read_text(
        "utf-8"
    )
    assert audit("recheck", tmp_path / "r.html").exit_code == 0


def passed_all(_, run, __):
    run["verdict"] = "passed"
    for result in run["results"]:
        result.update(outcome="pass", kind=None)


@pytest.mark.parametrize(
    "edit",
    [
        passed_all,
        lambda _, run, __: run.update(verdict="passed"),
        lambda _, run, __: run["results"].pop(),
        lambda _, run, __: run["results"][0]["expected"].update(mu="1"),
        lambda _, run, __: [r["reply"].update(mu=1) for r in run["results"] if r["reply"]],
    ],
)
def test_an_edit_of_format_1_is_found(tmp_path, edit):
    assert audit("recheck", edited(FORMAT_1, tmp_path, edit)).exit_code == 1


def test_an_edited_verdict_of_format_1_does_not_render(tmp_path):
    assert "was edited" in html.render(record.read(edited(FORMAT_1, tmp_path, passed_all)))


def test_the_checksum_survives_a_round_trip(folder):
    stored = record.read(folder / "r.json")
    assert record.sealed(msgspec.structs.replace(stored, seal="")) == stored
