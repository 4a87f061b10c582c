"""Inputs are kept exactly, and rounded afresh at each working precision."""

from collections.abc import Iterable, Mapping
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from math import isfinite
from numbers import Real as RealNumber
from typing import Any, TypeAlias

import mpmath

from lognorm_reference.numerics.context import IN_USE, mp, mpf

Exact: TypeAlias = float | Fraction
Real: TypeAlias = Any  # an mpf: mpmath ships no type information
Matrix: TypeAlias = list[list[Real]]

LARGEST_EXPONENT = 5000  # decimal; keeps "1e999999999" from being expanded


def exact(value: Any, what: str) -> Exact:
    """A number's nearest float64, or the exact value of a decimal string, Fraction or mpf."""
    try:
        if isinstance(value, str | Decimal):
            decimal = Decimal(value)
            if decimal.is_finite() and abs(decimal.adjusted()) <= LARGEST_EXPONENT:
                return Fraction(decimal)
        elif isinstance(value, Fraction):
            return value
        elif isinstance(value, mpmath.mpf | mpf):
            if value == 0 or (mp.isfinite(value) and abs(mp.mag(value)) <= 3 * LARGEST_EXPONENT):
                size = abs(int(value.man)) * Fraction(2) ** int(value.exp)
                return -size if value < 0 else size
        elif isinstance(value, RealNumber) and not _is_time_or_truth(value) and isfinite(value):
            return float(value) + 0.0  # -0.0 is 0.0
    except (InvalidOperation, OverflowError):
        pass
    raise ValueError(f"{what} must be a finite number, not {value!r}")


def _is_time_or_truth(value: Any) -> bool:
    """Python's booleans and NumPy's durations pass for integers."""
    return isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", "") == "m"


def listed(values: Any, what: str) -> list[Any]:
    """The entries of a sequence, or the rows of an array or a data frame: never its labels."""
    if hasattr(values, "__array__"):
        is_masked = hasattr(values, "filled")  # `__array__` would drop the mask
        array = values if is_masked else values.__array__()
        if array.size and array.dtype.kind not in "fiuOU":
            raise ValueError(f"{what} must be numbers, not of the type {array.dtype}")
        values = array.tolist()
    if isinstance(values, str | bytes | bytearray | Mapping) or not isinstance(values, Iterable):
        raise ValueError(f"{what} must be a sequence, not {values!r}")
    return list(values)


def is_row(entry: Any) -> bool:
    """Whether an entry holds several numbers. A set or a labelled row has no order to go by."""
    return isinstance(entry, list | tuple) or (hasattr(entry, "flat") and entry.ndim > 0)


def flat(values: Any, what: str) -> list[Any]:
    """The numbers of a flat sequence, or of an array with one column."""
    entries = listed(values, what)
    shape = getattr(values, "shape", ())
    if shape[1:] == (1,):
        return [value for (value,) in entries]
    if shape[1:] or any(map(is_row, entries)):
        raise ValueError(f"{what} must be a flat sequence: counts and limits go in a Sample")
    return entries


def whole(value: Any, what: str, largest: int = 2**53) -> int:
    """A whole number from 1 to `largest`."""
    number = value if type(value) is int else exact(value, what)
    if not 1 <= number <= largest or number != int(number):
        raise ValueError(f"{what} must be a whole number from 1 to {largest}, not {value!r}")
    return int(number)


def choose(value: Any, what: str, choices: Iterable[str]) -> str:
    """One of the choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{what} must be one of {', '.join(choices)}, not {value!r}")
    return value


def real(value: Exact) -> Real:
    """The value at the working precision."""
    return mpf(value.numerator) / value.denominator if isinstance(value, Fraction) else mpf(value)


def difference(a: Exact, b: Exact) -> Fraction:
    """a - b without rounding."""
    return Fraction(a) - Fraction(b)


def show(value: Exact) -> str:
    """The value as a message names it."""
    if isinstance(value, float):
        return repr(value)
    with IN_USE, mp.workdps(30):
        return str(mp.nstr(real(value), 25))
