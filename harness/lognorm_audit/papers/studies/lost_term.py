"""Replays Harter and Moore's lognormal study with the last term of their (2.5) left out.

That term belongs to the values censored from below. Without it the printed rows with q1 = 0.01
are reproduced, and with it they are not. This is evidence for the ledger, not an estimator.
"""

import math

import numpy as np
from scipy.special import log_ndtr

from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod
from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.contract.transcripts import Cell, Statistic
from lognorm_audit.papers.studies import procedures
from lognorm_fit import fit_many

STEP = 0.25
LOG_GAPS = np.arange(3.0, -12.0, -STEP)  # from the threshold to the smallest uncensored value


def covers(cell: Cell) -> bool:
    """The cells in which (2.5) is solved with a value censored from below."""
    return (
        cell.table.startswith("harter-moore-lognormal/")
        and cell.keys["q1"] != "0.00"
        and "threshold" not in Statistic.parse(cell.column).known
    )


def fit_block(design: Design, block: int) -> ByMethod:
    rows, left = np.sort(design.draw(block)), design.left
    threshold = _first_root(design, rows, left)
    found = np.isfinite(threshold)
    estimates = np.full((3, len(rows)), np.nan)
    estimates[:, found] = _given(design, rows[found], left, threshold[found])
    if not found.all():  # censor one more value, and keep it as a bound
        rest = rows[~found]
        bounded = np.fmin(_first_root(design, rest, left + 1), rest[:, left])
        estimates[:, ~found] = _given(design, rest, left + 1, bounded)
    values = dict(zip(("mu", "sigma", "threshold"), estimates, strict=True))
    return procedures.with_and_without_modified(design, values, modified=~found)


def _given(design: Design, rows: Array, left: int, threshold: Array) -> Array:
    """Mu and sigma from (2.3) and (2.4), which are left whole."""
    logs = np.log(np.maximum(rows, rows[:, [left]]) - threshold[:, None])
    fits = fit_many(logs, "normal", fixed=design.fixed, left=left, right=design.right)
    return np.array([fits.mu, fits.sigma, threshold])


def _first_root(design: Design, rows: Array, left: int) -> Array:
    """The lowest threshold at which the shortened (2.5) turns negative; NaN if it never does."""
    roots, before = np.full((2, len(rows)), np.nan)
    for log_gap in LOG_GAPS:
        active = np.flatnonzero(np.isnan(roots))
        if not active.size:
            break
        edge = rows[active, left]
        score = math.exp(log_gap) * _score(design, rows[active], left, edge - math.exp(log_gap))
        crossed = (before[active] > 0) & (score <= 0)
        back = score[crossed] / (score - before[active])[crossed]
        roots[active[crossed]] = edge[crossed] - np.exp(log_gap + STEP * back)
        before[active] = score
    return np.asarray(roots)


def _score(design: Design, rows: Array, left: int, threshold: Array) -> Array:
    mu, sigma, _ = _given(design, rows, left, threshold)
    distance = rows[:, left : design.n - design.right].T - threshold
    z = (np.log(distance) - mu) / sigma
    hazard = np.exp(-(z[-1] ** 2) / 2 - log_ndtr(-z[-1])) / math.sqrt(2 * math.pi)
    uncensored = ((1 + z / sigma) / distance).sum(axis=0)
    return np.asarray(uncensored + design.right * hazard / (sigma * distance[-1]))
