"""The result of `simulate`, as rows for the terminal, CSV and JSON."""

import csv
import io
import itertools
import math
import platform
from collections.abc import Iterator

import msgspec
import numpy as np
import scipy
from rich.console import Console
from rich.table import Table

from lognorm_audit import __version__
from lognorm_audit.benchmark.simulation import figures
from lognorm_audit.benchmark.simulation.coverage import SIDES
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, Estimates
from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.support.errors import AuditError

FORMAT_VERSION = 1
# The standard error of a variance takes fourth powers, which must stay within float64.
ERROR_RANGE = 1e-70, 1e70


class Row(msgspec.Struct):
    """`of` names the quantity, the pair of parameters, or the reason for having no estimate.

    For the coverage of confidence limits, `method` is their kind.
    """

    method: str
    statistic: str
    of: str
    value: float | None
    standard_error: float | None
    samples: int


def summarise(results: ByMethod) -> list[Row]:
    """Efficiency is relative to the first method."""
    baseline = next(iter(results.values()))
    rows = []
    for method, estimates in results.items():
        _check(method, estimates)
        rows += [_row(method, *figure) for figure in _figures(estimates, baseline)]
    design = baseline.design
    for kind in design.limits:
        for quantity, side in itertools.product(design.targets(), SIDES):
            figure = results["mle"].coverage(kind, quantity, side)
            rows.append(_row(kind, f"{side}_coverage", quantity, figure))
    return rows


def _row(method: str, statistic: str, of: str, figure: Figure) -> Row:
    if math.isnan(figure.value):
        return Row(method, statistic, of, None, None, figure.samples)
    return Row(method, statistic, of, *figure)


def _check(method: str, estimates: Estimates) -> None:
    if set(estimates.statuses) == {"unsupported"}:
        raise AuditError(f"{method} supports none of this design's samples")
    for name in estimates.design.free:
        largest = np.abs(estimates.errors(name)).max(initial=0)
        if largest and not ERROR_RANGE[0] <= largest <= ERROR_RANGE[1]:
            raise AuditError(
                f"errors in {name} reach {largest:.3g}, outside the range {ERROR_RANGE[0]:g} "
                f"to {ERROR_RANGE[1]:g} that can be summarised: choose other units"
            )


def _figures(estimates: Estimates, baseline: Estimates) -> Iterator[tuple[str, str, Figure]]:
    yield "existence", "", estimates.existence()
    for status, count in sorted(estimates.statuses.items()):
        if status != "ok":
            rate = figures.rate(count, estimates.ok.size)
            yield "no_estimate", status, rate._replace(samples=count)
    for name in estimates.design.free:
        yield "bias", name, estimates.bias(name)
        yield "variance", name, estimates.covariance(name, name)
        yield "mse", name, estimates.mean_squared_error(name)
        yield "efficiency", name, estimates.efficiency(name, baseline)
    for pair in itertools.combinations(estimates.design.free, 2):
        yield "covariance", ",".join(pair), estimates.covariance(*pair)


def to_json(design: Design, rows: list[Row]) -> bytes:
    result = {"version": FORMAT_VERSION, "lognorm_audit": __version__, "design": design}
    content = result | {"environment": environment(), "results": rows}
    return msgspec.json.format(msgspec.json.encode(content)) + b"\n"


def environment() -> dict[str, str]:
    """NumPy's version and generator determine the samples; the rest can move the last digits."""
    return {
        "numpy": np.__version__,
        "generator": type(np.random.default_rng(0).bit_generator).__name__,
        "scipy": scipy.__version__,
        "python": platform.python_version(),
        "machine": f"{platform.system()} {platform.machine()}",
    }


def to_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["version", *Row.__struct_fields__])
    writer.writerows([FORMAT_VERSION, *msgspec.structs.astuple(row)] for row in rows)
    return text.getvalue()


def show(design: Design, rows: list[Row], console: Console) -> None:
    console.print(_describe(design))
    for method, group in itertools.groupby(rows, lambda row: row.method):
        if method in design.limits:
            _show_coverage(design, method, list(group), console)
            continue
        existence, *own = group
        console.print(f"\n{method}: existence rate {concise(existence)}", style="bold")
        for row in own:
            if row.statistic == "no_estimate":
                console.print(f"  {row.samples:,} without an estimate: {row.of}")
        table = Table("", "bias", "variance", "MSE", "efficiency", box=None)
        for column in table.columns:
            column.overflow = "fold"
        for name in design.free:
            table.add_row(name, *(concise(row) for row in own if row.of == name))
        console.print(table)
        for row in own:
            if row.statistic == "covariance":
                console.print(f" covariance({row.of}) {concise(row)}")
    console.print(
        "\nIn brackets: the Monte Carlo standard error, in units of the last digit. "
        f"Figures cover the samples with an estimate. Efficiency is {design.methods[0]}'s MSE "
        "over the method's."
    )


def _show_coverage(design: Design, kind: str, rows: list[Row], console: Console) -> None:
    console.print(
        f"\n{kind} limits: coverage at the one-sided level {design.level:g}", style="bold"
    )
    table = Table("", *SIDES, box=None)
    labels = {"quantile": f"quantile {design.p:g}", "exceedance": f"exceedance {1 - design.p:.3g}"}
    for quantity, pair in itertools.groupby(rows, lambda row: row.of):
        table.add_row(labels.get(quantity, quantity), *map(concise, pair))
    console.print(table)


def _describe(design: Design) -> str:
    population = ", ".join(
        f"{name} = {value:.15g}{' (known)' if name in design.known else ''}"
        for name, value in design.parameters.items()
    )
    censored = [f"the {design.left} smallest"] if design.left else []
    censored += [f"the {design.right} largest"] if design.right else []
    censored += [] if design.right_limit is None else [f"all above {design.right_limit:.15g}"]
    if design.left_limits:
        limits = ", ".join(f"{limit:.15g}" for limit in design.left_limits)
        censored += [f"all below {limits}{' in turn' if len(design.left_limits) > 1 else ''}"]
    censored += ["withdrawals"] if design.withdrawals else []
    return (
        f"{design.model} with {population}\n{design.replications:,} samples of {design.n:,}, "
        f"seed {design.seed}; censored: {' and '.join(censored) or 'none'}"
    )


def concise(row: Row) -> str:
    """A value to the second digit of its standard error: 0.1234(56)."""
    if row.value is None:
        return "n/a"
    if not row.standard_error or row.standard_error < 1e-12 * abs(row.value):
        return f"{row.value:.12g}"
    place = math.floor(math.log10(row.standard_error)) - 1
    error = round(row.standard_error / 10.0**place)
    if -8 <= place <= 0:
        return f"{row.value:.{-place}f}({error})"
    exponent = math.floor(math.log10(max(abs(row.value), row.standard_error)))
    return f"{row.value / 10.0**exponent:.{exponent - place}f}({error})e{exponent}"
