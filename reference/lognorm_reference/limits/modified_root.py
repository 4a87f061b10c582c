"""Limits from Barndorff-Nielsen's modified signed likelihood root r*.

The parameters are written (psi, lambda), where psi is the quantity on the normal scale. A hat marks
the MLE, and a tilde the highest point at a given psi. l is the log-likelihood of the y, and j its
observed information. The vector v depends on how the sample was censored.
"""

import warnings
from bisect import bisect_right
from collections.abc import Callable
from functools import cache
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
from lognorm_reference.mle.two_parameter import Normal, evaluate
from lognorm_reference.numerics import normal, roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real
from lognorm_reference.numerics.matrices import quadratic
from lognorm_reference.numerics.precision import (
    asked_error,
    finer,
    require,
    target_digits,
    tolerance,
)
from lognorm_reference.sample import Sample, without_void_limits

FARTHEST = 200  # asinh of the standard errors beyond which no limit is sought

Vector = Callable[[Real, Real], Any]  # v(mu, sigma), as a column of two


class ModifiedRoot:
    """r* as a function of psi."""

    def __init__(self, sample: Sample, request: Request, quantity: Quantity, scheme: str) -> None:
        self.quantity = quantity
        self.y, self.hat = known_threshold.solve(sample, request.model, request.fixed)
        mu, sigma = self.hat.mu, self.hat.sigma
        if scheme == "type-2" or (
            is_type_two(sample) if scheme == "inferred" else not sample.censored
        ):
            self.v = fraser_reid_wu(self.y, mu)
        else:
            self.v = skovgaard(sample, self.y, mu, sigma, scheme)
        self.psi_hat = quantity.psi(mu, sigma)
        self.v_hat = self.v(mu, sigma)
        by_mu = mp.diff(lambda h: self.v(mu + h * sigma, sigma), 0) / sigma
        by_sigma = mp.diff(lambda h: self.v(mu, sigma + h * sigma), 0) / sigma
        j = self.hat.aa * self.hat.bb - self.hat.ab**2
        # The factor of u that belongs to the MLE. Only its sign depends on the coordinates.
        self.at_hat = mp.sqrt(j) / sigma**2 / _det(by_mu, by_sigma)
        if quantity.name == "sigma":
            self.at_hat = -self.at_hat

    def __call__(self, psi: Real) -> Real | None:
        """r + ln(u / r) / r, or None where u / r is not positive."""
        tilde = self.highest_lambda(psi)

        def loglik(lambda_: Real) -> Real:
            return evaluate(self.y, *self.point(psi, lambda_)).value

        def v(lambda_: Real) -> Any:
            return self.v(*self.point(psi, lambda_))

        r = mp.sign(self.psi_hat - psi) * mp.sqrt(2 * abs(self.hat.value - loglik(tilde)))
        if not r or (j_lambda := -mp.diff(loglik, tilde, 2)) <= 0:
            raise PrecisionLostError("the likelihood root was lost to rounding")
        u = _det(self.v_hat - v(tilde), mp.diff(v, tilde)) * self.at_hat / mp.sqrt(j_lambda)
        return r + mp.log(u / r) / r if u / r > 0 else None

    def point(self, psi: Real, lambda_: Real) -> tuple[Real, Real]:
        """mu and sigma. lambda is ln sigma, or mu when psi is ln sigma, and is 0 at the MLE."""
        if self.quantity.name == "sigma":
            return self.hat.mu + lambda_ * self.hat.sigma, mp.exp(psi)
        sigma = self.hat.sigma * mp.exp(lambda_)
        if self.quantity.name == "exceedance":
            return self.quantity.y0 + psi * sigma, sigma
        return psi - self.quantity.psi(0, sigma), sigma

    def highest_lambda(self, psi: Real) -> Real:
        """The lambda of the tilde."""

        def slope(lambda_: Real) -> Real:
            state = evaluate(self.y, *self.point(psi, lambda_))
            if self.quantity.name == "sigma":
                return mp.asinh(-state.a)
            by_mu, by_sigma = self.quantity.psi_slopes(state.mu, state.sigma)
            return mp.asinh(state.a * by_sigma / by_mu - state.b)

        return roots.root_uphill(slope)


def fraser_reid_wu(y: Normal, centre: Real) -> Vector:
    """For Type II censoring: the gradient of l(theta; c + d y) in (c, d), less a constant."""

    def v(mu: Real, sigma: Real) -> Any:
        state = evaluate(y, mu, sigma)  # a and b are the derivatives by a shift and stretch of z
        return mp.matrix([state.a / sigma, state.b + state.a * (mu - centre) / sigma])

    return v


def skovgaard(sample: Sample, y: Normal, mu_hat: Real, sigma_hat: Real, scheme: str) -> Vector:
    """For fixed limits: E[score(theta hat) l(theta)], over new samples from theta hat.

    If z is standard normal under theta hat, then under theta an observation has the standard value
    a + b z. Its score is proportional to (z, z**2 - 1), and its l is ln b - (a + b z)**2 / 2.
    """
    rights = [(lo - mu_hat) / sigma_hat for lo, hi, _ in y.censored if hi is None]
    lefts = [(mu_hat - hi) / sigma_hat for lo, hi, _ in y.censored if lo is None][::-1]
    sides = []
    for side, limits, seen in ((1, rights, sample), (-1, lefts, sample.mirrored())):
        weights = (
            fitted_numbers(seen, limits) if scheme == "type-1" else numbers_with_each_limit(seen)
        )
        sides += [(side, _censoring_at(c), w) for c, w in zip(limits, weights, strict=True)]

    def v(mu: Real, sigma: Real) -> Any:
        a, b = (mu_hat - mu) / sigma, sigma_hat / sigma
        first, second = -sample.n * a * b, -sample.n * b**2  # if nothing were censored
        for side, change, weight in sides:  # a left limit is a right limit of -z
            change_1, change_2 = change(side * a, b)
            first, second = first + side * weight * change_1, second + weight * change_2
        return mp.matrix([first, second])

    return v


def _censoring_at(c: Real) -> Callable[[Real, Real], list[Real]]:
    """What censoring above z = c adds to one observation's expectation, as a function of (a, b)."""
    moments = [normal.tail(c), normal.density(c)]  # the integrals of z**k f(z) from c upwards
    for k in (2, 3, 4):
        moments.append(c ** (k - 1) * moments[1] + (k - 1) * moments[k - 2])
    scores = [moments[1:4], [moments[k + 2] - moments[k] for k in range(3)]]

    def change(a: Real, b: Real) -> list[Real]:
        # The censored l less the uncensored one, as a polynomial in z.
        polynomial = [
            normal.probability(a + b * c, None)[1] - mp.log(b) + a**2 / 2,
            a * b,
            b**2 / 2,
        ]
        return [mp.fdot(polynomial, score) for score in scores]

    return change


def fitted_numbers(sample: Sample, limits: list[Real]) -> list[Real]:
    """How many observations had each right limit c: d / (1 - F(c)), but at most n in all."""
    numbers = [d / normal.tail(c) for c, (_, d) in zip(limits, sample.right, strict=True)]
    excess = max(mp.fsum(numbers) / sample.n, 1)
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
    at_digits = cache(lambda digits: ModifiedRoot(sample, request, quantity, scheme))

    def excess(t: Real) -> Real:
        """r* less its target, sinh(t) standard errors from the estimate; 0 if it is undefined."""
        # r* is smooth at the estimate, but its formula is 0 / 0 there and loses digits nearby.
        t = t if abs(t) > tolerance() else tolerance()
        lost = 10 * int(max(-3 * mp.log10(abs(t)), abs(t)) / 10 + 1)
        with finer(lost):
            r_star = at_digits(target_digits())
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
