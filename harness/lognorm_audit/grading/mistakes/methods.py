"""Another method, model or kind of limit than the one that was asked for."""

from lognorm_audit.contract.catalogue.limits import (
    EXCEEDANCE,
    KINDS,
    TYPE_ONE,
    TYPE_TWO,
    Kind,
)
from lognorm_audit.contract.catalogue.methods import (
    KAPLAN_MEIER,
    METHODS,
    MLE,
    OPTIONS,
    RANK_REGRESSION,
    ROS,
    Method,
    Setting,
)
from lognorm_audit.contract.requests import (
    FitRequest,
    LimitsRequest,
    MethodRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    correct,
    exp,
    numbers,
    require,
    require_unless_declared,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    Critical,
    fit_of,
    on_normal_scale,
    t_of,
    t_of_detects,
    with_limits,
    z_of,
)

_MISTAKEN_FOR = {
    "normal": ("lognormal",),
    "lognormal": ("normal", "lognormal3"),
    "lognormal3": ("lognormal",),
}
_NONPARAMETRIC = {KAPLAN_MEIER: "Kaplan-Meier", ROS: "ROS"}


def _other_method(other: Method) -> Mistake:
    def ask(request: FitRequest) -> Request:
        require(request.model in other.models)
        require_unless_declared(other != request.method)
        require_unless_declared(not (other.is_mle_when_complete and request.sample.is_complete))
        if other.maximises_likelihood and other != MLE:
            # The iterative procedures are slow, and add nothing where the MLE exists.
            require_unless_declared(not _has_answer(request.but(method=MLE, options={})))
        return request if other == request.method else request.but(method=other, options={})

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
        require(other in (request.model, *_MISTAKEN_FOR.get(request.model, ())))
        require_unless_declared(other != request.model)
        require(request.op == "fit" or other != "lognormal3")
        require_unless_declared(
            not isinstance(request, MethodRequest) or request.method.needs_model
        )
        return request.but(model=other)

    def tell(request: Request, reply: Outputs) -> Outputs:
        lacks_threshold = (request.op, request.model) == ("fit", "lognormal3")
        return numbers(threshold=0) | reply if lacks_threshold else reply

    def particular(request: Request) -> str:
        return f"it is the {'limit' if request.op == 'limits' else 'estimate'} of --model {other}"

    sentence = f"it is the answer for another model, {other}"
    return Mistake(
        f"model-{other}",
        sentence,
        Stage.MODEL,
        ("fit", "limits", "moments"),
        ask,
        tell,
        particular,
    )


def _other_kind(other: Kind) -> Mistake:
    def ask(request: LimitsRequest) -> Request:
        require_unless_declared(other != request.kind)
        return request.but(kind=other, scheme=request.scheme if other.takes_scheme else None)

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


def _other_scheme(other: str) -> Mistake:
    def ask(request: LimitsRequest) -> Request:
        require(request.kind.takes_scheme and not request.sample.is_complete)
        require_unless_declared(request.scheme not in (None, other))
        return request.but(scheme=other)

    sentence = f"it is the limit for another censoring scheme, {other}"
    option = f"--scheme {other}"
    return Mistake(f"scheme-{other}", sentence, Stage.METHOD, ("limits",), ask, option=option)


def _wald(request: LimitsRequest) -> Request:
    return request.but(kind=KINDS["wald"], scheme=None)


def _wald_with(name: str, sentence: str, critical: Critical, is_transformed: bool) -> Mistake:
    """Ours are set on the logarithm of a positive quantity, with the normal z."""

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        require("standard_error" in reply)
        estimate, reach = reply["estimate"], critical(request) * reply["standard_error"]
        if not is_transformed:
            require_unless_declared(request.is_positive)
        elif request.is_positive:
            require(request.quantity != EXCEEDANCE)
            return with_limits(request, reply, lambda sign: estimate * exp(sign * reach / estimate))
        return with_limits(request, reply, lambda sign: estimate + sign * reach)

    return Mistake(name, sentence, Stage.METHOD, ("limits",), _wald, tell)


def _in_formula_for_complete(name: str, estimate: str, method: Method) -> Mistake:
    def ask(request: Request) -> Request:
        require(not request.sample.is_complete and request.has_two_parameters)
        return fit_of(request).but(method=method)

    sentence = f"{estimate} was put into the formula for a complete sample"
    return Mistake(name, sentence, Stage.METHOD, ("limits",), ask, gives_summary=True)


def _of_ranks(name: str, words: str, option: str, value: Setting, stage: Stage) -> Mistake:
    def ask(request: FitRequest) -> Request:
        require(request.method == RANK_REGRESSION)
        require_unless_declared((request.method.defaults | dict(request.options))[option] != value)
        return request.but(options={**request.options, option: value})

    flag = f"{OPTIONS[option].flag} {value}"
    return Mistake(name, f"rank regression had {words}", stage, ("fit",), ask, option=flag)


def _from_moments(method: Method) -> Mistake:
    """Mu and sigma by a method of moments on the normal scale, and any limit as if complete."""

    def ask(request: Request) -> Request:
        require(request.sample.left)
        require(request.has_two_parameters)
        return MomentsRequest(model="normal", sample=on_normal_scale(request), method=method)

    def tell(request: Request, reply: Outputs) -> Outputs:
        return numbers(**request.fixed, mu=reply["mean"], sigma=reply["sd"])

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
        gives_summary=True,
    )


MISTAKES = [
    *map(_other_method, METHODS.values()),
    *map(_other_model, _MISTAKEN_FOR),
    *map(_other_kind, KINDS.values()),
    _wald_with(
        "wald-untransformed",
        "Wald limits were taken on the quantity's own scale, with no transformation",
        z_of,
        is_transformed=False,
    ),
    _wald_with(
        "wald-untransformed-t-of-detects",
        "Wald limits were taken on the quantity's own scale, with Student's t on the detects' "
        "degrees of freedom",
        t_of_detects,
        is_transformed=False,
    ),
    _wald_with(
        "wald-with-t",
        "Wald limits were given, with Student's t on n - 1 degrees of freedom",
        t_of,
        is_transformed=True,
    ),
    _wald_with(
        "wald-with-t-of-detects",
        "Wald limits were given, with Student's t on the detects' degrees of freedom",
        t_of_detects,
        is_transformed=True,
    ),
    *map(_other_scheme, (TYPE_ONE, TYPE_TWO)),
    _in_formula_for_complete("mle-as-complete", "the censored MLE", MLE),
    _in_formula_for_complete(
        "parameters-by-rank-regression", "the line of rank regression", RANK_REGRESSION
    ),
    _of_ranks("median-ranks", "exact median ranks", "positions", "median", Stage.CONVENTION),
    _of_ranks("benard-ranks", "Benard's positions", "positions", 0.3, Stage.CONVENTION),
    _of_ranks("hazen-ranks", "Hazen's positions", "positions", 0.5, Stage.CONVENTION),
    _of_ranks("mean-ranks", "the positions i/(n + 1)", "positions", 0, Stage.CONVENTION),
    _of_ranks(
        "scores-as-response", "the scores as the response", "regress", "scores", Stage.FORMULA
    ),
    *map(_from_moments, _NONPARAMETRIC),
]
