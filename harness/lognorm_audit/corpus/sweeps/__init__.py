"""Stored cases that walk along one input at a time."""
