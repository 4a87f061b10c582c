"""Answers as people type them are read or refused, and only the product's own faults fail."""

from pathlib import Path

import pytest

from lognorm_audit.adapters import sheets
from lognorm_audit.contract import record
from lognorm_audit.support.errors import AuditError
from tests.audit.datafiles.workbooks import ods, xlsx
from tests.audit.plans.helpers import kit_of

FROZEN = Path(__file__).parents[1] / "gate" / "frozen" / "edition-1"


@pytest.fixture(scope="module")
def case():
    return next(case for case in kit_of("exposure") if tuple(case.required_outputs) == ("upper",))


@pytest.fixture
def reply(case):
    """`KEY` stands for the case, and a list of rows for a workbook."""

    def read(content, encoding="utf-8", **options):
        if isinstance(content, list):
            content = xlsx([[case.key if c == "KEY" else c for c in row] for row in content])
        elif isinstance(content, str):
            content = content.replace("KEY", case.key).encode(encoding)
        return sheets.replies(content, "answers", [case], [], **options)[case.key]

    return read


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("17,613041", "17.613041"),
        ("32.1%", "0.321"),
        ("0,50 %", "0.0050"),
        ("−1.50", "-1.50"),
        ("1,234.50", "1234.50"),
        ("1.234,50", "1234.50"),
        ("1\u202f234,5", "1234.5"),
        ("\xa01,5E−03", "1.5e-03"),
        ("1.234", "1.234"),
        ("∞", "inf"),
        ("Open", "open"),
        ("NaN", "nan"),
        ("-Inf", "-inf"),
        ("#ZAHL!", "#zahl!"),
        ("Err:502", "err:502"),
    ],
)
def test_a_typed_cell_is_read_alike_in_every_kind_of_file(reply, typed, number):
    files = [f'case,upper\nKEY,"{typed}"', f"case;upper\nKEY;{typed}"]
    for content in (*files, [["case", "upper"], ["KEY", typed]]):
        assert reply(content) == {"upper": number, "status": "ok"}


@pytest.mark.parametrize(
    "content",
    [
        "Results, 3 May\n\nCase,Upper,Remarks\nKEY,2.5,rerun twice\n\nTested by A. N.",
        "No.|case|upper|Date\n1|KEY|2.5|2024-05-03",
        "case upper\nKEY 2.5",
        "case,upper\nKEY,2.5\n" + ",\n" * 200_000,
        [["Exposure sheet", 3.1], [], [None, "case", "upper"], [None, "KEY", 2.5, "checked"]],
    ],
    ids=range(5),
)
def test_titles_remarks_and_signatures_are_passed_over(reply, content):
    assert reply(content) == {"upper": "2.5", "status": "ok"}


def test_an_open_document_is_read(reply, case):
    text, number = 'office:value-type="string"', 'office:value-type="float" office:value="2.5"'
    content = ods([[(text, "case"), (text, "upper")], [(text, case.key), (number, "2,5")]])
    assert reply(content) == {"upper": "2.5", "status": "ok"}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("case,upper\nKEY,2.5 mg", "line 2, column 'upper': '2.5 mg' is not a number"),
        ("case,upper\nKEY,####", "is not a number"),
        ('case,upper\nKEY,"1,234"', "could be 1.234 or 1234"),
        ("case;upper;mu\nKEY;1.234;2,5", "'1.234' could be"),
        ("case,upper,mu,status\nKEY,17,61,,", "semicolons"),
        ("case,upper,Remarks\nKEY,17,61", "'Remarks' is not the name of an output"),
        ("case,upper,status\nKEY,2.5,okay", "column 'status': 'okay' is not one of ok,"),
        ("case,upper,state\nKEY,,no_estimate", "'state' is not the name"),
        ("KEY,2.5\ncase,upper", "line 1: a case stands above the header"),
        ("case,upper\n,2.5", "is not a case"),
        ([["case", "upper"], ["KEY", "2..5"]], r"row 2, column 'upper' \(cell B2\)"),
        ([["case", "upper"], ["KEY", "=1+2"]], "B2.*a formula that was never calculated"),
    ],
    ids=range(12),
)
def test_a_slip_of_typing_is_refused_with_its_place(reply, content, message):
    with pytest.raises(AuditError, match=message):
        reply(content)


def test_a_cell_that_is_not_graded_may_hold_anything(reply):
    assert reply("case,upper,mu\nKEY,2.5,not asked")["upper"] == "2.5"
    assert reply("case,upper,status\nKEY,none,No estimate")["status"] == "no_estimate"


def test_the_first_releases_replies_are_the_cells_own_text(reply):
    text = 'case,upper,message\r\nKEY,"17,6 %","geprüft\r\nzweimal"\r\n'
    assert reply(text, "cp1252", as_first_release=True) == {
        "upper": "17,6 %",
        "message": "gepr\ufffdft\r\nzweimal",
        "status": "ok",
    }
    uncalculated = reply([["case", "upper"], ["KEY", "=1+2"]], as_first_release=True)
    assert uncalculated == {"status": "unsupported", "message": "its row is blank"}


@pytest.mark.parametrize("as_first_release", [False, True])
def test_a_stored_kit_gives_the_replies_in_its_record(as_first_release):
    (run,) = record.read(FROZEN / "nondetects.json").runs
    cases, content = kit_of("nondetects"), (FROZEN / "nondetects.csv").read_bytes()
    found = sheets.replies(content, "answers", cases, [], as_first_release)
    assert {case.id: found[case.key] for case in cases} == {r.id: r.reply for r in run.results}
