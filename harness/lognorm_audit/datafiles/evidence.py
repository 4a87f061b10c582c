"""Statistical tests on the values of the rows that share a code. Headers are not used."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, fdtrc

from lognorm_audit.datafiles.cells import EXACT, LEFT, RIGHT
from lognorm_audit.datafiles.column import Floats, Ints, Mask

_MOST_ROWS = 20_000  # a random draw of these stands for a larger file


class Pile(NamedTuple):
    """Rows that repeat a few numbers, as limits do."""

    chance: float  # of as many ties among measured values; nominal, so only a ranking
    side: int  # the end at which they lie, or EXACT for neither

    @property
    def is_sure(self) -> bool:
        return self.chance < (1e-2 if self.side else 1e-6)


class Profile:
    """The values of a file. Its methods take arrays with one entry for each of `rows`."""

    def __init__(self, values: Floats, groups: Iterable[Ints] = ()):
        self.rows = np.flatnonzero(~np.isnan(values))
        if len(self.rows) > _MOST_ROWS:
            self.rows = np.sort(np.random.default_rng(0).choice(self.rows, _MOST_ROWS, False))
        self.numbered = numbered = np.zeros(len(values), np.int64)  # each row's group
        for number, members in enumerate(groups):
            numbered[members] = number
        self.values, self.groups = values[self.rows], numbered[self.rows]
        self.scale = np.abs(self.values).max(initial=0) or 1  # so that squares stay in range
        self.is_positive = bool((self.values > 0).all())
        logs = np.log(self.values) if self.is_positive else self.values / self.scale
        self.logs = logs - _means(logs, self.groups)[self.groups]
        self.steps = _rounding_steps(self.values)

    def pile(self, chosen: Mask, others: Mask, tries: int = 1) -> Pile | None:
        """None if the chosen rows tie no more often than measured values would."""
        numbers, size = np.unique(self.values[chosen]), int(chosen.sum())
        if len(numbers) > min(size - 1, max(3, size / 2)) or others.sum() < 2:
            return None
        step = self.steps[chosen].min()
        if len(numbers) > max(1, 0.7 * (np.ptp(numbers) / step + 1)):
            return None  # a run of neighbouring rounded values
        # Two rows tie as often as two of the others do, or as rounding makes two normal values.
        ties = np.unique(self.values[others], return_counts=True)[1]
        spread = self.logs[others].std() * (numbers[0] if self.is_positive else self.scale)
        tie = max(ties @ (ties - 1) / ties.sum() ** 2, step / (2 * np.sqrt(np.pi) * spread))
        chance = tries * bdtrc(size - len(numbers) - 1, size - 1, min(1, tie * len(numbers)))
        own, rest = self.logs[chosen], self.logs[others]
        below, above = (rest < own.min()).sum(), (rest > own.max()).sum()
        # Detection limits vary, so some values lie below them; a test ends for all at once.
        side = LEFT if 3 * below < above else RIGHT if above == 0 == np.ptp(own) else EXACT
        return Pile(float(chance), side) if chance < 0.02 else None

    def extreme(self, chosen: Mask, others: Mask) -> int:
        """The end at which the chosen rows lie beyond all the others, or EXACT for neither."""
        own, rest = self.logs[chosen], self.logs[others]
        return LEFT if own.max() < rest.min() else RIGHT if own.min() > rest.max() else EXACT

    def are_round(self, chosen: Mask, others: Mask) -> bool:
        """Whether the chosen rows all lack their last digit, as few of the others do."""
        is_round = np.round(self.values / self.steps) % 10 == 0
        share = (is_round[others].sum() + 0.5) / (others.sum() + 0.5)
        kinds = len(np.unique(self.values[chosen]))
        return bool(is_round[chosen].all() and kinds > 1 and share**kinds < 0.02)

    def differ(self, codes: Ints, used: Mask, level: float) -> bool:
        """Whether the codes' means differ by an F test, and by a standard deviation or more."""
        codes, logs = np.unique(codes[used], return_inverse=True)[1], self.logs[used]
        kinds, size = codes.max(initial=0) + 1, len(codes)
        if not 1 < kinds <= size / 2:
            return False
        means = _means(logs, codes)
        between = ((means[codes] - logs.mean()) ** 2).sum() / (kinds - 1)
        within = ((logs - means[codes]) ** 2).sum() / (size - kinds) + 1e-24
        chance = fdtrc(kinds - 1, size - kinds, between / within)
        return bool(chance < level and np.ptp(means) ** 2 > within)

    def above_limits(self, is_nondetect: Mask) -> Mask:
        """The rows that every detection limit of their group would have let be detected."""
        highest = np.full(self.groups.max(initial=0) + 1, -np.inf)
        np.maximum.at(highest, self.groups[is_nondetect], self.values[is_nondetect])
        return np.asarray(self.values >= highest[self.groups])

    def piled_end(self, exact: Mask) -> Mask:
        """The rows on the least or the greatest number, if far more share it than any other."""
        numbers, firsts, ties = np.unique(self.values[exact], return_index=True, return_counts=True)
        for end in (0, -1) if len(numbers) > 5 else ():
            is_coarse = 0 < abs(numbers[end]) < 10 * self.steps[exact][firsts[end]]
            if not is_coarse and ties[end] >= 2 + 2 * ties[1:-1].max():
                return np.asarray(exact & (self.values == numbers[end]))
        return np.zeros_like(exact)


def _means(values: Floats, codes: Ints) -> Floats:
    return np.bincount(codes, values) / np.maximum(np.bincount(codes), 1)


def _rounding_steps(values: Floats) -> Floats:
    """The unit of each value's last place, given the most digits and decimals that any has."""
    exponents = np.floor(np.log10(np.abs(values) + 1e-300))
    shifted = np.outer(values / 10**exponents, 10 ** np.arange(8))
    decimals = (np.abs(shifted - shifted.round()) > 1e-6).sum(axis=1)
    finest = (exponents - decimals)[values != 0].min(initial=308)
    return np.asarray(10 ** np.maximum(exponents - decimals.max(initial=0), finest))
