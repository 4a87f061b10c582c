"""Numbers as the protocol writes them, read without losing a digit."""

import re
from typing import Any

import mpmath

MOST_DIGITS = 30.0  # all that a golden answer has

# A context of our own, so that the caller's mpmath precision is neither used nor changed.
mp = mpmath.mp.clone()
mp.dps = 60

_DECIMAL = re.compile(r"[+-]?(\d{1,999}(\.\d{0,999})?|\.\d{1,999})([eE][+-]?\d{1,15})?", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?(nan|na|inf|infinity)", re.IGNORECASE)


class NotFiniteError(ValueError):
    """NaN, an infinity or null stands where a number belongs."""


def to_number(value: Any) -> Any:
    """A float, integer, decimal string or mpf as an mpf; ValueError for anything else."""
    if value is None or (isinstance(value, str) and _NOT_FINITE.fullmatch(value.strip())):
        raise NotFiniteError(f"{'null' if value is None else value} is not a finite number")
    if isinstance(value, str) and _DECIMAL.fullmatch(value.strip()):
        return mp.mpf(value.strip())
    if isinstance(value, bool) or not (isinstance(value, int | float) or hasattr(value, "_mpf_")):
        raise ValueError(f"{value!r:.40} is not a number")
    if not mp.isfinite(number := mp.mpf(value)):
        raise NotFiniteError(f"{value} is not a finite number")
    return number


def is_numeric(value: Any) -> bool:
    """Whether an expected output is graded in digits, rather than by equality."""
    if isinstance(value, str):
        return bool(_DECIMAL.fullmatch(value))
    return value is not None and not isinstance(value, bool)
