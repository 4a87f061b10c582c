"""Every local maximum over all thresholds, for any censoring and any known parameters.

The axis is covered by cells, from one end to the other. A cell is done with when the profile is
shown to be monotone, convex or lower than the estimate there. If it is concave, Newton's method on
intervals either finds its one maximum or shows that it has none.
"""

from collections.abc import Iterator, Mapping

from flint import arb

from lognorm_audit.certify.balls import NotProvedError, precision, sign
from lognorm_audit.certify.likelihood import Observations
from lognorm_audit.certify.profile import Peak
from lognorm_audit.certify.threshold import cell, ends
from lognorm_audit.certify.threshold.axis import Axis
from lognorm_audit.certify.threshold.cell import Cell

BITS = 160
MAX_CELLS = 2000
MAX_WORK = 200_000  # cells times distinct values
SEAM = 0.003  # where the two signs of the shape meet; not 0, where a symmetric sample peaks
FINEST = 4e-16  # the narrowest cell, relative to s
NARROW = 1e-9  # a cell about a maximum, relative to s


@precision(BITS)
def local_maxima(
    model: str, sample: Observations, fixed: Mapping[str, float], floor: arb
) -> list[Peak]:
    """All that are as high as `floor`, and perhaps some lower ones."""
    if model == "lognormal3":
        return list(_peaks(Axis(sample, fixed, 1), 0.0, floor))
    sides = [1, -1] if "shape" not in fixed else [1 if fixed["shape"] > 0 else -1]
    return [peak for k in sides for peak in _peaks(Axis(sample, fixed, k), k * SEAM, floor)]


def _peaks(axis: Axis, lo: float, floor: arb) -> Iterator[Peak]:
    width, start = 0.1, None
    if not axis.reaches_normal:
        lo = _first_threshold(axis, floor)
        width = lo / 8
    allowed = min(MAX_CELLS, MAX_WORK // len(axis.sample))
    for _ in range(allowed):
        hi = lo + width
        found = cell.enclose(axis, lo, hi, start)
        peaks = _peaks_in(axis, found, lo, hi, floor) if found else None
        if found is None or peaks is None:
            width /= 2
            if width < FINEST * (abs(lo) or 1):
                raise NotProvedError(_obstacle(axis, lo))
            continue
        yield from peaks
        lo, width, start = hi, width * 1.25, found.best
        if lo > 0 and (ends.is_monotone_beyond(axis, lo) or ends.ceiling_beyond(axis, lo) < floor):
            return
        if lo > 1e12:
            raise NotProvedError("no bound was found for thresholds next to the sample")
    raise NotProvedError(f"the profile is not resolved within the limit of {allowed:,} cells")


def _obstacle(axis: Axis, s: float) -> str:
    if axis.seen(s * (1 - NARROW), s * (1 + NARROW))[1]:
        return "the profile changes too quickly where the threshold passes a censoring limit"
    return "the profile is too flat to be resolved"


def _first_threshold(axis: Axis, floor: arb) -> float:
    """An s below which the likelihood is under the floor."""
    for halvings in range(80):
        if ends.ceiling_before(axis, s := 2.0**-halvings) < floor:
            return s
    raise NotProvedError("no bound was found for thresholds far from the sample")


def _peaks_in(axis: Axis, found: Cell, lo: float, hi: float, floor: arb) -> list[Peak] | None:
    """None if the cell must be narrower."""
    if found.heights < floor:
        return []
    if found.is_too_high:
        whole = cell.enclose(axis, lo, hi, found.best, is_whole=True)
        return _peaks_in(axis, whole, lo, hi, floor) if whole else None
    if sign(found.slopes) or found.curvature > 0:
        return []
    if not found.curvature < 0:
        return None
    # The slope is monotone. Its root, if the cell holds one, lies in `root`.
    root = found.centre - found.slope / found.curvature
    if not lo < root < hi:  # the ball `offsets` is a little wider than the cell
        return None
    return [_narrowed(axis, found, root)]


def _narrowed(axis: Axis, found: Cell, root: arb) -> Peak:
    """The height of the one maximum that is known to lie in `root`."""
    for _ in range(12):
        margin = NARROW * float(root.abs_upper())  # covers the rounding of the ends to floats
        lo, hi = float(root.lower()) - margin, float(root.upper()) + margin
        narrower = cell.enclose(axis, lo, hi, found.best)
        if not narrower or narrower.is_too_high or not narrower.curvature < 0:
            break
        found = narrower
        if root.rad() < margin:
            break
        root = root.intersection(found.centre - found.slope / found.curvature)
    return Peak(axis.shape(root, found.best[1]), found.heights)
