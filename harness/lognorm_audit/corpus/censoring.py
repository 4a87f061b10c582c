"""Gives sorted values each form of sample in the catalogue."""

from collections import Counter
from collections.abc import Callable
from itertools import accumulate, pairwise
from random import Random

from lognorm_audit.contract.samples import Counted, Sample
from lognorm_audit.corpus.ranges import chosen, shuffled

# The arguments are normal deviates, how many to censor, at how many limits, and a source of chance.
Form = Callable[[list[float], int, int, Random], Sample]


def mirrored(sample: Sample) -> Sample:
    exact, left, right = (
        tuple((-value, count) for value, count in reversed(rows))
        for rows in (sample.exact, sample.right, sample.left)
    )
    interval = tuple((-end, -start, count) for start, end, count in reversed(sample.interval))
    return Sample(exact, left, right, interval)


def _once_each(values: list[float]) -> Counted:
    return tuple((value, 1) for value in values)


def _complete(values: list[float], *_: object) -> Sample:
    return Sample(_once_each(values))


def _some(count: int, among: range, chance: Random) -> list[int]:
    return sorted(shuffled(chance, among)[:count])


def _shares(total: int, parts: int, chance: Random) -> list[int]:
    """Positive counts that add up to the total; fewer of them if it is too small."""
    cuts = [0, *_some(parts - 1, range(1, total), chance), total]
    return [end - start for start, end in pairwise(cuts)]


def _left_type_1(values: list[float], censored: int, limits: int, chance: Random) -> Sample:
    """Detection limits. Values may be detected below them, and one may exceed every value."""
    n = len(values)
    overlaps = chance.random() < (0.15 if limits == 1 else 0.85)
    reach = chosen(chance, [n, chosen(chance, range(censored, n + 1))]) if overlaps else censored
    hidden, counts = _some(censored, range(reach), chance), _shares(censored, limits, chance)
    highest = [hidden[end - 1] for end in accumulate(counts)]  # of the ranks below each limit
    above = [*values[1:], values[-1] + 1]
    left = tuple(
        (values[rank] + chance.random() * (above[rank] - values[rank]), count)
        for rank, count in zip(highest, counts, strict=True)
    )
    seen = sorted(set(range(n)).difference(hidden))
    return Sample(_once_each([values[rank] for rank in seen]), left)


def _left_type_2(values: list[float], censored: int, limits: int, chance: Random) -> Sample:
    """Each limit is an exact value. With several, the censoring is progressive."""
    exact = values[censored:]
    ranks = [0, *_some(limits - 1, range(1, len(exact)), chance)]
    counts = _shares(censored, len(ranks), chance)
    return Sample(_once_each(exact), tuple(zip((exact[i] for i in ranks), counts, strict=False)))


def _on_the_right(on_the_left: Form) -> Form:
    def form(values: list[float], censored: int, limits: int, chance: Random) -> Sample:
        return mirrored(on_the_left([-x for x in reversed(values)], censored, limits, chance))

    return form


def _on_both_sides(on_the_left: Form) -> Form:
    def form(values: list[float], censored: int, limits: int, chance: Random) -> Sample:
        below = chosen(chance, range(1, max(censored, 2)))
        lower = on_the_left(values, below, max(1, limits // 2), chance)
        rest = [value for value, _ in lower.exact]
        if not 0 < censored - below < len(rest):
            return lower
        upper = _on_the_right(on_the_left)(rest, censored - below, (limits + 1) // 2, chance)
        return Sample(upper.exact, lower.left, upper.right)

    return form


def _gaps(values: list[float], censored: int, _: int, chance: Random) -> Sample:
    n = len(values)
    seen = _some(n - censored, range(n), chance)
    first, last = seen[0], seen[-1]
    return Sample(
        _once_each([values[rank] for rank in seen]),
        ((values[first], first),) if first else (),
        ((values[last], n - 1 - last),) if last < n - 1 else (),
        tuple((values[a], values[b], b - a - 1) for a, b in pairwise(seen) if b > a + 1),
    )


def _mixed(values: list[float], censored: int, limits: int, chance: Random) -> Sample:
    """Intervals that overlap each other and the exact values, and usually limits too."""
    inside = chosen(chance, range(1, censored + 1))
    outer = chosen(chance, [_left_type_1, _on_the_right(_left_type_1), FORMS["double-type-1"]])
    sample = (outer if inside < censored else _complete)(values, censored - inside, limits, chance)
    hidden = set(_some(inside, range(len(sample.exact)), chance))
    width = 0.1 + 2 * chance.random()
    starts = Counter(sample.exact[rank][0] // width * width for rank in sorted(hidden))
    exact = tuple(row for rank, row in enumerate(sample.exact) if rank not in hidden)
    interval = tuple((start, start + 1.5 * width, count) for start, count in starts.items())
    return Sample(exact, sample.left, sample.right, interval)


def _times(values: list[float], limits: int, chance: Random) -> list[float]:
    """Of inspection, evenly spaced over most of the values."""
    count, span = limits + 2, values[-1] - values[0]
    start = chance.random()
    return [values[0] + span * (i + start) / count for i in range(count)]


def _grouped(values: list[float], _: int, limits: int, chance: Random) -> Sample:
    times = _times(values, limits, chance)
    below = [sum(value <= time for value in values) for time in times]
    counts = (b - a for a, b in pairwise(below))
    classes = ((*ends, count) for ends, count in zip(pairwise(times), counts, strict=True))
    left, right = ((times[0], below[0]),), ((times[-1], len(values) - below[-1]),)
    return Sample((), left, right, tuple(row for row in classes if row[2]))


def _inspections(values: list[float], _: int, limits: int, chance: Random) -> Sample:
    """Each unit is inspected once, and has failed by then or not."""
    times = _times(values, limits, chance)
    seen = [(chosen(chance, times), value) for value in values]
    failed = Counter(time for time, value in seen if value <= time)
    running = Counter(time for time, value in seen if value > time)
    return Sample((), tuple(sorted(failed.items())), tuple(sorted(running.items())))


FORMS: dict[str, Form] = {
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
