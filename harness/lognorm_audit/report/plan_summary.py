"""The terminal's view of a run under a plan."""

from collections.abc import Iterator

import click

from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import Record, Run
from lognorm_audit.gate import verdict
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
            yield f"  {result.id}: {record.kinds[result.kind or '']}"
            yield f"    {result.detail}"
        if rest := failures[_MOST_FAILURES:]:
            yield f"  and {len(rest)} more; see each with --verbose, or in the report of --html"
    yield from summary.rounding_hint(run, record)
    if criteria.fresh:
        yield f"{criteria.fresh.count} of the cases are fresh, from seed {criteria.fresh.seed}."
    if record.plan and record.plan.is_kit and not plan.product.name:
        yield "The plan names no product, so its name and version must be written on the report."
