"""The one judge: scales, digits, rounding, the verdict on an answer, and its diagnosis."""
