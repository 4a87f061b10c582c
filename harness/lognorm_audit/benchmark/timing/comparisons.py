"""Ratios between contestants and between sizes. Only right answers are compared."""

from collections.abc import Sequence

from lognorm_audit.benchmark.timing.ratios import LEAST_ROUNDS, Estimate, exponent, ratio
from lognorm_audit.benchmark.timing.results import Growth, Timing
from lognorm_audit.benchmark.timing.stopwatch import RESOLUTION
from lognorm_audit.benchmark.workloads import Workload

_NEXT_TO_NOTHING = 0.001  # which keeps a ratio finite


def with_ratios(timings: list[Timing]) -> list[Timing]:
    """The timings of one workload, each with its ratio to the first."""
    first, *others = timings
    for other in others:
        if _is_comparable(first) and _is_comparable(other):
            other.ratio = _ratio_allowing_for_overhead(other, first)
    return timings


def growth(workloads: Sequence[Workload], timings: Sequence[Sequence[Timing]]) -> list[Growth]:
    series: dict[tuple[str, str], dict[int, Timing]] = {}
    for workload, heat in zip(workloads, timings, strict=True):
        for timing in filter(_is_comparable, heat):
            series.setdefault((workload.family, timing.contestant), {})[workload.n] = timing
    found = []
    for (family, name), at in series.items():
        if len(at) > 1:
            small, large = sorted(at)[-2:]
            power = exponent(ratio(at[large].rounds, at[small].rounds), large / small)
            sizes = small, large
            found.append(Growth(family=family, contestant=name, sizes=sizes, exponent=power))
    return found


def _is_comparable(timing: Timing) -> bool:
    return timing.outcome == "pass" and len(timing.rounds) >= LEAST_ROUNDS


def _ratio_allowing_for_overhead(timing: Timing, first: Timing) -> Estimate:
    """An error in a subtracted overhead is the same in every round, so no round can show it."""
    # It largely cancels between two contestants that are timed in the same way.
    share = RESOLUTION if first.clock == timing.clock else 1
    (least, most), (first_least, first_most) = _bounds(timing, share), _bounds(first, share)
    found = ratio(timing.rounds, first.rounds)
    lower, upper = found.lower * least / first_most, found.upper * most / first_least
    return Estimate(found.estimate, lower, upper)


def _bounds(timing: Timing, share: float) -> tuple[float, float]:
    """On the true time, as multiples of the measured one, for this error in the overhead."""
    if timing.clock != "round trip" or not (timing.overhead and timing.seconds):
        return 1, 1
    error = share * timing.overhead / timing.seconds
    return max(1 - error, _NEXT_TO_NOTHING), 1 + error
