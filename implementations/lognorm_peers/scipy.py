"""SciPy: `norm.fit` and `lognorm.fit`, with `CensoredData`. Its lognormal has scale = exp(mu)."""

from typing import Any

import numpy as np
from scipy import stats

from lognorm_peers._adapter import (
    Adapter,
    Message,
    UnsupportedError,
    expand,
    read_fixed,
    read_sample,
    require,
)

MODELS = ("normal", "lognormal", "lognormal3")


def fit(request: Message) -> Message:
    model = require(request, "model", MODELS)
    require(request, "method", ["mle"], default="mle")
    exact, left, right, interval = expand(*read_sample(request))
    data: Any = exact
    if len(left) or len(right) or len(interval):
        data = stats.CensoredData(exact, left=left, right=right, interval=interval)
    fixed = {f"f{name}": value for name, value in _keywords(model, read_fixed(request)).items()}
    if model == "normal":
        mu, sigma = stats.norm.fit(data, **fixed)
        return {"mu": mu, "sigma": sigma}
    sigma, threshold, scale = stats.lognorm.fit(data, **fixed)
    estimate = {"mu": np.log(scale), "sigma": sigma}
    return estimate | {"threshold": threshold} if model == "lognormal3" else estimate


def loglik(request: Message) -> Message:
    model = require(request, "model", MODELS)
    exact, left, right, interval = read_sample(request)
    if interval:
        raise UnsupportedError("norm and lognorm have no public log-probability of an interval")
    given = {name: float(request[name]) for name in ("mu", "sigma", "threshold") if name in request}
    family: Any = stats.norm if model == "normal" else stats.lognorm
    law = family(**_keywords(model, given))
    terms = ((law.logpdf, exact), (law.logcdf, left), (law.logsf, right))
    return {"loglik": sum(group.counts @ term(group.values) for term, group in terms)}


def _keywords(model: str, parameters: dict[str, float]) -> dict[str, Any]:
    """Our parameters under SciPy's names."""
    names = {"mu": "loc", "sigma": "scale"}
    if model != "normal":
        names = {"mu": "scale", "sigma": "s"} | (
            {"threshold": "loc"} if model == "lognormal3" else {}
        )
    if unknown := parameters.keys() - names.keys():
        raise UnsupportedError(f"no parameter {min(unknown)} in this model")
    keywords = {names[name]: value for name, value in parameters.items()}
    if model != "normal" and "scale" in keywords:
        keywords["scale"] = np.exp(keywords["scale"])
    return keywords | {"loc": 0.0} if model == "lognormal" else keywords


answer = Adapter(
    "scipy",
    {"fit": fit, "loglik": loglik},
    verdicts={"FitError": "no_estimate", "All parameters fixed": "unsupported"},
)
