"""Draws a request: first a topic from the catalogue, then its numbers from the ranges."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from lognorm_audit.contract.catalogue.limits import (
    DERIVED,
    KINDS,
    MEAN,
    QUANTITIES,
    SCHEMES,
    SIDES,
    Kind,
    Quantity,
)
from lognorm_audit.contract.catalogue.methods import (
    METHODS,
    MLE,
    MOMENT_METHODS,
    Method,
    Setting,
    Settings,
)
from lognorm_audit.contract.catalogue.models import (
    ANY_SAMPLE,
    COMPLETE,
    MODELS,
    PARAMETERS,
    TWO_PARAMETER,
)
from lognorm_audit.contract.requests import (
    INFORMATION_OPS,
    LIKELIHOOD_OPS,
    FitRequest,
    InformationRequest,
    LikelihoodRequest,
    LimitsRequest,
    MethodRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.corpus import drawing
from lognorm_audit.corpus.drawing import Population
from lognorm_audit.corpus.ranges import EVERYTHING, Ranges, chosen

# Here and below, what most software offers is listed more often.
OPS = (*["fit"] * 10, *["limits"] * 12, *["moments"] * 4, *LIKELIHOOD_OPS, *INFORMATION_OPS)
FIT_METHODS = (*METHODS.values(), *[MLE] * len(METHODS))
_KINDS = (*KINDS.values(), *(kind for kind in KINDS.values() if kind.is_exact))
_FORMS = (*ANY_SAMPLE, *COMPLETE * 2, "left-type-1", "left-type-1", "right-type-1")
# The reference's work grows with n for these, however few the distinct values.
LARGEST_SAMPLE = {"blue": 30, "gupta": 100}
LARGEST_RANKED, LARGEST_WITH_THRESHOLD = 1000, 2000


class Topic(NamedTuple):
    """All that an implementation could decline a request for, without its numbers."""

    question: Request  # with no sample, and 0 for each known parameter
    form: str

    @property
    def key(self) -> tuple[object, ...]:
        return self.question.features, self.form.partition("-")[0]


def topic(
    chance: Random,
    ops: Sequence[str] = OPS,
    methods: Sequence[Method] = FIT_METHODS,
    models: Sequence[str] = tuple(MODELS),
) -> Topic:
    """`methods` are those of `fit`. Some op and method must have one of the models."""
    likely = [model for model in models for _ in range(4 if model in TWO_PARAMETER else 1)]
    while True:
        op, model = chosen(chance, ops), chosen(chance, likely)
        question, forms = _question(chance, op, model, methods)
        if forms:
            return Topic(question, chosen(chance, [form for form in _FORMS if form in forms]))


def has_questions(op: str, model: str) -> bool:
    if op == "moments":
        return any(model in method.models for method in MOMENT_METHODS.values())
    return op not in INFORMATION_OPS or model != "extended"


def _question(
    chance: Random, op: str, model: str, methods: Sequence[Method]
) -> tuple[Request, Sequence[str]]:
    """With the forms of sample that it can be asked of; none if there is no such question."""
    if op in LIKELIHOOD_OPS:
        return LikelihoodRequest(function=op, model=model, parameters={}), ANY_SAMPLE
    if op in INFORMATION_OPS:
        forms = COMPLETE if has_questions(op, model) else ()
        return InformationRequest(function=op, model=model, parameters={}), forms
    if op == "limits":
        kind = chosen(chance, _KINDS)
        request = _limits_question(chance, model, kind)
        return request, kind.samples if _exists(request) else ()
    method = chosen(chance, methods if op == "fit" else [*MOMENT_METHODS.values()])
    fixed = _known(chance, model) if method.takes_known else {}
    asked = (FitRequest if op == "fit" else MomentsRequest)(model=model, method=method, fixed=fixed)
    return asked, method.samples if model in method.models else ()


def _known(chance: Random, model: str) -> dict[str, float]:
    names = [name for name in PARAMETERS[model] if chance.random() < 0.12]
    if model == "lognormal3" and chance.random() < 0.2:
        names = ["threshold"]
    is_slow = names == ["scale"]  # the reference can take minutes
    return {} if is_slow or len(names) == len(PARAMETERS[model]) else dict.fromkeys(names, 0.0)


def _limits_question(chance: Random, model: str, kind: Kind) -> LimitsRequest:
    fixed = _known(chance, model)
    if kind.needs_mu_and_sigma:
        fixed = {"threshold": 0.0} if model == "lognormal3" else {}
    free = [QUANTITIES[name] for name in PARAMETERS[model] if name not in fixed]
    quantity: Quantity = chosen(chance, [*free, *DERIVED.values(), *DERIVED.values()])
    return LimitsRequest(
        model=model,
        fixed=fixed,
        kind=kind,
        quantity=quantity,
        scheme=chosen(chance, [None, None, *SCHEMES]) if kind.takes_scheme else None,
        retest=(1, 1) if quantity.takes_retest and chance.random() < 0.4 else None,
    )


def _exists(request: LimitsRequest) -> bool:
    """Whether the limits are defined, and the reference finds them in less than minutes."""
    kind, quantity = request.kind, request.quantity
    if kind.needs_mu_and_sigma or quantity.needs_mu_and_sigma:
        return request.has_two_parameters and (quantity.has_estimate or kind.is_exact)
    is_known = quantity == MEAN and request.model == "normal" and "mu" in request.fixed
    is_slow = kind.searches_likelihood and request.has_free_threshold
    return not (is_known or is_slow or len(request.fixed) > 1)


def request(chance: Random, topic: Topic, ranges: Ranges = EVERYTHING) -> Request:
    question = topic.question
    if isinstance(question, InformationRequest):
        return _information(chance, question, ranges)
    sample, source = drawing.sample(chance, question.model, topic.form, suited(question, ranges))
    return about(chance, question.but(sample=sample), source, ranges)


def suited(question: Request, ranges: Ranges) -> Ranges:
    """Narrowed to the samples that the method takes, and that the reference answers in time."""
    n, limits = ranges.n, ranges.limits
    if question.has_free_threshold:
        n = n.within(4, LARGEST_WITH_THRESHOLD)
    if isinstance(question, MethodRequest) and (method := question.method) != MLE:
        if method.name in METHODS or (method.options and method.needs_model):
            n = n.within(most=LARGEST_SAMPLE.get(method.name, LARGEST_RANKED))
        if not method.takes_several_limits:
            limits = limits.within(most=1)
    return replace(ranges, n=n, limits=limits)


def about(
    chance: Random, question: Request, source: Population, ranges: Ranges = EVERYTHING
) -> Request:
    """The question with its numbers, for a sample from that population."""
    parameters = source.parameters
    question = question.but(fixed={name: parameters[name] for name in question.fixed})
    if isinstance(question, LikelihoodRequest):
        has_factor = question.op == "loglik" and chance.random() < 0.3
        return question.but(parameters=parameters, combinatorial=has_factor)
    if isinstance(question, MethodRequest):
        return question.but(options=_options(chance, question.method, ranges))
    assert isinstance(question, LimitsRequest)
    return _limits(chance, question, source, ranges)


def _options(chance: Random, method: Method, ranges: Ranges) -> Settings:
    options: dict[str, Setting] = {}
    for option in method.options:
        other = [ranges.plotting_constant.draw(chance)] if option.takes_numbers else []
        if (value := chosen(chance, [None, *option.usual, *other])) is not None:
            options[option.name] = value if isinstance(value, str) else float(value)
    return options


def _limits(
    chance: Random, question: LimitsRequest, source: Population, ranges: Ranges
) -> LimitsRequest:
    side, level = chosen(chance, SIDES), ranges.level.draw(chance)
    if level == 0.5 and side != "two-sided" and not question.kind.takes_level_of_half:
        side = "two-sided"
    question = question.but(side=side, level=level)
    if question.retest:
        size = int(ranges.retest.draw(chance))
        needed = chosen(chance, [1, chosen(chance, range(1, size + 1))])
        question = question.but(retest=(needed, size))
    match question.quantity.argument:
        case "p":
            return question.but(p=ranges.p.draw(chance))
        case "above":
            return question.but(above=source.value(ranges.above.draw(chance)))
        case "future":
            future = int(ranges.future.draw(chance))
            return question.but(future=None if future == 1 and chance.random() < 0.3 else future)
    return question


def _information(chance: Random, question: InformationRequest, ranges: Ranges) -> Request:
    censored = ranges.censored.draw(chance)
    below = round(censored * chosen(chance, [0, 1, chance.random()]), 3)
    known = _known(chance, question.model) if question.op == "asymptotic_covariance" else {}
    return question.but(
        parameters=drawing.population(chance, question.model, ranges).parameters,
        q1=float(below),
        q2=float(round(censored - below, 3)),
        known=tuple(known),
    )
