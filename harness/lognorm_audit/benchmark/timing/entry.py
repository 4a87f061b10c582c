"""One contestant on one workload: its times, and the grades of the answers that were timed."""

from collections.abc import Callable
from copy import copy
from statistics import median

from lognorm_audit.adapters.adapter import Adapter, Exchange
from lognorm_audit.benchmark.timing.grader import Grader
from lognorm_audit.benchmark.timing.results import Timing
from lognorm_audit.benchmark.timing.stopwatch import NoAnswerError, Stopwatch


class Entry:
    def __init__(self, name: str, adapter: Adapter, grader: Grader) -> None:
        self.stopwatch = Stopwatch(adapter, grader.workload)
        self.is_running = True
        self._grader = grader
        self._timing = Timing(workload=grader.workload.name, contestant=name, outcome="pass")

    def attempt(self, step: Callable[[Stopwatch], None]) -> None:
        """An entry that gives no answer takes no further part."""
        try:
            if self.is_running:
                step(self.stopwatch)
        except NoAnswerError:
            self.is_running = False

    def grade(self) -> None:
        """The answers since the last call."""
        while self.stopwatch.exchanges:
            self._grade(self.stopwatch.exchanges.pop(0))

    def timing(self) -> Timing:
        """As it stands."""
        timing, stopwatch = copy(self._timing), self.stopwatch
        if self.is_running:
            timing.rounds = stopwatch.times()
            timing.seconds = median(timing.rounds)
            timing.clock = "seconds" if stopwatch.reports_seconds else "round trip"
            timing.repeat, timing.overhead = stopwatch.repeat, stopwatch.overhead()
            timing.cautions = stopwatch.cautions()
        return timing

    def _grade(self, exchange: Exchange) -> None:
        timing = self._timing
        has_failed = timing.outcome == "fail"
        if exchange.reply and exchange.reply.get("status") == "unsupported":
            if not timing.answers:  # which spares the reference
                timing.outcome = "unsupported"
                timing.detail = str(exchange.reply.get("message") or "")[:500]
            elif not has_failed:
                timing.outcome, timing.detail = "fail", "declined what it had answered before"
            return
        result = self._grader.grade(exchange, has_failed)
        timing.answers += 1
        if result.outcome != "pass" and not has_failed:
            timing.outcome, timing.detail = result.outcome, result.detail
        required = self._grader.workload.request.required_outputs
        digits = [result.outputs[name].digits for name in required if name in result.outputs]
        if timing.digits is not None:
            digits.append(timing.digits)
        timing.digits = min(digits, default=None)
