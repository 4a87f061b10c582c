"""Holds a result against an entry of a format 1 baseline.

Format 1 took an output's own size as its scale wherever that was the larger. An implementation
that has not changed must show no regression, so it is judged on those scales until its baseline is
updated.
"""

from typing import Any

import msgspec

from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.record import Measure, Result
from lognorm_audit.contract.requests import FitRequest, LimitsRequest
from lognorm_audit.grading import digits
from lognorm_audit.grading.attainable import FLOAT64_DIGITS
from lognorm_audit.grading.scales import scales


def regraded(result: Result, before: dict[str, float], asked: float) -> Result:
    """The result in format 1's terms. `before` has the digits that the baseline holds."""
    if not result.outputs or result.reply is None:
        return result
    scale_of = scales(result.asked, result.expected)
    outputs = dict(result.outputs)
    for name in result.outputs:
        if (old_scale := _old_scale(result, name, scale_of[name])) is not None:
            outputs[name] = _remeasured(result, name, old_scale, scale_of[name], asked)
    # Attainable digits were rounded, so a tolerance may have moved by 0.1. Stored digits have not.
    is_short = any(
        measure.digits < min(measure.required, before.get(name, measure.required))
        for name, measure in outputs.items()
    )
    is_broken = result.kind in ("malformed", "not-finite", "open-limit") or _has_wrong_flag(result)
    outcome = "fail" if is_short or is_broken else "pass"
    return msgspec.structs.replace(result, outputs=outputs, outcome=outcome)


def _old_scale(result: Result, name: str, scale: Any) -> Any:
    """None for an output whose scale has not changed."""
    request, expected = result.asked, result.expected
    if isinstance(request, LimitsRequest):
        floor = 0 if request.is_positive else expected.get("standard_error", 0)
    elif isinstance(request, FitRequest) and name in PARAMETERS[request.model]:
        floor = 0 if name == "threshold" and expected.get("on_bound") else scale
    else:
        return None
    return max(abs(to_number(expected[name])), to_number(floor))


def _remeasured(result: Result, name: str, old_scale: Any, scale: Any, asked: float) -> Measure:
    try:
        value = (result.reply or {}).get(name)
        correct = digits.correct_digits(value, result.expected[name], old_scale)
    except ValueError:
        correct = 0.0
    gained = float(mp.log10(old_scale / scale)) if old_scale else 0.0
    attainable = digits.round_down(min(result.outputs[name].attainable + gained, FLOAT64_DIGITS))
    required = digits.required_digits(asked, attainable)
    return Measure(digits.round_down(correct), required, attainable)


def _has_wrong_flag(result: Result) -> bool:
    given = {name for name in result.expected if (result.reply or {}).get(name) is not None}
    return bool(given - {"status", *result.outputs, *result.matched})
