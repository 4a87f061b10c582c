"""The range of each input, and how a value is drawn from it.

Only `Random.random` is used, and every draw is rounded to a few figures, so a seed gives the same
values on every platform and in every Python.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import NamedTuple, Self, TypeVar

Item = TypeVar("Item")

# The shares of the draws. What is left is spread over the whole range.
_USUAL, _COMMON = 0.35, 0.45


def chosen(chance: Random, items: Sequence[Item]) -> Item:
    return items[int(chance.random() * len(items))]


def shuffled(chance: Random, items: Sequence[Item]) -> list[Item]:
    return sorted(items, key=lambda _: chance.random())


def to_figures(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")


class Scale(NamedTuple):
    """Draws are uniform in `forward` of the value."""

    forward: Callable[[float], float]
    back: Callable[[float], float]  # and rounded


def _proportion(logit: float) -> float:
    """With two figures in the smaller tail."""
    tail = to_figures(1 / (1 + math.exp(abs(logit))), 2)
    return round(1 - tail, 12) if logit > 0 else tail


LINEAR = Scale(float, lambda x: round(x, 2))
WHOLE = Scale(float, round)
LOGARITHMIC = Scale(math.log, lambda x: to_figures(math.exp(x), 3))
LOGIT = Scale(lambda p: math.log(p / (1 - p)), _proportion)
COUNT = Scale(math.log, lambda x: round(math.exp(x)))
SIZE = Scale(lambda n: -(n**-0.2), lambda x: round((-x) ** -5))  # thinner still at the top


@dataclass(frozen=True)
class Range:
    least: float
    most: float
    scale: Scale
    common: tuple[float, float]  # where most work lies
    usual: tuple[float, ...] = ()  # the round values that people choose
    ends: float = 0.06  # the share of draws that are `least` or `most`

    def draw(self, chance: Random) -> float:
        which, where = chance.random(), chance.random()
        if which >= 1 - self.ends:
            return self.most if where < 0.5 else self.least
        if which < _USUAL and self.usual:
            return self.usual[int(where * len(self.usual))]
        span = self.common if which < _USUAL + _COMMON else (self.least, self.most)
        start, end = map(self.scale.forward, span)
        return self.nearest(self.scale.back(start + where * (end - start)))

    def nearest(self, value: float) -> float:
        return min(max(value, self.least), self.most)

    def holds(self, value: float) -> bool:
        return self.least <= value <= self.most

    def between(self, least: float, most: float) -> Self:
        """With other ends, which get a fifth of the draws."""
        usual = tuple(value for value in self.usual if least <= value <= most)
        return replace(self, least=least, most=most, common=(least, most), usual=usual, ends=0.2)

    def within(self, least: float = -math.inf, most: float = math.inf) -> Self:
        """The part that lies between the two, or else the end that is nearest to them."""
        least, most = self.nearest(least), self.nearest(most)
        start, end = (min(max(value, least), most) for value in self.common)
        return replace(self.between(least, most), common=(start, end), ends=self.ends)


@dataclass(frozen=True)
class Ranges:
    """docs/evidence/corpus.md says what each input means."""

    n: Range = Range(
        2, 100_000, SIZE, (3, 150), (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 50, 100), 0.002
    )
    censored: Range = Range(0, 0.99, LINEAR, (0.05, 0.85), (0.1, 0.2, 0.25, 0.5, 0.75, 0.8, 0.9))
    limits: Range = Range(1, 200, COUNT, (1, 12), (1,))
    sigma: Range = Range(1e-5, 6, LOGARITHMIC, (0.05, 3), (0.1, 0.25, 0.5, 1, 1.5, 2))
    unit: Range = Range(-100, 100, WHOLE, (-9, 9), (0,), 0.02)  # a power of ten
    offset: Range = Range(1, 1e9, LOGARITHMIC, (1, 1e4), (10, 100, 1000))  # of either sign
    figures: Range = Range(1, 7, WHOLE, (2, 6), (2, 3, 4))
    outliers: Range = Range(0, 12, LINEAR, (2, 6))  # how many sigmas they are moved
    level: Range = Range(0.5, 0.999999, LOGIT, (0.6, 0.999), (0.7, 0.8, 0.9, 0.95, 0.975, 0.99))
    p: Range = Range(
        1e-6, 0.999999, LOGIT, (0.001, 0.999), (0.01, 0.05, 0.1, 0.5, 0.75, 0.9, 0.95, 0.99)
    )
    above: Range = Range(-6, 8, LINEAR, (-2, 4))  # sigmas above mu
    future: Range = Range(1, 1_000_000, COUNT, (1, 50), (1, 1, 2, 5, 10), 0.02)
    retest: Range = Range(1, 20, COUNT, (2, 5), (2, 3, 4))  # the m of k-of-m
    plotting_constant: Range = Range(0, 0.5, LINEAR, (0, 0.5))


EVERYTHING = Ranges()
# What a laboratory would record. `dataclasses.replace` and `Range.between` narrow it further.
ORDINARY = Ranges(
    unit=EVERYTHING.unit.between(-2, 3),
    offset=EVERYTHING.offset.between(1, 100),
    figures=EVERYTHING.figures.between(2, 4),
    outliers=EVERYTHING.outliers.between(0, 0),
)
