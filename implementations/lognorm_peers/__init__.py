"""Thin adapters for other people's software, one file each."""
