"""The likelihood region at one threshold, and the largest value of a quantity on it.

The section is convex in (mean/sd, 1/sd), so each ray from its centre crosses its edge once.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from lognorm_reference.errors import PrecisionLostError
from lognorm_reference.mle import two_parameter
from lognorm_reference.mle.two_parameter import Normal, State
from lognorm_reference.numerics import roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real
from lognorm_reference.numerics.precision import hints, tolerance

RAYS = 8
NEARLY_INFINITE = 10**30  # times the central sd, where only sd = infinity would end a ray


class Gauge(NamedTuple):
    """A quantity at one threshold, as an increasing function of u(mean, sd) of the normal y.

    The derivatives are the quantity's, in units of u. u keeps its digits where the quantity
    cannot be told from the threshold.
    """

    value: Real
    u: Real
    by_mean: Real
    by_sd: Real
    by_kappa: Real = 0

    def times(self, sign: int) -> "Gauge":
        return Gauge(*(sign * field for field in self))


Measure = Callable[[Real, Real], Gauge]


class Spot(NamedTuple):
    """A point on a ray, and how its mean and sd change along the ray."""

    r: Real
    state: State
    d_mean: Real
    d_sd: Real
    endless: bool = False  # stands for sd = infinity

    def fall(self) -> Real:
        """Of the log-likelihood along the ray."""
        return (self.state.a * self.d_mean + self.state.b * self.d_sd) / self.state.sigma

    def rise(self, gauge: Gauge) -> Real:
        """Of the quantity along the ray."""
        return gauge.by_mean * self.d_mean + gauge.by_sd * self.d_sd


class Extreme(NamedTuple):
    """Where a quantity is largest in a section."""

    gauge: Gauge  # the quantity there
    state: State  # the mean, the sd and the likelihood there
    # Lagrange's multiplier: the log-likelihood that one more unit of the quantity would cost.
    # It is None when the largest value lies inside the section, and not on its edge.
    price: Real | None
    endless: bool = False  # the quantity goes on rising as sd tends to infinity


class Section:
    """The (mean, sd) whose log-likelihood is `floor` or more, about the maximum `centre`.

    With a `tie`, the mean alone is free and sd exp(tie mean) is constant. A `name` is for the one
    section of a known threshold, whose edge and extreme are then sought where they were last found.
    """

    def __init__(
        self,
        data: Normal,
        centre: State,
        floor: Real,
        free: tuple[bool, bool],
        tie: Real = 0,
        name: Any = None,
    ) -> None:
        self.data, self.centre, self.floor, self.tie = data, centre, floor, tie
        self.mean_free, self.sd_free = free
        self.radius = mp.sqrt(2 * max(centre.value - floor, 0))
        self.bounded = data.n or any(None not in (lo, hi) for lo, hi, _ in data.censored)
        self.name = name
        self._edges: dict[Real, Spot] = {}
        self._distances: dict[Real, Real] = hints().setdefault("edge", {}) if name else {}

    def largest(self, measure: Measure) -> Extreme:
        """The maximum of the quantity."""
        gauge = measure(self.centre.mu, self.centre.sigma)
        if not ((self.mean_free and gauge.by_mean) or ((self.sd_free or self.tie) and gauge.by_sd)):
            return Extreme(gauge, self.centre, None)
        if self.radius**2 <= tolerance():
            return Extreme(gauge, self.centre, mp.zero)
        if self.mean_free and self.sd_free:
            return self._around(measure)
        return self._along(measure)

    def _around(self, measure: Measure) -> Extreme:
        def height(turn: Real) -> tuple[Real, Real]:
            spot = self._edge_at(turn % 1)
            gauge = measure(spot.state.mu, spot.state.sigma)
            out_mean, out_sd = (0, 1) if spot.endless else (spot.state.a, spot.state.b)
            along_edge = gauge.by_sd * out_mean - gauge.by_mean * out_sd
            return gauge.u, along_edge / (out_mean * spot.d_mean + out_sd * spot.d_sd)

        turns = [mpf(k) / RAYS for k in range(RAYS + 1)]
        return _binding(self._edge_at(roots.highest(height, turns, self.name) % 1), measure)

    def _along(self, measure: Measure) -> Extreme:
        s = self.centre
        a, b = (1 / mp.sqrt(-s.aa), 0) if self.mean_free else (0, 1 / mp.sqrt(-s.bb))
        back, forth = self._edge(-a, -b, self.radius), self._edge(a, b, self.radius)

        def height(r: Real) -> tuple[Real, Real]:
            spot = self._spot(a, b, r)
            gauge = measure(spot.state.mu, spot.state.sigma)
            return gauge.u, spot.rise(gauge)

        ends = {-back.r: back, forth.r: forth}
        if (r := roots.highest(height, list(ends))) in ends:
            return _binding(ends[r], measure)
        state = self._spot(a, b, r).state
        return Extreme(measure(state.mu, state.sigma), state, None)

    def _edge_at(self, turn: Real) -> Spot:
        """Directions are spread evenly in the metric of the information at the centre."""
        if turn not in self._edges:
            s = self.centre
            b = mp.sinpi(2 * turn) / mp.sqrt(s.ab**2 / s.aa - s.bb)
            a = mp.cospi(2 * turn) / mp.sqrt(-s.aa) - b * s.ab / s.aa
            nearest = min(self._distances, key=lambda other: abs(other - turn), default=None)
            self._edges[turn] = self._edge(a, b, self._distances.get(nearest, self.radius))
            self._distances[turn] = self._edges[turn].r
        return self._edges[turn]

    def _edge(self, a: Real, b: Real, start: Real) -> Spot:
        """Newton's method on the root of the drop, which is nearly linear, inside a bracket."""
        inside, outside = mp.zero, -1 / b if b < 0 else mp.inf
        if b < 0 and not self.bounded:
            last = self._spot(a, b, outside - outside / NEARLY_INFINITE)
            if last.state.value >= self.floor:
                return last._replace(endless=True)
        r = start if start < outside else outside / 2
        for _ in range(4 * mp.prec):
            spot = self._spot(a, b, r)
            if abs(spot.state.value - self.floor) <= tolerance():
                return spot
            inside, outside = (r, outside) if spot.state.value > self.floor else (inside, r)
            drop = mp.sqrt(2 * abs(self.centre.value - spot.state.value))
            fall = spot.fall()
            r = min(r + (self.radius - drop) * drop / fall, 2 * r) if fall > 0 else outside
            if not inside < r < outside:
                r = (inside + outside) / 2 if mp.isfinite(outside) else 2 * inside
        raise PrecisionLostError("the edge of the region was lost to rounding")

    def _spot(self, a: Real, b: Real, r: Real) -> Spot:
        """The point at which the centre's z has become z + r (a + b z)."""
        mean, sd = self.centre.mu, self.centre.sigma
        stretch = 1 / (1 + r * b)
        shift, d_mean = -r * a * sd * stretch, -a * sd * stretch**2
        moved = sd * stretch * mp.exp(-self.tie * shift)
        d_sd = -moved * (b * stretch + self.tie * d_mean)
        return Spot(r, two_parameter.evaluate(self.data, mean + shift, moved), d_mean, d_sd)


def _binding(spot: Spot, measure: Measure) -> Extreme:
    gauge = measure(spot.state.mu, spot.state.sigma)
    if not (spot.endless or spot.rise(gauge)):
        raise PrecisionLostError("the quantity's slope was lost to rounding")
    price = None if spot.endless else abs(spot.fall() / spot.rise(gauge))
    return Extreme(gauge, spot.state, price, spot.endless)
