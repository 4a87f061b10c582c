"""Holds a claimed estimate against the reference, and looks for the cause of a wrong one."""
