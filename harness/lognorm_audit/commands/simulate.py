"""`lognorm-audit simulate`."""

from pathlib import Path

import click
from rich.console import Console

from lognorm_audit.benchmark.simulation import summary, workers
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.support.files import check_paths, write_atomically
from lognorm_fit import METHODS, PARAMETERS
from lognorm_fit.limits import KINDS

STANDARD = {"mu": 0.0, "sigma": 1.0, "threshold": 0.0, "shape": 0.0, "location": 0.0, "scale": 1.0}
OUTPUT = click.Path(dir_okay=False, path_type=Path)


@click.command()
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
    "--limits",
    type=click.Choice(list(KINDS)),
    multiple=True,
    help="Measure the one-sided coverage of this kind of confidence limit. Repeatable.",
)
@click.option("--level", default=0.95, show_default=True, help="One-sided level of those limits.")
@click.option(
    "--quantile", default=0.95, show_default=True, help="The quantile that limits are set on."
)
@click.option(
    "--method",
    "methods",
    type=click.Choice(list(METHODS)),
    multiple=True,
    help="A method to compare with mle, which always runs. Repeatable.",
)
@click.option(
    "--known", metavar="NAME", multiple=True, help="Fix a parameter at its true value. Repeatable."
)
@click.option("--replications", default=10_000, show_default=True, help="Number of samples.")
@click.option("--seed", default=1, show_default=True, help="The same seed gives the same results.")
@click.option("--jobs", type=click.IntRange(min=1), help="Local processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--csv", "csv_path", type=OUTPUT, help="Write the results as CSV.")
@click.option("--json", "json_path", type=OUTPUT, help="Write the design and results as JSON.")
def command(
    model: str,
    n: int,
    left: int,
    right: int,
    right_limit: float | None,
    left_limits: tuple[float, ...],
    withdrawals: bool,
    limits: tuple[str, ...],
    level: float,
    quantile: float,
    methods: tuple[str, ...],
    known: tuple[str, ...],
    replications: int,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    csv_path: Path | None,
    json_path: Path | None,
    **truth: float | None,
) -> None:
    """Monte Carlo bias, variance, efficiency and coverage for a design.

    Exits 1 if no method has an estimate for any sample.
    """
    check_paths(csv_path, json_path)
    design = Design(
        model=model,
        parameters={name: STANDARD[name] for name in PARAMETERS[model]}
        | {name: value for name, value in truth.items() if value is not None},
        n=n,
        replications=replications,
        seed=seed,
        left=left,
        right=right,
        right_limit=right_limit,
        known=tuple(dict.fromkeys(known)),
        methods=tuple(dict.fromkeys(("mle", *methods))),
        left_limits=left_limits,
        withdrawals=withdrawals,
        limits=tuple(dict.fromkeys(limits)),
        level=level,
        p=quantile,
    )
    [results] = workers.run([design], jobs, scheduler)
    rows = summary.summarise(results)
    summary.show(design, rows, Console(markup=False, highlight=False))
    if csv_path is not None:
        write_atomically(csv_path, summary.to_csv(rows))
    if json_path is not None:
        write_atomically(json_path, summary.to_json(design, rows))
    if not any(estimates.ok.any() for estimates in results.values()):
        raise SystemExit(1)
