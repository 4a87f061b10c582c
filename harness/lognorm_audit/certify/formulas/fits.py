"""The estimators of mu and sigma that need no iteration."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import inf
from typing import NamedTuple

from flint import arb, arb_mat, arb_poly

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.formulas import (
    amle,
    given_parameters,
    order_moments,
    order_products,
    rank_regression,
)
from lognorm_audit.certify.formulas.basics import line, on_normal_scale, quantile, sigma_from
from lognorm_audit.certify.formulas.outputs import Number, Outputs, TooWideError, UndefinedError
from lognorm_audit.certify.formulas.ranks import Ranked, exact_values, ranked
from lognorm_audit.certify.likelihood import Likelihood, Observations, observations, within_support
from lognorm_audit.contract.catalogue.methods import RANK_REGRESSION
from lognorm_audit.contract.requests import FitRequest
from lognorm_reference import Reason


def least_squares(offset: Fraction, sample: Ranked, ys: list[arb]) -> tuple[arb, arb]:
    """The normal scores of i / (n + offset) are regressed on y, as the line (y - mu) / sigma."""
    intercept, slope = line(ys, [quantile(rank / (sample.n + offset)) for rank in sample.ranks])
    return -intercept / slope, 1 / slope


def persson_rootzen(sample: Ranked, ys: list[arb]) -> tuple[arb, arb]:
    """The maximum of the likelihood when the limit's z is held at the quantile of r / n."""
    *failures, limit = ys[1:]
    theta = quantile(Fraction(len(failures), sample.n))
    # In t = 1 / sigma, what is left of the log-likelihood is r ln t - sum(z^2) / 2.
    zs = [arb_poly([theta, y - limit]) for y in failures]
    half_squares = sum((z * z for z in zs), arb_poly()) * 0.5
    sigma = sigma_from(len(failures) - arb_poly([0, 1]) * half_squares.derivative())
    return limit - theta * sigma, sigma


def gupta(sample: Ranked, ys: list[arb]) -> tuple[arb, arb]:
    return line([order_moments.moments(rank, sample.n).mean for rank in sample.ranks], ys)


def blue(sample: Ranked, ys: list[arb]) -> tuple[arb, arb]:
    mu, sigma = (_lloyd(sample)[0] * arb_mat([[y] for y in ys])).entries()
    return mu, sigma


def blue_covariance(sample: Ranked) -> arb_mat:
    """From the definition: the covariance of the weighted sums of order statistics."""
    weights, covariances = _lloyd(sample)
    return weights * covariances * weights.transpose()


def _lloyd(sample: Ranked) -> tuple[arb_mat, arb_mat]:
    """The weights of generalised least squares, and the covariances that they rest on."""
    covariances = order_products.covariances(sample.ranks, sample.n)
    design = arb_mat([[1, order_moments.moments(rank, sample.n).mean] for rank in sample.ranks])
    weighted = covariances.solve(design, nonstop=True).transpose()
    return (weighted * design).solve(weighted, nonstop=True), covariances


class Method(NamedTuple):
    estimate: Callable[[Ranked, list[arb]], tuple[arb, arb]]
    applies: Callable[[Ranked], bool]
    takes_limits: bool = False  # whether the values come between the first and last limits
    covariance: Callable[[Ranked], arb_mat] | None = None  # in units of sigma^2, for Type II


METHODS = {
    "amle": Method(amle.estimate, lambda _: True, takes_limits=True, covariance=amle.covariance),
    "blue": Method(blue, lambda sample: sample.is_type_two, covariance=blue_covariance),
    "gupta": Method(gupta, lambda sample: sample.is_type_two),
    "least-squares-1": Method(
        partial(least_squares, Fraction(1)), lambda sample: sample.is_right_censored_only
    ),
    "least-squares-2": Method(
        partial(least_squares, Fraction(1, 2)), lambda sample: sample.is_right_censored_only
    ),
    "persson-rootzen": Method(
        persson_rootzen,
        lambda sample: sample.is_right_censored_only and sample.ranks[-1] < sample.n,
        takes_limits=True,
    ),
}


def enclose(request: FitRequest, with_covariance: bool) -> Outputs:
    model, options = request.model, request.options
    if model not in ("normal", "lognormal") or request.fixed:
        raise NotProvedError("the method needs a two-parameter model with nothing fixed")
    if not options.keys() <= request.method.defaults.keys():
        raise NotProvedError("the method has no such option")
    observed = observations(request.sample)
    if request.method == RANK_REGRESSION:  # which needs no Type II sample
        # For the lognormal model, an interval from 0 or below is a left limit.
        sample = within_support(observed, 0 if model == "lognormal" else -inf)
        if sum(sample.values()) < sum(observed.values()):
            raise NotProvedError("the method does not apply to this sample")
        estimate = partial(
            rank_regression.estimate, sample, request.method.defaults | dict(options)
        )
        return _outputs(model, observed, exact_values(observed), estimate)

    method, ranks = METHODS[request.method.name], ranked(observed)
    if not method.applies(ranks):
        raise NotProvedError("the method does not apply to this sample")
    values = [ranks.first, *ranks.values, ranks.last] if method.takes_limits else ranks.values
    covariance = method.covariance if with_covariance and ranks.is_type_two else None
    estimate = partial(method.estimate, ranks)
    return _outputs(
        model, observed, values, estimate, partial(covariance, ranks) if covariance else None
    )


def _outputs(
    model: str,
    observed: Observations,
    values: list[float],
    estimate: Callable[[list[arb]], tuple[arb, arb]],
    covariance: Callable[[], arb_mat] | None = None,
) -> Outputs:
    if model == "lognormal" and min(upper for _, upper in observed) <= 0:
        raise NotProvedError("the method does not apply to this sample")
    if values[0] == values[-1]:
        raise UndefinedError(Reason.SIGMA_ZERO)
    mu, sigma = estimate([on_normal_scale(x, model) for x in values])
    if sigma <= 0:
        raise UndefinedError(Reason.UNDEFINED)
    if not (sigma > 0 and sigma.is_finite() and mu.is_finite()):
        raise TooWideError("sigma is not proved to be positive")

    outputs: Outputs = {
        "mu": Number(mu, sigma),
        "sigma": Number(sigma),
        "loglik": given_parameters.loglik(Likelihood(model, observed), [mu, sigma]),
    }
    if covariance:
        outputs["covariance"] = covariance() * (sigma * sigma)
    return outputs
