"""The result of `simulate`, for the terminal."""

import math
from itertools import groupby

from rich.console import Console
from rich.table import Table

from lognorm_audit.benchmark.simulation.design import SIDES, Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, Estimates
from lognorm_audit.benchmark.simulation.names import MLE, MODIFIED_ROOT
from lognorm_audit.benchmark.simulation.summary import Row


def show(results: ByMethod, rows: list[Row], console: Console) -> None:
    yardstick, baseline = next(iter(results.items()))
    console.print(_describe(baseline.design))
    for (name, is_limit), group in groupby(
        rows, lambda r: (r.method, r.statistic.startswith(SIDES))
    ):
        if is_limit:
            _show_limits(name, baseline, list(group), console)
        else:
            _show_estimates(name, results[name], list(group), console)
    note = (
        "In brackets: the Monte Carlo standard error, in units of the last digit. Figures cover "
        f"the samples with an estimate. Efficiency is {yardstick}'s MSE over the method's."
    )
    if baseline.limits:
        note += " Width is the median of how far a limit lies beyond the true value."
    console.print(f"\n{note}")
    if yardstick != MLE and (count := int((~baseline.ok).sum())):
        console.print(f"Samples that have no MLE: {count:,}.")


def _show_estimates(method: str, estimates: Estimates, rows: list[Row], console: Console) -> None:
    console.print(f"\n{method}: existence rate {concise(rows[0])}", style="bold")
    for row in rows:
        if row.statistic == "no_estimate":
            said = _quoted(estimates.examples.get(row.of))
            console.print(f"  {row.samples:,} without an estimate: {row.of}{said}")
    table = _table("bias", "variance", "MSE", "efficiency")
    for name in estimates.design.free:
        table.add_row(name, *(concise(row) for row in rows if row.of == name))
    console.print(table)
    for row in rows:
        if row.statistic == "covariance":
            console.print(f" covariance({row.of}) {concise(row)}")


def _show_limits(kind: str, baseline: Estimates, rows: list[Row], console: Console) -> None:
    design = baseline.design
    title = f"{kind} limits: coverage at the one-sided level {design.level:g}"
    if kind == MODIFIED_ROOT and design.is_censored:
        title += f", with --scheme {design.declared_scheme}"
    console.print(f"\n{title}", style="bold")
    labels = {"quantile": f"quantile {design.p:g}", "exceedance": f"exceedance {1 - design.p:.3g}"}
    cells = {(row.of, row.statistic): row for row in rows}
    columns = {side: f"{side}_coverage" for side in design.sides}
    if baseline.limits:
        columns |= {f"{side} width": f"{side}_width" for side in design.sides}
    table, remarks = _table(*columns), []
    for limit in (limit for limit in design.wanted_limits() if limit.kind == kind):
        name, label = limit.quantity, labels.get(limit.quantity, limit.quantity)
        table.add_row(label, *(concise(cells[name, column]) for column in columns.values()))
        for row in rows:
            side, statistic = row.statistic.split("_")
            quantity, _, status = row.of.partition(": ")
            if quantity == name and statistic in ("open", "declined"):
                answers = baseline.limits.get((limit, side))
                said = _quoted(answers.examples.get(status) if answers else None)
                what = f"declined: {status}{said}" if status else "open, which count as covering"
                remarks.append(f"  {name}, {side}: {row.samples:,} {what}")
    console.print(table)
    for remark in remarks:
        console.print(remark)


def _table(*headings: str) -> Table:
    table = Table("", *headings, box=None)
    for column in table.columns:
        column.overflow = "fold"
    return table


def _quoted(message: str | None) -> str:
    return f", such as {message[:120]!r}" if message else ""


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
    if design.progressive:
        censored += [f"{', '.join(map(str, design.progressive))} withdrawn at the first failures"]
    if design.inspections:
        censored += [f"inspections at {', '.join(f'{x:.15g}' for x in design.inspections)}"]
    remarks = f"; stopped {100 * design.overrun:g}% after a failure" if design.overrun else ""
    if design.significant_digits:
        remarks += f"; significant digits: {design.significant_digits}"
    return (
        f"{design.model} with {population}\n{design.replications:,} samples of {design.n:,}, "
        f"seed {design.seed}; censored: {' and '.join(censored) or 'none'}{remarks}"
    )


def concise(row: Row) -> str:
    """A value to the second digit of its standard error: 0.1234(56)."""
    if row.value is None:
        return "n/a"
    if not row.standard_error or row.standard_error < 1e-8 * abs(row.value):
        return f"{row.value:.12g}"
    place = math.floor(math.log10(row.standard_error)) - 1
    error = round(row.standard_error / 10.0**place)
    if -8 <= place <= 0:
        return f"{row.value:.{-place}f}({error})"
    exponent = math.floor(math.log10(max(abs(row.value), row.standard_error)))
    return f"{row.value / 10.0**exponent:.{exponent - place}f}({error})e{exponent}"
