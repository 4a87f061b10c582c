"""Shrinks a sample to a few round numbers."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message
from lognorm_audit.corpus.ranges import to_figures


class Observation(NamedTuple):
    kind: str  # one of protocol.SAMPLE_KEYS
    values: tuple[float, ...]  # two for an interval
    units: int = 1


Observations = tuple[Observation, ...]


def from_protocol(sample: Message) -> Observations:
    return tuple(
        Observation(kind, tuple(values), units)
        for kind in protocol.SAMPLE_KEYS
        for values, units in protocol.entries(sample, kind)
    )


def to_protocol(observations: Observations) -> Message:
    sample: Message = {kind: [] for kind in protocol.SAMPLE_KEYS}
    for kind, values, units in observations:
        sample[kind].append(values[0] if kind == "exact" else [*values, units])
    return sample


def shrink(sample: Observations, still_fails: Callable[[Observations], bool]) -> Observations:
    """Take simpler samples that still fail, until no step finds one."""
    tried = {sample}
    while sample:
        start = sample
        for step in (_fewer, _smaller_counts, _all_rounded, _each_rounded):
            while simpler := _first_failing(sample, step(sample), still_fails, tried):
                sample = simpler
        if sample == start:
            break
    return sample


def _first_failing(
    sample: Observations,
    candidates: Iterator[Observations],
    still_fails: Callable[[Observations], bool],
    tried: set[Observations],
) -> Observations | None:
    for candidate in candidates:
        if candidate and candidate not in tried and _complexity(candidate) < _complexity(sample):
            tried.add(candidate)
            if still_fails(candidate):
                return candidate
    return None


def _complexity(sample: Observations) -> tuple[int, int, int, int]:
    texts = [f"{value:.15g}" for value in _values(sample)]
    significant = sum(len(text.replace(".", "").strip("-0")) for text in texts)
    return len(sample), sum(group.units for group in sample), significant, sum(map(len, texts))


def _fewer(sample: Observations) -> Iterator[Observations]:
    # Thinning keeps a sample's shape, where cutting out a run of it would not.
    for stride in (2, 3, 5, min(len(sample), 100)):
        for offset in range(stride if 1 < stride <= len(sample) else 0):
            yield tuple(group for i, group in enumerate(sample) if i % stride != offset)


def _smaller_counts(sample: Observations) -> Iterator[Observations]:
    for i, group in enumerate(sample):
        for units in (1, math.ceil(group.units / 2)):
            yield (*sample[:i], group._replace(units=units), *sample[i + 1 :])


def _all_rounded(sample: Observations) -> Iterator[Observations]:
    values = _values(sample)
    spread = values[-1] - values[0] or abs(values[0]) or 1.0
    for top in (10, 20, 100):  # whole numbers from 1, in another origin and unit
        yield _changed(
            sample, {v: 1.0 + round((top - 1) * (v - values[0]) / spread) for v in values}
        )
    for significant in (1, 2, 3):
        yield _changed(sample, {v: to_figures(v, significant) for v in values})
    for factor in (10, 0.1):
        yield _changed(sample, {v: to_figures(v * factor, 12) for v in values})


def _each_rounded(sample: Observations) -> Iterator[Observations]:
    for value in _values(sample):
        for significant in (1, 2, 3):
            yield _changed(sample, {value: to_figures(value, significant)})


def _values(sample: Observations) -> list[float]:
    return sorted({value for group in sample for value in group.values})


def _changed(sample: Observations, changes: dict[float, float]) -> Observations:
    """Equal values change together, so that a Type II limit stays on its order statistic."""
    return tuple(
        Observation(kind, tuple(changes.get(value, value) for value in values), units)
        for kind, values, units in sample
    )
