"""The hunt: generate samples, grade the implementation against the reference, and shrink."""

import contextlib
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import hypothesis
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case
from lognorm_audit.gate.hunt import samples
from lognorm_audit.gate.hunt.samples import Observations
from lognorm_audit.gate.hunt.shrinking import shrink
from lognorm_audit.grading.diagnosis import IN_COMBINATION
from lognorm_audit.grading.judge import conditioned, grade, judge, stored_case
from lognorm_audit.grading.terms import Terms

SEARCH_SHARE = 2 / 3  # of the time; the rest is kept for shrinking
PATIENCE = 200  # further samples in which to look for something plainer than a slight disagreement
FITS_FIRST = 40  # a wrong fit makes wrong limits too, and is the plainer report
MOST_DECLINED = 1000  # unsupported samples, with none graded, after which no more are tried


class Finding(NamedTuple):
    question: Message  # the request, without its sample
    sample: Observations
    result: Result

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
        return (self.plainness, -self.digits) > (other.plainness, -other.digits)


_ALARM = getattr(signal, "SIGALRM", signal.SIGABRT)  # Windows has no alarm


class _Stop(BaseException):
    """Not an Exception, which hypothesis would take for a failure and replay."""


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
    method: str
    asked: float
    ops: Sequence[str] = ("fit",)
    printed: Rounding = FULL_PRECISION
    compared: int = field(default=0, init=False)  # samples with an estimate, before shrinking
    unsupported: int = field(default=0, init=False)
    undecided: int = field(default=0, init=False)  # the reference could not give an answer
    finding: Finding | None = field(default=None, init=False)
    unanswered: Message | None = field(default=None, init=False)  # under way at the cut-off
    shrunk_fully: bool = field(default=False, init=False)
    depends_on_history: bool = field(default=False, init=False)

    def run(self, models: Sequence[str], seed: int, seconds: float) -> None:
        started = time.monotonic()
        with contextlib.suppress(_Stop):
            self._search(models, seed, started + SEARCH_SHARE * seconds)
        if self.finding:
            with contextlib.suppress(_Stop):
                self._shrink(self.finding, started + seconds)
                self.finding = self.finding._replace(result=self.explained(self.finding.result))

    def recheck(self, ask_afresh: Callable[[Message], Exchange]) -> None:
        """A bug report's one request reaches a new process, which may answer it differently."""
        if self.finding and self.finding.result.kind != "timeout":
            self.ask = ask_afresh
            again = self._compare(self.finding.question, self.finding.sample)
            self.depends_on_history = (
                again is not None and again.severity != self.finding.result.severity
            )

    def _search(self, models: Sequence[str], seed: int, deadline: float) -> None:
        patience, attempts = PATIENCE, 0

        def attempt(data: st.DataObject) -> None:
            nonlocal patience, attempts
            attempts += 1
            model, sample = data.draw(samples.problems(models))
            question = data.draw(self._questions(model, sample, attempts <= FITS_FIRST))
            self._attempt(question, sample)
            patience -= self.finding is not None
            is_plain = self.finding is not None and self.finding.plainness == 2
            is_futile = self.unsupported >= MOST_DECLINED and not self.compared
            if is_plain or is_futile or patience == 0 or time.monotonic() > deadline:
                raise _Stop

        settings = hypothesis.settings(
            hypothesis.settings.get_profile("default"),
            max_examples=10**9,
            deadline=None,
            database=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
            verbosity=hypothesis.Verbosity.quiet,
        )
        search = hypothesis.seed(seed)(settings(hypothesis.given(st.data())(attempt)))
        with tempfile.TemporaryDirectory() as cache:  # or it litters the working directory
            set_hypothesis_home_dir(cache)
            try:
                search()
            finally:
                set_hypothesis_home_dir(None)

    def _questions(
        self, model: str, sample: Observations, is_early: bool
    ) -> st.SearchStrategy[Message]:
        settings = {
            "fit": st.just({"op": "fit", "method": self.method, "fixed": {}}),
            "limits": samples.limit_settings(model, sample),
            "moments": samples.moment_settings(model),
        }
        ops = ["fit"] if is_early and "fit" in self.ops else self.ops
        chosen = st.one_of([settings[op] for op in ops])
        return chosen.map(lambda given: {"op": given["op"], "model": model} | given)

    def _attempt(self, question: Message, sample: Observations) -> None:
        result = self._compare(question, sample)
        if result is None:
            self.undecided += 1
        elif result.outcome == "unsupported":
            self.unsupported += 1
        else:
            self.compared += result.expected["status"] == "ok" and result.is_graded
            found = Finding(question, sample, result)
            if result.outcome == "fail" and (not self.finding or found.is_worse_than(self.finding)):
                self.finding = found

    def _shrink(self, first: Finding, deadline: float) -> None:
        # Left to itself, shrinking drifts to a near miss, which would convince nobody.
        most_digits = max(first.digits, self.asked - 1)

        def still_fails(sample: Observations) -> bool:
            if time.monotonic() > deadline:
                raise _Stop
            result = self._compare(first.question, sample)
            if result is None or result.kind != first.result.kind:
                return False
            found = Finding(first.question, sample, result)
            if found.plainness >= first.plainness and found.digits <= most_digits:
                self.finding = found
            return self.finding is found

        shrink(first.sample, still_fails)
        self.shrunk_fully = True

    def explained(self, result: Result) -> Result:
        """Only the sample that is reported gets the slow search for several mistakes."""
        if not result.outputs:
            return result
        exchange = Exchange(result.reply, seconds=result.seconds, stderr=result.stderr)
        terms = Terms(self.asked, self.printed)
        return judge(stored_case(result), exchange, terms, IN_COMBINATION).result

    def _compare(self, question: Message, sample: Observations) -> Result | None:
        return self.graded(question | {"sample": samples.to_protocol(sample)})

    def graded(self, request: Message) -> Result | None:
        """The grade that `check` would give, or None if the reference has no answer to grade by."""
        case = Case(id="hunt", tier="ordinary", request=request, expected={})
        self.unanswered = request
        exchange = self.ask(request)
        self.unanswered = None
        if exchange.reply and exchange.reply.get("status") == "unsupported":
            return grade(case, exchange, self.asked)
        case.expected = serving.answer(lognorm_reference, request, int(MOST_DIGITS))
        if case.expected["status"] not in ("ok", "no_estimate"):
            return None
        terms = Terms(self.asked, self.printed)
        try:
            return judge(conditioned(case, exchange, terms), exchange, terms).result
        except ArithmeticError:
            return None
