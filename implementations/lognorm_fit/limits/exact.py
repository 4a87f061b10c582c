"""Exact limits for a complete sample: Student's, chi-square, tolerance, prediction and Land's."""

import math

from scipy.special import ndtri

from lognorm_fit.errors import UnsupportedError
from lognorm_fit.limits import factors, pivots
from lognorm_fit.limits.quantities import Quantity, require_two_parameters
from lognorm_fit.numerics.tail_roots import where_tail_is
from lognorm_fit.result import Fit
from lognorm_fit.sample import Sample

LEAST_LEVEL = 0.001  # the factors are found from 1 - level, which loses a smaller level's digits


def check(sample: Sample, model: str, fixed: dict[str, float], target: Quantity) -> None:
    require_two_parameters("exact limits", target, model, fixed)
    if not sample.censored:
        return
    if not target.has_estimate:
        other = "modified-root limits on a quantile"
    elif len(sample.interval) or not len(sample.exact):
        other = "the kind profile"
    else:
        other = "the kind modified-root"
    raise UnsupportedError(f"exact limits need a complete sample: with censoring, use {other}")


def limit(result: Fit, target: Quantity, sign: int, tail: float) -> float:
    """The lower (sign -1) or upper limit; for the exceedance, that of its normal score."""
    if not target.has_estimate and 1 - 2 * tail < LEAST_LEVEL and target.two_sided:
        raise UnsupportedError(f"{target.name} limits need a level of at least {LEAST_LEVEL}")
    solution = result.estimate.solution
    transform, n = solution.transform, float(solution.normal.count)
    m, s = solution.mean, solution.spread * math.sqrt(n / (n - 1))
    if target.name == "sigma":
        return float(transform.sigma_unit * s / _ratio(n, -sign, tail))
    if target.name == "exceedance":
        return -sign * _least_score(n, -sign * (m - transform(target.above)) / s, tail)

    if target.name == "mean" and transform.threshold is not None:
        k = factors.land_factor(n, s, sign, tail)
    elif target.name == "prediction":
        both_tails = 2 * tail if target.two_sided else tail
        k = sign * factors.prediction_factor(
            n, target.future, target.two_sided, both_tails, target.retest
        )
    elif target.name == "content" and target.two_sided:
        k = sign * factors.content_factor(n, target.p, 2 * tail)
    elif target.name == "content":
        k = sign * factors.quantile_factor(n, target.z, tail)
    else:
        k = sign * factors.quantile_factor(n, sign * target.z, tail)
    if target.name == "mu":
        return float(transform.to_model(m + k * s, s)["mu"])
    return float(transform.value_at(m + k * s))


def _ratio(n: float, sign: int, tail: float) -> float:
    """The value that s / sigma is above (sign 1) or below with the probability `tail`."""

    def beyond(outward: float) -> float:
        return float(pivots.ratio_tail(math.exp(sign * outward), n - 1, sign))

    return math.exp(sign * where_tail_is(tail, beyond, 0.0, 2 / math.sqrt(n)))


def _least_score(n: float, observed: float, tail: float) -> float:
    """The lower limit on (mu - y) / sigma, when (m - y) / s was observed."""
    root_n = math.sqrt(n)
    error = math.hypot(1, observed / math.sqrt(2)) / root_n

    def as_high(downward: float) -> float:
        return float(pivots.student_tail(observed * root_n, n - 1, -downward * root_n))

    return -where_tail_is(tail, as_high, -observed - ndtri(tail) * error, error)
