"""What an answer must achieve. `check`, `hunt` and `verify` differ in these terms alone."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.grading import digits

_NEAR = 3.0  # correct digits from which a miss could be due to the data's rounding to float64


@dataclass(frozen=True)
class Terms:
    """An output passes if a number that rounds to it has min(digits, attainable - 2) digits."""

    digits: float
    printed: Rounding = FULL_PRECISION
    of_output: Mapping[str, Rounding] = field(default_factory=dict)  # where each has its own
    least: float = -math.inf  # digits that are needed however few are attainable

    def rounding(self, output: str) -> Rounding:
        return self.of_output.get(output, self.printed)

    def tolerance(self, attainable: float) -> float:
        return max(digits.tolerance(self.digits, attainable), self.least)


def last_written_digit(claims: Mapping[str, Decimal]) -> Terms:
    """Half a unit of the last written digit, as far as float64 data determine the answer."""
    places = {name: Rounding(decimals=-int(claims[name].as_tuple().exponent)) for name in claims}
    return Terms(MOST_DIGITS, of_output=places, least=_NEAR)


def written_to(asked: float, claims: Mapping[str, Decimal]) -> Terms:
    """`asked` digits, of numbers that were printed with that many, or with the more they show."""
    shown = {name: len(claim.as_tuple().digits) for name, claim in claims.items()}
    printed = {name: Rounding(max(count, math.ceil(asked))) for name, count in shown.items()}
    return Terms(asked, of_output=printed)
