"""What a mistake is, and how several are made together."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, TypeVar

import numpy as np

from lognorm_audit.contract.requests import LimitsRequest, Request
from lognorm_audit.grading.mistakes.arithmetic import (
    NoAnswerError,
    Outputs,
    correct,
    working,
)
from lognorm_audit.grading.mistakes.samples import Summary, as_if_complete, with_estimate_at

T = TypeVar("T")


class Stage(IntEnum):
    """Where a mistake is made. Mistakes of different stages can be made together."""

    QUESTION = 1
    DATA = 2
    MODEL = 3
    METHOD = 4
    CONVENTION = 5
    REPORTING = 6
    FORMULA = 7


@dataclass(frozen=True)
class Mistake:
    """Software answers the request that `ask` makes, and `tell` turns that into its reply.

    Both are given the original request, and raise ValueError where the mistake cannot be made.
    """

    name: str  # also the kind of failure that the gate records
    sentence: str  # signed reports hold it, so a released one stays as it is
    stage: Stage
    ops: tuple[str, ...]
    # Each function takes the type of request that `ops` implies.
    ask: Callable[[Any], Request] = lambda request: request
    tell: Callable[[Any, Outputs], Outputs] = lambda _, reply: reply
    particular: Callable[[Any], str | None] = lambda _: None  # a closer sentence, if any
    option: str = ""  # with which `fit` and `verify` do the same on purpose
    # Whether `tell` gives mu and sigma, from which limits follow as if they were m and s.
    gives_summary: bool = False

    def reply(self, request: Request) -> Outputs | None:
        """The outputs with this mistake; None if it does not apply or leaves no answer."""
        return next((reply for _, reply in combinations(request, [self], 1)), None)

    def for_user(self, request: Request) -> str:
        """The mistake as `verify` words it."""
        sentence = self.particular(request) or self.sentence
        return f"{sentence} ({self.option})" if self.option else sentence


Chain = tuple[Mistake, ...]
Made = tuple[Chain, Outputs]


def combinations(request: Request, mistakes: Iterable[Mistake], most: int) -> Iterator[Made]:
    """In float64, each reply that 1 to `most` of the mistakes would give, one to a stage."""
    listed = list(mistakes)
    stages = [[mistake for mistake in listed if mistake.stage == stage] for stage in Stage]
    with working():
        return iter([made for made in _replies(request, stages, most) if made[0]])


def _replies(request: Request, stages: Sequence[Sequence[Mistake]], most: int) -> list[Made]:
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
            if len(chain) >= most or not (reply := _attempt(mistake.tell, request, right)):
                continue
            if not (mistake.gives_summary and isinstance(request, LimitsRequest)):
                found.append(((mistake, *chain), reply))
            elif complete := _attempt(as_if_complete, request, _summary(request, reply)):
                found += [
                    ((mistake, *chain, *formula), limits)
                    for formula, outputs in _replies(complete, stages[-1:], most - 1 - len(chain))
                    if (limits := _attempt(with_estimate_at, complete, outputs))
                ]
    return found


def _summary(request: Request, parameters: Outputs) -> Summary:
    return Summary(request.sample.n, parameters["mu"], parameters["sigma"])


def _attempt(function: Callable[..., T], *arguments: Any) -> T | None:
    """Wild samples overflow or leave the support; the mistake then simply does not apply."""
    try:
        with np.errstate(all="ignore"):
            return function(*arguments)
    except (ValueError, ArithmeticError):
        return None


def additions(request: Request, declared: Chain, mistakes: Iterable[Mistake]) -> Iterator[Made]:
    """In float64, each reply that one of the mistakes would give on top of the declared ones."""
    with working(is_declared=True):
        made = [_attempt(made_together, request, [*declared, each]) for each in mistakes]
    return (each for each in made if each and set(each[0]) > set(declared))


def made_together(request: Request, mistakes: Sequence[Mistake]) -> Made:
    """With those of the mistakes that apply, the first of each stage. Raises NoAnswerError."""
    if not mistakes:
        return (), correct(request)
    first, *rest = sorted(mistakes, key=lambda mistake: mistake.stage)
    later = [mistake for mistake in rest if mistake.stage > first.stage]
    if request.op not in first.ops or (asked := _attempt(first.ask, request)) is None:
        return made_together(request, rest)
    try:
        chain, right = made_together(asked, later)
        reply = first.tell(request, right)
        if not (first.gives_summary and isinstance(request, LimitsRequest)):
            return (first, *chain), reply
        complete = as_if_complete(request, _summary(request, reply))
        unused = [each for each in later if each.stage == Stage.FORMULA and each not in chain]
        formula, outputs = made_together(complete, unused)
        return (first, *chain, *formula), with_estimate_at(complete, outputs)
    except NoAnswerError:
        raise
    except (ValueError, ArithmeticError):
        return made_together(request, rest)
