"""Schemes, retesting plans and rank regression are proved, each only under its own options."""

from decimal import Decimal, localcontext

import pytest
from mpmath import nstr

import lognorm_reference
from lognorm_audit.certify.balls import WrongAnswerError
from lognorm_audit.certify.claims import certify

DIGITS = 25
NONDETECTS = {"exact": [1.0, 1.8, 3.1, 7.5], "left": [[1.0, 2], [2.0, 1]]}
LIFE_TEST = {"exact": [1.0, 1.8, [3.1, 2], 7.5], "right": [[0.5, 1], [1.8, 2], [9.0, 1]]}
BOTH_SIDES = {"exact": [1.0, 1.8, 3.1], "left": [[0.5, 2]], "right": [[2.0, 1]]}
GAPS = {"exact": [1.0, 1.8, 3.1], "interval": [[0.0, 1.5, 1], [1.8, 3.1, 2]]}


def reply_from(outputs):
    return {"status": "ok"} | {name: nstr(value, 30) for name, value in outputs.items()}


def limits(sample, **asked):
    found = lognorm_reference.confidence_limits(
        lognorm_reference.Sample(**sample), "lognormal", level=0.9, digits=30, **asked
    )
    outputs = {name: getattr(found, name) for name in ("estimate", asked["side"])}
    request = {"op": "limits", "model": "lognormal", "sample": sample, "level": 0.9, **asked}
    return request, reply_from({name: x for name, x in outputs.items() if x is not None})


def assert_proved_to_the_digit(request, reply, name):
    assert certify(request, reply, DIGITS).digits[name] >= DIGITS
    with localcontext(prec=60):
        value = Decimal(reply[name])
        moved = str(value + Decimal(1).scaleb(value.adjusted() + 1 - DIGITS))
    with pytest.raises(WrongAnswerError, match=name):
        certify(request, reply | {name: moved}, DIGITS)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("sample", "side", "scheme", "other"),
    [
        (NONDETECTS, "upper", "type-1", "inferred"),
        (LIFE_TEST, "lower", "type-2", "type-1"),
        (BOTH_SIDES, "upper", "type-1", "type-2"),
        (NONDETECTS, "upper", "unknown", "type-1"),
        (NONDETECTS, "lower", "unknown", "type-2"),
    ],
)
def test_a_scheme(sample, side, scheme, other):
    request, reply = limits(
        sample, quantity="sigma", kind="modified-root", side=side, scheme=scheme
    )
    assert_proved_to_the_digit(request, reply, side)
    with pytest.raises(WrongAnswerError, match=side):
        certify(request | {"scheme": other}, reply, DIGITS)


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("retest", "future", "side"), [([2, 3], 5, "upper"), ([1, 5], 1, "lower")], ids=str
)
def test_a_retesting_plan(retest, future, side):
    asked = {"quantity": "prediction", "kind": "exact", "side": side, "future": future}
    request, reply = limits({"exact": [1.0, 1.8, 3.1, 7.5]}, retest=retest, **asked)
    assert_proved_to_the_digit(request, reply, side)
    with pytest.raises(WrongAnswerError, match=side):
        certify(request | {"retest": [1, 3]}, reply, DIGITS)


@pytest.mark.parametrize(
    "sample", [NONDETECTS, LIFE_TEST, BOTH_SIDES, GAPS, LIFE_TEST | {"right": [[9.0, 10**6]]}]
)
@pytest.mark.parametrize(
    ("options", "other"),
    [
        ({}, {"regress": "scores"}),
        ({"positions": "median", "regress": "scores"}, {"positions": 0.3, "regress": "scores"}),
    ],
    ids=["by default", "median ranks"],
)
def test_rank_regression(sample, options, other):
    asked = {"model": "lognormal", "method": "rank-regression"}
    found = lognorm_reference.fit(lognorm_reference.Sample(**sample), **asked, **options)
    request = {"op": "fit", "sample": sample, "options": options, **asked}
    reply = reply_from(found.parameters | {"loglik": found.loglik})
    assert_proved_to_the_digit(request, reply, "sigma")
    with pytest.raises(WrongAnswerError):
        certify(request | {"options": other}, reply, DIGITS)
