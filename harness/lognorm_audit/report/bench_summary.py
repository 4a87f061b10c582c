"""A benchmark in words and tables, for the terminal and for its page."""

from collections.abc import Iterator

import click

from lognorm_audit.benchmark.timing.ratios import Estimate
from lognorm_audit.benchmark.timing.results import Benchmark, Timing
from lognorm_audit.report.page import printable

Rows = list[list[str]]  # the first is the header
_NO_RATIO = {"fail": "failed", "inconclusive": "inconclusive"}


def figure(value: float) -> str:
    """To two significant figures, which is as many as a machine repeats; three just above 1."""
    if 0.995 <= value < 1.995:
        return f"{value:.2f}"
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{rounded:#.2g}"


def duration(seconds: float) -> str:
    rounded = float(f"{seconds:.2g}")
    size, unit = (1, "s") if rounded >= 1 else (1e-3, "ms") if rounded >= 1e-3 else (1e-6, "µs")
    return f"{rounded / size:,.{1 if rounded / size < 10 else 0}f} {unit}"


def interval(ratio: Estimate) -> str:
    return f"{figure(ratio.estimate)} ({figure(ratio.lower)} to {figure(ratio.upper)})"


def conditions(benchmark: Benchmark) -> str:
    text = (
        f"Medians of {benchmark.rounds} interleaved rounds, {benchmark.digits:g} digits asked. "
        f"The load was {benchmark.load:.1f} on {benchmark.processors} processors"
    )
    is_busy = benchmark.load > benchmark.processors
    return text + (", so times are longer than on an idle machine." if is_busy else ".")


def ratio_meaning(benchmark: Benchmark) -> str:
    first = benchmark.contestants[0].name
    return f"A ratio is a time divided by that of {first}, with its 95% confidence interval."


def contestant_rows(benchmark: Benchmark) -> Rows:
    rows = [["Contestant", "Version", "Timed by", "Memory at start", "Peak"]]
    for each in benchmark.contestants:
        clocks = {t.clock for t in benchmark.timings if t.contestant == each.name and t.clock}
        memory = [f"{size / 1e6:,.0f} MB" for size in (each.starting_memory, each.peak_memory)]
        rows.append([each.name, each.version, " and ".join(sorted(clocks)), *memory])
    return rows


def timing_tables(benchmark: Benchmark) -> dict[str, Rows]:
    """The rows of each workload that anyone answered, under the header `TIMING_HEADER`."""
    tables = {
        workload: [_timing_row(timing) for timing in heat if timing.outcome != "unsupported"]
        for workload, heat in benchmark.by_workload().items()
    }
    return {workload: rows for workload, rows in tables.items() if rows}


TIMING_HEADER = ["Workload and contestant", "Time", "Digits", "Overhead", "Ratio"]


def _timing_row(timing: Timing) -> list[str]:
    return [
        timing.contestant,
        "" if timing.seconds is None else duration(timing.seconds),
        "" if timing.digits is None else f"{timing.digits:.1f}",
        "" if timing.overhead is None else duration(timing.overhead),
        interval(timing.ratio) if timing.ratio else _NO_RATIO.get(timing.outcome, ""),
    ]


def growth_rows(benchmark: Benchmark) -> Rows:
    rows = [["Growth with n", "Contestant", "Sizes", "Power of n"]]
    for each in benchmark.growth:
        power, sizes = each.exponent, "{:,} to {:,}".format(*each.sizes)
        ends = f"{power.estimate:.2f} ({power.lower:.2f} to {power.upper:.2f})"
        rows.append([each.family, each.contestant, sizes, ends])
    return rows


def notes(benchmark: Benchmark) -> Iterator[str]:
    """Why a ratio is missing, and what makes a time doubtful."""
    total = len(benchmark.by_workload())
    for name in (contestant.name for contestant in benchmark.contestants):
        timings = [timing for timing in benchmark.timings if timing.contestant == name]
        for timing in timings:
            if timing.outcome == "fail":
                yield f"{name} failed on {timing.workload}: {timing.detail}"
        causes: dict[str, list[str]] = {}
        for timing in timings:
            for cause in _causes(timing):
                causes.setdefault(cause, []).append(timing.workload)
        for cause, found in causes.items():
            where = ", ".join(found) if len(found) < 3 else f"{len(found)} of {total} workloads"
            yield f"{name}, on {where}: {cause}."


def _causes(timing: Timing) -> list[str]:
    if timing.outcome == "unsupported":
        return ["unsupported"]
    if timing.outcome == "inconclusive":
        return [f"{timing.detail}; raise --digits", *timing.cautions]
    return timing.cautions


def verdict(benchmark: Benchmark) -> str:
    assert benchmark.gate
    gate, first = benchmark.gate, benchmark.contestants[0].name
    return f"{gate.verdict.upper()}: held to {gate.max_slowdown:g} times the time of {first}."


def show(benchmark: Benchmark) -> None:
    timings = [TIMING_HEADER]
    for workload, rows in timing_tables(benchmark).items():
        timings += [[workload], *([f"  {name}", *cells] for name, *cells in rows)]
    tables = [(contestant_rows(benchmark), 3), (timings, 1), (growth_rows(benchmark), 2)]
    blocks = [list(_aligned(rows, texts)) for rows, texts in tables if len(rows) > 1]
    meaning = [ratio_meaning(benchmark)] if len(benchmark.contestants) > 1 else []
    blocks.append([conditions(benchmark), *meaning, *notes(benchmark)])
    if gate := benchmark.gate:
        blocks.append([verdict(benchmark), *gate.failures, *gate.remarks])
    click.echo(printable("\n\n".join("\n".join(block) for block in blocks)))


def _aligned(rows: Rows, texts: int) -> Iterator[str]:
    """The first `texts` columns go to the left. A row of one cell is a heading."""
    widths = [max(map(len, cells)) for cells in zip(*(r for r in rows if r[1:]), strict=True)]
    for row in rows:
        cells = (
            cell.ljust(widths[i]) if i < texts else cell.rjust(widths[i])
            for i, cell in enumerate(row)
        )
        yield "  ".join(cells).rstrip()
