"""A request in plain words."""

from collections.abc import Sequence

from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.methods import OPTIONS
from lognorm_audit.contract.catalogue.models import MODELS
from lognorm_audit.contract.plans import Requirement
from lognorm_audit.contract.requests import LimitsRequest, MethodRequest, Request
from lognorm_audit.contract.samples import Sample

OUTPUTS = {
    "mu": "The mean of x for the normal model, of ln x for the lognormal, and of "
    "ln(x - threshold) for the three-parameter lognormal. Logarithms are natural.",
    "sigma": "The standard deviation on the same scale as mu. Maximum likelihood has the "
    "divisor n, not n - 1.",
    "gm": "The geometric mean, exp(mu).",
    "gsd": "The geometric standard deviation, exp(sigma).",
    "threshold": "The value below which the distribution has no mass.",
    "shape": "The shape of the extended lognormal, which is 0 for the normal.",
    "location": "The median of the extended lognormal.",
    "scale": "The scale of the extended lognormal.",
    "loglik": "The log-likelihood at the estimate, on the data's own scale, with all constants.",
    "covariance": "The covariance of two estimates, which are numbered in the order above.",
    "estimate": "The maximum-likelihood estimate of the quantity.",
    "lower": "The lower limit, in the data's units; a proportion is a fraction, not a percentage. "
    "Write open if there is none.",
    "upper": "The upper limit, in the data's units; a proportion is a fraction, not a percentage. "
    "Write open if there is none.",
    "mean": "The mean, in the data's units.",
    "sd": "The standard deviation, in the data's units.",
    "standard_error": "The standard error of the estimate or of the mean.",
    "complies": "Write yes if the product finds an upper limit below the limit value, or a lower "
    "limit above it. Otherwise write no.",
}


def in_words(request: Request) -> str:
    """The whole question, for whoever works through a kit or reviews its report."""
    parts = []
    if isinstance(request, LimitsRequest):
        parts.append(_limits(request))
        parts += [f"with {retesting(request.retest)}"] if request.retest else []
        parts += [f"under the censoring scheme {request.scheme}"] if request.scheme else []
    elif isinstance(request, MethodRequest):
        parts.append(request.method.words or f"estimates by the method {request.method.name}")
        settings = ((OPTIONS[k], value) for k, value in request.options.items() if k in OPTIONS)
        parts += [option.words.format(number(value)) for option, value in settings]
    parts += [f"with {name} known to be {number(value)}" for name, value in request.fixed.items()]
    return f"{MODELS[request.model].words.capitalize()} model: {', '.join(parts)}"


def of_requirement(requirement: Requirement, model: str) -> str:
    outputs = ", ".join(requirement.required_outputs(model))
    return f"{as_declared(requirement.question(model), requirement.conventions)}; outputs {outputs}"


def as_declared(request: Request, conventions: Sequence[str]) -> str:
    return ", with ".join([in_words(request), *(CONVENTIONS[name].words for name in conventions)])


def _limits(request: LimitsRequest) -> str:
    kind, side = request.kind, request.side
    name = f"{kind.words} ({kind.symbol})" if kind.symbol else kind.words
    ends = "two-sided limits" if side == "two-sided" else f"one-sided {side} limit"
    quantity = _filled(request.quantity.question, request)
    return f"{name} {ends} {quantity}, at {percent(request.level)} confidence"


def subject(request: LimitsRequest) -> str:
    """What a limit is about, such as `the 0.95 quantile`."""
    if request.retest:
        occasions = f"each of the next {number(request.future or 1)} occasions"
        return f"{retesting(request.retest)} on {occasions}".replace(
            "each of the next 1 occasions", "the next occasion"
        )
    return _filled(request.quantity.subject, request).replace("next 1 values", "next value")


def retesting(plan: tuple[int, int]) -> str:
    return f"{plan[0]}-of-{plan[1]} retesting"


def meaning(request: LimitsRequest) -> str:
    """A limit's level, side and subject."""
    limit = "two-sided limits" if request.side == "two-sided" else f"{request.side} limit"
    link = "on" if request.quantity.has_estimate else "for"
    return f"the {percent(request.level)} {limit} {link} {subject(request)}"


def _filled(words: str, request: LimitsRequest) -> str:
    return words.format(
        p=request.p,
        percent=percent(request.p or 0),
        above="a value" if request.above is None else number(request.above),
        future=number(request.future or 1),
    )


def percent(proportion: float) -> str:
    return f"{100 * proportion:.12g}%"


def number(value: float | str) -> str:
    """The shortest text that means this float."""
    return str(value).removesuffix(".0")


def sample_in_words(sample: Sample) -> str:
    """Such as `1.4, 2.9, <1 (3 times)`."""
    forms = {"exact": "{}", "left": "<{}", "right": ">{}", "interval": "{} to {}"}
    return ", ".join(
        form.format(*map(number, row[:-1])) + (f" ({row[-1]} times)" if row[-1] > 1 else "")
        for key, form in forms.items()
        for row in getattr(sample, key)
    )
