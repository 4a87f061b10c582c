"""Profile limits for a known threshold or none, where the likelihood region is convex."""

from collections.abc import Callable
from functools import partial

from flint import arb

from lognorm_audit.certify.balls import NotProvedError, sign
from lognorm_audit.certify.limits import normal
from lognorm_audit.certify.limits.contours import Contours
from lognorm_audit.certify.limits.plane import Plane, constant
from lognorm_audit.certify.limits.problem import Limit, Problem
from lognorm_audit.certify.roots import Function, crossing


def limit(problem: Problem, side: int) -> Limit:
    plane = Plane(problem)
    floor = plane.summit - problem.z * problem.z / 2
    if "sigma" in problem.fixed:
        return Limit(_end_of_line(plane, floor, lambda t: (side * t, arb(1))))
    if "mu" in problem.fixed:
        return Limit(_with_known_mu(plane, floor, side))
    if _is_open(plane, floor, side):
        return Limit(None)

    # The region is connected, so it ends between a contour that meets it and one that does not.
    contours = Contours(plane, problem.quantity)

    def shortfall(t: arb, is_rough: bool = False) -> arb:
        return floor - contours.height(side * t, is_rough)

    distance = _distance(shortfall, contours.step, partial(shortfall, is_rough=True))
    return Limit(contours.value(side * distance))


def _with_known_mu(plane: Plane, floor: arb, side: int) -> arb | None:
    problem = plane.problem
    if problem.quantity == "sigma" or problem.is_lognormal_mean:
        towards = side  # the way that sigma must go
    elif problem.score.is_zero():
        return plane.value(arb(0), arb(1))
    else:
        towards = side * sign(problem.score)
    if towards > 0 and _reaches_infinite_sigma(plane, floor, arb(0)):
        return None
    return _end_of_line(plane, floor, lambda t: (arb(0), (-towards * t).exp()))


def _end_of_line(plane: Plane, floor: arb, point: Callable[[arb], tuple[arb, arb]]) -> arb:
    """The quantity where a ray from the MLE leaves the region."""

    def shortfall(t: arb) -> arb:
        a, b = point(t)
        return floor - plane.loglik(constant(a), constant(b))[0]

    return plane.value(*point(_distance(shortfall, plane.size**-0.5)))


def _distance(shortfall: Function, step: float, rough: Function | None = None) -> arb:
    distance = crossing(shortfall, 0, step, rough)
    if not distance > 0:
        raise NotProvedError("the limit cannot be told from the estimate")
    return distance


def _is_open(plane: Plane, floor: arb, side: int) -> bool:
    """Whether the quantity is certainly unbounded on the region, with mu and sigma free."""
    problem = plane.problem
    if not plane.is_finite_at_infinite_sigma or problem.quantity == "exceedance":
        return False
    above = sum(count for direction, _, count in plane.limits if direction > 0)
    best = normal.quantile(arb(above) / plane.size)  # the highest a where b = 0
    if problem.quantity == "sigma" or problem.is_lognormal_mean:
        return side > 0 and _reaches_infinite_sigma(plane, floor, best)
    # A quantile is (a + score) / b. It takes every value near a = -score, b = 0.
    a = best if side * (best + problem.score) > 0 else -problem.score
    return _reaches_infinite_sigma(plane, floor, a)


def _reaches_infinite_sigma(plane: Plane, floor: arb, a: arb) -> bool:
    return plane.is_finite_at_infinite_sigma and plane.loglik(constant(a), constant(0))[0] > floor
