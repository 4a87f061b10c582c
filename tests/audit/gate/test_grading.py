"""Correct digits, the tolerance rule, and replies as strangers write them."""

import math

import mpmath
import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import protocol
from lognorm_audit.contract.parsing import parse, parse_sample
from lognorm_audit.grading import digits
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.scales import matrix_scales, parameter_scales, scales
from tests.audit.gate.helpers import VICTIM, case, corpus
from tests.audit.gate.wrong import estimates

RIGHT = {"status": "ok", "mu": 5.5, "sigma": 2.5}  # for the values 3 and 8
COVARIANCE = [[3.125, 0], [0, 1.5625]]
OPEN_LIMIT = "limits/lognormal3/nearly-symmetric/profile-threshold"


def graded(reply, name=VICTIM, asked=12):
    result = grade(case(name), Exchange(protocol.decode(protocol.encode(reply))), asked)
    assert (result.outcome == "fail") == (result.kind in FAILURES)
    return result


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"mu": "5.5", "sigma": " +.25E+01 "},
        {"iterations": 7, "threshold": "none", "message": ["fine"], "matrix": 0},
        {"loglik": None, "covariance": None},
        {"loglik": -math.log(2 * math.pi * 6.25) - 1, "covariance": COVARIANCE},
    ],
)
def test_a_right_reply_passes_however_it_is_written(change):
    assert graded(RIGHT | change).outcome == "pass"


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        *(({"mu": x}, "not-finite") for x in (None, math.nan, math.inf, "NA", "-Inf", "nan")),
        *(
            ({"mu": x}, "malformed")
            for x in (True, [5.5], {}, "", "5,5", "11/2", "0x5", "５.５", "open")
        ),
        *(({"status": x}, "malformed") for x in (None, "OK", ["ok"], {}, 0)),
        *(({"mu": x}, "not-the-maximum") for x in (1e308, 10**400, "1e999999", -5.5)),
        ({"sigma": 0}, "not-the-maximum"),
        ({"sigma": -2.5}, "not-the-maximum"),
        ({"sigma": 2.5 + 1e-9}, "stopped-short"),
        ({"loglik": 0}, "wrong-extra"),
        ({"loglik": math.nan}, "not-finite"),
        ({"covariance": [3.125, 0, 0, 1.5625]}, "malformed"),
        ({"covariance": [3.125, 1.5625]}, "malformed"),
        ({"covariance": [[3.125], [0, 1.5625]]}, "malformed"),
        ({"covariance": []}, "malformed"),
        ({"covariance": "none"}, "malformed"),
        ({"covariance": [[3.125, 0], [1e-6, 1.5625]]}, "wrong-extra"),
        ({"status": "error"}, "error"),
        ({"status": "no_estimate", "mu": 5.6}, "missed-estimate"),
        ({"status": "no_estimate"}, "false-alarm"),
        ({"status": "invalid_input"}, "rejected-valid"),
    ],
)
def test_a_wrong_reply_fails_with_its_kind(change, kind):
    assert graded(RIGHT | change).kind == kind


def test_a_missing_output_is_named():
    assert graded({"status": "ok", "mu": 5.5}).detail == "sigma is missing"
    assert graded({}).kind == "malformed"


@pytest.mark.parametrize(
    ("reply", "kind"),
    [
        ({"status": "no_estimate"}, None),
        ({"status": "no_estimate", "reason": "sigma tends to 0"}, None),
        ({"status": "no_estimate", "reason": "zero variance"}, None),
        ({"status": "no_estimate", "reason": "sigma tends to infinity"}, "wrong-refusal"),
        ({"status": "invalid_input"}, "wrong-refusal"),
        ({"status": "error"}, "error"),
        ({"status": "ok", "mu": 0.1, "sigma": 0}, "estimate-where-none"),
    ],
)
def test_where_no_estimate_exists(reply, kind):
    assert graded(reply, "mle/normal/all-equal").kind == kind


def test_a_case_passes_at_the_digits_asked_and_not_beyond():
    reply = RIGHT | {"sigma": 2.5 * (1 + 0.9e-6)}
    assert graded(reply, asked=6).outcome == "pass"
    assert graded(reply, asked=6.1).outcome == "fail"
    assert graded(reply).digits == 6.0


def test_no_more_is_asked_than_attainable_less_two():
    offset = case("mle/normal/complete-10-offset-1e9")
    allowed = offset.attainable["sigma"] - 2
    assert allowed < 7
    for factor, outcome in ((0.9, "pass"), (1.1, "fail")):
        sigma = float(offset.expected["sigma"]) * (1 + factor * 10**-allowed)
        assert graded(offset.expected | {"sigma": sigma}, offset.id).outcome == outcome


def test_an_open_limit_is_a_word_or_the_infinity_on_its_side():
    expected = case(OPEN_LIMIT).expected
    for value, kind in (
        ("open", None),
        (-math.inf, None),
        (math.inf, "open-limit"),
        (0, "open-limit"),
    ):
        assert graded(expected | {"lower": value}, OPEN_LIMIT).kind == kind
    closed = case("limits/normal/gupta-mice/profile-mu")
    assert graded(closed.expected | {"upper": math.inf}, closed.id).kind == "open-limit"


def test_the_side_that_was_not_asked_for_is_not_graded():
    upper = case("limits/lognormal/two-detection-limits/wald-mean-side-upper")
    assert graded(upper.expected | {"lower": 0}, upper.id).outcome == "pass"


def test_an_impossible_sample_has_a_loglik_of_minus_infinity():
    name = "loglik/lognormal3/threshold-20/outside"
    for value, outcome in ((-math.inf, "pass"), ("-Inf", "pass"), (-1e308, "fail"), (None, "fail")):
        assert graded({"status": "ok", "loglik": value}, name).outcome == outcome


@pytest.mark.parametrize(
    ("model", "parameters", "wanted"),
    [
        ("normal", {"mu": -7, "sigma": 2}, [2, 2]),
        ("normal", {"mu": 0, "sigma": 2}, [2, 2]),
        ("normal", {"mu": 0, "sigma": 0.25}, [0.25, 0.25]),
        ("extended", {"shape": 2, "location": 0, "scale": 0.25}, [2, 0.25, 0.25]),
        ("lognormal3", {"mu": 3, "sigma": 1, "threshold": 1}, [1, 1, 9]),
        ("lognormal3", {"mu": 3, "sigma": 1, "threshold": 8}, [1, 1, 2]),
        ("lognormal3", {"mu": 3, "sigma": 1, "threshold": 9.5}, [1, 1, 0.5]),
        ("lognormal3", {"mu": 0, "sigma": 2, "threshold": 10}, [2, 2, 1]),
        ("lognormal3", {"mu": 0, "sigma": 2, "threshold": 10 - 1e-9, "on_bound": True}, [2, 2, 1]),
        ("extended", {"shape": -3, "location": 1e9, "scale": 4}, [3, 4, 4]),
        ("extended", {"shape": 0, "location": 1, "scale": 4}, [1, 4, 4]),
    ],
)
def test_the_scales_of_parameters(model, parameters, wanted):
    sample = {"exact": [12, 30], "left": [[10, 1]], "right": [[2, 1]], "interval": [[0, 11, 1]]}
    assert list(parameter_scales(model, parameters, parse_sample(sample)).values()) == wanted


@pytest.mark.parametrize(
    ("request_", "expected", "wanted"),
    [
        ({"op": "loglik"}, {"loglik": "0.001"}, {"loglik": 1}),
        (
            {"op": "score", "model": "lognormal3", "mu": math.log(8), "sigma": 0.25},
            {"score": ["-9", "0", "0"]},
            {"score": pytest.approx([9, 4, 0.5])},
        ),
        (
            {"op": "score", "model": "normal", "mu": 7, "sigma": 0.25},
            {"score": ["0", "-9"]},
            {"score": [4, 9]},
        ),
        (
            {"op": "score", "model": "extended", "scale": 4},
            {"score": ["0", "0", "0"]},
            {"score": [1, 0.25, 0.25]},
        ),
    ],
)
def test_the_scales_of_a_loglik_and_a_score(request_, expected, wanted):
    assert scales(parse({"model": "normal", "sample": {}} | request_), expected) == wanted


def test_no_digit_is_credited_or_asked_that_is_not_there():
    assert digits.correct_digits(7, 1, 1) == digits.required_digits(4, 1.5) == 0
    assert graded(RIGHT | {"mu": math.nan}).digits == 0
    closed = case("limits/normal/gupta-mice/profile-mu")
    assert graded(closed.expected | {"upper": "open"}, closed.id).digits == 0


@pytest.mark.parametrize(
    ("error", "kind"), [(0.02, "wrong-value"), (0.002, "inaccurate"), (1e-13, None)]
)
def test_a_wrong_value_has_fewer_than_two_digits(error, kind):
    wald = case("limits/normal/gupta-mice/wald-mu")
    upper = float(wald.expected["upper"]) + error * float(wald.expected["standard_error"])
    reply = wald.expected | {"upper": upper}
    assert graded(reply, wald.id).kind == kind


def test_a_required_output_is_blamed_before_an_optional_one():
    detail = graded(RIGHT | {"sigma": 2.501, "loglik": 0}).detail
    assert detail == "sigma has 3.3 of 12 digits (2.501, not 2.5), off by 0.0008 standard errors"


def test_whether_the_procedure_was_modified_is_graded():
    modified = next(c for c in corpus().cases if c.expected.get("modified"))
    assert graded(modified.expected, modified.id).outcome == "pass"
    assert graded(modified.expected | {"modified": False}, modified.id).kind == "wrong-extra"


def test_the_spike_is_named_where_there_is_no_maximum():
    none = case("mle/lognormal3/komori-hirose-data-6")
    edge = min(none.request["sample"]["exact"])
    reply = {"status": "ok", "mu": 0, "sigma": 10, "threshold": math.nextafter(edge, -math.inf)}
    assert graded(reply, none.id).kind == "spike-no-maximum"


@pytest.mark.parametrize("key", ["message", "reason"])
def test_an_implementations_own_words_and_faults_are_kept(key):
    assert graded({"status": "no_estimate", key: "tired"}).detail == "said no_estimate (tired)"
    assert graded(RIGHT).reply == RIGHT
    assert grade(case(VICTIM), Exchange(None, "timeout"), 4).kind == "timeout"


def test_a_matrix_entry_is_scaled_by_its_diagonal():
    matrix = [[4, 0], [0, 2500]]
    found = digits.correct_digits([[4, 0.1], [0, 2500]], matrix, matrix_scales(matrix))
    assert found == pytest.approx(3)


def test_digits_are_counted_beyond_float64_whatever_mpmath_is_set_to():
    with mpmath.workdps(5):
        assert digits.correct_digits("1." + "0" * 24 + "1", "1", 1) == pytest.approx(25)
        assert mpmath.mp.dps == 5
    assert digits.correct_digits(0.1, "0.1", 0.1) == pytest.approx(16.256, abs=1e-3)


@pytest.mark.parametrize("threshold", [-1e3, -1e4, -1e5, -1e6, -1e7])
def test_the_flat_approach_to_the_normal_limit_is_not_called_a_maximum(threshold):
    shallow = case("mle/lognormal3/shallow-maximum-near-the-edge")
    reply = estimates(shallow.request, fixed={"threshold": threshold})
    assert graded(reply, shallow.id).kind == "on-the-ridge"
