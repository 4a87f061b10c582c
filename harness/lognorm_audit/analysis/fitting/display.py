"""A fit's reply as lines for a person to read."""

import textwrap
from collections.abc import Sequence

from lognorm_audit.analysis.fitting import rule_display, schemes
from lognorm_audit.analysis.fitting.text import aligned, limit, number
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import KINDS, QUANTITIES
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, METHODS, MOMENT_METHODS
from lognorm_audit.contract.catalogue.models import MODELS, PARAMETERS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import percent, retesting

FLAGS = {
    "modified": "Modified: the smallest value was censored, as there was no local maximum.",
    "on_bound": "The threshold sits on its bound, the smallest value.",
}


def describe(reply: Message) -> list[str]:
    lines = _moments(reply) if reply["method"] in MOMENT_METHODS else _fit(reply)
    if reply["status"] == "no_estimate":
        lines.append(f"  No estimate: {reply['reason']}.")
        if "advice" in reply:
            lines += ["  Try:", *(f"    {advice}" for advice in reply["advice"])]
    elif reply["status"] != "ok":
        lines.append(f"  Not fitted: {reply['message']}")
    for rule in reply.get("rules", ()):
        lines += ["", *rule_display.describe(rule, reply)]
    if "scheme" in reply:
        lines += schemes.describe(reply)
    lines += [f"  Caution: {caution['text']}." for caution in reply["cautions"]]
    if "methods" in reply:
        lines += ["", *_side_by_side(reply["methods"], reply["model"])]
    if len(reply.get("moments", ())) > 1:
        lines += ["", *_every_mean(reply["moments"])]
    if "certified" in reply:
        lines += ["", "Certified" if reply["certified"] else "Not certified"]
        lines += textwrap.wrap(
            reply["certificate"], 96, initial_indent="  ", subsequent_indent="  "
        )
    return lines


def _fit(reply: Message) -> list[str]:
    method = METHODS[reply["method"]].typed(reply.get("conventions", {}))
    title = f"{reply['model']} by {method}: {MODELS[reply['model']].meaning}"
    return [title, *_estimates(reply), *_remarks(reply)] if reply["status"] == "ok" else [title]


def _moments(reply: Message) -> list[str]:
    model = f", {reply['model']} model" * MOMENT_METHODS[reply["method"]].needs_model
    method = EVERY_METHOD[reply["method"]].typed(reply["conventions"])
    title = f"The mean and standard deviation of x by {method}{model}"
    if reply["status"] != "ok":
        return [title]
    table = [
        ["", "estimate", "std. error"],
        [
            "mean",
            number(reply["mean"], reply["sd"]),
            number(reply.get("standard_error", "")),
        ],
        ["sd", number(reply["sd"]), ""],
    ]
    return [title, *aligned([row if "standard_error" in reply else row[:2] for row in table])]


def _every_mean(replies: list[Message]) -> list[str]:
    table = [["method", "mean", "sd"]]
    for reply in replies:
        method = EVERY_METHOD[reply["method"]].typed(reply["conventions"])
        table.append([method, number(reply["mean"], reply["sd"]), number(reply["sd"])])
    return ["The mean and standard deviation of x", *aligned(table)]


def label(row: Message) -> str:
    argument = next((row[key] for key in ("p", "above", "future") if key in row), "")
    retest = f", {retesting(row['retest'])}" if "retest" in row else ""
    return f"{row['quantity']} {argument}".removesuffix(".0").strip() + retest


def _estimates(reply: Message) -> list[str]:
    rows = reply["quantities"]
    limited: Message = next((row for row in rows if "kind" in row), {})
    sides = [side for side in ("lower", "upper") if side in limited]
    table = [["", "estimate", "std. error", *(f"{percent(limited['level'])} {s}" for s in sides)]]
    for row in rows:
        error = row.get("standard_error")
        spread = error or _spread(reply, reply["model"], row["quantity"])
        absent = "fixed" if row["quantity"] in reply["fixed"] else ""
        table.append(
            [label(row), number(row.get("estimate", ""), spread)]
            + [absent if error is None else number(error)]
            + [limit(row, side, spread) for side in sides]
        )
    if not any(row[2] for row in table[1:]):
        table = [row[:2] for row in table]
    lines = aligned(table) + ([_kind_of_limits(rows, sides)] if limited else [])
    for row in (row for row in rows if "message" in row):
        heading = "Limit for" if "beyond_range" in row else "No limits for"
        lines.append(f"  {heading} {label(row)}: {row['message']}")
    return lines


def _kind_of_limits(rows: list[Message], sides: Sequence[str]) -> str:
    first, *others = dict.fromkeys(row["kind"] for row in rows if "kind" in row)
    kind = KINDS[first].words
    remark = f"  {kind[0].upper()}{kind[1:]} limits, {'two' if len(sides) == 2 else 'one'}-sided."
    if others:
        remark += " Content and prediction limits are exact."
    if any(row.get(side) == protocol.OPEN for row in rows for side in sides):
        remark += " Open: the data give no limit on that side."
    return remark


def _spread(reply: Message, model: str, name: str) -> float:
    """Stands in for a standard error in choosing how many digits to show."""
    if QUANTITIES[name].is_positive or name == "shape":
        return 0
    if model in ("extended", "normal") or name == "mu":
        return float(reply["scale" if model == "extended" else "sigma"])
    return float(reply["sigma"] * reply.get("scipy", {}).get("scale", 0))


def _remarks(reply: Message) -> list[str]:
    lines = [f"  {text}" for flag, text in FLAGS.items() if reply.get(flag)]
    if "gm" in reply:
        lines.append(
            f"  GM = exp(mu) {number(reply['gm'])}, GSD = exp(sigma) {number(reply['gsd'])}"
        )
    if "loglik" in reply:
        lines.append(f"  Log-likelihood {number(reply['loglik'], 0.1)}")
    if "scipy" not in reply:
        return [*lines, "  SciPy has no distribution with these parameters."]
    arguments = dict(reply["scipy"])
    name = arguments.pop("distribution")
    spread = arguments["scale"] * min(1, arguments.get("s", 1))
    shown = (f"{k}={number(v, spread * (k != 's')) if v else 0}" for k, v in arguments.items())
    return [*lines, f"  In SciPy: scipy.stats.{name}({', '.join(shown)})"]


def _side_by_side(replies: dict[str, Message], model: str) -> list[str]:
    names = PARAMETERS[model]
    table, remarks = [["method", *names, "log-likelihood"]], []
    for method, reply in replies.items():
        if reply["status"] == "ok":
            values = [number(reply[name], _spread(reply, model, name)) for name in names]
            label = method + " (modified)" * reply.get("modified", False)
            table.append([label, *values, number(reply.get("loglik", ""), 0.1)])
        elif reply["status"] == "no_estimate":
            remarks.append(f"  {method}: no estimate: {reply['reason']}")
        else:
            verdict = "failed" if reply["status"] == "error" else "not applicable"
            remarks.append(f"  {method}: {verdict}: {reply['message']}")
    return ["Every method", *(aligned(table) if len(table) > 1 else []), *remarks]
