"""The oracle: every likelihood and estimator in mpmath."""
