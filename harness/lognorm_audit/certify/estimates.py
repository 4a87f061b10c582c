"""Proofs about the maximum-likelihood estimate: that it is the highest maximum, or that none is."""

from math import inf

from flint import arb

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.certify import existence, maximum, profile, threshold
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision, proved_digits
from lognorm_audit.certify.likelihood import Likelihood, Observations, observations
from lognorm_audit.certify.maximum import Maximum
from lognorm_audit.certify.proof import Proof, matrix_digits, require
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import FitRequest, Request

MAX_DISTINCT = 5000
TOO_LARGE = f"the sample is past the limit of {MAX_DISTINCT:,} distinct values for a proof"
BITS = 256


class HigherMaximumError(WrongAnswerError):
    """The answer is a local maximum, and another one is higher."""


class Problem:
    """A request's model, sample and known parameters."""

    def __init__(self, request: Request) -> None:
        self.model: str = request.model
        self.names = PARAMETERS[self.model]
        self.fixed = {name: float(value) for name, value in request.fixed.items()}
        self.free = request.free
        self.sample = observations(request.sample)
        if len(self.sample) > MAX_DISTINCT:
            raise NotProvedError(TOO_LARGE)

    @property
    def is_concave(self) -> bool:
        """In mu / sigma and 1 / sigma, as it is whenever no threshold is estimated."""
        return len(self.names) == 2 or "threshold" in self.fixed or self.fixed.get("shape") == 0

    @property
    def has_explicit_profile(self) -> bool:
        return not self.fixed and all(lower == upper for lower, upper in self.sample)

    @property
    def is_degenerate(self) -> bool:
        return existence.is_degenerate(self.model, self.sample, self.fixed)

    def enclose(self, reply: Message) -> Maximum:
        """The local maximum that is next to a reply."""
        if not self.free:
            raise NotProvedError("every parameter is fixed, so nothing was estimated")
        start = [arb(self.fixed[k] if k in self.fixed else reply[k]) for k in self.names]
        units = _scales(self.model, start, self.sample)
        axes = {i: units[i].mid() for i, name in enumerate(self.names) if name in self.free}
        return maximum.enclose(Likelihood(self.model, self.sample), start, axes)

    def local_maxima(self, floor: arb) -> tuple[list[profile.Peak], bool]:
        """With a free threshold: all that reach `floor`, and whether the others are there too."""
        if not self.has_explicit_profile:
            return threshold.local_maxima(self.model, self.sample, self.fixed, floor), False
        values = {x: count for (x, _), count in self.sample.items()}
        return profile.local_maxima(values, both_signs=self.model == "extended"), True

    def require_highest(self, found: Maximum) -> int | None:
        """Prove that no other maximum is as high. Returns the number of maxima, if it is known."""
        if self.is_concave:
            return 1
        # The maximum already proved is among these, so all the others must be certainly lower.
        peaks, are_all = self.local_maxima(found.loglik)
        rivals = [peak for peak in peaks if not peak.loglik < found.loglik]
        if higher := [peak for peak in rivals if peak.loglik > found.loglik]:
            raise HigherMaximumError(f"the local maximum at {self.where(higher)} is higher")
        if len(rivals) != 1:
            raise NotProvedError(f"the local maxima at {self.where(rivals)} may be equally high")
        return len(peaks) if are_all else None

    def where(self, peaks: list[profile.Peak]) -> str:
        name = "shape" if self.model == "extended" else "sigma"
        return " and ".join(f"{name} {float(peak.shape):.4g}" for peak in peaks)


@precision(BITS)
def certify(request: Request, reply: Message, least_digits: int) -> Proof:
    """A reply that claims to be the MLE."""
    if reply["status"] == "no_estimate":
        return _no_maximum(Problem(request))
    proof, found = local_maximum(request, reply, least_digits)
    problem = Problem(request)
    try:
        return proof._replace(claim="highest maximum", maxima=problem.require_highest(found))
    except NotProvedError as error:
        if isinstance(error, WrongAnswerError) or problem.has_explicit_profile:
            raise
        return proof._replace(shortfall=str(error))


@precision(BITS)
def local_maximum(request: Request, reply: Message, least_digits: int) -> tuple[Proof, Maximum]:
    problem = Problem(request)
    found = problem.enclose(reply)
    sizes = _scales(problem.model, found.parameters, problem.sample)
    balls = dict(zip(problem.names, found.parameters, strict=True))
    scales = dict(zip(problem.names, sizes, strict=True))
    enclosure = {name: balls[name].str(30) for name in problem.free}
    balls["loglik"], scales["loglik"] = found.loglik, abs(found.loglik).max(arb(1))
    digits = {k: proved_digits(arb(reply[k]), balls[k], scales[k]) for k in balls if k in reply}
    if "covariance" in reply:
        digits["covariance"] = matrix_digits(reply["covariance"], found.covariance)
    require(digits, least_digits)
    return Proof("local maximum", digits, enclosure), found


def proposal(request: Request) -> Message:
    """The reference's reply for the MLE on which a request rests. It only says where to look."""
    asked = FitRequest(model=request.model, sample=request.sample, fixed=request.fixed)
    return serving.answer(lognorm_reference, asked.message())


@precision(BITS)
def highest_maximum(request: Request) -> Maximum:
    """The MLE on which a request rests, proved."""
    if (start := proposal(request))["status"] != "ok":
        raise NotProvedError("there is no estimate to start from")
    problem = Problem(request)
    found = problem.enclose(start)
    problem.require_highest(found)
    return found


def _no_maximum(problem: Problem) -> Proof:
    if not problem.is_degenerate:
        if problem.is_concave:
            raise NotProvedError("the sample is of no kind that is known to have no maximum")
        if peaks := problem.local_maxima(arb("-inf"))[0]:
            raise WrongAnswerError(f"there is a local maximum, at {problem.where(peaks)}")
    return Proof("no maximum", {}, {}, maxima=0)


def _scales(model: str, parameters: list[arb], sample: Observations) -> list[arb]:
    """A stored answer has 30 significant digits, so its own size is its scale unless that is 0."""
    floors = [arb(1), parameters[2], arb(0)] if model == "extended" else [parameters[1], arb(0)]
    if model == "lognormal3":
        smallest = min(upper for _, upper in sample)
        floors.append(arb(smallest) - parameters[2] if smallest < inf else arb(0))
    return [abs(value).max(floor) for value, floor in zip(parameters, floors, strict=True)]
