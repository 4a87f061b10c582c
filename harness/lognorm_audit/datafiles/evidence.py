"""What the numbers themselves say about the rows that share a code. No word counts here.

Each test gives the chance of seeing as much if the code had nothing to do with the values.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, fdtrc, ndtr, ndtri

from lognorm_audit.datafiles.cells import EXACT, LEFT, RIGHT
from lognorm_audit.datafiles.column import Floats, Ints, Mask

SURE, LIKELY = 1e-4, 1e-3  # the chances below which evidence stops the reading, and warns
_MOST_ROWS = 20_000  # a random draw of these stands for a larger file


class Pile(NamedTuple):
    chance: float
    side: int  # the end at which it lies, or EXACT for neither


class Profile:
    """The values of a file. Its methods take arrays with one entry for each of `rows`."""

    def __init__(self, values: Floats, groups: Iterable[Ints] = ()):
        self.rows = np.flatnonzero(~np.isnan(values))
        if len(self.rows) > _MOST_ROWS:
            self.rows = np.sort(np.random.default_rng(0).choice(self.rows, _MOST_ROWS, False))
        numbered = np.zeros(len(values), np.int64)
        for number, members in enumerate(groups):
            numbered[members] = number
        self.values, self.groups = values[self.rows], numbered[self.rows]
        scaled = self.values / (np.abs(self.values).max(initial=0) or 1)  # squares stay in range
        logs = np.log(scaled) if (scaled > 0).all() else scaled
        self.logs = logs - _means(logs, self.groups, np.ones(len(logs)))[self.groups]
        _, place, ties = np.unique(self.logs, return_inverse=True, return_counts=True)
        self.ranks = (np.cumsum(ties) - ties / 2)[place] / len(logs)  # from 0 to 1
        self.digits, self.places = _precision(self.values)

    def lean(self, chosen: Mask, others: Mask) -> Pile:
        """Whether the chosen rows lie below or above the others, by a rank-sum test."""
        if not (chosen.any() and others.any()):
            return Pile(1, EXACT)
        own, rest = self.ranks[chosen], self.ranks[others]
        error = self.ranks[chosen | others].std() * np.sqrt(1 / len(own) + 1 / len(rest))
        chance = 2 * ndtr(-abs(own.mean() - rest.mean()) / (error + 1e-9))
        below, above = (rest < own.min()).sum(), (rest > own.max()).sum()
        # Detection limits vary, so some values lie below them; a test ends for all at once.
        return Pile(chance, LEFT if 3 * below < above else RIGHT if above == 0 < below else EXACT)

    def pile(self, chosen: Mask, others: Mask) -> Pile:
        """Whether the chosen rows sit on few numbers, or on round ones, as limits do."""
        if not (chosen.any() and others.any()):
            return Pile(1, EXACT)
        numbers, size = np.unique(self.values[chosen]), int(chosen.sum())
        rest, firsts, ties = np.unique(self.values[others], return_index=True, return_counts=True)
        digits, places = self.digits[others][firsts], self.places[others][firsts]
        # Two rows tie as often as two of the others do, or as often as rounding forces them to.
        span = np.ptp(numbers if len(numbers) > 1 else np.append(rest, numbers))
        cells = min(span * 10.0 ** places.max() + 1, 10.0 ** digits.max())
        tie = max(ties @ (ties - 1) / ties.sum() ** 2, 2 / cells, 0.1 / ties.sum() ** 2)
        chance = bdtrc(size - len(numbers) - 1, size - 1, min(1, tie * len(numbers)))
        # Small numbers have few digits and large ones few places, so round means both.
        as_round = (digits <= self.digits[chosen].max()) | (places <= self.places[chosen].max())
        lean = self.lean(chosen, others)
        if len(numbers) <= max(3, size / 2):  # or it is only a group of low or high values
            chance *= ((as_round.sum() + 0.5) / (len(rest) + 0.5)) ** min(3, len(numbers))
            chance *= np.clip(2 * lean.chance, 0.01, 1) if chance < 0.02 else 1
        return Pile(float(chance), EXACT if lean.side == RIGHT and len(numbers) > 1 else lean.side)

    def is_mixture(self, codes: Ints, weights: Floats) -> bool:
        """Whether the codes' means differ beyond chance, and by a standard deviation or more.

        Normal scores are safe from outliers; logarithms can also tell a few rows that lie far off.
        """
        codes = np.unique(codes[weights > 0], return_inverse=True)[1]
        used, kinds, size = weights > 0, codes.max(initial=0) + 1, weights.sum()
        if not 1 < kinds <= size / 2:
            return False
        likely = 4 * LIKELY if kinds == 2 else LIKELY  # two are the usual mixture
        for scores, level in ((ndtri(self.ranks[used]), likely), (self.logs[used], SURE)):
            means = _means(scores, codes, weights[used])
            centre = np.average(scores, weights=weights[used])
            between = weights[used] @ (means[codes] - centre) ** 2 / (kinds - 1)
            within = weights[used] @ (scores - means[codes]) ** 2 / (size - kinds) + 1e-24
            chance = fdtrc(kinds - 1, size - kinds, between / within)
            if chance < level and np.ptp(means) ** 2 > within:
                return True
        return False

    def piled_end(self, exact: Mask) -> Mask:
        """The rows on the least or the greatest number, if far more share it than any other."""
        numbers, ties = np.unique(self.values[exact], return_counts=True)
        for end in (0, -1) if len(numbers) > 5 else ():
            is_fine = (
                not 0 < abs(numbers[end]) < 10 / 10 ** self.places.max()
            )  # or rounding would pile them
            if is_fine and ties[end] >= 2 + 2 * ties[1:-1].max():
                return np.asarray(exact & (self.values == numbers[end]))
        return np.zeros_like(exact)


def _means(values: Floats, codes: Ints, weights: Floats) -> Floats:
    return np.bincount(codes, weights * values) / np.maximum(np.bincount(codes, weights), 1)


def _precision(values: Floats) -> tuple[Floats, Floats]:
    """Each number's significant digits and decimal places: 2 and -1 for 280."""
    exponents = np.floor(np.log10(np.abs(values) + 1e-300))
    shifted = np.outer(values / 10**exponents, 10 ** np.arange(8))
    digits = 1 + (np.abs(shifted - shifted.round()) > 1e-6).sum(axis=1)
    return digits, np.where(values == 0, 0, digits - 1 - exponents)
