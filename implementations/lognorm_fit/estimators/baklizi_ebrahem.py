"""Baklizi and Ebrahem's least-squares and Persson-Rootzén estimators, for right censoring."""

import numpy as np

from lognorm_fit.errors import UnsupportedError
from lognorm_fit.estimators.order_statistics import Ranked, normal_scores
from lognorm_fit.estimators.rank_regression import line
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations


def least_squares_1(sample: Observations, model: str, fixed: dict[str, float]) -> Estimate:
    """Least squares on the normal scores of the plotting positions i / (n + 1).

    Parameters
    ----------
    sample : Sample
        Exact values, with at most one right limit at or above them.
    model : {"normal", "lognormal"}
    fixed : dict
        Must be empty.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from lognorm_fit import Sample, fit
    >>> sample = Sample([2, 3, 5, 9], right=[(9, 2)])
    >>> round(fit(sample, "normal", "least-squares-1").sigma, 6)
    6.187747
    """
    return _least_squares(_right_censored(sample, model), 1.0)


def least_squares_2(sample: Observations, model: str, fixed: dict[str, float]) -> Estimate:
    """Least squares on the normal scores of the plotting positions i / (n + 0.5).

    Parameters
    ----------
    sample : Sample
        Exact values, with at most one right limit at or above them.
    model : {"normal", "lognormal"}
    fixed : dict
        Must be empty.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from lognorm_fit import Sample, fit
    >>> sample = Sample([2, 3, 5, 9], right=[(9, 2)])
    >>> round(fit(sample, "normal", "least-squares-2").sigma, 6)
    5.858805
    """
    return _least_squares(_right_censored(sample, model), 0.5)


def persson_rootzen(sample: Observations, model: str, fixed: dict[str, float]) -> Estimate:
    """Persson and Rootzén's estimator: Baklizi and Ebrahem's (6) and (7).

    Parameters
    ----------
    sample : Sample
        Exact values, and one right limit at or above them.
    model : {"normal", "lognormal"}
    fixed : dict
        Must be empty.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from lognorm_fit import Sample, fit
    >>> sample = Sample([2, 3, 5, 9], right=[(9, 2)])
    >>> round(fit(sample, "normal", "persson-rootzen").sigma, 6)
    4.192323
    """
    ranked = _right_censored(sample, model)
    r = len(ranked.ranks)
    if r == ranked.n:
        raise UnsupportedError("persson-rootzen needs at least one right-censored value")
    theta = normal_scores(float(r), float(ranked.n - r))
    x = ranked.y - ranked.upper
    half, square = theta * x.mean(axis=0) / 2, (x * x).mean(axis=0)
    spread = half + np.sqrt(half * half + square)
    return ranked.estimate(ranked.upper - theta * spread, spread)


def _right_censored(sample: Observations, model: str) -> Ranked:
    if len(sample.left) or len(sample.interval):
        raise UnsupportedError(
            "the method needs exact values and at most one right limit, at or above the largest"
        )
    return Ranked.of(sample, model, type_one=True)


def _least_squares(ranked: Ranked, offset: float) -> Estimate:
    """The normal scores are regressed on the values, not the values on the scores."""
    scores = normal_scores(ranked.ranks.astype(float), ranked.n - ranked.ranks + offset)
    return line(ranked, scores, regress="scores")
