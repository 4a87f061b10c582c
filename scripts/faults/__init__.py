"""Realistic faults, written by a model from the manual alone. Never tune them to the gate."""
