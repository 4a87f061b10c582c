"""`lognorm-audit fit`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from lognorm_audit import datafiles
from lognorm_audit.analysis.fitting import display, fitting, limits, rule_display, text
from lognorm_audit.analysis.fitting.question import ALL, BEST, FORMAT, NONE, Question
from lognorm_audit.commands import data_options, file_options
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import EXACT_KIND, KINDS
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, MLE
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import meaning
from lognorm_audit.support.errors import AuditError, import_extra
from lognorm_audit.support.files import check_paths

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
MAX_PLOTTED_GROUPS = 24


@click.command(cls=data_options.PairsCommand)
@click.argument("file")
@data_options.MODEL
@click.option(
    "--method",
    type=click.Choice([*EVERY_METHOD, ALL]),
    default=MLE.name,
    show_default=True,
    help="`all` sets every applicable method beside the MLE.",
)
@data_options.FIXED
@click.option(
    "--for",
    "rule",
    type=click.Choice(list(RULES), case_sensitive=False),
    help="Give this statistic, by the best kind of limit for the sample.",
)
@click.option(
    "--against",
    type=data_options.Number(),
    metavar="VALUE",
    help="With --for, the standard or exposure limit to set beside the statistic.",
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
@click.option("--certify", is_flag=True, help="Prove the maximum in ball arithmetic.")
@file_options.layout_options
def command(
    file: str,
    rule: str | None,
    against: float | None,
    as_json: bool,
    plot: Path | None,
    certify: bool,
    **given: Any,
) -> None:
    """Fit a model to FILE: CSV, TSV, plain columns, a workbook, or - for standard input.

    Censored values may be written like <0.5, >300 or 300+, flagged in a second column, or given
    as lower and upper columns. A plain file needs none of the options from --value on.
    """
    with data_options.refusal_as_json(as_json):
        question = data_options.take_question(given)
        _check_method(question, rule, certify)
        _check_rule(question, rule, against)
        check_paths(plot, inputs=[file])
        if plot and plot.suffix.lower() not in PLOT_SUFFIXES:
            raise AuditError(f"--plot takes a file name ending in {', '.join(PLOT_SUFFIXES)}")
        data = datafiles.read(
            file, datafiles.Layout(**given), positive=question.model == "lognormal"
        )
        question = replace(question, is_ranked="--rank" in data.options)
        if plot and len(data.groups) > MAX_PLOTTED_GROUPS:
            raise AuditError(f"--plot draws at most {MAX_PLOTTED_GROUPS} groups")
    text.echo(text.what_was_read(data), err=as_json)

    replies = fitting.analyse(data.groups, question, rule, against)
    if certify:
        from lognorm_audit.analysis.fitting.proof import certificate

        for group, reply in zip(data.groups, replies, strict=True):
            reply |= certificate(group, reply)
    status = max(fitting.exit_status(reply, question) for reply in replies)
    is_refused = status == 2 and not given["by"]
    if as_json:
        click.echo(protocol.encode(_record(data, replies, bool(given["by"]))))
    elif not is_refused:
        for group, reply in zip(data.groups, replies, strict=True):
            heading = [f"Group {group.name}, {text.tally([group])}"] if given["by"] else []
            text.echo(["", *heading, *display.describe(reply)])
        if rule and len(replies) > 1:
            text.echo(["", *rule_display.every_group(data.groups, replies, rule)])
    if is_refused:
        raise AuditError(replies[0]["message"])
    if plot:
        from lognorm_audit.report.probability_plot import write_plot

        write_plot(plot, data, replies)
    raise SystemExit(status)


def _check_method(question: Question, rule: str | None, certify: bool) -> None:
    only_limits = fitting.asks_for_interval(question, rule)
    has_settings = question.level is not None or question.side is not None
    wants_limits = rule or only_limits or has_settings or question.limits not in (None, NONE)
    if question.method != MLE and wants_limits:
        raise AuditError("confidence limits are those of the MLE; use --method mle or all")
    if question.gives_moments and (question.quantities or certify):
        raise AuditError(
            f"--method {question.method.name} gives a mean and a standard deviation only"
        )
    if only_limits and question.limits not in (None, EXACT_KIND.name, BEST):
        raise AuditError("content and prediction limits are exact; use --limits exact")
    if certify:
        import_extra("flint", "certify")


def _check_rule(question: Question, name: str | None, against: float | None) -> None:
    """An option that the rule would override is refused, as the user must have meant it."""
    if name is None:
        if against is not None:
            raise AuditError("--against needs --for, the statistic to set beside it")
        return
    asked = question.rule_limit(name)
    clashes = {
        "--level": question.level not in (None, asked.level),
        "--side": question.side not in (None, asked.side),
        **{
            f"--{extra.quantity.name}": True
            for extra in question.extra_limits
            if limits.described(extra) != limits.described(asked)
        },
        "--limits none": question.limits == NONE,
    }
    for option in (option for option in clashes if clashes[option]):
        raise AuditError(f"--for {name} is {meaning(asked)}, so {option} does not go with it")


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
