"""The censoring schemes. Each turns sorted values into a sample in the protocol's form."""

from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise
from random import Random

from lognorm_audit.contract.protocol import Message

Values = list[Decimal]
# The arguments are the values, how many to censor, at how many limits, and a source of chance.
Scheme = Callable[[Values, int, int, Random], Message]

_INSPECTIONS = 5


def shuffled(items: list[int], chance: Random) -> list[int]:
    """By `random` alone, which unlike `shuffle` is the same in every Python."""
    return sorted(items, key=lambda _: chance.random())


def mirrored(sample: Message) -> Message:
    """The sample reflected about 0, still in ascending order."""
    return {
        "exact": [-value for value in reversed(sample["exact"])],
        "left": [[-limit, count] for limit, count in reversed(sample["right"])],
        "right": [[-limit, count] for limit, count in reversed(sample["left"])],
        "interval": [[-end, -start, count] for start, end, count in reversed(sample["interval"])],
    }


def _complete(values: Values, *_: object) -> Message:
    return {"exact": values, "left": [], "right": [], "interval": []}


def _just_above(values: Values, rank: int) -> Decimal:
    return (values[rank] + values[rank + 1]) / 2


def _left_type_1(values: Values, censored: int, limits: int, chance: Random) -> Message:
    """Detection limits. Where there are several, some values are detected below the highest."""
    reach = censored if limits == 1 else min(len(values) - 1, censored + 1 + censored // 3)
    hidden = sorted(shuffled(list(range(reach)), chance)[:censored])
    ends = [censored * (i + 1) // limits for i in range(limits)]
    left = [[_just_above(values, hidden[b - 1]), b - a] for a, b in pairwise([0, *ends])]
    exact = [values[rank] for rank in sorted(set(range(len(values))) - set(hidden))]
    return _complete(exact) | {"left": left}


def _left_type_2(values: Values, censored: int, *_: object) -> Message:
    return _complete(values[censored:]) | {"left": [[values[censored], censored]]}


def _on_the_right(on_the_left: Scheme) -> Scheme:
    def scheme(values: Values, censored: int, limits: int, chance: Random) -> Message:
        reflected = [-value for value in reversed(values)]
        return mirrored(on_the_left(reflected, censored, limits, chance))

    return scheme


def _on_both_sides(on_the_left: Scheme) -> Scheme:
    def scheme(values: Values, censored: int, _: int, chance: Random) -> Message:
        below = max(1, censored // 3)
        lower = on_the_left(values, below, 1, chance)
        upper = _on_the_right(on_the_left)(lower["exact"], censored - below, 1, chance)
        return upper | {"left": lower["left"]}

    return scheme


def _gaps(values: Values, censored: int, _: int, chance: Random) -> Message:
    """Multiply Type II: only the values of some ranks are seen, with at least one gap between."""
    n = len(values)
    inner = shuffled(list(range(1, n - 1)), chance)
    # A large sample loses runs of ranks, so that it has few gaps.
    run = max(1, n // 12)
    order = {block: chance.random() for block in range(n // run + 1)}
    others = sorted(set(range(n)) - {inner[0]}, key=lambda rank: (order[rank // run], rank))
    hidden = {inner[0], *others[: censored - 1]}
    seen = [rank for rank in range(n) if rank not in hidden]
    return {
        "exact": [values[rank] for rank in seen],
        "left": [[values[seen[0]], seen[0]]] if seen[0] else [],
        "right": [[values[seen[-1]], n - 1 - seen[-1]]] if seen[-1] < n - 1 else [],
        "interval": [[values[a], values[b], b - a - 1] for a, b in pairwise(seen) if b > a + 1],
    }


def _mixed(values: Values, censored: int, _: int, chance: Random) -> Message:
    """A limit on each side, and intervals that overlap each other and the exact values."""
    inside = max(1, censored // 3)
    sample = _on_both_sides(_left_type_1)(values, censored - inside, 2, chance)
    seen = sample["exact"]
    hidden = set(shuffled(list(range(len(seen))), chance)[:inside])
    reach = max(1, len(seen) // 4)
    ends = [sample["left"][0][0], *seen, sample["right"][0][0]]
    starts = Counter(rank - rank % reach for rank in sorted(hidden))
    sample["exact"] = [value for rank, value in enumerate(seen) if rank not in hidden]
    sample["interval"] = [
        [ends[start], ends[min(start + reach + 2, len(ends) - 1)], count]
        for start, count in starts.items()
    ]
    return sample


def _inspection_times(values: Values) -> Values:
    ranks = {len(values) * i // (_INSPECTIONS + 1) - 1 for i in range(1, _INSPECTIONS + 1)}
    return [_just_above(values, rank) for rank in sorted(ranks)]


def _grouped(values: Values, *_: object) -> Message:
    times = _inspection_times(values)
    return {
        "exact": [],
        "left": [[times[0], sum(value <= times[0] for value in values)]],
        "right": [[times[-1], sum(value > times[-1] for value in values)]],
        "interval": [[a, b, sum(a < value <= b for value in values)] for a, b in pairwise(times)],
    }


def _inspections(values: Values, _: int, __: int, chance: Random) -> Message:
    """Each unit is inspected once, and has failed by then or not."""
    times = _inspection_times(values)
    seen = [(times[int(chance.random() * len(times))], value) for value in values]
    failed = Counter(time for time, value in seen if value <= time)
    running = Counter(time for time, value in seen if value > time)
    return _complete([]) | {
        "left": [[time, failed[time]] for time in sorted(failed)],
        "right": [[time, running[time]] for time in sorted(running)],
    }


SCHEMES: dict[str, Scheme] = {
    "complete": _complete,
    "left-type-1": _left_type_1,
    "left-type-2": _left_type_2,
    "right-type-1": _on_the_right(_left_type_1),
    "right-type-2": _on_the_right(_left_type_2),
    "double-type-1": _on_both_sides(_left_type_1),
    "double-type-2": _on_both_sides(_left_type_2),
    "gaps": _gaps,
    "mixed": _mixed,
    "grouped": _grouped,
    "inspections": _inspections,
}
