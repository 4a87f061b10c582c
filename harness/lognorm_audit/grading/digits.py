"""Correct digits: -log10(error / scale), and the tolerance."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from lognorm_audit.contract.numbers import MOST_DIGITS, mp, to_number

MARGIN = 2.0  # digits allowed for rounding, beyond what the inputs' conditioning costs


class Entry(NamedTuple):
    """A number of a reply, beside the right one and its scale."""

    position: tuple[int, ...]  # in its vector or matrix
    value: Any
    expected: Any
    scale: Any


def entries(
    value: Any, expected: Any, scale: Any, position: tuple[int, ...] = ()
) -> Iterator[Entry]:
    """Each number of an output. ValueError if `value` is not of the expected shape."""
    if not isinstance(expected, list):
        yield Entry(position, to_number(value), to_number(expected), scale)
        return
    if not isinstance(value, list) or len(value) != len(expected):
        raise ValueError(f"{value!r:.40} is not an array of length {len(expected)}")
    for i in range(len(expected)):
        yield from entries(value[i], expected[i], scale[i], (*position, i))


def signed_digits(error: Any, scale: Any) -> float:
    """-log10(error / scale), from -30 to 30. It is negative for an error above the scale."""
    if error == 0:
        return MOST_DIGITS
    if scale == 0:
        return -MOST_DIGITS
    return max(-MOST_DIGITS, min(MOST_DIGITS, float(-mp.log10(error / scale))))


def worst_digits(value: Any, expected: Any, scale: Any) -> float:
    """The signed digits of a number, or of the worst entry of a vector or matrix."""
    return min(
        signed_digits(abs(entry.value - entry.expected), entry.scale)
        for entry in entries(value, expected, scale)
    )


def correct_digits(value: Any, expected: Any, scale: Any) -> float:
    """The digits that are reported, from 0 to 30."""
    return max(0.0, worst_digits(value, expected, scale))


def tolerance(asked: float, attainable: float) -> float:
    """The signed digits that an output needs: the tolerance rule."""
    return min(asked, round(attainable - MARGIN, 1))


def required_digits(asked: float, attainable: float) -> float:
    """The tolerance as it is reported, from 0."""
    return max(0.0, tolerance(asked, attainable))


def round_down(digits: float) -> float:
    """To one decimal, never claiming more than was measured."""
    return math.floor(digits * 10) / 10
