"""The covariances of standard normal order statistics, by Taylor series on short panels.

With f the density and F the distribution function, everything is built from

    W(a, b) = the integral over x < y of  x f(x) F(x)^a  y f(y) F(-y)^b.

docs/evidence/proofs-formulas.md derives the two bounds on its error.
"""

from functools import cache, lru_cache
from math import ceil, factorial, log, sqrt

from flint import arb, arb_mat, arb_series, ctx

from lognorm_audit.certify.balls import NotProvedError, precision
from lognorm_audit.certify.formulas.basics import below, density
from lognorm_audit.certify.formulas.order_moments import MOST_BITS, moments

TABLE_SIZES = (10, 20, 30)  # samples of similar size share a table of W
WIDTH = 0.25  # of a panel
RADIUS = 2  # of the disc in Cauchy's estimate


def covariances(ranks: list[int], n: int) -> arb_mat:
    if n > TABLE_SIZES[-1]:
        raise NotProvedError(
            f"the covariances of order statistics are enclosed up to n = {TABLE_SIZES[-1]}"
        )
    table = _table(min(size for size in TABLE_SIZES if size >= n), min(ctx.prec, MOST_BITS))

    @cache
    def integral(a: int, between: int, b: int) -> arb:
        """W with a further factor (F(y) - F(x))^between, whose base is 1 - F(x) - F(-y)."""
        if between == 0:
            return table[a, b]
        fewer = between - 1
        return integral(a, fewer, b) - integral(a + 1, fewer, b) - integral(a, fewer, b + 1)

    def covariance(i: int, j: int) -> arb:
        if i == j:
            return moments(i, n).variance
        ways = factorial(n) // (factorial(i - 1) * factorial(j - i - 1) * factorial(n - j))
        return ways * integral(i - 1, j - i - 1, n - j) - moments(i, n).mean * moments(j, n).mean

    return arb_mat([[covariance(min(i, j), max(i, j)) for j in ranks] for i in ranks])


@lru_cache(maxsize=8)
def _table(size: int, bits: int) -> arb_mat:
    # The panels and the terms aim at an error of 2^-bits. The bounds hold whatever they are.
    panels = ceil(sqrt(2 * bits * log(2)) / WIDTH)
    terms = ceil((bits * log(2) + size * RADIUS**2 / 2) / log(RADIUS / WIDTH))
    with precision(bits):
        return wedge_integrals(size, panels, terms)


def wedge_integrals(size: int, panels: int, terms: int) -> arb_mat:
    """W(a, b) for a and b below `size`, from this many panels on each side of 0."""
    # The integrals of s^k over 0 < s < 1, and of s^k t^m over 0 < s < t < 1.
    powers = range(terms)
    segment = arb_mat([[arb(1) / (k + 1)] for k in powers])
    triangle = arb_mat([[arb(1) / ((k + 1) * (k + m + 2)) for m in powers] for k in powers])

    total, earlier_panels = arb_mat(size, size), arb_mat(size, 1)
    for panel in range(-panels, panels):
        in_x = _coefficients(arb(WIDTH) * panel, 1, size, terms)
        in_y = _coefficients(arb(WIDTH) * panel, -1, size, terms)
        total += earlier_panels * (in_y * segment).transpose()
        total += in_x * triangle * in_y.transpose()
        earlier_panels += in_x * segment
    outside = arb(0, (4 * density(arb(WIDTH) * panels)).upper())
    return total + arb_mat(size, size, [outside] * size**2)


def _coefficients(start: arb, side: int, size: int, terms: int) -> arb_mat:
    """Row a is a polynomial in s that encloses z f(z) F(side z)^a dz/ds, for z = start + WIDTH s.

    The remainder goes into the constant term, although it varies with s. That is sound because the
    powers of s that multiply it are never negative on 0 < s < 1.
    """
    ratio = arb(WIDTH) / RADIUS
    rows = []
    with precision(ctx.prec):
        ctx.cap = terms  # `precision` puts the usual length of a series back
        z = arb_series([start, WIDTH], prec=terms)
        series, tail = z * density(z) * WIDTH, below(side * z)
        for a in range(size):
            on_the_disc = WIDTH * (abs(start) + RADIUS) * (arb((a + 1) * RADIUS**2) / 2).exp()
            remainder = arb(0, (on_the_disc * ratio**terms / (1 - ratio)).upper())
            rows.append([series[0] + remainder, *(series[k] for k in range(1, terms))])
            series *= tail
    return arb_mat(rows)
