"""Limits from the modified signed likelihood root r*, for complete and censored samples."""

import math
import warnings
from collections.abc import Callable
from functools import cache

import numpy as np
import scipy  # which loads scipy.optimize, a slow import, only on first use
from scipy.special import ndtri

from lognorm_fit.errors import InferredSchemeWarning, NoEstimateError, Reason, UnsupportedError
from lognorm_fit.limits.adjustment import modified_root
from lognorm_fit.limits.quantities import Quantity, known_threshold, require_two_parameters
from lognorm_fit.limits.schemes import SCHEMES, declared
from lognorm_fit.limits.signed_root import Contour, summit
from lognorm_fit.limits.standard_sample import StandardSample
from lognorm_fit.numerics.arrays import Array, Real
from lognorm_fit.numerics.interpolation import root_by_interpolation
from lognorm_fit.result import Fit
from lognorm_fit.sample import Sample

# Distances from the estimate are in standard errors. The formula for r* is 0 / 0 at the estimate,
# so within NEAR of it r* is the polynomial through its values at these multiples of NEAR.
NEAR = 0.01
_ANCHORS = np.array([-4.0, -3, -2, -1, 1, 2, 3, 4])
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_ANCHORS))
# The distances that are tried in turn, a row at a time, for the first solution.
_WALK = np.sinh(np.concatenate([np.arange(1, 33) / 4, 8 + np.arange(1, 65)])).reshape(-1, 8)
_TIE = (
    "the sample was taken to be Type II censored, because each censoring limit equals the extreme "
    'exact value on its side. Give scheme="type-1" if the limits were set independently of the '
    'values, as detection limits are, or scheme="type-2" if the failures set them'
)


def check(sample: Sample, model: str, fixed: dict[str, float], target: Quantity) -> None:
    require_two_parameters("modified-root limits", target, model, fixed)
    target.require_estimate()
    threshold = known_threshold(model, fixed)
    bounded = sample.interval[:, 0] > (-math.inf if threshold is None else threshold)
    if not len(sample.exact) or bounded.any():
        raise UnsupportedError(
            "modified-root limits need an exact value and no intervals: use the kind profile"
        )


def limit(result: Fit, target: Quantity, sign: int, tail: float) -> float:
    """The lower (sign -1) or upper limit; for the exceedance, that of its normal score."""
    solution = result.estimate.solution
    transform, mean, spread = solution.transform, solution.mean, solution.spread
    logarithmic = transform.threshold is not None
    sample = _on_normal_axis(result).standardised(mean, spread)
    exceeded = (transform(target.above) - mean) / spread if target.name == "exceedance" else None
    contour = contour_of(target, logarithmic, spread, exceeded)
    error = float(contour.standard_error(sample)[0])
    if not math.isfinite(error):
        raise ArithmeticError(f"the {target.name} is beyond the reach of float64")

    # An inferred limit reproduces the release to the last bit, so it takes neither short cut.
    scheme = target.scheme or "inferred"
    short_cuts, places = scheme != "inferred", {0.0: 0.0}

    def distance(form: StandardSample) -> float:
        def root(distances: Array) -> Array:
            known, along = np.array(sorted(places.items())).T
            start = np.interp(distances, known, along, left=0.0, right=0.0)
            top = summit(form, contour, error * distances, start)
            if short_cuts and np.isfinite(top.along).all():
                places.update(zip(distances.tolist(), top.along.tolist(), strict=True))
            return modified_root(form, top)

        return _first_solution(_smoothed(root), sign * float(ndtri(tail)), short_cuts)

    if target.scheme is None and sample.type_two.all() and sample.counts.any():
        warnings.warn(_TIE, InferredSchemeWarning, stacklevel=3)
    forms = [declared(sample, form) for form in SCHEMES[scheme]]
    shift = error * sign * max(sign * distance(form) for form in forms)
    if target.name == "sigma":
        return float(transform.sigma_unit * spread * np.exp(shift))
    if target.name == "exceedance":
        return float(shift - contour.constant)
    y = mean + target.offset(spread, 1.0, logarithmic)[0] + shift * spread
    return float(
        transform.to_model(y, spread)["mu"] if target.name == "mu" else transform.value_at(y)
    )


def contour_of(target: Quantity, logarithmic: bool, spread: Real, exceeded: Real) -> Contour:
    """`exceeded` is the standard score of the value that an exceedance is about."""
    if target.name == "sigma":
        return Contour("sigma")
    if target.name == "exceedance":
        return Contour("exceedance", exceeded)
    if target.name == "mean" and logarithmic:
        return Contour("lognormal-mean", spread)
    return Contour("quantile", target.z)


def _on_normal_axis(result: Fit) -> StandardSample:
    sample, transform = result.sample, result.estimate.solution.transform
    informative = sample.right > (-math.inf if transform.threshold is None else transform.threshold)
    parts = [
        (sample.exact, 0, sample.exact_counts),
        (sample.left, -1, sample.left_counts),
        (sample.interval[:, 1], -1, sample.interval_counts),  # each starts below the support
        (sample.right[informative], 1, sample.right_counts[informative]),
    ]
    values = transform(np.concatenate([values for values, _, _ in parts]))
    sides = np.concatenate([np.full(len(values), side) for values, side, _ in parts])
    counts = np.concatenate([counts for _, _, counts in parts])
    return StandardSample.of(values[:, None], sides[:, None], counts[:, None])


def _smoothed(root: Callable[[Array], Array]) -> Callable[[Array], Array]:
    polynomial = _TO_POLYNOMIAL @ root(NEAR * _ANCHORS)

    def smooth(distances: Array) -> Array:
        values = np.polyval(polynomial, distances / NEAR)
        if (far := abs(distances) >= NEAR).any():
            values[far] = root(distances[far])
        return np.asarray(values)

    return smooth


def _first_solution(root: Callable[[Array], Array], goal: float, interpolate: bool) -> float:
    """The distance at which `root`, which falls as a rule, first reaches `goal`."""

    @cache
    def excess(distance: float) -> float:
        return float(root(np.array([distance]))[0] - goal)

    direction, last = (1 if excess(0.0) > 0 else -1), 0.0
    for distances in direction * _WALK:
        for distance, value in zip(distances, root(distances), strict=True):
            if math.isnan(value):
                raise NoEstimateError(Reason.UNDEFINED)
            if direction * (value - goal) <= 0:
                quick = root_by_interpolation(root, goal, last, distance) if interpolate else None
                return quick or float(scipy.optimize.brentq(excess, last, distance, xtol=1e-14))
            last = distance
    raise NoEstimateError(Reason.UNDEFINED)
