"""Another method, model or kind of limit than the one that was asked for."""

import math

from scipy.special import ndtri, stdtrit

from lognorm_audit.contract.methods import METHODS, Method
from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading import digits
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage, correct, known, ok, require
from lognorm_audit.grading.mistakes.samples import (
    Summary,
    exact_limits_from,
    has_nondetects,
    is_complete,
    on_normal_scale,
    one_sided_level,
    require_two_parameters,
    size,
    with_limits,
)

_MISTAKEN_FOR = {
    "normal": ("lognormal",),
    "lognormal": ("normal", "lognormal3"),
    "lognormal3": ("lognormal",),
}
_MLE_WHEN_COMPLETE = ("amle", "persson-rootzen")
_KINDS = {
    "wald": "Wald",
    "profile": "profile-likelihood",
    "exact": "exact",
    "modified-root": "modified-root",
}
_NONPARAMETRIC = {"kaplan-meier": "Kaplan-Meier", "ros": "ROS"}


def _other_method(other: Method) -> Mistake:
    def ask(request: Message) -> Message:
        require(other.name != request.get("method", "mle") and request["model"] in other.models)
        require(other.name not in _MLE_WHEN_COMPLETE or not is_complete(request["sample"]))
        if other.maximises_likelihood and other.name != "mle":
            # The iterative procedures are slow, and add nothing where the MLE exists.
            require(not _has_answer(request | {"method": "mle", "options": {}}))
        return request | {"method": other.name, "options": {}}

    return Mistake(
        f"method-{other.name}",
        f"it is the estimate of another method, {other.name}",
        Stage.METHOD,
        ("fit",),
        ask,
        particular=lambda _: f"it is the estimate of --method {other.name}",
    )


def _has_answer(request: Message) -> bool:
    try:
        correct(request)
    except ValueError:
        return False
    return True


def _other_model(other: str) -> Mistake:
    def ask(request: Message) -> Message:
        require(other in _MISTAKEN_FOR.get(request["model"], ()))
        require(request["op"] == "fit" or other != "lognormal3")
        require(request.get("method") != "kaplan-meier")  # which has no model
        return request | {"model": other}

    def tell(request: Message, reply: Message) -> Message:
        lacks_threshold = (request["op"], request["model"]) == ("fit", "lognormal3")
        return reply | {"threshold": 0.0} if lacks_threshold else reply

    def particular(request: Message) -> str:
        return (
            f"it is the {'limit' if request['op'] == 'limits' else 'estimate'} of --model {other}"
        )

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


def _other_kind(other: str) -> Mistake:
    def ask(request: Message) -> Message:
        require(other != request.get("kind", "profile"))
        return request | {"kind": other}

    sentence = f"{_KINDS[other]} limits were given, not the kind that was asked for"
    return Mistake(
        f"{other}-limits",
        sentence,
        Stage.METHOD,
        ("limits",),
        ask,
        particular=lambda _: f"it is the {_KINDS[other]} limit",
        option=f"--limits {other}",
    )


def _wald(request: Message) -> Message:
    return request | {"kind": "wald"}


def _wald_on_own_scale(request: Message, reply: Message) -> Message:
    require(digits.is_positive(request) and "standard_error" in reply)
    reach = ndtri(one_sided_level(request)) * reply["standard_error"]
    return with_limits(request, reply, lambda sign: reply["estimate"] + sign * reach)


def _wald_with_t(request: Message, reply: Message) -> Message:
    require("standard_error" in reply and request["quantity"] != "exceedance")
    reach = stdtrit(size(request) - 1, one_sided_level(request)) * reply["standard_error"]
    estimate = reply["estimate"]
    if digits.is_positive(request):
        return with_limits(
            request, reply, lambda sign: estimate * math.exp(sign * reach / estimate)
        )
    return with_limits(request, reply, lambda sign: estimate + sign * reach)


def _fit_of_censored(request: Message) -> Message:
    require(not is_complete(request["sample"]) and request["model"] != "extended")
    return {"op": "fit", "fixed": known(request)} | {k: request[k] for k in ("model", "sample")}


def _limits_from_mle(request: Message, reply: Message) -> Message:
    return exact_limits_from(request, Summary(size(request), reply["mu"], reply["sigma"]))


def _from_moments(method: str) -> Mistake:
    """Mu and sigma by a method of moments on the normal scale, and any limit as if complete."""

    def ask(request: Message) -> Message:
        require(has_nondetects(request))
        require_two_parameters(request)
        sample = on_normal_scale(request)
        return {"op": "moments", "model": "normal", "method": method, "sample": sample}

    def tell(request: Message, reply: Message) -> Message:
        if request["op"] == "fit":
            return ok(**known(request), mu=reply["mean"], sigma=reply["sd"])
        return exact_limits_from(request, Summary(size(request), reply["mean"], reply["sd"]))

    estimated = f"mu and sigma were estimated by {_NONPARAMETRIC[method]}"
    used = f"{estimated}, then put into the formula for a complete sample"
    return Mistake(
        f"parameters-by-{method}",
        estimated,
        Stage.METHOD,
        ("fit", "limits"),
        ask,
        tell,
        lambda request: used if request["op"] == "limits" else None,
    )


MISTAKES = [
    *map(_other_method, METHODS.values()),
    *map(_other_model, _MISTAKEN_FOR),
    *map(_other_kind, _KINDS),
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
