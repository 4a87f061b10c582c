"""`lognorm-audit check`."""

import secrets
from typing import Any

import click

from lognorm_audit.adapters.implementations import NAMES
from lognorm_audit.commands.check.export import export, export_json
from lognorm_audit.commands.check.options import Options
from lognorm_audit.commands.check.run import run
from lognorm_audit.commands.option_types import FILE, Positive, printed_options
from lognorm_audit.contract import plans, vectors
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.record import TIERS
from lognorm_audit.corpus.fresh import MOST_CASES
from lognorm_audit.gate import runner
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.errors import AuditError

_NOT_REPEATED = ("names", "update_baseline", "json_file", "junit", "html", "verbose")


@click.command(epilog=f"NAME is one of {', '.join(NAMES)}.")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--command", "commands", metavar="CMD", multiple=True, help="An adapter to start.")
@click.option(
    "--answers", type=FILE, multiple=True, help="A CSV or a workbook of answers to grade."
)
@click.option(
    "--plan",
    "plan_source",
    metavar="NAME_OR_FILE",
    help=f"Validate against a plan: a TOML file, or one of {', '.join(plans.BUILT_IN)}.",
)
@click.option(
    "--previous",
    type=FILE,
    help="The record or report of an earlier validation, to show what has changed.",
)
@click.option(
    "--digits",
    type=Positive(0, MOST_DIGITS, min_open=True),
    metavar="N",
    help="Correct digits to ask for.  [default: the plan's or the baseline's, or 4]",
)
@printed_options
@click.option("--tier", "tiers", type=click.Choice(TIERS), multiple=True, help="Only this tier.")
@click.option(
    "--area",
    "areas",
    type=click.Choice(vectors.REQUIREMENTS),
    multiple=True,
    help="Only this area.",
)
@click.option("--case", "ids", metavar="ID", multiple=True, help="Only this case; * is a wildcard.")
@click.option(
    "--fresh",
    type=click.IntRange(1, MOST_CASES),
    metavar="N",
    help="Add N cases, drawn from the seed and answered by the reference now.",
)
@click.option(
    "--seed",
    type=click.IntRange(0, 2**63 - 1),
    metavar="S",
    help="For --fresh.  [default: a new one]",
)
@click.option(
    "--timeout",
    type=Positive(0, 86400, min_open=True),
    metavar="SECONDS",
    help=f"For each case.  [default: {runner.DEFAULT_TIMEOUT:g}]",
)
@click.option("--baseline", type=FILE, help="Fail only on what is worse than in this file.")
@click.option("--update-baseline", is_flag=True, help="Write this run to the baseline file.")
@click.option("--json", "json_file", type=FILE, help="Write the full record.")
@click.option("--junit", type=FILE, help="Write JUnit XML.")
@click.option("--html", type=FILE, help="Write the report as one page.")
@click.option(
    "--export-csv", type=FILE, help="Write the cases, or a plan's kit, as CSV, and grade nothing."
)
@click.option(
    "--export-json",
    type=FILE,
    help="Write the cases with their answers and tolerances, and grade nothing.",
)
@click.option("--export-answers", type=FILE, help="Write a kit's blank sheet of answers as CSV.")
@click.option("--export-workbook", type=FILE, help="Write a kit and that sheet as one xlsx file.")
@click.option("-v", "--verbose", is_flag=True, help="Show every failure's request and reply.")
@click.pass_context
def command(context: click.Context, /, **_: Any) -> None:
    """Grade implementations on the golden vectors or by a plan; float64 if none is given."""
    _choose_seed(context.params)
    standalone = context.params.pop("export_json")
    options = Options(**context.params)
    if standalone:
        click.echo(export_json(options, standalone))
        return
    options.check()
    if options.exports:
        click.echo(export(options))
    else:
        context.exit(run(options, _command_line(context)))


def _choose_seed(given: dict[str, Any]) -> None:
    """A seed that is not given is chosen here, and then counts as given."""
    if given["fresh"] is None and given["seed"] is not None:
        raise AuditError(
            "--seed chooses the cases of --fresh N, which is not given. A kit's seed is in its plan"
        )
    if given["fresh"] is not None and given["seed"] is None:
        if given["answers"] and not given["plan_source"]:
            raise AuditError("--fresh with --answers needs the --seed of the exported cases")
        given["seed"] = secrets.randbelow(10**9)


def _command_line(context: click.Context) -> str:
    """What decides the results. Repeating it must overwrite nothing, so outputs are left out."""
    words = ["lognorm-audit", "check", *context.params["names"]]
    for option in context.command.params:
        given = context.params.get(option.name or "")
        if option.name not in _NOT_REPEATED and given is not None:
            for value in given if isinstance(given, tuple) else [given]:
                words += [
                    option.opts[0],
                    f"{value:.15g}" if isinstance(value, float) else str(value),
                ]
    line = join_command(words)
    if line.encode(errors="replace").decode() != line:
        raise AuditError(f"the record cannot hold a command that is not UTF-8: {line!a}")
    return line
