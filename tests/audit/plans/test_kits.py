"""A kit's files, and the routes through them that the manual shows."""

import re
import subprocess
from collections import Counter
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from lognorm_audit.contract import plans, protocol
from lognorm_audit.corpus import kit, kit_answers, scope
from lognorm_audit.corpus.catches import catches
from tests.audit.plans.helpers import (
    NAMED,
    answers_to,
    audit,
    drawn_kit,
    kit_of,
    read_rows,
    write_rows,
)

DOCS = Path(__file__).parents[3] / "docs"
KINDS = {"=": "exact", "<": "left", ">": "right", "between": "interval"}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def built_in(name):
    return drawn_kit(plans.read_text(name))


def observations(sample):
    rows = protocol.counted(sample).items()
    return sorted(
        (kind, *row[:-1]) for kind, group in rows for row in group for _ in range(row[-1])
    )


@pytest.mark.parametrize("name", plans.BUILT_IN)
def test_a_built_in_kit_is_small_stored_and_easy_to_type(name):
    assert {case.key for case in built_in(name)} <= kit_answers.stored_answers().keys()
    assert audit("check", "--plan", name, "--export-csv", "kit.csv").exit_code == 0
    rows = read_rows(Path("kit.csv"))
    lengths = Counter(row["case"] for row in rows)
    assert 10 <= len(lengths) <= 25
    assert max(lengths.values()) <= 60
    assert max(len(Decimal(row["value"]).as_tuple().digits) for row in rows) <= 7
    assert all(any(row[column] for row in rows) for column in rows[0])


def test_the_blank_sheet_fails_until_it_is_filled_in():
    assert audit("check", "--plan", "exposure", "--export-answers", "a.csv").exit_code == 0
    grade = ["check", "--plan", "exposure", "--answers", "a.csv"]
    assert "FAILED. 0 of 25" in audit(*grade).output
    answers = {row["case"]: row for row in answers_to(built_in("exposure"))}
    write_rows(Path("a.csv"), [row | answers[row["case"]] for row in read_rows(Path("a.csv"))])
    assert audit(*grade).exit_code == 0
    assert "may hold answers" in audit(*grade[:3], "--export-answers", "a.csv").output
    assert "need its --plan" in audit("check", "--answers", "a.csv").output
    assert audit("check", "--plan", "nondetects", "--answers", "a.csv").exit_code == 2


@pytest.mark.lengthy
def test_the_workbook_holds_the_samples_and_its_answers_are_read_back():
    assert audit("check", "--plan", "life-test", "--export-workbook", "kit.xlsx").exit_code == 0
    book = openpyxl.load_workbook("kit.xlsx")
    for case in built_in("life-test"):
        _, *rows = book[kit.sample_name(case.id)].values
        shown = [(KINDS[row[-1]], *filter(None, row[:-1])) for row in rows]
        assert sorted(shown) == observations(case.request["sample"])
    answers = {row["case"]: row for row in answers_to(built_in("life-test"))}
    header, *rows = book["Answers"].iter_rows()
    for row in rows:
        for name, cell in zip(header[1:], row[1:], strict=True):
            if cell.fill.fill_type or name.value == "status":  # the yellow cells are enough
                cell.value = answers[row[0].value][name.value]
    book.save("kit.xlsx")
    assert audit("check", "--plan", "life-test", "--answers", "kit.xlsx").exit_code == 0
    book["Answers"].delete_rows(5)
    book.save("kit.xlsx")
    assert audit("check", "--plan", "life-test", "--answers", "kit.xlsx").exit_code == 1


def test_a_users_text_is_no_formula_in_the_workbook():
    Path("p.toml").write_text(re.sub(r'(title|text|name) = "', r'\1 = "=1+', NAMED))
    assert audit("check", "--plan", "p.toml", "--export-workbook", "kit.xlsx").exit_code == 0
    cells = [cell for sheet in openpyxl.load_workbook("kit.xlsx") for row in sheet for cell in row]
    assert sum(str(cell.value).startswith("=1+") for cell in cells) == 7
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_the_kit_does_not_depend_on_the_product_or_the_criteria():
    other = plans.parse(NAMED.replace("digits = 4", 'digits = 9\ntiers = ["hard"]'))
    assert kit.cases(other) == kit_of("nondetects")


@pytest.mark.lengthy
@pytest.mark.parametrize("name", plans.BUILT_IN)
def test_the_manual_gives_the_share_of_mistakes_that_each_kit_catches(name):
    plan = plans.parse(plans.read_text(name))
    caught, missed = catches(plan, scope.planned(plan, is_kit=False).cases)
    cases = built_in(name)
    samples = {kit.sample_name(case.id) for case in cases}
    row = f"| `{name}` | {len(cases)} | {len(samples)} | {len(caught + missed)} | {len(caught)} |"
    assert row in (DOCS / "evidence/measurements.md").read_text("utf-8")


@pytest.mark.peers
def test_the_route_through_r():
    audit("check", "--plan", "life-test", "--export-csv", "kit.csv")
    subprocess.run(["Rscript", DOCS / "examples" / "life-test.R"], check=True)
    run = audit("check", "--plan", "life-test", "--answers", "answers.csv")
    assert run.exit_code == 0, run.output
