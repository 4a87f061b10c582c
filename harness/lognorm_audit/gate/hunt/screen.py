"""Spares the reference the replies that agree with float64's. It never fails one."""

import contextlib
from typing import Literal

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.diagnosis import NO_SEARCH
from lognorm_audit.grading.judge import judge
from lognorm_audit.grading.terms import Terms

Agreement = Literal["on an estimate", "on nothing to compare"]


def float64_reply(request: Message) -> Message:
    return serving.answer(lognorm_fit, request)


def agreement(request: Message, exchange: Exchange, terms: Terms) -> Agreement | None:
    """None if the reference has to decide."""
    sound = float64_reply(request)
    if sound["status"] in ("unsupported", "invalid_input"):
        return "on nothing to compare"
    if sound["status"] not in ("ok", "no_estimate") or "message" in sound:
        return None
    case = Case(id="", tier="ordinary", request=request, expected=sound)
    case.attainable = dict.fromkeys(sound, MOST_DIGITS)
    for side in {"lower", "upper"}.intersection(sound):
        if request["side"] not in (side, "two-sided"):
            del sound[side]
    with contextlib.suppress(ArithmeticError, ValueError):  # float64's answer may have overflowed
        outcome = judge(case, exchange, terms, NO_SEARCH).result.outcome
        if outcome != "fail":
            is_compared = (outcome, sound["status"]) == ("pass", "ok")
            return "on an estimate" if is_compared else "on nothing to compare"
    return None
