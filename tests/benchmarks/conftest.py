"""Times the benchmarks, and ends with the tables of the manual. No test asserts a time.

With --benchmark-disable, as in CI, each runs once, for its answer.
"""

import re
import time
import tracemalloc
from collections import defaultdict
from pathlib import Path
from statistics import median

import pytest

from lognorm_audit.benchmark.timing.ratios import ratio
from lognorm_audit.benchmark.timing.stopwatch import TURN
from lognorm_audit.report.bench_summary import duration, figure, interval
from lognorm_audit.support.files import write_atomically

PAGES = [
    Path(__file__).parents[2] / "docs" / name
    for name in ("evidence/speed.md", "evidence/measurements.md")
]
TABLES = defaultdict(lambda: defaultdict(dict))  # heading -> row -> column -> text


def pytest_addoption(parser):
    parser.addoption("--update-docs", action="store_true", help="write the tables to the manual")


@pytest.fixture
def is_timed(pytestconfig):
    return not pytestconfig.getoption("benchmark_disable")


@pytest.fixture
def tables(is_timed):
    return TABLES if is_timed else defaultdict(lambda: defaultdict(dict))


@pytest.fixture
def timed(benchmark, tables):
    """The least time of the function, for each of the `samples` that it deals with."""

    def run(table, work, function, samples=1, rounds=None):
        benchmark.extra_info["samples"] = samples
        result = benchmark.pedantic(function, rounds=rounds) if rounds else benchmark(function)
        if benchmark.stats:
            tables[table][work] |= {
                "Work": work,
                "Time": duration(benchmark.stats["min"] / samples),
            }
        return result

    return run


@pytest.fixture
def side_by_side(is_timed, tables):
    """Times two functions in interleaved rounds, in processor time, and returns their results.

    `samples` says how many each deals with, and `labels` are the first cells of the table's row.
    """

    def run(table, labels, first, second, samples=(1, 1), rounds=20):
        functions = first, second
        results = [function() for function in functions]
        if is_timed:
            times = [], []
            for number in range(rounds):
                for i in (1, 0) if number % 2 else (0, 1):
                    times[i].append(one_turn(functions[i]) / samples[i])
            found = {"Time": duration(median(times[0])), "Ratio": interval(ratio(*times[::-1]))}
            tables[table][tuple(labels.values())] = labels | found
        return results

    return run


def one_turn(function):
    started, calls, spent = time.process_time(), 0, 0.0
    while spent < TURN:
        function()
        calls, spent = calls + 1, time.process_time() - started
    return spent / calls


@pytest.fixture
def peak_bytes(tables):
    def run(table, work, function):
        tracemalloc.start()
        try:
            function()
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        tables[table][work]["Peak memory"] = f"{figure(peak / 1e6)} MB"
        return peak

    return run


def markdown(lines):
    columns = list(dict.fromkeys(name for line in lines for name in line))
    cells = [[str(line.get(name, "")) for name in columns] for line in lines]
    has_numbers = [any(row[i][:1].isdigit() for row in cells) for i in range(len(columns))]
    rows = [columns, ["---:" if each else "---" for each in has_numbers], *cells]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def pytest_terminal_summary(terminalreporter, config):
    for heading, table in TABLES.items():
        text = markdown(table.values())
        terminalreporter.section(heading)
        terminalreporter.write(text)
        for path in PAGES if config.getoption("--update-docs", False) else []:
            page = path.read_text("utf-8")
            if old := re.search(rf"^## {heading}\n(?:(?![|#]).*\n)*((?:\|.*\n)+)", page, re.M):
                write_atomically(path, page[: old.start(1)] + text + page[old.end(1) :])
