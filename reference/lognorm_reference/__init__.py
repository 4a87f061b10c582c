"""The oracle: normal and lognormal estimators in mpmath, to any number of confirmed digits."""

from lognorm_reference import aliases
from lognorm_reference.errors import (
    InferredSchemeWarning,
    NoEstimateError,
    Reason,
    UnsupportedError,
)
from lognorm_reference.estimators import METHODS, fit
from lognorm_reference.likelihood import loglik, observed_information, score
from lognorm_reference.likelihood.information import asymptotic_covariance, expected_information
from lognorm_reference.limits import Limits, confidence_limits
from lognorm_reference.mle.known_threshold import profile_loglik
from lognorm_reference.moments import Moments, moments
from lognorm_reference.parameters import PARAMETERS, convert
from lognorm_reference.result import Fit
from lognorm_reference.sample import Sample

__all__ = [
    "METHODS",
    "PARAMETERS",
    "Fit",
    "InferredSchemeWarning",
    "Limits",
    "Moments",
    "NoEstimateError",
    "Reason",
    "Sample",
    "UnsupportedError",
    "asymptotic_covariance",
    "confidence_limits",
    "convert",
    "expected_information",
    "fit",
    "loglik",
    "moments",
    "observed_information",
    "profile_loglik",
    "score",
]

aliases.install()
