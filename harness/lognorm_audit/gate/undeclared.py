"""Finds a convention that the product follows throughout, and that its plan does not declare.

One answer may match a convention by chance, and a small difference is not diagnosed for that
reason. All the answers to a requirement do not.
"""

from collections.abc import Sequence

import msgspec

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.plans import DECISION, Plan, Requirement
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit_answers
from lognorm_audit.grading.conventions import is_convention
from lognorm_audit.grading.diagnosis import NO_SEARCH
from lognorm_audit.grading.judge import judge
from lognorm_audit.grading.mistakes import MISTAKES
from lognorm_audit.grading.mistakes.arithmetic import working
from lognorm_audit.grading.mistakes.mistake import made_together
from lognorm_audit.grading.terms import Terms

_LEAST_ANSWERS = 2
_MOST_NAMED = 3


def name_conventions(
    plan: Plan, cases: Sequence[Case], results: Sequence[Result], terms: Terms
) -> None:
    """Add the finding to each failure that it explains. No verdict changes."""
    for requirement in plan.requirements:
        numeric = [
            (case, result)
            for case, result in zip(cases, results, strict=True)
            if requirement.id in result.requirements and result.outputs
            if result.severity != "unanswered"
        ]
        numeric.sort(key=lambda pair: (pair[1].outcome == "pass", pair[0].asked.sample.n))
        failures = [result for _, result in numeric if result.outcome == "fail"]
        if not failures or len(numeric) < _LEAST_ANSWERS:
            continue
        names = [
            name
            for name in CONVENTIONS
            if name not in requirement.conventions
            if all(_would_pass(case, result, requirement, name, terms) for case, result in numeric)
        ]
        for result in failures if 0 < len(names) <= _MOST_NAMED else ():
            result.kind = names[0] if len(names) == 1 else result.kind
            result.detail += _advice(plan, requirement, names)


def _would_pass(
    case: Case, result: Result, requirement: Requirement, name: str, terms: Terms
) -> bool:
    request = case.asked
    names = [each for each in (*requirement.conventions, name) if is_convention(each, request)]
    try:
        with working(is_declared=bool(requirement.conventions)):
            chain, outputs = made_together(request, [MISTAKES[each] for each in names])
        if MISTAKES[name] not in chain:
            return result.outcome == "pass"
        wanted = [each for each in case.required_outputs if each != DECISION]
        outputs = outputs | kit_answers.implied(case.request, outputs, case.required_outputs)
        changed = {each: outputs[each] for each in wanted if each in case.expected}
        changed |= {DECISION: outputs[DECISION]} if DECISION in outputs else {}
        other = msgspec.structs.replace(case, expected=case.expected | changed)
        return judge(other, Exchange(result.reply), terms, NO_SEARCH).result.outcome != "fail"
    except (ValueError, ArithmeticError, KeyError):  # the convention gives no such answer
        return False


def _advice(plan: Plan, requirement: Requirement, names: list[str]) -> str:
    choices = " or ".join(f'"{name}" ({CONVENTIONS[name].words})' for name in names)
    where = "" if plan.range else ", in a plan of format 2"
    finding = f"Every answer to {requirement.id} fits the convention {choices}"
    return f". {finding}; if it is intended, declare it with `as`{where}"
