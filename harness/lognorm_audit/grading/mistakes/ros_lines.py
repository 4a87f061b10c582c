"""Forms of regression on order statistics that the `moments` op does not have."""

import math

import numpy as np
from scipy.special import ndtri

from lognorm_audit.contract.catalogue.methods import ROS
from lognorm_audit.contract.requests import MomentsRequest, Request
from lognorm_audit.grading.mistakes.mistake import (
    Mistake,
    Outputs,
    Stage,
    numbers,
    require,
)
from lognorm_audit.grading.mistakes.samples import to_normal

_MOST = 100_000  # observations; each has a position of its own
_BLOM = 0.375  # EnvStats' plotting constant


def _one_by_one(request: Request) -> tuple[np.ndarray, np.ndarray]:
    """The detects and the limits of the nondetects, sorted, with each count spelt out."""
    sample = request.sample
    require(sample.censoring == ("left",))
    require(len(sample.exact) > 1 and request.sample.n <= _MOST)
    detects, limits = np.array(sample.exact), np.array(sample.left)
    return (
        np.sort(np.repeat(detects[:, 0], detects[:, 1].astype(int))),
        np.sort(np.repeat(limits[:, 0], limits[:, 1].astype(int))),
    )


def _spread(count: int, constant: float) -> np.ndarray:
    return (np.arange(1, count + 1) - constant) / (count + 1 - 2 * constant)


def _line(request: Request, detects: np.ndarray, positions: np.ndarray) -> tuple[float, float]:
    """The intercept and the slope of the detects, on the normal scale, against their scores."""
    scores, values = ndtri(positions), to_normal(request, detects)
    centred = scores - scores.mean()
    slope = centred @ (values - values.mean()) / (centred @ centred)
    require(math.isfinite(slope))
    return values.mean() - slope * scores.mean(), slope


def _intercept_and_slope(request: Request, _: Outputs) -> Outputs:
    """With Hirsch and Stedinger's positions, worked out from the top limit downwards."""
    require(request.has_two_parameters)
    detects, limits = _one_by_one(request)
    positions, top, end = np.empty(len(detects)), 1.0, len(detects)
    for limit in [*np.unique(limits)[::-1], -math.inf]:
        start = int(np.searchsorted(detects, limit))
        below = start + np.searchsorted(limits, limit, side="right")
        bottom = top * below / max(below + end - start, 1)
        positions[start:end] = bottom + (top - bottom) * _spread(end - start, _BLOM)
        top, end = bottom, start
    mu, sigma = _line(request, detects, positions)
    return numbers(**request.fixed, mu=mu, sigma=sigma)


def _plain_ranks(request: MomentsRequest, _: Outputs) -> Outputs:
    detects, limits = _one_by_one(request)
    require(request.method == ROS and limits[0] == limits[-1] <= detects[0])
    positions = _spread(request.sample.n, _BLOM)
    intercept, slope = _line(request, detects, positions[len(limits) :])
    imputed = intercept + slope * ndtri(positions[: len(limits)])
    values = np.concatenate([imputed if request.model == "normal" else np.exp(imputed), detects])
    return numbers(mean=values.mean(), sd=values.std(ddof=1))


MISTAKES = [
    Mistake(
        "ros-line",
        "mu and sigma are the intercept and slope of ROS's line, with the plotting constant 3/8",
        Stage.METHOD,
        ("fit",),
        tell=_intercept_and_slope,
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
