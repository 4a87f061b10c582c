"""The papers' Monte Carlo studies: for each cell, a design and the figure to take from it."""

import math
import zlib
from collections.abc import Callable
from functools import partial
from statistics import NormalDist
from typing import Any

from lognorm_audit.benchmark.simulation import figures
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, Estimates
from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.contract.catalogue.methods import BAKLIZI_AND_EBRAHEM, METHODS, MLE
from lognorm_audit.contract.transcripts import Cell, Statistic
from lognorm_audit.papers.recompute import POPULATIONS
from lognorm_audit.papers.studies.procedures import HARTER_MOORE, MODIFIED, UNMODIFIED

Study = tuple[Design, Callable[[ByMethod], Figure]]
TAYLOR = "amle"  # the catalogue credits it to Wang, Xu and Fei, whose form is more general
_THEIR_OWN = [name for name, method in METHODS.items() if method.paper == BAKLIZI_AND_EBRAHEM]
SIMPLE_METHODS = (MLE.name, *_THEIR_OWN, TAYLOR)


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
            return estimates.efficiency(name, results[MLE.name])
    raise ValueError(f"no statistic {statistic.kind!r}")


def _harter_moore(model: str, n: int | None, cell: Cell, times: int) -> Study:
    statistic, n = Statistic.parse(cell.column), n or int(cell.keys["n"])
    starred = cell.keys["q1"].endswith("*")  # only these rows include the modified samples
    left, right = (round(n * float(cell.keys[q].rstrip("*"))) for q in ("q1", "q2"))
    population = POPULATIONS[model]
    scheme = {"left": left, "right": right, "known": statistic.known}
    design = _design(cell, times, model, population, n, methods=(HARTER_MOORE,), **scheme)
    method = HARTER_MOORE if starred else UNMODIFIED
    return design, partial(_figure, statistic._replace(method=method))


def _modified_count(cell: Cell, times: int) -> Study:
    def count(results: ByMethod) -> Figure:
        rate, error, samples = results[MODIFIED].existence()
        return Figure(rate * cell.replications, error * cell.replications, samples)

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


def _baklizi_ebrahem(cell: Cell, times: int, **censoring: float) -> Study:
    n, population = int(cell.keys["n"]), POPULATIONS["normal"]
    design = _design(cell, times, "lognormal", population, n, methods=SIMPLE_METHODS, **censoring)
    return design, partial(_figure, Statistic.parse(cell.column))


def _type_one(cell: Cell, times: int) -> Study:
    limit = math.exp(NormalDist().inv_cdf(float(cell.keys["a"])))
    return _baklizi_ebrahem(cell, times, right_limit=limit)


def type_two(cell: Cell, times: int, rounded: Callable[[float], int] = math.floor) -> Study:
    """The number of failures is n a, `rounded`."""
    n = int(cell.keys["n"])
    failures = rounded(round(n * float(cell.keys["a"]), 6))
    return _baklizi_ebrahem(cell, times, right=n - failures)


TABLES: dict[str, Callable[[Cell, int], Study]] = {
    "harter-moore-normal/table-2": partial(_harter_moore, "normal", 10),
    "harter-moore-normal/table-3": partial(_harter_moore, "normal", 20),
    "harter-moore-normal/table-4": partial(_harter_moore, "normal", 10),
    "harter-moore-normal/table-5": partial(_harter_moore, "normal", 20),
    "harter-moore-lognormal/table-2": partial(_harter_moore, "lognormal3", None),
    "harter-moore-lognormal/modified-counts": _modified_count,
    "komori-hirose/table-3": partial(_komori_hirose, "komori-hirose", Estimates.existence),
    "komori-hirose/table-4": partial(_komori_hirose, "komori-hirose", _positive_shape),
    "komori-hirose/table-5": partial(_komori_hirose, "munro-wixley", Estimates.existence),
    "baklizi-ebrahem/table-1": _type_one,
    "baklizi-ebrahem/table-2": type_two,
    "baklizi-ebrahem/table-3": _type_one,
    "baklizi-ebrahem/table-4": type_two,
}


def study(cell: Cell, times: int) -> Study:
    """The study as its paper describes it, at `times` its replications."""
    return TABLES[cell.table](cell, times)
