"""What `bench` found. It is the form of `--json`, and the reports are made from it alone."""

from typing import Literal

import msgspec

from lognorm_audit.benchmark.timing.ratios import Estimate
from lognorm_audit.contract.record import Outcome

Clock = Literal["seconds", "round trip"]


class Contestant(msgspec.Struct, kw_only=True):
    name: str  # distinct within a run
    version: str
    command: str
    # Resident bytes of its processes: after `hello`, and the most in the whole run.
    starting_memory: int
    peak_memory: int


class Timing(msgspec.Struct, kw_only=True):
    """One contestant on one workload. Times are in seconds, for one answer."""

    workload: str
    contestant: str
    outcome: Outcome  # the worst among its answers
    detail: str = ""  # why that is not a pass
    digits: float | None = None  # the fewest correct in a required output of any answer
    answers: int = 0  # how many were graded
    seconds: float | None = None  # the median of the rounds
    rounds: list[float] = []
    clock: Clock | None = None
    repeat: int = 1
    overhead: float | None = None  # of the protocol, for one request; it is not in `seconds`
    cautions: list[str] = []
    ratio: Estimate | None = None  # to the first contestant's time, if both passed


class Growth(msgspec.Struct, kw_only=True):
    """Time is proportional to n ** exponent between a family's two largest sizes."""

    family: str
    contestant: str
    sizes: tuple[int, int]
    exponent: Estimate


class SlowdownGate(msgspec.Struct, kw_only=True):
    max_slowdown: float
    verdict: Literal["passed", "failed", "nothing compared"]
    failures: list[str]
    remarks: list[str]  # what the verdict does not cover


class Benchmark(msgspec.Struct, kw_only=True):
    format: Literal[1] = 1
    suite_version: str
    created: str
    platform: str
    processors: int
    load: float  # processes that wanted a processor, on average over the last minute of the run
    digits: float  # asked for
    rounds: int
    contestants: list[Contestant]
    timings: list[Timing]
    growth: list[Growth]
    gate: SlowdownGate | None = None

    def by_workload(self) -> dict[str, list[Timing]]:
        """Each list is in the contestants' order."""
        grouped: dict[str, list[Timing]] = {}
        for timing in self.timings:
            grouped.setdefault(timing.workload, []).append(timing)
        return grouped
