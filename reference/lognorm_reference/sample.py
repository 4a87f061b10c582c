"""One type for complete, Type I, Type II, multiply censored and grouped samples."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from fractions import Fraction
from itertools import pairwise
from math import ceil, log10
from typing import Any, TypeAlias

from lognorm_reference.numerics.inputs import Exact, difference, flat, is_row, listed, show, whole
from lognorm_reference.numerics.inputs import exact as number
from lognorm_reference.numerics.precision import decades

Counted: TypeAlias = tuple[tuple[Exact, int], ...]
Censored: TypeAlias = tuple[Exact | None, Exact | None, int]  # None: unbounded on that side


class Sample:
    """Exact values, left and right limits and intervals: sorted, with ties merged into counts.

    Parameters
    ----------
    exact, left, right : sequence
        Observed values, limits that values are at or below, and limits that values are above.
        An entry is `value` or `(value, count)`.
    interval : sequence
        An entry is `(lo, hi)` or `(lo, hi, count)`.

    Examples
    --------
    >>> from lognorm_reference import Sample
    >>> Sample([4, 9], left=[(1, 3)]).n
    5
    """

    def __init__(
        self, exact: Any = (), left: Any = (), right: Any = (), interval: Any = ()
    ) -> None:
        points = _tally(exact, "an exact value")
        spans: Counter[tuple[Exact, Exact]] = Counter()
        for (lo, hi), count in _entries(interval, "an interval", 2):
            if lo > hi:
                raise ValueError(f"the interval ({show(lo)}, {show(hi)}) is reversed")
            if lo == hi:
                points[lo] += count
            else:
                spans[lo, hi] += count
        self.exact: Counted = tuple(sorted(points.items()))
        self.left: Counted = tuple(sorted(_tally(left, "a left limit").items()))
        self.right: Counted = tuple(sorted(_tally(right, "a right limit").items()))
        self.interval = tuple((lo, hi, count) for (lo, hi), count in sorted(spans.items()))
        self.censored: tuple[Censored, ...] = (
            *((None, hi, count) for hi, count in self.left),
            *((lo, None, count) for lo, count in self.right),
            *self.interval,
        )
        self.n = sum(points.values()) + sum(count for _, _, count in self.censored)
        if not self.n:
            raise ValueError("the sample is empty")

    @classmethod
    def from_ranks(cls, values: Iterable[Any], ranks: Iterable[Any], n: Any) -> "Sample":
        """A multiply Type II sample.

        Parameters
        ----------
        values : iterable of numbers
            The known order statistics.
        ranks : iterable of int
            Their ranks, counted from 1.
        n : int
            The size of the whole sample.

        Returns
        -------
        Sample

        Examples
        --------
        >>> from lognorm_reference import Sample
        >>> Sample.from_ranks([4, 9], [1, 3], 5).censored
        ((9.0, None, 2), (4.0, 9.0, 1))
        """
        n = whole(n, "n")
        if isinstance(values, Set) or isinstance(ranks, Set):
            raise ValueError("a set has no order, so values cannot be matched with ranks")
        xs = [number(value, "a value") for value in flat(values, "the values")]
        rs = [whole(rank, "a rank", n) for rank in flat(ranks, "the ranks")]
        if not xs or len(xs) != len(rs):
            raise ValueError(f"there are {len(xs)} values and {len(rs)} ranks")
        known = sorted(zip(rs, xs, strict=True))
        gaps = []
        for (r, x), (next_r, next_x) in pairwise(known):
            if r == next_r:
                raise ValueError(f"rank {r} is given twice")
            if x > next_x:
                raise ValueError(f"{show(next_x)} at rank {next_r} is below the value at rank {r}")
            if next_r > r + 1:
                gaps.append((x, next_x, next_r - r - 1))
        (first, lowest), (last, highest) = known[0], known[-1]
        left = [(lowest, first - 1)] if first > 1 else []
        right = [(highest, n - last)] if last < n else []
        return cls(xs, left, right, gaps)

    def lower_ends(self) -> list[Exact]:
        """The values that some observation is known to be at or above."""
        return [x for x, _ in self.exact] + [lo for lo, _, _ in self.censored if lo is not None]

    def upper_ends(self) -> list[Exact]:
        """The values that some observation is at or below; the least bounds the threshold."""
        return [x for x, _ in self.exact] + [hi for _, hi, _ in self.censored if hi is not None]

    def values(self) -> list[Exact]:
        """Every distinct value and limit, in order."""
        return sorted(dict.fromkeys(self.lower_ends() + self.upper_ends()))

    def mirrored(self) -> "Sample":
        """The sample of -x."""
        exact, left, right = (
            [(-x, count) for x, count in group] for group in (self.exact, self.right, self.left)
        )
        return Sample(exact, left, right, [(-hi, -lo, count) for lo, hi, count in self.interval])

    def __repr__(self) -> str:
        return f"Sample({self.exact}, {self.left}, {self.right}, {self.interval})"


def as_sample(data: Any, model: str = "normal") -> Sample:
    """`data` as a Sample that the model can describe."""
    if type(data).__name__ == "CensoredData":  # SciPy's, which has no public accessors
        data = Sample(data._uncensored, data._left, data._right, data._interval)
    sample = data if isinstance(data, Sample) else Sample(flat(data, "the data"))
    if model == "lognormal":
        least = min(sample.upper_ends() + [x for x, _ in sample.right])
        if least <= 0:
            raise ValueError(f"the lognormal model needs positive values, not {show(least)}")
    return sample


def without_void_limits(sample: Sample, threshold: Exact | None) -> Sample:
    """The sample without the lower ends at or below the threshold, which say nothing."""
    if threshold is None or not sample.censored:
        return sample
    left = [*sample.left, *((hi, count) for lo, hi, count in sample.interval if lo <= threshold)]
    right, interval = ([e for e in g if e[0] > threshold] for g in (sample.right, sample.interval))
    return Sample(sample.exact, left, right, interval)


def guard_digits(sample: Sample, model: str, given: Mapping[str, Exact]) -> int:
    """Digits that second differences of these numbers can lose.

    Without them a gap that is absorbed at two precisions alike could pass as confirmed.
    """
    places = ["threshold", "location"] + ["mu"] * (model == "normal")
    length = "sigma" if model == "normal" else "scale"
    values = sorted(dict.fromkeys(sample.values() + [given[k] for k in places if k in given]))
    gaps = [
        b - a if isinstance(a, float) and isinstance(b, float) and a * b > 0 else difference(b, a)
        for a, b in pairwise(values)
    ]
    lengths = [given[length]] if length in given else []
    largest = max(-values[0], values[-1], *lengths) or 1.0
    lost = max(0, decades(largest) - decades(min(gaps + lengths, default=largest)))
    if model != "normal":
        lost += sum(abs(decades(given[k])) for k in ("sigma", "shape") if given.get(k))
        lost += decades(1 + abs(Fraction(given.get("mu", 0))))
    return ceil(2 * lost + log10(sample.n))


def _entries(entries: Any, what: str, width: int) -> Iterator[tuple[list[Exact], int]]:
    for entry in listed(entries, f"the entries that each hold {what}"):
        fields = listed(entry, "an entry") if is_row(entry) else [entry]
        if len(fields) not in (width, width + 1):
            raise ValueError(f"{entry!r} is not {what} with an optional count")
        count = whole(fields[width], "a count") if len(fields) > width else 1
        yield [number(field, what) for field in fields[:width]], count


def _tally(entries: Any, what: str) -> Counter[Exact]:
    counts: Counter[Exact] = Counter()
    for (value,), count in _entries(entries, what, 1):
        counts[value] += count
    return counts
