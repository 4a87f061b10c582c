"""A finding as Markdown, ready to paste into an issue tracker."""

import json
import shlex
from typing import Any

from lognorm_audit import __version__
from lognorm_audit.contract.catalogue.models import MODELS
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.requests import LimitsRequest, MethodRequest, Request
from lognorm_audit.gate.hunt.search import Finding
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.report.page import printable

_OBSERVATIONS = {
    "exact": "Exact values",
    "left": "Left-censored at",
    "right": "Right-censored at",
    "interval": "Censored between",
}


def render(finding: Finding, implementation: str, serve_command: str, hunt_command: str) -> str:
    result, model = finding.result, finding.result.asked.model
    request = json.dumps({"id": 1, **result.request})  # the same floats, in their shortest form
    lines = [
        f"## {implementation}: {FAILURES[result.kind or 'error']}",
        "",
        f"- Model: `{model}`, where {MODELS[model].meaning}",
        _asked_for(result.asked),
        *(f"- Known: {name} = {value:.15g}" for name, value in result.asked.fixed.items()),
        *_sample(finding),
        f"- Finding: {' '.join(result.detail.split())}",
        *_comparison(result),
        *_what_it_said(result),
        "",
        "To reproduce:",
        "",
        f"    echo {shlex.quote(request)} | {serve_command}",
        "",
        f"Found by lognorm-audit {__version__} with `{hunt_command}`.",
    ]
    return printable("\n".join(lines))


def _asked_for(request: Request) -> str:
    if isinstance(request, MethodRequest):
        return f"- Method: `{request.method.typed(request.options)}`"
    if not isinstance(request, LimitsRequest):
        at = ", ".join(f"{key} = {value}" for key, value in request.settings().items())
        return f"- Op: `{request.op}`, at {at}"
    given = request.arguments | ({"scheme": request.scheme} if request.scheme else {})
    setting = "".join(f", {key} = {value}" for key, value in given.items())
    return (
        f"- Limits: `{request.kind.name}`, {request.side} at the level {request.level:g}, "
        f"for `{request.quantity.name}`{setting}"
    )


def _sample(finding: Finding) -> list[str]:
    lines, sample = [], finding.sample
    for kind, label in _OBSERVATIONS.items():
        texts = [
            " and ".join(f"{value:.15g}" for value in group.values)
            + (f" ({group.units} units)" if group.units > 1 else "")
            for group in sample
            if group.kind == kind
        ]
        if texts:
            lines.append(f"- {label}: {', '.join(texts)}")
    return lines


def _comparison(result: Result) -> list[str]:
    reply, expected = result.reply or {}, result.expected
    lines = ["", "| Output | Answer | Reference | Correct digits |", "| --- | --- | --- | --- |"]
    wrong = [name for name, measure in result.outputs.items() if measure.digits < measure.required]
    for name in dict.fromkeys([*result.asked.required_outputs, *wrong]):
        if name in reply or name in expected:
            correct = f"{result.outputs[name].digits:g}" if name in result.outputs else ""
            cells = [name, _number(reply.get(name)), _number(expected.get(name)), correct]
            lines.append(f"| {' | '.join(cells)} |")
    return lines if len(lines) > 3 else []


def _what_it_said(result: Result) -> list[str]:
    said = f"{(result.reply or {}).get('message') or ''!s:.1000}\n{result.stderr}".strip()
    return ["", "It also said:", "", *(f"    {line}" for line in said.splitlines())] if said else []


def _number(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_number, value[:3]))}]"
    try:
        return str(mp.nstr(to_number(value), 17))
    except ValueError:
        return "none"
