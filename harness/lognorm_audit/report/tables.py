"""The counts and groupings that the page and the scoreboard show. Nothing here grades."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import msgspec

from lognorm_audit.contract.record import TIERS, Record, Result, Run

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")


@dataclass(frozen=True)
class Tally:
    passed: int
    failed: int
    unsupported: int
    worst_digits: float | None
    inconclusive: int = 0

    @property
    def graded(self) -> int:
        return self.passed + self.failed


@dataclass(frozen=True)
class Trace:
    """A row of the traceability matrix: the cases of one requirement that share equations."""

    label: str
    equations: tuple[str, ...]
    cases: list[tuple[Result, ...]]  # each case's result in every run
    tallies: list[Tally]  # one for each run


@dataclass(frozen=True)
class Timing:
    fits: int
    median: float
    slowest: Result


def with_distinct_names(record: Record) -> Record:
    """Runs that share a name, such as two versions of one library, get numbers."""
    uses = Counter(run.name for run in record.runs)
    runs = [
        msgspec.structs.replace(run, name=f"{run.name} #{number}") if uses[run.name] > 1 else run
        for number, run in enumerate(record.runs, start=1)
    ]
    return msgspec.structs.replace(record, runs=runs)


def group(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def tally(results: Iterable[Result]) -> Tally:
    results = list(results)
    count = Counter(result.outcome for result in results)
    worst = min((r.digits for r in results if r.is_graded and r.digits is not None), default=None)
    return Tally(count["pass"], count["fail"], count["unsupported"], worst, count["inconclusive"])


def by_tier(run: Run) -> dict[str, Tally]:
    return {tier: tally(r for r in run.results if r.tier == tier) for tier in TIERS}


def traceability(record: Record) -> dict[str, list[Trace]]:
    """Requirement -> its rows, from the cases' own tags. One with no case has no rows."""
    cases = zip(*(run.results for run in record.runs), strict=True)
    by_area = group(cases, lambda case: case[0].area)
    matrix = {}
    for number, area in enumerate(record.requirements, start=1):
        rows = group(by_area.get(area, []), lambda case: tuple(case[0].equations))
        matrix[area] = [
            Trace(f"R{number}.{i}", equations, row, [tally(run) for run in zip(*row, strict=True)])
            for i, (equations, row) in enumerate(rows.items(), start=1)
        ]
    return matrix


def failures_by_kind(record: Record) -> dict[str, list[tuple[Run, Result]]]:
    """Kinds and cases with the plainest tier first, since those matter most."""
    failures = [(run, result) for run in record.runs for result in run.having("fail")]
    failures.sort(key=lambda failure: TIERS.index(failure[1].tier))
    return group(failures, lambda failure: failure[1].kind or "")


def unsupported_by_area(run: Run) -> dict[str, int]:
    return Counter(result.area for result in run.having("unsupported"))


def never_graded(run: Run) -> dict[str, list[str]]:
    """The ops, models and so on for which no answer was graded; a refusal shows nothing of them."""
    answerable = [result for result in run.results if result.expected["status"] == "ok"]
    graded = {f for r in answerable if r.is_graded for f in r.asked.features}
    asked = dict.fromkeys(f for result in answerable for f in result.asked.features)
    missing = group((f for f in asked if f not in graded), lambda feature: feature[0])
    return {heading: [name for _, name in features] for heading, features in missing.items()}


def outputs_not_given(run: Run) -> dict[str, int]:
    """Optional outputs that the reference has and an answer left out, with how often."""
    return Counter(
        name
        for result in run.results
        if result.outputs
        for name in result.expected
        if name not in ("status", *result.outputs, *result.request.get("fixed", ()))
        if (result.reply or {}).get(name) is None
    )


def timings(run: Run) -> dict[tuple[str, str], Timing]:
    """Method and model -> the time of the fits that gave an estimate."""
    fits = [
        result
        for result in run.results
        if result.request["op"] == "fit" and result.seconds is not None
        if result.outputs or (result.reply or {}).get("status") == "ok"  # it may be abridged
    ]
    by_method = group(fits, lambda result: (result.request["method"], result.request["model"]))
    return {
        key: Timing(
            len(results),
            statistics.median(result.seconds or 0 for result in results),
            max(results, key=lambda result: result.seconds or 0),
        )
        for key, results in by_method.items()
    }
