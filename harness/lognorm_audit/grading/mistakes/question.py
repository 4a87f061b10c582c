"""Right answers to another question than the one that was asked."""

from collections.abc import Callable

from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage, correct, known, ok, require
from lognorm_audit.grading.mistakes.samples import (
    SIGNS,
    is_two_sided,
    level,
    sides,
    to_normal,
    with_limits,
)

_OPPOSITE = {"lower": "upper", "upper": "lower"}


def _nothing_fixed(request: Message) -> Message:
    require(known(request))
    return request | {"fixed": {}}


def _two_sided(request: Message) -> Message:
    require(not is_two_sided(request))
    return request | {"side": "two-sided"}


def _each_side_alone(request: Message, reply: Message) -> Message:
    require(is_two_sided(request))
    ends = {sign: correct(request | {"side": side})[side] for side, sign in SIGNS.items()}
    return with_limits(request, reply, ends.__getitem__)


def _tolerance_limit(request: Message) -> float:
    """The proportion of the population that a one-sided tolerance limit is to cover."""
    require(request["quantity"] in ("quantile", "content") and not is_two_sided(request))
    p = float(request["p"])
    return 1 - p if (request["quantity"], request["side"]) == ("quantile", "lower") else p


def _two_sided_factor(request: Message) -> Message:
    require(request["quantity"] == "quantile")  # for content this is two-sided-for-one-sided
    return request | {"quantity": "content", "p": _tolerance_limit(request), "side": "two-sided"}


def _p_and_level_swapped(request: Message) -> Message:
    is_content = request["quantity"] == "content"
    covered = float(request["p"]) if is_content else _tolerance_limit(request)
    require(abs(covered - level(request)) > 1e-9)
    is_low = not is_content and request["side"] == "lower"
    return request | {"p": 1 - level(request) if is_low else level(request), "level": covered}


def _prediction_for_tolerance(request: Message) -> Message:
    require(request["quantity"] == "content" or _tolerance_limit(request))
    return request | {"quantity": "prediction", "p": None, "kind": "exact"}


def _one_future_value(request: Message) -> Message:
    require(request["quantity"] == "prediction" and float(request.get("future", 1)) > 1)
    return request | {"future": 1}


def _other_side(request: Message) -> Message:
    require(not is_two_sided(request))
    return request | {"side": _OPPOSITE[request["side"]]}


def _from_other_side(request: Message, reply: Message) -> Message:
    return with_limits(request, reply, lambda _: reply[_OPPOSITE[request["side"]]])


def _with_own_estimate(request: Message, reply: Message) -> Message:
    """The limits of another quantity, beside the estimate of the one that was asked for."""
    if request["quantity"] not in protocol.WITHOUT_ESTIMATE:
        reply = reply | {"estimate": correct(request | {"kind": "wald", "level": 0.95})["estimate"]}
    ends = {SIGNS[side]: reply[side] for side in sides(request)}
    return with_limits(request, reply, ends.__getitem__)


def _estimate_for_limit(request: Message, reply: Message) -> Message:
    require("estimate" in reply and not is_two_sided(request))
    return with_limits(request, reply, lambda _: reply["estimate"])


def _every_output(
    applies: Callable[[Message], bool], change: Callable[[Message, float], float]
) -> Callable[[Message, Message], Message]:
    def tell(request: Message, reply: Message) -> Message:
        require(applies(request))
        names = protocol.required_outputs(request)
        return ok(**{name: change(request, float(reply[name])) for name in names})

    return tell


def _is_transformed(request: Message) -> bool:
    on_data_scale = request["quantity"] in ("mean", "quantile", "content", "prediction")
    return on_data_scale and request["model"] == "lognormal"


def _fraction_below(request: Message, reply: Message) -> Message:
    return ok(estimate=1 - reply["estimate"]) | ok(
        **{side: 1 - float(reply[_OPPOSITE[side]]) for side in sides(request)}
    )


def _both_sides_of_exceedance(request: Message) -> Message:
    require(request["quantity"] == "exceedance")
    return request.copy() if is_two_sided(request) else _other_side(request)


def _asked(
    name: str,
    sentence: str,
    ask: Callable[[Message], Message],
    tell: Callable[[Message, Message], Message] = lambda _, reply: reply,
) -> Mistake:
    return Mistake(name, sentence, Stage.QUESTION, ("limits",), ask, tell)


def _told(name: str, sentence: str, tell: Callable[[Message, Message], Message]) -> Mistake:
    return Mistake(name, sentence, Stage.REPORTING, ("limits",), tell=tell)


MISTAKES = [
    Mistake(
        "fixed-ignored",
        "a fixed parameter was estimated",
        Stage.QUESTION,
        ("fit", "limits"),
        _nothing_fixed,
    ),
    _asked(
        "two-sided-for-one-sided",
        "one end of a two-sided interval was given for a one-sided limit",
        _two_sided,
    ),
    Mistake(
        "one-sided-for-two-sided",
        "two one-sided limits were given for a two-sided interval",
        Stage.FORMULA,
        ("limits",),
        tell=_each_side_alone,
    ),
    _asked(
        "two-sided-factor",
        "the factor of a two-sided tolerance interval was used for a one-sided limit",
        _two_sided_factor,
        _with_own_estimate,
    ),
    _asked(
        "other-side",
        "the lower and the upper limit were confused",
        _other_side,
        _from_other_side,
    ),
    _asked(
        "p-and-level-swapped",
        "the proportion covered and the confidence level were swapped",
        _p_and_level_swapped,
        _with_own_estimate,
    ),
    _asked(
        "prediction-for-tolerance",
        "a prediction limit for one value was given for a tolerance limit",
        _prediction_for_tolerance,
        _with_own_estimate,
    ),
    _asked(
        "one-future-value",
        "the prediction limit is for one future value, not for all of them",
        _one_future_value,
    ),
    _asked(
        "fraction-below",
        "the fraction below the value was given, not the fraction above it",
        _both_sides_of_exceedance,
        _fraction_below,
    ),
    _told("estimate-for-limit", "the estimate was given for its limit", _estimate_for_limit),
    _told(
        "not-transformed-back",
        "the limit was left on the scale of the logarithms",
        _every_output(_is_transformed, to_normal),
    ),
    _told(
        "percent",
        "a percentage was given for a fraction",
        _every_output(lambda request: request["quantity"] == "exceedance", lambda _, x: 100 * x),
    ),
]
