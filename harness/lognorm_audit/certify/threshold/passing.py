"""What a lower end adds to the log-likelihood, in a cell where the threshold passes it.

The observation's probability is H - G, where H is what it would be with no lower end, and
G = Phi(z) at that end. Leaving the end out gives ln H, so ln(1 - G / H) is still to be added. This
has no Taylor series at the crossing, but it is smooth, and it and its derivatives fade to 0 there.
docs/evidence/proofs-maxima.md derives the bounds, in the same letters.
"""

from flint import arb

from lognorm_audit.certify.threshold import derivatives as plain
from lognorm_audit.certify.threshold.axis import Censored, Passing, Transformed
from lognorm_audit.certify.threshold.derivatives import ZERO, Derivatives, Jet

BY_S = (0, 0, 1)  # among alpha, beta and s


def derivatives(y: Transformed[Jet], alpha: arb, beta: arb) -> Derivatives:
    """Those of the sample without the passing ends, widened by all that these can add."""
    value, gradient, hessian = plain.derivatives(y, alpha, beta)
    for end in y.passing:
        if end.share[0] <= 0:  # the threshold is already past it
            continue
        # ratio[j] bounds G / H, and each of its derivatives that has j of its orders in s.
        ratio = [4 * _inverse_bound(end, alpha, beta) * g for g in _tail_bounds(end, alpha, beta)]
        weight = end.weight if ratio[0] < 0.5 else arb("nan")
        value += weight * _within(2 * ratio[0])
        for i, order in enumerate(BY_S):
            gradient[i] += weight * _within(2 * ratio[order])
            for j, other in enumerate(BY_S):
                bound = 2 * ratio[order + other] + 4 * ratio[order] * ratio[other]
                hessian[i][j] += weight * _within(bound)
    return Derivatives(value, gradient, hessian)


def _tail_bounds(end: Passing[Jet], alpha: arb, beta: arb) -> list[arb]:
    """On G and its first two derivatives, when 0, 1 and 2 of the orders are in s."""
    least = -end.share[0].upper().log()  # of L, where z = m - k L
    m, k = (beta * end.offset[0] - alpha).upper(), (beta * end.scale[0]).lower()
    if not (least > 0 and k > 0 and m - k * least < -1):
        return [arb("nan")] * 3
    t1, t2 = abs(end.share[1]), abs(end.share[2])
    sizes = sum((abs(term) for term in (*end.scale, *end.offset)), ZERO)
    c = 1 + abs(alpha) + (1 + abs(beta)) * sizes * ((1 + t1) * (1 + t1) + t2)

    bounds = []
    for order in range(3):
        rate = order + 3 / (1 + least)
        worst = least.max((m + rate / k) / k)
        z = m - k * worst
        exponent = order * least + rate * (worst - least) - z * z / 2
        bounds.append(((c * (1 + least)) ** 3 * exponent.exp()).upper())
    return bounds


def _inverse_bound(end: Passing[Jet], alpha: arb, beta: arb) -> arb:
    """On 1 / H and its first two derivatives."""
    if end.upper is None:
        return arb(1)
    nothing = (ZERO, ZERO, ZERO)
    alone = Transformed(0, nothing, nothing, nothing, [Censored(None, end.upper, None, 1)], [])
    log_h, gradient, hessian = plain.derivatives(alone, alpha, beta)
    size = 1 + sum((abs(entry) for row in (gradient, *hessian) for entry in row), ZERO)
    return (size * size * (-log_h.lower()).exp()).upper()


def _within(bound: arb) -> arb:
    return bound.union(-bound)
