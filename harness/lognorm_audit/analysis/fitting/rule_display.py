"""A rule's statistic as lines for a person to read. They give numbers, not findings."""

from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.text import limit, number
from lognorm_audit.contract.catalogue.limits import EXCEEDANCE, KINDS, MEAN
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import meaning, percent

_RELATIONS = {"above": "above", "below": "below", "equal": "equal to"}
_NORMAL_SCALE = {"normal": "x", "lognormal": "ln x", "lognormal3": "ln(x - threshold)"}


def describe(rule: Message, reply: Message) -> list[str]:
    row, model = RULES[rule["name"]], reply["model"]
    asked = limits.requested(rule.get("beside", rule), reply)
    lines = [
        f"{row.title[0].upper()}{row.title[1:]}: {value(rule)}",
        f"  It is {meaning(asked)}, under the {model} model.",
        f"  Method: {_method(rule, model)}, as {rule['reason']}.",
    ]
    if "not_by_standard" in rule:
        lines.append(
            f"  This is not the limit of {row.censored_source}, which is not used because "
            f"{rule['not_by_standard']}."
        )
    if "factor" in rule:
        lines += _formula(rule, model)
    if "message" in rule:
        lines.append(f"  Reason: {rule['message']}.")
    lines += _comparison(rule) if "against" in rule else []
    return lines + (_beside(rule, model) if "beside" in rule else [])


def value(rule: Message) -> str:
    spread = rule.get("standard_error") or rule.get("s", 0)
    return limit(rule, "value", spread) or "none"


def _method(rule: Message, model: str) -> str:
    if "beside" in rule:
        return f"rank regression, by {RULES[rule['name']].censored_source}"
    if not KINDS[rule["kind"]].is_exact:
        return f"the {KINDS[rule['kind']].words} limit"
    if rule["quantity"] == MEAN.name:
        return "Student's exact limit" if model == "normal" else "Land's exact limit"
    return "the exact limit"


def _formula(rule: Message, model: str) -> list[str]:
    sign = "+" if rule["side"] == "upper" else "-"
    source = "the line's intercept and slope" if "beside" in rule else "divisor n - 1"
    lines = [
        f"  For {_NORMAL_SCALE[model]} it is m {sign} k s, with m = "
        f"{number(rule['m'], rule['s'])}, s = {number(rule['s'])} ({source}) and "
        f"k = {number(rule['factor'])}."
    ]
    if "gm" in rule:
        lines.append(f"  From m and s: GM {number(rule['gm'])}, GSD {number(rule['gsd'])}.")
    return lines


def _comparison(rule: Message) -> list[str]:
    against = f"{rule['against']:.15g}"
    line = f"  It is {_RELATIONS[rule['comparison']]} {against}"
    if "against_factor" in rule:
        symbol = RULES[rule["name"]].factor_symbol
        line += f", which lies at {symbol} = {number(rule['against_factor'], digits=4)}"
    lines = [f"{line}."]
    if row := rule.get(EXCEEDANCE.name):
        estimate, upper = (number(100 * row[key], digits=3) for key in ("estimate", "upper"))
        lines.append(
            f"  The fraction of the population above {against} is estimated at {estimate}%, and "
            f"its {percent(row['level'])} upper limit is {upper}%."
        )
    return lines


def _beside(rule: Message, model: str) -> list[str]:
    ours = rule["beside"]
    lines = [f"  For comparison, {_method(ours, model)} is {value(ours)}."]
    lines += _comparison(ours) if "against" in ours else []
    if not (measured := rule.get("coverage")):
        return lines
    return [
        *lines,
        f"  In simulation ({measured['design']}) the standard's {percent(rule['level'])} limit "
        f"covered {measured['standard']:.1f}%, and the other {measured['beside']:.1f}%.",
    ]
