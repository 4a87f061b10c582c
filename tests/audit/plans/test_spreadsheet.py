"""An EN 689 sheet for 6 to 30 values: what it shows, its report, and its revalidation."""

import math
import re
import shutil
import statistics
import subprocess
from decimal import Decimal
from pathlib import Path

import msgspec
import openpyxl
import pytest
from scipy import stats

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import plans, record
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.corpus import kit_answers
from lognorm_audit.gate import proofs
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.terms import Terms
from lognorm_audit.report import comparisons
from lognorm_audit.support.errors import AuditError
from tests.audit.plans.helpers import (
    EN_689,
    NAMED,
    audit,
    drawn_kit,
    read_rows,
    text,
    validate,
    write_rows,
)

DOCS = Path(__file__).parents[3] / "docs"
GM_ALONE = EN_689[: EN_689.rindex("[[requirement]]")]  # which the reference answers at once
CHECK = ("check", "--plan", "plan.toml")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.toml").write_text(GM_ALONE, "utf-8")


def factor(n):
    """As the standard's table has it."""
    return round(float(stats.nct.ppf(0.7, n - 1, stats.norm.ppf(0.95) * n**0.5)) / n**0.5, 3)


def sheet(plan=EN_689, rows_read=30, allowance=1.0):
    answers = []
    for case in drawn_kit(plan):
        logs = [math.log(value) for value in case.request["sample"]["exact"]]
        m, s = statistics.mean(logs[:rows_read]), statistics.stdev(logs[:rows_read])
        upper = math.exp(m + factor(len(logs)) * s)
        complies = upper < allowance * case.request.get("limit_value", 0)
        shown = {"gm": math.exp(m), "gsd": math.exp(s), "upper": upper}
        shown["complies"] = "Yes" if complies else "non-compliant"
        answers.append({"case": case.key} | {name: shown[name] for name in case.outputs})
    return answers


def page(name="r.html"):
    return text(Path(name).read_text("utf-8"))


@pytest.mark.lengthy
def test_a_correct_sheet_passes_with_every_value_proved_and_no_boilerplate(tmp_path):
    run = validate(tmp_path, sheet(), "--html", "r.html", plan=EN_689)
    assert "Validation: PASSED." in run.output, run.output
    assert "Proved for every case" in page()
    assert "Document number Tester Date of the test" in page()
    assert not re.search(r"threshold|limits\.json|gap\.|crash", page())
    assert audit("recheck", "r.html").exit_code == 0


@pytest.mark.lengthy
def test_a_sheet_that_reads_20_rows_fails(tmp_path):
    run = validate(tmp_path, sheet(rows_read=20), "--json", "r.json", plan=EN_689)
    results = record.read("r.json").runs[0].results
    assert run.exit_code == 1
    assert all((r.outcome == "fail") == (r.asked.sample.n > 20) for r in results)


@pytest.mark.parametrize("allowance", [0.95, 1.05])
@pytest.mark.lengthy
def test_a_comparison_that_is_slightly_off_fails(tmp_path, allowance):
    run = validate(tmp_path, sheet(allowance=allowance), plan=EN_689)
    assert (run.exit_code, "comparison with the limit value is wrong" in run.output) == (1, True)


@pytest.mark.parametrize("name", ["divisor", "rounded-factor"])
@pytest.mark.lengthy
def test_a_convention_that_is_not_declared_is_named(tmp_path, name):
    plan = EN_689.replace(f'as = "{name}"', "")
    run = validate(tmp_path, sheet(plan), plan=plan)
    assert (run.exit_code, f'fits the convention "{name}"' in run.output) == (1, True), run.output


def test_two_requirements_that_differ_in_their_convention_have_their_own_rows():
    second = GM_ALONE[GM_ALONE.index("[[requirement]]") :].replace("R1", "R2").replace("as =", "# ")
    kit = drawn_kit(GM_ALONE + second)
    assert {tuple(case.requirements) for case in kit} == {("R1",), ("R2",)}
    assert len({case.expected["gsd"] for case in kit}) == len(kit)


@pytest.mark.lengthy
def test_an_adapter_may_leave_the_gm_and_the_decision_to_be_worked_out():
    plan = re.sub(r"as = .*|name = .*|version = .*", "", EN_689)
    Path("plan.toml").write_text(plan.replace("exact", "wald"))
    run = audit(*CHECK, "--html", "r.html")
    assert run.exit_code == 0, run.output
    assert "The product's own gm, gsd, complies" in page()


@pytest.mark.parametrize("name", ["gm", "gsd", "upper", "complies"])
@pytest.mark.lengthy
def test_a_wrong_expected_value_is_not_called_proved(name):
    case = next(case for case in drawn_kit(EN_689) if name in case.outputs)
    right = case.expected[name]
    wrong = not right if name == "complies" else str(Decimal(right) * (1 + Decimal("1e-18")))
    changed = msgspec.structs.replace(case, expected=case.expected | {name: wrong})
    assert proofs.certificates([case])[case.id].claim
    assert proofs.certificates([changed])[case.id] == record.Certificate(
        "", f"{name} is not shown to follow from the answer that is proved"
    )


def test_a_proof_that_contradicts_the_reference_stops_the_run():
    case, _ = kit_answers.answered(drawn_kit(GM_ALONE)[0].question)
    case.expected["sigma"] = str(Decimal(case.expected["sigma"]) * (1 + Decimal("1e-18")))
    with pytest.raises(AuditError, match="contradicts the reference"):
        proofs.entry(case)


def test_without_the_prover_the_report_says_what_is_not_proved(tmp_path, monkeypatch):
    monkeypatch.setattr(proofs, "has_prover", lambda: False)
    run = validate(tmp_path, sheet(GM_ALONE), "--html", "r.html", plan=GM_ALONE)
    assert (run.exit_code, "python-flint is not installed" in run.output) == (0, True)
    assert "Not proved for 8 of the 8 cases" in page()


@pytest.mark.parametrize("printed", [Rounding(), Rounding(digits=4), Rounding(decimals=3)])
@pytest.mark.lengthy
def test_the_printed_interval_is_the_one_that_passes(printed):
    for case in drawn_kit(EN_689)[::3]:
        right, name = {k: case.expected[k] for k in ("status", *case.outputs)}, case.outputs[0]

        def judged(value, case=case, right=right, name=name):
            return grade(case, Exchange(right | {name: str(value)}), 3, printed)

        figures = {None: ".3f" if printed else ".9g", 4: ".4g"}[printed.digits]
        result = judged(format(float(right[name]), figures))
        row = next(comparisons.with_intervals(result, Terms(3, printed)))
        ends = [Decimal(end) for end in row.allowed.split(" to ")]
        step = Decimal(1).scaleb(ends[0].as_tuple().exponent)
        tried = (ends[0] - step, ends[0], ends[-1], ends[-1] + step)
        assert [judged(x).outcome == "fail" for x in tried] == [True, False, False, True]


def test_the_plan_is_approved_by_a_hash_that_a_deviation_does_not_change():
    assert audit("plan", "plan.toml", "--html", "approval.html").exit_code == 0
    digest = plans.terms_digest(GM_ALONE + "[[deviation]]\n# later")
    assert digest in page("approval.html")
    assert "Approved by" in page("approval.html")
    assert digest != plans.terms_digest(GM_ALONE.replace("digits = 4", "digits = 3"))


def filled(name, plan="plan.toml"):
    audit("check", "--plan", plan, "--export-answers", name)
    answers = {row["case"]: row for row in sheet(Path(plan).read_text("utf-8"))}
    return write_rows(Path(name), [row | answers[row["case"]] for row in read_rows(Path(name))])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"3.1"', '"3.10"', "answers for the product 'Exposure sheet, version 3.1'"),
        ('"Exposure sheet"', '"Other"', "the plan is for 'Other, version 3.1'"),
    ],
)
def test_answers_for_another_product_or_version_are_refused(old, new, words):
    filled("a.csv")
    Path("plan.toml").write_text(GM_ALONE.replace(old, new))
    run = audit(*CHECK, "--answers", "a.csv")
    assert (run.exit_code, words in run.output) == (2, True), run.output


def test_a_drawn_kit_is_read_as_people_type_it():
    rows = read_rows(filled("a.csv"))
    lines = ["Results of 3 May", ";".join([*rows[0], "Remarks"]).replace("gsd", "GSD")]
    for row in rows:
        typed = row | {name: row[name].replace(".", ",") for name in ("gm", "gsd")}
        lines.append(";".join([*typed.values(), "checked"]))
    Path("a.csv").write_text("\n".join(lines), "utf-8")
    assert audit(*CHECK, "--answers", "a.csv").exit_code == 0
    Path("a.csv").write_text("\n".join(lines).replace(typed["gm"], "2,5 mg"), "utf-8")
    run = audit(*CHECK, "--answers", "a.csv")
    assert (run.exit_code, "line 10, column 'gm'" in run.output) == (2, True), run.output


def test_a_workbook_of_format_1_names_its_version_too():
    Path("plan.toml").write_text(NAMED)
    audit(*CHECK, "--export-workbook", "kit.xlsx")
    assert audit(*CHECK, "--answers", "kit.xlsx").exit_code == 1
    Path("plan.toml").write_text(NAMED.replace('"8.2"', '"9"'))
    run = audit(*CHECK, "--answers", "kit.xlsx")
    assert (run.exit_code, "LIMS, version 8.2" in run.output) == (2, True)


def test_the_same_file_is_refused_for_a_new_version_even_if_it_names_none(tmp_path):
    validate(tmp_path, sheet(GM_ALONE), "--json", "old.json", plan=GM_ALONE)
    plan = GM_ALONE.replace('"3.1"', '"3.2"')
    run = validate(tmp_path, sheet(GM_ALONE), "--previous", "old.json", plan=plan)
    assert (run.exit_code, "the very file" in run.output) == (2, True)
    run = validate(tmp_path, sheet(GM_ALONE)[::-1], "--previous", "old.json", plan=plan)
    assert (run.exit_code, "The kit is the same" in run.output) == (0, True)
    Path("old.json").write_text(Path("old.json").read_text().replace('"3.1"', '"3.0"'))
    run = validate(tmp_path, sheet(GM_ALONE)[::-1], "--previous", "old.json", plan=plan)
    assert (run.exit_code, "was changed after its run" in run.output) == (2, True)


def test_a_revalidation_has_a_new_kit_and_shows_what_changed():
    assert audit(*CHECK, "--answers", filled("a.csv"), "--html", "old.html").exit_code == 0
    audit("plan", "plan.toml", "--product-version", "3.1", "--write", "reseeded.toml")
    run = audit("check", "--plan", "reseeded.toml", "--answers", "a.csv")
    assert (run.exit_code, bool(re.search("seed 1'.*seed 2'", run.output))) == (2, True)
    audit("plan", "plan.toml", "--product-version", "3.2", "--write", "new.toml")
    options = ["--answers", filled("b.csv", "new.toml"), "--previous", "old.html"]
    assert audit("check", "--plan", "new.toml", *options, "--html", "r.html").exit_code == 0
    assert re.search(r"Version 3.1 3.2 Kit K\w+, seed 1 K\w+, seed 2 Nothing else", page())
    assert audit("recheck", "r.html").exit_code == 0


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize(("last_row", "status"), [(31, 0), (21, 1)])
def test_the_route_through_libreoffice(tmp_path, last_row, status):
    """The formulas are those of the manual. Calc itself computes them, and saves the workbook."""
    formulas = re.findall(
        r"^\| `(\w+)` \| `(=.*)` \|$",
        (DOCS / "guides/validate-a-locked-system.md").read_text("utf-8"),
        re.M,
    )
    Path("plan.toml").write_text(EN_689, "utf-8")
    audit(*CHECK, "--export-workbook", "kit.xlsx")
    book = openpyxl.load_workbook("kit.xlsx")
    table = book.create_sheet("Factors")
    for n in range(6, 31):
        table.append([n, factor(n)])
    header, *rows = book["Answers"].iter_rows()
    for row in rows:
        cells = {name.value: cell for name, cell in zip(header, row, strict=True)}
        sample = book[cells["sample"].value]
        names = {name: cell.coordinate for name, cell in cells.items()}
        names["x"] = f"'{sample.title}'!A2:A{min(sample.max_row, last_row)}"
        names["factors"] = "Factors!A1:B25"
        for output, formula in formulas:
            if cells[output].fill.fill_type:
                cells[output].value = re.sub(r"\w+", lambda m, n=names: n.get(m[0], m[0]), formula)
    book.save("kit.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "saved", "kit.xlsx"]
    subprocess.run(["soffice", profile, *convert], check=True)
    assert "never calculated" in audit(*CHECK, "--answers", "kit.xlsx").output
    run = audit(*CHECK, "--answers", "saved/kit.xlsx", "--html", "report.html")
    assert run.exit_code == status, run.output
