"""Which points of a plan's range are asked: both ends of each range first, then its interior."""

import itertools
import math
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from lognorm_audit.contract.plans import Range
from lognorm_audit.corpus.extent import NEAR
from lognorm_audit.corpus.ranges import to_figures
from lognorm_audit.support.errors import AuditError

_LEAST_EXACT = 2  # values that censoring leaves
_INSET = 1.02  # sigma is aimed this far inside its range, as rounding the values moves it
_LIGHT = 0.03  # the proportion censored that stands for a range which starts at 0
_WIDE = 20  # a range of n with a greater ratio gets more of its samples near the lower end
_SLACK = 1e-9  # so that 0.29 of 100 is 29


class Shape(NamedTuple):
    n: int
    censored: int
    limits: int
    sigma: float  # that is aimed at
    accepted: tuple[float, float]  # the sigmas that will do
    is_tied: bool = False  # whether a limit equals a value, as under Type II censoring


class Shapes:
    """Of samples with these kinds of censoring. A position runs from 0, the least, to 1."""

    def __init__(self, declared: Range, kinds: tuple[str, ...], chance: Random) -> None:
        self._range, self._kinds, self._chance = declared, kinds, chance
        self._least_limits = max(declared.limits[0], len(kinds))

    def ends(self) -> list[Shape]:
        """Between them, they have both ends of every range."""
        least_n, most_n = self._range.n
        low, high = self._range.sigma
        shapes = [
            self._at(least_n, 0.4, 0, 0)._replace(accepted=(low, min(low * NEAR, high))),
            self._at(most_n, 1, 1, 1)._replace(accepted=(max(high / NEAR, low), high)),
        ]
        if not self._kinds:
            return shapes
        least, most = self._range.censored
        light = self._at(math.ceil(self._least_limits / (least or _LIGHT)), 0, 0, 0.5)
        whole = [shapes[0]._replace(censored=shapes[0].n)] if most == 1 else []
        return [*shapes, light._replace(is_tied=True), *whole]

    def others(self) -> Iterator[Shape]:
        """Endless. Each size falls in the widest part of the range that has none yet."""
        if self._kinds:  # heavy censoring, in the smallest sample that leaves three values
            yield self._at(math.ceil(3 / max(1 - self._range.censored[1], _SLACK)), 1, 0, 0.7)
        for parts in (2**level for level in itertools.count(1)):
            for part in range(parts - 1, 0, -2):
                yield self.inside((part + self._chance.random() - 0.5) / parts)

    def corners(self) -> list[Shape]:
        """Every combination of the ends of n, censoring and sigma."""
        censoring = (0, 1) if self._kinds else (0,)
        return [
            self._at(self._range.n[size], censored, (size + censored + sigma) % 2, sigma)
            for size, censored, sigma in itertools.product((0, 1), censoring, (0, 1))
        ]

    def inside(self, size: float) -> Shape:
        least, most = self._range.n
        n = _between(least, most, size**1.5 if most > _WIDE * least else size)
        censored, limits, sigma, tie = (self._chance.random() for _ in range(4))
        return self._at(round(n), 0.8 * censored, limits**2, sigma)._replace(is_tied=tie < 0.4)

    def _at(self, n: int, censored: float, limits: float, sigma: float) -> Shape:
        low, high = self._range.sigma
        inset = min(_INSET, math.sqrt(high / low))
        aim = to_figures(_between(low * inset, high / inset, sigma), 3)
        n = self._nearest_size(n)
        if not self._kinds:
            return Shape(n, 0, 0, aim, (low, high))
        counts = self._counts(n)
        wanted = round(_between(self._least_limits, self._range.limits[1], limits))
        count = min(max(counts[round(censored * (len(counts) - 1))], wanted), counts[-1])
        return Shape(n, count, min(wanted, count), aim, (low, high))

    def _counts(self, n: int) -> range:
        """How many of n observations may be censored."""
        least, most = self._range.censored
        start = max(math.ceil(least * n - _SLACK), self._least_limits)
        return range(start, min(math.floor(most * n + _SLACK), n - _LEAST_EXACT) + 1)

    def _nearest_size(self, n: int) -> int:
        least, most = self._range.n
        n = min(max(n, least), most)
        for size in itertools.chain(range(n, most + 1), range(n - 1, least - 1, -1)):
            if not self._kinds or (
                self._counts(size) and self._least_limits <= self._range.limits[1]
            ):
                return size
        raise NoRoomError(
            f"`n`, `censored` and `limits` in the plan's `range` leave no sample with "
            f"{' and '.join(self._kinds)} censoring and {_LEAST_EXACT} exact values"
        )


class NoRoomError(AuditError):
    """The range holds no sample with these kinds of censoring."""


def _between(least: float, most: float, position: float) -> float:
    return least * math.pow(most / least, position)
