"""Runs a benchmark: a warm-up, then rounds with a turn for each contestant at each workload."""

import os
import platform
import time
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import UTC, datetime

import psutil

from lognorm_audit import __version__
from lognorm_audit.adapters.adapter import Adapter
from lognorm_audit.benchmark.timing import comparisons, slowdown
from lognorm_audit.benchmark.timing.entry import Entry
from lognorm_audit.benchmark.timing.grader import Grader
from lognorm_audit.benchmark.timing.memory import peak_bytes
from lognorm_audit.benchmark.timing.ratios import LEAST_ROUNDS
from lognorm_audit.benchmark.timing.results import Benchmark, Contestant, Timing
from lognorm_audit.benchmark.timing.stopwatch import Stopwatch
from lognorm_audit.benchmark.workloads import Workload
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.progress import tracked, working

DEFAULT_ROUNDS, MOST_ROUNDS = 30, 120
DEFAULT_SECONDS = 55.0


def run(
    commands: Sequence[Sequence[str]],
    workloads: Sequence[Workload],
    digits: float,
    timeout: float,
    rounds: int | None = None,
    seconds: float = DEFAULT_SECONDS,
    max_slowdown: float | None = None,
) -> Benchmark:
    """No round begins after `seconds`, once there are enough for a ratio.

    Unless `rounds` is given, more are run while an interval includes `max_slowdown`.
    """
    deadline = time.monotonic() + seconds
    with ExitStack() as stack:
        adapters = [stack.enter_context(Adapter(a, timeout)) for a in tracked(commands, "Starting")]
        contestants = _introduced(adapters)
        heats = [
            _warmed_up(contestants, adapters, Grader(workload, digits))
            for workload in tracked(workloads, "Warming up")
        ]
        with working("Rounds", rounds or DEFAULT_ROUNDS) as progress:
            while progress.done < LEAST_ROUNDS or time.monotonic() < deadline:
                if progress.done == progress.total:
                    if rounds or progress.done >= MOST_ROUNDS or _is_decided(heats, max_slowdown):
                        break
                    progress.total = progress.done + DEFAULT_ROUNDS
                for entries in heats:
                    _run_round(entries, is_reversed=progress.done % 2 == 1)
                for contestant, adapter in zip(contestants, adapters, strict=True):
                    contestant.peak_memory = max(contestant.peak_memory, peak_bytes(adapter.pid))
                progress.done += 1
    timings = list(map(_timings, heats))
    benchmark = Benchmark(
        suite_version=__version__,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        platform=platform.platform(),
        processors=os.cpu_count() or 1,
        load=round(psutil.getloadavg()[0], 2),
        digits=digits,
        rounds=progress.done,
        contestants=contestants,
        timings=[timing for heat in timings for timing in heat],
        growth=comparisons.growth(workloads, timings),
    )
    if max_slowdown:
        benchmark.gate = slowdown.gate(benchmark, max_slowdown)
    return benchmark


def _timings(entries: list[Entry]) -> list[Timing]:
    return comparisons.with_ratios([entry.timing() for entry in entries])


def _is_decided(heats: list[list[Entry]], most: float | None) -> bool:
    ratios = [timing.ratio for entries in heats for timing in _timings(entries) if timing.ratio]
    return not (most and any(slowdown.is_undecided(ratio, most) for ratio in ratios))


def _introduced(adapters: Sequence[Adapter]) -> list[Contestant]:
    contestants: list[Contestant] = []
    for place, adapter in enumerate(adapters, 1):
        name = " ".join(str(adapter.hello.get("name") or "").split())[:80] or adapter.argv[0]
        while any(name == other.name for other in contestants):
            name += f" #{place}"
        memory = peak_bytes(adapter.pid)
        contestants.append(
            Contestant(
                name=name,
                version=str(adapter.hello.get("version") or "")[:80],
                command=join_command(adapter.argv),
                starting_memory=memory,
                peak_memory=memory,
            )
        )
    return contestants


def _warmed_up(
    contestants: Sequence[Contestant], adapters: Sequence[Adapter], grader: Grader
) -> list[Entry]:
    pairs = zip(contestants, adapters, strict=True)
    entries = [Entry(contestant.name, adapter, grader) for contestant, adapter in pairs]
    for entry in entries:
        entry.attempt(Stopwatch.warm_up)
        entry.grade()
    # Repeats find the processor's cache warm, so quick work is repeated by all or by none.
    quick = [entry.stopwatch for entry in entries if entry.is_running and entry.stopwatch.is_quick]
    if any(stopwatch.repeat == 1 for stopwatch in quick):
        for stopwatch in quick:
            stopwatch.repeat = 1
    for entry in entries:
        entry.stopwatch.has_repeating_rival = any(stopwatch.repeat > 1 for stopwatch in quick)
    return entries


def _run_round(entries: list[Entry], is_reversed: bool) -> None:
    for entry in reversed(entries) if is_reversed else entries:
        entry.attempt(Stopwatch.take_turn)
    for entry in entries:  # afterwards, so that the turns are close together
        entry.grade()
