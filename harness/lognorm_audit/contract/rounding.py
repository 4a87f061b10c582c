"""Answers that were rounded for printing: which numbers could have been printed as they are."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import msgspec

from lognorm_audit.contract.numbers import mp

_SHOWN = 15  # digits of a float64 that are sure to be those that were printed
_LOOKS_ROUNDED = 10  # significant digits, at most


class Rounding(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """How answers were printed. If both are given, the coarser applies to each number."""

    digits: int | None = None  # significant
    decimals: int | None = None

    def __bool__(self) -> bool:
        return self.digits is not None or self.decimals is not None

    def __str__(self) -> str:
        parts = []
        if self.digits is not None:
            parts.append(f"{self.digits} significant digits")
        if self.decimals is not None:
            parts.append(f"{self.decimals} decimals")
        return " and ".join(parts) or "full precision"

    def options(self) -> str:
        """The options of `check` that say this."""
        given = msgspec.to_builtins(self)
        return " ".join(f"--printed-{name} {count}" for name, count in given.items())

    def step(self, printed: Any, towards_zero: bool = False) -> Any:
        """The distance from a printed number to the next one that could be printed."""
        if not self:
            return mp.zero
        written = _written(printed)
        places = []
        if self.decimals is not None:
            places.append(-self.decimals)
        if self.digits is not None and written:
            # Below 1.000 comes 0.9999.
            is_finer = towards_zero and written.as_tuple().digits == (1,)
            places.append(written.adjusted() - self.digits + 1 - is_finer)
        if not places:
            return mp.zero
        place = max(places)
        if written:  # a number written more finely than was declared is held to what it shows
            place = min(place, int(written.as_tuple().exponent))
        return mp.mpf(10) ** place

    def error(self, printed: Any, expected: Any) -> Any:
        """How far `expected` is from the nearest number that rounds to `printed`."""
        towards_zero = (expected - printed) * printed < 0
        return max(abs(expected - printed) - self.step(printed, towards_zero) / 2, 0)


FULL_PRECISION = Rounding()


def apparent_rounding(numbers: Iterable[Any]) -> Rounding:
    """The rounding that the numbers seem to have had, if any."""
    written = [_written(number).as_tuple() for number in numbers if number]
    digits = [len(number.digits) for number in written]
    decimals = [max(-int(number.exponent), 0) for number in written]
    if not written:
        return FULL_PRECISION
    # Most numbers use all the places that they were given; the rest ended in zeros.
    if decimals.count(max(decimals)) > digits.count(max(digits)) and max(decimals) < _LOOKS_ROUNDED:
        return Rounding(decimals=max(decimals))
    return Rounding(digits=max(digits)) if max(digits) <= _LOOKS_ROUNDED else FULL_PRECISION


def _written(number: Any) -> Decimal:
    """The number in decimal, without trailing zeros."""
    sign, figures, exponent = Decimal(mp.nstr(number, _SHOWN)).as_tuple()
    kept = "".join(map(str, figures)).rstrip("0")
    if not kept:
        return Decimal(0)
    return Decimal((sign, tuple(map(int, kept)), int(exponent) + len(figures) - len(kept)))
