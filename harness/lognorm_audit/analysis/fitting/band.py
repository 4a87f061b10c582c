"""The confidence band of a probability plot."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

import lognorm_fit
from lognorm_audit.analysis.fitting import limits
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import QUANTILE, QUICKEST_KIND, Kind
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.datafiles.numbers import Floats
from lognorm_fit import Sample

_MOST_BANDED = 2000  # values; past this Wald's limits are as good, and quicker


class Band(NamedTuple):
    """Two-sided limits on each quantile of the MLE, taken one at a time."""

    fit: lognorm_fit.Fit
    level: float = 0.95

    @property
    def kind(self) -> Kind:
        fit = self.fit
        best, _ = limits.best_kind(fit.sample, fit.model, fit.fixed)
        is_slow = (
            len(fit.parameters) - len(fit.fixed) > 2 or len(fit.sample.points()) > _MOST_BANDED
        )
        return QUICKEST_KIND if is_slow and best.searches_likelihood else best

    def ends(self, scores: Floats) -> Floats:
        """A row of lower and upper limit for each normal score; NaN where there is none."""
        fit = self.fit
        asked = LimitsRequest(
            model=fit.model, fixed=fit.fixed, quantity=QUANTILE, kind=self.kind, level=self.level
        )
        rows = [limits.limits_of(fit, asked.but(p=float(p))) for p in ndtr(scores)]
        return np.array([[_end(row, "lower", -np.inf), _end(row, "upper", np.inf)] for row in rows])


def _end(row: Message, side: str, if_open: float) -> float:
    return if_open if row.get(side) == protocol.OPEN else float(row.get(side, np.nan))


def band_of(sample: Sample, model: str, fixed: Mapping[str, float]) -> Band | None:
    try:
        fit = lognorm_fit.fit(sample, model, fixed=fixed)
    except (lognorm_fit.NoEstimateError, ValueError, ArithmeticError):
        return None
    return Band(fit) if len(fixed) < len(fit.parameters) else None
