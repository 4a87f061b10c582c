"""SurPyval: `Normal.fit` and `LogNormal.fit`, with `offset=True` for a threshold."""

import contextlib
from typing import Any

import numpy as np
import surpyval

from lognorm_peers import _adapter
from lognorm_peers._adapter import PARAMETERS, Adapter, Message

EXACT, LEFT, RIGHT, INTERVAL = 0, -1, 1, 2  # its censoring flags


def fit(request: Message) -> Message:
    model = _adapter.read_mle_model(request)
    result = _fit(request, model)
    mu, sigma = result.params
    reply = {"mu": mu, "sigma": sigma, "loglik": result.log_likelihood}
    if model == "lognormal3":  # its covariance takes the threshold as known
        return reply | {"threshold": result.gamma}
    with contextlib.suppress(ValueError):  # its way to say that it has no covariance
        reply["covariance"] = result.covariance()
    return reply


def limits(request: Message) -> Message:
    model = _adapter.read_mle_model(request, ["normal", "lognormal"])
    kind = _adapter.require(request, "kind", ["profile", "wald"], default="profile")
    name = _adapter.require(request, "quantity", ["mu", "sigma", "mean", "quantile"])
    options = {"alpha_ci": 1 - _adapter.two_sided_level(request), "method": kind}
    result = _fit(request, model)
    if name == "quantile":
        p = float(request["p"])
        estimate, bounds = result.qf(p), result.quantile_cb(p, **options)
    elif name == "mean":
        estimate, bounds = result.mean(), result.mean_cb(**options)
    else:
        estimate, bounds = getattr(result, name), result.param_cb(name, **options)
    lower, upper = np.ravel(bounds)
    if lower == 0 and (name == "sigma" or (model == "lognormal" and name != "mu")):
        lower = -np.inf  # it gives an open limit as the edge of the quantity's range
    return _adapter.limits_reply(request, estimate, lower, upper)


def _fit(request: Message, model: str) -> Any:
    fixed = _adapter.read_fixed(request, PARAMETERS[model])
    if "threshold" in fixed:
        fixed["gamma"] = fixed.pop("threshold")
    exact, left, right, interval = groups = _adapter.read_sample(request)
    starts, ends, counts = _adapter.as_intervals(request, 0.0 if model == "lognormal" else -np.inf)
    flags = np.repeat([EXACT, LEFT, RIGHT, INTERVAL], [len(group) for group in groups])
    values = np.concatenate([exact.values, left.values, right.values])
    if interval:
        rest = slice(len(values), None)
        values = np.vstack([np.c_[values, values], np.c_[starts[rest], ends[rest]]])
    family = surpyval.Normal if model == "normal" else surpyval.LogNormal
    return family.fit(values, flags, counts, offset=model == "lognormal3", fixed=fixed or None)


answer = Adapter(
    "surpyval",
    {"fit": fit, "limits": limits},
    verdicts={
        "NoFiniteMaximumError": "no_estimate",
        "No finite maximum": "no_estimate",
        "did not reach a verified maximum": "no_estimate",
        "produced non-finite parameters": "no_estimate",
        "outside (0, 1)": "invalid_input",
    },
    note="It needs as many distinct values that are not right-censored as free parameters. Its "
    "covariance takes the threshold as known, so neither that nor limits are asked of lognormal3.",
)
