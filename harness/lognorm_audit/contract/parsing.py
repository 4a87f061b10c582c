"""Reads a message as a typed request. Only its form is checked: the values are the libraries'."""

import math
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import DEFAULT_KIND, KINDS, QUANTITIES
from lognorm_audit.contract.catalogue.methods import (
    EVERY_METHOD,
    METHODS,
    MLE,
    MOMENT_METHODS,
    OPTIONS,
    Method,
)
from lognorm_audit.contract.catalogue.models import MODELS, PARAMETER_NAMES
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import (
    INFORMATION_OPS,
    LIKELIHOOD_OPS,
    FitRequest,
    InformationRequest,
    LikelihoodRequest,
    LimitsRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.contract.samples import Sample

Row = TypeVar("Row")


class UnknownNameError(ValueError):
    """The request is well formed, but names something that the catalogue does not have."""


class Written(float):
    """A number that was given as a decimal string, which the reference reads exactly."""

    text: str


def parse(message: Message) -> Request:
    """ValueError names the field that is at fault."""
    return _named(_field(message, "op", str), _OPS, "op")(message)


def parse_sample(given: Message) -> Sample:
    if unknown := given.keys() - set(protocol.SAMPLE_KEYS):
        raise ValueError(f"unknown sample key {min(unknown)!r}")
    listed = {key: _field(given, key, list, []) for key in protocol.SAMPLE_KEYS}
    exact, left, right = (
        tuple(_row(row, 1) for row in listed[key]) for key in protocol.SAMPLE_KEYS[:3]
    )
    intervals = [_row(row, 2) for row in listed["interval"]]
    points = tuple(row[1:] for row in intervals if _is_point(row))
    return Sample(exact + points, left, right, tuple(r for r in intervals if not _is_point(r)))


def _is_point(interval: Any) -> bool:
    start, end = (getattr(number, "text", number) for number in interval[:2])
    return bool(start == end)


def _row(row: Any, width: int) -> Any:
    """A value or two ends, and a count."""
    cells = row if isinstance(row, list | tuple) else [row]
    if len(cells) not in (width, width + 1):
        form = "[start, end, count]" if width == 2 else "a value or [value, count]"
        raise ValueError(f"{row!r:.60} is not {form}")
    return (*map(_number, cells[:width]), _count(cells[width]) if cells[width:] else 1)


def _count(value: Any) -> Any:
    """One that is not a whole number is left for the library to refuse."""
    number = _number(value)
    return value if isinstance(value, int) else int(number) if number.is_integer() else number


def _number(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"{value!r} is not a number")
    try:
        nearest = float(value)
    except (ValueError, OverflowError):
        raise ValueError(f"{value!r} is not a number that float64 can hold") from None
    if not (isinstance(value, str) and math.isfinite(nearest)):
        return nearest
    written = Written(nearest)
    written.text = value
    return written


def _numbers(message: Message, *names: str) -> Message:
    return {name: _number(message[name]) for name in names if message.get(name) is not None}


def _field(message: Message, name: str, kind: type, default: Any = None) -> Any:
    value = message.get(name)
    if value is None or (kind is dict and value == []):  # R and PHP write {} as []
        value = default
    if not isinstance(value, kind):
        names = {str: "a string", dict: "an object", list: "an array", bool: "true or false"}
        raise ValueError(f"{name!r} must be {names[kind]}")
    return value


def _named(name: str, table: Mapping[str, Row], what: str) -> Row:
    if name not in table:
        raise UnknownNameError(f"unknown {what} {name!r}")
    return table[name]


def _model(message: Message) -> str:
    model: str = _field(message, "model", str)
    _named(model, MODELS, "model")
    return model


def _at_parameters(message: Message) -> Message:
    model, given = _model(message), _numbers(message, *PARAMETER_NAMES)
    if stray := given.keys() - set(MODELS[model].parameters):
        raise ValueError(f"the model {model} has no parameter {min(stray)!r}")
    return {"function": message["op"], "model": model, "parameters": given}


def _to_estimate(message: Message) -> Message:
    sample, model = parse_sample(_field(message, "sample", dict)), _model(message)
    if stray := _numbers(message, *PARAMETER_NAMES):
        raise ValueError(f"to fix {min(stray)!r}, put it under 'fixed'")
    fixed = {name: _number(value) for name, value in _field(message, "fixed", dict, {}).items()}
    return {"model": model, "sample": sample, "fixed": fixed}


def _options(message: Message, methods: Mapping[str, Method]) -> Message:
    """An option of another method of the op is left for the library to refuse."""
    options = dict(_field(message, "options", dict, {}))
    offered = {name for method in methods.values() for name in (*method.defaults, *method.controls)}
    if unknown := options.keys() - offered:
        raise UnknownNameError(f"unknown option {min(unknown)!r}")
    for name in options.keys() & OPTIONS.keys():
        if OPTIONS[name].takes_numbers and options[name] not in OPTIONS[name].usual:
            options[name] = _number(options[name])
    return options


def _fit(message: Message) -> Request:
    method = _named(_field(message, "method", str, MLE.name), METHODS, "method")
    return FitRequest(method=method, options=_options(message, METHODS), **_to_estimate(message))


def _moments(message: Message) -> Request:
    """A method of `fit` stands for the moments that its estimates imply."""
    method = _named(_field(message, "method", str), EVERY_METHOD, "method")
    options = _options(message, METHODS if method.name in METHODS else MOMENT_METHODS)
    return MomentsRequest(method=method, options=options, **_to_estimate(message))


def _limits(message: Message) -> Request:
    quantity = _field(message, "quantity", str)
    if _field(message, "method", str, MLE.name) != MLE.name:
        raise UnknownNameError("limits are about the MLE only")
    arguments = _numbers(message, "p", "level", "above")
    if message.get("future") is not None:
        arguments["future"] = _count(message["future"])
    if message.get("retest") is not None:
        if len(retest := _field(message, "retest", list)) != 2:
            raise ValueError("'retest' must be [k, m]")
        arguments["retest"] = tuple(map(_count, retest))
    if message.get("scheme") is not None:
        arguments["scheme"] = _field(message, "scheme", str)
    return LimitsRequest(
        kind=_named(_field(message, "kind", str, DEFAULT_KIND.name), KINDS, "kind of limit"),
        quantity=_named(quantity, QUANTITIES, "quantity"),
        side=_field(message, "side", str, "two-sided"),
        **arguments,
        **_to_estimate(message),
    )


def _likelihood(message: Message) -> Request:
    return LikelihoodRequest(
        sample=parse_sample(_field(message, "sample", dict)),
        combinatorial=_field(message, "combinatorial", bool, False),
        **_at_parameters(message),
    )


def _information(message: Message) -> Request:
    known = tuple(map(str, _field(message, "known", list, [])))
    proportions = _numbers(message, "q1", "q2")
    return InformationRequest(known=known, **proportions, **_at_parameters(message))


_OPS: dict[str, Callable[[Message], Request]] = {
    "fit": _fit,
    "limits": _limits,
    "moments": _moments,
    **dict.fromkeys(LIKELIHOOD_OPS, _likelihood),
    **dict.fromkeys(INFORMATION_OPS, _information),
}
