"""Answers protocol requests with `lognorm_fit` or `lognorm_reference`."""

import math
import sys
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import mpmath
import numpy as np

from lognorm_audit import __version__
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import BEST_FIRST, EITHER_TYPE, INFERRED, TYPE_ONE
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.parsing import UnknownNameError, Written, parse
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import (
    FitRequest,
    InformationRequest,
    LikelihoodRequest,
    LimitsRequest,
    MomentsRequest,
    Request,
)
from lognorm_fit import BeyondRangeError

REFERENCE_DIGITS = 50


def answer(library: Any, request: Message, digits: int = REFERENCE_DIGITS) -> Message:
    """The reply to a message, without its `id`.

    Numbers are floats from `lognorm_fit`, and strings of `digits` digits from the reference.
    """
    if request.get("op") == "hello":
        name = "reference" if _Call(library, digits).is_reference else "float64"
        hello = {"protocol": protocol.VERSION, "name": name, "version": __version__}
        return {"status": "ok", **hello, "accepts": list(protocol.LATER_FIELDS)}
    if (request.get("op"), request.get("kind")) == ("limits", protocol.OWN):
        return _own_limits(library, request, digits)
    if (request.get("op"), request.get("method")) == ("fit", protocol.OWN):
        request = request | {"method": MLE.name}
    return or_refusal(library, lambda: reply(library, parse(request), digits)).message()


def _own_limits(library: Any, request: Message, digits: int) -> Message:
    """Those that `fit --for` chooses: the best kind that applies, under its default scheme."""
    sample = request.get("sample")
    has_right_limits = isinstance(sample, dict) and sample.get("right")
    scheme = request.get("scheme") or (EITHER_TYPE if has_right_limits else TYPE_ONE)
    for kind in BEST_FIRST:
        found = answer(library, request | {"kind": kind.name, "scheme": scheme}, digits)
        if found["status"] != "unsupported":
            break
    return found


def prepare(library: Any, message: Message) -> Callable[[], Message]:
    """The work of `answer` with the reading already done, for timing."""
    try:
        request = parse(message)
    except ValueError:
        return partial(answer, library, message)
    call = _Call(library, REFERENCE_DIGITS)
    call.read_ahead(request)
    return lambda: or_refusal(library, lambda: _OPS[type(request)](call, request)).message()


def reply(library: Any, request: Request, digits: int = REFERENCE_DIGITS) -> Reply:
    return or_refusal(library, lambda: _OPS[type(request)](_Call(library, digits), request))


def or_refusal(library: Any, work: Callable[[], Reply]) -> Reply:
    """The reply, or the status that the library's exception stands for."""
    try:
        return work()
    except library.NoEstimateError as error:
        return Reply("no_estimate", reason=str(error.reason))
    except (library.UnsupportedError, UnknownNameError) as error:
        return Reply("unsupported", note=str(error))
    except ValueError as error:
        return Reply("invalid_input", note=str(error))
    except ArithmeticError as error:
        return Reply("error", note=str(error))


def fit_outputs(fit: Any, digits: int = REFERENCE_DIGITS) -> Message:
    """The reply fields of a fit. An optional output that float64 cannot hold is left out."""
    outputs = dict(fit.parameters)
    if fit.loglik is not None and abs(fit.loglik) <= sys.float_info.max:
        outputs["loglik"] = fit.loglik
    if (covariance := fit.covariance) is not None:
        free = [i for i, name in enumerate(fit.parameters) if name not in fit.fixed]
        if all(_is_normal_float(covariance[i][i]) for i in free):
            outputs["covariance"] = covariance
    flags = {key: bool(fit.details[key]) for key in ("modified", "on_bound") if key in fit.details}
    return {name: _plain(value, digits) for name, value in outputs.items()} | flags


class _Call:
    """Calls either library. Only the reference takes `digits`, and decimal strings."""

    def __init__(self, library: Any, digits: int) -> None:
        self.library, self.digits = library, digits
        self.is_reference = library.__name__ == "lognorm_reference"
        self._rows: Message | None = None

    def rows(self, request: Request) -> Message:
        return self._rows or request.sample.mapped(self.number).arguments()

    def read_ahead(self, request: Request) -> None:
        """Puts the sample in the form in which the library's users have it."""
        rows = self.rows(request)
        self._rows = rows if self.is_reference else {key: np.array(rows[key]) for key in rows}

    def run(self, function: str, *arguments: Any, **options: Any) -> Any:
        if self.is_reference:
            options["digits"] = self.digits
        return getattr(self.library, function)(*arguments, **options)

    def on_sample(self, function: str, request: Request, *arguments: Any, **options: Any) -> Any:
        sample = self.library.Sample(**self.rows(request))
        return self.run(function, sample, request.model, *arguments, **self.numbers(options))

    def number(self, value: Any) -> Any:
        if isinstance(value, Written):
            return value.text if self.is_reference else float(value)
        return value

    def numbers(self, given: Mapping[str, Any]) -> Message:
        return {name: self.number(value) for name, value in given.items()}


def _plain(value: Any, digits: int) -> Any:
    if hasattr(value, "_mpf_"):
        return mpmath.nstr(value, digits, strip_zeros=False)
    if isinstance(value, int | float):
        return float(value)
    return [_plain(item, digits) for item in value]


def _is_normal_float(value: Any) -> bool:
    return bool(sys.float_info.min <= abs(value) <= sys.float_info.max)


def _fit(call: _Call, request: FitRequest) -> Reply:
    fixed = call.numbers(request.fixed)
    fit = call.on_sample("fit", request, request.method.name, fixed, **request.options)
    return Reply("ok", fit_outputs(fit, call.digits))


def _likelihood(call: _Call, request: LikelihoodRequest) -> Reply:
    factor = [request.combinatorial] if request.op == "loglik" else []
    value = call.on_sample(request.op, request, call.numbers(request.parameters), *factor)
    if request.op == "loglik" and value == -math.inf:
        return Reply("ok", {"loglik": "-Infinity"})
    return Reply("ok", {request.required_outputs[0]: _plain(value, call.digits)})


def _information(call: _Call, request: InformationRequest) -> Reply:
    arguments = request.model, call.numbers(request.parameters)
    proportions = call.numbers({"q1": request.q1, "q2": request.q2})
    if request.op == "information":
        matrix = call.run("expected_information", *arguments, **proportions)
    else:
        matrix = call.run("asymptotic_covariance", *arguments, known=request.known, **proportions)
    return Reply("ok", {"matrix": _plain(matrix, call.digits)})


def _limits(call: _Call, request: LimitsRequest) -> Reply:
    # Without a scheme the libraries would warn of what the protocol defines.
    settings = {"scheme": INFERRED} | request.settings() | {"fixed": call.numbers(request.fixed)}
    try:
        limits = call.on_sample("confidence_limits", request, **settings)
    except BeyondRangeError as error:  # the limit exists, so it is not called open
        rounded = {name: getattr(error.limits, name) for name in request.required_outputs}
        return Reply("ok", _limit_outputs(error.limits, call.digits) | rounded, note=str(error))
    return Reply("ok", _limit_outputs(limits, call.digits))


def _limit_outputs(limits: Any, digits: int) -> Message:
    outputs = {} if limits.estimate is None else {"estimate": _plain(limits.estimate, digits)}
    for name, limit in (("lower", limits.lower), ("upper", limits.upper)):
        outputs[name] = protocol.OPEN if abs(limit) == math.inf else _plain(limit, digits)
    return outputs | _standard_error(limits, digits)


def _standard_error(result: Any, digits: int) -> Message:
    error = result.standard_error
    if error is None or not _is_normal_float(error):
        return {}
    return {"standard_error": _plain(error, digits)}


def _moments(call: _Call, request: MomentsRequest) -> Reply:
    if request.fixed:
        return Reply("unsupported", note="moments take no known parameters")
    result = call.on_sample("moments", request, request.method.name, **request.options)
    return Reply("ok", moment_outputs(result, call.digits))


def moment_outputs(result: Any, digits: int = REFERENCE_DIGITS) -> Message:
    outputs = {"mean": _plain(result.mean, digits), "sd": _plain(result.sd, digits)}
    return outputs | _standard_error(result, digits)


_OPS: dict[type[Request], Callable[[_Call, Any], Reply]] = {
    FitRequest: _fit,
    LikelihoodRequest: _likelihood,
    InformationRequest: _information,
    LimitsRequest: _limits,
    MomentsRequest: _moments,
}
