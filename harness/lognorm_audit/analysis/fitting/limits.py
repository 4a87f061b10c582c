"""Chooses a kind of confidence limit for a sample, and computes limits as rows of a reply."""

import math

import lognorm_fit
from lognorm_audit.contract import protocol
from lognorm_audit.contract.methods import TWO_PARAMETER
from lognorm_audit.contract.protocol import Message
from lognorm_fit import Sample

BEST = "best"
KINDS = {
    "profile": "profile-likelihood",
    "wald": "Wald",
    "exact": "exact",
    "modified-root": "modified-root",
}
_SIDES = ("lower", "upper")
_ARGUMENTS = ("p", "above", "future", "level", "side")


def has_two_parameters(model: str, fixed: Message) -> bool:
    """Whether mu and sigma, and nothing else, are to be estimated."""
    return set(fixed) == (set() if model in TWO_PARAMETER else {"threshold"})


def best_kind(sample: Sample, model: str, fixed: Message) -> tuple[str, str]:
    """The kind whose coverage is nearest its level among those that apply, and why it is that."""
    if not has_two_parameters(model, fixed):
        return "profile", "the other kinds need mu and sigma, and nothing else, to be estimated"
    if not sample.censored:
        return "exact", "the sample is complete"
    if _has_intervals(sample, model, fixed):
        return "profile", "the sample has intervals"
    if not len(sample.exact):
        return "profile", "the sample has no exact value"
    return "modified-root", "the sample is censored"


def _has_intervals(sample: Sample, model: str, fixed: Message) -> bool:
    """An interval that starts at or below a lognormal's threshold is only a nondetect."""
    least = -math.inf if model == "normal" else fixed.get("threshold", 0)
    return bool((sample.interval[:, 0] > least).any())


def refusal(kind: str, sample: Sample, model: str, fixed: Message) -> str | None:
    """Why this kind of limit cannot be given for the sample, if it cannot."""
    best, reason = best_kind(sample, model, fixed)
    if kind not in ("exact", "modified-root") or best in (kind, "exact"):
        return None
    if not has_two_parameters(model, fixed):
        reason = "they need mu and sigma, and nothing else, to be estimated"
    return f"{kind} limits do not apply, as {reason}; use --limits {best}"


def limits_of(fit: lognorm_fit.Fit, asked: Message, kind: str) -> Message:
    """The limits on one quantity. A `message` says what could not be given, and why."""
    arguments = {name: asked[name] for name in _ARGUMENTS if name in asked}
    row: Message = {"kind": kind, "level": asked["level"], "side": asked["side"]}
    try:
        limits = lognorm_fit.confidence_limits(
            fit, fit.model, asked["quantity"], kind=kind, fixed=fit.fixed, **arguments
        )
    except lognorm_fit.BeyondRangeError as error:
        limits = error.limits
        row |= {"beyond_range": True, "message": str(error)}
    except (lognorm_fit.NoEstimateError, ArithmeticError, ValueError) as error:
        return {"message": str(error)}
    for side in _SIDES:
        if asked["side"] in ("two-sided", side):
            end = getattr(limits, side)
            row[side] = protocol.OPEN if math.isinf(end) and "beyond_range" not in row else end
    if limits.estimate is None:
        return row
    return {"estimate": limits.estimate, "standard_error": limits.standard_error} | row
