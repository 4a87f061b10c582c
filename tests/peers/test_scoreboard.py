import re
import subprocess

import pytest

from lognorm_audit.contract import vectors
from lognorm_audit.contract.record import encode
from scripts import scoreboard
from tests.audit.records import CASES, faulty_run, make_record, make_run


def test_the_scoreboard_counts_each_severity_apart():
    three, four, logs = (case.expected for case in CASES[:3])
    sloppy = make_run(
        "sloppy",
        three=three | {"mu": three["mu"] + 0.002},
        logs=logs | {"loglik": 0.0},
        four=four | {"mu": 100.0},
    )
    page = scoreboard.render([make_record(sloppy), make_record(faulty_run())])
    everyday, difficult = page.split("## Difficult")
    assert "| sloppy | 4 | 2 | 0 | 0 | 1 | 1 |" in everyday
    assert "| sloppy | 1 | 0 | 1 | 0 | 0 | 0 |" in difficult
    assert "| faulty | 3 | 2 | 1 | 0 | 0 | 0 |" in everyday
    assert "| faulty | 1 | 0 | 0 | 1 | 0 | 0 |" in difficult
    assert "(1 of 1, such as `data-1`): threshold sits on the smallest observation" in page


def test_a_convention_is_counted_apart_only_where_it_is_declared():
    def row(name):
        run = make_run(name, three=CASES[0].expected | {"mu": 100.0})
        [failed] = run.having("fail")
        failed.kind = "sd-from-standard-error"
        return re.search(rf"\| {name} \|(.*)", scoreboard.render([make_record(run)]))[1]

    assert row("nada") == " 4 | 3 | 0 | 0 | 0 | 0 | 1 |"
    assert row("survreg") == " 4 | 3 | 1 | 0 | 0 | 0 | 0 |"


def test_what_is_declared_is_in_the_catalogue():
    declared = set().union(*scoreboard.DECLARED.values())
    assert declared - scoreboard.CONVENTIONS.keys() == {scoreboard.NAN_DROPPED}


@pytest.mark.parametrize("state", ["current", "other vectors", "partial"])
def test_a_stored_record_is_reused_only_if_it_is_whole_and_current(tmp_path, monkeypatch, state):
    stored = make_record(make_run("stored"), left_out=state == "partial")
    if state != "other vectors":
        stored.vectors = vectors.load().hashes
    path = tmp_path / "scipy.json"
    path.write_bytes(encode(stored))
    new = encode(make_record(make_run("new")))
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: path.write_bytes(new))
    [run] = scoreboard.record_of("scipy", tmp_path).runs
    assert run.name == ("stored" if state == "current" else "new")


def test_the_published_scoreboard_has_every_peer_with_its_version():
    names = re.findall(r"^\*\*(\w+) \d+\.\d+", scoreboard.PAGE.read_text("utf-8"), re.M)
    assert names == list(scoreboard.NAMES)
