"""The vector v of the modified root, as a function of the point (a, b).

Adding a constant to v, or multiplying it by a matrix, leaves u as it is. So the y may be
standardised, and the score may be taken in any coordinates.
"""

from fractions import Fraction
from math import inf

from flint import arb

from lognorm_audit.certify.limits import normal
from lognorm_audit.certify.limits.jets import Series
from lognorm_audit.certify.limits.plane import Plane
from lognorm_audit.contract.catalogue.limits import INFERRED, TYPE_TWO

WeightedLimit = tuple[int, arb, arb]  # its side, its y, and how many observations had it


class Vector:
    """`scheme` is type-1, type-2 or inferred."""

    def __init__(self, plane: Plane, scheme: str) -> None:
        self.plane = plane
        exact = [lower for lower, upper in plane.sample if lower == upper]
        censored = {(lower, upper) for lower, upper in plane.sample if lower < upper}
        is_tied = censored <= {(-inf, min(exact)), (max(exact), inf)}
        self.is_type_two = is_tied if scheme == INFERRED else scheme == TYPE_TWO
        weighted = _by_product_limit if scheme == INFERRED else _by_fitted_probability
        self.limits = weighted(plane, 1) + weighted(plane, -1)

    def __call__(self, a: Series, b: Series) -> list[Series]:
        if self.is_type_two:
            return _fraser_reid_wu(self.plane, a, b)
        return _skovgaard(self.plane.size, self.limits, a, b)


def _fraser_reid_wu(plane: Plane, a: Series, b: Series) -> list[Series]:
    """The sum over observations of (1, y) times the derivative of the log-likelihood by y."""
    shift = a * plane.exact_count - b * plane.total
    stretch = a * plane.total - b * plane.squares
    for side, y, count in plane.limits:
        z = side * (a - b * y)
        slope = -side * count * normal.density(z) * normal.below(z).inv()
        shift += slope
        stretch += slope * y
    return [b * shift, b * stretch]


def _skovgaard(size: int, limits: list[WeightedLimit], a: Series, b: Series) -> list[Series]:
    """E[score l(a, b)]. Under the MLE, y is standard normal and its score is (y, y^2 - 1)."""
    first, second = size * a * b, -size * b * b
    for side, limit, weight in limits:
        # Beyond the limit, censoring adds this polynomial in y to l. The censored score is the
        # mean of the uncensored one there, so either gives the same product with a constant.
        censored = normal.below(side * (a - b * limit)).log()
        added = [censored - b.log() + 0.5 * a * a, -a * b, 0.5 * b * b]
        moments = _tail_moments(side, limit)
        for power, coefficient in enumerate(added):
            first += weight * coefficient * moments[power + 1]
            second += weight * coefficient * (moments[power + 2] - moments[power])
    return [first, second]


def _tail_moments(side: int, limit: arb) -> list[arb]:
    """The integrals of 1, y, ..., y^4 times the normal density beyond the limit, by parts."""
    boundary = side * normal.density(limit)
    moments = [normal.below(-side * limit), boundary]
    for power in (2, 3, 4):
        boundary *= limit
        moments.append(boundary + (power - 1) * moments[power - 2])
    return moments


def _by_fitted_probability(plane: Plane, side: int) -> list[WeightedLimit]:
    """Each limit's count over its probability, shrunk if they add up to more than the sample."""
    limits = [(y, count / normal.below(-side * y)) for k, y, count in plane.limits if k == side]
    total = sum((weight for _, weight in limits), arb(0)).max(arb(plane.size))
    return [(side, y, weight * plane.size / total) for y, weight in limits]


def _by_product_limit(plane: Plane, side: int) -> list[WeightedLimit]:
    """The product-limit estimate of how many observations had each limit on one side."""
    places = [(upper if lower == -inf else lower, n) for (lower, upper), n in plane.sample.items()]
    limits = {
        (lower if side > 0 else upper): count
        for (lower, upper), count in plane.sample.items()
        if side * inf in (lower, upper)
    }
    remaining, weighted = Fraction(plane.size), []
    for limit in sorted(limits, reverse=side < 0):
        beyond = sum(count for place, count in places if side * place > side * limit)
        weight = remaining * Fraction(limits[limit], limits[limit] + beyond)
        remaining -= weight
        weighted.append((side, plane.y(limit), arb(weight.numerator) / weight.denominator))
    return weighted
