"""Chooses a kind of confidence limit for a sample, and computes limits as rows of a reply."""

import math
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from weakref import WeakKeyDictionary

import lognorm_fit
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import BEST_FIRST, INFERRED, Kind
from lognorm_audit.contract.catalogue.models import ANY_SAMPLE, COMPLETE, TWO_PARAMETER
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_fit import Fit, Limits, Sample
from lognorm_fit.batch.modified_roots import modified_root_limits

LEAST_TOGETHER = 10  # fewer fits are quicker one at a time
_SOLVED: WeakKeyDictionary[Fit, dict[str, Limits]] = WeakKeyDictionary()  # by their settings


def has_two_parameters(model: str, fixed: Message) -> bool:
    """Whether mu and sigma, and nothing else, are to be estimated."""
    return set(fixed) == (set() if model in TWO_PARAMETER else {"threshold"})


def best_kind(sample: Sample, model: str, fixed: Message) -> tuple[Kind, str]:
    """The kind whose coverage is nearest its level among those that apply, and why it is that."""
    reason = "the sample is complete"
    for kind in BEST_FIRST:
        if not (obstacle := _obstacle(kind, sample, model, fixed)):
            break
        reason = obstacle
    return kind, reason


def _obstacle(kind: Kind, sample: Sample, model: str, fixed: Message) -> str | None:
    if kind.needs_mu_and_sigma and not has_two_parameters(model, fixed):
        return "the other kinds need mu and sigma, and nothing else, to be estimated"
    if kind.samples == ANY_SAMPLE or not sample.censored:
        return None
    if _has_intervals(sample, model, fixed):
        return "the sample has intervals"
    if not len(sample.exact):
        return "the sample has no exact value"
    return "the sample is censored" if kind.samples == COMPLETE else None


def _has_intervals(sample: Sample, model: str, fixed: Message) -> bool:
    """An interval that starts at or below a lognormal's threshold is only a nondetect."""
    least = -math.inf if model == "normal" else fixed.get("threshold", 0)
    return bool((sample.interval[:, 0] > least).any())


def refusal(kind: Kind | None, sample: Sample, model: str, fixed: Message) -> str | None:
    """Why this kind of limit cannot be given for the sample, if it cannot."""
    if not (kind and (reason := _obstacle(kind, sample, model, fixed))):
        return None
    best, _ = best_kind(sample, model, fixed)
    reason = reason.replace("the other kinds", "they")
    return f"{kind.name} limits do not apply, as {reason}; use --limits {best.name}"


def described(asked: LimitsRequest) -> Message:
    """How a row of a reply names its quantity."""
    return {"quantity": asked.quantity.name} | asked.arguments


def rows_of(reply: Message) -> list[Message]:
    """Every row of a reply that can hold limits."""
    rules = reply.get("rules", [])
    return [*reply.get("quantities", ()), *rules, *(r["beside"] for r in rules if "beside" in r)]


def requested(row: Message, reply: Message) -> LimitsRequest:
    """The question that a row of a reply answers."""
    request = parse(row | {"op": "limits", "model": reply["model"], "sample": {}})
    assert isinstance(request, LimitsRequest)
    return request.but(fixed=reply["fixed"])


def solve_together(wanted: Iterable[tuple[Fit, LimitsRequest]]) -> None:
    """Finds modified-root limits in batches, for `limits_of`. It finds the rest for itself."""
    batches = defaultdict(list)
    for fit, asked in wanted:
        batches[repr(asked.settings())].append((fit, asked))
    for key, batch in batches.items():
        fits, asked = [fit for fit, _ in batch], batch[0][1]
        # Only a modified root has a scheme. An inferred one must equal the release's to the bit.
        if asked.scheme in (None, INFERRED) or len(fits) < LEAST_TOGETHER:
            continue
        settings = asked.quantity.name, asked.scheme, asked.level, asked.side
        with suppress(ArithmeticError, ValueError):
            for fit, found in modified_root_limits(fits, *settings, **asked.arguments).items():
                _SOLVED.setdefault(fit, {})[key] = found


def limits_of(fit: Fit, asked: LimitsRequest) -> Message:
    """The limits on one quantity. A `message` says what could not be given, and why."""
    row: Message = {"kind": asked.kind.name, "level": asked.level, "side": asked.side}
    row |= {"scheme": asked.scheme} if asked.scheme else {}
    solved = _SOLVED.get(fit, {}).get(repr(asked.settings()))
    try:
        limits = solved or lognorm_fit.confidence_limits(fit, fit.model, **asked.settings())
    except lognorm_fit.BeyondRangeError as error:
        limits = error.limits
        row |= {"beyond_range": True, "message": str(error)}
    except (lognorm_fit.NoEstimateError, ArithmeticError, ValueError) as error:
        return {"message": str(error)}
    for side in asked.sides:
        end = getattr(limits, side)
        row[side] = protocol.OPEN if math.isinf(end) and "beyond_range" not in row else end
    if limits.estimate is None:
        return row
    return {"estimate": limits.estimate, "standard_error": limits.standard_error} | row
