"""What a plan makes of graded results."""

from collections.abc import Sequence
from typing import NamedTuple

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.plans import Plan, Requirement
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Result, Verdict
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus.kit_answers import implied
from lognorm_audit.grading.judge import judge
from lognorm_audit.grading.terms import Terms
from lognorm_audit.support.errors import AuditError


class RequirementResults(NamedTuple):
    """One requirement's results."""

    requirement: Requirement
    passed: list[Result]
    accepted: list[Result]  # failed, with a written reason
    failed: list[Result]

    @property
    def is_shown(self) -> bool:
        """Whether it gave right numbers at all. No reason can stand in for that."""
        return any(result.expected["status"] == "ok" for result in self.passed)

    @property
    def verdict(self) -> str:
        if self.failed or not self.is_shown:
            return "not met"
        return "met with deviations" if self.accepted else "met"


def hold_to_plan(plan: Plan, cases: Sequence[Case], results: Sequence[Result]) -> None:
    """Fail each result that is not a pass, and attach the reason of any deviation."""
    reasons = {name: deviation.reason for deviation in plan.deviations for name in deviation.cases}
    for case, result in zip(cases, results, strict=True):
        if not result.is_graded:
            result.kind = "unanswered" if result.outcome == "unsupported" else "too-coarse"
            result.outcome, result.severity = "fail", "unanswered"
            result.detail = result.detail or "said unsupported"
        if result.outcome == "fail":
            result.deviation = reasons.get(case.id) or reasons.get(case.key, "")


def with_implied_outputs(case: Case, result: Result, terms: Terms) -> Result:
    """The protocol has no GM, GSD or decision, so an adapter may leave them to be worked out.

    The reply then lists them under `implied`, and the report says so.
    """
    reply = result.reply or {}
    lacking = [name for name in case.required_outputs if name not in reply]
    if reply.get("status") != "ok" or not (found := implied(case.request, reply, lacking)):
        return result
    completed = reply | found | {"implied": list(found)}
    exchange = Exchange(completed, seconds=result.seconds, stderr=result.stderr)
    return judge(case, exchange, terms).result


def standings(plan: Plan, results: Sequence[Result]) -> list[RequirementResults]:
    found = {
        requirement.id: RequirementResults(requirement, [], [], [])
        for requirement in plan.requirements
    }
    for result in results:
        for standing in (found[name] for name in result.requirements if name in found):
            if result.outcome == "pass":
                standing.passed.append(result)
            else:
                (standing.accepted if result.deviation else standing.failed).append(result)
    return list(found.values())


def verdict(plan: Plan, results: Sequence[Result]) -> Verdict:
    verdicts = {standing.verdict for standing in standings(plan, results)}
    if "not met" in verdicts:
        return "failed"
    return "passed" if verdicts == {"met"} else "passed with deviations"


def check_product(plan: Plan | None, hello: Message) -> None:
    """One program must not earn the report of another."""
    if plan is None or not (product := plan.product).name:
        return
    name, version = (str(hello.get(key) or "")[:80] for key in ("name", "version"))
    is_same = (name.casefold(), version) == (product.name[:80].casefold(), product.version[:80])
    if not is_same:
        raise AuditError(
            f"the plan's `product` is {product.name!r}, version {product.version!r}, "
            f"but the adapter says that it is {name!r}, version {version!r}"
        )
