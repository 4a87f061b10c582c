"""The conventions: recognised ways to answer, other than ours.

One can be declared, and the answer then passes or fails on its terms. Each has a formula of the
same name in `grading.mistakes`. The rest of those are slips, which cannot be declared.
"""

from typing import NamedTuple

from lognorm_audit.contract.catalogue.limits import KINDS, SCHEMES, TYPE_ONE, TYPE_TWO
from lognorm_audit.contract.catalogue.methods import METHODS
from lognorm_audit.contract.catalogue.models import MODELS


class Scope(NamedTuple):
    words: str
    ops: tuple[str, ...]  # `loglik` also stands for the log-likelihood of a fit
    not_for: tuple[str, ...] = ()  # kinds of censoring with which the same thing is a slip
    needs_censoring: bool = False  # so that it is moot for a complete sample


class Convention(NamedTuple):
    name: str
    words: str  # to follow "by" or "with"
    applies_to: Scope


_EVERY_OP = ("fit", "loglik", "limits", "moments")
_ANYTHING = Scope("any figure", _EVERY_OP)
_NONDETECTS = Scope("any figure of a sample with nondetects", _EVERY_OP, needs_censoring=True)
_INTERVALS = Scope("any figure of a sample with intervals", _EVERY_OP, needs_censoring=True)
_PARAMETERS = Scope("the parameters", ("fit",))
_PARAMETERS_AND_LIMITS = Scope("the parameters, and their limits", ("fit", "limits"))
_OF_CENSORED = Scope("mu, sigma and limits of a censored sample", ("fit", "limits"), (), True)
_CENSORED_LIMITS = Scope("limits of a censored sample", ("limits",), needs_censoring=True)
_BY_RANKS = Scope("figures by rank regression", ("fit", "limits"))
_BY_KAPLAN_MEIER = Scope("Kaplan-Meier figures", ("fit", "limits", "moments"))
_BY_ROS = Scope("ROS figures", ("fit", "limits", "moments"))
_MOMENTS = Scope("the mean and standard deviation", ("moments",))
_LIMITS = Scope("limits", ("limits",))
_MEAN = Scope("limits on the mean", ("limits",))
_TOLERANCE = Scope("tolerance limits m + k s", ("limits",))
_ONE_SIDED = Scope("one-sided tolerance limits m + k s", ("limits",))
_TWO_SIDED = Scope("two-sided tolerance intervals", ("limits",))
_PREDICTION = Scope("prediction limits for several values", ("limits",))

_CRITICAL = {"t": "Student's limit", "z": "the normal limit", "chebyshev": "Chebyshev's limit"}
_ABOUT_KAPLAN_MEIER = {
    "kaplan-meier": "",
    "proucl": ", whose lowest mass is on the least limit, with a standard error that stops at the "
    "least detect",
    "kmms": ", whose lowest mass is on the least limit, with the standard error of STAND's kmms",
}
_IN_FORMULA = "in the formulas for a complete sample"

_WORDS = {
    _NONDETECTS: {
        "half-limit": "half the detection limit for each nondetect",
        "limit-over-root-2": "the detection limit over sqrt(2) for each nondetect",
        "zero-substituted": "zero for each nondetect",
        "nondetects-as-exact": "the detection limit for each nondetect, beside right limits",
    },
    _NONDETECTS._replace(not_for=("right", "interval")): {
        "censored-as-exact": "the detection limit for each nondetect",
    },
    _INTERVALS: {"midpoints": "the midpoint of each interval"},
    _ANYTHING: {
        f"model-{name}": f"the {MODELS[name].words} model"
        for name in ("normal", "lognormal", "lognormal3")
    },
    _PARAMETERS: {
        **{f"method-{name}": f"the method {name}" for name in METHODS},
        "geometric": "the GM and GSD given as mu and sigma",
    },
    Scope("estimates by maximum likelihood", ("fit", "limits", "moments")): {
        "divisor": "the divisor n - 1 in sigma",
    },
    _PARAMETERS_AND_LIMITS: {"base-10": "logarithms to base 10"},
    Scope("the log-likelihood", ("loglik",)): {
        "jacobian": "the log-likelihood of the logarithms, without the Jacobian",
    },
    _OF_CENSORED: {
        "parameters-by-kaplan-meier": f"Kaplan-Meier's mean and standard deviation {_IN_FORMULA}",
        "parameters-by-ros": f"robust ROS's mean and standard deviation {_IN_FORMULA}",
        "ros-line": f"the intercept and slope of ROS's line {_IN_FORMULA}",
    },
    _CENSORED_LIMITS: {
        "mle-as-complete": f"the censored MLE {_IN_FORMULA}",
        "parameters-by-rank-regression": f"rank regression's mu and sigma {_IN_FORMULA}",
        **{
            f"scheme-{name}": f"the censoring scheme {name}: {SCHEMES[name]}"
            for name in (TYPE_ONE, TYPE_TWO)
        },
    },
    _BY_RANKS: {
        "median-ranks": "exact median ranks",
        "benard-ranks": "Benard's positions (i - 0.3)/(n + 0.4)",
        "hazen-ranks": "Hazen's positions (i - 1/2)/n",
        "mean-ranks": "the positions i/(n + 1)",
        "scores-as-response": "the normal scores as the response",
    },
    _LIMITS: {
        **{f"{kind.name}-limits": f"{kind.words} limits" for kind in KINDS.values()},
        "wald-untransformed": "Wald limits on the quantity's own scale",
        "wald-untransformed-t-of-detects": "Wald limits on the quantity's own scale, with "
        "Student's t on the detects less 1",
        "wald-with-t": "Wald limits with Student's t on n - 1 degrees of freedom",
        "wald-with-t-of-detects": "Wald limits with Student's t on the detects less 1",
        "z-for-t": "the normal z for Student's t",
    },
    Scope("the fraction above a value", ("limits",)): {"percent": "a percentage"},
    _MEAN: {
        "cox": "Cox's approximation",
        "cox-with-t": "Cox's approximation with Student's t",
        "cox-unbiased": "Cox's approximation with Student's t and n + 1 in its variance",
        "zou": "Zou's approximation",
        "chebyshev": "Chebyshev's limit about the sample mean",
        "chebyshev-mvue": "Chebyshev's limit about the unbiased mean",
        "mvue-t": "Student's limit about the unbiased mean",
        "ros-t": "Student's limit about the ROS mean",
        "modified-t": "Johnson's t limit, modified for skewness",
        "adjusted-clt": "Chen's normal limit, adjusted for skewness",
        **{
            f"{family}-{name}": f"{limit} about the Kaplan-Meier mean{detail}"
            for family, detail in _ABOUT_KAPLAN_MEIER.items()
            for name, limit in _CRITICAL.items()
        },
        "kaplan-meier-t-of-detects": "Student's limit about the Kaplan-Meier mean, on the "
        "detects less 1",
        "kmms-t-of-detects": "the limit that STAND's kmms prints, with t on the detects less 1",
    },
    _TOLERANCE: {"rounded-factor": "the factor k rounded to three decimals"},
    _ONE_SIDED: {
        "natrella": "Natrella's approximation to k",
        "handbook-factor": "the composite materials handbook's approximation to k",
    },
    _TWO_SIDED: {
        "howe": "Howe's approximation to k",
        "howe-guenther": "Howe's approximation to k, with Guenther's correction",
        "wald-wolfowitz": "Wald and Wolfowitz's approximation to k",
        "equal-tailed": "Owen's equal-tailed interval",
        "tails-bounded-apart": "two one-sided limits, each with half the proportion and risk",
    },
    _PREDICTION: {
        "bonferroni": "Bonferroni's approximation",
        "independent-predictions": "the Dunn-Sidak approximation",
    },
    _MOMENTS: {
        "kaplan-meier-moments": "the Kaplan-Meier estimate",
        "ros-moments": "robust regression on order statistics",
        "mvue-moments": "Finney's unbiased estimate",
        "mle-moments": "maximum likelihood",
        "sample-moments": "the sample's own mean and standard deviation",
    },
    _BY_KAPLAN_MEIER: {
        "lowest-limit": "the lowest mass on the least limit",
        "lowest-detect": "the lowest mass on the least detect",
        "sd-corrected": "the divisor n - 1 in the standard deviation",
        "sd-from-standard-error": "sqrt(n) standard errors as the standard deviation",
    },
    _BY_ROS: {
        "ros-weibull": "the plotting constant 0",
        "ros-blom": "the plotting constant 3/8",
        "ros-hazen": "the plotting constant 1/2",
        "ros-plain-ranks": "all n values placed by their ranks, with the constant 3/8",
        "high-limits-dropped": "the nondetects above every detect left out",
        "sd-divisor-n": "the divisor n in the standard deviation",
    },
}
CONVENTIONS = {
    name: Convention(name, words, scope)
    for scope, rows in _WORDS.items()
    for name, words in rows.items()
}
