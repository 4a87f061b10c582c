"""What a mistake is, and how several are made together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.contract.methods import METHODS, TWO_PARAMETER
from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading.implied import implied_moments


class Stage(IntEnum):
    """Where a mistake is made. Mistakes of different stages can be made together."""

    QUESTION = 1
    DATA = 2
    METHOD = 3
    CONVENTION = 4
    REPORTING = 5
    FORMULA = 6


class NotApplicableError(ValueError):
    """The mistake cannot be made on this request."""


def require(condition: object) -> None:
    if not condition:
        raise NotApplicableError


@dataclass(frozen=True)
class Mistake:
    """Software answers the request that `ask` makes, and `tell` turns that into its reply.

    Both are given the original request, and raise ValueError where the mistake cannot be made.
    """

    name: str  # also the kind of failure that the gate records
    sentence: str
    stage: Stage
    ops: tuple[str, ...]
    ask: Callable[[Message], Message] = lambda request: request
    tell: Callable[[Message, Message], Message] = lambda _, reply: reply
    particular: Callable[[Message], str | None] = lambda _: None  # a closer sentence, if any
    option: str = ""  # with which `fit` and `verify` do the same on purpose

    def reply(self, request: Message) -> Message | None:
        """The `ok` reply with this mistake; None if it does not apply or leaves no answer."""
        return next((reply for _, reply in combinations(request, [self], 1)), None)

    def for_user(self, request: Message) -> str:
        """The mistake as `verify` words it."""
        sentence = self.particular(request) or self.sentence
        return f"{sentence} ({self.option})" if self.option else sentence


Chain = tuple[Mistake, ...]


def combinations(
    request: Message, mistakes: Iterable[Mistake], most: int
) -> Iterator[tuple[Chain, Message]]:
    """Each reply that 1 to `most` of the mistakes would give, at most one from each stage."""
    listed = list(mistakes)
    stages = [[mistake for mistake in listed if mistake.stage == stage] for stage in Stage]
    return ((chain, reply) for chain, reply in _replies(request, stages, most) if chain)


def _replies(
    request: Message, stages: Sequence[Sequence[Mistake]], most: int
) -> list[tuple[Chain, Message]]:
    if not stages or most == 0:
        right = _attempt(correct, request)
        return [((), right)] if right else []
    unchanged = _replies(request, stages[1:], most)
    found = list(unchanged)
    for mistake in stages[0]:
        asked = _attempt(mistake.ask, request) if request["op"] in mistake.ops else None
        if asked is None:
            continue
        answers = unchanged if asked is request else _replies(asked, stages[1:], most - 1)
        for chain, answer in answers:
            if len(chain) < most and (reply := _attempt(mistake.tell, request, answer)):
                found.append(((mistake, *chain), reply))
    return found


def _attempt(function: Callable[..., Message], *arguments: Any) -> Message | None:
    """Wild samples overflow or leave the support; the mistake then simply does not apply."""
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    except (ValueError, ArithmeticError):
        return None


def correct(request: Message) -> Message:
    """The float64 library's `ok` reply. `moments` may also name a method of `fit`."""
    if request["op"] == "moments" and request["method"] in METHODS:
        implied = implied_moments(request["model"], correct(request | {"op": "fit"}))
        return ok(**implied)
    if request["op"] == "limits" and request.get("kind", "profile") == "profile":
        # With a free threshold these are slow, and a diagnosis must be cheap.
        require(request["model"] in TWO_PARAMETER or "threshold" in known(request))
    reply = serving.answer(lognorm_fit, request)
    require(reply["status"] == "ok" and "message" not in reply)  # as of a limit beyond float64
    return reply


def ok(**outputs: Any) -> Message:
    return {"status": "ok"} | {name: float(value) for name, value in outputs.items()}


def known(request: Message) -> Message:
    return request.get("fixed") or {}
