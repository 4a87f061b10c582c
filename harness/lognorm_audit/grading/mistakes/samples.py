"""What the mistakes need to know about a request's sample and its limits."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from lognorm_audit.contract.catalogue.limits import EXACT_KIND, QUANTITIES, Side
from lognorm_audit.contract.catalogue.methods import ROS
from lognorm_audit.contract.requests import FitRequest, LimitsRequest, MomentsRequest, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    Real,
    as_input,
    correct,
    exp,
    log,
    normal_score,
    number,
    numbers,
    reference_digits,
    require,
    require_unless_declared,
    sqrt,
    working,
)

SIGNS = {"lower": -1, "upper": 1}
Critical = Callable[[LimitsRequest], Real]  # how many standard errors out a limit lies


class Summary(NamedTuple):
    """Of a complete sample, on the scale on which it is normal."""

    n: int
    mean: Real
    sd: Real  # with the divisor n - 1


def to_normal(request: Request, value: Real) -> Real:
    if request.model == "normal":
        return number(value)
    return log(number(value) - number(request.fixed.get("threshold", 0)))


def from_normal(request: Request, value: Real) -> Real:
    if request.model == "normal":
        return value
    return number(request.fixed.get("threshold", 0)) + exp(value)


def on_normal_scale(request: Request) -> Sample:
    """The sample on the scale on which it is normal."""
    return request.sample.mapped(lambda value: as_input(to_normal(request, value)))


def detects(request: Request) -> int:
    return sum(count for _, count in request.sample.exact)


def proportion(request: LimitsRequest) -> Real:
    require(request.p is not None)
    return number(request.p)


def level(request: LimitsRequest) -> Real:
    """That of one side."""
    given = number(request.level)
    return (1 + given) / 2 if request.side == "two-sided" else given


def z_of(request: LimitsRequest) -> Real:
    return normal_score(level(request))


def t_of(request: LimitsRequest) -> Real:
    return student(request.sample.n - 1, level(request))


def t_of_detects(request: LimitsRequest) -> Real:
    require_unless_declared(not request.sample.is_complete)
    return student(detects(request) - 1, level(request))


def student(degrees: int, below: Real) -> Real:
    """The quantile of Student's t."""
    n = degrees + 1
    return _standard_limit("mu", "upper", n, below, reference_digits()) * sqrt(n)


def sigma_factor(n: int, confidence: Real, sign: int = 1) -> Real:
    """sqrt((n - 1) / chi-square), which takes s to the upper limit on sigma, or the lower."""
    side: Side = "upper" if sign > 0 else "lower"
    return _standard_limit("sigma", side, n, confidence, reference_digits())


@lru_cache(maxsize=1024)
def _standard_limit(
    parameter: str, side: Side, n: int, confidence: Real, digits: int | None
) -> Real:
    """The library's exact limit for a sample with m = 0 and s = 1."""
    with working(digits):
        asked = LimitsRequest(
            model="normal", quantity=QUANTITIES[parameter], level=as_input(confidence), side=side
        )
        return correct(as_if_complete(asked, Summary(n, 0, 1)))[side]


def own_moments(sample: Sample) -> MomentsRequest:
    """With nothing to impute, ROS gives the sample's own mean and standard deviation."""
    require(sample.is_complete)
    return MomentsRequest(model="normal", sample=sample, method=ROS)


def fit_of(request: Request) -> FitRequest:
    return FitRequest(model=request.model, sample=request.sample, fixed=request.fixed)


def summary(request: Request) -> Summary:
    require(request.has_two_parameters and request.sample.is_complete)
    n, fit = request.sample.n, correct(fit_of(request))
    return Summary(n, fit["mu"], fit["sigma"] * sqrt(number(n) / (n - 1)))


def as_if_complete(request: LimitsRequest, stated: Summary) -> LimitsRequest:
    """For the exact limits of a complete sample that has this summary."""
    half = stated.n // 2
    require(request.has_two_parameters and half)
    reach = stated.sd * sqrt(number(stated.n - 1) / (2 * half))
    points = [(-reach, half), (reach, half), (0, stated.n % 2)]
    exact = ((as_input(from_normal(request, stated.mean + x)), k) for x, k in points if k)
    return request.but(kind=EXACT_KIND, scheme=None, sample=Sample(tuple(exact)))


def with_estimate_at(request: LimitsRequest, reply: Outputs) -> Outputs:
    """The limits of a complete sample, beside the estimate with m and s for mu and sigma."""
    limits = {side: reply[side] for side in request.sides}
    if not request.quantity.has_estimate:
        return numbers(**limits)
    _, mean, sd = summary(request)
    # The MLE of these two points is just that.
    points = tuple((as_input(from_normal(request, mean + sign * sd)), 1) for sign in (-1, 1))
    estimate = correct(request.for_estimate().but(sample=Sample(points)))["estimate"]
    return numbers(estimate=estimate, **limits)


def with_limits(request: LimitsRequest, reply: Outputs, limit: Callable[[int], Real]) -> Outputs:
    """The reply's estimate, with `limit(-1)` for its lower limit and `limit(1)` for its upper."""
    estimate = {"estimate": reply["estimate"]} if "estimate" in reply else {}
    return numbers(**estimate, **{side: limit(SIGNS[side]) for side in request.sides})
