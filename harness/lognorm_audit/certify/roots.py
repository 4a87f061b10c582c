"""Encloses a change of sign. The search only proposes; the two signs at the end are the proof."""

from collections.abc import Callable

from flint import arb, ctx
from scipy.optimize import brentq

from lognorm_audit.certify.balls import NotProvedError

Function = Callable[[arb], arb]

DOUBLINGS = 60
SECANT_STEPS = 12
WIDENINGS = 4


def crossing(f: Function, start: float, step: float, rough: Function | None = None) -> arb:
    """A ball that holds points lo < hi at which f(lo) < 0 < f(hi) is certain.

    It is as narrow as f's own enclosures allow. `rough` is a cheaper f, for the first search.
    """
    near = _float_root(rough or f, start, step)
    size = max(abs(near), step)
    before, x = arb(near + size * 2.0**-44), arb(near)
    f_before, f_x = f(before), f(x)
    slope = ((f_x - f_before) / (x - before)).mid()
    for _ in range(SECANT_STEPS):
        if f_x.contains(0) or not slope > 0:
            break
        before, f_before = x, f_x
        x = (x - f_x / slope).mid()
        f_x = f(x)
        if (secant := (f_x - f_before) / (x - before)) > 0:
            slope = secant.mid()

    radius = 4 * f_x.abs_upper() / abs(slope) + size * arb(2) ** (4 - ctx.prec)
    for _ in range(WIDENINGS):
        lo, hi = (x - radius).mid(), (x + radius).mid()
        if lo < hi and f(lo) < 0 < f(hi):
            return lo.union(hi)
        radius *= 256
    raise NotProvedError("the defining equation has no certain change of sign")


def _float_root(f: Function, start: float, step: float) -> float:
    """Walks from `start`, upwards if f is negative there, until the sign changes."""

    def height(x: float) -> float:
        value = f(arb(x)).mid()
        if not value.is_finite():
            raise NotProvedError("the defining equation has no finite value on the way to its root")
        return float(value.asinh())

    direction = 1 if height(start) < 0 else -1
    last = start
    for doubling in range(DOUBLINGS):
        x = start + direction * step * 2**doubling
        if direction * height(x) >= 0:
            return float(brentq(height, last, x, xtol=step * 1e-15, disp=False))
        last = x
    raise NotProvedError("no root of the defining equation was found")
