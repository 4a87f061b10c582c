"""Komori and Hirose's reduction of the extended lognormal to F(shape, tau), for complete samples.

tau is handled as its distance from the lower end of its range, -shape times the extreme value.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from operator import mul
from typing import Any

from mpmath import mp, mpf

from . import roots
from .errors import NoEstimateError, Reason, UnsupportedError
from .exact import Real, exact, real, show
from .precision import Scaled, confirm, guard_digits
from .sample import Sample, as_sample


class Objective:
    """F at one shape, as a function of the distance."""

    def __init__(self, sample: Sample, shape: Real) -> None:
        self.shape, self.n = shape, sample.n
        self.edge = sample.exact[0 if shape >= 0 else -1][0]
        self.xs = [real(x) - real(self.edge) for x, _ in sample.exact]
        self.counts = [count for _, count in sample.exact]
        self.mean = self.sum(self.xs) / self.n
        self.squares = self.sum((x - self.mean) ** 2 for x in self.xs)
        self.lower = -shape * real(self.edge)

    def sum(self, terms: Iterable[Real]) -> Real:
        return mp.fdot(self.counts, terms)

    def terms(self, distance: Real) -> tuple[list[Real], list[Real], Real]:
        """1 / (shape x + tau); ln(shape x + tau) less its mean; and that mean, their s."""
        ds = [self.shape * x + distance for x in self.xs]
        logs = [mp.log(d) for d in ds]
        s = self.sum(logs) / self.n
        return [1 / d for d in ds], [log - s for log in logs], s

    def value(self, distance: Real) -> Real:
        """F, as defined in section 2; at shape 0, their F_0."""
        _, logs, s = self.terms(distance)
        if not self.shape:
            return -self.squares / (2 * distance**2) - self.n * s
        return -self.sum(log**2 for log in logs) / (2 * self.shape**2) - self.n * s

    def slope(self, distance: Real) -> Real:
        """dF/dtau, (A.1)."""
        if not self.shape:
            return self.squares / distance**3 - self.n / distance
        ws, logs, _ = self.terms(distance)
        return -self.sum(map(mul, ws, logs)) / self.shape**2 - self.sum(ws)

    def curvature(self, distance: Real) -> Real:
        """d2F/dtau2, (A.2)."""
        if not self.shape:
            return -3 * self.squares / distance**4 + self.n / distance**2
        ws, logs, _ = self.terms(distance)
        rest = self.sum(w * w * (log - 1 + self.shape**2) for w, log in zip(ws, logs, strict=True))
        return (self.sum(ws) ** 2 / self.n + rest) / self.shape**2

    def width(self) -> Real:
        """The distance of tau_U, where the bound (2.1) vanishes."""
        return self.shape * self.mean / mp.expm1(self.shape**2) if self.shape else mp.inf

    def root(self) -> Real:
        """The distance of tau_0, bracketed by the theorem's 1) and 2); tau* at shape 0."""
        if not self.squares:
            raise NoEstimateError(Reason.SIGMA_ZERO)
        if not self.shape:
            return mp.sqrt(self.squares / self.n)
        width = self.width()

        @cache
        def slope(v: Real) -> Real:
            return self.slope(width * mp.exp(v)) * width * mp.exp(v)

        lo, hi = mpf(-1), mpf(0)
        while slope(lo) < 0:
            lo, hi = 2 * lo, lo
        return width * mp.exp(roots.root(slope, lo, hi))

    def profile_slope(self) -> Real:
        """dF/dshape at tau_0, which is the slope of the profile; n skewness / 2 at shape 0."""
        distance = self.root()
        if not self.shape:
            return self.sum((x - self.mean) ** 3 for x in self.xs) / (2 * distance**3)
        ws, logs, _ = self.terms(distance)
        terms = zip(self.xs, ws, logs, strict=True)
        square = self.shape**2
        return self.sum(g * g / square / self.shape - x * w * (g / square + 1) for x, w, g in terms)


def objective(data: Any, shape: Any, tau: Any, *, digits: int = 50) -> Real:
    """F(shape, tau): the log-likelihood maximised over s, plus n ln(2 pi) / 2."""
    return _at_tau(data, shape, tau, digits, lambda f, d: Scaled(f.value(d), 1))


def objective_slope(data: Any, shape: Any, tau: Any, *, digits: int = 50) -> Real:
    """dF/dtau."""
    return _at_tau(data, shape, tau, digits, lambda f, d: Scaled(f.slope(d), 1 / d))


def objective_curvature(data: Any, shape: Any, tau: Any, *, digits: int = 50) -> Real:
    """d2F/dtau2."""
    return _at_tau(data, shape, tau, digits, lambda f, d: Scaled(f.curvature(d), 1 / d**2))


def tau_bracket(data: Any, shape: Any, *, digits: int = 50) -> tuple[Real, Real]:
    """The lower end of tau's range and tau_U, between which tau_0 lies."""
    lower, upper = _at_shape(
        data, shape, digits, lambda f: [f.lower, Scaled(f.lower + f.width(), f.width())]
    )
    return lower, upper


def tau_star(data: Any, *, digits: int = 50) -> Real:
    """The theorem's 5): the limit of tau_0 at shape 0."""
    return _at_shape(data, 0, digits, lambda f: mp.sqrt(f.squares / f.n))


def tau_root(data: Any, shape: Any, *, digits: int = 50) -> Real:
    """tau_0(shape), the one root of dF/dtau."""
    return _at_shape(data, shape, digits, lambda f: Scaled(f.lower + (d := f.root()), d))


def tau_root_distance(data: Any, shape: Any, *, digits: int = 50) -> Real:
    """tau_0 less the lower end, which at large shapes is far below the spacing of floats."""
    return _at_shape(data, shape, digits, Objective.root)


def profile(data: Any, shapes: Iterable[Any], *, digits: int = 50) -> list[Real]:
    """F(shape, tau_0(shape)) at each shape: the algorithm of section 3."""
    sample = complete(as_sample(data))
    return [_at_shape(sample, s, digits, lambda f: Scaled(f.value(f.root()), 1)) for s in shapes]


def complete(sample: Sample) -> Sample:
    """The sample, unless it is censored."""
    if sample.censored:
        raise UnsupportedError("Komori and Hirose's reduction needs a complete sample")
    return sample


def _at_shape(data: Any, shape: Any, digits: int, compute: Callable[[Objective], Any]) -> Any:
    sample, shape = complete(as_sample(data)), exact(shape, "shape")
    guard = guard_digits(sample, "extended", {"shape": shape})
    return confirm(lambda: compute(Objective(sample, real(shape))), digits, guard)


def _at_tau(data: Any, shape: Any, tau: Any, digits: int, compute: Callable[..., Scaled]) -> Real:
    sample, shape, tau = complete(as_sample(data)), exact(shape, "shape"), exact(tau, "tau")
    distance = min(Fraction(shape) * Fraction(x) + Fraction(tau) for x, _ in sample.exact)
    if distance <= 0:
        raise ValueError(f"tau = {show(tau)} is not above the lower end of its range")
    return _at_shape(sample, shape, digits, lambda f: compute(f, real(distance)))
