"""Where release 0.1.0 had two functions that are now in both libraries."""

from lognorm_fit.estimators.harter_moore_tables import corrected_for_bias, variance_bounds

__all__ = ["corrected_for_bias", "variance_bounds"]
