"""The confidence band of a probability plot."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

import lognorm_fit
from lognorm_audit.analysis.fitting import limits
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import QUANTILE, QUICKEST_KIND
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.datafiles.numbers import Floats
from lognorm_fit import Sample

_MOST_BANDED = 2000  # values; past this Wald's limits are as good, and quicker


class Band(NamedTuple):
    """The limits on each quantile of the MLE, taken one at a time."""

    fit: lognorm_fit.Fit
    asked: LimitsRequest

    def ends(self, scores: Floats) -> Floats:
        """A row of lower and upper limit for each normal score; NaN where there is none.

        A one-sided band ends at the fitted line.
        """
        rows = [limits.limits_of(self.fit, self.asked.but(p=float(p))) for p in ndtr(scores)]
        return np.array([[_end(row, "lower", -np.inf), _end(row, "upper", np.inf)] for row in rows])


def _end(row: Message, side: str, if_open: float) -> float:
    end = row[side] if side in row else row.get("estimate", np.nan)
    return if_open if end == protocol.OPEN else float(end)


def band_of(
    sample: Sample, model: str, fixed: Mapping[str, float], like: LimitsRequest | None = None
) -> Band | None:
    """Of the kind, level, side and scheme of `like`; without it, two-sided and of the best kind."""
    try:
        fit = lognorm_fit.fit(sample, model, fixed=fixed)
    except (lognorm_fit.NoEstimateError, ValueError, ArithmeticError):
        return None
    if like is None:
        question = Question(model, fixed=dict(fixed))
        kind, _ = limits.best_kind(sample, model, question.fixed)
        like = question.of_kind(question.limits_on(QUANTILE), kind, sample)
        if kind.searches_likelihood and len(sample.points()) > _MOST_BANDED:
            like = like.but(kind=QUICKEST_KIND, scheme=None)
    # With a free threshold, Wald's band bends back on itself and passes the threshold.
    if not like.free or (like.has_free_threshold and not like.kind.searches_likelihood):
        return None
    return Band(fit, like.but(quantity=QUANTILE, above=None, future=None, retest=None))
