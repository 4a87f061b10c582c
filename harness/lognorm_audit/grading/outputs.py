"""Compares one output of an `ok` reply with the reference's."""

import math
from typing import Any, NamedTuple

from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import MOST_DIGITS, NotFiniteError, mp, to_number
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.grading import digits
from lognorm_audit.grading.digits import Entry
from lognorm_audit.grading.scales import MATERIAL

_INFINITE = {"lower": ("-inf", "-infinity"), "upper": ("inf", "infinity", "+inf", "+infinity")}
_WRONG = 2  # with fewer correct digits a value is wrong, and not just inaccurate
_FARTHEST = 1e300  # standard errors, so that the record can hold them


class Failure(NamedTuple):
    kind: str  # a key of FAILURES
    detail: str  # a sentence about this case
    standard_errors: float | None = None


class Comparison(NamedTuple):
    digits: float  # of the worst entry
    failure: Failure | None = None
    is_conclusive: bool = True  # whether a material error would have failed


class Output(NamedTuple):
    """A numeric output of a case, and what is asked of it."""

    name: str
    expected: Any
    scale: Any
    standard_error: Any  # None where the output estimates nothing
    tolerance: float  # in digits
    axes: tuple[str, ...]  # the parameters, which name the rows of a vector or matrix

    def compare(self, value: Any, rounding: Rounding) -> Comparison:
        if self._is_nearest_float_beyond_range(value):
            return Comparison(MOST_DIGITS)
        if self.name in _INFINITE and is_same(self.name, value, protocol.OPEN):
            detail = f"{self.name} is open, not {_short(to_number(self.expected))}"
            return Comparison(0.0, Failure("open-limit", detail))
        try:
            entries = list(digits.entries(value, self.expected, self.scale))
        except ValueError as error:
            kind = "not-finite" if isinstance(error, NotFiniteError) else "malformed"
            return Comparison(0.0, Failure(kind, f"{self.name}: {error}"))

        def digits_before_rounding(entry: Entry) -> float:
            return digits.signed_digits(rounding.error(entry.value, entry.expected), entry.scale)

        correct = digits.correct_digits(value, self.expected, self.scale)
        worst = min(entries, key=digits_before_rounding)
        if digits_before_rounding(worst) < self.tolerance:
            return Comparison(correct, self._failure(worst, digits_before_rounding(worst)))
        return Comparison(correct, None, all(self._is_sharp(e, rounding) for e in entries))

    def _is_nearest_float_beyond_range(self, value: Any) -> bool:
        """A limit that float64 cannot hold may be given as the infinity or 0 that it becomes."""
        if self.name not in _INFINITE:
            return False
        nearest = float(self.expected)
        if math.isinf(nearest):
            return str(value).lower() in _INFINITE["upper" if nearest > 0 else "lower"]
        return nearest == 0 != to_number(self.expected) and str(value) in ("0", "0.0")

    def _is_sharp(self, entry: Entry, rounding: Rounding) -> bool:
        if entry.scale == 0:  # the row of a fixed parameter, which must be 0
            return True
        unseen = entry.scale * 10**-self.tolerance + rounding.step(entry.value)
        return bool(unseen < MATERIAL * (self.standard_error or entry.scale))

    def _failure(self, entry: Entry, correct: float) -> Failure:
        label = self.name
        if entry.position:
            label += f"[{', '.join(self.axes[i] for i in entry.position)}]"
        shown = max(correct, 0) if self.tolerance > 0 else correct
        detail = (
            f"{label} has {digits.round_down(shown):g} of {self.tolerance:g} digits "
            f"({_short(entry.value)}, not {_short(entry.expected)})"
        )
        distance = None
        if self.standard_error:
            error = abs(entry.value - entry.expected)
            distance = float(min(error / self.standard_error, _FARTHEST))
            detail += f", off by {distance:.2g} standard errors"
        return Failure("wrong-value" if correct < _WRONG else "inaccurate", detail, distance)


def is_same(name: str, value: Any, expected: Any) -> bool:
    """For an output that has no digits: a flag, an open limit or an impossible sample."""
    if expected == protocol.OPEN:
        return str(value).lower() in (protocol.OPEN, *_INFINITE[name])
    if expected == "-Infinity":
        return str(value).lower() in _INFINITE["lower"]
    return bool(value == expected)


def _short(number: Any) -> str:
    return str(mp.nstr(number, 15))
