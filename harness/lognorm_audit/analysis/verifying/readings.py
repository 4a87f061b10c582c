"""The few claims that have more than one usual meaning. Any of them passes, and is named."""

from dataclasses import replace

from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying.claims import Topic
from lognorm_audit.contract.catalogue.limits import INFERRED
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.requests import LimitsRequest, Request
from lognorm_audit.grading.mistakes import MISTAKES, Stage

_AS_RELEASED = (
    "is what release 0.1.0 printed, which inferred the censoring scheme from ties. For new work, "
    "declare the scheme with --scheme type-1 or type-2"
)


def readings(topic: Topic, question: Question) -> list[Topic]:
    """The first is the one that a mismatch is reported against."""
    claims, request = topic.outputs.keys(), topic.request
    if "loglik" in claims and request.model in ("lognormal", "lognormal3"):
        return [topic, *_if_open(topic, "jacobian", "is that of the logarithms, with no Jacobian")]
    if "gsd" in claims and request.sample.is_complete and request.has_two_parameters:
        usual = _if_open(topic, "divisor", "has the divisor n - 1 in its GSD")
        by_likelihood = "is the MLE, whose GSD has the divisor n; most programs use n - 1"
        is_open = usual and question.method.maximises_likelihood
        return [*usual, replace(topic, note=by_likelihood)] if is_open else [topic]
    if not topic.is_limit or question.scheme:
        return [topic]
    ours = [topic, *_as_first_released(topic)]
    method = next((RULES[name].censored_method for name in claims if name in RULES), None)
    if not method or question.kind or not _has_ranks(request):
        return ours
    prescribed = _if_open(
        topic, f"parameters-by-{method.name}", "is the limit of Annex H, by rank regression"
    )
    beside = "is the limit by maximum likelihood, not the standard's own, which is that of Annex H"
    if not prescribed or any(MISTAKES[name].stage == Stage.METHOD for name in topic.conventions):
        return ours
    return [*prescribed, *(replace(each, note=_both(beside, each.note)) for each in ours)]


def _if_open(topic: Topic, convention: str, note: str) -> list[Topic]:
    """The topic under the convention, unless the user has declared that."""
    is_declared = convention in topic.conventions
    return [] if is_declared else [replace(topic, implied=(convention,), note=note)]


def _both(first: str, second: str) -> str:
    return f"{first}. It {second}" if second else first


def _has_ranks(request: Request) -> bool:
    """Whether there are nondetects, and every detect has a known rank above them."""
    sample = request.sample
    if sample.censoring != ("left",) or len(sample.exact) < 2 or not request.has_two_parameters:
        return False
    return not request.fixed and min(sample.exact)[0] >= max(sample.left)[0]


def _as_first_released(topic: Topic) -> list[Topic]:
    """The topic as release 0.1.0 answered it, unless a tie with a left limit then decided it."""
    request = topic.request
    if not (isinstance(request, LimitsRequest) and request.scheme):
        return []
    sample = request.sample
    exact = [value for value, _ in sample.exact]
    left = {row[-2] for row in (*sample.left, *sample.interval)}
    right = {limit for limit, _ in sample.right}
    if not exact or (left == {min(exact)} and right <= {max(exact)}):
        return []
    return [replace(topic, request=request.but(scheme=INFERRED), note=_AS_RELEASED)]
