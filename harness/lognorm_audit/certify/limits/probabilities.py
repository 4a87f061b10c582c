"""The probabilities that define exact limits, by Arb's rigorous quadrature."""

from collections.abc import Callable
from math import comb

from flint import acb, arb, ctx

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.limits import normal

SPARE_BITS = 24
MOST_FOR_PREDICTION = 200  # values; the density costs a step for each


def tolerance() -> arb:
    return arb(2) ** (SPARE_BITS - ctx.prec)


def reach() -> arb:
    """The t at which integrals are cut off: exp(-t^2 / 2) is about the tolerance."""
    return (-2 * tolerance().log()).sqrt().ceil().upper()


def tails(count: int) -> arb:
    """From 0 to the probability of so many tails, each of which is below exp(-reach^2 / 2)."""
    return arb(0).union(count * (-reach() * reach() / 2).exp())


def integral(f: Callable[[acb], acb], lo: arb, hi: arb) -> arb:
    """f must be analytic on every ball on which it returns a finite value."""
    goal = tolerance()
    return acb.integral(lambda x, _: f(x), lo, hi, rel_tol=goal, abs_tol=goal).real


class ScaledChi:
    """W, the root of a chi-square over its degrees of freedom."""

    def __init__(self, freedom: int) -> None:
        self.freedom = freedom
        half = arb(freedom) / 2
        self.constant = 2 * (half * half.log() - half.lgamma()).exp()

    def density(self, w: acb) -> acb:
        if self.freedom > 1 and w.real > 0:
            # The mean value theorem keeps the two large factors from widening the ball.
            centre = w.mid()
            slope = (self.freedom - 1) / w - self.freedom * w
            at_centre = (self.freedom - 1) * centre.log() - self.freedom * centre * centre / 2
            return self.constant * (at_centre + slope * (w - centre)).exp()
        return self.constant * w ** (self.freedom - 1) * (-self.freedom * w * w / 2).exp()

    def above(self, w: arb) -> arb:
        """P(W >= w), for w > 0."""
        return (self.freedom * w * w / 2).gamma_upper(arb(self.freedom) / 2, regularized=1)

    def bulk(self) -> tuple[arb, arb]:
        """A range that leaves out two `tails`, by Chernoff's bound."""
        spread = reach() / arb(self.freedom).sqrt()
        return (1 - spread).lower().max(arb(0)), (1 + spread).upper()

    def t_below(self, t: arb, delta: arb) -> arb:
        """P((Z + delta) / W <= t), which is the mean of Phi(t W - delta)."""
        inside = integral(lambda w: normal.below(t * w - delta) * self.density(w), *self.bulk())
        return inside + tails(2)


def land(n: int, s: arb, k: arb) -> arb:
    """Land's P(phi >= phi_0), at theta = m + k s."""
    a, b = arb(n).sqrt() * k * s, arb(n - 1).sqrt() * s
    kappa, power = (n * (a * a + b * b)).sqrt() / 2, n - 2
    # Any constant factor cancels. This one makes the density about 1 at its mode.
    cosine = 2 * kappa / (power + (power * power + 4 * kappa * kappa).sqrt())
    peak = (kappa * cosine).exp() * ((1 - cosine * cosine).sqrt() ** power if power else 1)

    def density(phi: acb) -> acb:
        sin, cos = phi.sin_cos()
        if sin.real > 0:  # the mean value theorem again
            centre = phi.mid()
            at_centre = power * centre.sin().log() + kappa * centre.cos()
            return (at_centre + (power * cos / sin - kappa * sin) * (phi - centre)).exp() / peak
        return sin**power * (kappa * cos).exp() / peak

    angle = arb.atan2(b, a)
    below, above = integral(density, arb(0), angle), integral(density, angle, arb.pi())
    return above / (below + above)


def all_pass(n: int, future: int, least: int, among: int, k: arb) -> arb:
    """E[B(Phi(U))^future], where U = Z / sqrt(n) + k W.

    B(C) is the probability of at `least` so many successes `among` trials of probability C.
    """
    if n > MOST_FOR_PREDICTION:
        raise NotProvedError(
            f"limits for several future values are covered for up to {MOST_FOR_PREDICTION} values"
        )
    w, root_n = ScaledChi(n - 1), arb(n).sqrt()
    spread = (w.freedom + n * k * k).sqrt()
    constant = root_n * w.constant / spread**w.freedom

    def integrand(u: acb) -> acb:
        # Completing the square in W leaves a moment of a normal variable's positive part.
        moment = _positive_moment(w.freedom - 1, u * (n * k / spread))
        density = constant * (-u * u * (n * w.freedom / (2 * spread * spread))).exp() * moment
        # The trial with the last success that is needed comes after some number of failures.
        success, failure = normal.below(u), normal.below(-u) if among > least else acb(0)
        ways = (comb(least - 1 + j, j) * failure**j for j in range(1, among - least + 1))
        return (success**least * sum(ways, acb(1))) ** future * density

    lowest, highest = w.bulk()
    held = (k * lowest).union(k * highest) + arb(0, (reach() / root_n).upper())
    return integral(integrand, held.lower(), held.upper()) + tails(4)


def _positive_moment(power: int, mean: acb) -> acb:
    """The integral of v^power phi(v - mean) over v > 0, by parts."""
    moments = [normal.below(mean)]
    moments.append(mean * moments[0] + normal.density(mean))
    for j in range(1, power):
        moments.append(mean * moments[j] + j * moments[j - 1])
    return moments[power]
