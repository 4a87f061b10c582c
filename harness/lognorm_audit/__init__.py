"""Grades normal and lognormal estimators against a high-precision reference."""

__version__ = "0.1.0"
