"""Integrals of smooth functions, to an absolute error of the tolerance.

`mp.quad` needs several times as many values of the integrand at these precisions: see
`test_mpmaths_quadrature_takes_several_times_the_values`. The nodes here move with the tolerance, so
two runs cannot agree by sharing a rule's error.
"""

from collections.abc import Callable
from functools import lru_cache
from math import log

from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real
from lognorm_reference.numerics.precision import target_digits, to_digits, tolerance

FEWEST_INTERVALS = 8
MOST_INTERVALS = 512  # of one Clenshaw-Curtis rule; beyond it the range is halved

Function = Callable[[Real], Real]


def reach() -> Real:
    """The z beyond which the normal density is negligible."""
    return mp.sqrt(2 * log(10) * (target_digits() + 2))


def weighted(weight: Real, g: Function, x: Real) -> Real:
    """weight g(x) for a probability g, which under a small weight needs fewer digits."""
    spare = 5 * (-mp.mag(weight) // 17) if 0 < weight < 1e-6 else 0  # 17 bits exceed 5 digits
    with to_digits(max(target_digits() - spare, 5)):
        value = g(x) if weight else 0
    return weight * value


def even_expectation(g: Function) -> Real:
    """E g(Z) for a standard normal Z and an even probability g, by ever finer trapezoidal rules."""
    sums = list[Real]()
    while not _has_settled(sums):
        nodes, weights = _new_normal_nodes(len(sums), target_digits(), mp.prec)
        sums.append(mp.fdot(weights, map(g, nodes)) + (sums[-1] / 2 if sums else 0))
    return sums[-1]


@lru_cache(maxsize=512)
def _new_normal_nodes(halvings: int, digits: int, precision: int) -> tuple[list[Real], list[Real]]:
    """Those that the coarser rules lack, with their weights."""
    step = 5 * mp.pi / reach() / 2**halvings
    last = int(reach() / step)
    ks = [k for k in range(last + 1) if k % 2 or not halvings]
    weights = [step * normal.density(k * step) * (2 if k else 1) for k in ks]
    return [k * step for k in ks], weights


def normal_expectation(g: Function, centre: Real, sd: Real) -> Real:
    """E g(centre + sd Z) for any probability g, on nodes that stay put when the centre moves.

    So g can be cached. The density at each node is that at the last one, times a ratio.
    """
    step, sums = 5 * mp.pi / reach(), list[Real]()
    total, stride, offset = mp.zero, 1, centre / sd
    while not _has_settled(sums):
        first = int(mp.floor((offset - reach()) / step)) | 1
        ks = range(first, first + int(2 * reach() / step) + 3, stride)
        z, h = first * step - offset, stride * step
        densities, ratio, decay = [normal.density(z)], mp.exp(-h * (z + h / 2)), mp.exp(-h * h)
        for _ in ks[1:]:
            densities.append(densities[-1] * ratio)
            ratio *= decay
        spacing = step * sd
        total += mp.fdot(densities, [g(k * spacing) for k in ks])
        sums.append(step * total)
        step, stride = step / 2, 2
    return sums[-1]


def integral(f: Function, a: Real, b: Real) -> Real:
    """From a to b, or 0 if b is not above a, by Clenshaw-Curtis rules of doubling size."""
    if b <= a:
        return mp.zero
    middle, half = (a + b) / 2, (b - a) / 2
    values: list[Real] = []
    sums: list[Real] = []
    size = FEWEST_INTERVALS
    while size <= MOST_INTERVALS:
        nodes, weights = _clenshaw_curtis(size, mp.prec)
        values = [  # every other node is one of the last rule's
            values[j // 2] if values and j % 2 == 0 else f(middle + half * node)
            for j, node in enumerate(nodes)
        ]
        sums.append(half * mp.fdot(weights, values))
        if _has_settled(sums):
            return sums[-1]
        size *= 2
    return integral(f, a, middle) + integral(f, middle, b)


def _has_settled(sums: list[Real]) -> bool:
    """Whether the last sum is right, given that each has twice the digits of the one before."""
    return len(sums) > 2 and bool(abs(sums[-1] - sums[-2]) ** 2 <= tolerance())


@lru_cache(maxsize=64)
def _clenshaw_curtis(size: int, precision: int) -> tuple[list[Real], list[Real]]:
    """Nodes and weights on [-1, 1]."""
    cosines = [mp.cospi(mpf(j) / size) for j in range(2 * size)]
    moments = [mpf(2) / (1 - k * k) / (2 if k in (0, size) else 1) for k in range(0, size + 1, 2)]
    weights = [
        mp.fdot(moments, [cosines[j * k % (2 * size)] for k in range(0, size + 1, 2)]) * 2 / size
        for j in range(size // 2 + 1)
    ]
    weights[0] /= 2
    return cosines[: size + 1], weights + weights[-2::-1]
