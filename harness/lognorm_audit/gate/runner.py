"""Puts cases to an implementation, and makes the record of the runs."""

import hashlib
import math
import platform
import time
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from lognorm_audit import __version__
from lognorm_audit.adapters import sheets
from lognorm_audit.adapters.adapter import Adapter, Exchange
from lognorm_audit.contract import editions, vectors
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import (
    TIERS,
    Criteria,
    Evidence,
    Fresh,
    Record,
    Result,
    Run,
    Selection,
    StoredPlan,
    Verdict,
    sealed,
)
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.gate import step_limit
from lognorm_audit.grading import digits
from lognorm_audit.grading.diagnosis import IN_COMBINATION, SIZEABLE
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.judge import judge
from lognorm_audit.grading.terms import Terms
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.progress import tracked

DEFAULT_DIGITS = 4.0
DEFAULT_TIMEOUT = 20.0
# Time-outs' worth of unbroken silence that end a run: before any real answer, and after one.
PATIENCE = (5, 25)
SEARCHES = 2  # for several mistakes made together, which takes seconds


class _Grader:
    """Grades a run's cases. Only its first few unexplained failures get the slow search."""

    def __init__(self, terms: Terms) -> None:
        self._terms, self._searches_left = terms, SEARCHES

    def __call__(self, case: Case, exchange: Exchange) -> Result:
        result, _, diagnosis = judge(case, exchange, self._terms)
        is_named = any(cause.names for cause in diagnosis.causes)
        is_far = result.outcome == "fail" and result.outputs and (result.digits or 0) < SIZEABLE
        if is_far and not is_named and self._searches_left:
            self._searches_left -= 1
            return judge(case, exchange, self._terms, IN_COMBINATION).result
        return result


def run_command(
    argv: Sequence[str],
    cases: list[Case],
    asked: float,
    timeout: float,
    printed: Rounding = FULL_PRECISION,
    check_hello: Callable[[Message], None] = lambda _: None,
) -> Run:
    with Adapter(argv, timeout) as adapter:
        check_hello(hello := adapter.hello)
        results = ask_all(adapter.ask, cases, asked, timeout, printed)
    name, release, note = (str(hello.get(key) or "") for key in ("name", "version", "message"))
    return Run(
        name=name[:80] or argv[0],
        version=release[:80],
        source=join_command(argv),
        note=note[:2000],
        verdict=verdict(results),
        results=results,
    )


def run_answers(
    path: Path, cases: list[Case], corpus: Corpus, asked: float, printed: Rounding = FULL_PRECISION
) -> Run:
    """Grade a file with one row a case. A case without a row was not tested."""
    content = sheets.read_content(path)
    replies = sheets.replies(content, str(path), cases, corpus.cases)
    grade = _Grader(Terms(asked, printed))
    results = [grade(case, Exchange(replies[case.key])) for case in cases]
    return Run(
        name=path.name,
        version="",
        source=str(path),
        verdict=verdict(results),
        results=results,
        files=[Evidence("answers", str(path), hashlib.sha256(content).hexdigest(), content)],
    )


def ask_all(
    ask: Callable[[Message], Exchange],
    cases: list[Case],
    asked: float,
    timeout: float = math.inf,
    printed: Rounding = FULL_PRECISION,
) -> list[Result]:
    """Results in the cases' order."""
    results, grade = {}, _Grader(Terms(asked, printed))
    wasted, patience = 0.0, PATIENCE[0]
    for case in tracked(in_asking_order(cases), "Grading"):
        if wasted >= patience * timeout:
            exchange = Exchange(None, "abandoned", f"no reply for {wasted:.0f} s before this case")
        else:
            started = time.monotonic()
            exchange = ask(case.request)
            if exchange.reply is None:
                wasted += time.monotonic() - started
            elif exchange.reply.get("status") != "unsupported":
                wasted, patience = 0.0, PATIENCE[1]
        results[case.id] = grade(case, step_limit.excused(case, exchange))
    return [results[case.id] for case in cases]


def in_asking_order(cases: list[Case]) -> list[Case]:
    """That of their hashes, which tells nothing; and then each sequence, step by step."""

    def place(case: Case) -> tuple[str, str]:
        return (case.id.split("/")[2], "") if vectors.SEQUENCE in case.flags else ("", case.key)

    return sorted(cases, key=place)


def verdict(results: list[Result]) -> Verdict:
    if any(result.outcome == "fail" for result in results):
        return "failed"
    # Refusing bad input proves nothing of one that declined every case with an answer.
    telling = [result for result in results if result.expected["status"] == "ok"] or results
    has_passed = any(result.outcome == "pass" for result in telling)
    return "passed" if has_passed and not avoids_fresh_cases(results) else "nothing graded"


def avoids_fresh_cases(results: list[Result]) -> bool:
    """Whether every fresh case was declined, although stored ones just like some were answered."""
    fresh = [result for result in results if result.is_fresh]
    if any(result.outcome != "unsupported" for result in fresh):
        return False
    declined = {result.asked.features for result in fresh}
    alike = [r for r in results if not r.is_fresh and r.asked.features in declined]
    # A kind of request that is sometimes declined among the stored cases proves no avoidance.
    excused = {r.asked.features for r in alike if r.outcome == "unsupported"}
    return any(result.asked.features not in excused for result in alike)


def exit_status(run: Run) -> int:
    """With a baseline, regression decides; without one, conformance."""
    if run.regression.regressions if run.regression else run.verdict == "failed":
        return 1
    return 2 if run.verdict == "nothing graded" else 0


def make_record(
    runs: list[Run],
    corpus: Corpus,
    asked: float,
    timeout: float,
    command: str,
    printed: Rounding = FULL_PRECISION,
    fresh: Fresh | None = None,
    selection: Selection | None = None,
    plan: StoredPlan | None = None,
) -> Record:
    results = runs[0].results
    tiers, areas = {result.tier for result in results}, {result.area for result in results}
    record = Record(
        suite_version=__version__,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        command=command,
        environment=environment(),
        vectors=corpus.hashes,
        criteria=Criteria(
            digits=asked,
            margin=digits.MARGIN,
            timeout=timeout,
            tiers=[tier for tier in TIERS if tier in tiers],
            areas=[area for area in vectors.REQUIREMENTS if area in areas],
            not_selected=len(corpus.cases) - len(results),
            printed=printed,
            fresh=fresh,
            selection=selection,
        ),
        requirements=vectors.REQUIREMENTS,
        flags=corpus.flags,
        kinds=FAILURES,
        runs=runs,
        plan=plan,
        edition=editions.CURRENT,
    )
    return sealed(record)


def environment() -> dict[str, str]:
    return {
        "platform": platform.platform(),
        "python": f"{platform.python_implementation()} {platform.python_version()}",
        **{package: version(package) for package in ("numpy", "scipy", "mpmath")},
    }
