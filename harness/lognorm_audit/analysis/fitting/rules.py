"""The statistics that rules are written on. Each is a one-sided confidence limit."""

from typing import NamedTuple

from lognorm_audit.contract.protocol import Message


class Rule(NamedTuple):
    title: str
    quantity: str
    side: str
    level: float = 0.95
    p: float | None = None
    is_adjustable: bool = True  # whether --level and --quantile may change it
    least_size: int = 0  # that the rule itself asks for


RULES = {
    "utl": Rule("upper tolerance limit", "quantile", "upper", p=0.95),
    "ltl": Rule("lower tolerance limit", "quantile", "lower", p=0.05),
    "ucl": Rule("upper confidence limit on the mean", "mean", "upper"),
    "lcl": Rule("lower confidence limit on the mean", "mean", "lower"),
    "upl": Rule("upper prediction limit", "prediction", "upper"),
    "en689": Rule("upper tolerance limit of EN 689", "quantile", "upper", 0.7, 0.95, False, 6),
    "a-basis": Rule("A-basis value", "quantile", "lower", 0.95, 0.01, False),
    "b-basis": Rule("B-basis value", "quantile", "lower", 0.95, 0.1, False),
}


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g}%"


def subject(asked: Message) -> str:
    """What a limit is about, in words."""
    match asked["quantity"]:
        case "quantile":
            return f"the {asked['p']!r} quantile"
        case "exceedance":
            return f"the fraction above {asked['above']:.15g}"
        case "content":
            return f"{percent(asked['p'])} of the population"
        case "prediction":
            return (
                "the next value" if asked["future"] == 1 else f"the next {asked['future']} values"
            )
        case "mean":
            return "the mean"
    return str(asked["quantity"])


def meaning(asked: Message) -> str:
    """A limit's level, side and subject, in words."""
    limit = "two-sided limits" if asked["side"] == "two-sided" else f"{asked['side']} limit"
    link = "for" if asked["quantity"] in ("content", "prediction") else "on"
    return f"the {percent(asked['level'])} {limit} {link} {subject(asked)}"
