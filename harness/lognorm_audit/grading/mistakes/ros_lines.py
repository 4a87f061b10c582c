"""Forms of regression on order statistics that the `moments` op does not have."""

import math
from bisect import bisect_left, bisect_right

from lognorm_audit.contract.catalogue.methods import ROS
from lognorm_audit.contract.requests import MomentsRequest, Request
from lognorm_audit.contract.samples import Counted
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    Real,
    normal_score,
    number,
    numbers,
    require,
    sqrt,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import fit_of, from_normal, to_normal

_MOST = 20_000  # observations; each has a position of its own
_BLOM = 0.375  # EnvStats' plotting constant


def _one_by_one(request: Request) -> tuple[list[float], list[float]]:
    """The detects and the limits of the nondetects, sorted, with each count spelt out."""

    def spelt_out(rows: Counted) -> list[float]:
        return sorted(value for value, count in rows for _ in range(int(count)))

    sample = request.sample
    require(sample.censoring == ("left",))
    require(len(sample.exact) > 1 and sample.n <= _MOST)
    return spelt_out(sample.exact), spelt_out(sample.left)


def _spread(count: int) -> list[Real]:
    return [number(i - _BLOM) / (count + 1 - 2 * _BLOM) for i in range(1, count + 1)]


def _line(request: Request, detects: list[float], positions: list[Real]) -> tuple[Real, Real]:
    """The intercept and the slope of the detects, on the normal scale, against their scores."""
    scores, values = list(map(normal_score, positions)), [to_normal(request, x) for x in detects]
    centre, mean = sum(scores) / len(scores), sum(values) / len(values)
    products = sum((z - centre) * (y - mean) for z, y in zip(scores, values, strict=True))
    slope = products / sum((z - centre) ** 2 for z in scores)
    return mean - slope * centre, slope


def _of_nondetects(request: Request) -> Request:
    require(request.has_two_parameters and request.sample.censoring == ("left",))
    return fit_of(request)


def _intercept_and_slope(request: Request, _: Outputs) -> Outputs:
    """With Hirsch and Stedinger's positions, worked out from the top limit downwards."""
    detects, limits = _one_by_one(request)
    positions: list[Real] = []
    top, end = number(1), len(detects)
    for limit in [*sorted(set(limits), reverse=True), -math.inf]:
        start = bisect_left(detects, limit)
        below = start + bisect_right(limits, limit)
        bottom = top * below / max(below + end - start, 1)
        positions[:0] = [bottom + (top - bottom) * share for share in _spread(end - start)]
        top, end = bottom, start
    mu, sigma = _line(request, detects, positions)
    return numbers(**request.fixed, mu=mu, sigma=sigma)


def _plain_ranks(request: MomentsRequest, _: Outputs) -> Outputs:
    require(request.method == ROS)
    detects, limits = _one_by_one(request)
    require(limits[0] == limits[-1] <= detects[0])
    n = request.sample.n
    positions = _spread(n)
    intercept, slope = _line(request, detects, positions[len(limits) :])
    scores = map(normal_score, positions[: len(limits)])
    values = [*(from_normal(request, intercept + slope * z) for z in scores), *map(number, detects)]
    mean = sum(values) / n
    return numbers(mean=mean, sd=sqrt(sum((x - mean) ** 2 for x in values) / (n - 1)))


MISTAKES = [
    Mistake(
        "ros-line",
        "mu and sigma are the intercept and slope of ROS's line, with the plotting constant 3/8",
        Stage.METHOD,
        ("fit", "limits"),
        _of_nondetects,
        _intercept_and_slope,
        gives_summary=True,
    ),
    Mistake(
        "ros-plain-ranks",
        "ROS placed all n values by their ranks, with the constant 3/8, as EnvStats does for a "
        "single limit",
        Stage.CONVENTION,
        ("moments",),
        tell=_plain_ranks,
    ),
]
