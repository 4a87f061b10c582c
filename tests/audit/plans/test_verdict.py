"""A plan's verdict, from results whose outcomes are chosen."""

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import plans
from lognorm_audit.gate import verdict
from lognorm_audit.grading.judge import grade
from lognorm_audit.support.errors import AuditError
from tests.audit.gate.helpers import made_up
from tests.audit.plans.helpers import NAMED, NONDETECTS, deviation

CASE = made_up({"op": "loglik"}, loglik="-1")
PLAN = plans.parse(NAMED)
FIRST, *OTHERS = (requirement.id for requirement in PLAN.requirements)


def result(outcome, requirements=(FIRST,), status="ok", reason=""):
    made = grade(CASE, Exchange(CASE.expected), 4)
    made.outcome, made.expected = outcome, {"status": status}
    made.requirements, made.deviation = list(requirements), reason
    return made


PASS, FAIL, ACCEPTED = result("pass"), result("fail"), result("fail", reason="Never used.")
REFUSAL = result("pass", status="no_estimate")


@pytest.mark.parametrize(
    ("results", "standing", "overall"),
    [
        ([PASS, REFUSAL], "met", "passed"),
        ([PASS, ACCEPTED], "met with deviations", "passed with deviations"),
        ([PASS, ACCEPTED, FAIL], "not met", "failed"),
        ([REFUSAL, ACCEPTED], "not met", "failed"),
        ([], "not met", "failed"),
    ],
)
def test_one_requirement_decides_when_the_others_are_met(results, standing, overall):
    results = [*results, result("pass", OTHERS)]
    found = [each.verdict for each in verdict.standings(PLAN, results)]
    assert found == [standing] + ["met"] * len(OTHERS)
    assert verdict.verdict(PLAN, results) == overall


@pytest.mark.parametrize(
    ("reply", "asked", "kind", "detail"),
    [
        ({"status": "unsupported"}, 4, "unanswered", "said unsupported"),
        ({"status": "unsupported", "message": "no licence"}, 4, "unanswered", "no licence"),
        (CASE.expected, 0.5, "too-coarse", "an error in loglik"),
    ],
)
def test_a_case_that_was_not_tested_fails(reply, asked, kind, detail):
    held = grade(CASE, Exchange(reply), asked)
    verdict.hold_to_plan(PLAN, [CASE], [held])
    assert (held.outcome, held.severity, held.kind) == ("fail", "unanswered", kind)
    assert held.detail.startswith(detail)


@pytest.mark.parametrize(("name", "reason"), [(CASE.id, "Why."), (CASE.key, "Why."), ("other", "")])
def test_a_deviation_is_attached_to_the_failure_that_it_names(name, reason):
    plan = plans.parse(NAMED + deviation(name, reason="Why."))
    results = [result("pass"), result("fail")]
    verdict.hold_to_plan(plan, [CASE, CASE], results)
    assert [(each.outcome, each.deviation) for each in results] == [("pass", ""), ("fail", reason)]


def test_a_case_without_a_result_is_not_passed_over():
    with pytest.raises(ValueError, match="shorter"):
        verdict.hold_to_plan(PLAN, [CASE, CASE], [result("pass")])


@pytest.mark.parametrize(
    "hello",
    [{"name": "LIMS", "version": "8.3"}, {"name": "other", "version": "8.2"}, {"name": "LIMS"}],
)
def test_only_the_product_that_a_plan_names_is_graded(hello):
    verdict.check_product(PLAN, {"name": "lims", "version": "8.2"})
    verdict.check_product(plans.parse(NONDETECTS), hello)
    verdict.check_product(None, hello)
    with pytest.raises(AuditError, match="the plan's `product` is 'LIMS'"):
        verdict.check_product(PLAN, hello)


def test_a_product_is_told_by_the_80_characters_that_the_record_keeps():
    plan = plans.parse(NAMED.replace("LIMS", "n" * 100).replace('"8.2"', f'"{"v" * 100}"'))
    verdict.check_product(plan, {"name": "n" * 100, "version": "v" * 100})
    with pytest.raises(AuditError, match="but the adapter says"):
        verdict.check_product(plan, {"name": "n" * 79, "version": "v" * 100})
