"""The expected values of a plan of format 2: the reference's, and what follows from them."""

import math
from collections.abc import Collection, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import cache, lru_cache
from typing import Literal

import msgspec

from lognorm_audit.adapters.serving import REFERENCE_DIGITS
from lognorm_audit.contract import plans, protocol
from lognorm_audit.contract.catalogue.models import GEOMETRIC
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.plans import DECISION, LIMIT_VALUE
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus.grid import requests
from lognorm_audit.grading.conventions import declared
from lognorm_audit.grading.scales import scales
from lognorm_audit.support import stored

ANSWERS = plans.DIRECTORY / "drawn.json"  # the reference's, to the cases of the built-in plans
CERTIFICATES = plans.DIRECTORY / "certificates.json"  # of those answers
# Standard errors between a limit and the limit values beside it: a fifth of a material error, and
# twice what a tolerance of two digits allows.
MARGIN = 0.02
_LARGEST_EXPONENT = 1e6


class AnswerFile(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1]
    answers: dict[str, Message]  # by the case's key


@cache
def stored_answers() -> dict[str, Message]:
    return stored.read(ANSWERS, AnswerFile, "the answers to the built-in plans").answers


def answered(request: Message, conventions: Sequence[str] = ()) -> tuple[Case, tuple[str, ...]]:
    """The case, named by its key, and those of the conventions that bear on it."""
    case = Case(id="", tier="ordinary", request=request, expected={})
    case.id = case.key
    if not conventions and case.key in stored_answers():
        case.expected, followed = dict(stored_answers()[case.key]), tuple[str, ...]()
    else:
        reply, followed = _by_reference(protocol.encode(request), tuple(conventions))
        unasked = {"lower", "upper"}.difference(case.asked.required_outputs)
        case.expected = {name: value for name, value in reply.items() if name not in unasked}
    case.area = requests.area(request, case.expected["status"] == "ok")
    return case, followed


@lru_cache(maxsize=1024)
def _by_reference(line: str, conventions: tuple[str, ...]) -> tuple[Message, tuple[str, ...]]:
    reply, followed = declared(parse(protocol.decode(line)), conventions)
    return reply.message(), followed


def implied(request: Message, reply: Message, names: Collection[str]) -> Message:
    """Those of the named outputs that follow from an `ok` reply's own."""
    found: Message = {
        name: mp.nstr(mp.exp(to_number(reply[source])), REFERENCE_DIGITS)
        for name, source in GEOMETRIC.items()
        if name in names and _is_number(reply.get(source), below=_LARGEST_EXPONENT)
    }
    if DECISION in names and LIMIT_VALUE in request:
        limit, value = reply.get(request["side"]), request[LIMIT_VALUE]
        if limit == protocol.OPEN:
            found[DECISION] = False
        elif _is_number(limit):
            excess = to_number(limit) - to_number(repr(value))
            found[DECISION] = bool(excess < 0 if request["side"] == "upper" else excess > 0)
    return found


def _is_number(value: object, below: float = math.inf) -> bool:
    """An adapter's reply may hold anything."""
    try:
        return bool(abs(to_number(value)) < below)
    except ValueError:
        return False


def values_beside(request: Request, expected: Message, side: str) -> list[float]:
    """A short number just below the limit, and one just above it."""
    margin = Decimal(mp.nstr(MARGIN * scales(request, expected)[side], 15))
    limit, place = Decimal(expected[side]), Decimal(1).scaleb(margin.adjusted())
    below = ((limit - margin) / place).to_integral_value(ROUND_FLOOR)
    above = ((limit + margin) / place).to_integral_value(ROUND_CEILING)
    return [float(below * place), float(above * place)]
