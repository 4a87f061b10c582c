"""The reference's reply to a request under declared conventions.

>>> from lognorm_audit.contract.parsing import parse
>>> request = parse({"op": "fit", "model": "normal", "sample": {"exact": [1, 2, 3]}})
>>> reply, followed = declared(request, ["divisor", "natrella"])
>>> float(reply.outputs["sigma"]), followed
(1.0, ('divisor',))
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import lognorm_reference
from lognorm_audit.adapters.serving import REFERENCE_DIGITS
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.numbers import is_numeric, mp
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import LimitsRequest, Request
from lognorm_audit.grading.answers import answer
from lognorm_audit.grading.attainable import attainable_digits, surviving_digits
from lognorm_audit.grading.derived import derived
from lognorm_audit.grading.mistakes import MISTAKES
from lognorm_audit.grading.mistakes.arithmetic import NoAnswerError, Outputs, correct, working
from lognorm_audit.grading.mistakes.mistake import made_together


class Declared(NamedTuple):
    reply: Reply
    followed: tuple[str, ...]  # those of the conventions that bear on the request


def declared(request: Request, names: Sequence[str], digits: int = REFERENCE_DIGITS) -> Declared:
    """`names` are keys of CONVENTIONS. Of two that decide the same thing, the first is followed."""
    mistakes = [MISTAKES[name] for name in names if is_convention(name, request)]
    if not mistakes:
        return Declared(answer(lognorm_reference, request, digits), ())
    with working(digits, is_declared=True):
        try:
            chain, outputs = made_together(request, mistakes)
        except NoAnswerError as error:
            return Declared(error.reply, ())
        if isinstance(request, LimitsRequest) and "estimate" in outputs and chain:
            outputs = {"standard_error": _unit_of_error(request, outputs)} | outputs
    written = {name: _written(value, digits) for name, value in outputs.items()}
    return Declared(Reply("ok", written), tuple(mistake.name for mistake in chain))


def attainable_under(request: Request, names: Sequence[str], expected: Message) -> dict[str, float]:
    """The attainable digits of `declared`'s `ok` reply. ArithmeticError if it barely exists."""
    has_derived = expected.keys() & derived(request.model, expected).keys()
    if not (names or has_derived):
        return attainable_digits(request, expected)

    def outputs_of(neighbour: Request) -> Message:
        reply, _ = declared(neighbour, names, digits=25)
        return reply.outputs | derived(request.model, reply.outputs)

    return surviving_digits(request, expected, outputs_of)


def is_convention(name: str, request: Request) -> bool:
    """Whether the known mistake of this name is a convention for such a sample, or a slip."""
    row = CONVENTIONS.get(name)
    return bool(row and not set(row.applies_to.not_for) & set(request.sample.censoring))


def _unit_of_error(request: LimitsRequest, outputs: Outputs) -> Any:
    """Where a convention gives no standard error: the MLE's, or the limit's reach if less."""
    ends = (outputs[side] for side in request.sides if is_numeric(outputs[side]))
    units = [abs(end - outputs["estimate"]) for end in ends]
    try:
        units.append(correct(request.for_estimate()).get("standard_error", 0))
    except NoAnswerError:
        units.append(abs(outputs["estimate"]))
    return min(filter(None, units), default=0)


def _written(value: Any, digits: int) -> Any:
    if isinstance(value, list):
        return [_written(each, digits) for each in value]
    return mp.nstr(value, digits, strip_zeros=False) if hasattr(value, "_mpf_") else value
