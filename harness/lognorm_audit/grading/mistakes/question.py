"""Right answers to another question than the one that was asked."""

from collections.abc import Callable

from lognorm_audit.contract.catalogue.limits import (
    CONTENT,
    EXACT_KIND,
    EXCEEDANCE,
    PREDICTION,
    QUANTILE,
)
from lognorm_audit.contract.requests import LimitsRequest, Request
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    correct,
    number,
    numbers,
    require,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    SIGNS,
    proportion,
    to_normal,
    with_limits,
)

_OPPOSITE = {"lower": "upper", "upper": "lower"}


def _nothing_fixed(request: Request) -> Request:
    require(request.fixed)
    return request.but(fixed={})


def _two_sided(request: LimitsRequest) -> Request:
    require(request.side != "two-sided")
    return request.but(side="two-sided")


def _each_side_alone(request: LimitsRequest, reply: Outputs) -> Outputs:
    require(request.side == "two-sided")
    ends = {sign: correct(request.but(side=side))[side] for side, sign in SIGNS.items()}
    return with_limits(request, reply, ends.__getitem__)


def _tolerance_limit(request: LimitsRequest) -> float:
    """The proportion of the population that a one-sided tolerance limit is to cover."""
    require(request.quantity in (QUANTILE, CONTENT) and request.side != "two-sided")
    p = float(proportion(request))
    return 1 - p if (request.quantity, request.side) == (QUANTILE, "lower") else p


def _two_sided_factor(request: LimitsRequest) -> Request:
    require(request.quantity == QUANTILE)  # for content this is two-sided-for-one-sided
    return request.but(quantity=CONTENT, p=_tolerance_limit(request), side="two-sided")


def _p_and_level_swapped(request: LimitsRequest) -> Request:
    is_content = request.quantity == CONTENT
    covered = proportion(request) if is_content else _tolerance_limit(request)
    require(abs(covered - request.level) > 1e-9)
    is_low = not is_content and request.side == "lower"
    return request.but(p=1 - request.level if is_low else request.level, level=covered)


def _prediction_for_tolerance(request: LimitsRequest) -> Request:
    require(request.quantity == CONTENT or _tolerance_limit(request))
    return request.but(quantity=PREDICTION, p=None, kind=EXACT_KIND, scheme=None)


def _one_future_value(request: LimitsRequest) -> Request:
    require(request.quantity == PREDICTION and (request.future or 1) > 1)
    return request.but(future=1)


def _without_retesting(request: LimitsRequest) -> Request:
    require(request.retest)
    return request.but(retest=None)


def _other_side(request: LimitsRequest) -> Request:
    require(request.side != "two-sided")
    return request.but(side=_OPPOSITE[request.side])


def _from_other_side(request: LimitsRequest, reply: Outputs) -> Outputs:
    return with_limits(request, reply, lambda _: reply[_OPPOSITE[request.side]])


def _with_own_estimate(request: LimitsRequest, reply: Outputs) -> Outputs:
    """The limits of another quantity, beside the estimate of the one that was asked for."""
    if request.quantity.has_estimate:
        reply = reply | {"estimate": correct(request.for_estimate())["estimate"]}
    ends = {SIGNS[side]: reply[side] for side in request.sides}
    return with_limits(request, reply, ends.__getitem__)


def _estimate_for_limit(request: LimitsRequest, reply: Outputs) -> Outputs:
    require("estimate" in reply and request.side != "two-sided")
    return with_limits(request, reply, lambda _: reply["estimate"])


def _percent(request: LimitsRequest, reply: Outputs) -> Outputs:
    require(request.quantity == EXCEEDANCE)
    names = reply.keys() & {*request.required_outputs, "standard_error"}
    return {name: 100 * number(reply[name]) for name in names}


def _left_as_logarithms(request: LimitsRequest, reply: Outputs) -> Outputs:
    require(request.quantity.is_in_data_units and request.model == "lognormal")
    return {name: to_normal(request, reply[name]) for name in request.required_outputs}


def _fraction_below(request: LimitsRequest, reply: Outputs) -> Outputs:
    return numbers(estimate=1 - reply["estimate"]) | numbers(
        **{side: 1 - float(reply[_OPPOSITE[side]]) for side in request.sides}
    )


def _both_sides_of_exceedance(request: LimitsRequest) -> Request:
    require(request.quantity == EXCEEDANCE)
    return request.but() if request.side == "two-sided" else _other_side(request)


def _asked(
    name: str,
    sentence: str,
    ask: Callable[[LimitsRequest], Request],
    tell: Callable[[LimitsRequest, Outputs], Outputs] = lambda _, reply: reply,
) -> Mistake:
    return Mistake(name, sentence, Stage.QUESTION, ("limits",), ask, tell)


def _told(name: str, sentence: str, tell: Callable[[LimitsRequest, Outputs], Outputs]) -> Mistake:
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
    _asked("retesting-ignored", "the prediction limit allows for no retesting", _without_retesting),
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
        _left_as_logarithms,
    ),
    _told("percent", "a percentage was given for a fraction", _percent),
]
