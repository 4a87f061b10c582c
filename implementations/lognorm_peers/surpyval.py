"""SurPyval: `Normal.fit` and `LogNormal.fit`, with `offset=True` for a threshold."""

import contextlib
from typing import Any

import numpy as np
import surpyval

from lognorm_peers import _adapter
from lognorm_peers._adapter import PARAMETERS, Adapter, Message

EXACT, LEFT, RIGHT, INTERVAL = 0, -1, 1, 2  # its censoring flags


def fit(request: Message) -> Message:
    _adapter.require(request, "method", ["mle", "own"], default="mle")  # its default is the MLE
    model = _adapter.require(request, "model", PARAMETERS)
    result = _fit(request, model)
    mu, sigma = result.params
    reply = {"mu": mu, "sigma": sigma, "loglik": result.log_likelihood}
    if model == "lognormal3":
        reply["threshold"] = result.gamma
    if not _has_free_threshold(request):  # its covariance takes the threshold as known
        with contextlib.suppress(ValueError):  # its way to say that it has no covariance
            reply["covariance"] = np.pad(result.covariance(), (0, len(PARAMETERS[model]) - 2))
    return reply


def loglik(request: Message) -> Message:
    model, parameters = _adapter.read_loglik_point(request)
    exact, left, right, interval = _adapter.read_sample(request)
    family, offset = _family(model), parameters.get("threshold")
    point = [parameters["mu"], parameters["sigma"]]
    family.from_params(point, gamma=offset)  # which refuses invalid parameters
    point += [offset or 0.0, 0.0, 1.0]  # no failures at time 0, and all fail in the end
    terms = [
        family.ll_observed(exact.values, exact.counts, *point),
        family.ll_left_censored(left.values, left.counts, *point),
        family.ll_right_censored(right.values, right.counts, *point),
        family.ll_interval_or_truncated(*interval.values.T, interval.counts, *point),
    ]
    return {"loglik": sum(terms)}


def limits(request: Message) -> Message:
    model = _adapter.read_mle_model(request)
    # Its Wald limits take the threshold as known, and use the log scale above it.
    kinds = ["profile"] if model == "lognormal3" else ["profile", "wald"]
    kind = _adapter.require(request, "kind", [*kinds, "own"], default="profile")
    free = [name for name in PARAMETERS[model] if name not in (request.get("fixed") or {})]
    name = _adapter.require(request, "quantity", [*free, "mean", "quantile", "exceedance"])
    side = _adapter.read_side(request)
    options = {"alpha_ci": 1 - _adapter.read_level(request), "bound": side}
    if kind != "own":
        options["method"] = kind
    result = _fit(request, model)
    if name == "quantile":
        p = float(request["p"])
        estimate, bounds = result.qf(p), result.quantile_cb(p, **options)
    elif name == "exceedance":
        above = float(request["above"])
        estimate, bounds = result.sf(above), result.cb(above, on="sf", **options)
    elif name == "mean":
        estimate, bounds = result.mean(), result.mean_cb(**options)
    else:
        its_name = "gamma" if name == "threshold" else name
        estimate, bounds = getattr(result, its_name), result.param_cb(its_name, **options)
    lower, upper = np.ravel(bounds)[[0, -1]]  # the same number, if one side was asked for
    is_positive = name == "sigma" or (model == "lognormal" and name in ("mean", "quantile"))
    if is_positive and 0 <= lower < 2 * np.finfo(float).tiny:
        lower = -np.inf  # it gives an open limit as the edge of the quantity's range
    return _adapter.limits_reply(request, estimate, lower, upper)


def _has_free_threshold(request: Message) -> bool:
    return request["model"] == "lognormal3" and "threshold" not in (request.get("fixed") or {})


def _family(model: str) -> Any:
    return surpyval.Normal if model == "normal" else surpyval.LogNormal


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
    offset = model == "lognormal3"
    return _family(model).fit(values, flags, counts, offset=offset, fixed=fixed or None)


answer = Adapter(
    "surpyval",
    {"fit": fit, "loglik": loglik, "limits": limits},
    verdicts={
        "NoFiniteMaximumError": "no_estimate",
        "No finite maximum": "no_estimate",
        "produced non-finite parameters": "no_estimate",
        "outside (0, 1)": "invalid_input",
    },
    note="It needs as many distinct values that are not right-censored as free parameters. Its "
    "covariance and Wald limits take the threshold as known, so with a free threshold only its "
    "profile limits are graded. A fit that it calls unverified is graded on its numbers.",
)
