"""Puts the golden vectors to an implementation and grades its replies."""
