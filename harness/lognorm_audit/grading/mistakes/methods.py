"""Another method, model or kind of limit than the one that was asked for."""

import math

from scipy.special import ndtri, stdtrit

from lognorm_audit.contract.catalogue.limits import EXCEEDANCE, KINDS, Kind
from lognorm_audit.contract.catalogue.methods import KAPLAN_MEIER, METHODS, MLE, ROS, Method
from lognorm_audit.contract.requests import (
    FitRequest,
    LimitsRequest,
    MethodRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.grading.mistakes.mistake import (
    Mistake,
    Outputs,
    Stage,
    correct,
    numbers,
    require,
)
from lognorm_audit.grading.mistakes.samples import (
    Summary,
    exact_limits_from,
    on_normal_scale,
    with_limits,
)

_MISTAKEN_FOR = {
    "normal": ("lognormal",),
    "lognormal": ("normal", "lognormal3"),
    "lognormal3": ("lognormal",),
}
_NONPARAMETRIC = {KAPLAN_MEIER: "Kaplan-Meier", ROS: "ROS"}


def _other_method(other: Method) -> Mistake:
    def ask(request: FitRequest) -> Request:
        require(other != request.method and request.model in other.models)
        require(not (other.is_mle_when_complete and request.sample.is_complete))
        if other.maximises_likelihood and other != MLE:
            # The iterative procedures are slow, and add nothing where the MLE exists.
            require(not _has_answer(request.but(method=MLE, options={})))
        return request.but(method=other, options={})

    return Mistake(
        f"method-{other.name}",
        f"it is the estimate of another method, {other.name}",
        Stage.METHOD,
        ("fit",),
        ask,
        particular=lambda _: f"it is the estimate of --method {other.name}",
    )


def _has_answer(request: Request) -> bool:
    try:
        correct(request)
    except ValueError:
        return False
    return True


def _other_model(other: str) -> Mistake:
    def ask(request: Request) -> Request:
        require(other in _MISTAKEN_FOR.get(request.model, ()))
        require(request.op == "fit" or other != "lognormal3")
        require(not isinstance(request, MethodRequest) or request.method.needs_model)
        return request.but(model=other)

    def tell(request: Request, reply: Outputs) -> Outputs:
        lacks_threshold = (request.op, request.model) == ("fit", "lognormal3")
        return reply | {"threshold": 0.0} if lacks_threshold else reply

    def particular(request: Request) -> str:
        return f"it is the {'limit' if request.op == 'limits' else 'estimate'} of --model {other}"

    sentence = f"it is the answer for another model, {other}"
    return Mistake(
        f"model-{other}",
        sentence,
        Stage.METHOD,
        ("fit", "limits", "moments"),
        ask,
        tell,
        particular,
    )


def _other_kind(other: Kind) -> Mistake:
    def ask(request: LimitsRequest) -> Request:
        require(other != request.kind)
        return request.but(kind=other)

    sentence = f"{other.words} limits were given, not the kind that was asked for"
    return Mistake(
        f"{other.name}-limits",
        sentence,
        Stage.METHOD,
        ("limits",),
        ask,
        particular=lambda _: f"it is the {other.words} limit",
        option=f"--limits {other.name}",
    )


def _wald(request: LimitsRequest) -> Request:
    return request.but(kind=KINDS["wald"])


def _wald_on_own_scale(request: LimitsRequest, reply: Outputs) -> Outputs:
    require(request.is_positive and "standard_error" in reply)
    reach = ndtri(request.one_sided_level) * reply["standard_error"]
    return with_limits(request, reply, lambda sign: reply["estimate"] + sign * reach)


def _wald_with_t(request: LimitsRequest, reply: Outputs) -> Outputs:
    require("standard_error" in reply and request.quantity != EXCEEDANCE)
    reach = stdtrit(request.sample.n - 1, request.one_sided_level) * reply["standard_error"]
    estimate = reply["estimate"]
    if request.is_positive:
        return with_limits(
            request, reply, lambda sign: estimate * math.exp(sign * reach / estimate)
        )
    return with_limits(request, reply, lambda sign: estimate + sign * reach)


def _fit_of_censored(request: Request) -> Request:
    require(not request.sample.is_complete and request.model != "extended")
    return FitRequest(model=request.model, sample=request.sample, fixed=request.fixed)


def _limits_from_mle(request: LimitsRequest, reply: Outputs) -> Outputs:
    return exact_limits_from(request, Summary(request.sample.n, reply["mu"], reply["sigma"]))


def _from_moments(method: Method) -> Mistake:
    """Mu and sigma by a method of moments on the normal scale, and any limit as if complete."""

    def ask(request: Request) -> Request:
        require(request.sample.left)
        require(request.has_two_parameters)
        return MomentsRequest(model="normal", sample=on_normal_scale(request), method=method)

    def tell(request: FitRequest | LimitsRequest, reply: Outputs) -> Outputs:
        if isinstance(request, FitRequest):
            return numbers(**request.fixed, mu=reply["mean"], sigma=reply["sd"])
        return exact_limits_from(request, Summary(request.sample.n, reply["mean"], reply["sd"]))

    estimated = f"mu and sigma were estimated by {_NONPARAMETRIC[method]}"
    used = f"{estimated}, then put into the formula for a complete sample"
    return Mistake(
        f"parameters-by-{method.name}",
        estimated,
        Stage.METHOD,
        ("fit", "limits"),
        ask,
        tell,
        lambda request: used if request.op == "limits" else None,
    )


MISTAKES = [
    *map(_other_method, METHODS.values()),
    *map(_other_model, _MISTAKEN_FOR),
    *map(_other_kind, KINDS.values()),
    Mistake(
        "wald-untransformed",
        "Wald limits were taken on the quantity's own scale, with no transformation",
        Stage.METHOD,
        ("limits",),
        _wald,
        _wald_on_own_scale,
    ),
    Mistake(
        "wald-with-t",
        "Wald limits were given, with Student's t on n - 1 degrees of freedom",
        Stage.METHOD,
        ("limits",),
        _wald,
        _wald_with_t,
    ),
    Mistake(
        "mle-as-complete",
        "the censored MLE was put into the formula for a complete sample",
        Stage.METHOD,
        ("limits",),
        _fit_of_censored,
        _limits_from_mle,
    ),
    *map(_from_moments, _NONPARAMETRIC),
]
