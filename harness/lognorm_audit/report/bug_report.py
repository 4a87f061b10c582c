"""A finding as Markdown, ready to paste into an issue tracker."""

import json
import shlex
from typing import Any

from lognorm_audit import __version__
from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.record import Result
from lognorm_audit.gate.hunt.search import Finding
from lognorm_audit.grading.failures import KINDS
from lognorm_audit.report.page import printable

_MODELS = {
    "normal": "x is normal(mu, sigma)",
    "lognormal": "ln x is normal(mu, sigma)",
    "lognormal3": "ln(x - threshold) is normal(mu, sigma)",
    "extended": "ln(1 + shape (x - location) / scale) / shape is standard normal",
}
_SETTINGS = ("p", "above", "future")
_OBSERVATIONS = {
    "exact": "Exact values",
    "left": "Left-censored at",
    "right": "Right-censored at",
    "interval": "Censored between",
}


def render(finding: Finding, implementation: str, serve_command: str, hunt_command: str) -> str:
    result, model = finding.result, finding.question["model"]
    request = json.dumps({"id": 1, **result.request})  # the same floats, in their shortest form
    lines = [
        f"## {implementation}: {KINDS[result.kind or 'error']}",
        "",
        f"- Model: `{model}`, where {_MODELS[model]}",
        _asked_for(finding.question),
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


def _asked_for(question: protocol.Message) -> str:
    if question["op"] != "limits":
        return f"- Method: `{question['method']}`"
    setting = "".join(f", {key} = {question[key]:g}" for key in _SETTINGS if key in question)
    return (
        f"- Limits: `{question['kind']}`, {question['side']} at the level {question['level']:g}, "
        f"for `{question['quantity']}`{setting}"
    )


def _sample(finding: Finding) -> list[str]:
    lines = []
    for kind, label in _OBSERVATIONS.items():
        texts = [
            " and ".join(f"{value:.15g}" for value in group.values)
            + (f" ({group.units} units)" if group.units > 1 else "")
            for group in finding.sample
            if group.kind == kind
        ]
        if texts:
            lines.append(f"- {label}: {', '.join(texts)}")
    return lines


def _comparison(result: Result) -> list[str]:
    reply, expected = result.reply or {}, result.expected
    lines = ["", "| Output | Answer | Reference | Correct digits |", "| --- | --- | --- | --- |"]
    wrong = [name for name, measure in result.outputs.items() if measure.digits < measure.required]
    for name in dict.fromkeys([*protocol.required_outputs(result.request), *wrong]):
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
