"""The corpus as a designed experiment: its factors, and the case that a choice of levels gives."""
