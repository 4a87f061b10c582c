"""Which of the known mistakes a plan's kit would catch."""

from collections.abc import Sequence
from typing import NamedTuple

from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import KIT
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.judge import numeric_outputs
from lognorm_audit.grading.mistakes import MISTAKES, combinations
from lognorm_audit.grading.terms import Terms

_NOISE = 9.0  # digits; a reply that agrees to as many was not changed by the mistake


class Catches(NamedTuple):
    caught: list[str]
    missed: list[str]


def catches(plan: Plan, cases: Sequence[Case]) -> Catches:
    """Of the mistakes that change a required output of any case, those that fail the kit."""
    acceptance = plan.acceptance
    possible, caught = set(), set()
    for case in cases:
        if case.expected["status"] != "ok":
            continue
        open_mistakes = [mistake for name, mistake in MISTAKES.items() if name not in caught]
        for (mistake,), reply in combinations(case.asked, open_mistakes, 1):
            if _is_wrong(case, reply, _NOISE, Rounding()):
                possible.add(mistake.name)
            if KIT in case.flags and _is_wrong(case, reply, acceptance.digits, acceptance.printed):
                caught.add(mistake.name)
    missed = possible - caught
    return Catches([n for n in MISTAKES if n in caught], [n for n in MISTAKES if n in missed])


def _is_wrong(case: Case, reply: Message, asked: float, printed: Rounding) -> bool:
    """An output that the catalogue leaves out is not counted as caught."""
    return any(
        output.compare(as_printed(reply[name], printed), printed).failure
        for name, output in numeric_outputs(case, Terms(asked)).items()
        if name in case.required_outputs and is_numeric(reply.get(name))
    )


def as_printed(value: object, printed: Rounding) -> object:
    if not isinstance(value, float):
        return value
    if printed.digits is not None:
        value = float(f"{value:.{printed.digits}g}")
    return value if printed.decimals is None else round(value, printed.decimals)
