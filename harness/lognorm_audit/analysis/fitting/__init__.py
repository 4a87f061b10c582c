"""The work of `lognorm-audit fit`, and what `verify` shares with it."""
