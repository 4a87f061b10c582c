"""Exact limits for a complete sample. Each is where a rising probability passes the level."""

from flint import arb, ctx

from lognorm_audit.certify.balls import NotProvedError, precision
from lognorm_audit.certify.limits import content, normal, probabilities
from lognorm_audit.certify.limits.problem import Limit, Problem
from lognorm_audit.certify.roots import Function, crossing

NOT_UNIQUE = "for two values, Land's equation is not proved to have only one solution"
ROUGH_BITS = 80


def limit(problem: Problem, side: int) -> Limit:
    n = sum(problem.sample.values())
    # For a complete sample the MLE is the mean, and the standard deviation with the divisor n.
    m, sigma = problem.mle.parameters[:2]
    s, root_n = sigma * (arb(n) / (n - 1)).sqrt(), arb(n).sqrt()
    level = problem.one_sided_level if side > 0 else 1 - problem.one_sided_level
    w = probabilities.ScaledChi(n - 1)

    if not problem.request.quantity.has_estimate:
        return Limit(problem.x(m + side * _factor(problem, n) * s))
    if problem.quantity == "sigma":
        return Limit(s * _solve(lambda t: w.above((-t).exp()), level, n, 0).exp())
    if problem.quantity == "exceedance":
        score = (m - problem.y(problem.above)) / s
        zeta = _solve(lambda t: 1 - w.t_below(root_n * score, root_n * t), level, n, score)
        return Limit(normal.below(zeta))
    if problem.is_lognormal_mean:
        k = _solve(lambda k: probabilities.land(n, s, k), level, n, s / 2)
        return Limit(problem.x(m + k * s), "" if n > 2 else NOT_UNIQUE)
    y = m + _quantile_factor(n, problem.score, level) * s
    return Limit(y if problem.quantity == "mu" else problem.x(y))


def _quantile_factor(n: int, score: arb, level: arb) -> arb:
    w, root_n = probabilities.ScaledChi(n - 1), arb(n).sqrt()
    return _solve(lambda k: w.t_below(root_n * k, root_n * score), level, n, score)


def _factor(problem: Problem, n: int) -> arb:
    """The k of limits for content or prediction."""
    if problem.quantity == "prediction":
        future = int(problem.request.future or 1)
        least, among = problem.request.retest or (1, 1)
        if future == among == 1:  # the new value less m is s sqrt(1 + 1 / n) times Student's t
            return _quantile_factor(n, arb(0), problem.one_sided_level) * arb(n + 1).sqrt()
        if problem.is_two_sided:
            raise NotProvedError("two-sided limits for several future values are not covered")
        return _solve(
            lambda k: probabilities.all_pass(n, future, least, among, k), problem.level, n, 1
        )
    if not problem.is_two_sided:
        return _quantile_factor(n, problem.score, problem.level)
    p = problem.p
    holds = content.TwoSided(n, p)
    start = normal.quantile((1 + p) / 2).log()
    return _solve(lambda t: holds.probability(t.exp()), problem.level, n, start).exp()


def _solve(probability: Function, level: arb, n: int, start: arb | int) -> arb:
    """Quadrature is costly, so it gets fewer bits than the rest."""

    def excess(bits: int) -> Function:
        return precision(bits)(lambda x: probability(x) - level)

    return crossing(excess(ctx.prec * 5 // 8), float(start), 2 * n**-0.5, excess(ROUGH_BITS))
