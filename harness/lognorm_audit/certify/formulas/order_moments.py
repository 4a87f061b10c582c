"""The mean and variance of a standard normal order statistic, by the trapezoidal rule.

docs/evidence/proofs-formulas.md derives the two bounds on its error.
"""

from functools import lru_cache
from math import ceil, comb, log, pi, sqrt
from typing import NamedTuple

from flint import arb, ctx

from lognorm_audit.certify.balls import NotProvedError, precision
from lognorm_audit.certify.formulas.basics import below, density

MAX_SIZE = 1000
MOST_BITS = 384  # the quadratures stop here, however high the working precision


class Moments(NamedTuple):
    mean: arb
    variance: arb


def moments(rank: int, n: int) -> Moments:
    if n > MAX_SIZE:
        raise NotProvedError(f"the means of order statistics are enclosed up to n = {MAX_SIZE:,}")
    if 2 * rank > n + 1:
        mean, variance = moments(n + 1 - rank, n)
        return Moments(-mean, variance)
    return _moments(rank, n, min(ctx.prec, MOST_BITS))


@lru_cache(maxsize=4096)
def _moments(rank: int, n: int, bits: int) -> Moments:
    # The step and the reach aim at an error of 2^-bits. The bounds hold whatever they are.
    step = pi * sqrt(2 / (n * bits * log(2)))
    reach = sqrt(2 * bits * log(2))
    with precision(bits):
        mean, mean_square = trapezoid(rank, n, step, ceil(reach / step))
        return Moments(mean, mean_square - mean * mean)


def trapezoid(rank: int, n: int, step: float, nodes: int) -> tuple[arb, arb]:
    """Enclosures of E Z and E Z^2, from this many nodes on each side of 0."""
    first, second = arb(0), arb(0)
    for z, height, lower, upper in _grid(step, nodes, ctx.prec):
        term = z * height * lower ** (rank - 1) * upper ** (n - rank)
        first += term
        second += term * z
    weight = arb(step) * (n * comb(n - 1, rank - 1))
    error = arb(0, (_aliasing(n, arb(step)) + _truncation(n, arb(step) * nodes)).upper())
    return weight * first + error, weight * second + error


@lru_cache(maxsize=4)
def _grid(step: float, nodes: int, bits: int) -> list[tuple[arb, arb, arb, arb]]:
    """Each node with its density and both tail probabilities, which all the ranks share."""
    with precision(bits):
        points = [arb(step) * k for k in range(-nodes, nodes + 1)]
        return [(z, density(z), below(z), below(-z)) for z in points]


def _aliasing(n: int, step: arb) -> arb:
    """The error of the infinite sum, from the integrand's size on a strip of half-width a."""
    a = 2 * arb.pi() / (n * step)
    on_the_strip = (n * a * a / 2).exp() * n * (2 + a * a)
    return 2 * on_the_strip / (2 * arb.pi() * a / step).expm1()


def _truncation(n: int, reach: arb) -> arb:
    """The terms beyond the reach, each below n z^2 density(z), which falls from sqrt(2) on."""
    if not reach > 2:
        raise NotProvedError("the quadrature's reach is too short for its bound")
    return 2 * n * (reach * density(reach) + below(-reach))
