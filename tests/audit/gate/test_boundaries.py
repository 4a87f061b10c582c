"""Where a pass ends, where a failure becomes grave, and what is said of it."""

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.grading import digits
from lognorm_audit.grading.judge import grade
from tests.audit.gate.helpers import made_up

pytestmark = pytest.mark.usefixtures("undiagnosed")

# Both scales are 1, and both standard errors are 0.5.
FIT = made_up({"op": "fit", "sample": {"exact": [4, 4, 6, 6]}}, mu="5", sigma="1")
LOGLIK = made_up({"op": "loglik"}, loglik="-1")


def graded(case, asked=4, rounding=FULL_PRECISION, **changes):
    return grade(case, Exchange(case.expected | changes), asked, rounding)


def test_digits_are_reported_from_0_to_30():
    assert graded(FIT).digits == 30
    assert graded(FIT, mu="5." + "0" * 39 + "1").digits == 30
    assert graded(FIT, mu=6).digits == 0


def test_the_tolerance_has_one_decimal_as_the_digits_have():
    assert digits.tolerance(12, 7.94) == 5.9


def test_numbers_are_graded_in_digits_but_flags_and_words_are_not():
    assert all(map(is_numeric, [0, 1.5, "1.5", ["1", "2"]]))
    assert not any(map(is_numeric, [True, False, None, "open", "-Infinity"]))


@pytest.mark.parametrize(
    ("loglik", "kind"),
    [
        ("-1.0001", None),
        ("-1.000101", "inaccurate"),
        ("-1.01", "inaccurate"),
        ("-1.0101", "wrong-value"),
    ],
)
def test_exactly_the_digits_asked_pass_and_exactly_two_are_not_wrong(loglik, kind):
    assert graded(LOGLIK, loglik=loglik).kind == kind


@pytest.mark.parametrize("mu", ["5.05", "4.95"])
def test_exactly_a_tenth_of_a_standard_error_is_material_on_either_side(mu):
    result = graded(FIT, mu=mu)
    assert (result.severity, result.standard_errors) == ("material", 0.1)


@pytest.mark.parametrize(
    ("case", "asked", "outcome"),
    [
        (FIT, 1.3, "inconclusive"),  # a tenth of a standard error is 1.301 digits
        (FIT, 1.31, "pass"),
        (LOGLIK, 1, "inconclusive"),
        (LOGLIK, 1.01, "pass"),
    ],
)
def test_a_pass_needs_a_tolerance_below_a_tenth_of_a_standard_error(case, asked, outcome):
    assert graded(case, asked).outcome == outcome


def test_one_entry_that_is_printed_too_coarsely_makes_a_matrix_inconclusive():
    case = made_up({"op": "information"}, matrix=[["400", "0"], ["0", "0.04"]])
    assert graded(case, rounding=Rounding(decimals=2)).outcome == "inconclusive"
    assert graded(case, rounding=Rounding(decimals=3)).outcome == "pass"


def test_the_row_of_a_fixed_parameter_must_be_exactly_zero():
    case = made_up({"op": "asymptotic_covariance"}, matrix=[["0", "0"], ["0", "2"]])
    assert graded(case).outcome == "pass"
    assert graded(case, matrix=[[1e-300, 0], [0, 2]]).outcome == "fail"


@pytest.mark.parametrize(
    ("attainable", "words"), [(2.5, "has 0 of 0.5 digits"), (2.0, "has -0.7 of 0 digits")]
)
def test_negative_digits_are_shown_only_where_zero_would_seem_enough(attainable, words):
    case = made_up({"op": "loglik"}, attainable, loglik="-1")
    assert words in graded(case, loglik=4).detail


def test_a_failure_shows_the_15_digits_that_a_float_is_sure_to_hold():
    assert "(-0.333333333333333, not -1.0)" in graded(LOGLIK, loglik=-1 / 3).detail


def test_a_wrong_flag_is_blamed_before_a_number_that_is_partly_right():
    case = made_up({"op": "fit"}, mu="5", sigma="1", loglik="-1", modified=True)
    assert graded(case, loglik=-1.3, modified=False).detail == "modified is False, not True"


def test_of_two_material_failures_the_one_with_a_measured_error_is_recorded():
    request = {"op": "limits", "quantity": "mu"}
    case = made_up(request, estimate="5", lower="3", upper="7", standard_error="1")
    assert graded(case, lower="open", upper=7.5).standard_errors == 0.5


def test_an_implementations_message_is_cut_to_500_characters():
    assert graded(FIT, status="error", message="x" * 600).detail == "x" * 500


def padded(length):
    """The right reply to FIT, with zeros added to mu until its line has this length."""
    spare = length - len(protocol.encode(FIT.expected))
    return FIT.expected | {"mu": "5".rjust(spare + 1, "0")}


def test_a_reply_of_20000_characters_is_recorded_whole():
    """`recheck` abridges the answers again and compares, so the limit is part of the format."""
    assert grade(FIT, Exchange(padded(20_000)), 4).reply == padded(20_000)
    assert list(grade(FIT, Exchange(padded(20_001)), 4).reply) == ["abridged"]


@pytest.mark.parametrize("outputs", [FIT.expected, padded(20_000)])
def test_an_abridged_reply_keeps_what_was_graded(outputs):
    reply = outputs | {"trace": "x" * 500_000}
    kept = grade(FIT, Exchange(reply), 4).reply
    assert kept == outputs | {"abridged": protocol.encode(reply)[:20_000]}


def test_a_huge_reply_is_graded_as_any_other():
    assert graded(FIT, trace="x" * 500_000).outcome == "pass"
