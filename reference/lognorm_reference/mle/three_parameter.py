"""The fit with a free threshold: the highest of the maxima that the search finds."""

from typing import Any

from lognorm_reference.errors import NoEstimateError, Reason
from lognorm_reference.mle import threshold_search
from lognorm_reference.mle.definition import fit_at_maximum, highest
from lognorm_reference.mle.existence import check_spread, check_two_classes, why_no_maximum
from lognorm_reference.mle.threshold_profile import Point
from lognorm_reference.mle.threshold_search import SCAN_DIGITS
from lognorm_reference.numerics.context import mp
from lognorm_reference.numerics.inputs import Real, difference, real
from lognorm_reference.numerics.precision import extra_digits, searching
from lognorm_reference.parameters import Fixed
from lognorm_reference.sample import Sample, guard_digits


def has_free_threshold(model: str, fixed: Fixed) -> bool:
    """Whether the fit needs the search; the extended model at shape 0 is the normal one."""
    if model == "extended":
        return fixed.get("shape") != 0
    return model == "lognormal3" and "threshold" not in fixed


class Search:
    """The profile, scanned on each side that the shape may take, and its highest maximum.

    Each run of `confirm` searches afresh, so that what the scan decides is confirmed too.
    """

    def __init__(self, sample: Sample, model: str, fixed: Fixed) -> None:
        self.sample, self.model, self.fixed = sample, model, fixed
        self.one_sided = not (sample.lower_ends() and sample.upper_ends())
        if self.one_sided and "location" not in fixed:
            raise NoEstimateError(Reason.ONE_SIDED)
        if "scale" not in fixed and "sigma" not in fixed:
            check_spread(sample, fixed.get("location"))
        if fixed.keys() == {"scale"}:
            for side in (sample, sample.mirrored()):
                check_two_classes(side, fixed["scale"])
        sides = [1, -1] if model == "extended" else [1]
        if "shape" in fixed:
            sides = [1 if fixed["shape"] > 0 else -1]
        with searching(SCAN_DIGITS + guard_digits(sample, model, fixed) // 2):
            self.scans = [self._scan(side) for side in sides]
        maxima = [point for point in threshold_search.maxima(self.scans) if not point.boundary]
        self.summit: Point = highest(maxima, lambda point: point.loglik)
        if reason := self._why_no_estimate():
            raise NoEstimateError(Reason.ONE_SIDED if self.one_sided else reason)

    def fit(self) -> dict[str, Any]:
        """The fit at the summit."""
        branch, t = self.summit.branch, self.summit.t
        with extra_digits(branch.digits_of_threshold(t)):
            free = parameters_at(branch.at(t), self.model)
            distance = real(difference(branch.origin, branch.anchor)) + branch.gap(t)
            return fit_at_maximum(self.sample, self.model, self.fixed, free, distance)

    def _scan(self, side: int) -> list[Point]:
        """A negative shape is a positive one of the mirrored sample."""
        held = {"sigma" if name == "shape" else name: v for name, v in self.fixed.items()}
        if side > 0:
            return threshold_search.scan(self.sample, held, side)
        held = {name: v if name == "scale" else -v for name, v in held.items()}
        return threshold_search.scan(self.sample.mirrored(), held, side)

    def _why_no_estimate(self) -> Reason | None:
        for points in self.scans:
            last = [point for point in points if point.branch is points[-1].branch]
            flat = not any(point.slope or point.boundary for point in last)
            if flat and (not self.summit or last[0].loglik > self.summit.loglik - 1e-20):
                return Reason.NOT_IDENTIFIED
        if self.summit:
            return None
        top = max((point for points in self.scans for point in points), key=lambda p: p.loglik)
        if top.boundary == Reason.SIGMA_INFINITE:
            return Reason.SIGMA_INFINITE
        return why_no_maximum(self.model, threshold_search.falls_at_first(self.scans[0]))


def parameters_at(point: Point, model: str) -> dict[str, Real]:
    """The model's parameters at a point of the profile."""
    branch, kappa, mean, sd = point.branch, point.kappa, point.mean, point.sd
    if model == "lognormal3":
        threshold = real(branch.anchor) - branch.gap(point.t)
        return {"mu": kappa * mean - mp.log(kappa), "sigma": kappa * sd, "threshold": threshold}
    median = real(branch.origin) + (mp.expm1(kappa * mean) / kappa if kappa else mean)
    return {
        "shape": branch.side * kappa * sd,
        "location": branch.side * median,
        "scale": sd * mp.exp(kappa * mean),
    }
