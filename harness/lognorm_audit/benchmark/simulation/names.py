"""The methods, kinds of limit and censoring schemes that simulation has to single out."""

from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue import limits, methods

OWN = protocol.OWN
MLE, RANK_REGRESSION = methods.MLE.name, methods.RANK_REGRESSION.name
EXACT, MODIFIED_ROOT, PROFILE, WALD = (
    limits.KINDS[name].name for name in ("exact", "modified-root", "profile", "wald")
)
TYPE_1, TYPE_2 = limits.TYPE_ONE, limits.TYPE_TWO
UNKNOWN, INFERRED = limits.EITHER_TYPE, limits.INFERRED
