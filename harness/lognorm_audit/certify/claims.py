"""Holds a reply against what can be proved about its request."""

from lognorm_audit.certify import estimates, formulas, information, limits, procedures
from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.estimates import MAX_DISTINCT, TOO_LARGE
from lognorm_audit.certify.proof import Proof
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import FitRequest, InformationRequest, LimitsRequest

__all__ = ["MAX_DISTINCT", "TOO_LARGE", "NotProvedError", "Proof", "certify"]


def certify(message: Message, reply: Message, least_digits: int) -> Proof:
    """Prove the reply right, or raise NotProvedError."""
    try:
        request = parse(message)
    except ValueError as error:
        raise NotProvedError(f"the request is not valid: {error}") from None
    match request:
        case InformationRequest():
            return information.certify(request, reply, least_digits)
        case FitRequest() if request.method == MLE:
            return estimates.certify(request, reply, least_digits)
        case FitRequest() if request.method.maximises_likelihood:
            return procedures.certify(request, reply, least_digits)
        case LimitsRequest() if reply["status"] == "no_estimate":
            return _no_limits(request, reply, least_digits)
        case LimitsRequest():
            return limits.certify(request, reply, least_digits)
    return formulas.certify(request, reply, least_digits)


def _no_limits(request: LimitsRequest, reply: Message, least_digits: int) -> Proof:
    try:
        return estimates.certify(request, reply, least_digits)
    except NotProvedError:  # not wrong: a kind of limit may be undefined where there is an MLE
        raise NotProvedError("only the lack of an MLE is proved to leave no limits") from None
