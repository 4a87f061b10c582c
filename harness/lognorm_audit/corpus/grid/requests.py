"""The case that a row and a seed give, before the reference has answered it."""

import math
from decimal import Decimal
from random import Random
from statistics import fmean, stdev

from lognorm_audit.contract.catalogue.methods import METHODS, MLE
from lognorm_audit.contract.catalogue.models import THREE_PARAMETER
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Tier
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus.grid import samples
from lognorm_audit.corpus.grid.equations import equations
from lognorm_audit.corpus.grid.factors import (
    INFORMATION,
    LIKELIHOOD,
    MOMENTS,
    NONE,
    TWO_MAXIMA,
    Row,
    names_in,
)

# What the variants a, b and c mean for each quantity, method or op.
_VARIANTS: dict[str, tuple[Message, ...]] = {
    "quantile": ({"p": 0.95}, {"p": 0.1}, {"p": 0.001}),
    "content": ({"p": 0.95}, {"p": 0.5}, {"p": 0.999}),
    "prediction": ({"future": 1}, {"future": 4}, {"future": 20}),
    **{
        name: tuple(
            {"options": {option.name: float(x) if option.takes_numbers else x}}
            for x in option.usual
        )
        for name, method in MOMENTS.items()
        for option in method.options
    },
    "loglik": ({}, {"combinatorial": True}),
}
_EXCEEDED = {"a": 1.5, "b": -0.8, "c": 3.5}  # standard deviations above the mean
_FLAGS = {
    "scheme": {"complete": "complete", "gaps": "ranks"},
    "fraction": {"0.8": "heavy-censoring", "1": "no-exact-values"},
    "n": {"3-5": "tiny-sample", "1000-1500": "large-sample"},
    "maxima": dict.fromkeys(TWO_MAXIMA, "two-maxima"),
    "side": dict.fromkeys(("lower", "upper"), "one-sided"),
    "skew": {"left": "negative-shape"},
    "ties": {"repeated": "ties", "counted": "zero-width"},
    "order": {"shuffled": "unsorted"},
    "offset": {"1e3": "offset", "1e6": "offset"},
    "unit": dict.fromkeys(("1e-100", "1e-9", "1e-3", "1e3", "1e5", "1e100"), "units"),
}
_HARD = {
    "n": ("3-5",),
    "fraction": ("0.8",),
    "maxima": TWO_MAXIMA,
    "level": ("0.9999",),
    "offset": ("1e6",),
}


def unanswered_case(row: Row, seed: int, name: str) -> Case:
    """Raises UnrealisedError if no sample with the row's levels is found."""
    return filled(labelled(row, name), row, Random(seed))


def labelled(row: Row, name: str) -> Case:
    """The row's case with its id, tier and likely area, which need no sample."""
    what = row["method"] if row["op"] == "fit" else row["op"].replace("_", "-")
    detail = {"limits": f"/{row['method']}-{row['quantity']}", "moments": f"/{row['method']}"}
    return Case(
        id=f"{what}/{row['model']}/{name}{detail.get(row['op'], '')}",
        area=area(row, has_estimate=row["maxima"] != "0"),
        tier=_tier(row),
        request={},
        expected={},
    )


def filled(case: Case, row: Row, chance: Random) -> Case:
    case.request = _request(row, chance)
    case.flags, case.equations = _flags(row, case.request), equations(case.asked)
    return case


def _tier(row: Row) -> Tier:
    if row["unit"] in ("1e-100", "1e100"):
        return "extreme"
    return "hard" if any(row[factor] in _HARD[factor] for factor in _HARD) else "ordinary"


def area(asked: Message, has_estimate: bool) -> str:
    """The area of a row or of a request."""
    if asked["op"] in LIKELIHOOD:
        return "likelihood"
    if asked["op"] in INFORMATION:
        return "information"
    if asked["op"] != "fit":
        return str(asked["op"])
    if asked["method"] != MLE.name:
        return "procedures" if METHODS[asked["method"]].maximises_likelihood else "closed-form"
    if not has_estimate:
        return "no-estimate"
    return "mle-3-parameter" if asked["model"] in THREE_PARAMETER else "mle-2-parameter"


def _flags(row: Row, request: Message) -> list[str]:
    flags = {_FLAGS[factor][row[factor]] for factor in _FLAGS if row[factor] in _FLAGS[factor]}
    sample = request.get("sample", {})
    flags |= {f"{side}-censored" for side in ("left", "right") if sample.get(side)}
    if any(start < end for start, end, _ in sample.get("interval", ())):
        flags.add("interval-censored")
    if row["known"] != NONE:
        flags.add("fixed")
    if row["limits"] in ("2", "4") and not row["scheme"].startswith("double"):
        flags.add("several-limits")
    return sorted(flags)


def _request(row: Row, chance: Random) -> Message:
    request: Message = {"op": row["op"], "model": row["model"]}
    if row["op"] in INFORMATION:
        return request | _proportions(row, chance)
    sample, values = samples.draw(row, chance)
    parameters = _parameters(row, values, chance)
    fixed = {name: parameters[name] for name in names_in(row["known"])}
    if row["op"] in LIKELIHOOD:
        request |= parameters
    elif row["op"] == "limits":
        request |= {"quantity": row["quantity"], "kind": row["method"]}
        request |= {"level": float(row["level"]), "side": row["side"], "fixed": fixed}
    else:
        request |= {"method": row["method"]} | ({"fixed": fixed} if row["op"] == "fit" else {})
    return request | _variant(row, parameters) | {"sample": sample}


def _variant(row: Row, parameters: Message) -> Message:
    if row["variant"] == NONE:
        return {}
    if row["quantity"] == "exceedance":
        y = parameters["mu"] + _EXCEEDED[row["variant"]] * parameters["sigma"]
        above = y if row["model"] == "normal" else parameters.get("threshold", 0) + math.exp(y)
        return {"above": _rounded(above, 12)}
    [subject] = _VARIANTS.keys() & {row["quantity"], row["method"], row["op"]}
    return _VARIANTS[subject]["abc".index(row["variant"])]


def _parameters(row: Row, values: list[float], chance: Random) -> Message:
    """A point that is plausible for the values, but is not their estimate."""
    threshold = samples.placed(row, Decimal(0)) if row["model"] in THREE_PARAMETER else 0.0
    y = values if row["model"] == "normal" else [math.log(abs(x - threshold)) for x in values]
    sigma = _rounded(stdev(y) * (0.8 + 0.4 * chance.random()), 3)
    places = 2 - math.floor(math.log10(sigma))
    mu = round(fmean(y) + 0.4 * sigma * (chance.random() - 0.5), places)
    if row["model"] != "extended":
        own = {"threshold": threshold} if row["model"] == "lognormal3" else {}
        return {"mu": mu, "sigma": sigma} | own
    sign = -1 if row["skew"] == "left" else 1
    return {
        "shape": sign * sigma,
        "location": _rounded(threshold + sign * math.exp(mu), 10),
        "scale": _rounded(1.05 * sigma * math.exp(mu), 3),  # wider, to keep every value possible
    }


def _proportions(row: Row, chance: Random) -> Message:
    """The proportions and parameters of a request for the information, which has no sample."""
    fraction = float(row["fraction"]) * (0.9 + 0.2 * chance.random())
    share_below = {"left-type-2": 1, "double-type-2": 1 / 3}.get(row["scheme"], 0)
    size, sigma = float(row["unit"]) * (1 + 9 * chance.random()), float(row["spread"])
    mu, sigma = (size, size * sigma) if row["model"] == "normal" else (math.log(size), sigma)
    given: Message = {
        "q1": round(fraction * share_below, 3),
        "q2": round(fraction * (1 - share_below), 3),
        "mu": _rounded(mu, 5),
        "sigma": _rounded(sigma, 3),
    }
    if row["model"] == "lognormal3":
        given["threshold"] = _rounded(size * (4 * chance.random() - 2), 3)
    if row["op"] == "asymptotic_covariance":
        given["known"] = names_in(row["known"])
    return given


def _rounded(value: float, figures: int) -> float:
    return float(f"{value:.{figures}g}")
