"""Limits from Barndorff-Nielsen's modified signed likelihood root r*.

The parameters are written (psi, lambda), where psi is the quantity on the normal scale. A hat marks
the MLE, and a tilde the highest point at a given psi. l is the log-likelihood of the y, and j its
observed information. The vector v depends on how the sample was censored.
"""

import warnings
from bisect import bisect_right
from collections.abc import Callable
from functools import cache, partial
from itertools import accumulate
from typing import Any

from lognorm_reference.errors import (
    InferredSchemeWarning,
    NoEstimateError,
    PrecisionLostError,
    Reason,
)
from lognorm_reference.limits.problem import Problem
from lognorm_reference.limits.quantities import Quantity
from lognorm_reference.limits.request import INTERVALS, Request
from lognorm_reference.mle import known_threshold
from lognorm_reference.mle.two_parameter import Normal, State, evaluate
from lognorm_reference.numerics import normal, roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real
from lognorm_reference.numerics.matrices import quadratic
from lognorm_reference.numerics.precision import (
    asked_error,
    finer,
    hints,
    require,
    target_digits,
    to_digits,
    tolerance,
)
from lognorm_reference.sample import Counted, Sample, without_void_limits

FARTHEST = 200  # asinh of the standard errors beyond which no limit is sought
SMALL_STEP = 0.25  # in lambda

# v(mu, sigma) is a column of two. Only its value and first derivatives are needed, so it is given
# to first order about a point at which the likelihood has been evaluated.
Vector = Callable[[State], Callable[[Real, Real], Any]]


class ModifiedRoot:
    """r* as a function of psi."""

    def __init__(self, sample: Sample, request: Request, quantity: Quantity, scheme: str) -> None:
        self.quantity = quantity
        self.y, self.hat = known_threshold.solve(sample, request.model, request.fixed)
        mu, sigma = self.hat.mu, self.hat.sigma
        if scheme == "type-2" or (
            is_type_two(sample) if scheme == "inferred" else not sample.censored
        ):
            self.v = fraser_reid_wu(mu)
        else:
            self.v = skovgaard(sample, self.y, self.hat, scheme)
        self.psi_hat = quantity.psi(mu, sigma)
        self.solved = hints().setdefault("lambda at psi", {self.psi_hat: mp.zero})
        v = self.v(self.hat)
        self.v_hat = v(mu, sigma)
        by_mu = mp.diff(lambda h: v(mu + h * sigma, sigma), 0) / sigma
        by_sigma = mp.diff(lambda h: v(mu, sigma + h * sigma), 0) / sigma
        j = self.hat.aa * self.hat.bb - self.hat.ab**2
        # The factor of u that belongs to the MLE. Only its sign depends on the coordinates.
        self.at_hat = mp.sqrt(j) / sigma**2 / _det(by_mu, by_sigma)
        if quantity.name == "sigma":
            self.at_hat = -self.at_hat

    def __call__(self, psi: Real) -> Real | None:
        """r + ln(u / r) / r, or None where u / r is not positive."""
        lambda_, tilde = self.highest_point(psi)
        v = self.v(tilde)
        v_lambda = mp.diff(lambda x: v(*self.point(psi, x)), lambda_)
        j_lambda = -self.derivative(psi, lambda_, tilde, 2)
        r = mp.sign(self.psi_hat - psi) * mp.sqrt(2 * abs(self.hat.value - tilde.value))
        if not r or j_lambda <= 0:
            raise PrecisionLostError("the likelihood root was lost to rounding")
        u = _det(self.v_hat - v(tilde.mu, tilde.sigma), v_lambda) * self.at_hat / mp.sqrt(j_lambda)
        return r + mp.log(u / r) / r if u / r > 0 else None

    def point(self, psi: Real, lambda_: Real) -> tuple[Real, Real]:
        """mu and sigma. lambda is ln sigma, or mu when psi is ln sigma, and is 0 at the MLE."""
        if self.quantity.name == "sigma":
            return self.hat.mu + lambda_ * self.hat.sigma, mp.exp(psi)
        sigma = self.hat.sigma * mp.exp(lambda_)
        if self.quantity.name == "exceedance":
            return self.quantity.y0 + psi * sigma, sigma
        return psi - self.quantity.psi(0, sigma), sigma

    def derivative(self, psi: Real, lambda_: Real, state: State, order: int) -> Real:
        """Of l by lambda, at the point where `state` was evaluated."""
        return mp.diff(lambda x: state.taylor(*state.towards(*self.point(psi, x))), lambda_, order)

    def highest_point(self, psi: Real) -> tuple[Real, State]:
        """The tilde: by Newton's method from the nearest one found, or else by going uphill."""
        at = cache(lambda lambda_: evaluate(self.y, *self.point(psi, lambda_)))

        def derivative(lambda_: Real, order: int) -> Real:
            return self.derivative(psi, lambda_, at(lambda_), order)

        lambda_ = self.solved[min(self.solved, key=lambda other: abs(other - psi))]
        allowed = SMALL_STEP
        while (curvature := derivative(lambda_, 2)) < 0:
            step = -derivative(lambda_, 1) / curvature
            if not tolerance() < abs(step) < allowed:
                break
            lambda_, allowed = lambda_ + step, abs(step) / 2
        if not abs(derivative(lambda_, 1)) < -curvature * tolerance():
            lambda_ = roots.root_uphill(lambda x: mp.asinh(derivative(x, 1)))
        self.solved[psi] = lambda_
        return lambda_, at(lambda_)


def fraser_reid_wu(centre: Real) -> Vector:
    """For Type II censoring: the gradient of l(theta; c + d y) in (c, d), less a constant."""

    def v(near: State, mu: Real, sigma: Real) -> Any:
        a, b = near.towards(mu, sigma)
        by_a, by_b = near.a + a * near.aa + b * near.ab, near.b + a * near.ab + b * near.bb
        shift, stretch = by_a, a * by_a + (1 + b) * by_b  # l's derivatives by these moves of z
        return mp.matrix([shift / sigma, stretch + shift * (mu - centre) / sigma])

    return lambda near: partial(v, near)


def skovgaard(sample: Sample, y: Normal, hat: State, scheme: str) -> Vector:
    """For fixed limits: E[score(theta hat) l(theta)], over new samples from theta hat.

    If z is standard normal under theta hat, then under theta an observation has the standard value
    a + b z. Its score is proportional to (z, z**2 - 1), and its l is ln b - (a + b z)**2 / 2.
    Beyond a limit, ln P takes the place of that l.
    """
    limits = [hi if lo is None else lo for lo, hi, _ in y.censored]  # the left ones come first
    c, lefts = [(limit - hat.mu) / hat.sigma for limit in limits], len(sample.left)
    sides = [-1] * lefts + [1] * len(sample.right)
    if scheme == "type-1":
        weights = fitted_numbers(sample.n, sample.left, hat.logs[:lefts])
        weights += fitted_numbers(sample.n, sample.right, hat.logs[lefts:])
    else:
        weights = numbers_with_each_limit(sample.mirrored())[::-1] + numbers_with_each_limit(sample)
    # For each element of the score, each power k and each limit: w times E[score z**k; beyond it].
    beyond = [_scores_beyond(*entry) for entry in zip(c, sides, weights, strict=True)]
    totals = [[mp.fsum(each[i][k] for each in beyond) for k in range(3)] for i in (0, 1)]
    masses = [[each[i][0] for each in beyond] for i in (0, 1)]

    def about(near: State) -> Callable[[Real, Real], Any]:
        # The weighted sums of ln P, and of its derivatives by a shift and a stretch of z.
        slopes = [g_lo + g_hi for g_lo, g_hi in near.slopes]
        stretches = [g * (x - near.mu) / near.sigma for g, x in zip(slopes, limits, strict=True)]
        sums = [[mp.fdot(m, terms) for terms in (near.logs, slopes, stretches)] for m in masses]

        def v(mu: Real, sigma: Real) -> Any:
            a, b = (hat.mu - mu) / sigma, hat.sigma / sigma
            uncensored = [mp.log(b) - a**2 / 2, -a * b, -(b**2) / 2]  # l, as a polynomial in z
            whole = [-sample.n * a * b, -sample.n * b**2]  # if nothing were censored
            moves = [1, *near.towards(mu, sigma)]
            return mp.matrix(
                [
                    whole[i] - mp.fdot(uncensored, totals[i]) + mp.fdot(moves, sums[i])
                    for i in (0, 1)
                ]
            )

        return v

    return about


def _scores_beyond(c: Real, side: int, weight: Real) -> list[list[Real]]:
    """weight E[score z**k; z beyond c], for each element of the score and k from 0 to 2."""
    edge = side * weight * normal.density(c)
    moments = [weight * normal.tail(side * c), edge]  # of z**k f(z), by parts
    for k in (2, 3, 4):
        moments.append(c ** (k - 1) * edge + (k - 1) * moments[k - 2])
    return [moments[1:4], [moments[k + 2] - moments[k] for k in range(3)]]


def fitted_numbers(n: int, limits: Counted, log_p: list[Real]) -> list[Real]:
    """How many observations had each limit of one side: d / P, but at most n in all."""
    numbers = [d * mp.exp(-log) for (_, d), log in zip(limits, log_p, strict=True)]
    excess = max(mp.fsum(numbers) / n, 1)
    return [number / excess for number in numbers]


def numbers_with_each_limit(sample: Sample) -> list[Real]:
    """How many observations had each right limit, by the product-limit method."""
    places = sorted(sample.exact + sample.left + sample.right)
    at_or_below = [0, *accumulate(count for _, count in places)]
    remaining, numbers = mpf(sample.n), []
    for c, censored in sample.right:
        above = sample.n - at_or_below[bisect_right(places, c, key=lambda place: place[0])]
        numbers.append(remaining * censored / (censored + above))
        remaining -= numbers[-1]
    return numbers


def is_type_two(sample: Sample) -> bool:
    """Whether every limit is the extreme exact value on its side."""
    least, greatest = sample.exact[0][0], sample.exact[-1][0]
    return all(x == least for x, _ in sample.left) and all(x == greatest for x, _ in sample.right)


def warn_of_a_tie(request: Request) -> None:
    """For a request that gives no scheme."""
    sample = without_void_limits(request.sample, request.threshold)
    if sample.censored and is_type_two(sample):
        message = (
            "every censoring limit ties with an extreme value, so Type II censoring was assumed: "
            'say scheme="type-2" if that is right, or scheme="type-1" for detection limits or a '
            "fixed end of test"
        )
        warnings.warn(message, InferredSchemeWarning, stacklevel=3)


def limit(problem: Problem, sign: int) -> Real:
    """The lower (-1) or upper (+1) limit. For an unknown scheme it is the wider of two."""
    scheme = problem.request.scheme
    schemes = ("type-1", "type-2") if scheme == "unknown" else (scheme,)
    return sign * max(sign * _limit_under(each, problem, sign) for each in schemes)


def _limit_under(scheme: str, problem: Problem, sign: int) -> Real:
    """The first psi, on moving from the estimate, at which r* is -z (upper) or z (lower)."""
    request, quantity = problem.request, problem.quantity
    sample = without_void_limits(request.sample, request.threshold)
    mu, sigma = problem.theta["mu"], problem.theta["sigma"]
    psi_hat, covariance = quantity.psi(mu, sigma), [row[:2] for row in problem.covariance[:2]]
    unit = mp.sqrt(quadratic(covariance, quantity.psi_slopes(mu, sigma)))
    usual = target_digits() + 10

    @cache
    def to_at_least(digits: int) -> ModifiedRoot:
        with to_digits(digits):
            return ModifiedRoot(sample, request, quantity, scheme)

    def excess(t: Real) -> Real:
        """r* less its target, sinh(t) standard errors from the estimate; 0 if it is undefined."""
        # r* is smooth at the estimate, but its formula is 0 / 0 there and loses digits nearby.
        t = t if abs(t) > tolerance() else tolerance()
        lost = 10 * int(max(-3 * mp.log10(abs(t)), abs(t)) / 10 + 1)
        with finer(lost):
            r_star = to_at_least(max(target_digits(), usual))
            value = r_star(r_star.psi_hat + unit * mp.sinh(t))
            return mp.zero if value is None else mp.asinh(value + sign * problem.z)

    def first_solution() -> Real:
        if not (cell := roots.first_turn(excess, -FARTHEST, FARTHEST)):
            raise NoEstimateError(Reason.UNDEFINED)
        return roots.root(excess, *cell)

    t = roots.root_in_stages((sign, scheme), excess, first_solution)
    require(lambda: abs(excess(t)) <= asked_error(), "the equation of a modified-root limit")
    return quantity.from_psi(psi_hat + unit * mp.sinh(t), problem.theta.get("threshold", 0))


def lacks(request: Request) -> str | None:
    """What modified-root limits need that the request does not have."""
    if not request.is_two_parameter:
        return "mu and sigma, and they alone, to be free"
    if request.quantity in INTERVALS:
        return f"a quantity other than {request.quantity}"
    if not request.sample.exact or without_void_limits(request.sample, request.threshold).interval:
        return "an exact value, and no intervals"
    return None


def _det(a: Any, b: Any) -> Real:
    return a[0] * b[1] - a[1] * b[0]
