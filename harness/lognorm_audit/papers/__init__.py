"""The five papers' tables and other published values, held against recomputed values."""

from lognorm_audit.contract.transcripts import data_set
from lognorm_audit.papers.ledger import errata

__all__ = ["data_set", "errata"]
