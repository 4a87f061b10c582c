"""A rule's statistic as lines for a person to read. They give numbers, not findings."""

from collections.abc import Sequence

from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.text import aligned, limit, number
from lognorm_audit.contract.catalogue.limits import EXCEEDANCE, KINDS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import meaning, percent
from lognorm_audit.datafiles import Group

_RELATIONS = {"above": "above", "below": "below", "equal": "equal to"}
_NORMAL_SCALE = {"normal": "x", "lognormal": "ln x", "lognormal3": "ln(x - threshold)"}


def describe(rule: Message, reply: Message) -> list[str]:
    title = RULES[rule["name"]].title
    lines = [
        f"{title[0].upper()}{title[1:]}: {_value(rule)}",
        f"  It is {meaning(limits.requested(rule, reply))}, under the {reply['model']} model.",
        f"  Method: {_method(rule, reply['model'])}, as {rule['reason']}.",
    ]
    if "factor" in rule:
        sign = "+" if rule["side"] == "upper" else "-"
        lines.append(
            f"  For {_NORMAL_SCALE[reply['model']]} it is m {sign} k s, with m = "
            f"{number(rule['m'], rule['s'])}, s = {number(rule['s'])} (divisor n - 1) and "
            f"k = {number(rule['factor'])}."
        )
    if "message" in rule:
        lines.append(f"  Reason: {rule['message']}.")
    return lines + (_comparison(rule) if "against" in rule else [])


def _value(rule: Message) -> str:
    spread = rule.get("standard_error") or rule.get("s", 0)
    return limit(rule, "value", spread) or "none"


def _method(rule: Message, model: str) -> str:
    if not KINDS[rule["kind"]].is_exact:
        return f"the {KINDS[rule['kind']].words} limit"
    if rule["quantity"] == "mean":
        return "Student's exact limit" if model == "normal" else "Land's exact limit"
    return "the exact limit"


def _comparison(rule: Message) -> list[str]:
    against = f"{rule['against']:.15g}"
    line = f"  It is {_RELATIONS[rule['comparison']]} {against}"
    if "against_factor" in rule:
        line += f", which lies at k = {number(rule['against_factor'], digits=4)}"
    lines = [f"{line}."]
    if row := rule.get(EXCEEDANCE.name):
        estimate, upper = (number(100 * row[key], digits=3) for key in ("estimate", "upper"))
        lines.append(
            f"  The fraction of the population above {against} is estimated at {estimate}%, and "
            f"its {percent(row['level'])} upper limit is {upper}%."
        )
    return lines


def every_group(groups: Sequence[Group], replies: Sequence[Message], name: str) -> list[str]:
    """One line for each group, to close a long listing."""
    rules = [reply.get("rule", {}) for reply in replies]
    against = next((f"against {rule['against']:.15g}" for rule in rules if "against" in rule), "")
    table = [["group", "n", name, "method", against, ""]]
    for group, reply, rule in zip(groups, replies, rules, strict=True):
        kind, comparison = rule.get("kind", ""), rule.get("comparison", "")
        caution = "see caution" if reply["cautions"] else ""
        table.append([group.name, str(reply["n"]), _value(rule), kind, comparison, caution])
    return ["Every group", *aligned(table)]
