"""What the mistakes need to know about a request's sample and its limits."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lognorm_audit.contract.catalogue.limits import EXACT_KIND
from lognorm_audit.contract.catalogue.methods import ROS
from lognorm_audit.contract.requests import LimitsRequest, MomentsRequest, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.grading.mistakes.mistake import (
    NotApplicableError,
    Outputs,
    correct,
    numbers,
    require,
)

SIGNS = {"lower": -1, "upper": 1}


class Summary(NamedTuple):
    """Of a complete sample, on the scale on which it is normal."""

    n: int
    mean: float
    sd: float  # with the divisor n - 1


def to_normal(request: Request, value: Any) -> Any:
    if request.model == "normal":
        return value
    return np.log(value - float(request.fixed.get("threshold", 0)))


def from_normal(request: Request, value: float) -> float:
    if request.model == "normal":
        return value
    return float(request.fixed.get("threshold", 0)) + math.exp(value)


def on_normal_scale(request: Request) -> Sample:
    """The sample on the scale on which it is normal."""
    return request.sample.mapped(lambda value: float(to_normal(request, value)))


def proportion(request: LimitsRequest) -> float:
    if request.p is None:
        raise NotApplicableError
    return request.p


def own_moments(sample: Sample) -> MomentsRequest:
    """With nothing to impute, ROS gives the sample's own mean and standard deviation."""
    require(sample.is_complete)
    return MomentsRequest(model="normal", sample=sample, method=ROS)


def summary(request: Request) -> Summary:
    require(request.has_two_parameters)
    require(request.sample.is_complete)
    values, counts = np.array(request.sample.exact, dtype=float).T
    values, n = to_normal(request, values), int(counts.sum())
    require(n > 1)
    mean = np.average(values, weights=counts)
    return Summary(n, float(mean), math.sqrt(counts @ (values - mean) ** 2 / (n - 1)))


def exact_limits_from(request: LimitsRequest, stated: Summary) -> Outputs:
    """The exact limits of a complete sample that has this summary, and its plug-in estimate."""
    require(request.has_two_parameters)
    half = stated.n // 2
    require(half)
    reach = stated.sd * math.sqrt((stated.n - 1) / (2 * half))
    points = [(-reach, half), (reach, half), (0, stated.n % 2)]
    exact = tuple((from_normal(request, stated.mean + x), count) for x, count in points if count)
    limits = correct(request.but(kind=EXACT_KIND, sample=Sample(exact)))
    estimate = estimate_at(request, stated.mean, stated.sd)
    return with_limits(request, estimate, lambda sign: limits["upper" if sign > 0 else "lower"])


def estimate_at(request: LimitsRequest, mu: float, sigma: float) -> Outputs:
    """The `estimate` of a `limits` request at these parameters, if its quantity has one."""
    if not request.quantity.has_estimate:
        return {}
    # The MLE of these two points is just that.
    points = tuple((from_normal(request, mu + sign * sigma), 1) for sign in (-1, 1))
    reply = correct(request.for_estimate().but(sample=Sample(points)))
    return {"estimate": reply["estimate"]}


def with_limits(request: LimitsRequest, reply: Outputs, limit: Callable[[int], float]) -> Outputs:
    """The reply's estimate, with `limit(-1)` for its lower limit and `limit(1)` for its upper."""
    estimate = {"estimate": reply["estimate"]} if "estimate" in reply else {}
    return numbers(**estimate, **{side: limit(SIGNS[side]) for side in request.sides})
