"""The root of a smooth function that costs little more at many points than at one."""

import math
from collections.abc import Callable

import numpy as np
import scipy  # which loads scipy.optimize, a slow import, only on first use

from lognorm_fit.numerics.arrays import Array

_ORDERS = np.arange(17)
_ANGLES = np.linspace(0, math.pi, len(_ORDERS))
_TO_SERIES = np.linalg.inv(np.cos(np.outer(_ANGLES, _ORDERS)))


def root_by_interpolation(
    function: Callable[[Array], Array], goal: float, a: float, b: float
) -> float | None:
    """Where the function's Chebyshev series from a to b equals `goal`.

    None unless that series has converged to rounding error, and passes the goal.
    """
    middle, half = (a + b) / 2, (b - a) / 2
    series = _TO_SERIES @ (function(middle + half * np.cos(_ANGLES)) - goal)

    def excess(angle: float) -> float:
        return float(series @ np.cos(angle * _ORDERS))

    if not (abs(series[-3:]).max() < 3e-14 * abs(series[1]) and excess(0) * excess(math.pi) < 0):
        return None
    return middle + half * math.cos(scipy.optimize.brentq(excess, 0, math.pi, xtol=1e-15))
