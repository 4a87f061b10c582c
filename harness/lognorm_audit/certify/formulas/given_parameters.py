"""The log-likelihood, score and observed information at given parameters."""

from fractions import Fraction
from math import inf

from flint import arb, arb_series

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.formulas.outputs import Number, Outputs, TooWideError, root_of_size
from lognorm_audit.certify.likelihood import Likelihood, Observations, observations
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.requests import LikelihoodRequest


def enclose(request: LikelihoodRequest) -> Outputs:
    model, sample = request.model, observations(request.sample)
    given = {name: float(request.parameters[name]) for name in PARAMETERS[model]}
    if not given["scale" if model == "extended" else "sigma"] > 0:
        raise NotProvedError("the parameters are not valid")

    start, end = _support(model, given)
    if any(upper <= start or lower >= end for lower, upper in sample):
        if request.op != "loglik":
            raise NotProvedError("an observation lies outside the support")
        return {"loglik": Number(arb.neg_inf())}

    likelihood, at = Likelihood(model, sample), [arb(value) for value in given.values()]
    if request.op == "loglik":
        constant = _log_arrangements(sample) if request.combinatorial else arb(0)
        return {"loglik": loglik(likelihood, at, constant)}
    try:
        _, gradient, hessian = likelihood.derivatives(at, {i: arb(1) for i in range(len(at))})
    except NotProvedError as error:
        raise TooWideError(str(error)) from error
    if request.op == "observed_information":
        return {"matrix": -hessian}
    return {"score": [Number(gradient[i, 0], root_of_size(hessian[i, i])) for i in range(len(at))]}


def loglik(likelihood: Likelihood, at: list[arb], constant: arb | int = 0) -> Number:
    """For a sample within the support, so that only a want of precision can defeat it."""
    try:
        value = likelihood.log([arb_series([x], prec=3) for x in at])[0]
    except (NotProvedError, ValueError, ZeroDivisionError) as error:
        raise TooWideError(f"the likelihood has no enclosure: {error}") from error
    if not value.is_finite():
        raise TooWideError("the likelihood has no finite enclosure")
    return Number(value + constant, arb(1))


def _support(model: str, given: dict[str, float]) -> tuple[Fraction | float, Fraction | float]:
    """The ends of the open interval on which the density is positive, without rounding."""
    if model in ("lognormal", "lognormal3"):
        return given.get("threshold", 0.0), inf
    if model == "normal" or given["shape"] == 0:
        return -inf, inf
    edge = Fraction(given["location"]) - Fraction(given["scale"]) / Fraction(given["shape"])
    return (edge, inf) if given["shape"] > 0 else (-inf, edge)


def _log_arrangements(sample: Observations) -> arb:
    """ln(n! / prod count!), over the censored groups."""
    censored = [count for (lower, upper), count in sample.items() if lower != upper]
    total = arb(sum(sample.values()) + 1).lgamma()
    return total - sum(arb(count + 1).lgamma() for count in censored)
