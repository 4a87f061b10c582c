"""The value of each deterministic cell, from the reference."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import mpmath

import lognorm_reference as reference
from lognorm_audit.contract.transcripts import Cell, Statistic, data_set
from lognorm_reference.estimators import komori_hirose, linear, wang_xu_fei

DIGITS = 15  # no cell has more than 8
POPULATIONS = {
    "normal": {"mu": 0, "sigma": 1},
    "lognormal3": {"mu": 4, "sigma": 2, "threshold": 10},
}
SAMPLE_SIZES = {"harter-moore-normal/table-4": 10, "harter-moore-normal/table-5": 20}
MICE = 10
GRID_POINTS = 2000  # for each unit of shape, in Komori and Hirose's finer search

Data = tuple[str, ...]


def is_deterministic(cell: Cell) -> bool:
    return not cell.replications or cell.column.startswith(("blue_", "asymptotic_"))


def value(cell: Cell, folder: Path) -> float:
    return float(TABLES[cell.table](cell, folder))


def kept_ranks(cell: Cell, n: int) -> tuple[int, ...]:
    below, above = (round(n * float(cell.keys[q])) for q in ("q1", "q2"))
    return tuple(range(below + 1, n - above + 1))


@cache
def _covariance(model: str, q1: str, q2: str, known: tuple[str, ...]) -> Any:
    return reference.asymptotic_covariance(model, POPULATIONS[model], q1, q2, known, digits=DIGITS)


def _asymptotic(model: str, cell: Cell, folder: Path) -> Any:
    statistic, names = Statistic.parse(cell.column), list(POPULATIONS[model])
    matrix = _covariance(model, cell.keys["q1"], cell.keys["q2"], statistic.known)
    return matrix[names.index(statistic.of[0])][names.index(statistic.of[-1])]


@cache
def _blue_variances(n: int, ranks: tuple[int, ...]) -> Any:
    return linear.blue_variances(n, ranks, digits=DIGITS)


def _precision(cell: Cell, folder: Path) -> Any:
    n, statistic = SAMPLE_SIZES[cell.table], Statistic.parse(cell.column)
    if statistic.kind == "asymptotic":
        return _asymptotic("normal", cell, folder) / n
    i = ["mu", "sigma"].index(statistic.of[0])
    return _blue_variances(n, kept_ranks(cell, n))[i][i]


def _profile_point(data: Data, shape: str) -> dict[str, Any]:
    tau = komori_hirose.tau_root(data, shape, digits=DIGITS)
    objective = komori_hirose.objective(data, shape, tau, digits=DIGITS)
    return {"shape": shape, "tau": tau, "objective": objective}


@cache
def _best_grid_point(data: Data) -> dict[str, Any]:
    """The higher of the two grid points around the maximum."""
    shape = reference.fit(data, "extended", digits=DIGITS).parameters["shape"]
    below = mpmath.floor(shape * GRID_POINTS)
    points = [_profile_point(data, f"{int(k) / GRID_POINTS:.4f}") for k in (below, below + 1)]
    return max(points, key=lambda point: point["objective"])


def _estimates(cell: Cell, folder: Path) -> Any:
    data = tuple(data_set(f"komori-hirose-{cell.keys['data']}", folder))
    return _best_grid_point(data)[cell.column]


def _record(cell: Cell, folder: Path) -> Any:
    data = tuple(data_set("komori-hirose-1", folder))
    return _profile_point(data, cell.keys["shape"])[cell.column]


@cache
def _worked_example(data: Data, ranks: tuple[int, ...]) -> dict[str, Any]:
    sample = reference.Sample.from_ranks([data[rank - 1] for rank in ranks], ranks, MICE)
    result = reference.fit(sample, "normal", "amle", digits=DIGITS)
    found = {
        name: term[-1] if isinstance(term, list) else term  # the last gap is the only one
        for name, term in wang_xu_fei.coefficients(MICE, ranks, digits=DIGITS).items()
    }
    for i, rank in enumerate(ranks, start=1):
        found[f"xi_{i}"] = mpmath.sqrt(2) * mpmath.erfinv(2 * rank / (MICE + 1) - 1)
    return found | dict(result.details) | dict(result.parameters)


def _example(cell: Cell, folder: Path) -> Any:
    ranks = tuple(int(rank) for rank in cell.keys["ranks"].split(","))
    return _worked_example(tuple(data_set("gupta-mice", folder)), ranks)[cell.column]


def _comparison(cell: Cell, folder: Path) -> Any:
    data = data_set("gupta-mice", folder)
    sample = reference.Sample.from_ranks(data, range(1, len(data) + 1), MICE)
    result = reference.fit(sample, "normal", cell.keys["method"], digits=DIGITS)
    return result.parameters[cell.column]


TABLES: dict[str, Callable[[Cell, Path], Any]] = {
    "harter-moore-normal/table-1": partial(_asymptotic, "normal"),
    "harter-moore-normal/table-4": _precision,
    "harter-moore-normal/table-5": _precision,
    "harter-moore-lognormal/table-1": partial(_asymptotic, "lognormal3"),
    "komori-hirose/example": _record,
    "komori-hirose/table-2": _estimates,
    "wang-xu-fei/example": _example,
    "wang-xu-fei/comparison": _comparison,
}
