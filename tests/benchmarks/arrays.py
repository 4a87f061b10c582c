"""Seeded arrays for what the protocol cannot carry, batches and huge samples, and their check."""

import numpy as np
from scipy.stats import CensoredData

import lognorm_fit
from lognorm_audit.benchmark.workloads import CENSORED, MU, SIGMA


def draws(*shape, threshold=0.0):
    return threshold + np.random.default_rng(1966).lognormal(MU, SIGMA, shape)


def type_two(values):
    """The largest 30% are censored at the last failure."""
    kept = np.sort(values)[: round(len(values) * (1 - CENSORED))]
    return kept, np.full(len(values) - len(kept), kept[-1])


def withdrawn(values):
    """About 30% are censored, each at a time of its own."""
    limits = np.random.default_rng(2006).lognormal(1.37, SIGMA, len(values))
    return values[values <= limits], limits[values > limits]


SCHEMES = {"Type II": type_two, "withdrawals": withdrawn}


def censored_data(exact, right):
    return CensoredData(uncensored=exact, right=right)


def assert_stationary(data, model, parameters, within=1e-9):
    """The score vanishes, in standard errors: a check that costs no reference fit."""
    score = lognorm_fit.score(data, model, parameters)
    information = lognorm_fit.observed_information(data, model, parameters)
    assert np.linalg.eigvalsh(information).min() > 0
    assert score @ np.linalg.solve(information, score) < within**2
