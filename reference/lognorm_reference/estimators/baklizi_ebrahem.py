"""Baklizi and Ebrahem's least-squares and Persson-Rootzén estimators for right censoring.

y holds the r smallest of n values, on the normal scale. Their Taylor estimator (10) is a special
case of `wang_xu_fei`, and their recursion for withdrawals one of `rank_regression`.
"""

from fractions import Fraction
from typing import Any

from lognorm_reference.errors import UnsupportedError
from lognorm_reference.estimators import closed_form, rank_regression
from lognorm_reference.estimators.order_statistics import ranked
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp
from lognorm_reference.numerics.inputs import Exact, Real
from lognorm_reference.sample import Sample


def least_squares(y: list[Real], n: int, offset: Fraction) -> tuple[Real, Real]:
    """mu = -a / b and sigma = 1 / b, where the line a + b y is fitted to the normal scores S.

    Transcription: the positions are illegible; i / (n + offset) reproduces their Tables 2 and 4.
    """
    S = [normal.quantile(i / (n + offset)) for i in range(1, len(y) + 1)]
    return rank_regression.line(y, S, regress="scores")


def modified_likelihood(y: list[Real], y_L: Real, n: int) -> tuple[Real, Real]:
    """Persson and Rootzén's mu and sigma, when the rest of the sample is censored at y_L."""
    r, x = len(y), [value - y_L for value in y]  # (4)
    theta = normal.quantile(Fraction(r, n))  # Transcription: Q(theta) is (n - r) / n, not / r.
    b = theta / r * mp.fsum(x)
    sigma = (b + mp.sqrt(b**2 + 4 * mp.fdot(x, x) / r)) / 2  # (6)
    return y_L - theta * sigma, sigma  # (7)


def least_squares_1(sample: Sample, model: str, fixed: Any, digits: int) -> dict[str, Any]:
    """Their estimator (a): normal scores of i / (n + 1), regressed on the values.

    Parameters
    ----------
    sample, model, fixed, digits
        As `fit` passes them, already checked. The sample has at most one right limit.

    Returns
    -------
    dict
        The confirmed fields of a `Fit`.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import Sample, fit
    >>> nstr(fit(Sample([1, 2, 4], right=[4]), "normal", "least-squares-1", digits=10).sigma)
    '2.865'
    """
    return _least_squares(sample, model, digits, "least-squares-1", Fraction(1))


def least_squares_2(sample: Sample, model: str, fixed: Any, digits: int) -> dict[str, Any]:
    """Their estimator (b): normal scores of i / (n + 1/2), regressed on the values.

    Parameters
    ----------
    sample, model, fixed, digits
        As `fit` passes them, already checked. The sample has at most one right limit.

    Returns
    -------
    dict
        The confirmed fields of a `Fit`.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import Sample, fit
    >>> nstr(fit(Sample([1, 2, 4], right=[4]), "normal", "least-squares-2", digits=10).sigma)
    '2.61575'
    """
    return _least_squares(sample, model, digits, "least-squares-2", Fraction(1, 2))


def persson_rootzen(sample: Sample, model: str, fixed: Any, digits: int) -> dict[str, Any]:
    """Persson and Rootzén's estimator, their (6) and (7).

    Parameters
    ----------
    sample, model, fixed, digits
        As `fit` passes them, already checked. The sample has one right limit.

    Returns
    -------
    dict
        The confirmed fields of a `Fit`.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import Sample, fit
    >>> nstr(fit(Sample([1, 2, 4], right=[4]), "normal", "persson-rootzen", digits=10).sigma)
    '1.59414'
    """
    values = _failures(sample, "persson-rootzen")
    if not sample.right:
        raise UnsupportedError("persson-rootzen needs right-censored values")

    def formula(ys: list[Real]) -> Any:
        return *modified_likelihood(ys[:-1], ys[-1], sample.n), None, {}

    return closed_form.apply(formula, [*values, sample.right[0][0]], sample, model, digits)


def _least_squares(
    sample: Sample, model: str, digits: int, method: str, offset: Fraction
) -> dict[str, Any]:
    def formula(ys: list[Real]) -> Any:
        return *least_squares(ys, sample.n, offset), None, {}

    return closed_form.apply(formula, _failures(sample, method), sample, model, digits)


def _failures(sample: Sample, method: str) -> list[Exact]:
    if sample.left or sample.interval:
        raise UnsupportedError(f"{method} needs exact values and at most one right limit")
    return ranked(sample, method, type_one=True)[0]
