"""The log-likelihood's derivatives in (alpha, beta, s), enclosed tightly over wide boxes.

Evaluating f(z) / F(z) on a wide ball would lose everything, so each ratio is evaluated at the
corners of the box, between which it is monotone.
"""

from typing import NamedTuple

from flint import arb

from lognorm_audit.certify.threshold.axis import Transformed

Jet = tuple[arb, arb, arb]  # a function of s, and its first two derivatives
ZERO = arb(0)


class Derivatives(NamedTuple):
    value: arb  # meant for a point only
    gradient: list[arb]
    hessian: list[list[arb]]


class Term(NamedTuple):
    """ln P(z - d < Z <= z), and its derivatives by z and d."""

    value: arb
    z: arb
    zz: arb
    d: arb = ZERO
    zd: arb = ZERO
    dd: arb = ZERO


def derivatives(y: Transformed[Jet], alpha: arb, beta: arb) -> Derivatives:
    value, gradient, hessian = _exact_values(y, alpha, beta)
    for lower, upper, width, count in y.censored:
        # Each probability is measured from the end that is nearer to the mean.
        is_mirrored = upper is None or (
            lower is not None and (beta * (lower[0] + upper[0]) - 2 * alpha).mid() > 0
        )
        side, end = (-1, lower) if is_mirrored else (1, upper)
        assert end is not None  # an observation has at least one end
        z = side * (beta * end[0] - alpha)
        term = _tail(z) if width is None else _interval(z, beta * width[0])
        by_z = [arb(-side), side * end[0], side * beta * end[1]]
        by_d = [ZERO] * 3 if width is None else [ZERO, width[0], beta * width[1]]
        value += count * term.value
        for i in range(3):
            gradient[i] += count * (term.z * by_z[i] + term.d * by_d[i])
            with_z = count * (term.zz * by_z[i] + term.zd * by_d[i])
            with_d = count * (term.zd * by_z[i] + term.dd * by_d[i])
            for j in range(i, 3):
                hessian[i][j] += with_z * by_z[j] + with_d * by_d[j]
        for order, factor in ((1, count), (2, count * beta)):  # z and d are not linear
            bend = side * term.z * end[order] + (ZERO if width is None else term.d * width[order])
            hessian[order][2] += factor * bend
    hessian = [[hessian[min(i, j)][max(i, j)] for j in range(3)] for i in range(3)]
    return Derivatives(value, gradient, hessian)


def _exact_values(y: Transformed[Jet], alpha: arb, beta: arb) -> Derivatives:
    """Of n ln(beta) - sum(z^2) / 2 + jacobian. Only the Hessian's upper triangle is filled."""
    n, total, squares, jacobian, *_ = y
    by_s = [jacobian[k] + beta * (alpha * total[k] - beta * squares[k] / 2) for k in range(3)]
    value = by_s[0] + n * (beta.log() - (alpha * alpha + (2 * arb.pi()).log()) / 2)
    gradient = [
        beta * total[0] - n * alpha,
        n / beta + alpha * total[0] - beta * squares[0],
        by_s[1],
    ]
    hessian = [
        [arb(-n), total[0], beta * total[1]],
        [ZERO, -n / (beta * beta) - squares[0], alpha * total[1] - beta * squares[1]],
        [ZERO, ZERO, by_s[2]],
    ]
    return Derivatives(value, gradient, hessian)


def _tail(z: arb) -> Term:
    """d is infinite. Both derivatives are monotone, since the normal hazard is convex."""

    def at(z: arb) -> tuple[arb, arb, arb]:
        mass = _below(z)
        ratio = _density(z) / mass
        return mass.log(), ratio, -ratio * (ratio + z)

    if _is_point(z):
        return Term(*at(z))
    return Term(*map(arb.union, at(z.lower()), at(z.upper())))


def _interval(z: arb, d: arb) -> Term:
    """In the interval, the mean of Z and the density at the lower end rise with z and fall with d.

    The mean's distance from the lower end does the opposite.
    """

    def at(z: arb, d: arb) -> tuple[arb, ...]:
        lower = z - d
        mass = _below(z) - _below(lower)
        density = _density(lower) / mass
        mean = density - _density(z) / mass
        return mass.log(), mean, density, mean - lower

    if not d > 0:
        return Term(*[arb("nan")] * 6)
    if _is_point(z) and _is_point(d):
        value, mean, density, distance = at(z, d)
    else:
        corners = at(z.upper(), d.lower()), at(z.lower(), d.upper())
        value, mean, density, distance = map(arb.union, *corners)
    zz = mean * (z - mean) - d * density
    return Term(value, -mean, zz, density, density * distance, density * (z - d - density))


def _is_point(ball: arb) -> bool:
    """Narrow enough to be evaluated as it is, which takes half the time."""
    return bool(ball.rad() < 1e-30)


def _below(z: arb) -> arb:
    return (-z * arb(2).rsqrt()).erfc() / 2


def _density(z: arb) -> arb:
    return (-z * z / 2).exp() * (2 * arb.pi()).rsqrt()
