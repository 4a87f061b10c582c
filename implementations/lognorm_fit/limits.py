"""Wald and profile-likelihood confidence limits about the MLE."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from lognorm_fit import three_parameter
from lognorm_fit.fitting import fit
from lognorm_fit.inputs import number
from lognorm_fit.quantities import Quantity
from lognorm_fit.result import Fit

_SIDES = {"two-sided": (-1, 1), "lower": (-1,), "upper": (1,)}


class Limits(NamedTuple):
    """An open limit, and the side not asked for, is infinite."""

    estimate: float
    standard_error: float
    lower: float
    upper: float


def confidence_limits(
    data: Any,
    model: str,
    quantity: str,
    p: float | None = None,
    kind: str = "profile",
    level: float = 0.95,
    side: str = "two-sided",
    fixed: Mapping[str, float] | None = None,
) -> Limits:
    """Limits for a free parameter, the "mean", or the "quantile" at probability `p`.

    `data` may also be the Fit of this same MLE, which saves fitting it again.
    """
    z = _critical_value(kind, level, side)
    result = data if isinstance(data, Fit) else fit(data, model, fixed=fixed)
    if result is data and (data.model, data.method, data.fixed) != (model, "mle", fixed or {}):
        raise ValueError(f"{data} is not the MLE of {model} with {fixed or 'nothing'} fixed")
    target = Quantity.of(quantity, p, result)
    with np.errstate(all="ignore"):
        estimate, error = _estimate_and_error(target, result)
        ends = {-1: -math.inf, 1: math.inf}
        for sign in _SIDES[side]:
            if kind == "profile":
                from lognorm_fit.region import extreme  # scipy.optimize is slow to import

                ends[sign] = extreme(result, target, sign, z * z / 2)
            elif quantity in ("sigma", "scale") or (model == "lognormal" and quantity != "mu"):
                ends[sign] = float(estimate * np.exp(sign * z * error / estimate))
            else:
                ends[sign] = estimate + sign * z * error
    if not math.isfinite(estimate + error) or math.isnan(ends[-1]) or math.isnan(ends[1]):
        raise ArithmeticError(f"the {quantity} is outside the range of float64")
    return Limits(estimate, error, ends[-1], ends[1])


def _critical_value(kind: str, level: float, side: str) -> float:
    if kind not in ("profile", "wald"):
        raise ValueError(f"unknown kind of limit {kind!r}: choose profile or wald")
    if not isinstance(side, str) or side not in _SIDES:
        raise ValueError(f"unknown side {side!r}: choose from {', '.join(_SIDES)}")
    least = 0.0 if side == "two-sided" else 0.5
    if not least < (level := number(level, "level")) < 1:
        raise ValueError(f"level {level} is not between {least} and 1")
    return -float(ndtri((1 - level) / len(_SIDES[side])))


def _estimate_and_error(target: Quantity, result: Fit) -> tuple[float, float]:
    """By the delta method."""
    solution = result.estimate.solution
    if errors := target.name in result.parameters and result.standard_errors:
        return result.parameters[target.name], errors[target.name]
    if isinstance(solution, three_parameter.Solution):
        offset, by_spread = target.offset(solution.point.spread, solution.side, logarithmic=True)
        y = solution.point.mean + offset
        covariance, gauge = solution.local_covariance()
        value, (unit, gradient) = solution.value_at(y), solution.gradient_at(y, by_spread, gauge)
    else:
        axis, spread = solution.axis, solution.spread
        offset, by_spread = target.offset(spread, 1.0, axis.threshold is not None)
        y = solution.mean + offset
        covariance, gradient = solution.uncertainty().matrix, np.array([1, -by_spread / spread])
        value = axis.value_at(y)
        unit = spread * (axis.unit if axis.threshold is None else np.exp(np.log(axis.unit) + y))
    return float(value), float(abs(unit) * np.sqrt(gradient @ covariance @ gradient))
