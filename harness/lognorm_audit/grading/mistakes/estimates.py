"""Mistakes in computing or reporting mu, sigma and the log-likelihood."""

from collections.abc import Callable

from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.requests import (
    FitRequest,
    LikelihoodRequest,
    LimitsRequest,
    MethodRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.grading.answers import implied_moments
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    Real,
    correct,
    exp,
    log,
    number,
    numbers,
    require,
    require_unless_declared,
    sqrt,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    fit_of,
    with_estimate_at,
)

_LOGNORMAL = ("lognormal", "lognormal3")


def _parameters(request: Request, reply: Outputs) -> Outputs:
    require(request.model != "extended")
    return numbers(**{name: reply[name] for name in PARAMETERS[request.model]})


def _covariance_times(reply: Outputs, factor: Real) -> Outputs:
    rows = reply.get("covariance", [])
    return {"covariance": [[factor * entry for entry in row] for row in rows]} if rows else {}


def _divisor(request: MethodRequest | LimitsRequest, reply: Outputs) -> Outputs:
    if isinstance(request, LimitsRequest):
        # Exact limits do have that divisor, but the estimate beside them is still the MLE.
        require("estimate" in reply)
        return with_estimate_at(request, reply)
    require(request.method.maximises_likelihood)
    if isinstance(request, MomentsRequest):
        require_unless_declared(request.model != "normal")  # as that is sample-moments
        fit = fit_of(request).but(method=request.method)
        return numbers(**implied_moments(request.model, _divisor(fit, correct(fit))))
    ratio = number(request.sample.n) / (request.sample.n - 1)
    stretched = _parameters(request, reply) | {"sigma": reply["sigma"] * sqrt(ratio)}
    return stretched | (_covariance_times(reply, ratio) if request.has_two_parameters else {})


def _base_10(request: FitRequest | LimitsRequest, reply: Outputs) -> Outputs:
    require(request.model in _LOGNORMAL)
    if isinstance(request, FitRequest):
        decimal = _parameters(request, reply) | {k: reply[k] / log(10) for k in ("mu", "sigma")}
        factor = 1 / log(10) ** 2
        return decimal | (_covariance_times(reply, factor) if request.has_two_parameters else {})
    require(request.quantity.name in ("mu", "sigma"))
    names = reply.keys() & {*request.required_outputs, "standard_error"}
    return {name: number(reply[name]) / log(10) for name in names}


def _without_jacobian(request: Request, reply: Outputs) -> Outputs:
    require(request.model in _LOGNORMAL and "loglik" in reply)
    parameters = request.parameters if isinstance(request, LikelihoodRequest) else reply
    threshold = number(parameters.get("threshold", 0))
    jacobian = sum(count * log(number(x) - threshold) for x, count in request.sample.exact)
    return reply | {"loglik": number(reply["loglik"]) + jacobian}


def _misreported(
    name: str, sentence: str, change: Callable[[Real, Real], Outputs], of_logarithms: bool = False
) -> Mistake:
    def tell(request: Request, reply: Outputs) -> Outputs:
        require(request.model in _LOGNORMAL or not of_logarithms)
        parameters = _parameters(request, reply)
        return parameters | change(parameters["mu"], parameters["sigma"])

    return Mistake(name, sentence, Stage.REPORTING, ("fit",), tell=tell)


def _moments_for_parameters(request: Request, reply: Outputs) -> Outputs:
    require(request.model in _LOGNORMAL)
    implied = implied_moments(request.model, reply)
    return _parameters(request, reply) | numbers(mu=implied["mean"], sigma=implied["sd"])


MISTAKES = [
    Mistake(
        "divisor",
        "sigma has the divisor n - 1, where maximum likelihood has n",
        Stage.FORMULA,
        ("fit", "limits", "moments"),
        tell=_divisor,
    ),
    Mistake(
        "base-10",
        "logarithms were taken to base 10, not base e",
        Stage.REPORTING,
        ("fit", "limits"),
        tell=_base_10,
    ),
    Mistake(
        "jacobian",
        "the log-likelihood is that of the logarithms: the Jacobian is missing",
        Stage.REPORTING,
        ("fit", "loglik"),
        tell=_without_jacobian,
    ),
    _misreported(
        "variance-for-sigma",
        "the variance was given for sigma",
        lambda _, sigma: {"sigma": sigma * sigma},
    ),
    _misreported(
        "log-sigma", "ln(sigma) was given for sigma", lambda _, sigma: {"sigma": log(sigma)}
    ),
    _misreported(
        "mu-sigma-swapped",
        "mu and sigma were swapped",
        lambda mu, sigma: {"mu": sigma, "sigma": mu},
    ),
    _misreported(
        "exp-mu",
        "exp(mu), which is SciPy's scale, was given for mu",
        lambda mu, _: {"mu": exp(mu)},
        of_logarithms=True,
    ),
    _misreported(
        "geometric",
        "the geometric mean and geometric standard deviation were given",
        lambda mu, sigma: {"mu": exp(mu), "sigma": exp(sigma), "geometric": True},
        of_logarithms=True,
    ),
    Mistake(
        "moments-for-parameters",
        "the mean and standard deviation of x were given, not those of ln x",
        Stage.REPORTING,
        ("fit",),
        tell=_moments_for_parameters,
    ),
]
