"""What the mistakes need to know about a request's sample and its limits."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading.mistakes.mistake import correct, known, ok, require

SIGNS = {"lower": -1, "upper": 1}


class Summary(NamedTuple):
    """Of a complete sample, on the scale on which it is normal."""

    n: int
    mean: float
    sd: float  # with the divisor n - 1


def rows(request: Message) -> Message:
    """The sample in floats, with every count written out."""
    return protocol.counted(protocol.map_values(request["sample"], float))


def size(request: Message) -> int:
    return protocol.size(request["sample"])


def is_complete(sample: Message) -> bool:
    counted = protocol.counted(sample)  # an interval of no width is an exact value
    return not any(counted[key] for key in protocol.SAMPLE_KEYS[1:])


def has_nondetects(request: Message) -> bool:
    return bool(request["sample"].get("left"))


def require_two_parameters(request: Message) -> None:
    names = set(protocol.PARAMETERS[request["model"]]).difference(known(request))
    require(names == {"mu", "sigma"})


def to_normal(request: Message, value: Any) -> Any:
    if request["model"] == "normal":
        return value
    return np.log(value - float(known(request).get("threshold", 0)))


def from_normal(request: Message, value: float) -> float:
    if request["model"] == "normal":
        return value
    return float(known(request).get("threshold", 0)) + math.exp(value)


def on_normal_scale(request: Message) -> Message:
    """The sample on the scale on which it is normal."""
    return protocol.map_values(request["sample"], lambda x: float(to_normal(request, float(x))))


def summary(request: Message) -> Summary:
    require_two_parameters(request)
    require(is_complete(request["sample"]))
    values, counts = np.array(rows(request)["exact"], dtype=float).T
    values, n = to_normal(request, values), int(counts.sum())
    require(n > 1)
    mean = np.average(values, weights=counts)
    return Summary(n, float(mean), math.sqrt(counts @ (values - mean) ** 2 / (n - 1)))


def exact_limits_from(request: Message, stated: Summary) -> Message:
    """The exact limits of a complete sample that has this summary, and its plug-in estimate."""
    require_two_parameters(request)
    half = stated.n // 2
    require(half)
    reach = stated.sd * math.sqrt((stated.n - 1) / (2 * half))
    points = [(-reach, half), (reach, half), (0, stated.n % 2)]
    exact = [[from_normal(request, stated.mean + step), count] for step, count in points if count]
    limits = correct(request | {"kind": "exact", "sample": {"exact": exact}})
    estimate = estimate_at(request, stated.mean, stated.sd)
    return with_limits(request, estimate, lambda sign: limits["upper" if sign > 0 else "lower"])


def estimate_at(request: Message, mu: float, sigma: float) -> Message:
    """The `estimate` of a `limits` request at these parameters, if its quantity has one."""
    if "estimate" not in protocol.required_outputs(request):
        return {}
    points = [from_normal(request, mu + sign * sigma) for sign in (-1, 1)]  # their MLE is just that
    reply = correct(request | {"kind": "wald", "level": 0.95, "sample": {"exact": points}})
    return {"estimate": reply["estimate"]}


def sides(request: Message) -> list[str]:
    return [name for name in protocol.required_outputs(request) if name in SIGNS]


def is_two_sided(request: Message) -> bool:
    return len(sides(request)) == 2


def level(request: Message) -> float:
    return float(request.get("level", 0.95))


def one_sided_level(request: Message) -> float:
    return (1 + level(request)) / 2 if is_two_sided(request) else level(request)


def with_limits(request: Message, reply: Message, limit: Callable[[int], float]) -> Message:
    """The reply's estimate, with `limit(-1)` for its lower limit and `limit(1)` for its upper."""
    estimate = {"estimate": reply["estimate"]} if "estimate" in reply else {}
    return ok(**estimate, **{side: limit(SIGNS[side]) for side in sides(request)})
