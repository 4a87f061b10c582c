"""`lognorm-audit verify`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from lognorm_audit import datafiles
from lognorm_audit.analysis.fitting import limits, text
from lognorm_audit.analysis.fitting.question import BEST, FORMAT, Question
from lognorm_audit.analysis.verifying import claims, wording
from lognorm_audit.analysis.verifying import table as tables
from lognorm_audit.analysis.verifying.verdict import REFUSALS, Verdict, check_size, verdict_on
from lognorm_audit.commands import data_options, file_options
from lognorm_audit.contract import protocol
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


@click.command(cls=data_options.PairsCommand)
@click.argument("file")
@click.option(
    "--claim", metavar="NAME=VALUE...", multiple=True,
    help="The results to check, with the digits that your software printed: a parameter, mean, "
    "sd, a statistic such as utl or ucl, or a limit such as mu-upper.",
)  # fmt: skip
@click.option(
    "--claims", "claims_file", metavar="TABLE",
    help="A table of claims instead, with a row for each group and a column for each name.",
)  # fmt: skip
@click.option(
    "--digits", "asked", type=float, metavar="N",
    help="Ask for N digits, and fail a claim that is too coarse to show anything.",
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
@click.option("--html", type=click.Path(path_type=Path), help="Write a report to file and sign.")
@file_options.layout_options
def command(
    file: str,
    claim: tuple[str, ...],
    claims_file: str | None,
    asked: float | None,
    chosen: tuple[str, ...],
    as_json: bool,
    html: Path | None,
    **given: Any,
) -> None:
    """Hold claimed results for FILE against the 50-digit reference.

    For example: verify data.csv --model lognormal --claim mu=2.2159 sigma=1.3563

    FILE is read as by `fit`. Exits 0 if every claim is right in the digits written, else 1.
    """
    with data_options.refusal_as_json(as_json):
        question = data_options.take_question(given)
        model, layout = question.model, datafiles.Layout(**given)
        _check_usage(file, claim, claims_file, asked, html)
        stated = pairs.pairs(
            "--claim", claim, claims.names(model), claims.offer(model), layout.decimal
        )
        data = datafiles.read(file, layout, positive=model == "lognormal")
        question = replace(question, is_ranked="--rank" in data.options)
        table = tables.read(claims_file, data.groups, model, layout) if claims_file else None
        groups = _choose(data, chosen, bool(layout.by), is_table=table is not None)
        claimed = table.columns if table else stated
        claims.check_options(question, claims.topics(groups[0], question, claimed))
        is_named = table is None and groups[0].name
        heading = ["", f"Group {groups[0].name}, {text.tally(groups)}"] if is_named else []
        text.echo([*text.what_was_read(data), *heading], err=as_json)
        verdicts = [
            verdict_on(group, question, table.claims_of(group) if table else stated, asked)
            for group in tracked(groups, "Verifying")
        ]
        _check_verdicts(verdicts, question)

    judged = {group.name for group in groups}
    left_out = [group.name for group in data.groups if table and group.name not in judged]
    if as_json:
        click.echo(protocol.encode(_record(verdicts, data, question, asked, table, left_out)))
    elif table:
        text.echo(wording.table_lines(verdicts, asked, left_out))
    else:
        text.echo(["", *wording.lines(verdicts[0], asked)])
    if html:
        from lognorm_audit.report.verify_page import render

        arguments = click.get_current_context().meta["arguments"]
        typed = join_command(["lognorm-audit", "verify", *arguments])
        write_atomically(html, render(verdicts, data, question, asked, table, left_out, typed))
    raise SystemExit(0 if all(verdict.agrees for verdict in verdicts) else 1)


def _check_usage(
    file: str, claim: Sequence[str], claims_file: str | None, asked: float | None, html: Path | None
) -> None:
    if bool(claim) == bool(claims_file):
        raise AuditError("pass either --claim NAME=VALUE or --claims TABLE")
    if file == claims_file == "-":
        raise AuditError("the data and the claims cannot both come from standard input")
    if asked is not None and not 0 < asked <= MOST_DIGITS:
        raise AuditError(f"--digits must be above 0 and at most {MOST_DIGITS:g}")
    check_paths(html, inputs=[file, claims_file])


def _choose(
    data: datafiles.DataFile, names: Sequence[str], is_grouped: bool, is_table: bool
) -> list[datafiles.Group]:
    if names and not is_grouped:
        raise AuditError("--group needs --by, the column that holds the groups")
    found = [tables.find_group(data.groups, name) for name in names] if names else data.groups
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
        raise AuditError(why or refused[0].reply.note)


def _record(
    verdicts: Sequence[Verdict],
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
        return verdicts[0].record() | shared
    return {
        "agrees": all(verdict.agrees for verdict in verdicts),
        "conclusive": all(verdict.is_conclusive for verdict in verdicts),
        "groups": [{"group": verdict.group.name} | verdict.record() for verdict in verdicts],
        "left_out": left_out,
        "claims_sha256": table.sha256,
    } | shared
