"""The table of methods, and `fit`."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from lognorm_fit.errors import OK, REASON, NoEstimateError, UnsupportedError
from lognorm_fit.estimators import (
    baklizi_ebrahem,
    harter_moore,
    komori_hirose,
    linear,
    munro_wixley,
    rank_regression,
    wang_xu_fei,
)
from lognorm_fit.mle.maximum import mle
from lognorm_fit.parameters import PARAMETERS, checked, names_of
from lognorm_fit.result import Estimate, Fit
from lognorm_fit.sample import as_sample


class Method(NamedTuple):
    estimate: Callable[..., Estimate]  # takes the sample, model, fixed parameters and options
    models: tuple[str, ...]
    takes_fixed: bool = False
    options: tuple[str, ...] = ()


_TWO = ("normal", "lognormal")
_THREE = ("lognormal3", "extended")
METHODS = {
    "mle": Method(mle, tuple(PARAMETERS), takes_fixed=True),
    "harter-moore": Method(
        harter_moore.harter_moore,
        (*_TWO, "lognormal3"),
        takes_fixed=True,
        options=("tolerance", "max_steps", "start"),
    ),
    "komori-hirose": Method(
        komori_hirose.komori_hirose, _THREE, options=("step", "min_shape", "max_shape")
    ),
    "munro-wixley": Method(munro_wixley.munro_wixley, _THREE),
    "least-squares-1": Method(baklizi_ebrahem.least_squares_1, _TWO),
    "least-squares-2": Method(baklizi_ebrahem.least_squares_2, _TWO),
    "persson-rootzen": Method(baklizi_ebrahem.persson_rootzen, _TWO),
    "amle": Method(wang_xu_fei.amle, _TWO),
    "blue": Method(linear.blue, _TWO),
    "gupta": Method(linear.gupta, _TWO),
    "rank-regression": Method(
        rank_regression.rank_regression, _TWO, options=("positions", "regress")
    ),
}


def method_for(
    name: str, model: str, fixed: Mapping[str, float] | None, options: Mapping[str, Any]
) -> tuple[Method, dict[str, float]]:
    """The method and the fixed parameters, once they are known to suit each other."""
    names = names_of(model)
    known = {} if fixed is None else checked(fixed, names)
    if not isinstance(name, str) or name not in METHODS:
        raise UnsupportedError(f"unknown method {name!r}: choose from {', '.join(METHODS)}")
    method = METHODS[name]
    if model not in method.models:
        raise UnsupportedError(f"{name} needs one of the models {', '.join(method.models)}")
    if known and not method.takes_fixed:
        raise UnsupportedError(f"{name} needs every parameter to be free")
    for option in options:
        if option not in method.options:
            raise UnsupportedError(f"{name} has no option {option!r}")
    return method, known


def fit(
    data: Any,
    model: str = "lognormal",
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    **options: Any,
) -> Fit:
    """Estimate a model's parameters. No starting values are needed.

    With a free threshold or shape, the MLE is the highest interior local maximum of the likelihood.

    Parameters
    ----------
    data : array_like, Sample or scipy.stats.CensoredData
        An array holds exact values.
    model : {"normal", "lognormal", "lognormal3", "extended"}
    method : str
        A key of `METHODS`.
    fixed : mapping, optional
        Known parameters, by name.
    **options
        Those of the method: `tolerance`, `max_steps` and `start` for "harter-moore";
        `step`, `min_shape` and `max_shape` for "komori-hirose"; `positions` (a
        constant, 0.375 by default, or "median") and `regress` ("values" or "scores") for
        "rank-regression".

    Returns
    -------
    Fit

    Raises
    ------
    NoEstimateError
        If the input is valid but the estimate does not exist.
    ValueError
        If the input is invalid; as UnsupportedError, if the method does not apply to it.
    ArithmeticError
        If float64 cannot hold or reach the answer.

    Examples
    --------
    >>> from lognorm_fit import Sample
    >>> result = fit(Sample([4.0, 10.3, 4.2, 3.8, 7.3, 24.6], left=[(2, 3)]))
    >>> print(f"{result.mu:.6f} {result.sigma:.6f}")
    1.291257 1.125883
    """
    sample = as_sample(data)
    chosen, known = method_for(method, model, fixed, options)
    if model == "lognormal":
        sample.require_positive()
    with np.errstate(all="ignore"):
        estimate = chosen.estimate(sample, model, known, **options)
    if estimate.verdict != OK:
        raise NoEstimateError(REASON[int(estimate.verdict)])
    result = Fit(sample, model, method, known, estimate)
    if not all(map(math.isfinite, result.parameters.values())) or 0 in (result.sigma, result.scale):
        raise ArithmeticError("the estimate is outside the range of float64")
    return result
