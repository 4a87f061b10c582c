"""A request in plain words, for whoever works through a kit or reviews its report."""

from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message

MODELS = {
    "normal": "normal",
    "lognormal": "lognormal",
    "lognormal3": "three-parameter lognormal",
    "extended": "extended lognormal",
}
_METHODS = {
    "mle": "maximum-likelihood estimates",
    "kaplan-meier": "Kaplan-Meier estimates",
    "ros": "estimates by robust regression on order statistics",
    "mvue": "Finney's unbiased estimates",
}
_KINDS = {"wald": "Wald", "profile": "profile-likelihood", "modified-root": "modified-root (r*)"}
OUTPUTS = {
    "mu": "The mean of x for the normal model, of ln x for the lognormal, and of "
    "ln(x - threshold) for the three-parameter lognormal. Logarithms are natural.",
    "sigma": "The standard deviation on the same scale as mu. Maximum likelihood has the "
    "divisor n, not n - 1.",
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
}


def in_words(request: Message) -> str:
    if request["op"] == "limits":
        parts = [_limits(request)]
    else:
        parts = [_METHODS.get(request["method"], f"estimates by the method {request['method']}")]
    options = request.get("options", {})
    if "lowest" in options:
        parts.append(f"with the lowest mass on the least {options['lowest']}")
    if "plotting_constant" in options:
        parts.append(f"with the plotting constant {number(options['plotting_constant'])}")
    for name, value in request.get("fixed", {}).items():
        parts.append(f"with {name} known to be {number(value)}")
    return f"{MODELS[request['model']].capitalize()} model: {', '.join(parts)}"


def _limits(request: Message) -> str:
    side, kind = request["side"], _KINDS.get(request["kind"], request["kind"])
    ends = "two-sided limits" if side == "two-sided" else f"one-sided {side} limit"
    quantity = {
        "mean": "on the arithmetic mean",
        "quantile": f"on the {_percent(request.get('p', 0))} quantile",
        "exceedance": f"on the fraction above {number(request.get('above', 0))}"
        if "above" in request
        else "on the fraction above a value",
        "content": f"to hold {_percent(request.get('p', 0))} of the population",
        "prediction": f"to hold the next {request.get('future', 1)} value(s)",
    }.get(request["quantity"], f"on {request['quantity']}")
    return f"{kind} {ends} {quantity}, at {_percent(request['level'])} confidence"


def _percent(proportion: float) -> str:
    return f"{100 * proportion:.12g}%"


def number(value: float) -> str:
    """The shortest text that means this float."""
    return repr(value).removesuffix(".0")


def sample_in_words(sample: Message) -> str:
    """Such as `1.4, 2.9, <1 (3 times)`."""
    forms = {"exact": "{}", "left": "<{}", "right": ">{}", "interval": "{} to {}"}
    return ", ".join(
        forms[key].format(*map(number, row[:-1])) + (f" ({row[-1]} times)" if row[-1] > 1 else "")
        for key, rows in protocol.counted(sample).items()
        for row in rows
    )
