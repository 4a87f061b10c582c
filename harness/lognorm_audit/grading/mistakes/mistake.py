"""What a mistake is, and how several are made together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

import lognorm_fit
from lognorm_audit.contract.requests import LimitsRequest, MomentsRequest, Request
from lognorm_audit.grading.answers import answer

T = TypeVar("T")
Outputs = dict[str, Any]  # of an `ok` reply, in float64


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
    # Each function takes the type of request that `ops` implies.
    ask: Callable[[Any], Request] = lambda request: request
    tell: Callable[[Any, Outputs], Outputs] = lambda _, reply: reply
    particular: Callable[[Any], str | None] = lambda _: None  # a closer sentence, if any
    option: str = ""  # with which `fit` and `verify` do the same on purpose

    def reply(self, request: Request) -> Outputs | None:
        """The outputs with this mistake; None if it does not apply or leaves no answer."""
        return next((reply for _, reply in combinations(request, [self], 1)), None)

    def for_user(self, request: Request) -> str:
        """The mistake as `verify` words it."""
        sentence = self.particular(request) or self.sentence
        return f"{sentence} ({self.option})" if self.option else sentence


Chain = tuple[Mistake, ...]


def combinations(
    request: Request, mistakes: Iterable[Mistake], most: int
) -> Iterator[tuple[Chain, Outputs]]:
    """Each reply that 1 to `most` of the mistakes would give, at most one from each stage."""
    listed = list(mistakes)
    stages = [[mistake for mistake in listed if mistake.stage == stage] for stage in Stage]
    return ((chain, reply) for chain, reply in _replies(request, stages, most) if chain)


def _replies(
    request: Request, stages: Sequence[Sequence[Mistake]], most: int
) -> list[tuple[Chain, Outputs]]:
    if not stages or most == 0:
        outputs = _attempt(correct, request)
        return [((), outputs)] if outputs else []
    unchanged = _replies(request, stages[1:], most)
    found = list(unchanged)
    for mistake in stages[0]:
        asked = _attempt(mistake.ask, request) if request.op in mistake.ops else None
        if asked is None:
            continue
        answers = unchanged if asked is request else _replies(asked, stages[1:], most - 1)
        for chain, right in answers:
            if len(chain) < most and (reply := _attempt(mistake.tell, request, right)):
                found.append(((mistake, *chain), reply))
    return found


def _attempt(function: Callable[..., T], *arguments: Any) -> T | None:
    """Wild samples overflow or leave the support; the mistake then simply does not apply."""
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    except (ValueError, ArithmeticError):
        return None


def correct(request: Request) -> Outputs:
    """The float64 library's outputs."""
    if isinstance(request, LimitsRequest) and request.kind.searches_likelihood:
        require(not request.has_free_threshold)  # these are slow, and a diagnosis must be cheap
    reply = answer(lognorm_fit, request)
    require(reply.is_ok and not reply.note)  # as of a limit beyond float64
    return numbers(**reply.outputs) if isinstance(request, MomentsRequest) else reply.outputs


def numbers(**outputs: Any) -> Outputs:
    return {name: float(value) for name, value in outputs.items()}
