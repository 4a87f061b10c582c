"""The request that puts each claim to the reference."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import msgspec

from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying import declarations
from lognorm_audit.analysis.verifying.declarations import EVERY_CLAIM, Declared
from lognorm_audit.analysis.verifying.names import MOMENTS, SIDES, percentile
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.limits import EXACT_KIND, QUANTILE, QUANTITIES
from lognorm_audit.contract.catalogue.methods import MLE, MOMENT_METHODS
from lognorm_audit.contract.catalogue.models import GEOMETRIC, PARAMETERS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.contract.questions import meaning, subject
from lognorm_audit.contract.requests import FitRequest, LimitsRequest, MomentsRequest, Request
from lognorm_audit.datafiles import Group
from lognorm_audit.grading.derived import LOG_SIGMA_ERROR, error_names
from lognorm_audit.support.errors import AuditError

_OF_QUANTITY = {"": "estimate", "se": "standard_error"}  # by the end of a claim's name


@dataclass(frozen=True)
class Topic:
    """Claims that one reply of the reference answers."""

    subject: str  # what they are, in words
    request: Request
    outputs: dict[str, str] = field(default_factory=dict)  # a claim's name -> the reply's field
    required: tuple[str, ...] = ()  # the conventions declared for these very claims
    general: tuple[str, ...] = ()  # those declared for any claim that they bear on
    implied: tuple[str, ...] = ()  # those that the claim's own name stands for
    names_method: bool = False  # whether an option says which method or kind of limit is meant
    note: str = ""  # to be said if the claims are right in this sense

    @property
    def conventions(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.required, *self.general, *self.implied)))

    @property
    def is_limit(self) -> bool:
        return any(output in SIDES for output in self.outputs.values())


def topics(
    group: Group, question: Question, claimed: Iterable[str], declared: Declared
) -> list[Topic]:
    """AuditError if a claim does not go with the options."""
    sample = parse_sample(group.protocol_sample())
    found: dict[tuple[object, ...], Topic] = {}
    for name in claimed:
        topic = _topic(name, group, question, declared)
        topic = replace(topic, request=topic.request.but(sample=sample))
        # A rule may have a method of its own, so it shares its topic with no other claim.
        key = topic.subject, topic.required, topic.general, name in RULES and name
        found.setdefault(key, topic).outputs.update(topic.outputs)
    return list(found.values())


def _topic(name: str, group: Group, question: Question, declared: Declared) -> Topic:
    required, general = (declared.conventions.get(key, ()) for key in (name, EVERY_CLAIM))
    is_by_moments = any(CONVENTIONS[k].applies_to.ops == ("moments",) for k in required + general)
    request: Request
    if name == "mean-se" and (question.method.name in MOMENT_METHODS or is_by_moments):
        words, request, output = "the mean's standard error", _moments(question), "standard_error"
    else:
        words, request, output = _place(name, group, question)
    bearing = declarations.bearing_on(general, request, output)
    names_method = declared.names_method
    if isinstance(request, LimitsRequest):
        bearing += declarations.of_settings(question.options)
        names_method = question.kind is not None if output in SIDES else names_method
    return Topic(words, request, {name: output}, required, tuple(bearing), (), names_method)


def _fit(question: Question) -> FitRequest:
    return FitRequest(
        model=question.model,
        fixed=question.fixed,
        method=question.method,
        options=question.settings,
    )


def _moments(question: Question) -> MomentsRequest:
    return MomentsRequest(**msgspec.structs.asdict(_fit(question)))


def _place(name: str, group: Group, question: Question) -> tuple[str, Request, str]:
    """The words, the request and the output that answer one claim."""
    model = question.model
    if name in MOMENTS:
        return "mean and sd of x", _moments(question), name
    for words, names in (
        ("", PARAMETERS[model]),
        ("GM and GSD", GEOMETRIC),
        ("standard errors", error_names(model)),
        ("log-likelihood", ["loglik"]),
    ):
        if name in names:
            _check_parameter(name, question)
            return words, _fit(question), name

    if name in RULES:
        asked = question.rule_limit(name)
        end: str = asked.side
    else:
        start, _, end = name.partition("-")
        asked = _limits_on(name, start, question)
    if end in _OF_QUANTITY:
        words = f"the standard error of {subject(asked)}" if end else subject(asked)
        return words, asked.for_estimate().but(side="upper"), _OF_QUANTITY[end]
    if end not in asked.sides:
        raise AuditError(f"{name} is claimed, but --side is {asked.side}")
    kind = question.kind or EXACT_KIND
    if not question.kind and asked.quantity.has_estimate:
        kind, _ = limits.best_kind(group.sample, model, question.fixed)
    return meaning(asked), question.of_kind(asked, kind, group.sample), end


def _check_parameter(name: str, question: Question) -> None:
    parameter = "sigma" if name == LOG_SIGMA_ERROR else GEOMETRIC.get(name, name.split("-")[0])
    if parameter in question.fixed:
        raise AuditError(f"{parameter} is both claimed and fixed")
    if question.gives_moments:
        method = question.method.name
        convention = f"parameters-by-{method}"
        hint = f"; for that of the logarithms pass --as {convention} instead"
        raise AuditError(
            f"--method {method} gives mean and sd, not {name}{hint * (convention in CONVENTIONS)}"
        )
    if name == "loglik" and question.method != MLE and not question.method.maximises_likelihood:
        raise AuditError("a claimed loglik is the maximum of the likelihood; use --method mle")


def _limits_on(name: str, start: str, question: Question) -> LimitsRequest:
    if (percent := percentile(name)) is not None:
        return question.limits_on(QUANTILE, float(percent / 100))
    if start in GEOMETRIC:  # the GM is the median
        return question.limits_on(QUANTILE, 0.5)
    if start in question.fixed:
        raise AuditError(f"{start} is fixed, so it has no limits")
    quantity = QUANTITIES[start]
    if not quantity.argument:
        return question.limits_on(quantity)
    given = question.values_of(quantity) or [1] * (quantity.argument == "future")
    if len(given) != 1:
        hint = "; or claim percentiles by name, like p95" * (quantity == QUANTILE)
        raise AuditError(f"a claim of {name} needs one --{start}, to say which is meant{hint}")
    return question.limits_on(quantity, given[0])
