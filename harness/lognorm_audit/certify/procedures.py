"""The papers' iterations. What they converge to is proved, and the path they take to it is not."""

from math import inf

from flint import arb

from lognorm_audit.certify import estimates
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision
from lognorm_audit.certify.likelihood import Likelihood, observations
from lognorm_audit.certify.proof import Proof
from lognorm_audit.contract.catalogue.methods import HARTER_MOORE
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import FitRequest
from lognorm_audit.contract.samples import Sample

PATH = "a maximum exists, and only the path of the iteration says that it is not reached"


def certify(request: FitRequest, reply: Message, least_digits: int) -> Proof:
    if reply["status"] == "no_estimate":
        return _nothing_to_reach(request, reply, least_digits)
    if reply.get("modified"):
        request = _modified(request, reply)
        if reply.get("on_bound"):
            return _on_bound(request, reply, least_digits)
    try:
        return estimates.certify(request, reply, least_digits)
    except estimates.HigherMaximumError as error:  # an iteration may stop at the lower one
        proof, _ = estimates.local_maximum(request, reply, least_digits)
        return proof._replace(shortfall=str(error))


@precision(estimates.BITS)
def _on_bound(request: FitRequest, reply: Message, least_digits: int) -> Proof:
    """The fit is the best at that threshold, and the likelihood still rises towards it."""
    proof, found = estimates.local_maximum(request, reply, least_digits)
    likelihood = Likelihood(request.model, observations(request.sample))
    _, slope, _ = likelihood.derivatives(found.parameters, {2: arb(1)})
    if not slope[0, 0] > 0:
        raise NotProvedError("the likelihood is not shown to rise towards the threshold's bound")
    return proof._replace(
        shortfall="the threshold is on its bound, and lower ones are not searched"
    )


def _nothing_to_reach(request: FitRequest, reply: Message, least_digits: int) -> Proof:
    try:
        proof = estimates.certify(request, reply, least_digits)
    except WrongAnswerError:
        raise NotProvedError(PATH) from None
    if request.method == HARTER_MOORE and not estimates.Problem(request).is_degenerate:
        raise NotProvedError("only the path of the cycle says that its modification fails too")
    return proof


def _modified(request: FitRequest, reply: Message) -> FitRequest:
    """Harter and Moore's modification: the smallest value is censored, and bounds the threshold."""
    sample = observations(request.sample)
    bound, second, *_ = sorted(lower for lower, upper in sample if lower == upper)
    modified = Sample(
        exact=tuple((x, n) for (x, upper), n in sample.items() if bound < x == upper),
        left=((second, sum(n for (_, upper), n in sample.items() if upper <= bound)),),
        right=tuple((x, n) for (x, upper), n in sample.items() if upper == inf),
    )
    fixed = dict(request.fixed)
    if reply.get("on_bound"):
        fixed["threshold"] = bound
    elif not float(reply["threshold"]) <= bound:
        raise WrongAnswerError("the threshold is above the censored value that bounds it")
    return request.but(sample=modified, fixed=fixed)
