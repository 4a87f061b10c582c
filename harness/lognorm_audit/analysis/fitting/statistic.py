"""`fit --for`: a rule's statistic for one sample, beside the value that the rule sets."""

import math

from scipy.special import ndtri

import lognorm_fit
from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import EXCEEDANCE, MEAN, QUANTILE
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_fit.limits import factors


def statistic(
    fit: lognorm_fit.Fit, question: Question, name: str, against: float | None
) -> Message:
    """The `rule` field of a reply."""
    asked = question.rule_limit(name)
    kind, reason = limits.best_kind(fit.sample, fit.model, fit.fixed)
    if question.kind:
        kind, reason = question.kind, "--limits asks for it"
    asked = question.of_kind(asked, kind, fit.sample)
    found = {"name": name, **limits.described(asked), "level": asked.level, "side": asked.side}
    found |= {"kind": kind.name, "reason": reason}
    found |= limits.limits_of(fit, asked)
    if asked.side not in found:
        return found
    found["value"] = found[asked.side]
    if kind.is_exact and asked.quantity != MEAN and "beyond_range" not in found:
        found |= _factor(fit, asked, against)
    if against is not None:
        found |= {"against": against, "comparison": _comparison(found, against)}
        found |= _exceedance(fit, asked, against)
    return found


def _comparison(found: Message, against: float) -> str:
    value = found["value"]
    if value == protocol.OPEN:
        value = math.inf if RULES[found["name"]].side == "upper" else -math.inf
    return "above" if value > against else "below" if value < against else "equal"


def _factor(fit: lognorm_fit.Fit, asked: LimitsRequest, against: float | None) -> Message:
    """An exact limit is m + k s or m - k s on the normal scale, and tables list k."""
    n = fit.sample.n
    mean, sd = fit.parameters["mu"], fit.parameters["sigma"] * math.sqrt(n / (n - 1))
    sign = 1 if asked.side == "upper" else -1
    if asked.p is None:
        factor = factors.prediction_factor(
            n, int(asked.future or 1), False, 1 - asked.level, retest=asked.retest or (1, 1)
        )
    else:
        factor = factors.quantile_factor(n, sign * float(ndtri(asked.p)), 1 - asked.level)
    found = {"m": mean, "s": sd, "factor": factor}
    threshold = fit.threshold
    if against is not None and (threshold is None or against > threshold):
        level = against if threshold is None else math.log(against - threshold)
        found["against_factor"] = sign * (level - mean) / sd
    return found


def _exceedance(fit: lognorm_fit.Fit, asked: LimitsRequest, against: float) -> Message:
    """The same comparison, told as the fraction of the population above the value."""
    if (asked.quantity, asked.side) != (QUANTILE, "upper"):
        return {}
    above = asked.but(quantity=EXCEEDANCE, p=None, above=against)
    row = limits.limits_of(fit, above)
    return {} if "message" in row else {EXCEEDANCE.name: limits.described(above) | row}
