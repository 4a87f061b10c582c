"""Where a sample lies in a plan's range of use."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import lognorm_fit
from lognorm_audit.contract.catalogue.models import THREE_PARAMETER
from lognorm_audit.contract.plans import Range
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.corpus.ranges import to_figures

NEAR = 1.1  # a sigma within this factor of an end of its range has reached that end


class Extent(NamedTuple):
    """It has the fields of `Range`. None stands for what the sample does not have."""

    n: int
    censored: float | None
    limits: int | None
    sigma: float | None

    def is_within(self, declared: Range) -> bool:
        ends = (getattr(declared, name) for name in self._fields)
        return all(
            value is None or least <= value <= most
            for value, (least, most) in zip(self, ends, strict=True)
        )


def extent(request: Request) -> Extent:
    sample = request.sample
    censored = sample.n - sum(count for _, count in sample.exact)
    limits = sum(len({row[:-1] for row in getattr(sample, kind)}) for kind in sample.censoring)
    sigma = sigma_of(sample, request.model, request.fixed)
    return Extent(sample.n, censored / sample.n or None, limits or None, sigma)


def sigma_of(sample: Sample, model: str, fixed: Mapping[str, float]) -> float | None:
    """The sample's own: s if it is complete and no threshold is estimated, and else the MLE.

    It has three figures, so that the last bits of float64 decide nothing.
    """
    known = {name: fixed[name] for name in ("threshold",) if name in fixed}
    model = "lognormal3" if model in THREE_PARAMETER else model
    try:
        fit = lognorm_fit.fit(lognorm_fit.Sample(**sample.arguments()), model, fixed=known)
    except (lognorm_fit.NoEstimateError, ValueError, ArithmeticError):
        return None
    sigma = float(fit.parameters["sigma"])
    if sample.is_complete and (known or model not in THREE_PARAMETER):
        sigma *= math.sqrt(sample.n / (sample.n - 1))
    return to_figures(sigma, 3)
