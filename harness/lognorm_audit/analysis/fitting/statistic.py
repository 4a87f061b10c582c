"""`fit --for`: a rule's statistic for one sample, beside the value that the rule sets."""

import math
from collections.abc import Iterator

from scipy.special import ndtri

import lognorm_fit
from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.quantities import exponential
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.benchmark.simulation.annex_h import annex_h_coverage
from lognorm_audit.contract.catalogue.limits import (
    EITHER_TYPE,
    EXCEEDANCE,
    MEAN,
    QUANTILE,
    TYPE_ONE,
    TYPE_TWO,
)
from lognorm_audit.contract.catalogue.methods import Method
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_fit import Fit
from lognorm_fit.limits import factors


def limits_needed(fit: Fit, question: Question, against: float | None) -> Iterator[LimitsRequest]:
    """Those that the rules will ask for, so that they can be found for many groups at once."""
    for name in question.rules:
        asked, _ = _request(fit, question, name)
        yield asked
        if asked.scheme == EITHER_TYPE:
            yield from (asked.but(scheme=scheme) for scheme in (TYPE_ONE, TYPE_TWO))
        if against is not None and (above := _as_exceedance(asked, against)):
            yield above


def _request(fit: Fit, question: Question, name: str) -> tuple[LimitsRequest, str]:
    """The rule's limit for this sample, and the reason for its kind."""
    kind, reason = limits.best_kind(fit.sample, fit.model, fit.fixed)
    if question.kind:
        kind, reason = question.kind, "--limits asks for it"
    return question.of_kind(question.rule_limit(name), kind, fit.sample), reason


def statistic(fit: Fit, question: Question, name: str, against: float | None) -> Message:
    """The `rule` field of a reply."""
    asked, reason = _request(fit, question, name)
    named = {"name": name, **limits.described(asked), "level": asked.level, "side": asked.side}
    found = (
        named | {"kind": asked.kind.name, "reason": reason} | _by_likelihood(fit, asked, against)
    )
    method = RULES[name].censored_method
    if not (method and len(fit.sample.left)):
        return found
    line = "--limits asks for another limit" if question.kind else _line(fit, method)
    if isinstance(line, str):
        return found | {"not_by_standard": line}
    prescribed = named | {"kind": method.name, "reason": "the sample has nondetects"}
    prescribed |= _by_line(line, asked, against) | {"beside": found}
    if measured := annex_h_coverage(fit.sample):
        percentages = {"standard": measured.annex_h, "beside": measured.modified_root}
        prescribed["coverage"] = percentages | {"design": str(measured.setting)}
    return prescribed


def _by_likelihood(fit: Fit, asked: LimitsRequest, against: float | None) -> Message:
    found = limits.limits_of(fit, asked)
    if asked.side not in found:
        return found
    found["value"] = found[asked.side]
    if asked.kind.is_exact and asked.quantity != MEAN and "beyond_range" not in found:
        n = fit.sample.n
        found |= _factor(fit, fit.parameters["sigma"] * math.sqrt(n / (n - 1)), asked, against)
    if against is not None:
        found |= _comparison(found["value"], asked, against) | _exceedance(fit, asked, against)
    return found


def _line(fit: Fit, method: Method) -> Fit | str:
    """The fit that a standard prescribes for nondetects, or why it does not apply."""
    sample = fit.sample
    if fit.model not in method.models or fit.fixed:
        return "it estimates the mu and sigma of a lognormal or normal model, and nothing else"
    if len(sample.right) or len(sample.interval):
        return "the sample is censored in other ways too"
    if len(sample.exact) and sample.exact.min() < sample.left.max():
        return "a detect lies below a detection limit, so its rank is not known"
    try:
        return lognorm_fit.fit(sample, fit.model, method.name, {}, **method.defaults)
    except (lognorm_fit.NoEstimateError, ArithmeticError):
        return "a line needs two different detects"


def _by_line(line: Fit, asked: LimitsRequest, against: float | None) -> Message:
    """The line's intercept and slope stand for m and s, with the k of a complete sample."""
    found = _factor(line, line.parameters["sigma"], asked, against)
    value = found["m"] + found["factor"] * found["s"]
    value = value if line.threshold is None else exponential(value)
    found |= {asked.side: value, "value": value}
    return found | ({} if against is None else _comparison(value, asked, against))


def _comparison(value: float | str, asked: LimitsRequest, against: float) -> Message:
    if isinstance(value, str):  # an open limit
        value = math.inf if asked.side == "upper" else -math.inf
    comparison = "above" if value > against else "below" if value < against else "equal"
    return {"against": against, "comparison": comparison}


def _factor(fit: Fit, sd: float, asked: LimitsRequest, against: float | None) -> Message:
    """The limit is m + k s or m - k s on the normal scale, and tables list k."""
    n, mean, tail = fit.sample.n, fit.parameters["mu"], 1 - asked.level
    sign = 1 if asked.side == "upper" else -1
    if asked.p is None:
        future = int(asked.future or 1)
        factor = factors.prediction_factor(n, future, False, tail, asked.retest or (1, 1))
    else:
        factor = factors.quantile_factor(n, sign * float(ndtri(asked.p)), tail)
    found = {"m": mean, "s": sd, "factor": factor}
    if fit.model == "lognormal":
        found |= {"gm": exponential(mean), "gsd": exponential(sd)}
    threshold = fit.threshold
    if against is not None and (threshold is None or against > threshold):
        level = against if threshold is None else math.log(against - threshold)
        found["against_factor"] = sign * (level - mean) / sd
    return found


def _as_exceedance(asked: LimitsRequest, against: float) -> LimitsRequest | None:
    """The same comparison, told as the fraction of the population above the value."""
    if (asked.quantity, asked.side) != (QUANTILE, "upper"):
        return None
    return asked.but(quantity=EXCEEDANCE, p=None, above=against)


def _exceedance(fit: Fit, asked: LimitsRequest, against: float) -> Message:
    if not (above := _as_exceedance(asked, against)):
        return {}
    row = limits.limits_of(fit, above)
    return {} if "message" in row else {EXCEEDANCE.name: limits.described(above) | row}
