"""Samples: exact values, censoring limits and intervals, each with a count."""

import sys
from collections.abc import Callable, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lognorm_fit.numerics.arrays import Array, Real, anywhere, at_least, at_most, everywhere
from lognorm_fit.numerics.inputs import counted, flat, require_flat, whole_number

NOTHING: Array = np.empty(0)
NO_INTERVALS: Array = np.empty((0, 2))


@dataclass(eq=False)
class Observations:
    """One sample, or a batch of samples (one a column) that share their counts."""

    exact: Array
    exact_counts: Array
    left: Array = field(default_factory=NOTHING.view)
    left_counts: Array = field(default_factory=NOTHING.view)
    right: Array = field(default_factory=NOTHING.view)
    right_counts: Array = field(default_factory=NOTHING.view)
    interval: Array = field(default_factory=NO_INTERVALS.view)  # (start, end); a batch has none
    interval_counts: Array = field(default_factory=NOTHING.view)
    # Of the intervals: once the ends are rescaled, their difference may cancel.
    widths: Array = field(default_factory=NOTHING.view)

    @property
    def entries(self) -> int:
        """The number of values, limits and intervals, whatever their counts."""
        return len(self.exact) + len(self.left) + len(self.right) + len(self.interval)

    @property
    def n(self) -> int:
        counts = self.exact_counts, self.left_counts, self.right_counts, self.interval_counts
        return sum(int(part.sum()) for part in counts)

    @property
    def censored(self) -> bool:
        return bool(len(self.left) or len(self.right) or len(self.interval))

    def core(self) -> tuple[Real, Real]:
        """The least upper end (the "smallest observation") and the greatest lower end."""
        edge, top = np.inf, -np.inf
        for ends in (self.exact, self.left, self.interval[:, 1]):
            if len(ends):
                edge = at_most(edge, ends[0] if len(ends) == 1 else np.minimum.reduce(ends))
        for ends in (self.exact, self.right, self.interval[:, 0]):
            if len(ends):
                top = at_least(top, ends[0] if len(ends) == 1 else np.maximum.reduce(ends))
        return edge, top

    def points(self) -> Array:
        """Every value, limit and end of an interval."""
        parts = [self.exact, self.left, self.right, self.interval.ravel()]
        return np.concatenate([part for part in parts if len(part)])

    def mapped(self, change: Callable[[Array], Array]) -> "Observations":
        """With `change` applied to the exact values and the limits."""
        result = Observations(**vars(self))
        for name in ("exact", "left", "right"):
            if len(values := getattr(self, name)):
                setattr(result, name, change(values))
        return result

    def take(self, columns: Array) -> "Observations":
        return self.mapped(lambda values: values.take(columns, axis=1))

    def standardised(self, origin: Real, unit: Real) -> "Observations":
        result = self.mapped(lambda x: (x - origin) / unit)
        if len(self.interval):
            result.interval, result.widths = (self.interval - origin) / unit, self.widths / unit
        return result

    def mirrored(self) -> "Observations":
        result = self.mapped(np.negative)
        result.left, result.right = result.right, result.left
        result.left_counts, result.right_counts = self.right_counts, self.left_counts
        result.interval = -self.interval[:, ::-1]
        return result

    def require_positive(self) -> None:
        ends = self.exact, self.left, self.right, self.interval[:, 1]
        for values in ends:
            if len(values) and anywhere(bad := values <= 0):
                raise ValueError(f"lognormal values must be positive, and {values[bad][0]} is not")


class Sample(Observations):
    """Any mix of exact, left-, right- and interval-censored values.

    Parameters
    ----------
    exact : sequence
        Each entry is a value, or `(value, count)`.
    left, right : sequence
        Each entry is a limit, or `(limit, count)`. The true values are at or below a left limit,
        and above a right limit.
    interval : sequence
        Each entry is `(start, end)` or `(start, end, count)`. One of zero width is an exact value.

    Examples
    --------
    >>> Sample(exact=[4.0, (7.3, 2)], left=[(2, 3)], interval=[(5, 6)]).n
    7
    """

    def __init__(self, exact: Any = (), left: Any = (), right: Any = (), interval: Any = ()):
        self.exact, self.exact_counts = _read(exact, "exact value")
        self.left, self.left_counts = _merged(*_read(left, "left limit"))
        self.right, self.right_counts = _merged(*_read(right, "right limit"))
        self.interval, self.interval_counts, self.widths = NO_INTERVALS, NOTHING, NOTHING
        if not _absent(interval):
            self._add_intervals(*counted(interval, "interval", width=2))
        if not (len(self.exact) or self.censored):
            raise ValueError("the sample is empty")

    def _add_intervals(self, ends: Array, counts: Array) -> None:
        if anywhere(backwards := ends[:, 0] > ends[:, 1]):
            start, end = ends[backwards][0]
            raise ValueError(f"interval ({start}, {end}) is reversed")
        thin = ends[:, 0] == ends[:, 1]
        self.exact = np.concatenate([self.exact, ends[thin, 0]])
        self.exact_counts = np.concatenate([self.exact_counts, counts[thin]])
        # Complex numbers sort as pairs, far quicker than rows do.
        pairs, self.interval_counts = _merged(ends[~thin, 0] + 1j * ends[~thin, 1], counts[~thin])
        self.interval = np.column_stack([pairs.real, pairs.imag])
        with np.errstate(over="ignore"):
            self.widths = pairs.imag - pairs.real

    @classmethod
    def from_ranks(cls, values: Any, ranks: Any, n: int) -> "Sample":
        """The multiply Type II sample in which only some order statistics were seen.

        Parameters
        ----------
        values : array_like
        ranks : sequence of int
            The rank of each value, counted from 1.
        n : int
            The size of the whole sample.

        Returns
        -------
        Sample

        Examples
        --------
        >>> Sample.from_ranks([2, 5, 6], ranks=[3, 7, 8], n=10).interval.tolist()
        [[2.0, 5.0]]
        """
        n = whole_number(n, "n")
        if isinstance(values, Set) or isinstance(ranks, Set):
            raise ValueError("values and ranks must be in matching order, which a set lacks")
        values = flat(values, "value")
        ranks = np.array([whole_number(r, "rank") for r in flat(ranks, "rank")], dtype=np.int64)
        if values.shape != ranks.shape or not len(ranks):
            raise ValueError(f"got {values.size} values and {len(ranks)} ranks")
        order = np.argsort(ranks)
        values, ranks = values[order], ranks[order]
        gaps = np.diff(ranks) - 1
        if ranks[-1] > n:
            raise ValueError(f"rank {ranks[-1]} is above n = {n}")
        if anywhere(gaps < 0):
            raise ValueError(f"rank {ranks[gaps.argmin()]} is given twice")
        if anywhere(falls := values[1:] < values[:-1]):
            i = falls.argmax()
            raise ValueError(f"value {values[i + 1]} is below {values[i]}, which has a lower rank")
        return cls(
            values,
            left=[(values[0], ranks[0] - 1)] if ranks[0] > 1 else (),
            right=[(values[-1], n - ranks[-1])] if ranks[-1] < n else (),
            interval=np.column_stack([values[:-1], values[1:], gaps])[gaps > 0],
        )


def as_sample(data: Any) -> Sample:
    """A Sample from a Sample, a flat sequence of exact values or SciPy's CensoredData."""
    if isinstance(data, Sample):
        return data
    stats = sys.modules.get("scipy.stats")  # whoever has CensoredData has imported it
    if stats and isinstance(data, stats.CensoredData):
        # It has no public accessors.
        return Sample(data._uncensored, data._left, data._right, data._interval)
    if not hasattr(data, "__len__") and hasattr(data, "__iter__"):
        data = list(data)
    require_flat(data)
    return Sample(data)


def _absent(entries: Any) -> bool:
    """Whether this is the default, or an empty array: a quick test that spares reading them."""
    if type(entries) is np.ndarray:
        return entries.ndim > 0 and not len(entries)
    return type(entries) is tuple and not entries


def _read(entries: Any, what: str) -> tuple[Array, Array]:
    return (NOTHING, NOTHING) if _absent(entries) else counted(entries, what)


def _merged(limits: Array, counts: Array) -> tuple[Array, Array]:
    """Each distinct limit once: every one costs an error function at each step of a fit."""
    if len(limits) < 2:
        return limits, counts
    if not anywhere(limits != limits[0]):
        return limits[:1], np.add.reduce(counts, keepdims=True)
    order = limits.argsort()
    limits, counts = limits[order], counts[order]
    if everywhere(differs := limits[1:] != limits[:-1]):
        return limits, counts
    first = np.flatnonzero(np.concatenate([[True], differs]))
    return limits[first], np.add.reduceat(counts, first)
