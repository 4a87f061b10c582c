"""Chooses the formula, and raises the precision until the reply is proved right or wrong."""

from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision
from lognorm_audit.certify.formulas import fits, given_parameters, moments
from lognorm_audit.certify.formulas.outputs import Outputs, TooWideError, UndefinedError, agreement
from lognorm_audit.certify.proof import Proof
from lognorm_audit.contract.catalogue.methods import KAPLAN_MEIER, MVUE, RANK_REGRESSION, ROS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import FitRequest, LikelihoodRequest, MomentsRequest, Request

BITS = (224, 384, 1024, 4096)
NUMERIC_OUTPUTS = (
    *("loglik", "score", "matrix"),
    *("mu", "sigma", "covariance"),
    *("mean", "sd", "standard_error"),
)


def covers(request: Request) -> bool:
    """Whether the request's op and method are among those proved here."""
    match request:
        case FitRequest():
            return request.method.name in fits.METHODS or request.method == RANK_REGRESSION
        case MomentsRequest():
            return request.method in (KAPLAN_MEIER, ROS, MVUE)
    return isinstance(request, LikelihoodRequest)


def certify(request: Request, reply: Message, least_digits: int) -> Proof:
    """Prove the reply right, or raise NotProvedError; WrongAnswerError if it is proved wrong."""
    if not covers(request):
        raise NotProvedError("this op or method has no explicit formula")
    if reply["status"] not in ("ok", "no_estimate"):
        raise NotProvedError(f"a reply of {reply['status']} is not covered")
    for bits in BITS:
        try:
            with precision(bits):
                return _decide(request, reply, least_digits)
        except TooWideError as error:
            obstacle = str(error)
    raise NotProvedError(f"{obstacle}, at {BITS[-1]} bits")


def _decide(request: Request, reply: Message, least_digits: int) -> Proof:
    given = {name: reply[name] for name in NUMERIC_OUTPUTS if reply.get(name) is not None}
    try:
        truth = _enclose(request, with_covariance="covariance" in given)
    except UndefinedError as error:
        if reply["status"] == "ok":
            raise WrongAnswerError(f"there is no estimate: {error}") from None
        if reply.get("reason") not in (None, str(error)):
            raise WrongAnswerError(f"the reason for having no estimate is: {error}") from None
        return Proof("undefined", {}, {})

    if reply["status"] == "no_estimate":
        raise WrongAnswerError("the formula gives an answer")
    if missing := [name for name in request.required_outputs if name not in given]:
        raise WrongAnswerError(f"the reply has no {missing[0]}")
    digits = {k: agreement(k, given[k], truth[k], least_digits) for k in given if k in truth}
    if unknown := [name for name in given if name not in truth]:
        raise NotProvedError(f"no {unknown[0]} is defined for this method and sample")
    return Proof("formula", digits, {})


def _enclose(request: Request, with_covariance: bool) -> Outputs:
    """Enclosures of the outputs. To return them is to have proved that an answer exists."""
    match request:
        case FitRequest():
            return fits.enclose(request, with_covariance)
        case MomentsRequest():
            return moments.enclose(request)
    assert isinstance(request, LikelihoodRequest)  # `covers` has seen to that
    return given_parameters.enclose(request)
