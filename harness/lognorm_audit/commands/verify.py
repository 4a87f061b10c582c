"""`lognorm-audit verify`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import click

from lognorm_audit import __version__, datafiles
from lognorm_audit.analysis.fitting import limits, text
from lognorm_audit.analysis.fitting.question import BEST, FORMAT, Question
from lognorm_audit.analysis.verifying import (
    claims,
    declarations,
    layout,
    names,
    options,
    record,
    wording,
)
from lognorm_audit.analysis.verifying import table as tables
from lognorm_audit.analysis.verifying.declarations import EVERY_CLAIM, Declared
from lognorm_audit.analysis.verifying.verdict import (
    REFUSALS,
    Verdict,
    check_size,
    gravest,
    verdict_on,
)
from lognorm_audit.commands import data_options, file_options
from lognorm_audit.contract import editions, protocol
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.limits import KINDS
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, MLE
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.datafiles import pairs
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import check_paths, write_atomically
from lognorm_audit.support.progress import tracked

MAX_DISTINCT_IN_ALL = 50_000
_OF_CENSORED = (
    "; other programs put estimates from a censored sample into those formulas, so declare which "
    "with --as mle-as-complete, parameters-by-kaplan-meier or parameters-by-ros"
)


class _Job(NamedTuple):
    """What is claimed and declared of one group."""

    group: datafiles.Group
    claims: dict[str, Decimal | None]
    declared: Declared


def _list_conventions(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if not is_asked:
        return
    width = max(map(len, CONVENTIONS))
    for scope in dict.fromkeys(row.applies_to.words for row in CONVENTIONS.values()):
        rows = (row for row in CONVENTIONS.values() if row.applies_to.words == scope)
        text.echo([f"For {scope}", *(f"  {row.name:{width}}  {row.words}" for row in rows)])
    context.exit()


@click.command(cls=data_options.PairsCommand)
@click.argument("file")
@click.option(
    "--claim", metavar="NAME=VALUE...", multiple=True,
    help="The results to check, with the digits that your software printed: a parameter, gm, "
    "gsd, mean, sd, loglik, a statistic such as utl or ucl, a percentile such as p95, a standard "
    "error such as mu-se, or a limit such as p95-upper.",
)  # fmt: skip
@click.option(
    "--claims", "claims_file", metavar="TABLE",
    help="A table of claims, with a row for each group and a column for each name.",
)  # fmt: skip
@click.option(
    "--as", "conventions", metavar="[CLAIM=]NAME", multiple=True,
    help="Declare a convention that the software follows, such as kaplan-meier-t, for every claim "
    "that it applies to or for one. In a table, a column such as ucl-as does so for each row.",
)  # fmt: skip
@click.option(
    "--conventions", "lists_conventions", is_flag=True, is_eager=True, expose_value=False,
    callback=_list_conventions, help="List the conventions, and exit.",
)  # fmt: skip
@click.option(
    "--digits", "asked", type=float, metavar="N",
    help="Require N digits, and fail a claim that is rounded too coarsely to be conclusive.",
)  # fmt: skip
@data_options.MODEL
@click.option(
    "--method", type=click.Choice(list(EVERY_METHOD)), default=MLE.name, show_default=True
)
@data_options.FIXED
@click.option(
    "--limits",
    type=click.Choice([*KINDS, BEST]),
    help="The kind of limit that is claimed.  [default: best]",
)
@data_options.quantity_options
@click.option(
    "--group", "chosen", metavar="NAME", multiple=True,
    help="With --by, the group that the claim is about. With --claims it may be repeated.",
)  # fmt: skip
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--html", type=click.Path(path_type=Path), help="Write an HTML report for signature.")
@file_options.layout_options
def command(
    file: str,
    claim: tuple[str, ...],
    claims_file: str | None,
    conventions: tuple[str, ...],
    asked: float | None,
    chosen: tuple[str, ...],
    as_json: bool,
    html: Path | None,
    **given: Any,
) -> None:
    """Compare reported results for FILE with the 50-digit reference.

    For example: verify data.csv --model lognormal --claim mu=2.2159 sigma=1.3563

    FILE is read as by `fit`. Exits 0 if every claim is right in the digits written, else 1.
    """
    context = click.get_current_context()
    with data_options.refusal_as_json(as_json):
        question = data_options.take_question(given)
        model, reading = question.model, datafiles.Layout(**given)
        _check_usage(file, claim, claims_file, asked, html)
        stated = _stated(claim, model, reading.decimal)
        declared = declarations.from_options(conventions, model)
        data = datafiles.read(file, reading, positive=model == "lognormal")
        question = replace(question, is_ranked="--rank" in data.options)
        table = tables.read(claims_file, data.groups, model, reading) if claims_file else None
        groups = _choose(data, chosen, bool(reading.by), is_table=not stated)
        names_method = context.get_parameter_source("method") != click.core.ParameterSource.DEFAULT
        jobs = [_job(group, stated, table, Declared(declared, names_method)) for group in groups]
        first = jobs[0]
        options.check_questions(
            question, claims.topics(first.group, question, first.claims, first.declared)
        )
        is_named = table is None and groups[0].name
        heading = ["", f"Group {groups[0].name}, {text.tally(groups)}"] if is_named else []
        text.echo([*text.what_was_read(data), *heading], err=as_json)
        verdicts = [
            verdict_on(job.group, question, job.claims, asked, job.declared)
            for job in tracked(jobs, "Verifying")
        ]
        _check_verdicts(verdicts, question)
        general = [k for job in jobs for k in job.declared.conventions.get(EVERY_CLAIM, ())]
        options.check_methods(question, general, verdicts)

    judged = {group.name for group in groups}
    left_out = [group.name for group in data.groups if table and group.name not in judged]
    accounts = [wording.account(verdict, question, asked) for verdict in verdicts]
    if as_json:
        results = [
            v.record() | {"remarks": a.remarks} for v, a in zip(verdicts, accounts, strict=True)
        ]
        click.echo(
            protocol.encode(_record(results, groups, data, question, asked, table, left_out))
        )
    elif table:
        text.echo(layout.table_lines(list(zip(groups, accounts, strict=True)), left_out))
    else:
        text.echo(["", *layout.lines(accounts[0])])
    if html:
        entries = [_entry(job, found) for job, found in zip(jobs, accounts, strict=True)]
        _write_report(html, entries, data, question, asked, table, left_out)
    raise SystemExit(0 if all(verdict.agrees for verdict in verdicts) else 1)


def _stated(claim: Sequence[str], model: str, decimal: str | None) -> dict[str, Decimal]:
    given = pairs.pairs("--claim", claim, names.Names(model), names.offer(model), decimal)
    stated = {names.spelt(name): value for name, value in given.items()}
    if len(stated) < len(given):
        raise AuditError("--claim gives a percentile twice")
    return stated


def _job(
    group: datafiles.Group,
    stated: dict[str, Decimal],
    table: tables.ClaimsTable | None,
    declared: Declared,
) -> _Job:
    in_table = table.claims_of(group) if table else {}
    if twice := stated.keys() & in_table.keys():
        raise AuditError(f"{min(twice)} is claimed both by --claim and in the table")
    claimed = {**stated, **in_table}
    if stray := declared.conventions.keys() - {EVERY_CLAIM, *claimed}:
        raise AuditError(f"--as is given for {min(stray)}, which is not claimed")
    of_row = table.declared.get(group.name, {}) if table else {}
    # What a row says of one claim stands in place of what --as does.
    both = declarations.joined(of_row, declared.conventions)
    both |= {name: of_row[name] for name in of_row.keys() - {EVERY_CLAIM}}
    return _Job(group, claimed, Declared(both, declared.names_method))


def _entry(job: _Job, found: wording.Account) -> record.Entry:
    group = job.group
    uncounted = None if group.uncounted is None else datafiles.Group(group.name, group.uncounted)
    return record.Entry(
        name=group.name,
        sample=group.protocol_sample(),
        uncounted=uncounted.protocol_sample() if uncounted else None,
        claims=job.claims,
        declared=job.declared,
        found=found,
    )


def _write_report(
    path: Path,
    entries: list[record.Entry],
    data: datafiles.DataFile,
    question: Question,
    asked: float | None,
    table: tables.ClaimsTable | None,
    left_out: list[str],
) -> None:
    from lognorm_audit.gate.runner import environment
    from lognorm_audit.report import probability_plot, verify_page
    from lognorm_audit.report.page import printable

    arguments = click.get_current_context().meta["arguments"]
    made = record.Verification(
        kind="verification",
        format=1,
        edition=editions.CURRENT,
        version=__version__,
        created=datetime.now(UTC).isoformat(timespec="seconds"),
        environment=environment(),
        command=printable(join_command(["lognorm-audit", "verify", *arguments])),
        data=record.Source(name=printable(data.name), sha256=data.sha256),
        reading=record.Reading(
            empty_rows=data.empty_rows[:51],
            notes=data.notes,
            warnings=data.warnings,
            options=printable(datafiles.typed(data.options)),
            axis=probability_plot.axis_name(data),
        ),
        table=record.Source(name=printable(table.name), sha256=table.sha256) if table else None,
        options=record.Options.of(question),
        digits=asked,
        left_out=left_out,
        entries=entries,
    )
    write_atomically(path, verify_page.render(record.sealed(made)))


def _check_usage(
    file: str, claim: Sequence[str], claims_file: str | None, asked: float | None, html: Path | None
) -> None:
    if not (claim or claims_file):
        raise AuditError("pass either --claim NAME=VALUE or --claims TABLE")
    if file == claims_file == "-":
        raise AuditError("the data and the claims cannot both come from standard input")
    if asked is not None and not 0 < asked <= MOST_DIGITS:
        raise AuditError(f"--digits must be above 0 and at most {MOST_DIGITS:g}")
    check_paths(html, inputs=[file, claims_file])


def _choose(
    data: datafiles.DataFile, chosen: Sequence[str], is_grouped: bool, is_table: bool
) -> list[datafiles.Group]:
    if chosen and not is_grouped:
        raise AuditError("--group needs --by, the column that holds the groups")
    found = [tables.find_group(data.groups, name) for name in chosen] if chosen else data.groups
    groups = list({group.name: group for group in found if group}.values())
    if not all(found) or (len(groups) > 1 and not is_table):
        known = [group.name for group in data.groups[:20]]
        raise AuditError(
            f"--group must be one of {known}"
            if is_table
            else f"a claim is about one group: pass --group with one of {known}, or --claims TABLE"
        )
    if len(groups) > tables.MAX_GROUPS:
        raise AuditError(f"{len(groups):,} groups is past the limit of {tables.MAX_GROUPS:,}")
    if (distinct := sum(map(check_size, groups))) > MAX_DISTINCT_IN_ALL:
        raise AuditError(
            f"{distinct:,} distinct values in all is past the limit of {MAX_DISTINCT_IN_ALL:,}; "
            "verify some of the groups at a time, with --group"
        )
    return groups


def _check_verdicts(verdicts: Sequence[Verdict], question: Question) -> None:
    """One group that cannot be asked about is bad usage. Among many it hides no other."""
    claimed = [finding for verdict in verdicts for finding in verdict.findings if finding.claims]
    if not claimed:
        raise AuditError("the table has no claim about the groups that were chosen")
    refused = [finding for finding in claimed if finding.reply.status in REFUSALS]
    if refused and len(verdicts) == 1:
        sample, kind = verdicts[0].group.sample, question.kind
        is_limit = refused[0].topic.request.op == "limits"
        why = is_limit and limits.refusal(kind, sample, question.model, question.fixed)
        request, note = refused[0].topic.request, refused[0].reply.note
        needs_complete = is_limit and not (
            refused[0].topic.conventions or request.sample.is_complete
        )
        raise AuditError(why or note + _OF_CENSORED * needs_complete)


def _record(
    results: Sequence[Message],
    groups: Sequence[datafiles.Group],
    data: datafiles.DataFile,
    question: Question,
    asked: float | None,
    table: tables.ClaimsTable | None,
    left_out: Sequence[str],
) -> Message:
    shared = {
        **{"model": question.model, "method": question.method.name, "fixed": question.fixed},
        "digits": asked,
        "sha256": data.sha256,
        "warnings": data.warnings,
        "options": data.options,
        "format": FORMAT,
    }
    if table is None:
        return results[0] | shared
    return {
        "agrees": all(result["agrees"] for result in results),
        "conclusive": all(result["conclusive"] for result in results),
        "finding": gravest(result["finding"] for result in results),
        "groups": [{"group": g.name} | result for g, result in zip(groups, results, strict=True)],
        "left_out": left_out,
        "claims_sha256": table.sha256,
    } | shared
