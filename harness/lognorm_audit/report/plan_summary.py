"""The terminal's view of a run under a plan."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import click

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import editions
from lognorm_audit.contract.catalogue.models import GEOMETRIC
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.plans import DECISION, Plan
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Certificate, Previous, Record, Result, Run
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit, kit_drawn
from lognorm_audit.corpus.catches import as_printed
from lognorm_audit.corpus.extent import extent
from lognorm_audit.gate import answered_range, verdict
from lognorm_audit.grading.judge import grade
from lognorm_audit.report import summary

_MOST_FAILURES = 5
_COLOURS = {"passed": "green", "passed with deviations": "yellow"}


def show(plan: Plan, record: Record, verbose: bool) -> None:
    [run] = record.runs
    for line in _lines(plan, record, run, verbose):
        click.echo(summary.plain(line))
    passed = len(run.having("pass"))
    click.secho(
        f"Validation: {run.verdict.upper()}. {passed} of {len(run.results)} required cases passed.",
        fg=_COLOURS.get(run.verdict, "red"),
    )


def _lines(plan: Plan, record: Record, run: Run, verbose: bool) -> Iterator[str]:
    criteria = record.criteria
    printed = f" of answers printed with {criteria.printed}" if criteria.printed else ""
    yield f"{run.name} {run.version}".strip() + f", {criteria.digits:g} digits asked{printed}"
    yield f"Plan: {plan.title}"
    if earlier := earlier_release(record):
        yield f"These answers are to the kit of release {earlier}, so its plan was used."
    width = max(len(requirement.id) for requirement in plan.requirements)
    for standing in verdict.standings(plan, run.results):
        total = len(standing.passed + standing.accepted + standing.failed)
        line = (
            f"{standing.requirement.id:{width}}  {standing.verdict}, {len(standing.passed)}/{total}"
        )
        yield line + ("" if standing.is_shown else ": no case with an estimate passed")
    failures = [result for result in run.having("fail") if not result.deviation]
    if verbose:
        yield from summary.every_failure(run, record)
    else:
        for result in failures[:_MOST_FAILURES]:
            yield f"  {result.id}: {finding(record, result)}"
            yield f"    {result.detail}"
        if rest := failures[_MOST_FAILURES:]:
            yield f"  and {len(rest)} more; see each with --verbose, or in the report of --html"
    yield from summary.rounding_hint(run, record)
    yield from _range(plan, run)
    if record.plan and record.plan.certificates:
        yield from _proofs(record.plan.certificates)
    if implied := implied_outputs(run):
        yield f"Not given by the adapter, and worked out from its other outputs: {implied}."
    if record.plan and record.plan.previous:
        yield from _changes(record.plan.previous)
    if criteria.fresh:
        yield f"{criteria.fresh.count} of the cases are fresh, from seed {criteria.fresh.seed}."
    if record.plan and record.plan.is_kit and not plan.product.name:
        yield "The plan names no product, so its name and version must be written on the report."


def before_the_run(
    plan: Plan, cases: Sequence[Case], certificates: Mapping[str, Certificate]
) -> Iterator[str]:
    """What whoever approves a plan, or answers its kit, should know first."""
    yield from _proofs(certificates)
    acceptance = plan.acceptance
    best = [
        grade(c, Exchange(_as_printed(c, plan)), acceptance.digits, acceptance.printed)
        for c in cases
    ]
    if coarse := [result.id for result in best if result.outcome == "inconclusive"]:
        yield (
            f"Even a right answer would fail {len(coarse)} of the cases, such as {coarse[0]}: the "
            "digits asked or printed are too few to show a tenth of a standard error."
        )
    own = {kit.sample_name(case.id): case for case in cases if kit_drawn.is_own(case.id)}
    for name, case in own.items():
        if (
            plan.range
            and case.expected["status"] == "ok"
            and not extent(case.asked).is_within(plan.range)
        ):
            yield f"The plan's own sample {name} lies outside its range, and is asked all the same."
    for row in answered_range.coverage(plan, best).rows:
        yield from (f"{row.factor}: the cases will leave a gap, {gap}." for gap in row.gaps)


def _as_printed(case: Case, plan: Plan) -> Message:
    return {
        name: as_printed(float(value), plan.acceptance.printed)
        if plan.acceptance.printed and isinstance(value, str) and is_numeric(value)
        else value
        for name, value in case.expected.items()
    }


def earlier_release(record: Record) -> str | None:
    """The release whose built-in plan the run used, if that is not the run's own."""
    stored = record.plan
    for edition in range(1, record.suite_edition) if stored else ():
        if stored and editions.built_in_plan(edition, stored.source) == stored.text:
            return editions.manifest(edition).version
    return None


def finding(record: Record, result: Result) -> str:
    if result.detail.startswith(f"{DECISION} is ") and result.kind == "wrong-value":
        return "the comparison with the limit value is wrong"
    return record.kinds[result.kind or ""]


def implied_outputs(run: Run) -> str:
    lists = ((result.reply or {}).get("implied") for result in run.results)
    names = (name for listed in lists if isinstance(listed, list) for name in listed)
    return ", ".join(dict.fromkeys(name for name in names if name in (*GEOMETRIC, DECISION)))


def _range(plan: Plan, run: Run) -> Iterator[str]:
    for row in answered_range.coverage(plan, run.results).rows:
        gaps = f". GAP, of {row.wanted}: {'; '.join(row.gaps)}" if row.gaps else ""
        yield f"{row.factor}: {row.answered} answered{gaps}"


def _proofs(certificates: Mapping[str, Certificate]) -> Iterator[str]:
    unproved = Counter(each.reason for each in certificates.values() if not each.claim)
    proved = len(certificates) - unproved.total()
    yield f"Expected values are proved for {proved} of the plan's {len(certificates)} own cases."
    yield from (f"  Not proved for {count}: {reason}." for reason, count in unproved.items())


def _changes(previous: Previous) -> Iterator[str]:
    yield f"Changes since {previous.product} {previous.verdict} on {previous.created[:10]}:"
    for change in previous.changes:
        yield f"  {change.subject}: {change.before:.60} -> {change.now:.60}"
    if not previous.changes:
        yield "  none"
    if previous.has_same_kit:
        yield "The kit is the same, so the old answers would pass too. A new seed prevents that."
