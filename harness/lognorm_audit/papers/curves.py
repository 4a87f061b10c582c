"""The curves of Komori and Hirose's Figures 1 to 3, from the float64 library."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lognorm_fit
from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.contract.transcripts import data_set
from lognorm_fit.estimators import komori_hirose

DATA_SETS = range(1, 7)
SHAPES = np.array([k / 20 for k in range(-80, 81) if k])  # their steps, as far as they plot


class ShapeProfile(NamedTuple):
    """F at each of `SHAPES`: at tau_0, and at its bound tau_U."""

    at_root: Array
    at_bound: Array
    maximum: tuple[float, float] | None  # the shape and F


def values(number: int, folder: Path) -> Array:
    return np.array(data_set(f"komori-hirose-{number}", folder), float)


def threshold_profile(x: Array, distances: Array) -> Array:
    """Their L(alpha), as a logarithm, with alpha at these distances below the smallest value."""
    return lognorm_fit.profile_loglik(x - x.min(), -distances)


def shape_profile(number: int, folder: Path) -> ShapeProfile:
    x = values(number, folder)
    at_bound = np.array([_at_bound(x, shape) for shape in SHAPES])
    try:
        fit = lognorm_fit.fit(x, "extended")
        maximum = fit.parameters["shape"], fit.loglik + len(x) * math.log(2 * math.pi) / 2
    except lognorm_fit.NoEstimateError:
        maximum = None
    return ShapeProfile(komori_hirose.profile(x, SHAPES), at_bound, maximum)


def _at_bound(x: Array, shape: float) -> float:
    """F does not change with a shift, and from the extreme value tau_U keeps its digits."""
    x = x - (x.min() if shape > 0 else x.max())
    return komori_hirose.objective(x, shape, komori_hirose.tau_bracket(x, shape)[1])
