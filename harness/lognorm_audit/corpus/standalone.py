"""Cases as plain JSON with absolute tolerances, for a test suite that installs nothing of ours."""

import json
import math
from collections.abc import Sequence
from typing import Any

from lognorm_audit import __version__
from lognorm_audit.contract.numbers import to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.judge import numeric_outputs
from lognorm_audit.grading.terms import Terms


def render(cases: Sequence[Case], digits: float) -> str:
    """One line for each case."""
    head = json.dumps({"format": 1, "version": __version__, "digits": digits})
    lines = (json.dumps(_entry(case, Terms(digits)), allow_nan=False) for case in cases)
    return head[:-1] + ', "cases": [\n' + ",\n".join(lines) + "\n]}\n"


def _entry(case: Case, terms: Terms) -> Message:
    expected, tolerance = dict(case.expected), {}
    has_answer = expected["status"] == "ok"
    for name, output in numeric_outputs(case, terms).items() if has_answer else ():
        expected[name] = _nearest(output.expected)
        if isinstance(expected[name], float) and math.isinf(expected[name]):
            expected[name] = json.dumps(expected[name])  # JSON has no number for it
        else:
            tolerance[name] = _nearest(output.scale, to_number(10) ** -output.tolerance)
    return {
        "id": case.id,
        "area": case.area,
        "tier": case.tier,
        "request": case.request,
        "expected": expected,
        "tolerance": tolerance,
        "required": list(case.required_outputs) if has_answer else [],
    }


def _nearest(value: Any, factor: Any = 1) -> Any:
    if isinstance(value, list):
        return [_nearest(each, factor) for each in value]
    return float(to_number(value) * factor if isinstance(value, str) else value * factor)
