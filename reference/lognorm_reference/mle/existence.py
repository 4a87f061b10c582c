"""The samples whose likelihood has no maximum, and the reason for each."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from lognorm_reference.errors import NoEstimateError, Reason
from lognorm_reference.mle.two_parameter import Normal
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real, difference, real
from lognorm_reference.numerics.precision import tolerance
from lognorm_reference.sample import Sample


def check_spread(
    sample: Sample,
    median: Any = None,
    y: Callable[[Exact], Any] = lambda x: x,
    floor: Exact | None = None,
) -> None:
    """Refuse a sample that a point mass fits: one point in the closure of every observation.

    With a known `median`, on the scale of y, only that point will do. Lower ends up to `floor`,
    the threshold, say nothing.
    """
    lo = max((x for x in sample.lower_ends() if floor is None or x > floor), default=None)
    hi = min(sample.upper_ends(), default=None)
    if lo is not None and hi is not None and lo > hi:
        return
    if median is None or ((lo is None or y(lo) <= median) and (hi is None or median <= y(hi))):
        raise NoEstimateError(Reason.ONE_SIDED if None in (lo, hi) else Reason.SIGMA_ZERO)


def boundary(data: Normal, mu: Real | None, sigma: Real | None) -> tuple[Reason, Real] | None:
    """Why left and right limits alone give no maximum, and the supremum; None if there is one.

    The caller has ruled out that sigma tends to 0.
    """
    if data.n or any(lo is not None and hi is not None for lo, hi, _ in data.censored):
        return None
    left = [(count, hi) for _, hi, count in data.censored if hi is not None]
    right = [(count, lo) for lo, _, count in data.censored if lo is not None]
    below, above = (sum(count for count, _ in group) for group in (left, right))
    if mu is None and not (left and right):
        return Reason.ONE_SIDED, mpf(0)
    if sigma is not None:
        return None
    # The slope by 1/sigma at 1/sigma = 0, up to a positive factor.
    if mu is None:
        terms = [c * y / below for c, y in left] + [-c * y / above for c, y in right]
    else:
        terms = [c * (y - mu) for c, y in left] + [c * (mu - y) for c, y in right]
    if mp.fsum(terms) > tolerance() * mp.fsum(terms, absolute=True):
        return None
    p = mpf(below) / (below + above) if mu is None else mpf(0.5)
    return Reason.SIGMA_INFINITE, below * mp.log(p) + above * mp.log(1 - p)


def check_two_classes(sample: Sample, scale: Exact) -> None:
    """Refuse an interval and the tail above it, if a continuum of shapes fits them perfectly.

    With only the scale known, the interval's share F(z) can be met by any positive shape whose
    threshold lies in the interval: scale exp(shape z) / shape must be below its width. For z > 0
    the least value of that is scale z e.
    """
    if sample.exact or sample.left or len(sample.interval) != 1:
        return
    (lo, hi, count), limits = sample.interval[0], [limit for limit, _ in sample.right]
    z = normal.quantile(Fraction(count, sample.n)) if limits == [hi] else mp.inf
    if real(scale) * z * mp.e < real(difference(hi, lo)):
        raise NoEstimateError(Reason.NOT_IDENTIFIED)


def why_no_maximum(model: str, falls_at_first: bool) -> Reason:
    """For a profile with no local maximum, given whether it falls from the normal limit."""
    if model == "extended":
        return Reason.EITHER_END
    return Reason.NORMAL_LIMIT if falls_at_first else Reason.SPIKE
