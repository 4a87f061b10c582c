"""`lognorm-audit bench`."""

from collections.abc import Sequence
from pathlib import Path

import click
import msgspec

from lognorm_audit.adapters import implementations
from lognorm_audit.benchmark import workloads
from lognorm_audit.benchmark.timing import rounds
from lognorm_audit.benchmark.timing.ratios import LEAST_ROUNDS
from lognorm_audit.benchmark.timing.results import Benchmark
from lognorm_audit.commands.option_types import FILE, Positive
from lognorm_audit.gate import runner
from lognorm_audit.report import bench_summary
from lognorm_audit.support.command_lines import files_named_in, split_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import check_paths, write_atomically

STANDARD_OUTPUT = Path("-")


@click.command(epilog=f"NAME is one of {', '.join(implementations.NAMES)}.")
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option(
    "--command",
    "commands",
    metavar="CMD",
    multiple=True,
    help="An adapter to start. May be repeated; the commands come after the NAMEs.",
)
@click.option(
    "--workload",
    "patterns",
    metavar="PATTERN",
    multiple=True,
    help="A name such as lognormal/type-2/20, with * for any text. May be repeated.",
)
@click.option("--list", "only_list", is_flag=True, help="Name the workloads, and time nothing.")
@click.option(
    "--max-slowdown",
    type=Positive(0, 1e9, min_open=True),
    metavar="X",
    help="Exit 1 if a later contestant takes significantly more than X times as long as the "
    "first, or fails where the first passes.",
)
@click.option(
    "--digits",
    type=Positive(0, 16, min_open=True),
    default=runner.DEFAULT_DIGITS,
    metavar="N",
    show_default=True,
    help="Correct digits that an answer needs to earn a ratio.",
)
@click.option(
    "--rounds",
    "most_rounds",
    type=click.IntRange(LEAST_ROUNDS, 1000),
    metavar="N",
    help=f"At most this many.  [default: {rounds.DEFAULT_ROUNDS}, and up to {rounds.MOST_ROUNDS} "
    "while --max-slowdown is undecided]",
)
@click.option(
    "--seconds",
    type=Positive(0, 86400, min_open=True),
    default=rounds.DEFAULT_SECONDS,
    metavar="SECONDS",
    show_default=True,
    help=f"Begin no round after this time, once {LEAST_ROUNDS} are done.",
)
@click.option(
    "--timeout",
    type=Positive(0, 86400, min_open=True),
    default=runner.DEFAULT_TIMEOUT,
    metavar="SECONDS",
    show_default=True,
    help="For each request.",
)
@click.option(
    "--json",
    "json_file",
    type=FILE,
    is_flag=False,
    flag_value=STANDARD_OUTPUT,
    help="Write the results as JSON; with no FILE, print them.",
)
@click.option("--html", type=FILE, help="Write the results and their plots as one page.")
def command(
    names: Sequence[str],
    commands: Sequence[str],
    patterns: Sequence[str],
    only_list: bool,
    max_slowdown: float | None,
    digits: float,
    most_rounds: int | None,
    seconds: float,
    timeout: float,
    json_file: Path | None,
    html: Path | None,
) -> None:
    """Time implementations side by side, and grade every answer.

    Ratios are to the first contestant.
    """
    if only_list:
        for workload in workloads.select(*patterns or ["*"]):
            click.echo(workload.name + "  (default)" * (workload in workloads.DEFAULT))
        return
    chosen = workloads.select(*patterns)
    if str(json_file) in implementations.NAMES:
        raise AuditError(f"--json would write a file called {json_file}; put the NAMEs before it")
    if not (names or commands):
        raise AuditError("give the NAME of an implementation, or --command")
    if max_slowdown and len(names) + len(commands) < 2:
        raise AuditError("--max-slowdown needs two contestants: a baseline, then one to hold to it")
    argvs = [*map(implementations.command_for, names), *map(split_command, commands)]
    prints_json = json_file == STANDARD_OUTPUT
    inputs = [path for argv in argvs for path in files_named_in(argv)]
    check_paths(None if prints_json else json_file, html, inputs=inputs)

    implementations.end_adapters_on_signals()
    benchmark = rounds.run(argvs, chosen, digits, timeout, most_rounds, seconds, max_slowdown)
    as_json = msgspec.json.format(msgspec.json.encode(benchmark)) + b"\n"
    if prints_json:
        click.echo(as_json, nl=False)
    else:
        bench_summary.show(benchmark)
        if json_file:
            write_atomically(json_file, as_json)
    if html:
        from lognorm_audit.report import bench_page  # which imports Matplotlib

        write_atomically(html, bench_page.render(benchmark))
    _exit(benchmark)


def _exit(benchmark: Benchmark) -> None:
    verdict = benchmark.gate and benchmark.gate.verdict
    if verdict == "failed":
        raise SystemExit(1)
    if not any(timing.rounds for timing in benchmark.timings):
        raise AuditError("nothing was timed: no contestant answered a workload")
    if verdict == "nothing compared":
        raise AuditError("a contestant and the first have no workload on which both pass")
