"""The sample of a request."""

import math
from collections.abc import Callable
from typing import Any

import msgspec

from lognorm_audit.contract.protocol import SAMPLE_KEYS, Message

Counted = tuple[tuple[float, int], ...]  # values or limits, each with its count


class Sample(msgspec.Struct, frozen=True):
    """In the order given. An interval of no width is among the exact values."""

    exact: Counted = ()
    left: Counted = ()
    right: Counted = ()
    interval: tuple[tuple[float, float, int], ...] = ()

    @property
    def n(self) -> int:
        in_intervals = sum(count for _, _, count in self.interval)
        return sum(count for _, count in (*self.exact, *self.left, *self.right)) + in_intervals

    @property
    def censoring(self) -> tuple[str, ...]:
        """The keys, other than `exact`, that have any observation."""
        return tuple(key for key in SAMPLE_KEYS[1:] if getattr(self, key))

    @property
    def is_complete(self) -> bool:
        return not self.censoring

    @property
    def values(self) -> list[float]:
        """Every value, limit and end of an interval."""
        ends = [end for start, stop, _ in self.interval for end in (start, stop)]
        return [value for value, _ in (*self.exact, *self.left, *self.right)] + ends

    @property
    def smallest(self) -> float:
        """The bound on the threshold: the least exact value, left limit or interval end."""
        ends = (row[-2] for row in (*self.exact, *self.left, *self.interval))
        return min(ends, default=math.inf)

    def mapped(self, change: Callable[[float], Any]) -> "Sample":
        """With `change` applied to every value and limit, but to no count."""
        exact, left, right = (
            tuple((change(value), count) for value, count in rows)
            for rows in (self.exact, self.left, self.right)
        )
        interval = tuple((change(start), change(end), count) for start, end, count in self.interval)
        return Sample(exact, left, right, interval)

    def arguments(self) -> Message:
        """For either library's `Sample`."""
        rows: Message = {key: list(map(list, getattr(self, key))) for key in SAMPLE_KEYS}
        if all(count == 1 for _, count in self.exact):
            rows["exact"] = [value for value, _ in self.exact]
        return rows

    def message(self) -> Message:
        """As `check` sends it: adapters may rely on `exact` being flat."""
        rows = self.arguments()
        rows["exact"] = [value for value, count in self.exact if count == 1]
        rows["interval"] += [[value, value, count] for value, count in self.exact if count != 1]
        return rows
