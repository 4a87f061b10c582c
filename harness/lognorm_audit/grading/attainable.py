"""Attainable digits: how many survive one-ulp changes of the inputs, by the reference."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Tier
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading import digits

ROUNDOFF = 2.0**-53
FLOAT64_DIGITS = -math.log10(ROUNDOFF)
_PARAMETERS = ("mu", "sigma", "threshold", "shape", "location", "scale")
_SCALARS = (*_PARAMETERS, "q1", "q2", "p", "level", "above")

# Whether the i-th smallest of k distinct values moves up. Changing each value alone would cost
# a fit per value; these come close to the worst case for location, spread, skew and width.
_PATTERNS: tuple[Callable[[int, int], bool], ...] = (
    lambda i, k: 2 * i >= k,
    lambda i, k: not k <= 6 * i + 3 <= 5 * k,
    lambda i, k: i % 2 == 1,
)


def reference_case(request: Message, name: str = "", tier: Tier = "ordinary") -> Case:
    """The case for a request, ready to grade. ArithmeticError if the reference fails."""
    expected = serving.answer(lognorm_reference, request)
    if expected["status"] == "error":
        raise ArithmeticError(expected["message"])
    if request["op"] == "limits":  # a one-sided request says nothing about the other side
        for side in {"lower", "upper"}.difference(protocol.required_outputs(request)):
            expected.pop(side, None)
    attainable = attainable_digits(request, expected) if expected["status"] == "ok" else {}
    return Case(id=name, tier=tier, request=request, expected=expected, attainable=attainable)


def attainable_digits(
    request: Message, expected: Message, answer: Callable[..., Message] = serving.answer
) -> dict[str, float]:
    """For each numeric output of the reference's `ok` reply, the digits that float64 allows."""
    scales = digits.scales(request, expected)
    worst = {name: storable_digits(expected[name], scale) for name, scale in scales.items()}
    for neighbour in neighbours(request):
        reply = answer(lognorm_reference, neighbour, digits=25)
        for name, scale in scales.items():
            if not is_numeric(reply.get(name)):
                raise ArithmeticError(f"a one-ulp change of the inputs removes {name}: {reply}")
            moved = digits.worst_digits(reply[name], expected[name], scale)
            worst[name] = min(worst[name], moved)
    return {name: digits.round_down(value) for name, value in sorted(worst.items())}


def storable_digits(expected: Any, scale: Any) -> float:
    """The digits that are left when the output itself is rounded to float64."""
    kept = (
        digits.signed_digits(max(ROUNDOFF * abs(entry.expected), math.ulp(0)), entry.scale)
        for entry in digits.entries(expected, expected, scale)
        if entry.expected
    )
    return min([FLOAT64_DIGITS, *kept])


def neighbours(request: Message) -> Iterator[Message]:
    """The request with its sample changed in each pattern, then with each other input changed."""
    if "sample" in request:
        values: set[float] = set()
        protocol.map_values(request["sample"], lambda value: values.add(float(value)))
        for pattern in _PATTERNS:
            yield request | {"sample": _moved(request["sample"], sorted(values), pattern)}
    for name in _SCALARS:
        if request.get(name):
            is_least_level = (name, request[name]) == ("level", 0.5)  # that one side can have
            yield request | {name: _step(float(request[name]), up=is_least_level)}
    for name, value in (request.get("fixed") or {}).items():
        if value:
            yield request | {"fixed": request["fixed"] | {name: _step(float(value), up=False)}}


def _moved(sample: Message, values: list[float], pattern: Callable[[int, int], bool]) -> Message:
    # Ties and order are kept, since they define the censoring scheme.
    moved, previous = {}, -math.inf
    for i, value in enumerate(values):
        candidate = _step(value, up=pattern(i, len(values)))
        moved[value] = previous = candidate if candidate > previous else _step(value, up=True)
    return protocol.map_values(sample, lambda value: moved[float(value)])


def _step(value: float, up: bool) -> float:
    return value and math.nextafter(value, math.inf if up else -math.inf)  # zero is exact
