"""How simulated values are censored and recorded. Each row of an array is one sample."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_fit import Sample


class Censored(NamedTuple):
    """Samples as rows of values and limits. A side is -1 or 1 at a limit, and 0 otherwise.

    If there are `edges`, it is known only which two of them each value lies between.
    """

    values: Array
    sides: NDArray[np.int64]
    edges: tuple[float, ...] = ()

    def rows(self, chosen: slice) -> "Censored":
        return Censored(self.values[chosen], self.sides[chosen], self.edges)

    def each(self) -> Iterator[Sample]:
        if self.edges:
            return map(self._grouped, self.counts())
        return (
            Sample(row[sides == 0], row[sides < 0], row[sides > 0])
            for row, sides in zip(self.values, self.sides, strict=True)
        )

    def counts(self) -> NDArray[np.int64]:
        """Below the first edge, between each two, and above the last."""
        cells = np.searchsorted(self.edges, self.values)
        return np.array([np.bincount(row, minlength=len(self.edges) + 1) for row in cells])

    def _grouped(self, counts: NDArray[np.int64]) -> Sample:
        first, *inner, last = counts.tolist()
        cells = zip(self.edges, self.edges[1:], inner, strict=False)
        return Sample(
            left=[(self.edges[0], first)] if first else (),
            right=[(self.edges[-1], last)] if last else (),
            interval=[cell for cell in cells if cell[2]],
        )


def progressive_limits(rows: Array, withdrawn: Sequence[int], survivors: int) -> Array:
    """Each unit's right limit, when `withdrawn[i]` units leave the test at failure i.

    The test ends at the failure that leaves `survivors`. The units are exchangeable, so to withdraw
    the first ones of a row is to withdraw at random.
    """
    limits, running = np.full(rows.shape, np.inf), np.ones(rows.shape, bool)
    for count in withdrawn:
        failure = np.where(running, rows, np.inf).min(axis=1, keepdims=True)
        running &= rows > failure
        leaving = running & (np.cumsum(running, axis=1) <= count)
        limits = np.where(leaving, failure, limits)
        running &= ~leaving
    if not survivors:
        return limits
    last_failure = np.sort(np.where(limits == np.inf, rows, -np.inf))[:, [-1 - survivors]]
    return np.asarray(np.minimum(limits, last_failure))


def rounded(values: Array, digits: int) -> Array:
    """To this many significant digits."""
    exponent = np.floor(np.log10(abs(values), out=np.zeros(values.shape), where=values != 0))
    places = digits - 1 - exponent
    # Only a positive power of ten is exact, and a value must tie with a limit that it rounds to.
    up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)
    return np.asarray(np.round(values * up / down) * down / up)
