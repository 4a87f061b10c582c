"""Reading a plan, and what it makes of a run."""

import hashlib

import pytest

from lognorm_audit.contract import editions, plans, record
from lognorm_audit.contract.record import Fresh
from lognorm_audit.corpus import kit_drawn, scope
from lognorm_audit.support.errors import AuditError
from tests.audit.plans.helpers import (
    NAMED,
    NONDETECTS,
    audit,
    deviation,
    kit_of,
    right_rows,
    validate,
)

FIRST = kit_of("nondetects")[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("digits = 4", "digit = 4", "acceptance: there is no key `digit`"),
        ("digits = 4", 'digits = "four"', "acceptance, digits: Expected `float`"),
        ("digits = 4", "digits = nan", "acceptance, digits"),
        ("digits = 4", "digits = four", "'digits = four'"),
        ("format = 1", "format = 3", "upgrade lognorm-audit"),
        ("format = 1", "format = 2", "the table `range` is missing"),
        ("format = 1", "format = 1\nseed = 2", "`seed` needs format = 2"),
        ('"mle"', '"mle"\nas = "divisor"', "need format = 2"),
        ("format = 1", "", "the key `format` is missing"),
        ('version = "8.2"', "", "`version` must be given"),
        ('"LIMS"', '"\\u001b[2J"', "`name` holds a control character"),
        ('id = "R2"', 'id = "R1"', "`id` is R1 in two"),
        ('id = "R2"', 'id = "=R2"', "requirement 2, id"),
        ('"mle"', '"MLE"', "requirement 1: `method` must be one of"),
        ('"mle"', '"mle"\nlevel = 0.9', "`level` belongs to"),
        ('"mle"', '"mle"\nlowest = "limit"', "`lowest` is a convention"),
        ('"mle"', '"mle"\noutputs = ["mean"]', "`outputs` holds 'mean'"),
        ('"mle"', '"mle"\noutputs = []', "requirement 1, outputs"),
        ('"mle"', '"mle"\nfixed = {threshold = 1}', "`fixed` names 'threshold'"),
        ('["none", "left"]', '["none", "lft"]', "requirement 1, censoring 2"),
        ("p = 0.95", "", "requirement 5: `p` must be given"),
        ("p = 0.95", "p = 95", "requirement 5, p"),
        (
            '"profile"  #',
            '"exact"  #',
            "R4 cannot be tested with lognormal in `models` and left in",
        ),
        ("# [[deviation]]", deviation(FIRST.id, reason=" "), "`reason` must be written out"),
        ("# [[deviation]]", deviation("R1/*"), "`cases` holds 'R1/*', which is not a case"),
        ("# [[deviation]]", deviation(FIRST.id, FIRST.key), "already has a reason"),
    ],
)
def test_a_malformed_plan_is_refused_by_its_key(old, new, words):
    assert old in NAMED
    with pytest.raises(AuditError) as error:
        scope.planned(plans.parse(NAMED.replace(old, new, 1)), is_kit=True)
    assert words in error.value.message


@pytest.mark.lengthy
@pytest.mark.parametrize("name", plans.BUILT_IN)
def test_float64_passes_each_built_in_plan(name, tmp_path):
    digits = kit_drawn.SAFE_WITH_THRESHOLD if name == "threshold" else kit_drawn.SAFE_DIGITS
    run = audit("check", "--plan", name, "--digits", digits, "--json", tmp_path / "r.json")
    assert (run.exit_code, "GAP" in run.output, "Not proved" in run.output) == (0, False, False)
    assert audit("recheck", tmp_path / "r.json").exit_code == 0


def test_an_adapter_is_asked_the_kit_and_the_vectors_with_the_plans_conventions():
    cases = scope.planned(plans.parse(NONDETECTS.replace('"detect"', '"limit"')), False).cases
    asked = [case for case in cases if case.requirements == ["R2"]]
    assert {case.request["options"]["lowest"] for case in asked} == {"limit"}
    assert {"kit" in case.flags for case in asked} == {True, False}
    assert not any(case.request["sample"]["right"] for case in cases)


@pytest.mark.lengthy
def test_fresh_cases_ask_the_plans_questions():
    plan = plans.parse(editions.built_in_plan(1, "basis-values"))
    cases = [
        case for case in scope.planned(plan, False, Fresh(2, 7)).cases if "fresh" in case.flags
    ]
    assert sorted(case.request["p"] for case in cases) == [0.01, 0.1]


def test_right_answers_pass_and_the_record_holds_the_hashes(tmp_path):
    (tmp_path / "sheet.ods").write_text("the product")
    plan = NAMED.replace('# files = ["calculator.xlsx"]', 'files = ["sheet.ods"]')
    run = validate(tmp_path, right_rows(), "--json", tmp_path / "r.json", plan=plan)
    assert (run.exit_code, "PASSED. 25 of 25" in run.output) == (0, True)
    stored = record.read(tmp_path / "r.json")
    assert (stored.runs[0].name, stored.runs[0].version) == ("LIMS", "8.2")
    assert [stored.plan.sha256, *(file.sha256 for file in stored.runs[0].files)] == [
        hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
        for name in ("plan.toml", "answers.csv", "sheet.ods")
    ]


@pytest.mark.parametrize(
    "row",
    [
        None,
        {},
        {"status": "unsupported"},
        {"status": "no estimate"},
        {"mu": FIRST.expected["mu"]},
        {"mu": FIRST.expected["mu"], "sigma": 1},
    ],
    ids=["omitted", "blank", "unsupported", "refused", "in part", "wrong"],
)
def test_one_bad_row_fails_the_plan(tmp_path, row):
    rows = right_rows()[1:] + ([] if row is None else [{"case": FIRST.key} | row])
    run = validate(tmp_path, rows, "--junit", tmp_path / "r.xml")
    assert (run.exit_code, "FAILED. 24 of 25" in run.output) == (1, True)
    assert (tmp_path / "r.xml").read_text().count("<failure") == 1


def rounded(digits):
    return [
        {name: f"{x:.{digits}g}" if isinstance(x, float) else x for name, x in row.items()}
        for row in right_rows()
    ]


def test_rounded_answers_pass_only_if_declared_and_fine_enough(tmp_path):
    assert "look rounded to 4 significant digits" in validate(tmp_path, rounded(4)).output
    declared = NAMED.replace("# printed_digits = 6", "printed_digits = 4")
    assert validate(tmp_path, rounded(4), plan=declared).exit_code == 0
    run = validate(tmp_path, rounded(1), "--printed-digits", 1)
    assert (run.exit_code, "too few digits" in run.output) == (1, True)
    assert validate(tmp_path, rounded(1), "--printed-digits", 1, plan=declared).exit_code == 2


def test_a_plan_that_asks_for_almost_nothing_passes_nothing(tmp_path):
    run = validate(tmp_path, right_rows(), plan=NAMED.replace("digits = 4", "digits = 0.5"))
    assert run.exit_code == 1


def test_a_deviation_excuses_its_own_case_alone(tmp_path):
    run = validate(tmp_path, right_rows()[1:], plan=NAMED + deviation(FIRST.key))
    assert (run.exit_code, "PASSED WITH DEVIATIONS" in run.output) == (0, True)
    assert validate(tmp_path, right_rows()[2:], plan=NAMED + deviation(FIRST.id)).exit_code == 1


def test_deviations_cannot_stand_in_for_a_whole_requirement(tmp_path):
    waived = [case.key for case in kit_of("nondetects") if "mu" in case.expected]
    rows = [row for row in right_rows() if row["case"] not in waived]
    run = validate(tmp_path, rows, "--junit", tmp_path / "r.xml", plan=NAMED + deviation(*waived))
    assert (run.exit_code, "no case with an estimate passed" in run.output) == (1, True)
    assert "<error" in (tmp_path / "r.xml").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "say what to grade"),
        (["float64"], "the adapter says that it is 'float64'"),
        (["float64", "reference"], "one product"),
        (["float64", "--tier", "paper"], "the plan selects the cases"),
        (["float64", "--digits", "2"], "--digits is lower"),
        (["float64", "--baseline", "b.json"], "[[deviation]]"),
        (["float64", "--html", "plan.toml"], "is an input"),
        (["--answers", "a.csv", "--fresh", "3"], "no fresh cases"),
    ],
)
def test_the_command_line_cannot_weaken_a_plan(tmp_path, monkeypatch, options, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.toml").write_text(NAMED)
    run = audit("check", "--plan", "plan.toml", *options)
    assert (run.exit_code, words in run.output) == (2, True)


def test_a_copy_of_a_plan_names_the_product_and_overwrites_nothing(tmp_path):
    name, path = 'Bob\'s "sheet" \\1 é', tmp_path / "plan.toml"
    words = ["plan", "nondetects", "--write", path, "--product", name, "--product-version", "2"]
    assert audit(*words).exit_code == 0
    assert plans.parse(path.read_text("utf-8")).product == plans.Product(name, "2")
    assert audit(*words).exit_code == 2
