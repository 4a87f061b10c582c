"""Times implementations side by side, and grades every answer that it times."""
