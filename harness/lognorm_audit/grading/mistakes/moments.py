"""Other methods and conventions for the mean and the standard deviation."""

import math
from collections.abc import Callable
from typing import Any

from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage, known, ok, require
from lognorm_audit.grading.mistakes.samples import (
    has_nondetects,
    is_complete,
    on_normal_scale,
    rows,
    size,
)

_DEFAULTS = {"lowest": "detect", "plotting_constant": 0}


def _other_method(
    name: str, sentence: str, method: str, applies: Callable[[Message], bool]
) -> Mistake:
    def ask(request: Message) -> Message:
        require(request["method"] != method and applies(request))
        return request | {"method": method, "options": {}}

    option = "" if name == "sample-moments" else f"--method {method}"
    return Mistake(name, sentence, Stage.METHOD, ("moments",), ask, option=option)


def _is_complete(request: Message) -> bool:
    return is_complete(request["sample"])


def _convention(name: str, sentence: str, method: str, option: str, value: Any) -> Mistake:
    def ask(request: Message) -> Message:
        options = request.get("options") or {}
        require(request["method"] == method and has_nondetects(request))
        require(options.get(option, _DEFAULTS[option]) != value)
        return request | {"options": options | {option: value}}

    flag = f"--{option.replace('_', '-')} {value}"
    return Mistake(name, sentence, Stage.CONVENTION, ("moments",), ask, option=flag)


def _high_limits_dropped(request: Message) -> Message:
    sample = rows(request)
    require(request["method"] == "ros" and sample["exact"])
    greatest = max(value for value, _ in sample["exact"])
    kept = [row for row in sample["left"] if row[0] <= greatest]
    require(kept != sample["left"])
    return request | {"sample": sample | {"left": kept}}


def _other_sd(
    name: str, sentence: str, method: str, sd: Callable[[Message, int], float]
) -> Mistake:
    def tell(request: Message, reply: Message) -> Message:
        require(request["method"] == method)
        return ok(mean=reply["mean"], sd=sd(reply, size(request)))

    return Mistake(name, sentence, Stage.FORMULA, ("moments",), tell=tell)


def _standard_error(reply: Message) -> float:
    require("standard_error" in reply)
    return float(reply["standard_error"])


def _from_standard_error(request: Message, reply: Message) -> Message:
    # For a complete sample this is sd-corrected.
    require(request["method"] == "kaplan-meier" and has_nondetects(request))
    return ok(mean=reply["mean"], sd=_standard_error(reply) * math.sqrt(size(request)))


def _logarithms(request: Message) -> Message:
    require(request["model"] == "lognormal" and request["method"] != "mvue" and not known(request))
    return request | {"model": "normal", "sample": on_normal_scale(request)}


MISTAKES = [
    _other_method(
        "kaplan-meier-moments",
        "it is the Kaplan-Meier estimate",
        "kaplan-meier",
        has_nondetects,
    ),
    _other_method(
        "ros-moments",
        "it is the estimate by robust regression on order statistics",
        "ros",
        has_nondetects,
    ),
    _other_method("mvue-moments", "it is Finney's unbiased estimate", "mvue", _is_complete),
    _other_method(
        "mle-moments",
        "it is the maximum-likelihood estimate",
        "mle",
        lambda request: request["model"] != "normal" or not _is_complete(request),
    ),
    # ROS with nothing to impute. For Kaplan-Meier that differs only by the divisor, as below.
    _other_method(
        "sample-moments",
        "it is the sample's own mean and standard deviation, with the divisor n - 1",
        "ros",
        lambda request: _is_complete(request) and request["method"] != "kaplan-meier",
    ),
    _convention(
        "lowest-limit",
        "Kaplan-Meier's lowest mass was put on the least limit, not the least detect",
        "kaplan-meier",
        "lowest",
        "limit",
    ),
    _convention(
        "lowest-detect",
        "Kaplan-Meier's lowest mass was put on the least detect, not the least limit",
        "kaplan-meier",
        "lowest",
        "detect",
    ),
    *(
        _convention(
            f"ros-{name}",
            f"ROS used the plotting constant {written}",
            "ros",
            "plotting_constant",
            value,
        )
        for name, written, value in (
            ("weibull", "0", 0),
            ("blom", "3/8", 0.375),
            ("hazen", "1/2", 0.5),
        )
    ),
    Mistake(
        "high-limits-dropped",
        "ROS left out the nondetects whose limit is above every detect, as NADA does",
        Stage.CONVENTION,
        ("moments",),
        _high_limits_dropped,
    ),
    _other_sd(
        "sd-divisor-n",
        "the standard deviation has the divisor n, not n - 1",
        "ros",
        lambda reply, n: reply["sd"] * math.sqrt((n - 1) / n),
    ),
    _other_sd(
        "sd-corrected",
        "the Kaplan-Meier standard deviation has the divisor n - 1, not n",
        "kaplan-meier",
        lambda reply, n: reply["sd"] * math.sqrt(n / (n - 1)),
    ),
    Mistake(
        "sd-from-standard-error",
        "the Kaplan-Meier standard deviation is sqrt(n) times the standard error, as in NADA",
        Stage.FORMULA,
        ("moments",),
        tell=_from_standard_error,
    ),
    Mistake(
        "standard-error-for-sd",
        "the standard error of the mean was given for the standard deviation",
        Stage.REPORTING,
        ("moments",),
        tell=lambda _, reply: ok(mean=reply["mean"], sd=_standard_error(reply)),
    ),
    Mistake(
        "variance-for-sd",
        "the variance was given for the standard deviation",
        Stage.REPORTING,
        ("moments",),
        tell=lambda _, reply: ok(mean=reply["mean"], sd=reply["sd"] ** 2),
    ),
    Mistake(
        "moments-of-logarithms",
        "the mean and standard deviation of ln x were given, not those of x",
        Stage.METHOD,
        ("moments",),
        _logarithms,
    ),
]
