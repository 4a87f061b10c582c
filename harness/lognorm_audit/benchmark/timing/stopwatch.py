"""Times one adapter on one workload, with the protocol's overhead kept apart."""

import math
from statistics import mean, median

from lognorm_audit.adapters.adapter import Adapter, Exchange
from lognorm_audit.benchmark.workloads import Workload
from lognorm_audit.contract.numbers import to_number

TURN = 0.025  # seconds of work in a round. Turns of equal length are interrupted equally often.
_SLOW = 0.5  # seconds from which one request is warm-up enough
_MOST_REPEATS = 1000
_MOST_REQUESTS = 8  # in a turn without repeats
_TRIAL_REPEATS = 12
_CACHED = 4  # a repeat that is this many times quicker than a single request did not do the work
_UNEXPLAINED = 0.02  # seconds, more than reading and writing a small request can take
RESOLUTION = 0.1  # of a time that is found by subtraction, as a share of the overhead


class NoAnswerError(Exception):
    """There is nothing to time. The last of the exchanges says why."""


class Stopwatch:
    """Every request is a new variant of the workload, so that no cache has its answer."""

    def __init__(self, adapter: Adapter, workload: Workload) -> None:
        self._adapter, self._workload = adapter, workload
        self._requests = 0
        self._once = math.inf  # the least time of one answer so far
        self._idle_op = "hello"
        self._omits_work = False
        self.reports_seconds = False
        self.repeat = 1
        self.has_repeating_rival = False
        self.exchanges: list[Exchange] = []  # for the caller to grade and remove
        self._turns: list[float] = []
        self._overheads: list[float] = []
        self._cautions: list[str] = []

    @property
    def is_quick(self) -> bool:
        return self._once < TURN / 2

    def warm_up(self) -> None:
        """Also finds how the adapter can be timed."""
        first = self._ask()
        singles = [] if _trip(first) > _SLOW else [self._ask() for _ in range(3)]
        while 0 < len(singles) < _MOST_REQUESTS and sum(map(_trip, singles)) < _SLOW:
            singles.append(self._ask())  # R compiles its functions over the first few calls
        singles = singles or [first]
        # An adapter may be slow to say hello, or may fail on an op that it does not know.
        trips = {op: self._least_idle_trip(op) for op in ("none", "hello")}
        self._idle_op = min(trips, key=trips.__getitem__)
        reported = [seconds for each in singles if (seconds := _reported(each, 1))]
        self.reports_seconds = len(reported) == len(singles)
        self._once = min(reported if self.reports_seconds else map(_trip, singles))
        if not self.reports_seconds and "seconds" in (first.reply or {}):
            self._cautions.append("its `seconds` was not used: it must be within the round trip")
        outside = min(map(_trip, singles)) - self._once
        self._omits_work = outside > max(self._once, _UNEXPLAINED + 10 * trips[self._idle_op])
        if self.reports_seconds and self.is_quick:
            self.repeat = self._usable_repeat()

    def take_turn(self) -> None:
        times, overheads = [], []
        requests = min(math.ceil(TURN / self._once), _MOST_REQUESTS) if self.repeat == 1 else 1
        for _ in range(requests):
            trip = _trip(exchange := self._ask(self.repeat))
            if self.reports_seconds:
                times.append(_reported(exchange, self.repeat) or trip / self.repeat)
                overheads.append(trip - times[-1] * self.repeat)
            else:
                times.append(trip)
                overheads.append(min(self._idle(self._idle_op), trip))
        # A single request may wait longer than it works, so the quickest counts. A rival's repeats
        # include their interruptions, though, and so must these.
        self._turns.append(mean(times) if self.has_repeating_rival else min(times))
        self._overheads.append(min(overheads))
        self._once = min(self._once, *times)

    def overhead(self) -> float:
        """It hardly varies but for interruptions, which only lengthen it."""
        return sorted(self._overheads)[len(self._overheads) // 4]

    def times(self) -> list[float]:
        """Of one answer, in each round."""
        if self.reports_seconds:
            return self._turns
        overhead = self.overhead()
        return [max(trip - overhead, RESOLUTION * overhead) for trip in self._turns]

    def cautions(self) -> list[str]:
        found = list(self._cautions)
        if self._omits_work and self.overhead() > _UNEXPLAINED / 2:  # and not just while warming up
            found.append("much of each request is outside its `seconds`, and not counted")
        if not self.reports_seconds and self.overhead() > median(self.times()) / 2:
            found.append("the time is rough, as the overhead is large beside it; report `seconds`")
        return found

    def _usable_repeat(self) -> int:
        """As many as fill a turn; or 1, if the adapter does not do the work that many times."""
        trial = max(self._repeats_in_turn(self._once), _TRIAL_REPEATS)
        exchanges = [self._ask(trial) for _ in range(2)]
        each = min(_reported(exchange, trial) or 0 for exchange in exchanges)
        if each * _CACHED > self._once:
            return self._repeats_in_turn(min(each, self._once))
        if each:
            self._cautions.append("not repeated, since repeats were far quicker than one request")
        return 1

    def _repeats_in_turn(self, seconds: float) -> int:
        return min(math.ceil(TURN / seconds), _MOST_REPEATS)

    def _ask(self, repeat: int = 1) -> Exchange:
        request = self._workload.variant(self._requests).message()
        self._requests += 1
        self.exchanges.append(exchange := self._adapter.ask(request | {"repeat": repeat}))
        if (exchange.reply or {}).get("status") not in ("ok", "no_estimate"):
            raise NoAnswerError
        return exchange

    def _idle(self, op: str) -> float:
        """The round trip of a request that is as long to read, but asks for no work."""
        exchange = self._adapter.ask(self._workload.request.message() | {"op": op})
        return _trip(exchange) if exchange.reply else math.inf

    def _least_idle_trip(self, op: str) -> float:
        first = self._idle(op)
        return first if first == math.inf else min(first, self._idle(op), self._idle(op))


def _trip(exchange: Exchange) -> float:
    assert exchange.seconds is not None
    return exchange.seconds


def _reported(exchange: Exchange, repeat: int) -> float | None:
    """The reply's `seconds`, if that many repeats of it fit within the round trip."""
    try:
        seconds = float(to_number((exchange.reply or {}).get("seconds")))
    except (ValueError, OverflowError):
        return None
    return seconds if 0 < seconds * repeat <= _trip(exchange) else None
