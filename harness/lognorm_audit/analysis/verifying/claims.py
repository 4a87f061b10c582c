"""What can be claimed, and the request that puts each claim to the reference."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lognorm_audit.analysis.fitting import limits, means
from lognorm_audit.analysis.fitting.question import MOMENT_METHODS, Question
from lognorm_audit.analysis.fitting.rules import RULES, meaning, subject
from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message
from lognorm_audit.datafiles import Group
from lognorm_audit.support.errors import AuditError

_MOMENTS = ("mean", "sd")
_ESTIMATES = ("quantile", "exceedance")
_SIDES = ("lower", "upper")


class Topic(NamedTuple):
    """Claims that one reply of the reference answers."""

    title: str
    request: Message
    outputs: dict[str, str]  # the name of a claim -> the field of the reply


def names(model: str) -> list[str]:
    parameters = protocol.PARAMETERS[model]
    ends = [f"{name}-{side}" for name in (*parameters, *protocol.QUANTITIES) for side in _SIDES]
    return [*parameters, *_MOMENTS, *RULES, *_ESTIMATES, *ends]


def offer(model: str) -> str:
    """The names, in short, for an error message."""
    plain = ", ".join([*protocol.PARAMETERS[model], *_MOMENTS, *RULES, *_ESTIMATES])
    return f"{model} has {plain} and limits like mean-upper"


def topics(group: Group, question: Question, claimed: Iterable[str]) -> list[Topic]:
    """AuditError if a claim does not go with the options."""
    shared = {"model": question.model, "fixed": question.fixed, "sample": group.protocol_sample()}
    found: dict[str, Topic] = {}
    for name in claimed:
        title, request, output = _place(name, group, question)
        key = protocol.encode([title, request])
        found.setdefault(key, Topic(title, request | shared, {})).outputs[name] = output
    return list(found.values())


def check_options(question: Question, asked: Sequence[Topic]) -> None:
    """An option that no claim heeds is refused, as the user must have meant something by it."""
    requests = [topic.request for topic in asked if topic.request["op"] == "limits"]
    meant: dict[str, Message] = {
        "--level": {"level": question.level},
        "--side": {"side": question.side},
        "--limits": {"kind": None if question.limits == limits.BEST else question.limits},
    }
    for extra in question.extra_quantities:
        meant[f"--{extra['quantity']}"] = extra
    for option, fields in meant.items():
        is_heeded = any(fields.items() <= request.items() for request in requests)
        if None not in fields.values() and not is_heeded:
            about = "; ".join(topic.title for topic in asked)
            raise AuditError(f"{option} has no bearing on what is claimed ({about})")


def _place(name: str, group: Group, question: Question) -> tuple[str, Message, str]:
    """The title, the request and the output that answer one claim."""
    model, method = question.model, question.method
    if name in protocol.PARAMETERS[model]:
        if name in question.fixed:
            raise AuditError(f"{name} is both claimed and fixed")
        if method in MOMENT_METHODS:
            raise AuditError(f"--method {method} gives mean and sd, not {name}")
        return f"{model} by {method}", {"op": "fit", "method": method}, name
    if name in _MOMENTS:
        options = means.CONVENTIONS.get(method, [{}])[0] | question.options
        title = f"mean and sd of x: {model} by {means.typed(method, options)}"
        return title, {"op": "moments", "method": method, "options": options}, name

    if name in _ESTIMATES:
        if method != "mle":
            raise AuditError(f"a claimed {name} is that of the MLE; use --method mle")
        asked = _quantity(name, name, question)
        # Every kind has the same estimate, and Wald's costs least.
        request = {"op": "limits", "kind": "wald", "level": 0.95, "side": "upper"} | asked
        return f"{subject(asked)}: {model} by mle", request, "estimate"
    if method not in ("mle", *MOMENT_METHODS):
        raise AuditError("confidence limits are those of the MLE; use --method mle")
    if name in RULES:
        asked = question.rule_limit(name)
        side = asked["side"]
    else:
        quantity, _, side = name.partition("-")
        asked = _quantity(name, quantity, question) | question.settings
        if asked["side"] not in ("two-sided", side):
            raise AuditError(f"{name} is claimed, but --side is {asked['side']}")
    kind = _kind(group, question, asked)
    title = f"{meaning(asked)}: {model}, {limits.KINDS[kind]}"
    return title, {"op": "limits", "kind": kind} | asked, side


def _quantity(name: str, quantity: str, question: Question) -> Message:
    if quantity in question.fixed:
        raise AuditError(f"{quantity} is fixed, so it has no limits")
    if quantity in (*protocol.PARAMETERS[question.model], "mean"):
        return {"quantity": quantity}
    given = [asked for asked in question.extra_quantities if asked["quantity"] == quantity]
    if not given and quantity == "prediction":
        return {"quantity": quantity, "future": 1}
    if len(given) != 1:
        raise AuditError(f"a claim of {name} needs one --{quantity}, to say which is meant")
    return given[0]


def _kind(group: Group, question: Question, asked: Message) -> str:
    if question.limits not in (None, limits.BEST):
        return str(question.limits)
    if asked["quantity"] in protocol.WITHOUT_ESTIMATE:
        return "exact"
    return limits.best_kind(group.sample, question.model, question.fixed)[0]
