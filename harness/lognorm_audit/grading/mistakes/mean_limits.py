"""Other limits on the mean than Land's, Student's or the likelihood's."""

import math
from collections.abc import Callable
from dataclasses import replace

from scipy.special import ndtri, stdtrit

from lognorm_audit.contract.catalogue.limits import MEAN
from lognorm_audit.contract.catalogue.methods import KAPLAN_MEIER, MVUE, ROS, Method
from lognorm_audit.contract.catalogue.models import COMPLETE
from lognorm_audit.contract.requests import LimitsRequest, MomentsRequest
from lognorm_audit.grading.mistakes.mistake import (
    Mistake,
    Outputs,
    Stage,
    correct,
    require,
)
from lognorm_audit.grading.mistakes.samples import from_normal, own_moments, summary, with_limits

Critical = Callable[[LimitsRequest], float]  # how many standard errors out a limit lies


def _z(request: LimitsRequest) -> float:
    return float(ndtri(request.one_sided_level))


def _t(request: LimitsRequest) -> float:
    return float(stdtrit(request.sample.n - 1, request.one_sided_level))


def _t_of_detects(request: LimitsRequest) -> float:
    detects = sum(count for _, count in request.sample.exact)
    return float(stdtrit(detects - 1, request.one_sided_level))


def _chebyshev(request: LimitsRequest) -> float:
    return math.sqrt(1 / (1 - request.one_sided_level) - 1)


def _on_logarithms(
    name: str,
    sentence: str,
    critical: Critical,
    formula: Callable[[int, float], tuple[float, float]],
) -> Mistake:
    """`formula` takes n and s^2, and gives what is added to m and the variance of the sum."""

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        require(request.quantity == MEAN and request.model != "normal")
        n, mean, sd = summary(request)
        shift, variance = formula(n, sd**2)
        reach = critical(request) * math.sqrt(variance)
        return with_limits(
            request, reply, lambda sign: from_normal(request, mean + shift + sign * reach)
        )

    return Mistake(name, sentence, Stage.FORMULA, ("limits",), tell=tell)


def _cox(n: int, variance: float) -> tuple[float, float]:
    return variance / 2, variance / n + variance**2 / (2 * (n - 1))


def _about_moments(name: str, sentence: str, method: Method | None, critical: Critical) -> Mistake:
    """A method's mean, or the sample's own, plus or minus so many of its standard errors."""

    def ask(request: LimitsRequest) -> MomentsRequest:
        require(request.quantity == MEAN and not request.fixed)
        if method is None:
            return own_moments(request.sample)
        require(method.samples == COMPLETE or request.sample.left)
        return MomentsRequest(model=request.model, sample=request.sample, method=method)

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        error = reply.get("standard_error", reply["sd"] / math.sqrt(request.sample.n))
        reach = critical(request) * error
        estimate = {"estimate": reply["mean"]}
        return with_limits(request, estimate, lambda sign: reply["mean"] + sign * reach)

    return Mistake(name, sentence, Stage.METHOD, ("limits",), ask, tell)


def _as_proucl(name: str, limit: str, critical: Critical) -> Mistake:
    """Inferred from ProUCL 5.2's limit for Beal's lead data, as EnvStats' manual quotes it."""
    plain = _about_moments(name, "", KAPLAN_MEIER, critical)

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        lower = correct(plain.ask(request).but(options={"lowest": "limit"}))["mean"]
        require(lower != reply["mean"])
        return plain.tell(request, reply | {"mean": lower})

    sentence = (
        f"it is {limit} about the Kaplan-Meier mean, with the lowest mass on the least limit for "
        "the mean but not for its standard error, as in ProUCL"
    )
    return replace(plain, sentence=sentence, tell=tell)


MISTAKES = [
    _on_logarithms("cox", "Cox's approximation was used for Land's limit", _z, _cox),
    _on_logarithms(
        "cox-with-t", "Cox's approximation, with Student's t, was used for Land's limit", _t, _cox
    ),
    _on_logarithms(
        "cox-unbiased",
        "Cox's approximation, with Student's t and n + 1 in its variance as in EnvStats, was used "
        "for Land's limit",
        _t,
        lambda n, variance: (variance / 2, variance / n + variance**2 / (2 * (n + 1))),
    ),
    _on_logarithms(
        "geometric-mean-limit",
        "the limit is on the geometric mean, not on the mean",
        _t,
        lambda n, variance: (0, variance / n),
    ),
    _on_logarithms(
        "sigma-taken-as-known",
        "the limit on the mean allows for the error of m, but not for that of s",
        _t,
        lambda n, variance: (variance / 2, variance / n),
    ),
    _about_moments("chebyshev", "it is Chebyshev's limit about the sample mean", None, _chebyshev),
    _about_moments(
        "chebyshev-mvue", "it is Chebyshev's limit about the unbiased mean", MVUE, _chebyshev
    ),
    _about_moments("mvue-t", "it is Student's limit about the unbiased mean", MVUE, _t),
    _about_moments(
        "kaplan-meier-t", "it is Student's limit about the Kaplan-Meier mean", KAPLAN_MEIER, _t
    ),
    _about_moments(
        "kaplan-meier-t-of-detects",
        "it is Student's limit about the Kaplan-Meier mean, with the detects' degrees of freedom",
        KAPLAN_MEIER,
        _t_of_detects,
    ),
    _about_moments(
        "kaplan-meier-z", "it is the normal limit about the Kaplan-Meier mean", KAPLAN_MEIER, _z
    ),
    _about_moments(
        "kaplan-meier-chebyshev",
        "it is Chebyshev's limit about the Kaplan-Meier mean",
        KAPLAN_MEIER,
        _chebyshev,
    ),
    _as_proucl("proucl-t", "Student's limit", _t),
    _as_proucl("proucl-z", "the normal limit", _z),
    _as_proucl("proucl-chebyshev", "Chebyshev's limit", _chebyshev),
    _about_moments("ros-t", "it is Student's limit about the ROS mean", ROS, _t),
]
