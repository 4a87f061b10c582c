"""Other limits on the mean than Land's, Student's or the likelihood's."""

from collections.abc import Callable
from dataclasses import replace

from lognorm_audit.contract.catalogue.limits import MEAN
from lognorm_audit.contract.catalogue.methods import KAPLAN_MEIER, MVUE, ROS, Method
from lognorm_audit.contract.catalogue.models import COMPLETE
from lognorm_audit.contract.requests import LimitsRequest, MomentsRequest, Request
from lognorm_audit.grading.mistakes.arithmetic import (
    Outputs,
    Real,
    correct,
    number,
    require,
    require_unless_declared,
    sqrt,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    Critical,
    detects,
    from_normal,
    level,
    own_moments,
    sigma_factor,
    summary,
    t_of,
    t_of_detects,
    with_limits,
    z_of,
)


def _chebyshev(request: LimitsRequest) -> Real:
    return sqrt(1 / (1 - level(request)) - 1)


def _on_logarithms(
    name: str,
    sentence: str,
    critical: Critical,
    formula: Callable[[int, Real], tuple[Real, Real]],
) -> Mistake:
    """`formula` takes n and s^2, and gives what is added to m and the variance of the sum."""

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        require(request.quantity == MEAN and request.model != "normal")
        n, mean, sd = summary(request)
        shift, variance = formula(n, sd**2)
        reach = critical(request) * sqrt(variance)
        return with_limits(
            request, reply, lambda sign: from_normal(request, mean + shift + sign * reach)
        )

    return Mistake(name, sentence, Stage.FORMULA, ("limits",), tell=tell)


def _cox(n: int, variance: Real) -> tuple[Real, Real]:
    return variance / 2, variance / n + variance**2 / (2 * (n - 1))


def _zou(request: LimitsRequest, reply: Outputs) -> Outputs:
    """The distances of m and of s^2 / 2 to their own limits add as squares."""
    require(request.quantity == MEAN and request.model != "normal")
    n, mean, sd = summary(request)

    def limit(sign: int) -> Real:
        stretch = sigma_factor(n, level(request), sign) ** 2 - 1
        reach = sqrt((z_of(request) * sd) ** 2 / n + (stretch * sd**2 / 2) ** 2)
        return from_normal(request, mean + sd**2 / 2 + sign * reach)

    return with_limits(request, reply, limit)


def _about_moments(name: str, sentence: str, method: Method | None, critical: Critical) -> Mistake:
    """A method's mean, or the sample's own, plus or minus so many of its standard errors."""

    def ask(request: LimitsRequest) -> MomentsRequest:
        require(request.quantity == MEAN and not request.fixed)
        if method is None:
            return own_moments(request.sample)
        require_unless_declared(method.samples == COMPLETE or request.sample.left)
        require(method.samples != COMPLETE or request.sample.is_complete)
        return MomentsRequest(model=request.model, sample=request.sample, method=method)

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        error = reply.get("standard_error", reply["sd"] / sqrt(request.sample.n))
        reach = critical(request) * error
        estimate = {"estimate": reply["mean"]}
        return with_limits(request, estimate, lambda sign: reply["mean"] + sign * reach)

    return Mistake(name, sentence, Stage.METHOD, ("limits",), ask, tell)


def _on_least_limit(
    name: str, sentence: str, critical: Critical, error: Callable[[Request, Outputs], Real]
) -> Mistake:
    """About the Kaplan-Meier mean with its lowest mass on the least limit, as ProUCL has it."""
    plain = _about_moments(name, sentence, KAPLAN_MEIER, critical)

    def tell(request: LimitsRequest, _: Outputs) -> Outputs:
        usual = correct(plain.ask(request))
        lower = correct(plain.ask(request).but(options={"lowest": "limit"}))
        require_unless_declared(lower["mean"] != usual["mean"])
        errors = {"detect": usual["standard_error"], "limit": lower["standard_error"]}
        return plain.tell(request, lower | {"standard_error": error(request, errors)})

    return replace(plain, tell=tell)


def _as_proucl(name: str, limit: str, critical: Critical) -> Mistake:
    """One of two standard errors that give ProUCL 5.2's limit for Beal's lead data."""
    sentence = (
        f"it is {limit} about the Kaplan-Meier mean, with the lowest mass on the least limit for "
        "the mean but not for its standard error"
    )
    made = _on_least_limit(
        name, f"{sentence}, as in ProUCL", critical, lambda _, errors: errors["detect"]
    )
    return replace(made, particular=lambda _: sentence)


def _as_kmms(name: str, limit: str, critical: Critical) -> Mistake:
    """The other. Its variance has D / (D - 1) for D detects; ours counts that mass with them."""

    def error(request: Request, errors: Outputs) -> Real:
        least, real = min(request.sample.values), detects(request)
        counted = real + sum(count for limit, count in request.sample.left if limit == least)
        return errors["limit"] * sqrt(number(real * (counted - 1)) / ((real - 1) * counted))

    sentence = (
        f"it is {limit} about the Kaplan-Meier mean, with the lowest mass on the least limit and "
        "the variance times D / (D - 1) for D detects, as in STAND's kmms"
    )
    return _on_least_limit(name, sentence, critical, error)


def _for_skewness(
    name: str, sentence: str, critical: Critical, multiple: Callable[[Real], Real]
) -> Mistake:
    """About the sample mean, moved by a multiple of its third moment over 6 n s^2."""
    plain = _about_moments(name, sentence, None, critical)

    def tell(request: LimitsRequest, reply: Outputs) -> Outputs:
        n, mean = request.sample.n, reply["mean"]
        cubes = sum(count * (number(x) - mean) ** 3 for x, count in request.sample.exact)
        third = n * cubes / ((n - 1) * (n - 2))
        shift = multiple(critical(request)) * third / (6 * n * reply["sd"] ** 2)
        return plain.tell(request, reply | {"mean": mean + shift}) | {"estimate": mean}

    return replace(plain, tell=tell)


MISTAKES = [
    _on_logarithms("cox", "Cox's approximation was used for Land's limit", z_of, _cox),
    _on_logarithms(
        "cox-with-t", "Cox's approximation, with Student's t, was used for Land's limit", t_of, _cox
    ),
    _on_logarithms(
        "cox-unbiased",
        "Cox's approximation, with Student's t and n + 1 in its variance as in EnvStats, was used "
        "for Land's limit",
        t_of,
        lambda n, variance: (variance / 2, variance / n + variance**2 / (2 * (n + 1))),
    ),
    _on_logarithms(
        "geometric-mean-limit",
        "the limit is on the geometric mean, not on the mean",
        t_of,
        lambda n, variance: (0, variance / n),
    ),
    _on_logarithms(
        "sigma-taken-as-known",
        "the limit on the mean allows for the error of m, but not for that of s",
        t_of,
        lambda n, variance: (variance / 2, variance / n),
    ),
    Mistake(
        "zou",
        "Zou's approximation was used for Land's limit",
        Stage.FORMULA,
        ("limits",),
        tell=_zou,
    ),
    _about_moments("chebyshev", "it is Chebyshev's limit about the sample mean", None, _chebyshev),
    _about_moments(
        "chebyshev-mvue", "it is Chebyshev's limit about the unbiased mean", MVUE, _chebyshev
    ),
    _about_moments("mvue-t", "it is Student's limit about the unbiased mean", MVUE, t_of),
    _about_moments(
        "kaplan-meier-t", "it is Student's limit about the Kaplan-Meier mean", KAPLAN_MEIER, t_of
    ),
    _about_moments(
        "kaplan-meier-t-of-detects",
        "it is Student's limit about the Kaplan-Meier mean, with the detects' degrees of freedom",
        KAPLAN_MEIER,
        t_of_detects,
    ),
    _about_moments(
        "kaplan-meier-z", "it is the normal limit about the Kaplan-Meier mean", KAPLAN_MEIER, z_of
    ),
    _about_moments(
        "kaplan-meier-chebyshev",
        "it is Chebyshev's limit about the Kaplan-Meier mean",
        KAPLAN_MEIER,
        _chebyshev,
    ),
    _as_proucl("proucl-t", "Student's limit", t_of),
    _as_proucl("proucl-z", "the normal limit", z_of),
    _as_proucl("proucl-chebyshev", "Chebyshev's limit", _chebyshev),
    _as_kmms("kmms-t", "Student's limit", t_of),
    _as_kmms(
        "kmms-t-of-detects", "Student's limit, on the detects' degrees of freedom,", t_of_detects
    ),
    _as_kmms("kmms-z", "the normal limit", z_of),
    _as_kmms("kmms-chebyshev", "Chebyshev's limit", _chebyshev),
    _for_skewness(
        "modified-t", "it is Johnson's t limit, modified for skewness", t_of, lambda _: 1
    ),
    _for_skewness(
        "adjusted-clt",
        "it is Chen's normal limit, adjusted for skewness",
        z_of,
        lambda z: 1 + 2 * z**2,
    ),
    _about_moments("ros-t", "it is Student's limit about the ROS mean", ROS, t_of),
]
