"""What must pass, and what must not, on cases of every kind."""

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.grading import digits
from lognorm_audit.grading.judge import grade
from tests.audit.gate.helpers import rounded, thinned

pytestmark = pytest.mark.usefixtures("undiagnosed")


def outcomes(cases, change, asked=4):
    assert cases
    return {grade(c, Exchange(c.expected | change(c.expected)), asked).outcome for c in cases}


def answered(op):
    return [c for c in thinned().cases if (c.request["op"], c.expected["status"]) == (op, "ok")]


def test_limits_of_no_width_fail_on_every_case():
    cases = [c for c in answered("limits") if "estimate" in c.expected]
    cases = [c for c in cases if c.request["level"] > 0.5 and "far-tail" not in c.flags]
    assert outcomes(cases, lambda e: {"lower": e["estimate"], "upper": e["estimate"]}) == {"fail"}


def test_mu_off_by_five_sigma_fails_wherever_float64_can_tell():
    cases = [c for c in answered("fit") if c.attainable.get("mu", 0) > digits.MARGIN]
    assert outcomes(cases, lambda e: {"mu": float(e["mu"]) + 5 * float(e["sigma"])}) == {"fail"}


@pytest.mark.parametrize("asked", [1, 2, 4])
def test_an_error_of_a_tenth_of_a_standard_error_never_passes(asked):
    for each in answered("fit"):
        if "covariance" in each.expected and not each.request["fixed"]:
            name = each.asked.required_outputs[0]
            error = mp.sqrt(to_number(each.expected["covariance"][0][0])) / 9.99
            wrong = str(to_number(each.expected[name]) + error)
            reply = {key: each.expected[key] for key in ("status", *each.attainable)}
            del reply["covariance"]
            assert grade(each, Exchange(reply | {name: wrong}), asked).outcome != "pass", each.id


@pytest.mark.parametrize(
    ("form", "rounding"), [(".4g", Rounding(digits=4)), (".3f", Rounding(decimals=3))]
)
def test_the_right_answer_rightly_rounded_never_fails(form, rounding):
    cases = thinned().select(["paper", "ordinary"])
    found = [grade(c, Exchange(rounded(c.expected, form)), 4, rounding).outcome for c in cases]
    assert set(found) == {"pass", "inconclusive"}
    assert found.count("pass") > len(cases) / 2
