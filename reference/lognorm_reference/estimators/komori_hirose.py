"""Komori and Hirose's reduction of a complete sample's likelihood to F(lambda, tau).

Their lambda is `shape`. `x` is the sample measured from its extreme value (their x_n for a positive
shape, and x_1 for a negative one), and `x.sum` adds over it. That shift changes only tau, whose
range then starts at 0. The functions that take `data` use the paper's own tau.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from operator import mul
from typing import Any

from lognorm_reference.errors import NoEstimateError, Reason
from lognorm_reference.estimators import shape_walk
from lognorm_reference.estimators.shape_walk import LARGEST_SHAPE, STEP, Grid, Stage, Values
from lognorm_reference.numerics import roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real, exact, real, show
from lognorm_reference.numerics.precision import Scaled, confirm
from lognorm_reference.sample import Sample, as_sample, guard_digits


def F(x: Values, shape: Real, tau: Real) -> Real:
    """The object function of section 2; at shape 0, the F_0 of the theorem's 5)."""
    if not shape:
        return -x.n * x.sd**2 / (2 * tau**2) - x.n * mp.log(tau)
    logs, _ = _logs_and_reciprocals(x, shape, tau)
    return (
        x.sum(logs) ** 2 / (2 * x.n * shape**2)
        - x.sum(log**2 for log in logs) / (2 * shape**2)
        - x.sum(logs)
    )


def dF_dtau(x: Values, shape: Real, tau: Real) -> Real:
    """(A.1)."""
    if not shape:
        return x.n * x.sd**2 / tau**3 - x.n / tau
    logs, ws = _logs_and_reciprocals(x, shape, tau)
    sum_w = x.sum(ws)
    return x.sum(logs) * sum_w / (x.n * shape**2) - x.sum(map(mul, ws, logs)) / shape**2 - sum_w


def d2F_dtau2(x: Values, shape: Real, tau: Real) -> Real:
    """(A.2)."""
    if not shape:
        return -3 * x.n * x.sd**2 / tau**4 + x.n / tau**2
    logs, ws = _logs_and_reciprocals(x, shape, tau)
    squares = [w**2 for w in ws]
    bracket = (
        x.sum(ws) ** 2
        - x.sum(logs) * x.sum(squares)
        + x.n * x.sum(map(mul, squares, logs))
        - x.n * x.sum(squares)
    )
    return bracket / (x.n * shape**2) + x.sum(squares)


def tau_upper(shape: Real, mean: Real, extreme: Real) -> Real:
    """The theorem's bound tau_U, at which the right-hand side of (2.1) vanishes.

    For a positive shape it is printed as

        -lambda x_n (1 - (mean / x_n) exp(-lambda**2)) / (1 - exp(-lambda**2)),

    which is undefined when the extreme value x_n is 0. This is the same with x_n multiplied in.
    For a negative shape, `extreme` is the largest value, x_1.
    """
    return -shape * extreme + shape * (mean - extreme) / mp.expm1(shape**2) if shape else mp.inf


def tau_0(x: Values, shape: Real) -> Real:
    """The one root of dF/dtau. By the theorem it is below tau_U, and is tau* at shape 0.

    The paper bisects the bracket. False position in ln tau finds the same root in fewer steps.
    """
    if not x.sd:
        raise NoEstimateError(Reason.SIGMA_ZERO)
    if not shape:
        return x.sd
    upper = tau_upper(shape, x.mean, 0)

    @cache
    def slope(v: Real) -> Real:
        tau = upper * mp.exp(v)
        return tau * dF_dtau(x, shape, tau)

    lo, hi = mpf(-1), mpf(0)
    while slope(lo) < 0:  # by the theorem's 2), the slope is positive near enough to 0
        lo, hi = 2 * lo, lo
    return upper * mp.exp(roots.root(slope, lo, hi))


def stage(x: Values, shape: Real, previous: Stage) -> Stage:
    """One stage of section 3: tau_0, the s that goes with it, and dF/dlambda there.

    The paper records F itself and prints no dF/dlambda. Here its sign shows where F turns.
    """
    tau = tau_0(x, shape)
    logs, ws = _logs_and_reciprocals(x, shape, tau)
    s = x.sum(logs) / x.n
    slope = x.sum(
        (log - s) ** 2 / shape**3 - value * w * ((log - s) / shape**2 + 1)
        for value, log, w in zip(x.xs, logs, ws, strict=True)
    )
    return Stage(shape, (mp.exp(s) - tau) / shape, mp.exp(s), tau, slope)


def _logs_and_reciprocals(x: Values, shape: Real, tau: Real) -> tuple[list[Real], list[Real]]:
    """ln(lambda x + tau) and 1 / (lambda x + tau)."""
    ds = [shape * value + tau for value in x.xs]
    return [mp.ln(d) for d in ds], [mp.one / d for d in ds]


def komori_hirose(
    sample: Sample,
    model: str,
    fixed: Any,
    digits: int,
    step: Any = STEP,
    min_shape: Any = -LARGEST_SHAPE,
    max_shape: Any = LARGEST_SHAPE,
) -> dict[str, Any]:
    """The highest maximum of F(shape, tau_0) that the walk meets.

    Parameters
    ----------
    sample, model, fixed, digits
        As `fit` passes them, already checked. The sample must be complete.
    step, min_shape, max_shape : number
        The walk visits the multiples of their delta lambda in this range. Their other constants
        only set the accuracy of tau_0, which `digits` does here.

    Returns
    -------
    dict
        The confirmed fields of a `Fit`. Its details hold `tau`.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import fit
    >>> nstr(fit([1, 3, 4, 5, 6, 8, 12], "lognormal3", "komori-hirose", digits=6).sigma)
    '0.374094'
    """
    grid = Grid.read(step, min_shape, max_shape)
    return shape_walk.primary_maximum(sample, model, digits, stage, grid)


def objective(data: Any, shape: Any, tau: Any, *, digits: int = 50) -> Real:
    """F(shape, tau): the log-likelihood maximised over s, plus n ln(2 pi) / 2.

    Parameters
    ----------
    data : Sample or sequence of numbers
        A complete sample.
    shape, tau : number
        The paper's lambda and tau. Every shape * x + tau must be positive.
    digits : int
        The number of digits to confirm.

    Returns
    -------
    mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import objective
    >>> nstr(objective([1, 2, 4], 1, 0))
    '-2.55989'
    """
    return _at_tau(data, shape, tau, digits, F, 0)


def objective_slope(data: Any, shape: Any, tau: Any, *, digits: int = 50) -> Real:
    """dF/dtau, (A.1).

    Parameters
    ----------
    data, shape, tau, digits
        As for `objective`.

    Returns
    -------
    mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import objective_slope
    >>> nstr(objective_slope([1, 2, 4], 1, 0))
    '-1.23014'
    """
    return _at_tau(data, shape, tau, digits, dF_dtau, 1)


def objective_curvature(data: Any, shape: Any, tau: Any, *, digits: int = 50) -> Real:
    """The second derivative of F by tau, (A.2).

    Parameters
    ----------
    data, shape, tau, digits
        As for `objective`.

    Returns
    -------
    mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import objective_curvature
    >>> nstr(objective_curvature([1, 2, 4], 1, 0))
    '0.371008'
    """
    return _at_tau(data, shape, tau, digits, d2F_dtau2, 2)


def tau_bracket(data: Any, shape: Any, *, digits: int = 50) -> tuple[Real, Real]:
    """The interval in which the theorem places tau_0.

    Parameters
    ----------
    data, shape, digits
        As for `objective`.

    Returns
    -------
    lower, upper : mpf
        The lower end of tau's range, and tau_U.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import tau_bracket
    >>> nstr(tau_bracket([1, 2, 4], 1))
    '(-1.0, -0.224031)'
    """

    def bracket(x: Values, shape: Real) -> list[Scaled]:
        extreme, width = real(x.extreme), tau_upper(shape, x.mean, 0)
        upper = tau_upper(shape, extreme + x.mean, extreme)
        return [_unshifted(x, shape, mp.zero), Scaled(upper, width)]

    lower, upper = _at_shape(data, shape, digits, bracket)
    return lower, upper


def tau_star(data: Any, *, digits: int = 50) -> Real:
    """The theorem's 5): the limit of tau_0 at shape 0, which is the sd with divisor n.

    Parameters
    ----------
    data, digits
        As for `objective`.

    Returns
    -------
    mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import tau_star
    >>> nstr(tau_star([3, 8]))
    '2.5'
    """
    return _at_shape(data, 0, digits, lambda x, _: x.sd)


def tau_root(data: Any, shape: Any, *, digits: int = 50) -> Real:
    """tau_0(shape), the one root of dF/dtau.

    Parameters
    ----------
    data, shape, digits
        As for `objective`.

    Returns
    -------
    mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import tau_root
    >>> nstr(tau_root([1, 2, 4], 1))
    '-0.755614'
    """
    return _at_shape(data, shape, digits, lambda x, shape: _unshifted(x, shape, tau_0(x, shape)))


def tau_root_distance(data: Any, shape: Any, *, digits: int = 50) -> Real:
    """tau_0 less the lower end of its range, which can be far below the spacing of floats.

    Parameters
    ----------
    data, shape, digits
        As for `objective`.

    Returns
    -------
    mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import tau_root_distance
    >>> nstr(tau_root_distance([1, 2, 4], 6))
    '3.67122e-23'
    """
    return _at_shape(data, shape, digits, tau_0)


def profile(data: Any, shapes: Iterable[Any], *, digits: int = 50) -> list[Real]:
    """F(shape, tau_0(shape)): the record that the algorithm of section 3 keeps.

    Parameters
    ----------
    data, digits
        As for `objective`.
    shapes : iterable of numbers

    Returns
    -------
    list of mpf

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference.estimators.komori_hirose import profile
    >>> nstr(profile([1, 2, 4], [0, 1]))
    '[-2.16275, -1.69566]'
    """

    def height(x: Values, shape: Real) -> Scaled:
        return Scaled(F(x, shape, tau_0(x, shape)), 1)

    sample = as_sample(data)
    return [_at_shape(sample, shape, digits, height) for shape in shapes]


def _unshifted(x: Values, shape: Real, tau: Real) -> Scaled:
    return Scaled(tau - shape * real(x.extreme), tau)


def _at_shape(data: Any, shape: Any, digits: int, compute: Callable[[Values, Real], Any]) -> Any:
    sample, shape = as_sample(data), exact(shape, "shape")
    guard = guard_digits(sample, "extended", {"shape": shape})
    return confirm(lambda: compute(Values(sample, shape), real(shape)), digits, guard)


def _at_tau(
    data: Any, shape: Any, tau: Any, digits: int, derivative: Callable[..., Real], order: int
) -> Real:
    def compute(x: Values, rounded_shape: Real) -> Scaled:
        shifted = real(Fraction(exact(shape, "shape")) * Fraction(x.extreme) + Fraction(tau))
        if shifted <= 0:
            raise ValueError(f"tau = {show(tau)} is not above the lower end of its range")
        return Scaled(derivative(x, rounded_shape, shifted), shifted**-order)

    tau = exact(tau, "tau")
    return _at_shape(data, shape, digits, compute)
