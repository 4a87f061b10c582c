"""Normal and lognormal estimation from complete and censored samples, in float64."""

from lognorm_fit import aliases
from lognorm_fit.batch import Fits, fit_many
from lognorm_fit.errors import (
    BeyondRangeError,
    InferredSchemeWarning,
    NoEstimateError,
    Reason,
    UnsupportedError,
)
from lognorm_fit.estimators import METHODS, fit
from lognorm_fit.likelihood.definition import loglik, observed_information, score
from lognorm_fit.likelihood.information import asymptotic_covariance, expected_information
from lognorm_fit.limits import Limits, confidence_limits
from lognorm_fit.mle import profile_loglik
from lognorm_fit.moments import Moments, moments
from lognorm_fit.parameters import PARAMETERS, convert
from lognorm_fit.result import Fit
from lognorm_fit.sample import Sample

__all__ = [
    "METHODS",
    "PARAMETERS",
    "BeyondRangeError",
    "Fit",
    "Fits",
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
    "fit_many",
    "loglik",
    "moments",
    "observed_information",
    "profile_loglik",
    "score",
]

aliases.install()
