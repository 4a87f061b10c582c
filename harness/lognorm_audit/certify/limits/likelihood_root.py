"""The modified signed likelihood root r*, as a function of psi."""

from flint import arb, arb_series

from lognorm_audit.certify.balls import sign
from lognorm_audit.certify.limits.adjustment import Vector
from lognorm_audit.certify.limits.contours import Contours
from lognorm_audit.certify.limits.plane import constant, variable


class ModifiedRoot:
    def __init__(self, contours: Contours, scheme: str) -> None:
        self.contours, self.plane = contours, contours.plane
        self.v = Vector(self.plane, scheme)
        by_psi = contours.point(variable(0), constant(0))
        by_nuisance = contours.point(constant(0), variable(0))
        by_both = contours.point(variable(0), variable(0))
        # The second coefficient along a direction d is -d'jd / 2.
        first, second, both = (-self.plane.loglik(*p)[2] for p in (by_psi, by_nuisance, by_both))
        mixed = both - first - second
        information = 4 * first * second - mixed * mixed
        v_by_psi, v_by_nuisance = self.v(*by_psi), self.v(*by_nuisance)
        self.v_at_mle = _terms(v_by_psi, 0)
        self.factor = information.sqrt() / _det(_terms(v_by_psi, 1), _terms(v_by_nuisance, 1))

    def at(self, psi: arb, is_rough: bool = False) -> arb:
        """r*; not finite unless u / r is positive."""
        point = self.contours.point(constant(psi), variable(self.contours.peak(psi, is_rough)))
        loglik, v = self.plane.loglik(*point), self.v(*point)
        r = -sign(psi) * (2 * (self.plane.summit - loglik[0])).sqrt()
        change = [at_mle - here for at_mle, here in zip(self.v_at_mle, _terms(v, 0), strict=True)]
        u = _det(change, _terms(v, 1)) * self.factor / (-2 * loglik[2]).sqrt()
        return r + (u / r).log() / r


def _terms(vector: list[arb_series], power: int) -> list[arb]:
    return [element[power] for element in vector]


def _det(first: list[arb], second: list[arb]) -> arb:
    return first[0] * second[1] - first[1] * second[0]
