"""`fit --certify`: proves a user's estimate, and says in words what that covers."""

from typing import TYPE_CHECKING

import numpy as np

from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.protocol import SAMPLE_KEYS, Message
from lognorm_audit.datafiles import Group

if TYPE_CHECKING:
    from lognorm_audit.certify.claims import Proof

LEAST_DIGITS = 7  # as many as `fit` prints


def certificate(group: Group, reply: Message) -> Message:
    """The fields that `--certify` adds to a group's reply."""
    from lognorm_audit.certify import claims
    from lognorm_audit.certify.balls import NotProvedError

    if reply["method"] != MLE.name:
        return _refusal("only the answers of --method mle are proved")
    if reply["status"] not in ("ok", "no_estimate"):
        return _refusal("there is no answer to prove")
    # Spares merging millions of rows. An interval has two ends.
    if any(np.unique(getattr(group.sample, k)).size > 2 * claims.MAX_DISTINCT for k in SAMPLE_KEYS):
        return _refusal(claims.TOO_LARGE)
    request = {"op": "fit", "model": reply["model"], "fixed": reply["fixed"]}
    try:
        proof = claims.certify(request | {"sample": group.protocol_sample()}, reply, LEAST_DIGITS)
    except NotProvedError as error:
        return _refusal(str(error))
    return {
        "certified": True,
        "certificate": _statement(proof, reply),
        "proved": proof.claim,
        "proved_digits": proof.digits,
        "enclosure": proof.enclosure,
    }


def _refusal(reason: str) -> Message:
    return {"certified": False, "certificate": f"Reason: {reason}."}


def _statement(proof: "Proof", reply: Message) -> str:
    thresholds = _range_searched(reply["model"], reply["fixed"])
    if proof.claim == "no maximum":
        over = f", over {thresholds}" if thresholds else ""
        return f"Proved in ball arithmetic: the likelihood has no strict local maximum{over}."
    unproved = "the confidence limits and other derived figures"
    if proof.claim == "local maximum":
        extent = ""
        unproved = f"that no other local maximum is higher, because {proof.shortfall}; {unproved}"
    elif thresholds is None:
        extent = "It is the global maximum, as the log-likelihood is concave in mu/sigma, 1/sigma. "
    elif proof.maxima is None:
        extent = f"Every other local maximum is lower, over {thresholds}. "
    elif proof.maxima == 1:
        extent = f"It is the only local maximum, over {thresholds}. "
    else:
        extent = f"It is the highest of the {proof.maxima} local maxima, over {thresholds}. "
    digits = ", ".join(
        f"{name} {count}" for name, count in proof.digits.items() if name not in reply["fixed"]
    )
    return (
        "Proved in ball arithmetic: a box holds exactly one root of the score, and the Hessian is "
        f"negative definite throughout it, so the root is a local maximum. {extent}"
        f"Digits to which the float64 answer agrees with it: {digits}. Not proved: {unproved}."
    )


def _range_searched(model: str, fixed: Message) -> str | None:
    if model not in ("lognormal3", "extended") or "threshold" in fixed or fixed.get("shape") == 0:
        return None
    if model == "lognormal3":
        return "every threshold below the smallest value"
    return "every threshold" if "shape" in fixed else "every shape, positive, negative or zero"
