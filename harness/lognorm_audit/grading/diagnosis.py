"""Names the likely cause of a wrong number, from the catalogue of mistakes.

A diagnosis labels a failure. It never decides whether a case passes, and it is given only
where no other mistake would give the same reply.
"""

import contextlib
import math
from collections.abc import Iterable, Sequence

import numpy as np

import lognorm_fit
from lognorm_audit.contract import protocol
from lognorm_audit.contract.methods import METHODS
from lognorm_audit.contract.numbers import is_numeric, to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading import digits
from lognorm_audit.grading.mistakes import MISTAKES, Mistake, combinations

# A mistake must explain the reply this many times better than the right answer does. A single
# number is more easily matched by chance than several are.
_CLOSER, _CLOSER_ALONE = 1e3, 1e5
_COARSEST = 0.05  # of the error: a reply rounded more coarsely would match by chance
_NOISE = 1e-12  # scales; two mistakes that differ by less give the same reply


def likely_cause(
    case: Case, reply: Message, output: str, rounding: Rounding = FULL_PRECISION
) -> str | None:
    """The kind of failure that explains the wrong `output` of an `ok` reply, if one does."""
    request = case.request
    # Wild replies overflow or leave the support; they simply get no diagnosis.
    with np.errstate(all="ignore"), contextlib.suppress(ValueError, ArithmeticError):
        if output == "loglik":
            return _named(case, reply, [output], rounding, [MISTAKES["jacobian"]])
        if request["op"] == "fit" and output in protocol.PARAMETERS[request["model"]]:
            return _wrong_estimate(case, reply, rounding)
        required = protocol.required_outputs(request)
        if request["op"] in ("limits", "moments") and output in required:
            # Programs differ in the estimate that they print beside the same limits.
            names = [name for name in required if (name == "estimate") == (output == "estimate")]
            cause = _named(case, reply, names, rounding, MISTAKES.values())
            return cause or ("land-not-solved" if _misses_land(case, reply, output) else None)
    return None


def is_spike(case: Case, reply: Message) -> bool:
    """Whether the threshold is a million times nearer the smallest observation than it belongs."""
    request = case.request
    if (request["op"], request["model"]) != ("fit", "lognormal3"):
        return False
    if "threshold" in request.get("fixed", {}) or case.expected.get("on_bound"):
        return False
    try:
        threshold = float(to_number(reply.get("threshold")))
    except ValueError:
        return False
    edge = protocol.smallest_observation(request["sample"])
    if "threshold" in case.expected:
        proper = edge - float(case.expected["threshold"])
    else:
        exact = protocol.counted(request["sample"])["exact"]
        proper = max((value for value, _ in exact), default=edge) - edge
    return abs(edge - threshold) <= min(max(1e-6 * proper, 4 * math.ulp(edge)), proper / 10)


def _named(
    case: Case,
    reply: Message,
    names: Sequence[str],
    rounding: Rounding,
    mistakes: Iterable[Mistake],
) -> str | None:
    """The one mistake that gives these outputs of the reply."""
    scales = digits.scales(case.request, case.expected)
    given = {name: to_number(reply.get(name)) for name in names if name in scales}

    def distance(other: Message) -> float:
        if not all(is_numeric(other.get(name)) for name in given):
            return math.inf
        gaps = (rounding.error(given[k], to_number(other[k])) / scales[k] for k in given)
        return float(max(gaps))

    error = distance(case.expected)
    if max(rounding.step(given[name]) / scales[name] for name in given) > _COARSEST * error:
        return None
    closer = _CLOSER if len(given) > 1 or "loglik" in given else _CLOSER_ALONE
    near = min(error, 1) / closer
    distances = {
        chain[0].name: distance(mistaken)
        for chain, mistaken in combinations(case.request, mistakes, 1)
        if all(math.isfinite(x) for x in mistaken.values() if isinstance(x, float))
    }
    nearest = min(distances.values(), default=math.inf)
    as_near = min(near, _CLOSER * max(nearest, _NOISE))
    fitting = [name for name, gap in distances.items() if gap < as_near]
    return fitting[0] if len(fitting) == 1 else None


def _misses_land(case: Case, reply: Message, output: str) -> bool:
    """Whether the output is Land's limit, and is off by more than any tolerance of a solver."""
    request = case.request
    is_land = (request.get("kind"), request.get("quantity")) == ("exact", "mean")
    if not is_land or request["model"] == "normal" or output == "estimate":
        return False
    scale = digits.scales(request, case.expected)[output]
    return digits.correct_digits(reply[output], case.expected[output], scale) < 2


def _wrong_estimate(case: Case, reply: Message, rounding: Rounding) -> str | None:
    if is_spike(case, reply):
        return "spike"
    request = case.request
    names = protocol.PARAMETERS[request["model"]]
    fixed = request.get("fixed", {})
    stated = fixed | {name: reply[name] for name in names if reply.get(name) is not None}
    if mistake := _named(case, stated, names, rounding, MISTAKES.values()):
        return mistake

    given = {name: float(to_number(stated.get(name))) for name in names}
    right = {name: float(case.expected[name]) for name in names}
    scales = digits.parameter_scales(request["model"], right, request["sample"])
    errors = {name: abs(given[name] - right[name]) / scales[name] for name in names}
    if any(errors[name] > 1e-6 for name in fixed):
        return None  # it has solved another problem, and may be at the maximum of that one
    method = METHODS[request.get("method", "mle")]
    if not method.maximises_likelihood or case.expected.get("modified"):
        return None
    if max(errors.values()) < 1e-2:
        return "stopped-short"
    return "lower-maximum" if _is_lower_maximum(request, given, right) else "not-the-maximum"


def _is_lower_maximum(request: Message, given: dict[str, float], right: dict[str, float]) -> bool:
    sample, model = lognorm_fit.Sample(**request["sample"]), request["model"]
    free = [i for i, name in enumerate(given) if name not in request.get("fixed", {})]
    try:
        score = np.asarray(lognorm_fit.score(sample, model, given))[free]
        information = lognorm_fit.observed_information(sample, model, given)[np.ix_(free, free)]
        root = np.linalg.cholesky(information)
    except (ValueError, ArithmeticError):  # outside the support, or not curved like a maximum
        return False
    # Towards the normal limit a Newton step gains almost nothing, but it is long.
    step = np.linalg.solve(root.T, np.linalg.solve(root, score))
    scales = digits.parameter_scales(model, given, request["sample"])
    if max(abs(step) / np.array(list(scales.values()), dtype=float)[free]) > 1e-2:
        return False
    loss = lognorm_fit.loglik(sample, model, right) - lognorm_fit.loglik(sample, model, given)
    return bool(step @ score < min(loss / 100, 1e-4))
