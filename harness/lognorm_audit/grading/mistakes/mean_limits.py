"""Other limits on the mean than Land's, Student's or the likelihood's."""

import math
from collections.abc import Callable
from dataclasses import replace

from scipy.special import ndtri, stdtrit

from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage, correct, known, require
from lognorm_audit.grading.mistakes.samples import (
    from_normal,
    has_nondetects,
    is_complete,
    one_sided_level,
    rows,
    size,
    summary,
    with_limits,
)

Critical = Callable[[Message], float]  # how many standard errors out a limit lies


def _z(request: Message) -> float:
    return float(ndtri(one_sided_level(request)))


def _t(request: Message) -> float:
    return float(stdtrit(size(request) - 1, one_sided_level(request)))


def _t_of_detects(request: Message) -> float:
    detects = sum(count for _, count in rows(request)["exact"])
    return float(stdtrit(detects - 1, one_sided_level(request)))


def _chebyshev(request: Message) -> float:
    return math.sqrt(1 / (1 - one_sided_level(request)) - 1)


def _on_logarithms(
    name: str,
    sentence: str,
    critical: Critical,
    formula: Callable[[int, float], tuple[float, float]],
) -> Mistake:
    """`formula` takes n and s^2, and gives what is added to m and the variance of the sum."""

    def tell(request: Message, reply: Message) -> Message:
        require(request["quantity"] == "mean" and request["model"] != "normal")
        n, mean, sd = summary(request)
        shift, variance = formula(n, sd**2)
        reach = critical(request) * math.sqrt(variance)
        return with_limits(
            request, reply, lambda sign: from_normal(request, mean + shift + sign * reach)
        )

    return Mistake(name, sentence, Stage.FORMULA, ("limits",), tell=tell)


def _cox(n: int, variance: float) -> tuple[float, float]:
    return variance / 2, variance / n + variance**2 / (2 * (n - 1))


def _about_moments(name: str, sentence: str, method: str, critical: Critical) -> Mistake:
    """A method's mean, plus or minus so many of its standard errors."""

    def ask(request: Message) -> Message:
        require(request["quantity"] == "mean" and not known(request))
        asked = {"op": "moments", "model": request["model"], "sample": request["sample"]}
        if method == "sample":  # ROS with nothing to impute
            require(is_complete(request["sample"]))
            return asked | {"method": "ros"}
        require(method == "mvue" or has_nondetects(request))
        return asked | {"method": method}

    def tell(request: Message, reply: Message) -> Message:
        error = reply.get("standard_error", reply["sd"] / math.sqrt(size(request)))
        reach = critical(request) * error
        estimate = {"estimate": reply["mean"]}
        return with_limits(request, estimate, lambda sign: reply["mean"] + sign * reach)

    return Mistake(name, sentence, Stage.METHOD, ("limits",), ask, tell)


def _as_proucl(name: str, limit: str, critical: Critical) -> Mistake:
    """Inferred from ProUCL 5.2's limit for Beal's lead data, as EnvStats' manual quotes it."""
    plain = _about_moments(name, "", "kaplan-meier", critical)

    def tell(request: Message, reply: Message) -> Message:
        lower = correct(plain.ask(request) | {"options": {"lowest": "limit"}})["mean"]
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
    _about_moments(
        "chebyshev", "it is Chebyshev's limit about the sample mean", "sample", _chebyshev
    ),
    _about_moments(
        "chebyshev-mvue", "it is Chebyshev's limit about the unbiased mean", "mvue", _chebyshev
    ),
    _about_moments("mvue-t", "it is Student's limit about the unbiased mean", "mvue", _t),
    _about_moments(
        "kaplan-meier-t", "it is Student's limit about the Kaplan-Meier mean", "kaplan-meier", _t
    ),
    _about_moments(
        "kaplan-meier-t-of-detects",
        "it is Student's limit about the Kaplan-Meier mean, with the detects' degrees of freedom",
        "kaplan-meier",
        _t_of_detects,
    ),
    _about_moments(
        "kaplan-meier-z", "it is the normal limit about the Kaplan-Meier mean", "kaplan-meier", _z
    ),
    _about_moments(
        "kaplan-meier-chebyshev",
        "it is Chebyshev's limit about the Kaplan-Meier mean",
        "kaplan-meier",
        _chebyshev,
    ),
    _as_proucl("proucl-t", "Student's limit", _t),
    _as_proucl("proucl-z", "the normal limit", _z),
    _as_proucl("proucl-chebyshev", "Chebyshev's limit", _chebyshev),
    _about_moments("ros-t", "it is Student's limit about the ROS mean", "ros", _t),
]
