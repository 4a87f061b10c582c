"""Mistakes in computing or reporting mu, sigma and the log-likelihood."""

import math
from collections.abc import Callable

from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.requests import FitRequest, LikelihoodRequest, LimitsRequest, Request
from lognorm_audit.grading.answers import implied_moments
from lognorm_audit.grading.mistakes.mistake import (
    Mistake,
    Outputs,
    Stage,
    numbers,
    require,
)
from lognorm_audit.grading.mistakes.samples import estimate_at, summary

_LOGNORMAL = ("lognormal", "lognormal3")


def _parameters(request: Request, reply: Outputs) -> Outputs:
    require(request.model != "extended")
    return numbers(**{name: reply[name] for name in PARAMETERS[request.model]})


def _divisor(request: FitRequest | LimitsRequest, reply: Outputs) -> Outputs:
    n = request.sample.n
    stretch = math.sqrt(n / (n - 1))
    if isinstance(request, FitRequest):
        require(request.method.maximises_likelihood)
        return _parameters(request, reply) | {"sigma": reply["sigma"] * stretch}
    # Exact limits do have that divisor, but the estimate beside them is still the MLE.
    require("estimate" in reply)
    _, mean, sd = summary(request)
    return numbers(
        **estimate_at(request, mean, sd), **{side: reply[side] for side in request.sides}
    )


def _base_10(request: FitRequest | LimitsRequest, reply: Outputs) -> Outputs:
    require(request.model in _LOGNORMAL)
    if isinstance(request, FitRequest):
        decimal = {name: reply[name] / math.log(10) for name in ("mu", "sigma")}
        return _parameters(request, reply) | decimal
    require(request.quantity.name in ("mu", "sigma"))
    names = request.required_outputs
    return numbers(**{name: float(reply[name]) / math.log(10) for name in names})


def _without_jacobian(request: Request, reply: Outputs) -> Outputs:
    require(request.model in _LOGNORMAL and "loglik" in reply)
    parameters = request.parameters if isinstance(request, LikelihoodRequest) else reply
    threshold = parameters.get("threshold", 0)
    jacobian = sum(count * math.log(x - threshold) for x, count in request.sample.exact)
    return reply | {"loglik": float(reply["loglik"]) + jacobian}


def _misreported(
    name: str, sentence: str, change: Callable[[float, float], Outputs], of_logarithms: bool = False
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
        ("fit", "limits"),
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
        "log-sigma", "ln(sigma) was given for sigma", lambda _, sigma: {"sigma": math.log(sigma)}
    ),
    _misreported(
        "mu-sigma-swapped",
        "mu and sigma were swapped",
        lambda mu, sigma: {"mu": sigma, "sigma": mu},
    ),
    _misreported(
        "exp-mu",
        "exp(mu), which is SciPy's scale, was given for mu",
        lambda mu, _: {"mu": math.exp(mu)},
        of_logarithms=True,
    ),
    _misreported(
        "geometric",
        "the geometric mean and geometric standard deviation were given",
        lambda mu, sigma: {"mu": math.exp(mu), "sigma": math.exp(sigma)},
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
