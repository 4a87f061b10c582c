"""Encloses the outputs of a request for limits, and holds a reply against them."""

from collections.abc import Callable
from math import inf
from typing import Any

from flint import arb

from lognorm_audit.certify import estimates, maximum
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision, proved_digits
from lognorm_audit.certify.likelihood import Likelihood
from lognorm_audit.certify.limits import (
    exact,
    free_threshold,
    modified_root,
    profile,
    threshold,
    wald,
)
from lognorm_audit.certify.limits.problem import Limit, Problem
from lognorm_audit.certify.proof import Proof
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest

BITS, MORE_BITS = 256, 384
SIDES = {"lower": -1, "upper": 1}


def certify(request: LimitsRequest, reply: Message, least_digits: int) -> Proof:
    """Prove every output of the reply right, or raise NotProvedError."""
    if reply["status"] != "ok":
        raise NotProvedError("only a reply that gives limits is covered")
    mle, doubt = _maximum(request)
    if not _is_defined(Problem(request, mle)):
        raise NotProvedError("this kind of limit is not defined for this fit or quantity")
    try:
        with precision(BITS):
            return _held(Problem(request, mle), reply, least_digits, doubt)
    except WrongAnswerError:
        raise
    except NotProvedError:
        with precision(MORE_BITS):
            return _held(_narrowed(Problem(request, mle)), reply, least_digits, doubt)


def _is_defined(problem: Problem) -> bool:
    """The formulas would give a number for other requests too, and it would mean nothing."""
    request = problem.request
    is_two_parameter = problem.has_known_threshold and problem.fixed.keys() <= {"threshold"}
    if request.kind.is_exact:
        return is_two_parameter and request.sample.is_complete
    if request.kind.name not in PROVERS or not request.quantity.has_estimate:
        return False
    if request.kind.takes_scheme:
        widths = [upper - lower for lower, upper in problem.informative]
        return is_two_parameter and 0 in widths and set(widths) <= {0, inf}
    return is_two_parameter or problem.quantity != "exceedance"


def _maximum(request: LimitsRequest) -> tuple[maximum.Maximum, str]:
    """The MLE; or else a local maximum, and why that is not proved to be the highest."""
    try:
        return estimates.highest_maximum(request), ""
    except NotProvedError as error:
        proposal = estimates.proposal(request)
        if isinstance(error, WrongAnswerError) or proposal["status"] != "ok":
            raise
        return estimates.local_maximum(request, proposal, 0)[1], str(error)


def _narrowed(problem: Problem) -> Problem:
    """The same problem, with a smaller box about the same MLE."""
    wide = problem.mle.parameters
    likelihood = Likelihood(problem.model, problem.sample)
    mle = maximum.enclose(likelihood, wide, problem.axes)
    is_same = all(old.contains(new) for old, new in zip(wide, mle.parameters, strict=True))
    return Problem(problem.request, mle) if is_same else problem


def _profile_limit(problem: Problem, side: int) -> Limit:
    if problem.has_known_threshold:
        return profile.limit(problem, side)
    prover = threshold.limit if threshold.applies(problem) else free_threshold.limit
    return prover(problem, side)


PROVERS: dict[str, Callable[[Problem, int], Limit]] = {
    "wald": wald.limit,
    "profile": _profile_limit,
    "exact": exact.limit,
    "modified-root": modified_root.limit,
}


def _held(problem: Problem, reply: Message, least_digits: int, doubt: str) -> Proof:
    truths: dict[str, arb | None] = {}
    error = arb(0)
    if problem.request.quantity.has_estimate:
        truths["estimate"], error = wald.estimate_and_error(problem)
        if reply.get("standard_error") is not None:
            truths["standard_error"] = error
    prover = PROVERS[problem.request.kind.name]
    limits = {name: prover(problem, SIDES[name]) for name in problem.request.sides}
    truths |= {name: limit.value for name, limit in limits.items()}

    digits, enclosure = {}, {}
    for name, truth in truths.items():
        if truth is None:
            if reply.get(name) != "open":
                raise WrongAnswerError(f"{name} is open")
            enclosure[name] = "open"
        else:
            digits[name] = _digits(name, reply.get(name), truth, error, least_digits)
            enclosure[name] = truth.str(30)
    shortfall = doubt or max(limit.shortfall for limit in limits.values())
    return Proof("local limits" if shortfall else "limits", digits, enclosure, shortfall=shortfall)


def _digits(name: str, given: Any, truth: arb, error: arb, least: int) -> int:
    """The digits proved. The scale is the output's size, or the standard error if it may be 0."""
    if not truth.is_finite():
        raise NotProvedError(f"{name} has no finite enclosure")
    if given in (None, "open", "Infinity", "-Infinity"):
        raise WrongAnswerError(f"{name} is {truth.str(10, radius=False)}, not {given or 'absent'}")
    # Halved, so that one unit in the last digit is too much even for 0.999...
    value, scale = arb(given), (error if truth.contains(0) else abs(truth)) / 2
    digits = proved_digits(value, truth, scale)
    if digits >= least:
        return digits
    if abs(value - truth) * 10**least > scale:
        raise WrongAnswerError(
            f"{name} agrees with its enclosure to {digits} digits, and {least} are needed"
        )
    raise NotProvedError(f"the enclosure of {name} is too wide to decide {least} digits")
