"""The sampling distributions behind exact limits, each to an absolute error of the tolerance.

Z is standard normal, with distribution function F. W is s / sigma: nu W**2 is an independent
chi-square on nu degrees of freedom.
"""

from fractions import Fraction
from functools import lru_cache

from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real, real
from lognorm_reference.numerics.normal_table import F
from lognorm_reference.numerics.precision import decades, extra_digits, target_digits, tolerance
from lognorm_reference.numerics.quadrature import Function, integral, reach, weighted


def w_density(nu: int) -> Function:
    """The density of W."""
    log_constant = mp.log(2) + nu * mp.log(mpf(nu) / 2) / 2 - mp.loggamma(mpf(nu) / 2)
    return lambda w: w ** (nu - 1) * mp.exp(log_constant - nu * w * w / 2)


def w_range(nu: int) -> tuple[Real, Real]:
    """The range outside which that density is negligible."""
    return max(mp.zero, 1 - reach() / mp.sqrt(2 * nu)), 1 + reach() / mp.sqrt(nu)


def w_below(w: Real, nu: int) -> Real:
    """P(W <= w). This is `mp.gammainc`'s series, which by default gives up for a large nu."""
    lowest, highest = w_range(nu)
    if not lowest < w < highest:
        return mpf(w >= highest)
    a, x = mpf(nu) / 2, nu * w * w / 2
    series = mp.hypsum(1, 1, ("Z", "R"), [1, a + 1], x, maxterms=10**8)
    return series * mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1))


def noncentral_t_above(t: Real, nu: int, delta: Real) -> Real:
    """P((Z + delta) / W > t), which is the mean of F(delta - t W)."""
    if t <= 0:
        return 1 - noncentral_t_above(-t, nu, -delta) if t else F(delta)
    density, (lowest, highest) = w_density(nu), w_range(nu)
    # F is 1 up to `start` and 0 beyond `end`. Between them it may fall far faster than W's density.
    start, end = (min(max((delta + z) / t, lowest), highest) for z in (-reach(), reach()))
    with extra_digits(mp.log10(t)):
        fall = integral(lambda w: weighted(density(w), F, delta - t * w), start, end)
    return integral(density, lowest, start) + fall


def angle_above(phi: Real, n: int, kappa: Real) -> Real:
    """P(angle >= phi) under the density proportional to sin**(n - 2) exp(kappa cos) on (0, pi)."""
    with extra_digits(2 * mp.log10(1 + kappa)):
        mode = mp.acos(2 * kappa / (n - 2 + mp.hypot(n - 2, 2 * kappa))) if n > 2 else mp.zero
        width = 1 / mp.sqrt(n + kappa)

        def shape(angle: Real) -> Real:
            cosine, sine = mp.cos_sin(angle)
            return sine ** (n - 2) * mp.exp(kappa * cosine)

        def end(direction: int) -> Real:
            angle = mode
            while 0 <= angle <= mp.pi and shape(angle) > tolerance() * top / 100:
                angle += direction * width * reach() / 5
            return min(max(angle, mp.zero), +mp.pi)

        top = shape(mode) * width
        lowest, highest = end(-1), end(1)
        cut = min(max(phi, lowest), highest)
        below = integral(lambda angle: shape(angle) / top, lowest, cut)
        above = integral(lambda angle: shape(angle) / top, cut, highest)
        return above / (below + above)


def half_width(centre: Real, p: Exact) -> Real:
    """The r with F(centre + r) - F(centre - r) = p, for a centre of 0 or more."""
    return _half_width(centre, p, target_digits())


@lru_cache(maxsize=8192)
def _half_width(centre: Real, p: Exact, digits: int) -> Real:
    """Newton's method, from a lower bound and on the logarithm of what lies outside."""
    r = max(_quantile((1 + Fraction(p)) / 2, digits), centre + _quantile(p, digits))
    log_outside = mp.log(real(1 - Fraction(p)))
    with extra_digits(-decades(p)):
        while True:
            outside = normal.tail(r + centre) + normal.tail(r - centre)
            slope = (normal.density(r + centre) + normal.density(r - centre)) / outside
            step = (mp.log(outside) - log_outside) / slope
            r += step
            if step**2 <= tolerance() * min(r, 1) ** 2:
                return r


@lru_cache(maxsize=64)
def _quantile(p: Exact, digits: int) -> Real:
    return normal.quantile(p)


def mean_over_w(g: Function, k: Real, nu: int, bound: Function) -> Real:
    """The mean of g(k W), for a probability g that is below a falling `bound`.

    The nodes stay put when k changes a little, so g can be cached.
    """
    density, (lowest, highest) = w_density(nu), w_range(nu)
    a, b = k * lowest, k * highest
    while bound(b / 2) < tolerance() / 100:
        b /= 2
    if b <= a:
        return mp.zero
    unit = mp.ldexp(reach(), mp.mag((b - a) / reach()) - 4)
    a, b = unit * mp.floor(a / unit), unit * mp.ceil(b / unit)
    while b - unit > a and density(max((b - unit) / k, 1)) * bound(b - unit) < tolerance() / 100:
        b -= unit
    return integral(lambda u: weighted(density(u / k) / k, g, u), a, b)
