"""lifelines: `LogNormalFitter`, with counts as weights. It has no normal model and no threshold."""

import numpy as np
from lifelines import LogNormalFitter

from lognorm_peers import _adapter
from lognorm_peers._adapter import Adapter, Message, UnsupportedError


def fit(request: Message) -> Message:
    _adapter.read_mle_model(request, ["lognormal"])
    _adapter.read_fixed(request, offered=[])
    exact, left, right, interval = _adapter.read_sample(request)
    starts, ends, counts = _adapter.as_intervals(request, lowest=0.0)
    if np.any((counts == 0) | (counts % 1 > 0)):
        raise UnsupportedError("takes weights, and this bad count is a valid weight")
    observed = np.arange(len(counts)) < len(exact)
    fitter = LogNormalFitter()
    if interval or (left and right):
        fitter.fit_interval_censoring(starts, ends, weights=counts)
    elif left:
        fitter.fit_left_censoring(ends, observed, weights=counts)
    else:
        fitter.fit(starts, observed, weights=counts)
    return {
        "mu": fitter.mu_,
        "sigma": fitter.sigma_,
        "loglik": fitter.log_likelihood_,
        "covariance": fitter.variance_matrix_.to_numpy(),
    }


answer = Adapter(
    "lifelines",
    {"fit": fit},
    verdicts={"ConvergenceError": "no_estimate", "suspicious of the fitted": "no_estimate"},
    note="It keeps sigma above 1e-9, and clips the ends of intervals to between 1e-20 and 1e25.",
)
