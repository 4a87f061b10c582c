"""`lognorm-audit fit`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from lognorm_audit import datafiles
from lognorm_audit.analysis.fitting import display, fitting, group_table, limits, text
from lognorm_audit.analysis.fitting.question import ALL, BEST, FORMAT, NONE, Question
from lognorm_audit.commands import data_options, file_options
from lognorm_audit.commands.option_types import FILE
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import EXACT_KIND, KINDS, PREDICTION
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, MLE
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import meaning
from lognorm_audit.report import table_file
from lognorm_audit.support.errors import AuditError, import_extra
from lognorm_audit.support.files import check_paths
from lognorm_audit.support.progress import tracked, working

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
MAX_PLOTTED_GROUPS, MAX_GROUPS_IN_PDF = 24, 400
MOST_LISTED = 5  # groups; more are shown as one table


@click.command(cls=data_options.PairsCommand)
@click.argument("file")
@data_options.MODEL
@click.option(
    "--method",
    type=click.Choice([*EVERY_METHOD, ALL]),
    default=MLE.name,
    show_default=True,
    help="`all` compares every applicable method with the MLE.",
)
@data_options.FIXED
@click.option(
    "--for",
    "rules",
    multiple=True,
    type=click.Choice(list(RULES), case_sensitive=False),
    help="Give this statistic, by the best kind of limit for the sample. Repeatable.",
)
@click.option(
    "--against",
    metavar="VALUE|COLUMN",
    help="With --for, the standard or exposure limit to compare the statistic with, or the "
    "column that holds each group's.",
)
@click.option(
    "--limits",
    type=click.Choice([*KINDS, BEST, NONE]),
    help="The kind of confidence limit; `best` chooses one for each sample.  "
    f"[default: profile up to {fitting.PROFILE_ROWS:,} rows]",
)
@data_options.quantity_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--plot", type=click.Path(path_type=Path), help="Write a plot: .png, .svg or .pdf.")
@click.option("--table", type=FILE, help="Write a row for each group: .csv or .xlsx.")
@click.option("-v", "--verbose", is_flag=True, help="List every group in full, however many.")
@click.option("--certify", is_flag=True, help="Prove the maximum in ball arithmetic.")
@file_options.layout_options
def command(
    file: str,
    rules: Sequence[str],
    against: str | None,
    as_json: bool,
    plot: Path | None,
    table: Path | None,
    verbose: bool,
    certify: bool,
    **given: Any,
) -> None:
    """Fit a model to FILE: CSV, TSV, plain columns, a workbook, or - for standard input.

    Censored values may be written like <0.5, >300 or 300+, flagged in a second column, or given
    as lower and upper columns. A plain file needs none of the options from --value on.
    """
    with data_options.refusal_as_json(as_json):
        question = _completed(
            replace(data_options.take_question(given), rules=[*dict.fromkeys(rules)])
        )
        _check_method(question, certify)
        _check_rules(question, against)
        _check_outputs(file, plot, table)
        value, column = _value_or_column(against)
        layout = datafiles.Layout(**given, against=column)
        with working("Reading"):
            data = datafiles.read(file, layout, positive=question.model == "lognormal")
        question = replace(question, is_ranked="--rank" in data.options)
        _check_plot_size(plot, len(data.groups))
    text.echo(text.what_was_read(data), err=as_json)

    replies = fitting.analyse(data.groups, question, value)
    if certify:
        from lognorm_audit.analysis.fitting.proof import certificate

        for group, reply in zip(tracked(data.groups, "Proving"), replies, strict=True):
            reply |= certificate(group, reply)
    status = max(fitting.exit_status(reply, question) for reply in replies)
    is_refused = status == 2 and not given["by"]
    if as_json:
        click.echo(protocol.encode(_record(data, replies, bool(given["by"]))))
    elif not is_refused:
        text.echo(_listing(data.groups, replies, question, verbose))
    if is_refused:
        raise AuditError(replies[0]["message"])
    if table:
        table_file.write(table, group_table.rows(data.groups, replies, layout.by))
    if plot:
        from lognorm_audit.report.probability_plot import write_plot

        write_plot(plot, data, replies, question)
    raise SystemExit(status)


def _completed(question: Question) -> Question:
    """--retest alone asks for the prediction limit of one occasion."""
    asked = [quantity for quantity, _ in question.quantities]
    asked += [RULES[name].quantity for name in question.rules]
    if question.retest is None or any(quantity.takes_retest for quantity in asked):
        return question
    if question.rules:
        raise AuditError("--retest is for prediction limits; add --for upl")
    return replace(question, quantities=[*question.quantities, (PREDICTION, 1)])


def _check_method(question: Question, certify: bool) -> None:
    """An option that nothing would heed is refused, as the user must have meant it."""
    only_limits = fitting.asks_for_interval(question)
    has_settings = (question.level, question.side, question.scheme) != (None, None, None)
    wants_limits = question.rules or only_limits or has_settings
    if question.method != MLE and (wants_limits or question.limits not in (None, NONE)):
        raise AuditError("confidence limits are those of the MLE; use --method mle or all")
    if question.gives_moments and (question.quantities or certify):
        raise AuditError(
            f"--method {question.method.name} gives a mean and a standard deviation only"
        )
    if only_limits and question.limits not in (None, EXACT_KIND.name, BEST):
        raise AuditError("content and prediction limits are exact; use --limits exact")
    if question.limits == NONE and wants_limits:
        raise AuditError("--limits none does not go with --for, --level, --side or --scheme")
    if question.scheme and question.kind and not question.kind.takes_scheme:
        raise AuditError(f"--scheme has no bearing on {question.kind.words} limits")
    if certify:
        import_extra("flint", "certify")


def _check_rules(question: Question, against: str | None) -> None:
    """Every rule must heed --level and --side, and one of them each quantity."""
    if against is not None and not question.rules:
        raise AuditError("--against needs --for, the statistic to compare with it")
    asked = {name: question.rule_limit(name) for name in question.rules}
    heeded = [limits.described(request) for request in asked.values()]
    unheeded = [extra for extra in question.extra_limits if limits.described(extra) not in heeded]
    for name, request in asked.items():
        clashes = [f"--{extra.quantity.name}" for extra in unheeded]
        clashes += ["--level"] * (question.level not in (None, request.level))
        clashes += ["--side"] * (question.side not in (None, request.side))
        if clashes:
            raise AuditError(
                f"--for {name} is {meaning(request)}, so {clashes[0]} does not go with it"
            )


def _value_or_column(against: str | None) -> tuple[float | None, str | None]:
    if against is None:
        return None, None
    if any(character.isalpha() for character in against.lower().replace("e", "")):
        return None, against
    return data_options.Number().convert(against, None, None), None


def _check_outputs(file: str, plot: Path | None, table: Path | None) -> None:
    check_paths(plot, table, inputs=[file])
    for option, path, suffixes in (
        ("--plot", plot, PLOT_SUFFIXES),
        ("--table", table, table_file.SUFFIXES),
    ):
        if path and path.suffix.lower() not in suffixes:
            raise AuditError(f"{option} takes a file name ending in {', '.join(suffixes)}")


def _check_plot_size(plot: Path | None, groups: int) -> None:
    if plot and groups > (
        MAX_GROUPS_IN_PDF if plot.suffix.lower() == ".pdf" else MAX_PLOTTED_GROUPS
    ):
        raise AuditError(
            f"--plot draws at most {MAX_PLOTTED_GROUPS} groups, or {MAX_GROUPS_IN_PDF} in a .pdf"
        )


def _listing(
    groups: Sequence[datafiles.Group], replies: list[Message], question: Question, verbose: bool
) -> Iterator[str]:
    is_listed = verbose or question.compares_methods or len(groups) <= MOST_LISTED
    for group, reply in zip(groups, replies, strict=True) if is_listed else ():
        heading = [f"Group {group.name}, {text.tally([group])}"] if group.labels else []
        yield from ["", *heading, *display.describe(reply)]
    if not is_listed or (question.rules and len(groups) > 1):
        yield from ["", *group_table.lines(groups, replies)]
    if not is_listed:
        yield from ["", "--verbose lists each group in full, and --table FILE writes this table."]


def _record(data: datafiles.DataFile, replies: list[Message], is_grouped: bool) -> Message:
    shared: Message = {
        "empty_rows": len(data.empty_rows),
        "warnings": data.warnings,
        "options": data.options,
        "format": FORMAT,
    }
    if not is_grouped:
        return replies[0] | shared
    groups = [{"group": g.name} | reply for g, reply in zip(data.groups, replies, strict=True)]
    status = next((reply["status"] for reply in replies if reply["status"] != "ok"), "ok")
    if "certified" in replies[0]:
        shared["certified"] = all(reply["certified"] for reply in replies)
    return {"status": status, "groups": groups} | shared
