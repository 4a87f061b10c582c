"""A sample as order statistics: which ranks were seen, and at what values."""

from itertools import pairwise
from math import inf
from typing import NamedTuple

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.likelihood import Observations

MAX_VALUES = 100_000  # that a formula takes one by one


class Ranked(NamedTuple):
    n: int
    ranks: list[int]  # counted from 1
    values: list[float]
    first: float  # the left limit, or the least value if there is none
    last: float  # the right limit, or the greatest value

    @property
    def is_type_two(self) -> bool:
        return (self.first, self.last) == (self.values[0], self.values[-1])

    @property
    def is_right_censored_only(self) -> bool:
        return self.ranks[-1] == len(self.ranks)


def exact_values(sample: Observations) -> list[float]:
    """In order, each as often as it occurs."""
    exact = sorted(lower for lower, upper in sample if lower == upper)
    if not 2 <= sum(sample[x, x] for x in exact) <= MAX_VALUES:
        raise NotProvedError(f"the method is covered for 2 to {MAX_VALUES:,} exact values")
    return [x for x in exact for _ in range(sample[x, x])]


def ranked(sample: Observations) -> Ranked:
    """Censoring may be at one limit beyond each end, and between neighbouring exact values."""
    values = exact_values(sample)
    first = min(upper for _, upper in sample)
    last = max(lower for lower, _ in sample)
    allowed = {(-inf, first), (last, inf), *pairwise(values), *((x, x) for x in values)}
    if not allowed.issuperset(sample):
        raise NotProvedError("the censoring leaves the ranks of the exact values unknown")

    seen = 0
    ranks: list[int] = []
    for (lower, upper), count in sorted(sample.items()):
        if lower == upper:
            ranks += range(seen + 1, seen + count + 1)
        seen += count
    return Ranked(seen, ranks, values, first, last)
