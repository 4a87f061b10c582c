"""Every local maximum of a complete sample's three-parameter likelihood, over all thresholds.

A threshold is written s = ln((largest - threshold) / (smallest - threshold)), which is 0 at the
normal limit and infinite at the smallest value. docs/evidence/proofs-maxima.md derives the
formulas, and shows that the profile only rises beyond s = 2n. Up to there, it is subdivided.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from flint import arb, arb_poly, arb_series

from lognorm_audit.certify.balls import TERMS, NotProvedError, sign

ORDER = TERMS - 2  # of the Taylor forms; the slope costs one term
MAX_CELLS = 4000
MAX_WORK = 1_000_000  # cells times distinct values
HALVINGS = 120  # of a cell, before maxima are compared


class Peak(NamedTuple):
    shape: arb  # sigma, if it is positive
    loglik: arb


class Cell(NamedTuple):
    """A range of s in which the slope has at most one root."""

    lo: arb
    hi: arb
    end_signs: tuple[int, int]


def local_maxima(values: dict[float, int], both_signs: bool) -> list[Peak]:
    """All of them. `values` maps two or more values to their counts."""
    peaks, first_slopes = [], []
    for side in (1, -1) if both_signs else (1,):
        # A negative shape is the mirrored sample's positive one.
        profile = Profile({side * x: count for x, count in values.items()})
        cells = list(profile.cells())
        first_slopes.append(cells[0].end_signs[0])
        for cell in cells:
            if cell.end_signs == (1, -1):
                sigma, loglik = profile.at(profile.narrowed(cell))
                peaks.append(Peak(side * sigma, loglik))
    if first_slopes == [-1, -1]:  # it falls on both sides of shape 0
        peaks.append(Peak(arb(0), profile.normal_loglik()))
    return peaks


class Profile:
    """The log-likelihood at its best mu and sigma, as a function of s > 0."""

    def __init__(self, values: dict[float, int]) -> None:
        low, high = min(values), max(values)
        self.n, self.lowest_count = sum(values.values()), values[low]
        self.range = arb(high) - arb(low)
        # For each value above the smallest: its place u in the range, 1 - u and its count.
        self.rest = [
            ((arb(x) - arb(low)) / self.range, (arb(high) - arb(x)) / self.range, count)
            for x, count in values.items()
            if x > low
        ]
        mean = sum(Fraction(x) * count for x, count in values.items()) / Fraction(self.n)
        is_skewed = sum((Fraction(x) - mean) ** 3 * count for x, count in values.items()) != 0
        self.zeros_at_origin = 3 if is_skewed else 4  # of `slope`

    def _moments(self, s: arb_series) -> tuple[arb_series, arb_series]:
        """Mean and variance of v = ln((x - threshold) / (largest - threshold))."""
        decay = (-s).exp()
        total, squares = -self.lowest_count * s, self.lowest_count * s * s
        for u, complement, count in self.rest:
            v = (u + complement * decay).log()
            total += count * v
            squares += count * v * v
        mean = total / self.n
        return mean, squares / self.n - mean * mean

    def at(self, s: arb) -> tuple[arb, arb]:
        """The best sigma, and the log-likelihood."""
        mean, variance = self._moments(arb_series([s], prec=1))
        jacobian = self.n * ((-(-s).expm1()).log() - mean[0])
        return variance[0].sqrt(), self._loglik(variance[0]) + jacobian

    def normal_loglik(self) -> arb:
        mean = sum((count * u for u, _, count in self.rest), arb(0)) / self.n
        squares = sum((count * u * u for u, _, count in self.rest), arb(0)) / self.n
        return self._loglik(squares - mean * mean)

    def _loglik(self, variance: arb) -> arb:
        return -self.n * (((2 * arb.pi() * variance).log() + 1) / 2 + self.range.log())

    def slope(self, at: arb, order: int) -> list[arb]:
        """Taylor coefficients of the profile's derivative times 2 variance (1 - exp(-s)) / n.

        That factor is positive, and clears the denominators.
        """
        s = arb_series([at, 1], prec=order + 2)
        mean, variance = self._moments(s)
        decay = (-s).exp()
        change = variance.derivative() + 2 * variance * mean.derivative()
        series = 2 * variance * decay - (1 - decay) * change
        return [series[k] for k in range(order + 1)]

    def taylor_form(self, lo: arb, hi: arb) -> tuple[arb_poly, arb]:
        """A polynomial in s - centre that encloses the slope from `lo` to `hi`, and that centre.

        Its derivative encloses the slope's. From 0, the slope is first divided by its zeros there.
        """
        cell = lo.union(hi)
        centre = lo if lo.is_zero() else cell.mid()
        remainder = self.slope(cell, ORDER)[ORDER]  # Lagrange's
        terms = [*self.slope(centre, ORDER - 1), remainder]
        return arb_poly(terms[self.zeros_at_origin :] if lo.is_zero() else terms), centre

    def end_signs(self, lo: arb, hi: arb) -> tuple[int, int] | None:
        """The slope's signs at both ends, if it is certain to have at most one root between."""
        form, centre = self.taylor_form(lo, hi)
        cell = lo.union(hi)
        if everywhere := sign(form(cell - centre)):
            return everywhere, everywhere
        ends = sign(form(lo - centre)), sign(form(hi - centre))
        return ends if all(ends) and sign(form.derivative()(cell - centre)) else None

    def cells(self) -> Iterator[Cell]:
        """Cells that cover 0 < s <= 2n, in order."""
        edges = [arb(0), *(arb(2**k) for k in range((2 * self.n).bit_length() + 1))]
        pending = list(pairwise(edges))[::-1]
        allowed = min(MAX_CELLS, MAX_WORK // len(self.rest))
        for _ in range(allowed):
            lo, hi = pending.pop()
            if signs := self.end_signs(lo, hi):
                yield Cell(lo, hi, signs)
            else:
                middle = ((lo + hi) / 2).mid()
                pending += [(middle, hi), (lo, middle)]
            if not pending:
                return
        raise NotProvedError(f"the profile is not resolved within the limit of {allowed:,} cells")

    def narrowed(self, cell: Cell) -> arb:
        """A ball about the one point of the cell where rising turns to falling."""
        lo, hi, _ = cell
        for _ in range(HALVINGS):
            middle = ((lo + hi) / 2).mid()
            if not (direction := sign(self.slope(middle, 0)[0])):
                break
            lo, hi = (middle, hi) if direction > 0 else (lo, middle)
        return lo.union(hi)
