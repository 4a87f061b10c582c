"""The connected likelihood region about the MLE, and where a quantity is extreme on it.

With a free threshold the region is a stack of sections, one at each threshold. It is cut at the
valley towards the spike and, for the parameters of lognormal3, at the normal limit. A quantile and
the mean keep a finite value there, so for them the normal limit belongs to the region.
"""

from functools import cache, partial
from itertools import groupby, pairwise
from typing import NamedTuple

from lognorm_reference.errors import PrecisionLostError, UnsupportedError
from lognorm_reference.likelihood.definition import mean_and_sd
from lognorm_reference.limits.problem import Problem
from lognorm_reference.limits.quantities import Quantity
from lognorm_reference.limits.region_boundary import Extreme, Gauge, Section
from lognorm_reference.mle import known_threshold, threshold_search, two_parameter
from lognorm_reference.mle.three_parameter import Search, parameters_at
from lognorm_reference.mle.threshold_profile import Branch, Point
from lognorm_reference.numerics import roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real, real
from lognorm_reference.numerics.precision import extra_digits, tolerance
from lognorm_reference.parameters import reals

LEAST_SECTIONS = 7
NEARLY_NORMAL = 1e-20  # the t that stands for the normal limit, where mu is infinite
ENDLESS = (
    "profile limits with a free threshold need a likelihood region that keeps sigma finite: "
    "use Wald limits, or fix the threshold"
)


class RegionPoint(NamedTuple):
    """Parameters in the region. At the normal limit they are those of the extended model."""

    model: str
    theta: dict[str, Real]
    on_edge: bool
    lost_digits: Real = 0  # in computing with them


def extreme_point(problem: Problem, sign: int) -> RegionPoint | None:
    """Where sign times the quantity is largest; None if the region is open that way."""
    if problem.search:
        return _Stack(problem.search, problem.quantity, problem.z**2 / 2, sign).extreme_point()
    sample, model, fixed = problem.request[:3]
    data, centre = known_threshold.solve(sample, model, fixed)
    mean, sd = mean_and_sd(fixed)
    floor, free = centre.value - problem.z**2 / 2, (mean is None, sd is None)
    section = Section(data, centre, floor, free, name=("section", sign))

    def measure(mu: Real, sigma: Real) -> Gauge:
        psi = problem.quantity.psi(mu, sigma)
        return Gauge(psi, psi, *problem.quantity.psi_slopes(mu, sigma)).times(sign)

    if (extreme := section.largest(measure)).endless:
        return None
    mu, sigma = extreme.state.mu, extreme.state.sigma
    found = {"mu": mu, "sigma": sigma, "location": mu, "scale": sigma}
    theta = {name: found.get(name, value) for name, value in problem.theta.items()}
    return RegionPoint(model, theta, extreme.price is not None)


class _Stack:
    """The sections at the thresholds whose profile is joined to the summit above the floor."""

    def __init__(self, search: Search, quantity: Quantity, drop: Real, sign: int) -> None:
        self.search, self.quantity, self.sign = search, quantity, sign
        self.floor = search.summit.loglik - drop
        self.extreme_at = cache(self._extreme_at)
        path = self._path()
        top = next(i for i, point in enumerate(path) if point is search.summit)
        backwards, forwards = self._down_to_floor(path[top::-1]), self._down_to_floor(path[top:])
        self.points = backwards[:0:-1] + forwards
        # An end that stays above the floor is a cut, unless it is the normal limit itself.
        ends = [(self.points[0], path[0]), (self.points[-1], path[-1])]
        self.cuts = [end for end, last in ends if end is last]
        if search.model == "lognormal3":
            self.cuts = [cut for cut in self.cuts if cut.kappa]

    def extreme_point(self) -> RegionPoint | None:
        if self.quantity.name == "threshold":
            end = self.points[-1 if self.sign > 0 else 0]
            return None if end in self.cuts else self._as_parameters(end.branch, end.t)
        places = [
            (branch, self._best_on(branch, sorted({point.t for point in points})))
            for branch, points in groupby(self.points, key=lambda point: point.branch)
        ]
        best = max(places, key=lambda place: self._height(*place)[0])
        value = self._height(*best)[0]
        for cut in self.cuts:
            if value - self._height(cut.branch, cut.t)[0] <= 1000 * tolerance() * abs(value):
                return None
        return self._as_parameters(*best, self.extreme_at(*best)[0])

    def _path(self) -> list[Point]:
        """The profile in order of shape, from one cut to the other."""
        sides = [_up_to_valley(points, self.search.summit) for points in self.search.scans]
        if len(sides) == 2:
            return sides[1][::-1] + sides[0]
        first, *rest = sides[0]
        at_normal_limit = self.search.model == "lognormal3" and not first.kappa
        if at_normal_limit and self.quantity.name not in ("mean", "quantile"):
            first = first.branch.at(NEARLY_NORMAL * min(rest[0].t, mpf(1)))
        return [first, *rest]

    def _down_to_floor(self, path: list[Point]) -> list[Point]:
        """From the summit to where the profile meets the floor, or else to the path's end."""
        for i, (inside, outside) in enumerate(pairwise(path), start=1):
            if outside.loglik < self.floor:
                if inside.branch is not outside.branch:  # the two are the same threshold
                    raise PrecisionLostError("the end of the region was lost to rounding")
                return [*path[:i], self._crossing(inside.branch, inside.t, outside.t)]
        return path

    def _crossing(self, branch: Branch, inside: Real, outside: Real) -> Point:
        def height(t: Real) -> Real:
            return branch.at(t).loglik - self.floor

        name, scale = ("floor", branch.side), 0 if branch.from_normal else 1
        return branch.at(roots.root_again(name, height, inside, outside, scale))

    def _best_on(self, branch: Branch, ts: list[Real]) -> Real:
        while 1 < len(ts) < LEAST_SECTIONS:
            a, b = max(pairwise(ts), key=lambda cell: cell[1] - cell[0])
            ts = sorted([*ts, (a + b) / 2])
        return roots.highest(partial(self._height, branch), ts, ("limit", branch.side, self.sign))

    def _height(self, branch: Branch, t: Real) -> tuple[Real, Real]:
        extreme, slope = self.extreme_at(branch, t)
        return extreme.gauge.value, slope

    def _extreme_at(self, branch: Branch, t: Real) -> tuple[Extreme, Real]:
        """The extreme in one section, and a number with the sign of its derivative by t."""
        with extra_digits(branch.lost_digits(t)):
            point, frame = branch.at(t), branch.frame(t)
            if point.boundary:
                raise UnsupportedError(ENDLESS)
            mean, sd = branch.held(frame)
            tied = "scale" in branch.fixed and sd is None
            centre = two_parameter.evaluate(frame.data, point.mean, point.sd)
            free, floor = (mean is None, sd is None and not tied), self.floor - frame.jacobian
            section = Section(frame.data, centre, floor, free, frame.kappa if tied else 0)
            gauge, state, price, endless = extreme = section.largest(
                lambda mean, sd: self._gauge(branch, frame.kappa, mean, sd).times(self.sign)
            )
            if endless:
                raise UnsupportedError(ENDLESS)
            d_mean, d_sd = branch.drift(frame, state.mu, state.sigma)
            slope = gauge.by_kappa + gauge.by_mean * d_mean + gauge.by_sd * d_sd
            slope *= branch.weight(frame)
            if price is not None:  # the derivative of the Lagrangian
                slope = price * slope + branch.slope(frame, state)[0]
            return extreme, mp.asinh(slope / branch.sample.n)

    def _gauge(self, branch: Branch, kappa: Real, mean: Real, sd: Real) -> Gauge:
        """The quantity where y = ln(1 + kappa (side x - origin)) / kappa has this mean and sd."""
        name, side = self.quantity.name, branch.side
        if name == "mu":
            return Gauge(mu := kappa * mean - mp.log(kappa), mu, kappa, 0, mean - 1 / kappa)
        if name in ("sigma", "shape"):
            return Gauge(kappa * sd, kappa * sd, 0, kappa, sd).times(side)
        if name == "scale":
            return Gauge(mp.exp(u := mp.log(sd) + kappa * mean), u, kappa, 1 / sd, mean)
        if name == "mean":
            u, by_sd, by_kappa = mean + kappa * sd**2 / 2, kappa * sd, sd**2 / 2
        else:
            u, by_sd, by_kappa = mean + side * self.quantity.z * sd, side * self.quantity.z, 0
        by_kappa += (u + mp.expm1(-kappa * u) / kappa) / kappa if kappa else u * u / 2
        x = real(branch.origin) + (mp.expm1(kappa * u) / kappa if kappa else u)
        return Gauge(x, u, 1, by_sd, by_kappa).times(side)

    def _as_parameters(
        self, branch: Branch, t: Real, extreme: Extreme | None = None
    ) -> RegionPoint:
        with extra_digits(lost := branch.digits_of_threshold(t)):
            point = branch.at(t)
            if extreme:
                point = point._replace(mean=extreme.state.mu, sd=extreme.state.sigma)
            model = self.search.model if point.kappa else "extended"
            theta = parameters_at(point, model) | reals(self.search.fixed)
        # At an end of the stack the section is a single point of the edge.
        at_end = point.kappa != 0 and t in (self.points[0].t, self.points[-1].t)
        on_edge = extreme is None or extreme.price is not None or at_end
        return RegionPoint(model, theta, on_edge, lost)


def _up_to_valley(points: list[Point], summit: Point) -> list[Point]:
    """A scan with its minima and the summit, short of the last rise to the spike."""
    valleys = threshold_search.turns(points, -1)
    order = {branch: i for i, branch in enumerate(dict.fromkeys(p.branch for p in points))}
    own = [summit] if summit.branch in order else []
    path = sorted(own + valleys + points, key=lambda point: (order[point.branch], point.t))
    if next((point.slope for point in reversed(points) if point.slope), 0) <= 0:
        return path
    return path[: path.index(valleys[-1]) + 1] if valleys else path[:1]
