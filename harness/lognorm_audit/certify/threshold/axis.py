"""The thresholds on one side of a sample, and the sample as each of them transforms it.

a is the least upper end of an observation and b the greatest lower end; a known median counts as
both. A threshold is written s = ln((b - threshold) / (a - threshold)). At each s the values y are
chosen so that z = beta y - alpha is standard normal, and a known parameter only sets alpha to 0 or
beta to 1.
"""

from collections.abc import Callable, Mapping
from math import inf
from typing import Generic, NamedTuple, TypeVar

from flint import arb, arb_series

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.likelihood import Observations

ORDER = 4  # of the remainder in a Taylor form

T = TypeVar("T")
U = TypeVar("U")


class Censored(NamedTuple, Generic[T]):
    """The y of its ends, and their difference. What is infinite is None."""

    lower: T | None
    upper: T | None
    width: T | None
    weight: int


class Passing(NamedTuple, Generic[T]):
    """A lower end that the threshold passes. Until then its y is offset + scale * ln(share)."""

    offset: T
    scale: T
    share: T
    upper: T | None  # the y of the observation's other end
    weight: int


class Transformed(NamedTuple, Generic[T]):
    """A sample of y, each entry a function of s."""

    n: int  # exact values
    total: T  # of their y
    squares: T
    jacobian: T  # the sum of their ln dy/dx
    censored: list[Censored[T]]
    passing: list[Passing[T]]

    def each(self, change: Callable[[T], U]) -> "Transformed[U]":
        def changed(entry: T | None) -> U | None:
            return None if entry is None else change(entry)

        censored = [
            Censored(changed(c.lower), changed(c.upper), changed(c.width), c.weight)
            for c in self.censored
        ]
        passing = [
            Passing(change(p.offset), change(p.scale), change(p.share), changed(p.upper), p.weight)
            for p in self.passing
        ]
        sums = change(self.total), change(self.squares), change(self.jacobian)
        return Transformed(self.n, *sums, censored, passing)


class Axis:
    """Positive shapes of `sample` if `side` is 1, and negative ones if it is -1."""

    def __init__(self, sample: Observations, fixed: Mapping[str, float], side: int) -> None:
        # A negative shape is the mirrored sample's positive one.
        self.sample = sample if side > 0 else {(-u, -v): n for (v, u), n in sample.items()}
        self.side = side
        self.median = side * fixed["location"] if "location" in fixed else None
        sigma = fixed.get("sigma", fixed.get("shape"))
        self.sigma = None if sigma is None else arb(abs(sigma))
        self.mu = arb(fixed["mu"]) if "mu" in fixed else None
        self.scale = arb(fixed["scale"]) if "scale" in fixed else None
        if self.scale is not None and self.sigma is not None:
            self.mu, self.scale = (self.scale / self.sigma).log(), None
        if self.scale is not None and self.median is None:
            raise NotProvedError("with only the scale known, the likelihood is not concave")

        medians = [] if self.median is None else [self.median]
        self.a = min([upper for _, upper in self.sample] + medians)
        self.b = max([lower for lower, _ in self.sample] + medians)
        if not self.a < self.b:
            raise NotProvedError("one point lies in every observation")
        self.range = arb(self.b) - arb(self.a)
        self.reaches_normal = self.mu is None and self.sigma is None
        is_free = (self.mu is None and not medians, self.sigma is None and self.scale is None)
        self.free = [i for i in (0, 1) if is_free[i]]  # among alpha and beta

    def gap(self, s: float) -> arb:
        """From the threshold up to a."""
        return self.range / arb(s).expm1()

    def place(self, x: float) -> arb:
        return (arb(x) - arb(self.a)) / self.range

    def seen(self, lo: float, hi: float) -> tuple[Observations, Observations]:
        """The sample without the lower ends that the threshold passes by s = `hi`.

        Also the observations whose end it passes after `lo`, without which the likelihood is too
        high.
        """
        kept: Observations = {}
        passing: Observations = {}
        for (lower, upper), count in self.sample.items():
            if -inf < lower < self.a:
                passed_at = (1 - 1 / self.place(lower)).log()
                if not hi < passed_at:
                    if not lo >= passed_at:
                        passing[lower, upper] = count
                    lower = -inf
            if (lower, upper) != (-inf, inf):
                kept[lower, upper] = kept.get((lower, upper), 0) + count
        return kept, passing

    def transformed(
        self, sample: Observations, at: arb, passing: Observations | None = None
    ) -> Transformed[arb_series]:
        """Taylor series in s, enclosed for every point of the ball `at`."""
        # Near 0 a function is divided by s by dropping its first coefficient. The quotient's
        # coefficients are means of the function's next ones between 0 and s.
        is_near_zero = self.reaches_normal and (at.is_zero() if at.is_exact() else not at > 0.25)
        s = arb_series([at.union(arb(0)) if is_near_zero else at, 1], prec=ORDER + 2)
        decay = (-s).exp()
        rise = 1 - decay
        inverse = s.inv() if self.reaches_normal and not is_near_zero else 1

        def divided(f: arb_series) -> arb_series:
            if is_near_zero:
                return arb_series([f[k + 1] for k in range(ORDER + 1)], prec=ORDER + 1)
            return f * inverse

        def share(x: float) -> arb_series:
            """(x - threshold) / (b - threshold)"""
            u = self.place(x)
            return u + (1 - u) * decay

        def v(x: float) -> arb_series:
            return -s if x == self.a else share(x).log()

        origin = arb_series([], prec=ORDER + 2) if self.median is None else v(self.median)
        if self.mu is not None:
            origin = self.mu + (rise / self.range).log()
        slope = divided(rise) / self.range  # dy/dx at b
        factor = arb_series([1 if self.sigma is None else 1 / self.sigma], prec=ORDER + 2)
        if self.scale is not None:
            factor = origin.exp() / (slope * self.scale)

        def width(lower: float, upper: float) -> arb_series:
            if lower == self.a:
                return divided(v(upper) + s) * factor
            step = (arb(upper) - arb(lower)) / self.range  # keeps the digits of a thin interval
            return divided((1 + step * rise / share(lower)).log()) * factor

        n, censored = 0, []
        total = squares = logs = arb_series([], prec=ORDER + 2)
        for (lower, upper), count in sample.items():
            if lower == upper:
                y = divided((log := v(lower)) - origin)
                n, logs = n + count, logs + count * log
                total, squares = total + count * y, squares + count * y * y
            else:
                low, high = (
                    None if abs(x) == inf else divided(v(x) - origin) * factor
                    for x in (lower, upper)
                )
                between = None if low is None or high is None else width(lower, upper)
                censored.append(Censored(low, high, between, count))
        jacobian = n * (slope * factor).log() - logs
        ends = []
        for (lower, upper), count in (passing or {}).items():
            scale = (
                factor * arb_series([at, 1], prec=ORDER + 2).inv()
                if self.reaches_normal
                else factor
            )
            high = None if upper == inf else divided(v(upper) - origin) * factor
            ends.append(Passing(-origin * scale, scale, share(lower), high, count))
        return Transformed(n, total * factor, squares * factor * factor, jacobian, censored, ends)

    def shape(self, s: arb, beta: arb) -> arb:
        """The shape, or sigma, that belongs to beta."""
        if self.sigma is not None:
            return self.side * self.sigma
        if self.scale is not None and self.median is not None:
            return self.side * self.scale / (self.range * (self.place(self.median) + 1 / s.expm1()))
        return self.side * (s if self.reaches_normal else 1) / beta
