"""Measures an implementation by simulation."""
