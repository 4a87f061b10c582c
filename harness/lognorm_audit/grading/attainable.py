"""Attainable digits: how many survive one-ulp changes of the inputs, by the reference."""

import contextlib
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import lognorm_fit
import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Tier
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading import digits
from lognorm_audit.grading.answers import answer
from lognorm_audit.grading.scales import scales

ROUNDOFF = 2.0**-53
FLOAT64_DIGITS = -math.log10(ROUNDOFF)
GRADING_FIGURES = 20  # of an answer that is not stored; no tolerance asks for more than 14
_MILD = 10  # attainable digits, from which a change of 2**26 ulps is still a small one

# Whether the i-th smallest of k distinct values moves up. Changing each value alone would cost
# a fit per value; these come close to the worst case for location, spread, skew and width.
_PATTERNS: tuple[Callable[[int, int], bool], ...] = (
    lambda i, k: 2 * i >= k,
    lambda i, k: not k <= 6 * i + 3 <= 5 * k,
    lambda i, k: i % 2 == 1,
)


def reference_case(request: Message, name: str = "", tier: Tier = "ordinary") -> Case:
    """The case for a request, ready to grade. ArithmeticError if the reference fails."""
    case = Case(id=name, tier=tier, request=request, expected=reference_answer(request))
    if case.expected["status"] == "ok":
        case.attainable = attainable_digits(case.asked, case.expected)
    return case


def reference_answer(request: Message, figures: int = serving.REFERENCE_DIGITS) -> Message:
    """ArithmeticError if the reference fails."""
    expected = serving.answer(lognorm_reference, request, figures)
    if expected["status"] == "error":
        raise ArithmeticError(expected["message"])
    if expected["status"] == "ok":
        for side in {"lower", "upper"}.difference(parse(request).required_outputs):
            expected.pop(side, None)  # a one-sided request says nothing about the other side
    return expected


def attainable_digits(request: Request, expected: Message) -> dict[str, float]:
    """For each numeric output of the reference's `ok` reply, the digits that float64 allows."""
    return surviving_digits(request, expected, partial(_reply, lognorm_reference))


def extrapolated_digits(request: Request, expected: Message) -> dict[str, float]:
    """The same for mild data, at far less cost: from float64's answers after larger changes."""
    return surviving_digits(request, expected, partial(_reply, lognorm_fit), ulps=2**26)


def quick_digits(request: Request, expected: Message) -> dict[str, float]:
    """Extrapolated if the data prove mild, and then in whole digits, which no platform varies."""
    with contextlib.suppress(ArithmeticError):
        found = extrapolated_digits(request, expected)
        if min(found.values(), default=_MILD) >= _MILD:
            return {name: float(math.floor(count)) for name, count in found.items()}
    return attainable_digits(request, expected)


def _reply(library: Any, request: Request) -> Message:
    return answer(library, request, digits=25).message()


def surviving_digits(
    request: Request, expected: Message, reply_to: Callable[[Request], Message], ulps: int = 1
) -> dict[str, float]:
    """The digits that survive one-ulp changes, judged from the replies after changes of `ulps`."""
    scale_of = scales(request, expected)
    worst = at_most_attainable(request, expected)
    for neighbour in neighbours(request, ulps):
        reply = reply_to(neighbour)
        for name, scale in scale_of.items():
            if not is_numeric(reply.get(name)):
                cause = f": {reply}" if "status" in reply else ""  # bare outputs name no cause
                raise ArithmeticError(f"a one-ulp change of the inputs removes {name}{cause}")
            moved = digits.worst_digits(reply[name], expected[name], scale) + math.log10(ulps)
            worst[name] = min(worst[name], digits.round_down(moved))
    return worst


def at_most_attainable(request: Request, expected: Message) -> dict[str, float]:
    """A bound that costs no further answer of the reference."""
    scale_of = sorted(scales(request, expected).items())
    return {k: digits.round_down(storable_digits(expected[k], scale)) for k, scale in scale_of}


def storable_digits(expected: Any, scale: Any) -> float:
    """The digits that are left when the output itself is rounded to float64."""
    kept = (
        digits.signed_digits(max(ROUNDOFF * abs(entry.expected), math.ulp(0)), entry.scale)
        for entry in digits.entries(expected, expected, scale)
        if entry.expected
    )
    return min([FLOAT64_DIGITS, *kept])


def neighbours(request: Request, ulps: int = 1) -> Iterator[Request]:
    """The request with its sample changed in each pattern, then with each other input changed."""
    if values := sorted(set(request.sample.values)):
        for pattern in _PATTERNS:
            yield request.but(sample=_moved(request.sample, values, pattern, ulps))
    for field in ("q1", "q2", "p", "level", "above"):
        if value := getattr(request, field, None):
            is_least_level = (field, value) == ("level", 0.5)  # that one side can have
            yield request.but(**{field: _step(value, ulps, up=is_least_level)})
    for field in ("parameters", "fixed"):
        given = getattr(request, field, {})
        for name in filter(given.get, given):
            yield request.but(**{field: given | {name: _step(given[name], ulps, up=False)}})


def _moved(
    sample: Sample, values: list[float], pattern: Callable[[int, int], bool], ulps: int
) -> Sample:
    # Ties and order are kept, since they define the censoring scheme.
    moved, previous = {}, -math.inf
    for i, value in enumerate(values):
        candidate = _step(value, ulps, up=pattern(i, len(values)))
        moved[value] = previous = candidate if candidate > previous else _step(value, ulps, up=True)
    return sample.mapped(moved.__getitem__)


def _step(value: float, ulps: int, up: bool) -> float:
    nearest = math.nextafter(value, math.inf if up else -math.inf)
    return value and (nearest if ulps == 1 else value + ulps * (nearest - value))  # zero is exact
