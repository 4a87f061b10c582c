"""Replays Baklizi and Ebrahem's Tables 1 and 3, which are not the Type I study of their headings.

The samples are Type II, with ceil(n a) failures. The Taylor estimator is expanded about the
observed ln t_(r) in place of xi_r, while q_r stays 1 - r/(n + 1). That logarithm is a standardised
value only because the study has mu = 0 and sigma = 1, so the estimator is handed the true
parameters. This is evidence for the ledger, not an estimator.
"""

import math
from collections import Counter

import numpy as np

from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, Estimates, fit_rows
from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers.studies import designs
from lognorm_audit.papers.studies.designs import TAYLOR


def covers(cell: Cell) -> bool:
    return cell.table in ("baklizi-ebrahem/table-1", "baklizi-ebrahem/table-3")


def study(cell: Cell, times: int) -> designs.Study:
    return designs.type_two(cell, times, rounded=math.ceil)


def fit_block(design: Design, block: int) -> ByMethod:
    rows = design.draw(block)
    results = {name: fit_rows(design, name, rows) for name in design.methods if name != TAYLOR}
    y = np.log(np.sort(rows)[:, : design.n - design.right])
    mu, sigma = taylor(y, design.n, xi=y[:, -1])
    values = {"mu": mu, "sigma": sigma}
    return results | {TAYLOR: Estimates(design, values, np.isfinite(sigma), Counter())}


def taylor(y: Array, n: int, xi: Array | float) -> tuple[Array, Array]:
    """Their (10), expanded about `xi`. Each row of `y` holds the r smallest logarithms of n."""
    r, last = y.shape[1], y[:, -1]
    q, density = 1 - r / (n + 1), np.exp(-(xi**2) / 2) / math.sqrt(2 * math.pi)
    gamma = density * (1 + xi**2 - xi * density / q) / q
    delta = density * (density - q * xi) / q**2
    m = r + (n - r) * delta
    B = (y.sum(axis=1) + (n - r) * delta * last) / m
    C = -(n - r) * gamma / m
    D = -(n - r) * gamma * (last - B)
    E = (y**2).sum(axis=1) + (n - r) * delta * last**2 - m * B**2
    with np.errstate(invalid="ignore"):  # about a wrong point, E can be negative
        sigma = (-D + np.sqrt(D**2 + 4 * r * E)) / (2 * r)
    return B - sigma * C, sigma
