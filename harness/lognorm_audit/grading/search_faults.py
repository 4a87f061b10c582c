"""Wrong answers that no formula gives: those of a search or a solver that went astray."""

import math

import numpy as np

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.contract.catalogue.limits import MEAN
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.numbers import is_numeric, mp, to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import (
    FitRequest,
    LimitsRequest,
    MethodRequest,
    Parameters,
    Request,
)
from lognorm_audit.contract.samples import Sample
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading import digits
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.scales import MATERIAL, parameter_scales, scales, standard_errors
from lognorm_audit.grading.terms import Terms

Fault = tuple[str | None, str]  # a kind of failure, and its cause if that is known

SPIKE = (
    "the spike: the likelihood grows without bound as the threshold nears the {} observation, "
    "and the claim is on that rise, not at a local maximum"
)
_NONE: Fault = None, ""
_RIDGE_NOISE = 0.02  # of the error, for a threshold that has itself been rounded


def is_spike(request: Request, expected: Message, reply: Message) -> bool:
    """Whether the threshold is a million times nearer the smallest observation than it belongs."""
    if request.op != "fit" or "threshold" not in request.free or expected.get("on_bound"):
        return False
    if not is_numeric(reply.get("threshold")):
        return False
    threshold, edge = float(to_number(reply["threshold"])), request.sample.smallest
    if "threshold" in expected:
        proper = edge - float(expected["threshold"])
    else:
        proper = max((value for value, _ in request.sample.exact), default=edge) - edge
    return abs(edge - threshold) <= min(max(1e-6 * proper, 4 * math.ulp(edge)), proper / 10)


def fault(case: Case, given: Message, terms: Terms) -> Fault:
    """How the `given` numbers of a reply miss the case's answer."""
    request, expected = case.asked, case.expected
    if isinstance(request, LimitsRequest):
        return ("land-not-solved", "") if _misses_land(request, expected, given) else _NONE
    if not isinstance(request, MethodRequest) or not request.method.maximises_likelihood:
        return _NONE
    stated = {name: float(value) for name, value in given.items()}
    if expected["status"] != "ok":
        return _runaway(request, stated, expected)
    scale_of = scales(request, expected)
    errors = {name: abs(value - to_number(expected[name])) for name, value in given.items()}
    if any(errors[name] > 1e-6 * scale_of[name] for name in request.fixed if name in errors):
        return _NONE  # it has solved another problem, and may be at the maximum of that one
    if expected.get("modified"):
        return _NONE
    spreads = standard_errors(request, expected, scale_of)
    if all(errors[name] < MATERIAL * spreads[name] for name in errors.keys() & spreads.keys()):
        # One value may be as near by chance, and a formula needs no optimiser.
        is_sought = not request.sample.is_complete or request.has_free_threshold
        text = f"an optimiser stopped early: every value is within {MATERIAL} standard errors"
        return "stopped-short", text if is_sought and len(given) > 1 else ""
    if all(error < 1e-2 * scale_of[name] for name, error in errors.items()):
        return "stopped-short", ""
    return _far_from_maximum(request, expected, stated, terms) if request.op == "fit" else _NONE


def _misses_land(request: LimitsRequest, expected: Message, given: Message) -> bool:
    """Whether Land's limit is off by more than any tolerance of a solver."""
    if not (request.kind.is_exact and request.quantity == MEAN) or request.model == "normal":
        return False
    scale_of = scales(request, expected)
    sides = given.keys() & scale_of.keys() & set(request.sides)
    return any(digits.correct_digits(given[k], expected[k], scale_of[k]) < 2 for k in sides)


def _far_from_maximum(
    request: Request, expected: Message, stated: dict[str, float], terms: Terms
) -> Fault:
    right = {name: float(expected[name]) for name in PARAMETERS[request.model]}
    whole = {**request.fixed, **stated}
    if whole.keys() == right.keys() and _is_lower_maximum(request, whole, right):
        return "lower-maximum", "it is a local maximum of the likelihood, but not the highest"
    if "threshold" in stated:
        gap = terms.rounding("threshold").error(mp.mpf(stated["threshold"]), right["threshold"])
        if gap < 1e-6 * abs(request.sample.smallest - right["threshold"]):
            return "not-the-maximum", ""
    if (found := _runaway(request, stated, expected)) != _NONE:
        return found
    if _is_on_ridge(request, stated, right, terms):
        return "on-the-ridge", FAILURES["on-the-ridge"]
    return "not-the-maximum", ""


def _is_lower_maximum(request: Request, given: Parameters, right: Parameters) -> bool:
    sample, model = _for_float64(request.sample), request.model
    free = [i for i, name in enumerate(right) if name in request.free]
    try:
        score = np.asarray(lognorm_fit.score(sample, model, given))[free]
        information = lognorm_fit.observed_information(sample, model, given)[np.ix_(free, free)]
        root = np.linalg.cholesky(information)
    except (ValueError, ArithmeticError):  # outside the support, or not curved like a maximum
        return False
    # Towards the normal limit a Newton step gains almost nothing, but it is long.
    step = np.linalg.solve(root.T, np.linalg.solve(root, score))
    scale_of = parameter_scales(model, dict(given), request.sample)
    if max(abs(step) / np.array(list(scale_of.values()), dtype=float)[free]) > 1e-2:
        return False
    loss = lognorm_fit.loglik(sample, model, right) - lognorm_fit.loglik(sample, model, given)
    return bool(step @ score < min(loss / 100, 1e-4))


def _is_on_ridge(request: Request, stated: Parameters, right: Parameters, terms: Terms) -> bool:
    """Whether the other parameters are the best ones for the stated threshold."""
    if "threshold" not in stated or len(stated.keys() & set(request.free)) < 2:
        return False
    fixed = {**request.fixed, "threshold": stated["threshold"]}
    held = FitRequest(model=request.model, sample=request.sample, fixed=fixed)
    best = serving.reply(lognorm_fit, held)
    return best.is_ok and all(
        terms.rounding(name).error(mp.mpf(value), best.outputs[name])
        <= _RIDGE_NOISE * abs(value - right[name])
        for name, value in stated.items()
    )


def _for_float64(sample: Sample) -> lognorm_fit.Sample:
    return lognorm_fit.Sample(**sample.arguments())


def _runaway(request: Request, claim: Parameters, expected: Message) -> Fault:
    """Whether the threshold is on the profile's rise to either of its ends."""
    sample = _for_float64(request.sample)
    threshold, end = claim.get("threshold"), "smallest"
    if claim.keys() >= {"shape", "location", "scale"} and claim["shape"]:
        threshold = claim["location"] - claim["scale"] / claim["shape"]
        if claim["shape"] < 0:
            threshold, end, sample = -threshold, "largest", _mirrored(sample)
    edges = np.concatenate([sample.exact, sample.left, sample.interval[:, 1]])
    if threshold is None or not request.has_free_threshold or not len(edges):
        return _NONE
    edge = float(edges.min())
    distance, span = edge - threshold, float(edges.max()) - edge or 1.0
    if distance < -1e-3 * span:
        text = f"the threshold is beyond the {end} observation, which then could not occur"
        return "beyond-support", text
    if distance <= 4 * np.spacing(abs(edge)):
        return "spike", SPIKE.format(end)
    if request.fixed:
        return _NONE
    if _rises(sample, edge - distance * np.logspace(0, -3, 40), edge) and distance < span:
        return "spike", SPIKE.format(end)
    if expected.get("reason") == lognorm_fit.Reason.NORMAL_LIMIT and distance > span:
        return "towards-normal", FAILURES["towards-normal"]
    return _NONE


def _rises(sample: lognorm_fit.Sample, thresholds: np.ndarray, edge: float) -> bool:
    try:
        heights = lognorm_fit.profile_loglik(sample, np.unique(thresholds[thresholds < edge]))
    except (lognorm_fit.NoEstimateError, ValueError, ArithmeticError):
        return False
    return bool(np.all(np.diff(heights) > 0))


def _mirrored(sample: lognorm_fit.Sample) -> lognorm_fit.Sample:
    return lognorm_fit.Sample(
        exact=np.column_stack([-sample.exact, sample.exact_counts]),
        left=np.column_stack([-sample.right, sample.right_counts]),
        right=np.column_stack([-sample.left, sample.left_counts]),
        interval=np.column_stack([-sample.interval[:, ::-1], sample.interval_counts]),
    )
