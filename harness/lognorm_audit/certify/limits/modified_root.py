"""Modified-root limits: the first solution of r* = -z or z."""

from functools import partial

from flint import arb

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.limits.contours import Contours
from lognorm_audit.certify.limits.first_solution import is_first
from lognorm_audit.certify.limits.likelihood_root import ModifiedRoot
from lognorm_audit.certify.limits.plane import Plane
from lognorm_audit.certify.limits.problem import Limit, Problem
from lognorm_audit.certify.roots import crossing
from lognorm_audit.contract.catalogue.limits import EITHER_TYPE, INFERRED, TYPE_ONE, TYPE_TWO

NOT_FIRST = "the solution is not proved to be the first one met"
NEAR_THE_ESTIMATE = 2.0**-20  # in steps; at the estimate itself the formula is 0 / 0


def limit(problem: Problem, side: int) -> Limit:
    scheme = problem.request.scheme or INFERRED
    if scheme in (TYPE_ONE, TYPE_TWO, INFERRED):
        return _limit(problem, side, scheme)
    if scheme != EITHER_TYPE:
        raise NotProvedError(f"the scheme {scheme!r} is not defined")
    one, two = _limit(problem, side, TYPE_ONE), _limit(problem, side, TYPE_TWO)
    assert one.value is not None and two.value is not None  # neither is ever open
    return Limit(side * (side * one.value).max(side * two.value), one.shortfall or two.shortfall)


def _limit(problem: Problem, side: int, scheme: str) -> Limit:
    contours = Contours(Plane(problem), problem.quantity)
    root, target = ModifiedRoot(contours, scheme), -side * problem.z

    def excess(psi: arb, is_rough: bool = False) -> arb:
        return target - root.at(psi, is_rough)

    start = contours.step * NEAR_THE_ESTIMATE
    psi = crossing(excess, start, contours.step, partial(excess, is_rough=True))
    # The change of sign is a root only if r* is continuous, as it is where it has an enclosure.
    if not excess(psi).is_finite():
        raise NotProvedError("r* is not shown to be continuous at the limit")
    return Limit(contours.value(psi), "" if is_first(root, target, psi) else NOT_FIRST)
