"""Proofs about confidence limits. docs/evidence/proofs-limits.md gives the arguments."""

from lognorm_audit.certify.limits.answers import certify

__all__ = ["certify"]
