"""The scale on which each output's digits are counted, and its standard error.

No scale changes when the data are shifted. One that grew with the offset, as |mu| does, would let
an error of many standard deviations pass.
"""

from typing import Any

from lognorm_audit.contract.catalogue.models import GEOMETRIC, PARAMETERS
from lognorm_audit.contract.numbers import is_numeric, mp, to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import (
    FitRequest,
    LikelihoodRequest,
    LimitsRequest,
    MethodRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.contract.samples import Sample
from lognorm_audit.grading.derived import error_names

MATERIAL = 0.1  # standard errors; a smaller error moves a 95% limit's coverage by about 1%


def scales(request: Request, expected: Message) -> Message:
    """The scale of each numeric output of an `ok` reply, in that output's shape."""
    found: Message = {}
    if isinstance(request, FitRequest):
        found = parameter_scales(request.model, expected, request.sample)
        found |= _of_geometric(expected, found)
        errors = expected.keys() & error_names(request.model)
        found |= {name: to_number(expected[name]) for name in errors}
    elif isinstance(request, LimitsRequest):
        found = _limit_scales(request, expected)
    elif isinstance(request, MomentsRequest):
        found = _moment_scales(expected)
    elif isinstance(request, LikelihoodRequest) and "score" in expected:
        found = {"score": _score_scales(request, expected["score"])}
    if is_numeric(expected.get("loglik")):
        found["loglik"] = max(abs(to_number(expected["loglik"])), 1)
    for name in expected.keys() & {"matrix", "covariance"}:
        found[name] = matrix_scales(expected[name])
    return found


def standard_errors(request: Request, expected: Message, scales: Message) -> Message:
    """The unit in which an error could change a decision, for the outputs that are estimates."""
    if isinstance(request, LimitsRequest):
        return {name: scale for name, scale in scales.items() if name != "standard_error"}
    if not isinstance(request, MethodRequest):
        return {}
    names = request.required_outputs
    if "covariance" in expected:
        order = PARAMETERS[request.model]
        variances = {name: expected["covariance"][i][i] for i, name in enumerate(order)}
        found = {name: mp.sqrt(abs(to_number(variances[name]))) for name in names}
    else:
        # With no covariance to go by, a complete sample's sigma / sqrt(n) stands in.
        root_n = mp.sqrt(request.sample.n)
        found = {name: scales[name] / root_n for name in names if name in scales}
    return found | _of_geometric(expected, found)


def _of_geometric(expected: Message, of_parameters: Message) -> Message:
    """A unit of mu or sigma, carried to the GM or GSD where the reply has them."""
    return {
        name: to_number(expected[name]) * of_parameters[parameter]
        for name, parameter in GEOMETRIC.items()
        if name in expected and parameter in of_parameters
    }


def parameter_scales(model: str, parameters: Message, sample: Sample) -> Message:
    """The spread for a location, and for the threshold its distance from the data."""
    value = {name: to_number(parameters[name]) for name in PARAMETERS[model]}
    if model == "extended":
        spread = value["scale"]
        return {"shape": max(abs(value["shape"]), 1), "location": spread, "scale": spread}
    found = dict.fromkeys(("mu", "sigma"), value["sigma"])
    if parameters.get("geometric"):  # they are exp(mu) and exp(sigma), by a declared convention
        found = {name: value[name] * mp.log(value["sigma"]) for name in found}
        value["mu"] = mp.log(value["mu"])
    if model == "lognormal3":
        distance = sample.smallest - value["threshold"]
        has_distance = 0 < distance < mp.inf and not parameters.get("on_bound")
        found["threshold"] = distance if has_distance else mp.exp(value["mu"])  # to the median
    return found


def matrix_scales(matrix: list[list[Any]]) -> list[list[Any]]:
    """sqrt(Vii Vjj); an entry can exceed that only in a matrix that is not definite."""
    size = [[abs(to_number(entry)) for entry in row] for row in matrix]
    span = range(len(size))
    return [[max(mp.sqrt(size[i][i] * size[j][j]), size[i][j]) for j in span] for i in span]


def _score_scales(request: LikelihoodRequest, score: list[Any]) -> list[Any]:
    # A score vanishes at a maximum, so its floor is what one typical observation contributes.
    at = {name: to_number(value) for name, value in request.parameters.items()}
    if request.model == "extended":
        units = [1, at["scale"], at["scale"]]
    else:
        units = [at["sigma"], at["sigma"], at["sigma"] * mp.exp(at["mu"])]
    return [max(abs(to_number(s)), 1 / unit) for s, unit in zip(score, units, strict=False)]


def _moment_scales(expected: Message) -> Message:
    given = {name: to_number(value) for name, value in expected.items() if is_numeric(value)}
    spread = given.get("sd") or abs(given["mean"])
    return {name: spread if name == "mean" else value or spread for name, value in given.items()}


def _limit_scales(request: LimitsRequest, expected: Message) -> Message:
    names = ("estimate", "lower", "upper", "standard_error")
    given = {name: to_number(expected[name]) for name in names if is_numeric(expected.get(name))}
    if not request.quantity.has_estimate:
        return {name: _standard_error_of_mean(request, value) for name, value in given.items()}
    found = {}
    for name, value in given.items():
        scale = given.get("standard_error", abs(value))
        if name in ("lower", "upper") and "estimate" in given:
            # Land's limit can be 1e30 standard errors out, where no float holds a digit of one.
            scale = max(scale, abs(value - given["estimate"]) / 10)
        if request.is_positive and value >= 0:  # a convention's lower limit may be negative
            # A limit of 0.001 is not right as 0.002, however large the standard error.
            scale = min(scale, value)
        elif name != "standard_error" and (room := _room(request, name, value)) > 0:
            scale = min(scale, room)
        found[name] = scale
    return found


def _room(request: LimitsRequest, name: str, value: Any) -> Any:
    """The distance to a bound, other than 0, that the output cannot pass; 0 if there is none."""
    if request.quantity.is_in_data_units and "threshold" in request.fixed:
        return value - to_number(request.fixed["threshold"])
    is_in_support = name == "estimate" or request.kind.searches_likelihood
    if request.quantity.name == "threshold" and is_in_support:
        return request.sample.smallest - value
    return 0


def _standard_error_of_mean(request: LimitsRequest, limit: Any) -> Any:
    """s / sqrt(n) of a complete sample, carried from the normal scale to the data's at `limit`."""
    sample = request.sample  # which has limits only under a convention
    observations = [(to_number(x), k) for x, k in (*sample.exact, *sample.left, *sample.right)]
    slope = 1
    if request.model != "normal":
        threshold = to_number(request.fixed.get("threshold", 0))
        observations = [(mp.log(value - threshold), count) for value, count in observations]
        slope = max(limit - threshold, abs(limit) * mp.mpf("1e-6"))  # a limit may round onto it
    n = sum(count for _, count in observations)
    mean = sum(count * y for y, count in observations) / n
    variance = sum(count * (y - mean) ** 2 for y, count in observations) / (n - 1)
    return slope * mp.sqrt(variance / n)
