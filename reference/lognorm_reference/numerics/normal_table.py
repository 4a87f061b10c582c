"""The standard normal distribution function from a table of Taylor series, for quadrature.

Its error is absolute, where that of `normal` is relative. It is several times quicker than
`mp.erf`, because each series is short and is summed in integers that count units of 2**-bits.
"""

from functools import lru_cache
from math import lgamma, log

from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real
from lognorm_reference.numerics.precision import target_digits

ROWS = 16  # of the table, to a unit of z


def F(z: Real) -> Real:
    """F(z), to an absolute error well below the tolerance."""
    bits = 64 * (target_digits() // 19 + 1) + 32  # so that nearby targets share a table
    units = z.to_fixed(bits)
    row = (units * ROWS + (1 << bits - 1)) >> bits
    if row * row > 2 * bits * ROWS**2:  # exp(-z**2 / 2) is below a unit
        return mpf(z > 0)
    offset, total = units - (row << bits) // ROWS, 0
    for coefficient in _series(row, bits):
        total = (total * offset >> bits) + coefficient
    return mpf((total, -bits))


@lru_cache(maxsize=8192)
def _series(row: int, bits: int) -> list[int]:
    """The coefficients about row / ROWS, the highest first.

    Those of the density follow from f' = -z f, and the kth is below 1 / sqrt(k!) (Cramér).
    """
    with mp.workprec(bits):
        z = mpf(row) / ROWS
        start, density = (x.to_fixed(bits) for x in (normal.tail(-z), normal.density(z)))
    series, before, k = [start], 0, 1
    while k * log(2 * ROWS) + lgamma(k) / 2 < bits * log(2):
        series.append(density // k)
        before, density, k = density, -(row * density // ROWS + before) // k, k + 1
    return series[::-1]
