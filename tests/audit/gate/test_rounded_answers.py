"""Software that only prints is graded on what it can show."""

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import record
from lognorm_audit.contract.numbers import to_number
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding, apparent_rounding
from lognorm_audit.grading.judge import grade
from tests.audit.gate.helpers import case, check, corpus, use_only

pytestmark = pytest.mark.usefixtures("undiagnosed")

MICE = case("mle/normal/gupta-mice")  # 1.742231 and 0.07913958, with errors of 0.027 and 0.022


@pytest.mark.parametrize(
    ("mu", "sigma", "rounding", "outcome"),
    [
        ("1.742", "0.07914", FULL_PRECISION, "fail"),
        ("1.742", "0.07914", Rounding(digits=4), "pass"),
        ("1.743", "0.07914", Rounding(digits=4), "fail"),
        ("1.742", "0.07913", Rounding(digits=4), "fail"),  # cut off, and not rounded
        ("1.7424", "0.07914", Rounding(digits=4), "fail"),  # it shows a fifth digit, a wrong one
        ("1.742", "0.079", Rounding(decimals=3), "pass"),
        ("1.742", "0.079", Rounding(digits=4), "fail"),
        ("1.742", "0.079", Rounding(digits=4, decimals=3), "pass"),
        ("1.74", "0.0791", Rounding(digits=3), "inconclusive"),
        ("1.75", "0.0791", Rounding(digits=3), "fail"),
        ("2", "0", Rounding(decimals=0), "inconclusive"),
    ],
)
def test_a_rounded_answer_is_right_if_the_reference_rounds_to_it(mu, sigma, rounding, outcome):
    reply = {"status": "ok", "mu": mu, "sigma": sigma}
    assert grade(MICE, Exchange(reply), 6, rounding).outcome == outcome


def test_the_reference_may_move_within_the_tolerance_before_it_is_rounded():
    reply = {"status": "ok", "mu": 1.742, "sigma": 0.07913}  # 0.079135 is 4.2 digits off
    assert grade(MICE, Exchange(reply), 4.2, Rounding(digits=4)).outcome == "pass"
    assert grade(MICE, Exchange(reply), 4.3, Rounding(digits=4)).outcome == "fail"


@pytest.mark.parametrize(
    ("shown", "true", "error"),
    [
        ("1.000", "1.0004", 0),
        ("1.000", "1.0006", 0.0001),
        ("1.000", "0.99996", 0),
        ("1.000", "0.9996", 0.00035),  # that would be printed as 0.9996
        ("-10.00", "-9.996", 0.0035),
        ("-0.1000", "-0.09996", 0.000035),
        ("2.000", "1.9996", 0),
        ("0", "0.0001", 0.0001),
        ("1.200e400", "1.2004e400", 0),
    ],
)
def test_the_numbers_that_round_to_four_digits(shown, true, error):
    found = Rounding(digits=4).error(to_number(shown), to_number(true))
    assert float(found) == pytest.approx(error, abs=1e-12)


@pytest.mark.parametrize(
    ("shown", "rounding", "step"),
    [
        ("1.000", Rounding(digits=4), 0.001),
        ("1.700", Rounding(decimals=3), 0.001),
        ("0.000", Rounding(decimals=3), 0.001),
        ("0", Rounding(digits=4, decimals=2), 0.01),
    ],
)
def test_trailing_zeros_count_as_printed_places(shown, rounding, step):
    assert float(rounding.step(to_number(shown))) == step


@pytest.mark.parametrize(
    ("numbers", "rounding"),
    [
        ([1.742, 0.07914, 1200.0, 0], Rounding(digits=4)),
        ([1.742, 0.079, 1234.568, 12.5], Rounding(decimals=3)),
        ([1.742, 0.079], Rounding(decimals=3)),
        ([12.345, 0.079, 1.5], Rounding(decimals=3)),
        ([1.5, 2.5], Rounding(digits=2)),
        ([12, 345, 6700], Rounding(decimals=0)),
        ([0.1234567891, 12.34567891], Rounding(digits=10)),
        ([0.12345678912, 12.345678912], FULL_PRECISION),
        ([0.1234567891, 1.1234567891], FULL_PRECISION),
        ([0.1234567891, 1.1234567891, 2.5], FULL_PRECISION),
        ([1 / 3, 2.5], FULL_PRECISION),
        ([0], FULL_PRECISION),
    ],
)
def test_the_rounding_that_numbers_seem_to_have(numbers, rounding):
    assert apparent_rounding(map(to_number, numbers)) == rounding


@pytest.fixture
def answers(tmp_path, monkeypatch):
    """The options that grade a file of the reference's answers, printed in some form."""
    use_only(monkeypatch, [each.id for each in corpus().select(["paper"], ["mle-2-parameter"])])

    def write(form, factor=1):
        lines = ["case,mu,sigma"]
        for each in corpus().select(["paper"], ["mle-2-parameter"]):
            values = (factor * float(each.expected[name]) for name in ("mu", "sigma"))
            lines.append(",".join([each.key, *(format(value, form) for value in values)]))
        (tmp_path / "answers.csv").write_text("\n".join(lines))
        return "--answers", tmp_path / "answers.csv", "--tier=paper", "--area=mle-2-parameter"

    return write


@pytest.mark.parametrize(
    ("form", "hint"), [(".4g", "--printed-digits 4"), (".3f", "--printed-decimals 3")]
)
def test_a_file_that_looks_rounded_gets_a_hint_that_works(answers, form, hint, tmp_path):
    first = check(*answers(form))
    assert (first.exit_code, f"If so, add {hint}." in first.output) == (1, True)
    assert check(*answers(form), *hint.split(), "--json", tmp_path / "run.json").exit_code == 0
    assert hint in record.read(tmp_path / "run.json").command


def test_wrong_answers_get_no_hint_that_would_not_help(answers):
    assert "look rounded" not in check(*answers(".4g", factor=1.1)).output


def test_answers_too_coarse_are_listed_and_not_passed(answers):
    run = check(*answers(".0f"), "--printed-decimals", 0, "--verbose")
    assert run.exit_code == 2
    assert "4 too coarse to show a tenth of a standard error (mle/normal/gupta-mice," in run.output
