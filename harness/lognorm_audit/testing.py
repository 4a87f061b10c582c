"""The gate for a Python test suite: `assert_conforms(my_function)`."""

import os
import time
from collections.abc import Callable, Collection, Iterable
from functools import cache
from pathlib import Path

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.adapters.implementations import answer_safely
from lognorm_audit.contract import protocol, vectors
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.protocol import Answerer, Message
from lognorm_audit.contract.record import Run
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.gate import baseline as baselines
from lognorm_audit.gate import runner
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.report import summary
from lognorm_audit.support.errors import AuditError

__all__ = ["assert_conforms"]

_FAILURES_SHOWN = 20


def assert_conforms(
    answer: Answerer,
    *,
    digits: float | None = None,
    tiers: Collection[str] = (),
    areas: Collection[str] = (),
    cases: Collection[str] = (),
    baseline: str | os.PathLike[str] | None = None,
    update_baseline: bool = False,
    printed_digits: int | None = None,
    printed_decimals: int | None = None,
) -> Run:
    """Raise AssertionError wherever `lognorm-audit check` would not exit 0.

    `answer` takes a request of the line protocol and returns the reply, both as dicts without
    an `id`. It runs in this process, so no time-out applies. The keywords are `check`'s options.
    """
    __tracebackhide__ = True
    if digits is not None and not 0 < digits <= MOST_DIGITS:
        raise AuditError(f"digits must be above 0 and at most {MOST_DIGITS:g}, not {digits}")
    if update_baseline and baseline is None:
        raise AuditError("update_baseline needs baseline")
    corpus = vectors.load()
    printed, gate = Rounding(printed_digits, printed_decimals), None
    if baseline is not None:
        gate = baselines.Gate(Path(baseline), digits, update_baseline, printed)
        digits, printed = gate.digits, gate.printed
    asked = digits or runner.DEFAULT_DIGITS
    chosen = corpus.select(*([c] if isinstance(c, str) else c for c in (tiers, areas, cases)))
    results = runner.ask_all(_in_process(answer), chosen, asked, printed=printed)
    name = getattr(answer, "__name__", "function")
    run = Run(name=name, version="", source=name, verdict=runner.verdict(results), results=results)
    if gate:
        gate.apply(run, corpus, "pass update_baseline=True once")
    if runner.exit_status(run) and not update_baseline:
        raise AssertionError("\n".join(map(summary.plain, _explanation(run))))
    if run.regression:
        print(*summary.regression_lines(run.regression, _FAILURES_SHOWN), sep="\n")
    return run


def _in_process(answer: Answerer) -> Callable[[Message], Exchange]:
    @cache
    def hello() -> Message:  # asked only when it matters, as a function need not answer it
        return _call(answer, {"op": "hello"}).reply or {}

    def ask(request: Message) -> Exchange:
        is_later = request.keys() & protocol.LATER_FIELDS
        declined = protocol.unaccepted(request, hello()) if is_later else None
        return Exchange(declined) if declined else _call(answer, request)

    return ask


def _call(answer: Answerer, request: Message) -> Exchange:
    # Both messages pass through their wire form, so that this is the same gate as `check`.
    started = time.perf_counter()
    reply = answer_safely(answer, protocol.decode(protocol.encode(request)))
    seconds = time.perf_counter() - started
    try:
        return Exchange(protocol.decode(protocol.encode(reply)), seconds=seconds)
    except (TypeError, ValueError, RecursionError):
        hint = "; give each number as a float or a string" if isinstance(reply, dict) else ""
        detail = f"returned {reply!r:.200}, not a dict of JSON values{hint}"
        return Exchange(None, "garbage", detail)


def _explanation(run: Run) -> Iterable[str]:
    if run.regression and run.regression.regressions:
        return summary.regression_lines(run.regression, _FAILURES_SHOWN)
    failures = run.having("fail")[:_FAILURES_SHOWN]
    lines = (f"  {case.id}: {FAILURES[case.kind or '']}: {case.detail}" for case in failures)
    return [summary.conformance(run), *lines]
