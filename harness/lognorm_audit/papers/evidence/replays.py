"""Replays of the slips behind deterministic cells. Each says whether it gives the value read."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from lognorm_audit.contract.transcripts import Cell, cells, data_set
from lognorm_audit.papers.evidence import published_replays
from lognorm_audit.papers.evidence.second_routes import (
    NORMAL,
    order_statistic_quadrature,
    score_quadrature,
)
from lognorm_audit.papers.recompute import MICE


def rounded_twice(cell: Cell, folder: Path) -> bool:
    """To four decimals, and then to three with a final 5 dropped."""
    route = order_statistic_quadrature if cell.column.startswith("blue") else score_quadrature
    return cell.shows(cell.read, (round(route(cell, folder) * 10_000) + 4) // 10 / 1000)


def example_as_worked(cell: Cell, folder: Path) -> bool:
    """To one unit in the last place, as the example was worked with rounded intermediates."""
    if cell.column == "epsilon":
        return _carried_into_c(cell, folder)
    return abs(_example_with_slips(cell, folder) - float(cell.read)) < 2 * cell.rounding


def _carried_into_c(cell: Cell, folder: Path) -> bool:
    """No slip that we know gives this epsilon, but the printed C was computed from it."""
    printed = {other.column: float(other.read) for other in cells(cell.table, folder)}
    C = (4 * float(cell.read) - 3 * printed["alpha_k"]) / printed["M"]
    return abs(C - printed["C"]) <= cell.rounding


def _example_with_slips(cell: Cell, folder: Path) -> float:
    p1, p2, p3 = (rank / (MICE + 1) for rank in (1, 2, 7))
    xi, q = round(NORMAL.inv_cdf(p1), 3), 1 - p3  # three decimals at the ends
    f = NORMAL.pdf(xi)
    alpha_0, beta_0 = f / p1 * (1 + xi**2 + xi * f / p1), f * (f + p1 * xi) / p1**2
    xi = round(NORMAL.inv_cdf(p3), 3)
    f = NORMAL.pdf(xi)
    alpha_k, beta_k = f / q * (1 + xi**2 - xi * f / q), f * (f - q * xi) / q**2
    u, v = (round(NORMAL.inv_cdf(p), 2) for p in (p2, p3))  # two in the gap
    fu, fv, width = NORMAL.pdf(u), NORMAL.pdf(v), p3 - p2
    omega, delta = (f * (z * width + fv - fu) / width**2 for z, f in ((u, fu), (v, fv)))
    rise = v * fv - u * fu
    b, c = (f * ((z * z - 1) * width + rise) / width**2 for z, f in ((u, fu), (v, fv)))
    a = rise / width - b * u + c * v
    printed = {other.column: other.read for other in cells(cell.table, folder)}
    x = np.array(data_set("gupta-mice", folder), dtype=float)[[0, 1, 6]]
    M = 3 - 4 * (omega - delta) + 3 * beta_k
    B = (x.sum() - 4 * (omega * x[1] - delta * x[2]) + 3 * beta_k * x[2]) / M
    C = (4 * float(printed["epsilon"]) - 3 * alpha_k) / M  # their wrong epsilon
    A = 3 + 4 * (a + b - c * C) - 3 * C * (alpha_k + beta_k * C) - 3 * C**2  # b for b C
    y = x - B
    D = 4 * (b * y[1] - c * y[2]) - 3 * y[2] * (alpha_k + 2 * beta_k * C) - 2 * C * y.sum()
    E = 3 * beta_k * y[2] ** 2 + y @ y
    found = {"alpha_0": alpha_0, "beta_0": beta_0, "alpha_k": alpha_k, "beta_k": beta_k}
    found |= {"omega": omega, "delta": delta, "a": a, "b": b, "c": c}
    found |= {"M": M, "B": B, "C": C, "A": A, "D": D, "E": E}
    A, D, E = (float(printed[name]) for name in "ADE")
    sigma = (-D + math.sqrt(D * D + 4 * A * E)) / (2 * A)
    return float((found | {"sigma": sigma, "mu": B - C * sigma})[cell.column])


REPLAYS: dict[str, Callable[[Cell, Path], bool]] = {
    "rounded-twice": rounded_twice,
    "example-as-worked": example_as_worked,
    **published_replays.REPLAYS,
}
