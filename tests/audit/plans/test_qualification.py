"""Each step of the tool's check of itself can fail. tests/test_installed.py runs it installed."""

import hashlib

import msgspec
import pytest

from lognorm_audit.contract.numbers import mp
from lognorm_audit.gate import qualification
from tests.audit.gate.helpers import case
from tests.audit.plans.helpers import audit

RIGHT = case("mle/normal/complete-10")
NUDGED = mp.nstr(mp.mpf(RIGHT.expected["sigma"]) * (1 + mp.mpf("1e-22")), 30)
WRONG = msgspec.structs.replace(RIGHT, expected=RIGHT.expected | {"sigma": NUDGED})


def quietly(cases, _):
    return cases


def test_a_changed_a_missing_and_an_added_file_are_named(tmp_path):
    (path := tmp_path / "file").write_bytes(b"x")
    right = hashlib.sha256(b"x").hexdigest()
    present, listed = dict.fromkeys("abd", path), {"a": right, "b": "0" * 64, "c": right}
    faults = qualification.check_files(present, listed).faults
    assert faults == ["b has changed", "c is missing", "d was not installed with the tool"]
    assert qualification.check_files(present, {}).outcome == "not run"


def test_an_answer_that_is_wrong_in_its_22nd_digit_is_found():
    assert qualification.check_reference([RIGHT], 1, quietly).outcome == "passed"
    assert qualification.check_reference([WRONG], 1, quietly).faults == [
        f"{RIGHT.id}: sigma differs"
    ]
    assert qualification.check_reference([RIGHT, WRONG], 2, quietly).outcome == "in part"
    assert qualification.check_ledger([RIGHT]).outcome == "passed"
    assert qualification.check_ledger([WRONG]).outcome == "failed"


def test_a_certificate_is_proved_and_not_just_read(monkeypatch):
    pytest.importorskip("flint")
    assert qualification.check_proofs([RIGHT], 1, quietly).outcome == "passed"
    forged = qualification.ledger.fingerprint(RIGHT)
    monkeypatch.setattr(qualification.ledger, "fingerprint", lambda _: forged)
    assert qualification.check_proofs([WRONG], 1, quietly).outcome == "failed"


def test_a_quick_look_is_no_pass(tmp_path, monkeypatch):
    corpus = qualification.vectors.Corpus([RIGHT], {}, {})
    monkeypatch.setattr(qualification.vectors, "load", lambda: corpus)
    monkeypatch.setattr(qualification.kit_drawn, "of_built_in_plans", list)
    run = audit("qualify", "--every", 1000, "--html", tmp_path / "q.html")
    assert (run.exit_code, "INCOMPLETE" in run.output) == (2, True)
    assert "<strong>Incomplete" in (tmp_path / "q.html").read_text("utf-8")
