"""Second routes to the value of a deterministic cell. None of them uses the reference."""

import math
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

import lognorm_fit
from lognorm_audit.contract.transcripts import Cell, Statistic, cells, data_set
from lognorm_audit.papers import decision_values
from lognorm_audit.papers.recompute import MICE, POPULATIONS, SAMPLE_SIZES, kept_ranks
from lognorm_fit.estimators import linear

NORMAL = NormalDist()
FAR = 16.0  # standard deviations; the integrands are below 1e-30 there


def _integral(integrand: Callable[[float], Any], start: float, end: float) -> Any:
    """Of `integrand` times the normal density, by Gauss-Legendre quadrature."""
    nodes, weights = np.polynomial.legendre.leggauss(120)
    half = (end - start) / 2
    points = start + half * (nodes + 1)
    terms = zip(points, weights, strict=True)
    return half * sum(weight * NORMAL.pdf(z) * integrand(z) for z, weight in terms)


@cache
def _information(model: str, q1: float, q2: float) -> Any:
    """E[score score'] from its definition. The normal model's is the leading 2 x 2 block."""
    mu, sigma = POPULATIONS[model]["mu"], POPULATIONS[model]["sigma"]

    def score(z: float) -> Any:
        return np.array([z, z * z - 1, (sigma + z) * math.exp(-mu - sigma * z)]) / sigma

    low = NORMAL.inv_cdf(q1) if q1 else -FAR
    high = -NORMAL.inv_cdf(q2) if q2 else FAR
    total = _integral(lambda z: np.outer(score(z), score(z)), low, high)
    for q, start, end in ((q1, -FAR, low), (q2, high, FAR)):
        if q:  # a censored value scores the mean score of its tail
            tail = _integral(score, start, end)
            total += np.outer(tail, tail) / q
    return total


def score_quadrature(cell: Cell, folder: Path) -> float:
    model = "lognormal3" if cell.table.startswith("harter-moore-lognormal") else "normal"
    statistic, names = Statistic.parse(cell.column), list(POPULATIONS[model])
    free = [i for i, name in enumerate(names) if name not in statistic.known]
    information = _information(model, float(cell.keys["q1"]), float(cell.keys["q2"]))
    i, j = (free.index(names.index(name)) for name in (statistic.of[0], statistic.of[-1]))
    inverse = np.linalg.inv(information[np.ix_(free, free)])
    return float(inverse[i, j]) / SAMPLE_SIZES.get(cell.table, 1)


def table_1(cell: Cell, folder: Path) -> float:
    """The same variance in the paper's own Table 1, as read, over n."""
    at = cell.at.replace("asymptotic_", "var_")
    read = {other.at: other.read for other in cells("harter-moore-normal/table-1", folder)}
    return float(read[at]) / SAMPLE_SIZES[cell.table]


def order_statistic_quadrature(cell: Cell, folder: Path) -> float:
    """From lognorm_fit, which integrates the order statistics' moments in its own way."""
    n, i = SAMPLE_SIZES[cell.table], ["blue_mu", "blue_sigma"].index(cell.column)
    return float(linear.blue_variances(n, kept_ranks(cell, n))[i][i])


def density_quadrature(cell: Cell, folder: Path) -> float:
    """The point below which the normal density integrates to rank / (n + 1)."""
    rank = int(cell.keys["ranks"].split(",")[int(cell.column.removeprefix("xi_")) - 1])
    xi = 0.0
    for _ in range(8):
        xi -= (_integral(lambda z: 1.0, -FAR, xi) - rank / (MICE + 1)) / NORMAL.pdf(xi)
    return xi


def amle_in_float64(cell: Cell, folder: Path) -> float:
    """From lognorm_fit, on all seven of Gupta's mice."""
    data = [float(value) for value in data_set("gupta-mice", folder)]
    sample = lognorm_fit.Sample(data, right=[(data[-1], MICE - len(data))])
    return float(lognorm_fit.fit(sample, "normal", cell.keys["method"]).parameters[cell.column])


SECOND_ROUTES: dict[str, Callable[[Cell, Path], float]] = {
    "score-quadrature": score_quadrature,
    "order-statistic-quadrature": order_statistic_quadrature,
    "density-quadrature": density_quadrature,
    "table-1": table_1,
    "amle-in-float64": amle_in_float64,
    "limits-in-float64": partial(decision_values.value, library=decision_values.FLOAT64),
}
