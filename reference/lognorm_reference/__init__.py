"""The oracle: normal and lognormal estimators in mpmath, to any number of confirmed digits."""

from .errors import NoEstimateError, Reason, UnsupportedError
from .information import asymptotic_covariance, expected_information
from .known_threshold import profile_loglik
from .likelihood import loglik, observed_information, score
from .limits import Limits, confidence_limits
from .methods import METHODS, fit
from .parameters import PARAMETERS, convert
from .result import Fit
from .sample import Sample

__all__ = [
    "METHODS",
    "PARAMETERS",
    "Fit",
    "Limits",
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
    "observed_information",
    "profile_loglik",
    "score",
]
