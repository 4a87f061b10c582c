"""Confidence limits: the table of kinds, and `confidence_limits`."""

import math
import sys
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from lognorm_fit.errors import BeyondRangeError
from lognorm_fit.estimators import fit
from lognorm_fit.limits import exact, modified_root, profile, wald
from lognorm_fit.limits.quantities import Quantity, require_two_parameters
from lognorm_fit.limits.schemes import SCHEMES
from lognorm_fit.numerics.inputs import number
from lognorm_fit.parameters import checked, names_of
from lognorm_fit.result import Fit
from lognorm_fit.sample import Sample, as_sample


class Limits(NamedTuple):
    """An open limit, and the side not asked for, is infinite.

    The estimate is the MLE's, with its Wald standard error. Content and prediction have neither.

    Examples
    --------
    >>> confidence_limits([3, 8], "normal", "mu", side="upper").lower
    -inf
    """

    estimate: Any  # a float or None, as is the standard error
    standard_error: Any
    lower: float
    upper: float


class Kind(NamedTuple):
    # Takes the MLE, the quantity, the side (-1 or 1) and the probability beyond the limit.
    # For the exceedance it gives the limit's normal score.
    limit: Callable[[Fit, Quantity, int, float], float]
    check: Callable[[Sample, str, dict[str, float], Quantity], None]  # raises UnsupportedError
    first_order: bool = False  # then a limit can be open, and at the level 0.5 it is the estimate


def _check_first_order(_: Sample, model: str, fixed: dict[str, float], target: Quantity) -> None:
    target.require_estimate()
    if target.name == "exceedance":
        require_two_parameters("limits for the exceedance", target, model, fixed)


KINDS = {
    "profile": Kind(profile.limit, _check_first_order, first_order=True),
    "wald": Kind(wald.limit, _check_first_order, first_order=True),
    "exact": Kind(exact.limit, exact.check),
    "modified-root": Kind(modified_root.limit, modified_root.check),
}
_SIDES = {"two-sided": (-1, 1), "lower": (-1,), "upper": (1,)}


def confidence_limits(
    data: Any,
    model: str,
    quantity: str,
    p: float | None = None,
    kind: str = "profile",
    level: float = 0.95,
    side: str = "two-sided",
    fixed: Mapping[str, float] | None = None,
    above: float | None = None,
    future: int | None = None,
    scheme: str | None = None,
    retest: tuple[int, int] | None = None,
) -> Limits:
    """Confidence, tolerance or prediction limits. docs/reference/limits.md has the definitions.

    Parameters
    ----------
    data : Sample, sequence of float, scipy.stats.CensoredData or Fit
        The sample. The Fit of this same MLE saves fitting it again.
    model : {"normal", "lognormal", "lognormal3", "extended"}
    quantity : str
        A free parameter, "mean", "quantile", "exceedance", "content" or "prediction".
    p : float, optional
        The proportion below a "quantile", or the proportion that "content" limits hold.
    kind : {"profile", "wald", "exact", "modified-root"}
        The last two keep their level in small samples. They need a known threshold, or none, and
        "exact" needs a complete sample.
    level : float
    side : {"two-sided", "lower", "upper"}
    fixed : mapping of str to float, optional
        Known parameters, as for `fit`.
    above : float, optional
        The value whose "exceedance" is wanted.
    future : int, optional
        How many new values "prediction" limits hold; 1 by default.
    scheme : {"type-1", "type-2", "unknown", "inferred"}, optional
        How the sample was censored: by limits set independently of the values, by limits that the
        failures set, or either. It changes only "modified-root" limits. The default is as
        "inferred", but with an `InferredSchemeWarning` if a tie decides the scheme.
    retest : (k, m), optional
        Then "prediction" limits hold at least k of m values on each of `future` occasions.

    Returns
    -------
    Limits
        `estimate`, `standard_error`, `lower` and `upper`.

    Raises
    ------
    NoEstimateError
        If the MLE, or the modified root, does not exist.
    UnsupportedError
        If the kind does not cover this model, sample or quantity.
    BeyondRangeError
        If float64 cannot hold an exact or modified-root limit.

    Examples
    --------
    >>> from lognorm_fit import Sample, confidence_limits
    >>> values = [4.0, 10.3, 4.2, 3.8, 7.3, 24.6]
    >>> land = confidence_limits(values, "lognormal", "mean", kind="exact", side="upper")
    >>> print(f"{land.estimate:.2f}, at most {land.upper:.2f}")
    8.76, at most 26.67
    >>> censored = Sample(values, left=[(2, 3)])
    >>> limits = confidence_limits(
    ...     censored, "lognormal", "exceedance", above=20, kind="modified-root", scheme="type-1"
    ... )
    >>> print(f"{limits.lower:.4f} to {limits.upper:.4f}")
    0.0072 to 0.3312
    """
    tail = tail_of(kind, level, side)
    known = {} if fixed is None else checked(fixed, names_of(model))
    target = Quantity.of(quantity, model, known, p=p, above=above, future=future).with_retest(
        retest
    )
    if scheme is not None and not (isinstance(scheme, str) and scheme in SCHEMES):
        raise ValueError(f"unknown scheme {scheme!r}: choose from {', '.join(SCHEMES)}")
    target = target._replace(two_sided=side == "two-sided", scheme=scheme)
    result = _maximum(data, model, known, KINDS[kind], target)

    estimate, error, ends = None, None, {-1: -math.inf, 1: math.inf}
    with np.errstate(all="ignore"):
        if target.has_estimate:
            estimate, error = wald.estimate_and_error(target, result)
            if not math.isfinite(estimate + error):
                raise ArithmeticError(f"the {quantity} is outside the range of float64")
        for sign in _SIDES[side]:
            end = KINDS[kind].limit(result, target, sign, tail)
            if math.isnan(end):
                raise ArithmeticError(f"the {quantity} is outside the range of float64")
            ends[sign] = float(ndtr(end)) if quantity == "exceedance" else end
    limits = Limits(estimate, error, ends[-1], ends[1])
    if not KINDS[kind].first_order and quantity != "exceedance":
        _require_in_range(limits, side, result.threshold == 0 and quantity != "mu")
    return limits


def tail_of(kind: str, level: float, side: str) -> float:
    """The probability left beyond each limit."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise ValueError(f"unknown kind of limit {kind!r}: choose from {', '.join(KINDS)}")
    if not isinstance(side, str) or side not in _SIDES:
        raise ValueError(f"unknown side {side!r}: choose from {', '.join(_SIDES)}")
    least, level = 0.0 if side == "two-sided" else 0.5, number(level, "level")
    if not (least < level < 1 or (level == 0.5 and not KINDS[kind].first_order)):
        raise ValueError(f"level {level} is not between {least} and 1")
    return (1 - level) / len(_SIDES[side])


def _maximum(data: Any, model: str, fixed: dict[str, float], kind: Kind, target: Quantity) -> Fit:
    if isinstance(data, Fit):
        if (data.model, data.method, data.fixed) != (model, "mle", fixed):
            raise ValueError(f"{data} is not the MLE of {model} with {fixed or 'nothing'} fixed")
        kind.check(data.sample, model, fixed, target)
        return data
    sample = as_sample(data)
    if model == "lognormal":
        sample.require_positive()
    kind.check(sample, model, fixed, target)
    return fit(sample, model, fixed=fixed)


def _require_in_range(limits: Limits, side: str, is_positive: bool) -> None:
    ends = {"lower": limits.lower, "upper": limits.upper}
    faults = [
        f"the {name} limit is {'above 1.8e308 in size' if math.isinf(end) else 'below 2.2e-308'}"
        for name, end in ends.items()
        if side in (name, "two-sided")
        and (math.isinf(end) or (is_positive and end < sys.float_info.min))
    ]
    if faults:
        raise BeyondRangeError(f"{' and '.join(faults)}, beyond the range of float64", limits)
