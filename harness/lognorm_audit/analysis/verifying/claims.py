"""What can be claimed, and the request that puts each claim to the reference."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec

from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.contract.catalogue.limits import DERIVED, EXACT_KIND, QUANTITIES
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.questions import meaning, subject
from lognorm_audit.contract.requests import FitRequest, LimitsRequest, MomentsRequest, Request
from lognorm_audit.datafiles import Group
from lognorm_audit.support.errors import AuditError

_MOMENTS = ("mean", "sd")
_ESTIMATES = tuple(name for name, row in DERIVED.items() if row.has_estimate and row.argument)
_SIDES = ("lower", "upper")


class Topic(NamedTuple):
    """Claims that one reply of the reference answers."""

    title: str
    request: Request
    outputs: dict[str, str]  # the name of a claim -> the field of the reply


def names(model: str) -> list[str]:
    parameters = PARAMETERS[model]
    ends = [f"{name}-{side}" for name in (*parameters, *DERIVED) for side in _SIDES]
    return [*parameters, *_MOMENTS, *RULES, *_ESTIMATES, *ends]


def offer(model: str) -> str:
    """The names, in short, for an error message."""
    plain = ", ".join([*PARAMETERS[model], *_MOMENTS, *RULES, *_ESTIMATES])
    return f"{model} has {plain} and limits like mean-upper"


def topics(group: Group, question: Question, claimed: Iterable[str]) -> list[Topic]:
    """AuditError if a claim does not go with the options."""
    sample = parse_sample(group.protocol_sample())
    found: dict[str, Topic] = {}
    for name in claimed:
        title, request, output = _place(name, group, question)
        found.setdefault(title, Topic(title, request.but(sample=sample), {})).outputs[name] = output
    return list(found.values())


def check_options(question: Question, asked: Sequence[Topic]) -> None:
    """An option that no claim heeds is refused, as the user must have meant something by it."""
    requests = [t.request.settings() for t in asked if isinstance(t.request, LimitsRequest)]
    meant: dict[str, Message] = {
        "--level": {"level": question.level},
        "--side": {"side": question.side},
        "--limits": {"kind": question.kind and question.kind.name},
        "--retest": {"retest": question.retest and list(question.retest)},
    }
    for extra in question.extra_limits:
        meant[f"--{extra.quantity.name}"] = {"quantity": extra.quantity.name} | extra.arguments
    for option, fields in meant.items():
        is_heeded = any(fields.items() <= request.items() for request in requests)
        if None not in fields.values() and not is_heeded:
            about = "; ".join(topic.title for topic in asked)
            raise AuditError(f"{option} has no bearing on what is claimed ({about})")


def _place(name: str, group: Group, question: Question) -> tuple[str, Request, str]:
    """The title, the request and the output that answer one claim."""
    model, method = question.model, question.method
    fit = FitRequest(model=model, fixed=question.fixed, method=method, options=question.settings)
    if name in PARAMETERS[model]:
        if name in question.fixed:
            raise AuditError(f"{name} is both claimed and fixed")
        if question.gives_moments:
            raise AuditError(f"--method {method.name} gives mean and sd, not {name}")
        return f"{model} by {method.typed(fit.options)}", fit, name
    if name in _MOMENTS:
        title = f"mean and sd of x: {model} by {method.typed(fit.options)}"
        return title, MomentsRequest(**msgspec.structs.asdict(fit)), name

    if name in _ESTIMATES:
        if method != MLE:
            raise AuditError(f"a claimed {name} is that of the MLE; use --method mle")
        asked = _limits_on(name, name, question).for_estimate().but(side="upper")
        return f"{subject(asked)}: {model} by mle", asked, "estimate"
    if method != MLE and not question.gives_moments:
        raise AuditError("confidence limits are those of the MLE; use --method mle")
    if name in RULES:
        asked = question.rule_limit(name)
        side: str = asked.side
    else:
        quantity, _, side = name.partition("-")
        asked = _limits_on(name, quantity, question)
        if side not in asked.sides:
            raise AuditError(f"{name} is claimed, but --side is {asked.side}")
    kind = question.kind or EXACT_KIND
    if not question.kind and asked.quantity.has_estimate:
        kind, _ = limits.best_kind(group.sample, model, question.fixed)
    asked = question.of_kind(asked, kind, group.sample)
    scheme = f", --scheme {asked.scheme}" if asked.scheme else ""
    return f"{meaning(asked)}: {model}, {kind.words}{scheme}", asked, side


def _limits_on(name: str, subject: str, question: Question) -> LimitsRequest:
    if subject in question.fixed:
        raise AuditError(f"{subject} is fixed, so it has no limits")
    quantity = QUANTITIES[subject]
    if not quantity.argument:
        return question.limits_on(quantity)
    given = question.values_of(quantity) or [1] * (quantity.argument == "future")
    if len(given) != 1:
        raise AuditError(f"a claim of {name} needs one --{subject}, to say which is meant")
    return question.limits_on(quantity, given[0])
