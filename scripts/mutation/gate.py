"""Measures the gate: does `check` at 4 digits fail each mutant of the float64 library?"""

import functools
import importlib
import itertools
import signal
import sys
import time
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any, NamedTuple

from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.adapters.implementations import answer_safely
from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import fresh
from lognorm_audit.gate import runner
from lognorm_audit.grading.judge import grade
from mutation.mutants import ROOT, Mutant, mutants_of, run_with

PACKAGE = "lognorm_fit"
FOLDER = ROOT / "implementations" / PACKAGE
CAUGHT = "caught by a stored case"
DECLINES = "answers `unsupported`, which is listed as not tested"
UNREACHED = "on a line that no request reaches"
IDENTICAL = "every reply is the same to the last bit"
SLIGHT = "replies differ, but by less than the tolerance"
UNEXPLAINED = "caught only by a fresh case"
_MOST_SUSPECTS = 25  # put to the reference, for one mutant
_PATIENCE = 3600  # seconds; for a mutant that hangs on import, as each case has its own time-out
FATES = (CAUGHT, DECLINES, UNREACHED, IDENTICAL, SLIGHT, UNEXPLAINED)


class Trial(NamedTuple):
    """A case, and what the sound library does with it."""

    case: Case
    reply: Message
    seconds: float
    lines: set[tuple[str, int]]


class Verdict(NamedTuple):
    fate: str
    case: Case | None = None  # the fresh one that caught it


def all_mutants() -> list[Mutant]:
    # No request can reach a batch.
    paths = sorted(path for path in FOLDER.rglob("*.py") if path.parent.name != "batch")
    return [mutant for path in paths for mutant in mutants_of(path)]


def fresh_cases(count: int, seed: int) -> list[Case]:
    return list(itertools.islice(fresh.unanswered_cases(seed, lambda _: True, slow=True), count))


def traced(cases: Iterable[Case]) -> list[Trial]:
    """The quickest first, so that a mutant is caught soon."""
    return sorted(map(_traced, cases), key=lambda trial: trial.seconds)


def _traced(case: Case) -> Trial:
    lines = set()

    def trace(frame: FrameType, *_: Any) -> Any:
        if not frame.f_code.co_filename.startswith(str(FOLDER)):
            return None
        lines.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    for name, module in list(sys.modules.items()):  # a cached function would hide its lines
        for value in vars(module).values() if name.startswith(PACKAGE) else ():
            getattr(value, "cache_clear", lambda: None)()
    started = time.process_time()
    sys.settrace(trace)
    try:
        reply = _answer(case.request)
    finally:
        sys.settrace(None)
    return Trial(case, reply, time.process_time() - started, lines)


def _answer(request: Message) -> Message:
    library = importlib.import_module(PACKAGE)
    reply = answer_safely(functools.partial(serving.answer, library), request)
    return protocol.decode(protocol.encode(reply))


def judge(mutant: Mutant, stored: list[Trial], drawn: list[Trial]) -> Verdict:
    stored, drawn = _reaching(mutant, stored), _reaching(mutant, drawn)
    if not stored and not drawn:
        return Verdict(UNREACHED)
    fate = run_with(mutant, PACKAGE, lambda: _on_stored(stored), _PATIENCE) or CAUGHT
    if fate in (CAUGHT, DECLINES):
        return Verdict(fate)
    suspects = run_with(mutant, PACKAGE, lambda: _on_fresh(drawn), _PATIENCE)
    if suspects is None:
        return Verdict(UNEXPLAINED)
    for index, reply in suspects.far:
        case = drawn[index].case
        if _is_answered(case) and _outcome(case, reply) == "fail":
            return Verdict(UNEXPLAINED, case)
    return Verdict(SLIGHT if suspects.has_changed else fate)


def _is_answered(case: Case) -> bool:
    """The reference answers a fresh case when it is first needed."""
    return bool(case.expected or fresh.answered(case))


def _reaching(mutant: Mutant, trials: list[Trial]) -> list[Trial]:
    lines = {(str(mutant.path), line) for line in mutant.lines}
    return [trial for trial in trials if not lines or not lines.isdisjoint(trial.lines)]


def _outcome(case: Case, reply: Message) -> str:
    return grade(case, Exchange(reply), runner.DEFAULT_DIGITS).outcome


def _changed_replies(trials: list[Trial]) -> Iterable[tuple[int, Message]]:
    warnings.simplefilter("ignore")
    for index, trial in enumerate(trials):
        # Ends the process, as `check` would. CPU time, so that a busy machine catches no mutant.
        signal.setitimer(signal.ITIMER_PROF, runner.DEFAULT_TIMEOUT)
        if (reply := _answer(trial.case.request)) != trial.reply:
            yield index, reply


def _on_stored(trials: list[Trial]) -> str:
    fate = IDENTICAL
    for index, reply in _changed_replies(trials):
        outcome = _outcome(trials[index].case, reply)
        if outcome == "fail":
            return CAUGHT
        fate = DECLINES if outcome == "unsupported" or fate == DECLINES else SLIGHT
    return fate


class Suspects(NamedTuple):
    has_changed: bool
    far: list[tuple[int, Message]]  # trials and their replies, for the reference to judge


def _on_fresh(trials: list[Trial]) -> Suspects:
    """The sound library stands in for the reference, which is asked only where they differ."""
    has_changed, far = False, []
    for index, reply in _changed_replies(trials):
        has_changed, sound = True, trials[index].reply
        case = Case(id="", tier="ordinary", request=trials[index].case.request, expected=sound)
        case.attainable = dict.fromkeys(sound, MOST_DIGITS)
        if sound["status"] in ("ok", "no_estimate") and _outcome(case, reply) == "fail":
            far.append((index, reply))
            if len(far) == _MOST_SUSPECTS:
                break
    return Suspects(has_changed, far)
