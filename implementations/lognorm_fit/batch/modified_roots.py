"""The modified-root limits of many fits, by the walk of `limits.modified_root` in all at once.

There are no safeguards: a fit whose first solution is in doubt is left for `confidence_limits`.
"""

import math
import sys
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

from lognorm_fit.batch.columns import columns, is_ordinary
from lognorm_fit.likelihood.transform import Transform
from lognorm_fit.limits import Limits, tail_of, wald
from lognorm_fit.limits.adjustment import modified_root
from lognorm_fit.limits.modified_root import NEAR, contour_of
from lognorm_fit.limits.quantities import Quantity
from lognorm_fit.limits.schemes import SCHEMES, declared
from lognorm_fit.limits.signed_root import Contour, summit
from lognorm_fit.limits.standard_sample import StandardSample
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.numerics.roots import false_position
from lognorm_fit.result import Fit

_WALK = np.sinh(np.arange(1, 17) / 4)  # standard errors: the first steps of the single walk
_CLEAR = 0.25  # r* must start this far from its goal, or the walk's direction is in doubt


def modified_root_limits(
    fits: Sequence[Fit], quantity: str, scheme: str, level: float, side: str, **argument: float
) -> dict[Fit, Limits]:
    """What `confidence_limits` gives, for those of the fits that are plain. They share a model."""
    if not (fits := list(filter(is_ordinary, fits))):
        return {}
    target = Quantity.of(quantity, fits[0].model, fits[0].fixed, **argument)
    target.require_estimate()
    goal = -float(ndtri(tail_of("modified-root", level, side)))
    ends, plain = np.outer([-math.inf, math.inf], np.ones(len(fits))), np.ones(len(fits), bool)
    with np.errstate(all="ignore"):
        sample = StandardSample.of(*columns(fits)).standardised(0.0, 1.0)
        for end, sign, name in zip(ends, (-1, 1), ("lower", "upper"), strict=True):
            if side in (name, "two-sided"):
                end[:] = _limits(fits, sample, target, scheme, sign, goal)
                plain &= np.isfinite(end) & (abs(end) >= sys.float_info.min)
        found = {
            fit: Limits(*wald.estimate_and_error(target, fit), *ends[:, i].tolist())
            for i, fit in enumerate(fits)
            if plain[i]
        }
    return {fit: x for fit, x in found.items() if math.isfinite(x.estimate + x.standard_error)}


def _limits(
    fits: Sequence[Fit],
    sample: StandardSample,
    target: Quantity,
    scheme: str,
    sign: int,
    goal: float,
) -> Array:
    solutions = [fit.estimate.solution for fit in fits]
    mean, spread, origin, unit = np.array(
        [(each.mean, each.spread, each.transform.origin, each.transform.unit) for each in solutions]
    ).T
    transform, logarithmic = Transform(origin, unit, fits[0].threshold), fits[0].model != "normal"
    exceeded = (transform(target.above) - mean) / spread if target.name == "exceedance" else None
    contour = contour_of(target, logarithmic, spread, exceeded)
    forms = [declared(sample, form) for form in SCHEMES[scheme]]
    shift = sign * np.max([_first_solution(form, contour, sign, goal) for form in forms], axis=0)
    if target.name == "sigma":
        return np.asarray(transform.sigma_unit * spread * np.exp(shift))
    if target.name == "exceedance":
        return np.asarray(ndtr(shift - exceeded))
    y = mean + target.offset(spread, 1.0, logarithmic)[0] + shift * spread
    value = transform.to_model(y, spread)["mu"] if target.name == "mu" else transform.value_at(y)
    return np.asarray(value)


def _first_solution(sample: StandardSample, contour: Contour, sign: int, goal: float) -> Array:
    """The size of the shift at which r* reaches the goal, or NaN unless it goes there steadily."""
    error = contour.standard_error(sample)
    plain = np.isfinite(error)

    def shortfall(distance: Array) -> Array:
        top = summit(sample, contour, sign * error * distance)
        found = goal + sign * modified_root(sample, top)
        plain[~np.isfinite(found)] = False
        return np.where(plain, found, 0.0)  # which ends the search

    near = far = np.full(len(error), NEAR)
    at_near = at_far = shortfall(far)
    plain &= at_far > _CLEAR
    for step in _WALK:
        if not (short := plain & (at_far > 0)).any():
            break
        near, at_near = np.where(short, far, near), np.where(short, at_far, at_near)
        far = np.where(short, step, far)
        at_far = shortfall(far)
        plain &= at_far < at_near
    plain &= at_far <= 0
    distance = false_position(shortfall, near, at_near * plain, far, at_far, 1e-8)
    return np.where(plain, error * distance, np.nan)
