"""Quantiles, the mean and the exceedance of a distribution given by its parameters."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import exprel, ndtr, ndtri

from lognorm_audit.contract.catalogue.limits import MEAN
from lognorm_audit.contract.requests import LimitsRequest


def estimate(asked: LimitsRequest, parameters: Mapping[str, float]) -> float:
    """The value of the request's quantity at these parameters."""
    if asked.p is not None:
        return float(value_at(asked.model, parameters, ndtri(asked.p)))
    if asked.above is not None:
        return exceedance(asked.model, parameters, asked.above)
    if asked.quantity == MEAN:
        return mean(asked.model, parameters)
    return parameters[asked.quantity.name]


def value_at(model: str, parameters: Mapping[str, float], score: Any) -> Any:
    """The quantile whose standard normal score is `score`."""
    with np.errstate(over="ignore"):
        if model == "extended":
            stretch = score * exprel(parameters["shape"] * score)
            return parameters["location"] + parameters["scale"] * stretch
        normal = parameters["mu"] + parameters["sigma"] * score
        return normal if model == "normal" else parameters.get("threshold", 0) + np.exp(normal)


def mean(model: str, parameters: Mapping[str, float]) -> float:
    # A lognormal's mean is its quantile at the score sigma / 2.
    skew = 0.0 if model == "normal" else parameters["shape" if model == "extended" else "sigma"]
    return float(value_at(model, parameters, skew / 2))


def exceedance(model: str, parameters: Mapping[str, float], value: float) -> float:
    """The fraction of the distribution above `value`."""
    if model == "extended":
        score, shape = (value - parameters["location"]) / parameters["scale"], parameters["shape"]
        if shape * score <= -1:  # outside the support
            return float(shape > 0)
        return float(ndtr(-(math.log1p(shape * score) / shape if shape else score)))
    if model != "normal":
        if value <= (threshold := parameters.get("threshold", 0)):
            return 1.0
        value = math.log(value - threshold)
    return float(ndtr((parameters["mu"] - value) / parameters["sigma"]))


def exponential(value: float) -> float:
    """Infinite where float64 cannot hold it."""
    with np.errstate(over="ignore"):
        return float(np.exp(value))
