"""Searches for a small, ordinary sample on which an implementation is wrong."""
