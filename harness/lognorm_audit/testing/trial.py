"""A function, the cases that it is to be asked, and the terms on which it is judged."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Literal

from lognorm_audit.contract import plans
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.protocol import Answerer
from lognorm_audit.contract.record import Result, Run, Selection, Verdict
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import scope
from lognorm_audit.gate import runner, step_limit, verdict
from lognorm_audit.gate.baseline import Gate
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.terms import Terms
from lognorm_audit.support.errors import AuditError
from lognorm_audit.testing.functions import FitFunction, in_process

Place = str | os.PathLike[str] | None
Standing = tuple[Literal["passed", "failed", "excused", "not graded"], str]  # and why
_UPDATE = "pass update_baseline=True once"


class Trial:
    def __init__(
        self,
        answer: Answerer,
        digits: float | None,
        patterns: Sequence[Collection[str]],  # of tiers, areas and ids
        baseline: Place,
        update_baseline: bool,
        printed: tuple[int | None, int | None],
        plan: Place,
    ) -> None:
        if digits is not None and not 0 < digits <= MOST_DIGITS:
            raise AuditError(f"digits must be above 0 and at most {MOST_DIGITS:g}, not {digits}")
        if update_baseline and baseline is None:
            raise AuditError("update_baseline needs baseline")
        self._answer, self._ask = answer, in_process(answer)
        self._digits, self._printed = digits or runner.DEFAULT_DIGITS, Rounding(*printed)
        self._results: dict[str, Result] = {}
        self._gate: Gate | None = None
        self._plan: Plan | None = None
        if plan is not None:
            if baseline or any(patterns):
                raise AuditError(
                    "a plan selects its cases; leave out tiers, areas, cases, baseline"
                )
            self._follow(plans.parse(plans.read_text(os.fspath(plan)), os.fspath(plan)), digits)
            return
        if baseline is not None:
            self._gate = Gate(Path(baseline), digits, update_baseline, self._printed)
            self._digits, self._printed = self._gate.digits, self._gate.printed
        chosen = Selection(*((p,) if isinstance(p, str) else tuple(p) for p in patterns))
        self._corpus, self._cases = scope.selected(chosen, None)

    def _follow(self, plan: Plan, digits: float | None) -> None:
        """Nothing may ask for less than the plan does."""
        least, stated = plan.acceptance.digits, plan.acceptance.printed
        if digits is not None and digits < least:
            raise AuditError(f"the plan asks for {least:g} digits, and digits is lower")
        if stated and self._printed and stated != self._printed:
            raise AuditError(f"the plan says that answers have {stated}, not {self._printed}")
        self._plan, self._digits, self._printed = plan, digits or least, stated or self._printed
        self._corpus, self._cases = scope.planned(plan, is_kit=False, digits=digits)

    def run(self) -> Run:
        """All the cases at once. It rewrites the baseline, if that was asked."""
        results = runner.ask_all(self._ask, self._cases, self._digits, printed=self._printed)
        results = list(map(self._held_to_plan, self._cases, results))
        name = getattr(self._answer, "__name__", "function")
        run = Run(
            name=name, version="", source=name, verdict=self._verdict(results), results=results
        )
        if self._gate:
            self._gate.apply(run, self._corpus, _UPDATE)
        return run

    def _held_to_plan(self, case: Case, result: Result) -> Result:
        if self._plan:
            result = verdict.with_implied_outputs(case, result, Terms(self._digits, self._printed))
            verdict.hold_to_plan(self._plan, [case], [result])
        return result

    def _verdict(self, results: list[Result]) -> Verdict:
        return verdict.verdict(self._plan, results) if self._plan else runner.verdict(results)

    def offered(self) -> list[Case]:
        """Without those that are known to be declined, unless that would be a failure."""
        answer, gate = self._answer, self._gate
        if self._plan or not isinstance(answer, FitFunction):
            return self._cases
        return [c for c in self._cases if answer.offers(c.request) or (gate and gate.gates(c))]

    def _result(self, case: Case) -> Result:
        if case.id not in self._results:
            exchange = step_limit.excused(case, self._ask(case.request))
            result = grade(case, exchange, self._digits, self._printed)
            self._results[case.id] = self._held_to_plan(case, result)
        return self._results[case.id]

    def standing(self, case: Case) -> Standing:
        result = self._result(case)
        if self._gate and (change := self._gate.regression(case, result)):
            return "failed", f"worse than in {self._gate.path}: {change}"
        if result.outcome == "pass":
            return "passed", ""
        if result.outcome != "fail":
            return "not graded", f"{result.outcome}: {result.detail}"
        why = f"{FAILURES[result.kind or '']}: {result.detail}"
        if self._gate and not self._gate.gates(case):
            return "excused", f"{why}. The case is new to the baseline; {_UPDATE}"
        return "excused" if self._gate or result.deviation else "failed", why

    def overall(self) -> Standing:
        """What no one case shows. The cases that have not been asked yet are asked now."""
        cases = self.offered()
        results = list(map(self._result, cases))
        if self._gate and not any(map(self._gate.gates, cases)):
            return "failed", f"{self._gate.path} has none of these cases. To add them: {_UPDATE}"
        for each in verdict.standings(self._plan, results) if self._plan else ():
            if not each.is_shown:
                return "failed", f"no case of the requirement {each.requirement.id} was passed"
        if runner.verdict(results) == "nothing graded":
            return "failed", "no case that has an answer was graded"
        return "passed", ""
