"""Other methods and conventions for the mean and the standard deviation."""

from collections.abc import Callable

import msgspec

from lognorm_audit.contract.catalogue.methods import (
    KAPLAN_MEIER,
    METHOD_OF_OPTION,
    MLE,
    MVUE,
    OPTIONS,
    ROS,
    Method,
    Setting,
)
from lognorm_audit.contract.requests import MomentsRequest, Request
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    Real,
    number,
    numbers,
    require,
    require_unless_declared,
    sqrt,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    on_normal_scale,
)


def _other_method(
    name: str, sentence: str, method: Method, applies: Callable[[MomentsRequest], object]
) -> Mistake:
    def ask(request: MomentsRequest) -> Request:
        require_unless_declared(request.method != method and applies(request))
        require(request.sample.is_complete or applies is not _is_complete)
        # For a complete sample Kaplan-Meier differs from ROS only as in sd-corrected.
        is_by_divisor = (request.method, method) == (KAPLAN_MEIER, ROS) and _is_complete(request)
        require_unless_declared(not is_by_divisor)
        return request if request.method == method else request.but(method=method, options={})

    option = "" if name == "sample-moments" else f"--method {method.name}"
    return Mistake(name, sentence, Stage.METHOD, ("moments",), ask, option=option)


def _has_nondetects(request: Request) -> bool:
    return bool(request.sample.left)


def _is_complete(request: Request) -> bool:
    return request.sample.is_complete


def _convention(name: str, sentence: str, option: str, value: Setting) -> Mistake:
    def ask(request: MomentsRequest) -> Request:
        require(request.method == METHOD_OF_OPTION[option])
        is_other = request.options.get(option, request.method.defaults[option]) != value
        require_unless_declared(is_other and request.sample.left)
        return request.but(options={**request.options, option: value})

    flag = f"{OPTIONS[option].flag} {value}"
    return Mistake(name, sentence, Stage.CONVENTION, ("moments",), ask, option=flag)


def _high_limits_dropped(request: MomentsRequest) -> Request:
    sample = request.sample
    require(request.method == ROS and sample.exact)
    greatest = max(value for value, _ in sample.exact)
    kept = tuple(row for row in sample.left if row[0] <= greatest)
    require_unless_declared(kept != sample.left)
    return request.but(sample=msgspec.structs.replace(sample, left=kept))


def _other_sd(
    name: str, sentence: str, method: Method, sd: Callable[[Outputs, Real], Real]
) -> Mistake:
    def tell(request: MomentsRequest, reply: Outputs) -> Outputs:
        require(request.method == method)
        return numbers(mean=reply["mean"], sd=sd(reply, number(request.sample.n)))

    return Mistake(name, sentence, Stage.FORMULA, ("moments",), tell=tell)


def _standard_error(reply: Outputs) -> Real:
    require("standard_error" in reply)
    return reply["standard_error"]


def _from_standard_error(request: MomentsRequest, reply: Outputs) -> Outputs:
    require(request.method == KAPLAN_MEIER)
    require_unless_declared(request.sample.left)  # or it is sd-corrected
    return numbers(mean=reply["mean"], sd=_standard_error(reply) * sqrt(request.sample.n))


def _logarithms(request: MomentsRequest) -> Request:
    require(request.model == "lognormal" and request.method != MVUE and not request.fixed)
    return request.but(model="normal", sample=on_normal_scale(request))


MISTAKES = [
    _other_method(
        "kaplan-meier-moments",
        "it is the Kaplan-Meier estimate",
        KAPLAN_MEIER,
        _has_nondetects,
    ),
    _other_method(
        "ros-moments",
        "it is the estimate by robust regression on order statistics",
        ROS,
        _has_nondetects,
    ),
    _other_method("mvue-moments", "it is Finney's unbiased estimate", MVUE, _is_complete),
    _other_method(
        "mle-moments",
        "it is the maximum-likelihood estimate",
        MLE,
        lambda request: request.model != "normal" or not _is_complete(request),
    ),
    # ROS with nothing to impute.
    _other_method(
        "sample-moments",
        "it is the sample's own mean and standard deviation, with the divisor n - 1",
        ROS,
        _is_complete,
    ),
    _convention(
        "lowest-limit",
        "Kaplan-Meier's lowest mass was put on the least limit, not the least detect",
        "lowest",
        "limit",
    ),
    _convention(
        "lowest-detect",
        "Kaplan-Meier's lowest mass was put on the least detect, not the least limit",
        "lowest",
        "detect",
    ),
    *(
        _convention(
            f"ros-{name}",
            f"ROS used the plotting constant {written}",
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
        ROS,
        lambda reply, n: reply["sd"] * sqrt((n - 1) / n),
    ),
    _other_sd(
        "sd-corrected",
        "the Kaplan-Meier standard deviation has the divisor n - 1, not n",
        KAPLAN_MEIER,
        lambda reply, n: reply["sd"] * sqrt(n / (n - 1)),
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
        tell=lambda _, reply: numbers(mean=reply["mean"], sd=_standard_error(reply)),
    ),
    Mistake(
        "variance-for-sd",
        "the variance was given for the standard deviation",
        Stage.REPORTING,
        ("moments",),
        tell=lambda _, reply: numbers(mean=reply["mean"], sd=reply["sd"] ** 2),
    ),
    Mistake(
        "moments-of-logarithms",
        "the mean and standard deviation of ln x were given, not those of x",
        Stage.METHOD,
        ("moments",),
        _logarithms,
    ),
]
