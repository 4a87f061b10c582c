"""OpenTURNS: its two maximum-likelihood estimators, for complete samples."""

from typing import Any

import openturns as ot

from lognorm_peers import _adapter
from lognorm_peers._adapter import PARAMETERS, Adapter, Message, UnsupportedError


def fit(request: Message) -> Message:
    model = _adapter.read_mle_model(request)
    fixed = _adapter.read_fixed(request, PARAMETERS[model])
    sample = _complete_sample(request)
    if model == "lognormal3" and not fixed:
        result = ot.LogNormalFactory().buildMethodOfLocalLikelihoodMaximization(sample)
    else:
        factory = ot.MaximumLikelihoodFactory(ot.Normal() if model == "normal" else ot.LogNormal())
        if model == "lognormal":
            fixed["threshold"] = 0.0
        known = {i: fixed[name] for i, name in enumerate(PARAMETERS["lognormal3"]) if name in fixed}
        if known:
            factory.setKnownParameter(list(known), list(known.values()))
        result = factory.build(sample)
    return dict(zip(PARAMETERS[model], result.getParameter(), strict=False))


def loglik(request: Message) -> Message:
    model, parameters = _adapter.read_loglik_point(request)
    sample = _complete_sample(request)
    family = ot.Normal if model == "normal" else ot.LogNormal
    law = family(*parameters.values())
    return {"loglik": sum(law.computeLogPDF(sample).asPoint())}


def _complete_sample(request: Message) -> Any:
    exact, *censored = _adapter.read_sample(request)
    if any(censored):
        raise UnsupportedError("no censoring")
    (values,) = _adapter.expand(exact)
    return ot.Sample(values.reshape(-1, 1))


answer = Adapter(
    "openturns",
    {"fit": fit, "loglik": loglik},
    verdicts={
        "local maximum likelihood": "no_estimate",
        "InvalidArgumentException": "invalid_input",
    },
    note="NormalFactory divides by n - 1 and LogNormalFactory.build falls back to moments, so "
    "neither is graded. A free threshold goes to buildMethodOfLocalLikelihoodMaximization, which "
    "is defined by a root of the score, and a root can be a minimum. Every other fit goes to "
    "MaximumLikelihoodFactory, from its default starting point.",
)
