"""The papers' Monte Carlo studies: for each cell, a design and the figure to take from it."""

import math
import zlib
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from statistics import NormalDist
from typing import Any

import msgspec

from lognorm_audit.papers.recompute import POPULATIONS
from lognorm_audit.papers.transcripts import Cell, Statistic
from lognorm_audit.simulation import figures, workers
from lognorm_audit.simulation.design import Design
from lognorm_audit.simulation.estimates import ByMethod, Estimates, fit_block, fit_rows
from lognorm_audit.simulation.figures import Figure

Study = tuple[Design, Callable[[ByMethod], Figure]]
MODIFIED = "mle, else harter-moore"
SIMPLE_METHODS = ("mle", "least-squares-1", "least-squares-2", "persson-rootzen", "amle")


def fit_with_modification(design: Design, block: int) -> ByMethod:
    """Adds Harter and Moore's modified procedure, on just the samples with no local maximum."""
    results = fit_block(design, block)
    if design.model == "lognormal3" and design.left and design.right:
        mle = results["mle"]
        values, ok = {name: column.copy() for name, column in mle.values.items()}, mle.ok.copy()
        if not ok.all():
            rescued = fit_rows(design, "harter-moore", design.draw(block)[~mle.ok])
            ok[~mle.ok] = rescued.ok
            for name, column in values.items():
                column[~mle.ok] = rescued.values[name]
        results[MODIFIED] = Estimates(design, values, ok, Counter())
    return results


def simulate(
    cells: Sequence[Cell],
    times: int,
    jobs: int | None = None,
    scheduler: str | None = None,
    work: workers.Work = fit_with_modification,
) -> dict[Cell, Figure]:
    """Our figure for each cell, from `times` its paper's replications."""
    if not cells:
        return {}
    designs: dict[bytes, Design] = {}
    readers: dict[bytes, list[tuple[Cell, Callable[[ByMethod], Figure]]]] = {}
    for cell in cells:
        design, reader = TABLES[cell.table](cell, times)
        key = msgspec.json.encode(design)  # cells with the same design share one run
        designs[key] = design
        readers.setdefault(key, []).append((cell, reader))
    runs = workers.run(list(designs.values()), jobs, scheduler, work)
    return {
        cell: reader(results)
        for results, key in zip(runs, designs, strict=True)
        for cell, reader in readers[key]
    }


def _design(cell: Cell, times: int, model: str, population: Any, n: int, **rest: Any) -> Design:
    """The seed follows from the population and n: rows share samples, as in the papers."""
    seed = zlib.crc32(f"{model} {population} {n}".encode())
    return Design(model, population, n, cell.replications * times, seed, **rest)


def _figure(statistic: Statistic, results: ByMethod) -> Figure:
    estimates, name = results[statistic.method], statistic.of[0]
    match statistic.kind:
        case "mean":
            bias = estimates.bias(name)
            return bias._replace(value=bias.value + estimates.design.parameters[name])
        case "bias":
            return estimates.bias(name)
        case "var" | "cov":
            return estimates.covariance(name, statistic.of[-1])
        case "mse":
            return estimates.mean_squared_error(name)
        case "efficiency":
            return estimates.efficiency(name, results["mle"])
    raise ValueError(f"no statistic {statistic.kind!r}")


def _harter_moore(model: str, n: int | None, cell: Cell, times: int) -> Study:
    statistic, n = Statistic.parse(cell.column), n or int(cell.keys["n"])
    if cell.keys["q1"].endswith("*"):
        statistic = statistic._replace(method=MODIFIED)
    left, right = (round(n * float(cell.keys[q].rstrip("*"))) for q in ("q1", "q2"))
    population = POPULATIONS[model]
    design = _design(
        cell, times, model, population, n, left=left, right=right, known=statistic.known
    )
    return design, partial(_figure, statistic)


def _modified_count(cell: Cell, times: int) -> Study:
    def count(results: ByMethod) -> Figure:
        rate, error, samples = results["mle"].existence()
        return Figure((1 - rate) * cell.replications, error * cell.replications, samples)

    return _harter_moore("lognormal3", None, cell, times)[0], count


def _komori_hirose(
    method: str, rate: Callable[[Estimates], Figure], cell: Cell, times: int
) -> Study:
    population = {"shape": float(cell.column.removeprefix("shape=")), "location": 0.0, "scale": 1.0}
    design = _design(cell, times, "extended", population, int(cell.keys["n"]), methods=(method,))
    return design, lambda results: rate(results[method])


def _positive_shape(estimates: Estimates) -> Figure:
    shapes = estimates.values["shape"][estimates.ok]
    return figures.rate(int((shapes > 0).sum()), shapes.size)


def _baklizi_ebrahem(censoring: str, cell: Cell, times: int) -> Study:
    n, kept = int(cell.keys["n"]), float(cell.keys["a"])
    schemes: dict[str, dict[str, float]] = {
        "Type I": {"right_limit": math.exp(NormalDist().inv_cdf(kept))},
        "Type II": {"right": n - math.floor(round(n * kept, 6))},
    }
    population = POPULATIONS["normal"]
    design = _design(
        cell, times, "lognormal", population, n, methods=SIMPLE_METHODS, **schemes[censoring]
    )
    return design, partial(_figure, Statistic.parse(cell.column))


TABLES: dict[str, Callable[[Cell, int], Study]] = {
    "harter-moore-normal/table-2": partial(_harter_moore, "normal", 10),
    "harter-moore-normal/table-3": partial(_harter_moore, "normal", 20),
    "harter-moore-normal/table-4": partial(_harter_moore, "normal", 10),
    "harter-moore-normal/table-5": partial(_harter_moore, "normal", 20),
    "harter-moore-lognormal/table-2": partial(_harter_moore, "lognormal3", None),
    "harter-moore-lognormal/modified-counts": _modified_count,
    "komori-hirose/table-3": partial(_komori_hirose, "mle", Estimates.existence),
    "komori-hirose/table-4": partial(_komori_hirose, "mle", _positive_shape),
    "komori-hirose/table-5": partial(_komori_hirose, "munro-wixley", Estimates.existence),
    "baklizi-ebrahem/table-1": partial(_baklizi_ebrahem, "Type I"),
    "baklizi-ebrahem/table-2": partial(_baklizi_ebrahem, "Type II"),
    "baklizi-ebrahem/table-3": partial(_baklizi_ebrahem, "Type I"),
    "baklizi-ebrahem/table-4": partial(_baklizi_ebrahem, "Type II"),
}
