"""Correct digits: -log10(error / scale), with the scale of every output."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import MOST_DIGITS, is_numeric, mp, to_number
from lognorm_audit.contract.protocol import Message

MARGIN = 2.0  # digits allowed for rounding, beyond what the inputs' conditioning costs


class Entry(NamedTuple):
    """A number of a reply, beside the right one and its scale."""

    position: tuple[int, ...]  # in its vector or matrix
    value: Any
    expected: Any
    scale: Any


def entries(
    value: Any, expected: Any, scale: Any, position: tuple[int, ...] = ()
) -> Iterator[Entry]:
    """Each number of an output. ValueError if `value` is not of the expected shape."""
    if not isinstance(expected, list):
        yield Entry(position, to_number(value), to_number(expected), scale)
        return
    if not isinstance(value, list) or len(value) != len(expected):
        raise ValueError(f"{value!r:.40} is not an array of length {len(expected)}")
    for i in range(len(expected)):
        yield from entries(value[i], expected[i], scale[i], (*position, i))


def signed_digits(error: Any, scale: Any) -> float:
    """-log10(error / scale), from -30 to 30. It is negative for an error above the scale."""
    if error == 0:
        return MOST_DIGITS
    if scale == 0:
        return -MOST_DIGITS
    return max(-MOST_DIGITS, min(MOST_DIGITS, float(-mp.log10(error / scale))))


def worst_digits(value: Any, expected: Any, scale: Any) -> float:
    """The signed digits of a number, or of the worst entry of a vector or matrix."""
    return min(
        signed_digits(abs(entry.value - entry.expected), entry.scale)
        for entry in entries(value, expected, scale)
    )


def correct_digits(value: Any, expected: Any, scale: Any) -> float:
    """The digits that are reported, from 0 to 30."""
    return max(0.0, worst_digits(value, expected, scale))


def tolerance(asked: float, attainable: float) -> float:
    """The signed digits that an output needs: the tolerance rule."""
    return min(asked, round(attainable - MARGIN, 1))


def required_digits(asked: float, attainable: float) -> float:
    """The tolerance as it is reported, from 0."""
    return max(0.0, tolerance(asked, attainable))


def round_down(digits: float) -> float:
    """To one decimal, never claiming more than was measured."""
    return math.floor(digits * 10) / 10


def scales(request: Message, expected: Message) -> Message:
    """The scale of each numeric output of an `ok` reply, in that output's shape.

    No scale changes when the data are shifted. One that grew with the offset, as |mu| does, would
    let an error of many standard deviations pass.
    """
    found: Message = {}
    if request["op"] == "fit":
        found = parameter_scales(request["model"], expected, request["sample"])
    elif request["op"] == "limits":
        found = _limit_scales(request, expected)
    elif request["op"] == "moments":
        found = _moment_scales(expected)
    elif request["op"] == "score":
        found = {"score": _score_scales(request, expected["score"])}
    if is_numeric(expected.get("loglik")):
        found["loglik"] = max(abs(to_number(expected["loglik"])), 1)
    for name in expected.keys() & {"matrix", "covariance"}:
        found[name] = matrix_scales(expected[name])
    return found


def parameter_scales(model: str, parameters: Message, sample: Message) -> Message:
    """The spread for a location, and for the threshold its distance from the data."""
    value = {name: to_number(parameters[name]) for name in protocol.PARAMETERS[model]}
    if model == "extended":
        spread = value["scale"]
        return {"shape": max(abs(value["shape"]), 1), "location": spread, "scale": spread}
    found = dict.fromkeys(("mu", "sigma"), value["sigma"])
    if model == "lognormal3":
        distance = protocol.smallest_observation(sample) - value["threshold"]
        has_distance = 0 < distance < mp.inf and not parameters.get("on_bound")
        found["threshold"] = distance if has_distance else mp.exp(value["mu"])  # to the median
    return found


def matrix_scales(matrix: list[list[Any]]) -> list[list[Any]]:
    """sqrt(Vii Vjj); an entry can exceed that only in a matrix that is not definite."""
    size = [[abs(to_number(entry)) for entry in row] for row in matrix]
    span = range(len(size))
    return [[max(mp.sqrt(size[i][i] * size[j][j]), size[i][j]) for j in span] for i in span]


def _score_scales(request: Message, score: list[Any]) -> list[Any]:
    # A score vanishes at a maximum, so its floor is what one typical observation contributes.
    if request["model"] == "extended":
        units = [1, to_number(request["scale"]), to_number(request["scale"])]
    else:
        sigma = to_number(request["sigma"])
        units = [sigma, sigma, sigma * mp.exp(to_number(request["mu"]))]
    return [max(abs(to_number(s)), 1 / unit) for s, unit in zip(score, units, strict=False)]


def _moment_scales(expected: Message) -> Message:
    given = {name: to_number(value) for name, value in expected.items() if is_numeric(value)}
    spread = given.get("sd") or abs(given["mean"])
    return {name: spread if name == "mean" else value or spread for name, value in given.items()}


def _limit_scales(request: Message, expected: Message) -> Message:
    names = ("estimate", "lower", "upper", "standard_error")
    given = {name: to_number(expected[name]) for name in names if is_numeric(expected.get(name))}
    if request["quantity"] in ("content", "prediction"):
        return {name: _standard_error_of_mean(request, value) for name, value in given.items()}
    found = {}
    for name, value in given.items():
        scale = given.get("standard_error", abs(value))
        if name in ("lower", "upper") and "estimate" in given:
            # Land's limit can be 1e30 standard errors out, where no float holds a digit of one.
            scale = max(scale, abs(value - given["estimate"]) / 10)
        if is_positive(request):
            # A limit of 0.001 is not right as 0.002, however large the standard error.
            scale = min(scale, value)
        elif name != "standard_error" and (room := _room(request, name, value)) > 0:
            scale = min(scale, room)
        found[name] = scale
    return found


def _room(request: Message, name: str, value: Any) -> Any:
    """The distance to a bound, other than 0, that the output cannot pass; 0 if there is none."""
    threshold = (request.get("fixed") or {}).get("threshold")
    if request["quantity"] in ("mean", "quantile") and threshold is not None:
        return value - to_number(threshold)
    if request["quantity"] == "threshold" and (name == "estimate" or request.get("kind") != "wald"):
        return protocol.smallest_observation(request["sample"]) - value
    return 0


def is_positive(request: Message) -> bool:
    """Whether the quantity of a `limits` request is positive whatever the data."""
    quantity = request["quantity"]
    if request["model"] == "lognormal":
        return bool(quantity != "mu")
    return quantity in ("sigma", "scale", "exceedance")


def _standard_error_of_mean(request: Message, limit: Any) -> Any:
    """s / sqrt(n) of a complete sample, carried from the normal scale to the data's at `limit`."""
    exact = protocol.counted(request["sample"])["exact"]
    observations = [(to_number(value), count) for value, count in exact]
    slope = 1
    if request["model"] != "normal":
        threshold = to_number((request.get("fixed") or {}).get("threshold", 0))
        observations = [(mp.log(value - threshold), count) for value, count in observations]
        slope = max(limit - threshold, abs(limit) * mp.mpf("1e-6"))  # a limit may round onto it
    n = sum(count for _, count in observations)
    mean = sum(count * y for y, count in observations) / n
    variance = sum(count * (y - mean) ** 2 for y, count in observations) / (n - 1)
    return slope * mp.sqrt(variance / n)
