"""The gate for a Python test suite: as one assertion, or as one pytest test for each case."""

import os
from collections.abc import Callable, Collection, Iterable
from typing import Any

from lognorm_audit.contract.protocol import Answerer
from lognorm_audit.contract.record import Run
from lognorm_audit.contract.vectors import Case
from lognorm_audit.gate import runner
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.report import summary
from lognorm_audit.testing.functions import from_fit
from lognorm_audit.testing.trial import Trial

__all__ = ["assert_conforms", "each_case", "from_fit"]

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
    plan: str | os.PathLike[str] | None = None,
) -> Run:
    """Raise AssertionError wherever `lognorm-audit check` would not exit 0.

    `answer` takes a request of the line protocol and returns the reply, both as dicts without
    an `id`. It runs in this process, so no time-out applies. The keywords are `check`'s options.
    """
    __tracebackhide__ = True
    selection, printed = (tiers, areas, cases), (printed_digits, printed_decimals)
    run = Trial(answer, digits, selection, baseline, update_baseline, printed, plan).run()
    if runner.exit_status(run) and not update_baseline:
        raise AssertionError("\n".join(map(summary.plain, _explanation(run))))
    if run.regression:
        print(*summary.regression_lines(run.regression, _FAILURES_SHOWN), sep="\n")
    return run


def each_case(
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
    plan: str | os.PathLike[str] | None = None,
) -> Callable[..., None]:
    """A pytest test, with one run for each case: `test_fit = each_case(answer)`.

    The arguments are those of `assert_conforms`. A failure that the baseline or the plan
    accepts is an expected failure, and a case that is not graded is skipped.
    """
    import pytest

    selection, printed = (tiers, areas, cases), (printed_digits, printed_decimals)
    trial = Trial(answer, digits, selection, baseline, update_baseline, printed, plan)
    if update_baseline:
        trial.run()
        trial = Trial(answer, digits, selection, baseline, False, printed, plan)

    def test(case: Case | None) -> None:
        __tracebackhide__ = True
        status, why = trial.standing(case) if case else trial.overall()
        if status == "failed":
            pytest.fail(why, pytrace=False)
        if status == "excused":
            pytest.xfail(why)
        if status == "not graded":
            pytest.skip(why)

    # Skips and expected failures alone must not make a green run.
    runs: list[Any] = [pytest.param(case, id=case.id) for case in trial.offered()]
    return pytest.mark.parametrize("case", [*runs, pytest.param(None, id="overall")])(test)


def _explanation(run: Run) -> Iterable[str]:
    if run.regression and run.regression.regressions:
        return summary.regression_lines(run.regression, _FAILURES_SHOWN)
    failures = [case for case in run.having("fail") if not case.deviation][:_FAILURES_SHOWN]
    lines = (f"  {case.id}: {FAILURES[case.kind or '']}: {case.detail}" for case in failures)
    return [summary.conformance(run), *lines]
