"""Means and standard deviations that are not the MLE's: Kaplan-Meier, ROS and Finney's."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lognorm_fit.errors import UnsupportedError
from lognorm_fit.moments.kaplan_meier import kaplan_meier
from lognorm_fit.moments.mvue import mvue
from lognorm_fit.moments.ros import ros
from lognorm_fit.sample import as_sample


class Moments(NamedTuple):
    """On the data's own scale. The standard error is the mean's, and ROS has none.

    Examples
    --------
    >>> round(moments([3, 8], "normal", "kaplan-meier").mean, 6)
    5.5
    """

    mean: float
    sd: float
    standard_error: float | None


class Method(NamedTuple):
    compute: Callable[..., tuple[float, float, float | None]]  # of the sample, model and options
    models: tuple[str, ...]
    options: tuple[str, ...] = ()


METHODS = {
    "kaplan-meier": Method(kaplan_meier, ("normal", "lognormal"), ("lowest",)),
    "ros": Method(ros, ("normal", "lognormal"), ("plotting_constant",)),
    "mvue": Method(mvue, ("lognormal",)),
}


def moments(data: Any, model: str, method: str, **options: Any) -> Moments:
    """Estimate the mean and the standard deviation, on the data's own scale.

    Parameters
    ----------
    data : Sample, sequence of float or scipy.stats.CensoredData
        Exact values and, except for "mvue", left-censored ones.
    model : {"normal", "lognormal"}
        The scale on which "ros" draws its line. "mvue" needs "lognormal".
    method : {"kaplan-meier", "ros", "mvue"}
        The product-limit distribution, robust regression on order statistics, or Finney's
        unbiased estimator. docs/reference/moments.md has the formulas.
    **options
        For "kaplan-meier", `lowest` puts the mass below the least detect on that "detect" (the
        default) or on the least "limit". For "ros", `plotting_constant` is 0 by default, as in
        NADA; EnvStats uses 0.375.

    Returns
    -------
    Moments
        `mean`, `sd` and the mean's `standard_error`, which is None for "ros".

    Raises
    ------
    NoEstimateError
        If there are fewer than two distinct exact values.
    UnsupportedError
        If the method does not cover this model, censoring or option.
    ArithmeticError
        If float64 cannot hold the answer.

    Examples
    --------
    >>> from lognorm_fit import Sample, moments
    >>> sample = Sample([4, 6, 9, 14, 30], left=[(1, 5)])
    >>> print(f"{moments(sample, 'lognormal', 'kaplan-meier').mean:.4f}")
    8.3000
    >>> print(f"{moments(sample, 'lognormal', 'kaplan-meier', lowest='limit').mean:.4f}")
    6.8000
    """
    sample = as_sample(data)
    if not isinstance(method, str) or method not in METHODS:
        raise UnsupportedError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    chosen = METHODS[method]
    if model not in chosen.models:
        raise UnsupportedError(f"{method} needs the model {' or '.join(chosen.models)}")
    for option in options:
        if option not in chosen.options:
            raise UnsupportedError(f"{method} has no option {option!r}")
    if model == "lognormal":
        sample.require_positive()
    with np.errstate(all="ignore"):
        result = Moments(*chosen.compute(sample, model, **options))
    if not all(math.isfinite(value) for value in result if value is not None) or not result.sd:
        raise ArithmeticError("the moments are outside the range of float64")
    return result
