"""Proofs in ball arithmetic. Start at `claims`; every module but `ledger` needs python-flint."""
