"""The hunt: draw requests, grade the implementation against the reference, and shrink."""

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.catalogue.methods import METHODS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import asking, labels
from lognorm_audit.gate import step_limit
from lognorm_audit.gate.hunt import screen
from lognorm_audit.gate.hunt.requests import Requests
from lognorm_audit.gate.hunt.shrinking import Observations, from_protocol, shrink, to_protocol
from lognorm_audit.grading.attainable import GRADING_FIGURES, reference_answer
from lognorm_audit.grading.diagnosis import IN_COMBINATION, NO_SEARCH, SINGLY, Search
from lognorm_audit.grading.judge import conditioned, judge, stored_case
from lognorm_audit.grading.terms import Terms

SEARCH_SHARE = 2 / 3  # of the time; the rest is kept for shrinking
PATIENCE = 200  # further samples in which to look for something plainer than a slight disagreement
SMALL = 100  # observations, among which a search for mistakes is quick
MOST_DECLINED = 3000  # unsupported samples, with none graded, after which no more are tried


class Finding(NamedTuple):
    result: Result
    previous: Message | None = None  # the request before it

    @property
    def sample(self) -> Observations:
        return from_protocol(self.result.request.get("sample", {}))

    @property
    def is_everyday(self) -> bool:
        return labels.tier(self.result.asked) == "ordinary" and len(self.sample) <= SMALL

    @property
    def plainness(self) -> int:
        """2: plainly wrong; 1: a few digits short; 0: no estimate exists, or an extra is wrong."""
        if self.result.expected["status"] != "ok" or self.result.severity == "optional":
            return 0
        return 2 if self.digits < 2 else 1

    @property
    def digits(self) -> float:
        """Of the worst required output, unless only an optional one is wrong."""
        outputs = self.result.outputs
        is_optional = self.result.severity == "optional"
        names = outputs if is_optional else self.result.asked.required_outputs
        return min((outputs[name].digits for name in names if name in outputs), default=0)

    def is_worse_than(self, other: "Finding") -> bool:
        ours, theirs = ((f.plainness, f.is_everyday, -f.digits) for f in (self, other))
        return ours > theirs


_ALARM = getattr(signal, "SIGALRM", signal.SIGABRT)  # Windows has no alarm


class _Stop(BaseException):
    """Not an Exception, so that no handler of errors takes it for one."""


@contextlib.contextmanager
def cut_off(seconds: float) -> Iterator[None]:
    """End a hunt even in the middle of a fit, which its own deadlines never do."""

    finished, this_thread = threading.Event(), threading.get_ident()

    def stop(*_: object) -> None:
        if not finished.is_set():
            raise _Stop

    def ring() -> None:
        """Again and again, since Python ignores an exception that lands in a finaliser."""
        delay = seconds
        while not finished.wait(delay):
            if sys.platform == "win32":  # which cannot aim a signal at a thread
                signal.raise_signal(_ALARM)
            else:
                signal.pthread_kill(this_thread, _ALARM)
            delay = 1

    timer = threading.Thread(target=ring, daemon=True)
    previous = signal.signal(_ALARM, stop)
    try:
        with contextlib.suppress(_Stop):
            timer.start()
            yield
    finally:
        finished.set()
        timer.join()
        signal.signal(_ALARM, previous)


@dataclass
class Hunt:
    ask: Callable[[Message], Exchange]
    method: str | None  # of `fit`; None for all
    asked: float
    ops: Sequence[str] = ("fit",)
    printed: Rounding = FULL_PRECISION
    is_screened: bool = True  # by float64
    compared: int = field(default=0, init=False)  # samples with an estimate, before shrinking
    unsupported: int = field(default=0, init=False)
    undecided: int = field(default=0, init=False)  # the reference could not give an answer
    finding: Finding | None = field(default=None, init=False)
    unanswered: Message | None = field(default=None, init=False)  # under way at the cut-off
    shrunk_fully: bool = field(default=False, init=False)
    depends_on_history: bool = field(default=False, init=False)
    _last_two: tuple[Message | None, ...] = field(default=(None, None), init=False)

    @property
    def terms(self) -> Terms:
        return Terms(self.asked, self.printed)

    def run(self, models: Sequence[str], seed: int, seconds: float) -> None:
        started = time.monotonic()
        patience = PATIENCE
        for _ in self.attempts(models, seed):
            found = self.finding
            patience -= found is not None
            is_plain = found and found.plainness == 2 and found.is_everyday
            is_futile = self.unsupported >= MOST_DECLINED and not self.compared
            is_late = time.monotonic() > started + SEARCH_SHARE * seconds
            if is_plain or is_futile or is_late or not patience:
                break
        if self.finding:
            with contextlib.suppress(_Stop):
                self._shrink(self.finding, started + seconds)
                self.finding = self.finding._replace(result=self.explained(self.finding.result))

    def attempts(self, models: Sequence[str], seed: int) -> Iterator[None]:
        """Asks one request at each step, without end, and keeps the worst finding."""
        methods = [METHODS[self.method]] if self.method else asking.FIT_METHODS
        requests = Requests(seed, self.ops, methods, models)
        while True:
            request = requests.next(only_plain=self.finding is not None).message()
            exchange = self._ask(request)
            requests.heard(is_declined := _is_declined(exchange))
            if is_declined:
                self.unsupported += 1
            else:
                self._weigh(request, exchange)
            yield

    def recheck(self, ask_afresh: Callable[[Message], Exchange]) -> None:
        """A bug report's one request reaches a new process, which may answer it differently."""
        if self.finding and self.finding.result.kind != "timeout":
            found = self.finding.result
            again = self._graded(found.request, ask_afresh(found.request), NO_SEARCH)
            self.depends_on_history = again is not None and again.severity != found.severity

    def _ask(self, request: Message) -> Exchange:
        self._last_two, self.unanswered = (self._last_two[1], request), request
        exchange = self.ask(request)
        self.unanswered = None
        return exchange

    def _screened(self, request: Message, exchange: Exchange) -> screen.Agreement | None:
        return screen.agreement(request, exchange, self.terms) if self.is_screened else None

    def _weigh(self, request: Message, exchange: Exchange) -> None:
        if agreement := self._screened(request, exchange):
            self.compared += agreement == "on an estimate"
        elif (result := self._graded(request, exchange)) is None:
            self.undecided += 1
        else:
            self.compared += result.expected["status"] == "ok" and result.is_graded
            found = Finding(result, self._last_two[0])
            if result.outcome == "fail" and (not self.finding or found.is_worse_than(self.finding)):
                self.finding = found

    def _shrink(self, first: Finding, deadline: float) -> None:
        # Left to itself, shrinking drifts to a near miss, which would convince nobody.
        most_digits = max(first.digits, self.asked - 1)

        def still_fails(sample: Observations) -> bool:
            if time.monotonic() > deadline:
                raise _Stop
            request = first.result.request | {"sample": to_protocol(sample)}
            exchange = self._ask(request)
            if _is_declined(exchange) or self._screened(request, exchange):
                return False
            result = self._graded(request, exchange)
            if result is None or result.kind != first.result.kind:
                return False
            found = Finding(result, self._last_two[0])
            if found.plainness >= first.plainness and found.digits <= most_digits:
                self.finding = found
            return self.finding is found

        shrink(first.sample, still_fails)
        self.shrunk_fully = True

    def explained(self, result: Result) -> Result:
        """Only the sample that is reported gets the slow search for several mistakes."""
        if not result.outputs or result.asked.sample.n > SMALL:
            return result
        exchange = Exchange(result.reply, seconds=result.seconds, stderr=result.stderr)
        return judge(stored_case(result), exchange, self.terms, IN_COMBINATION).result

    def graded(self, request: Message) -> Result | None:
        """The grade that `check` would give, or None if the reference has no answer to grade by."""
        return self._graded(request, self._ask(request))

    def _graded(
        self, request: Message, exchange: Exchange, search: Search = SINGLY
    ) -> Result | None:
        try:
            expected = reference_answer(request, GRADING_FIGURES)
            if expected["status"] not in ("ok", "no_estimate"):
                return None
            case = Case(id="hunt", tier="ordinary", request=request, expected=expected)
            exchange = step_limit.excused(case, exchange)
            return judge(
                conditioned(case, exchange, self.terms), exchange, self.terms, search
            ).result
        except ArithmeticError:
            return None


def _is_declined(exchange: Exchange) -> bool:
    return (exchange.reply or {}).get("status") == "unsupported"
