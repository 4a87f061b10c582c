"""`fit`, and the table of estimators behind it."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from lognorm_reference.errors import UnsupportedError
from lognorm_reference.estimators import (
    baklizi_ebrahem,
    harter_moore,
    komori_hirose,
    linear,
    munro_wixley,
    rank_regression,
    wang_xu_fei,
)
from lognorm_reference.likelihood.support import check_support
from lognorm_reference.mle import mle
from lognorm_reference.numerics.inputs import whole
from lognorm_reference.numerics.precision import MAX_DIGITS
from lognorm_reference.parameters import PARAMETERS, names_of, read
from lognorm_reference.result import Fit
from lognorm_reference.sample import as_sample


class Method(NamedTuple):
    """An estimator: (sample, model, fixed, digits, **options) -> the confirmed fields of a Fit."""

    estimate: Callable[..., dict[str, Any]]
    models: tuple[str, ...]
    can_fix: bool = False
    options: tuple[str, ...] = ()


TWO = ("normal", "lognormal")
THREE = ("lognormal3", "extended")
METHODS = {
    "mle": Method(mle, tuple(PARAMETERS), can_fix=True),
    "harter-moore": Method(
        harter_moore.harter_moore, (*TWO, "lognormal3"), True, ("tolerance", "max_steps", "start")
    ),
    "komori-hirose": Method(
        komori_hirose.komori_hirose, THREE, options=("step", "min_shape", "max_shape")
    ),
    "munro-wixley": Method(munro_wixley.munro_wixley, THREE),
    "least-squares-1": Method(baklizi_ebrahem.least_squares_1, TWO),
    "least-squares-2": Method(baklizi_ebrahem.least_squares_2, TWO),
    "persson-rootzen": Method(baklizi_ebrahem.persson_rootzen, TWO),
    "amle": Method(wang_xu_fei.amle, TWO),
    "blue": Method(linear.blue, TWO),
    "gupta": Method(linear.gupta, TWO),
    "rank-regression": Method(
        rank_regression.rank_regression, TWO, options=("positions", "regress")
    ),
}


def fit(
    data: Any,
    model: str = "lognormal",
    method: str = "mle",
    fixed: Mapping[str, Any] | None = None,
    *,
    digits: int = 50,
    **options: Any,
) -> Fit:
    """Estimate a model's parameters.

    Parameters
    ----------
    data : Sample or sequence of numbers
        A number means its nearest float64, and a decimal string exactly what it says.
    model : {"normal", "lognormal", "lognormal3", "extended"}
    method : str
        One of `METHODS`.
    fixed : mapping, optional
        Known parameters, for "mle" and "harter-moore".
    digits : int
        The number of digits to confirm.
    **options
        `tolerance`, `max_steps` and `start`, for "harter-moore";
        `step`, `min_shape` and `max_shape`, for "komori-hirose";
        `positions` (a constant, 0.375 by default,
        or "median") and `regress` ("values" or "scores"), for "rank-regression".

    Returns
    -------
    Fit

    Raises
    ------
    NoEstimateError
        If the sample is valid but has no estimate; it gives the reason.
    ValueError
        If the input is invalid; `UnsupportedError` if the method does not cover it.
    ArithmeticError
        If the digits cannot be confirmed.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import Sample, fit
    >>> nstr(fit(Sample([1, 2, 4], right=[4]), "lognormal").sigma, 30)
    '0.719868607446719040402187352933'
    """
    names = names_of(model)
    if not isinstance(method, str) or method not in METHODS:
        raise UnsupportedError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    entry, sample = METHODS[method], as_sample(data, model)
    given = read({} if fixed is None else fixed, names, complete=False)
    if model not in entry.models:
        raise UnsupportedError(f"{method} needs one of the models {', '.join(entry.models)}")
    if given and not entry.can_fix:
        raise UnsupportedError(f"{method} needs every parameter to be free")
    if unknown := [name for name in options if name not in entry.options]:
        raise UnsupportedError(f"{method} has no option {unknown[0]!r}")
    check_support(sample, model, given)
    fields = entry.estimate(sample, model, given, whole(digits, "digits", MAX_DIGITS), **options)
    return Fit(model, method, {name: fields["parameters"][name] for name in given}, **fields)
