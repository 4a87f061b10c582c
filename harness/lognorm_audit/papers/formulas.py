"""Evidence for the formula errata: each is held against its definition at one point.

A check returns the formula's value as read, its value as corrected, and the value of the
definition by numerical differentiation or quadrature. Only the term at fault is written out.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from mpmath import binomial, diff, exp, findroot, inf, log, nan, pi, quad, sqrt
from mpmath import ncdf as F
from mpmath import npdf as f

Z, U, V = 0.75, -0.5, 0.25  # a standardised limit, and the two ends of a gap
MU, SIGMA = 4, 2
LINE = [-inf, 0, inf]


class Values(NamedTuple):
    read: Any
    corrected: Any
    definition: Any


def _uncensored_count() -> Values:
    n, r1, r2 = 10, 1, 2
    return Values(n - r1 + r2, n - r1 - r2, len(range(r1 + 1, n - r2 + 1)))


def _score_for_mu() -> Values:
    return Values(Z * f(Z) / F(-Z), f(Z) / F(-Z), diff(lambda mu: log(1 - F(Z - mu)), 0))


def _curvature_in_sigma() -> Values:
    term = -Z * f(Z) * (Z**2 + Z * f(Z) / F(Z) - 2)
    return Values(term / (1 - F(Z)), term / F(Z), diff(lambda sigma: log(F(Z / sigma)), 1, 2))


def _mean_of_the_uncensored() -> Values:
    return Values(quad(f, [U, V]), quad(lambda t: t * f(t), [U, V]), -(f(V) - f(U)))


def _normal_density() -> Values:
    return Values(exp(-(Z**2) / 2) / (2 * pi), exp(-(Z**2) / 2) / sqrt(2 * pi), diff(F, Z))


def _mean_of_z_over_distance() -> Values:
    brace = SIGMA * (F(V + SIGMA) - F(U + SIGMA)) + f(V + SIGMA) - f(U + SIGMA)
    term = exp(-MU + SIGMA**2 / 2) * brace
    return Values(term, -term, quad(lambda t: exp(-MU - SIGMA * t) * t * f(t), [U, V]))


def _information_for_mu() -> Values:
    return Values(MU, 1, quad(lambda z: z**2 * f(z), LINE))  # a complete sample: p = 1


def _information_for_sigma_and_threshold() -> Values:
    x, q1 = exp(MU + SIGMA * Z), F(Z)
    mixed = diff(lambda sigma, tau: log(F((log(x - tau) - MU) / sigma)), (SIGMA, 0), (1, 1))
    read, corrected = (f(Z) / x * (Z**2 + sign * Z * f(Z) / q1 - 1) for sign in (-1, 1))
    return Values(read, corrected, -(SIGMA**2) * q1 * mixed)


def _upper_bracket() -> Values:
    shape, least, mean = Z, 0, 1
    read = -shape * least * (1 - (mean / least if least else nan) * exp(-(shape**2)))
    corrected = -shape * least + shape * (mean - least) / (exp(shape**2) - 1)
    root = findroot(lambda tau: log((shape * mean + tau) / (shape * least + tau)) - shape**2, 1)
    return Values(read / (1 - exp(-(shape**2))), corrected, root)


def _lognormal_density(read: Any) -> Values:
    t = exp(MU + SIGMA * Z)
    return Values(read(t), f(Z) / (SIGMA * t), diff(lambda x: F((log(x) - MU) / SIGMA), t))


def _first_exponent() -> Values:
    n, r = 5, 3
    rest = r * binomial(n, r) * F(-Z) ** (n - r) * f(Z)
    density = diff(
        lambda z: sum(binomial(n, j) * F(z) ** j * F(-z) ** (n - j) for j in range(r, n + 1)), Z
    )
    return Values(rest * F(Z) ** -1, rest * F(Z) ** (r - 1), density)


def _beta_k() -> Values:
    q = F(-Z)
    term = f(Z) * (f(Z) - q * Z)
    return Values(term / q, term / q**2, diff(lambda z: f(z) / F(-z), Z))


def _delta() -> Values:
    width = F(V) - F(U)
    read, corrected = (f(V) * (V * width + sign * (f(V) - f(U))) / width**2 for sign in (-1, 1))
    return Values(read, corrected, -diff(lambda v: (f(v) - f(U)) / (F(v) - F(U)), V))


def _gap_tangent(u: Any, v: Any) -> Any:
    """The linear approximation a + b u - c v, by numerical differentiation."""

    def gap(u: Any, v: Any) -> Any:
        return (v * f(v) - u * f(u)) / (F(v) - F(u))

    return gap(U, V) + diff(gap, (U, V), (1, 0)) * (u - U) + diff(gap, (U, V), (0, 1)) * (v - V)


def _gap_terms(sign: int) -> tuple[Any, Any, Any]:
    width, rise = F(V) - F(U), V * f(V) - U * f(U)
    b = f(U) * ((U**2 - 1) * width + rise) / width**2
    c = -f(V) * ((1 - V**2) * width - rise) / width**2
    return rise / width + V * c - U * f(U) * ((U**2 - 1) * width + sign * rise) / width**2, b, c


def _a() -> Values:
    return Values(_gap_terms(-1)[0], _gap_terms(1)[0], _gap_tangent(0, 0))


def _leading_coefficient() -> Values:
    (a, b, c), C = _gap_terms(1), Z  # z = (X - B) / sigma + C, so A collects the terms at z = C
    return Values(a + b - c * C, a + b * C - c * C, _gap_tangent(C, C))


def _hazard() -> Values:
    return Values(f(Z) / f(Z), f(Z) / F(-Z), diff(lambda mu: log(F(mu - Z)), 0))


def _survival_estimate() -> Values:
    n, r = 10, 7
    theta = findroot(lambda z: F(z) - r / n, 0.5)  # their (r/n)th quantile
    return Values((n - r) / r, (n - r) / n, quad(f, [theta, inf]))


CHECKS: dict[tuple[str, str], Callable[[], Values]] = {
    ("harter-moore-normal", "below (2.1)"): _uncensored_count,
    ("harter-moore-normal", "(3.2)"): _score_for_mu,
    ("harter-moore-normal", "(3.6)"): _curvature_in_sigma,
    ("harter-moore-normal", "first limit above (3.7)"): _mean_of_the_uncensored,
    ("harter-moore-lognormal", "below (2.2)"): _normal_density,
    ("harter-moore-lognormal", "limit of z/(x - τ)"): _mean_of_z_over_distance,
    ("harter-moore-lognormal", "(3.11)"): _information_for_mu,
    ("harter-moore-lognormal", "(3.16)"): _information_for_sigma_and_threshold,
    ("komori-hirose", "τ_U in the theorem"): _upper_bracket,
    ("wang-xu-fei", "density g"): lambda: _lognormal_density(lambda t: f(Z) / sqrt(SIGMA * t)),
    ("wang-xu-fei", "(1)"): _first_exponent,
    ("wang-xu-fei", "β_k"): _beta_k,
    ("wang-xu-fei", "δ_i"): _delta,
    ("wang-xu-fei", "a_i"): _a,
    ("wang-xu-fei", "A"): _leading_coefficient,
    ("baklizi-ebrahem", "(2)"): lambda: _lognormal_density(lambda t: f(Z) / SIGMA),
    ("baklizi-ebrahem", "(3)"): _hazard,
    ("baklizi-ebrahem", "below (5)"): _survival_estimate,
}
