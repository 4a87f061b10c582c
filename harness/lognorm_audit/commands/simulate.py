"""`lognorm-audit simulate`."""

from pathlib import Path
from typing import Any

import click
import msgspec
from rich.console import Console

from lognorm_audit.adapters import implementations
from lognorm_audit.benchmark.simulation import display, min_coverage, summary, workers
from lognorm_audit.benchmark.simulation.design import SIDES, Design
from lognorm_audit.benchmark.simulation.implementation import Implementation, pieces
from lognorm_audit.benchmark.simulation.names import INFERRED, MLE, MODIFIED_ROOT, OWN
from lognorm_audit.commands.option_types import Positive
from lognorm_audit.contract.catalogue.limits import KINDS, SCHEMES
from lognorm_audit.contract.catalogue.methods import METHODS
from lognorm_audit.contract.protocol import Message, unaccepted
from lognorm_audit.gate.runner import DEFAULT_TIMEOUT
from lognorm_audit.support.command_lines import split_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import check_paths, write_atomically
from lognorm_fit import PARAMETERS

STANDARD = {"mu": 0.0, "sigma": 1.0, "threshold": 0.0, "shape": 0.0, "location": 0.0, "scale": 1.0}
REPLICATIONS, REPLICATIONS_OF_AN_IMPLEMENTATION = 10_000, 1_000
OUTPUT = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.option(
    "--implementation",
    "name",
    metavar="NAME",
    help=f"Put the samples to this one: {', '.join(implementations.NAMES)}.",
)
@click.option("--command", "adapter_command", metavar="CMD", help="An adapter to start instead.")
@click.option(
    "--model", type=click.Choice(list(PARAMETERS)), default="lognormal", show_default=True
)
@click.option("--mu", type=float, help="True mu.  [default: 0]")
@click.option("--sigma", type=float, help="True sigma.  [default: 1]")
@click.option("--threshold", type=float, help="True threshold of lognormal3.  [default: 0]")
@click.option("--shape", type=float, help="True shape of extended.  [default: 0]")
@click.option("--location", type=float, help="True location of extended.  [default: 0]")
@click.option("--scale", type=float, help="True scale of extended.  [default: 1]")
@click.option("-n", "--n", type=int, required=True, help="Size of a sample, before censoring.")
@click.option("--left", default=0, help="Censor this many smallest values (Type II).")
@click.option("--right", default=0, help="Censor this many largest values (Type II).")
@click.option("--right-limit", type=float, help="Censor every value above this (Type I).")
@click.option(
    "--left-limit",
    "left_limits",
    type=float,
    multiple=True,
    help="Censor every value below this (Type I). If repeated, the values take the limits in turn.",
)
@click.option(
    "--withdrawals", is_flag=True, help="Give each value a right limit drawn from the population."
)
@click.option(
    "--withdraw",
    "progressive",
    metavar="K",
    type=int,
    multiple=True,
    help="Withdraw K units at the first failure (progressive Type II). Repeat for the next.",
)
@click.option(
    "--overrun", default=0.0, help="With --right, stop this fraction later than the last failure."
)
@click.option("--significant-digits", type=int, help="Round the values and limits to this many.")
@click.option(
    "--inspect",
    "inspections",
    type=float,
    multiple=True,
    help="An inspection time or a dilution. Values are known only to lie between these. Repeat it.",
)
@click.option(
    "--scheme",
    type=click.Choice(list(SCHEMES)),
    help="The censoring scheme that modified-root limits are told.  [default: the true one]",
)
@click.option(
    "--limits",
    type=click.Choice([*KINDS, OWN]),
    multiple=True,
    help="Measure the one-sided coverage of this kind of confidence limit; own is the "
    "implementation's default. Repeatable.",
)
@click.option("--level", default=0.95, show_default=True, help="One-sided level of those limits.")
@click.option(
    "--quantity",
    "quantities",
    metavar="NAME",
    multiple=True,
    help="Only limits on this parameter, or on the mean, quantile or exceedance. Repeatable.",
)
@click.option("--side", type=click.Choice(SIDES), help="Only limits on this side.")
@click.option(
    "--min-coverage",
    "required",
    metavar="P",
    type=Positive(0, 1, min_open=True, max_open=True),
    help="Exit 1 if a limit covers significantly less often than this, such as 0.93.",
)
@click.option(
    "--quantile", "p", default=0.95, show_default=True, help="The quantile that limits are set on."
)
@click.option(
    "--method",
    "methods",
    type=click.Choice([*METHODS, OWN]),
    multiple=True,
    help="A method to compare with our MLE; own is the implementation's default. Repeatable.",
)
@click.option(
    "--known", metavar="NAME", multiple=True, help="Fix a parameter at its true value. Repeatable."
)
@click.option(
    "--replications",
    type=int,
    help=f"Number of samples.  [default: {REPLICATIONS}, or {REPLICATIONS_OF_AN_IMPLEMENTATION} "
    "for an implementation]",
)
@click.option(
    "--timeout",
    type=Positive(0, 86400, min_open=True),
    default=DEFAULT_TIMEOUT,
    metavar="SECONDS",
    show_default=True,
    help="For each reply of an implementation.",
)
@click.option("--seed", default=1, show_default=True, help="The same seed gives the same results.")
@click.option("--jobs", type=click.IntRange(min=1), help="Local processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--csv", "csv_path", type=OUTPUT, help="Write the results as CSV.")
@click.option("--json", "json_path", type=OUTPUT, help="Write the design and results as JSON.")
def command(
    name: str | None,
    adapter_command: str | None,
    timeout: float,
    required: float | None,
    jobs: int | None,
    scheduler: str | None,
    csv_path: Path | None,
    json_path: Path | None,
    **options: Any,
) -> None:
    """Monte Carlo bias, variance, efficiency and coverage, of our library or any other.

    Exits 1 if there is no answer for any sample, or if a limit fails --min-coverage.
    """
    check_paths(csv_path, json_path)
    if required is not None and not options["limits"]:
        raise AuditError("--min-coverage needs --limits, such as --limits own")
    argv = _argv(name, adapter_command, OWN in (*options["methods"], *options["limits"]))
    design = _design(is_ours=not argv, **options)
    console, more = Console(markup=False, highlight=False, emoji=False), Message()
    implementations.end_adapters_on_signals()
    if argv:
        implementation = Implementation(argv, timeout)
        hello = implementation.hello()
        design = _with_accepted_scheme(design, hello)
        about = {key: f"{hello.get(key) or ''!s:.80}" for key in ("name", "version")}
        more["implementation"] = about
        console.print(" ".join(about.values()).strip() or "An unnamed implementation", style="bold")
        [results] = workers.run([design], jobs, scheduler, implementation.work, pieces)
    else:
        [results] = workers.run([design], jobs, scheduler)
    rows, baseline = summary.summarise(results), next(iter(results.values()))
    display.show(results, rows, console)
    if baseline.limits and not min_coverage.counts(baseline) and baseline.ok.any():
        raise AuditError("the implementation supports none of these limits")
    passed = any(results[method].ok.any() for method in design.methods) or bool(baseline.held)
    if required is not None:
        passed, lines = min_coverage.verdict(baseline, required)
        more["min_coverage"] = {"required": required, "passed": passed}
        console.print("", *lines, sep="\n")
    if csv_path is not None:
        write_atomically(csv_path, summary.to_csv(rows))
    if json_path is not None:
        write_atomically(json_path, summary.to_json(design, rows, **more))
    if not passed:
        raise SystemExit(1)


def _argv(name: str | None, adapter_command: str | None, asks_own: bool) -> list[str]:
    """Empty if our library is to be called directly, which is far quicker."""
    if adapter_command is not None:
        if name is not None:
            raise AuditError("give --implementation or --command, not both")
        return split_command(adapter_command)
    if name is None:
        return implementations.command_for("float64") if asks_own else []
    return implementations.command_for(name)


def _design(
    is_ours: bool, model: str, side: str | None, replications: int | None, **options: Any
) -> Design:
    truth = {name: value for name in STANDARD if (value := options.pop(name)) is not None}
    if is_ours or not options["methods"]:
        options["methods"] = MLE, *options["methods"]
    for key in ("known", "methods", "limits", "quantities"):
        options[key] = tuple(dict.fromkeys(options[key]))
    if replications is None:
        replications = REPLICATIONS if is_ours else REPLICATIONS_OF_AN_IMPLEMENTATION
    parameters = {name: STANDARD[name] for name in PARAMETERS[model]} | truth
    sides = (side,) if side else SIDES
    return Design(model, parameters, replications=replications, sides=sides, **options)


def _with_accepted_scheme(design: Design, hello: Message) -> Design:
    """An adapter that does not list the field might ignore it, so it is not sent one."""
    if not unaccepted({"scheme": design.declared_scheme}, hello):
        return design
    if design.scheme not in (None, INFERRED):
        raise AuditError('--scheme needs an adapter that answers hello with "accepts": ["scheme"]')
    return (
        msgspec.structs.replace(design, scheme=INFERRED)
        if MODIFIED_ROOT in design.limits
        else design
    )
