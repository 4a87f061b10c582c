"""Exact limits for a complete sample.

m and s are the mean and the standard deviation, with divisor nu = n - 1, of the n values of y. Z is
standard normal with distribution function F, and W is distributed as s / sigma. Each function here
states a probability, and `_solve` finds where it equals the level. A lower limit is the upper limit
at one less the level.
"""

from fractions import Fraction
from functools import lru_cache
from math import comb
from typing import NamedTuple

from lognorm_reference.limits.problem import Problem
from lognorm_reference.limits.request import Request
from lognorm_reference.limits.sampling import (
    angle_above,
    half_width,
    mean_over_w,
    noncentral_t_above,
    w_below,
    w_density,
    w_range,
)
from lognorm_reference.numerics import normal, roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real, real
from lognorm_reference.numerics.normal_table import F
from lognorm_reference.numerics.precision import asked_error, decades, finer, require, target_digits
from lognorm_reference.numerics.quadrature import (
    Function,
    even_expectation,
    integral,
    normal_expectation,
)

MAX_CONTENT_SIZE = 10**8


def tolerance_factor(n: int, z: Real, level: Exact) -> Real:
    """The k for which m + k s is an upper limit on mu + z sigma: Student's t / sqrt(n) at z = 0."""

    def probability(k: Real) -> Real:  # that (Z + z sqrt n) / W is at most k sqrt n
        return 1 - noncentral_t_above(k * mp.sqrt(n), n - 1, z * mp.sqrt(n))

    return _solve(probability, level, z, mp.sqrt((1 + z**2 / 2) / n))


def sigma_factor(n: int, level: Exact) -> Real:
    """The logarithm of the k for which k s is an upper limit on sigma."""

    def probability(log_k: Real) -> Real:  # that W is at least 1 / k
        lowest, highest = w_range(n - 1)
        return integral(w_density(n - 1), max(mp.exp(-log_k), lowest), highest)

    return _solve(probability, level, mp.zero, 1 / mp.sqrt(2 * n))


def exceedance_score(n: int, observed: Real, level: Exact) -> Real:
    """The upper limit on (mu - y0) / sigma, when (m - y0) / s is `observed`."""

    def probability(score: Real) -> Real:  # of a statistic above the observed one
        return noncentral_t_above(observed * mp.sqrt(n), n - 1, score * mp.sqrt(n))

    return _solve(probability, level, observed, mp.sqrt((1 + observed**2 / 2) / n))


def lands_offset(n: int, s: Real, level: Exact) -> Real:
    """Land's upper limit on mu + sigma**2 / 2, less m."""

    def probability(offset: Real) -> Real:
        a, b = mp.sqrt(n) * offset, mp.sqrt(n - 1) * s
        return angle_above(mp.atan2(b, a), n, kappa=mp.sqrt(n) * mp.hypot(a, b) / 2)

    return _solve(probability, level, s**2 / 2, s * mp.sqrt((1 + s**2 / 2) / n))


def content_factor(n: int, p: Exact, level: Exact) -> Real:
    """The k for which m - k s and m + k s hold at least the proportion p."""

    def probability(log_k: Real) -> Real:  # that k W reaches the half-width that holds p
        def falls_short(z: Real) -> Real:
            return w_below(half_width(z / mp.sqrt(n), p) / mp.exp(log_k), n - 1)

        return 1 - even_expectation(falls_short)

    return mp.exp(_solve(probability, level, mp.log(half_width(mp.zero, p)), 1 / mp.sqrt(n)))


def prediction_factor(
    n: int, future: int, sides: int, level: Exact, retest: tuple[int, int] = (1, 1)
) -> Real:
    """The k for which m + k s, or for two sides m - k s and m + k s, pass on every occasion."""
    one_sided = level if sides == 1 else (1 + Fraction(level)) / 2
    values = future * retest[1]
    if values == 1:  # the new value less m is normal, with variance (n + 1) / n
        return tolerance_factor(n, mp.zero, one_sided) * mp.sqrt(n + 1)
    plan, factor = Plan(future, *retest), mp.exp if sides == 2 else mp.sinh  # one side's can be < 0

    def probability(v: Real) -> Real:
        def passes(u: Real) -> Real:
            return _passes_within(u, n, plan, sides, target_digits())

        def bound(u: Real) -> Real:  # Chernoff's, on any new value's being u from m
            return 2 * values * mp.exp(-(u**2) * n / (n + 1) / 2)

        if (k := factor(v)) > 0:
            return 1 - mean_over_w(lambda u: 1 - passes(u), k, n - 1, bound)
        return mean_over_w(lambda u: passes(-u), -k, n - 1, bound) if k else passes(k)

    bonferroni = normal.quantile(1 - (1 - Fraction(level)) / (sides * future * retest[0]))
    start = mp.log(bonferroni) if sides == 2 else mp.asinh(bonferroni)
    with finer(mp.log10(values)):
        return factor(_solve(probability, level, start, 1 / mp.sqrt(n)))


class Plan(NamedTuple):
    """On each of r occasions, at least k of m values must be within the limits."""

    r: int
    k: int
    m: int

    def passes(self, C: Real) -> Real:
        """B(C)**r, when the limits hold the proportion C."""
        r, k, m = self
        return sum((comb(m, j) * C**j * (1 - C) ** (m - j) for j in range(k, m)), C**m) ** r


@lru_cache(maxsize=8192)
def _passes_within(u: Real, n: int, plan: Plan, sides: int, digits: int) -> Real:
    """E[B(C)**r], where C is the proportion below m + u sigma, or within u sigma of m."""
    root_n = mp.sqrt(n)
    if sides == 1:
        return normal_expectation(lambda x: _passes_below(x, plan, digits), u, 1 / root_n)

    def passes(z: Real) -> Real:
        centre = z / root_n
        return plan.passes(F(centre + u) - F(centre - u))

    return even_expectation(passes)


@lru_cache(maxsize=8192)
def _passes_below(x: Real, plan: Plan, digits: int) -> Real:
    return plan.passes(F(x))


def limit(problem: Problem, sign: int) -> Real:
    """The lower (-1) or upper (+1) limit, on the quantity's own scale."""
    request, quantity, n = problem.request, problem.quantity, problem.request.sample.n
    m, s = problem.theta["mu"], problem.theta["sigma"] * mp.sqrt(mpf(n) / (n - 1))
    level = request.one_sided_level if sign > 0 else 1 - Fraction(request.one_sided_level)
    sides = len(request.signs)
    if quantity.name == "sigma":
        psi = mp.log(s) + sigma_factor(n, level)
    elif quantity.name == "exceedance":
        psi = exceedance_score(n, (m - quantity.y0) / s, level)
    elif quantity.is_lognormal_mean:
        psi = m + lands_offset(n, s, level)
    elif quantity.name == "prediction":
        psi = m + sign * s * problem.once(
            prediction_factor, n, request.future, sides, request.level, request.retest
        )
    elif quantity.name == "content" and sides == 2:
        psi = m + sign * s * problem.once(content_factor, n, request.p, request.level)
    elif quantity.name == "content":
        psi = m + sign * s * tolerance_factor(n, quantity.z, request.level)
    else:
        psi = m + s * tolerance_factor(n, quantity.z, level)
    return quantity.from_psi(psi, problem.theta.get("threshold", 0))


def lacks(request: Request) -> str | None:
    """What exact limits need that the request does not have."""
    if not request.is_two_parameter:
        return "mu and sigma, and they alone, to be free"
    if request.sample.censored:
        return "a complete sample"
    if request.quantity == "content" and request.sample.n > MAX_CONTENT_SIZE:
        return f"n <= {MAX_CONTENT_SIZE} for content in the reference"
    return None


def _solve(probability: Function, level: Exact, start: Real, unit: Real) -> Real:
    """Where a rising probability equals the level. `unit` is about one standard error."""
    tail = min(Fraction(level), 1 - Fraction(level))

    def shortfall(t: Real) -> Real:
        with finer(-decades(tail)):
            return (real(level) - probability(start + unit * mp.sinh(t))) / real(tail)

    t = roots.root_in_stages(
        level, shortfall, lambda: roots.root_uphill(lambda v: mp.asinh(shortfall(v)))
    )
    require(lambda: abs(shortfall(t)) <= asked_error(), "the equation of an exact limit")
    return start + unit * mp.sinh(t)
