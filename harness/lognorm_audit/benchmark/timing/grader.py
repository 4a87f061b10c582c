"""Grades answers to a workload against the reference."""

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.benchmark.workloads import Workload
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.attainable import at_most_attainable
from lognorm_audit.grading.diagnosis import NO_SEARCH
from lognorm_audit.grading.judge import conditioned, judge
from lognorm_audit.grading.terms import Terms
from lognorm_audit.support.errors import AuditError

_REFERENCE_DIGITS = 20
# Every workload is conditioned well enough for these, so a miss of them needs no further fits.
ALWAYS_ATTAINABLE = 8.0


class Grader:
    """The reference answers once, when the first answer is to be graded."""

    def __init__(self, workload: Workload, digits: float) -> None:
        self.workload = workload
        self._terms = Terms(digits, least=min(digits, ALWAYS_ATTAINABLE))
        self._case: Case | None = None

    def grade(self, exchange: Exchange, has_failed: bool = False) -> Result:
        """Once an implementation `has_failed`, no time is spent on excusing a shortfall."""
        case = self._case = self._case or self._answered()
        result = judge(case, exchange, self._terms, NO_SEARCH).result
        if result.outcome == "fail" and not has_failed:
            case = conditioned(case, exchange, self._terms)
            return judge(case, exchange, self._terms, NO_SEARCH).result
        return result

    def _answered(self) -> Case:
        name, request = self.workload.name, self.workload.request
        expected = serving.reply(lognorm_reference, request, _REFERENCE_DIGITS).message()
        if expected["status"] != "ok":
            cause = expected.get("reason") or expected.get("message")
            raise AuditError(f"the sample of {name} has no answer ({cause}); take another size")
        for side in {"lower", "upper"}.difference(request.required_outputs):
            expected.pop(side, None)
        case = Case(id=name, tier="ordinary", request=request.message(), expected=expected)
        case.attainable = at_most_attainable(request, expected)
        return case
