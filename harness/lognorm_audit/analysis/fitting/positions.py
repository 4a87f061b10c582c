"""Plotting positions for a censored sample, from Turnbull's nonparametric estimate.

With censoring on one side it is the Kaplan-Meier estimate, and with none it gives (i - 1/2) / n.
"""

from typing import NamedTuple

import numpy as np

from lognorm_audit.datafiles.numbers import Floats
from lognorm_fit import Sample

_MOST_POINTS = 2000
_MOST_STEPS = 5000
_SETTLED = 1e-9


class Positions(NamedTuple):
    values: Floats
    probabilities: Floats
    is_exact: np.ndarray  # otherwise the point is the end of a censored stretch


def plotting_positions(sample: Sample) -> Positions:
    no_lower, no_upper = np.full(len(sample.left), -np.inf), np.full(len(sample.right), np.inf)
    lower = np.concatenate([sample.exact, no_lower, sample.right, sample.interval[:, 0]])
    upper = np.concatenate([sample.exact, sample.left, no_upper, sample.interval[:, 1]])
    kinds = (sample.exact_counts, sample.left_counts, sample.right_counts, sample.interval_counts)
    lower, upper, counts = _coarsen(lower, upper, np.concatenate(kinds).astype(float))
    if sample.left_counts.sum() <= sample.right_counts.sum():
        return _turnbull(lower, upper, counts)
    # Right censoring costs no iteration, so the more censored side is put on the right.
    values, probabilities, is_exact = _turnbull(-upper, -lower, counts)
    return Positions(-values[::-1], 1 - probabilities[::-1], is_exact[::-1])


def _coarsen(lower: Floats, upper: Floats, counts: Floats) -> tuple[Floats, Floats, Floats]:
    """Round a large sample's ends up to a grid that is dense in the tails, and merge equal rows."""
    grid = np.unique(np.concatenate([lower, upper]))
    if len(grid) > _MOST_POINTS:
        spacing = (1 - np.cos(np.linspace(0, np.pi, _MOST_POINTS))) / 2
        grid = grid[np.unique(np.round(spacing * (len(grid) - 1)).astype(int))]
    keys = np.searchsorted(grid, lower) * len(grid) + np.searchsorted(grid, upper)
    keys, which = np.unique(keys, return_inverse=True)
    merged = np.bincount(which, counts).astype(float)
    return grid[keys // len(grid)], grid[keys % len(grid)], merged


def _turnbull(lower: Floats, upper: Floats, counts: Floats) -> Positions:
    is_exact, is_right = lower == upper, np.isinf(upper)
    starts = np.where(is_exact, lower, np.nextafter(lower, np.inf))
    # Mass can sit only at the first upper end that follows some observation's start.
    points = np.unique(upper)
    points = points[np.unique(np.searchsorted(points, starts))]
    size = len(points)
    first, past = np.searchsorted(points, starts), np.searchsorted(points, upper, side="right")
    withdrawn = np.bincount(first[is_right], counts[is_right], size + 1)
    outlasting = np.cumsum(withdrawn[::-1])[::-1][1:]
    first, past, counts = first[~is_right], past[~is_right], counts[~is_right]

    mass = np.full(size, 1 / size)
    for _ in range(_MOST_STEPS):
        # Share each bounded observation among the points it covers, then take product limits.
        below = np.concatenate([[0], np.cumsum(mass)])
        shares = counts / np.maximum(below[past] - below[first], 1e-300)
        changes = np.bincount(first, shares, size + 1) - np.bincount(past, shares, size + 1)
        events = mass * np.maximum(np.cumsum(changes)[:-1], 0)
        at_risk = np.cumsum(events[::-1])[::-1] + outlasting
        hazard = np.append(events[:-1] / at_risk[:-1], 1)
        previous, mass = mass, hazard * np.concatenate([[1], np.cumprod(1 - hazard[:-1])])
        if np.abs(mass - previous).max() < _SETTLED:
            break

    observed = np.isin(points, upper[is_exact])
    probabilities = np.cumsum(mass) - observed * mass / 2
    shown = observed | ((np.arange(size) < size - 1) & (mass > 1e-4 * probabilities))
    return Positions(points[shown], probabilities[shown], observed[shown])
