"""Wrong implementations, each named for its fault: float64 with one thing changed.

`@fault` records the kind of failure that the gate must name, and cases that show it.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import optimize

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.contract import protocol
from lognorm_audit.contract.parsing import parse
from lognorm_fit.estimators import wang_xu_fei


class Fault(NamedTuple):
    answer: protocol.Answerer
    kind: str | None
    cases: list[str]


FAULTS: dict[str, Fault] = {}
TWO = ["mle/lognormal/complete-10", "mle/*/every-kind", "mle/*/two-detection-limits"]


def fault(kind, *cases):
    def register(answer):
        FAULTS[answer.__name__] = Fault(answer, kind, list(cases or TWO))
        return answer

    return register


def right(request, **changes):
    return serving.answer(lognorm_fit, request | changes)


def estimates(request, **changes):
    """The parameters alone, so that no optional output gives the fault away."""
    reply = right(request, **changes)
    return {key: reply[key] for key in reply.keys() - {"loglik", "covariance"}}


def resampled(request, **parts):
    return estimates(request, sample=request["sample"] | parts)


def with_threshold(request, threshold):
    return estimates(request, fixed={"threshold": threshold})


@fault("divisor")
def divisor_n_minus_1(request):
    reply, n = estimates(request), lognorm_fit.Sample(**request["sample"]).n
    return reply | {"sigma": reply["sigma"] * math.sqrt(n / (n - 1))}


@fault("base-10", "mle/lognormal/complete-10")
def base_10_logarithms(request):
    sample = protocol.map_values(request["sample"], math.log10)
    return estimates(request, model="normal", sample=sample)


@fault("censored-dropped")
def censored_values_dropped(request):
    return resampled(request, left=[], right=[], interval=[])


@fault("half-limit")
def half_the_limit_substituted(request):
    halves = [[limit / 2, count] for limit, count in request["sample"]["left"]]
    return resampled(request, exact=request["sample"]["exact"] + halves, left=[])


@fault("censored-as-exact")
def limits_taken_as_exact(request):
    sample = request["sample"]
    return resampled(
        request, exact=sample["exact"] + sample["left"] + sample["right"], left=[], right=[]
    )


@fault("sides-swapped")
def left_and_right_swapped(request):
    return resampled(request, left=request["sample"]["right"], right=request["sample"]["left"])


@fault("counts-ignored")
def counts_ignored(request):
    sample = request["sample"]
    return resampled(
        request, **{key: [row for row, _ in protocol.entries(sample, key)] for key in sample}
    )


@fault("midpoints", "mle/*/grouped")
def interval_midpoints(request):
    middles = [[(lo + hi) / 2, count] for lo, hi, count in request["sample"]["interval"]]
    return resampled(request, exact=middles, interval=[])


@fault("fixed-ignored", "mle/normal/double-type-2/fixed-*")
def fixed_parameter_estimated(request):
    return estimates(request, fixed={})


@fault("jacobian", "loglik/lognormal/every-kind")
def missing_jacobian(request):
    return right(request, model="normal", sample=protocol.map_values(request["sample"], math.log))


@fault("wrong-value", "loglik/normal/gupta-mice")
def constant_left_out(request):
    exact = sum(count for _, count in protocol.entries(request["sample"], "exact"))
    return {"status": "ok", "loglik": right(request)["loglik"] + exact * math.log(2 * math.pi) / 2}


@fault("stopped-short", "mle/normal/every-kind-offset-1e6")
def float32(request):
    sample = protocol.map_values(request["sample"], lambda value: float(np.float32(value)))
    return estimates(request, sample=sample)


@fault("not-the-maximum", "mle/normal/complete-10-offset-1e9")
def one_pass_variance(request):
    x = request["sample"]["exact"]
    mean = math.fsum(x) / len(x)
    variance = math.fsum(value * value for value in x) / len(x) - mean * mean
    return {"status": "ok", "mu": mean, "sigma": math.sqrt(abs(variance))}


@fault("not-finite", "loglik/normal/tails")
def logarithm_of_the_cdf(request):
    cdf, sample = NormalDist(request["mu"], request["sigma"]).cdf, request["sample"]
    masses = [cdf(x) for x, _ in sample["left"]] + [1 - cdf(x) for x, _ in sample["right"]]
    densities = right(request, sample={"exact": sample["exact"]})["loglik"]
    with np.errstate(divide="ignore"):
        return {"status": "ok", "loglik": densities + np.log(masses).sum()}


@fault("stopped-short", "mle/lognormal/*-type-2")
def optimiser_stopped_early(request):
    sample = lognorm_fit.Sample(**request["sample"])

    def cost(point):
        return -lognorm_fit.loglik(sample, "lognormal", {"mu": point[0], "sigma": abs(point[1])})

    loose = {"xatol": 1e-2, "fatol": 1e-2}
    mu, sigma = optimize.minimize(cost, [2, 1], method="Nelder-Mead", options=loose).x
    return {"status": "ok", "mu": mu, "sigma": abs(sigma)}


@fault("spike", "mle/lognormal3/komori-hirose-data-?")
def the_spike(request):
    return with_threshold(request, math.nextafter(min(request["sample"]["exact"]), -math.inf))


@fault("spike-no-maximum", "mle/lognormal3/komori-hirose-data-6")
def the_spike_as_a_last_resort(request):
    reply = estimates(request)
    return reply if reply["status"] == "ok" else the_spike(request)


def grid_maxima(request, step):
    """The profile's local maxima as (height, threshold), from a grid in ln(distance)."""
    x = np.array(request["sample"]["exact"])

    def cost(t):
        y = np.log(x - x.min() + math.exp(t))
        return len(x) * math.log(y.std()) + y.sum()

    grid = np.arange(-12, 9, step)
    costs = list(map(cost, grid))
    dips = [i for i in range(1, len(grid) - 1) if costs[i - 1] > costs[i] < costs[i + 1]]
    found = [optimize.minimize_scalar(cost, tuple(grid[i - 1 : i + 2])) for i in dips]
    return [(-peak.fun, x.min() - math.exp(peak.x)) for peak in found]


@fault("lower-maximum", "mle/lognormal3/two-maxima-*")
def the_lower_of_two_maxima(request):
    return with_threshold(request, min(grid_maxima(request, 0.05))[1])


@fault("lower-maximum", "mle/lognormal3/two-maxima-*")
def the_first_maximum_found(request):
    return with_threshold(request, grid_maxima(request, 0.05)[0][1])


def profile_maxima(request):
    """The fit at each local maximum of the threshold's profile, under any censoring."""
    sample = lognorm_fit.Sample(**request["sample"])
    edge = parse(request).sample.smallest
    values = []
    protocol.map_values(request["sample"], values.append)

    def cost(t):
        return -lognorm_fit.profile_loglik(sample, edge - (max(values) - edge) * np.exp(t))

    grid = np.arange(-13, 6, 0.1)
    costs = cost(grid)
    dips = [i for i in range(1, len(grid) - 1) if costs[i - 1] > costs[i] < costs[i + 1]]
    found = [
        optimize.minimize_scalar(lambda t: cost([t])[0], tuple(grid[i - 1 : i + 2])) for i in dips
    ]
    thresholds = [edge - (max(values) - edge) * math.exp(peak.x) for peak in found]
    return [right(request, fixed={"threshold": threshold}) for threshold in thresholds]


@fault("lower-maximum", "mle/lognormal3/*-censored-two-maxima")
def the_lowest_maximum_of_a_censored_sample(request):
    lowest = min(profile_maxima(request), key=lambda fit: fit["loglik"])
    return with_threshold(request, lowest["threshold"])


@fault("missed-estimate", "mle/lognormal3/shallow-*")
def fixed_grid(request):
    maxima = grid_maxima(request, 0.5)
    return with_threshold(request, max(maxima)[1]) if maxima else {"status": "no_estimate"}


@fault("model-lognormal", "mle/lognormal3/komori-hirose-data-2")
def threshold_kept_positive(request):
    reply = estimates(request)
    return reply if reply["threshold"] >= 0 else with_threshold(request, 0.0)


@fault("wrong-value", "information/lognormal3/mu-4-*")
def equation_3_16_without_its_erratum(request):
    matrix, q1, sigma = right(request)["matrix"], request["q1"], request["sigma"]
    if q1:
        z = NormalDist().inv_cdf(q1)
        term = math.exp(-request["mu"] - z * sigma) * z * NormalDist().pdf(z) ** 2 / q1
        matrix[1][2] = matrix[2][1] = matrix[1][2] - 2 * term / sigma**2
    return {"status": "ok", "matrix": matrix}


@fault("wrong-value", "information/normal/*/q-0.1-*")
def q1_and_q2_swapped(request):
    return right(request, q1=request["q2"], q2=request["q1"])


@fault("wrong-value", "amle/normal/gupta-mice-ranks-1-2-7")
def amle_as_printed(request):
    """A lacks the factor C on b_i. Four mice lie in the gap between ranks 2 and 7."""
    terms = lognorm_fit.fit(lognorm_fit.Sample(**request["sample"]), "normal", "amle").details
    a = terms["A"] + (1 - terms["C"]) * 4 * wang_xu_fei.coefficients(10, [1, 2, 7])["b"][1]
    sigma = (math.sqrt(terms["D"] ** 2 + 4 * a * terms["E"]) - terms["D"]) / (2 * a)
    return {"status": "ok", "mu": terms["B"] - terms["C"] * sigma, "sigma": sigma}


@fault("method-mle", "gupta/normal/gupta-mice")
def method_ignored(request):
    return estimates(request, method="mle")


@fault("method-mle", "harter-moore/*/2-steps")
def step_limit_ignored(request):
    return estimates(request, method="mle", options={})


@fault("wrong-extra")
def information_given_as_covariance(request):
    reply = right(request)
    return reply | {"covariance": np.linalg.inv(reply["covariance"])}


@fault("wald-limits", "limits/normal/gupta-mice/profile-*")
def wald_limits_called_profile(request):
    return right(request, kind="wald")


@fault("two-sided-for-one-sided", "limits/*/wald-*-side-*")
def two_sided_critical_value(request):
    return right(request, side="two-sided")


@fault("open-limit", "limits/lognormal3/nearly-symmetric/profile-threshold")
def search_bound_as_a_limit(request):
    return {key: -1e6 if value == "open" else value for key, value in right(request).items()}


@fault("estimate-where-none", "mle/normal/all-*")
def never_refuses(request):
    return {"mu": 0.0, "sigma": 1.0} | estimates(request) | {"status": "ok"}


@fault("accepted-invalid", "mle/normal/nan")
def drops_nan_silently(request):
    return resampled(request, exact=[x for x in request["sample"]["exact"] if x != "NaN"])


@fault("not-finite")
def nan(request):
    return estimates(request) | {"sigma": math.nan}


@fault("missed-estimate")
def no_estimate_for_everything(request):
    return {"status": "no_estimate"}


@fault(None, "*")
def unsupported_for_everything(request):
    return {"status": "unsupported"}


@fault(None, "*/nan", "mle/normal/complete-10")
def answers_only_by_refusing(request):
    reply = right(request)
    return {"status": "unsupported"} if reply["status"] == "ok" else reply
