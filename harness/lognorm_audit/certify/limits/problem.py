"""A request for limits with its enclosed MLE, and the quantity as a function of the parameters."""

from math import inf, nan
from typing import NamedTuple

from flint import arb, arb_series

from lognorm_audit.certify.likelihood import Observations, observations, within_support
from lognorm_audit.certify.limits import normal
from lognorm_audit.certify.maximum import Maximum
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.requests import LimitsRequest


class Limit(NamedTuple):
    value: arb | None  # None if the limit is open
    shortfall: str = ""  # the part of its definition that is not proved


class Problem:
    def __init__(self, request: LimitsRequest, mle: Maximum) -> None:
        self.request, self.mle = request, mle
        self.model: str = request.model
        self.quantity: str = request.quantity.name
        self.names = PARAMETERS[self.model]
        self.sample = observations(request.sample)
        self.fixed = request.fixed
        # Each free parameter is measured in standard errors.
        self.axes = {
            i: mle.covariance[i, i].sqrt().mid()
            for i, name in enumerate(self.names)
            if name not in self.fixed
        }
        self.has_known_threshold = len(self.names) == 2 or "threshold" in self.fixed
        self.threshold = float(self.fixed.get("threshold", 0))
        self.is_lognormal_mean = self.quantity == "mean" and self.model.startswith("lognormal")

        self.level = arb(float(request.level))
        self.is_two_sided = request.side == "two-sided"
        self.one_sided_level = (1 + self.level) / 2 if self.is_two_sided else self.level
        self.z = normal.quantile(self.one_sided_level)
        self.p = arb(0.5 if request.p is None else float(request.p))
        self.above = nan if request.above is None else float(request.above)
        # The normal score of p. With 0, the formulas for a quantile serve mu and a normal mean.
        self.score = normal.quantile(self.p)

    @property
    def informative(self) -> Observations:
        """The sample, less the ends that a known threshold makes void."""
        return within_support(self.sample, -inf if self.model == "normal" else self.threshold)

    def y(self, x: float) -> arb:
        """The value on the normal scale, if the threshold is known."""
        return arb(x) if self.model == "normal" else (arb(x) - self.threshold).log()

    def x(self, y: arb) -> arb:
        return y if self.model == "normal" else self.threshold + y.exp()

    def measure(self, parameters: list[arb_series]) -> arb_series:
        """The quantity, except that an exceedance is left as its normal score."""
        if self.quantity in self.names:
            return parameters[self.names.index(self.quantity)]
        if self.model == "extended":
            shape, location, scale = parameters
            score = shape / 2 if self.quantity == "mean" else arb_series([self.score])
            if self.fixed.get("shape") == 0:
                return location + scale * score
            return location + scale * ((shape * score).exp() - 1) * shape.inv()
        mu, sigma, threshold = (*parameters, arb_series([]))[:3]
        if self.quantity == "exceedance":
            return (mu - self.y(self.above)) * sigma.inv()
        y = mu + sigma * sigma / 2 if self.is_lognormal_mean else mu + self.score * sigma
        return y if self.model == "normal" else threshold + y.exp()

    def reported(self, measure: arb) -> arb:
        return normal.below(measure) if self.quantity == "exceedance" else measure

    def value(self, parameters: list[arb]) -> arb:
        """The quantity on its own scale."""
        return self.reported(self.measure([arb_series([p], prec=1) for p in parameters])[0])
