"""The contours of a quantity in the plane, and the highest point of each.

A contour is named by psi, which rises with the quantity and is 0 at the MLE. A place on it is named
by the nuisance parameter: a if the quantity is sigma, and otherwise ln b. Every contour is a
straight line, except those of a lognormal mean.
"""

from flint import arb, arb_series

from lognorm_audit.certify.balls import NotProvedError, sign
from lognorm_audit.certify.limits.jets import Series
from lognorm_audit.certify.limits.plane import Plane, constant, variable
from lognorm_audit.certify.roots import crossing

MAX_CELLS = 1000


class Contours:
    def __init__(self, plane: Plane, quantity: str) -> None:
        self.plane, self.quantity = plane, quantity
        self.is_curved = quantity == "mean" and plane.problem.is_lognormal_mean
        self.step = plane.size**-0.5 / 2  # of a search; well below a standard error

    def point(self, psi: Series, nuisance: Series) -> tuple[Series, Series]:
        if self.quantity == "sigma":
            return nuisance, (-psi).exp()
        b = nuisance.exp()
        if self.is_curved:  # psi = a / b + sigma (1 / b^2 - 1) / 2, with the MLE's sigma
            return psi * b + 0.5 * self.plane.sigma * (b - (-nuisance).exp()), b
        return self._line(psi, b), b

    def _line(self, psi: Series, b: Series) -> Series:
        problem = self.plane.problem
        if self.quantity == "exceedance":
            return psi + (b - 1) * self.plane.y(problem.above)
        return psi * b + (b - 1) * problem.score

    def value(self, psi: arb) -> arb:
        """The quantity on a contour."""
        a, b = self.point(constant(psi), constant(0))
        return self.plane.value(a[0], b[0])

    def along(self, psi: arb, nuisance: arb) -> arb_series:
        """The log-likelihood as a series in the nuisance parameter."""
        return self.plane.loglik(*self.point(constant(psi), variable(nuisance)))

    def peak(self, psi: arb, is_rough: bool = False) -> arb:
        """The nuisance parameter at the contour's highest point; if rough, at a local peak."""
        peak = crossing(lambda nuisance: -self.along(psi, nuisance)[1], 0, 0.25)
        if self.is_curved and not is_rough:  # along a line, concavity settles it
            self.exclude_rivals(psi, peak, self.along(psi, peak)[0])
        return peak

    def height(self, psi: arb, is_rough: bool = False) -> arb:
        """The supremum of the log-likelihood on a contour."""
        is_line_to_zero = self.quantity != "sigma" and not self.is_curved
        if is_line_to_zero and self.plane.is_finite_at_infinite_sigma:
            at_end = self.plane.loglik(self._line(constant(psi), variable(0)), variable(0))
            if at_end[1] < 0:
                return at_end[0]
        return self.along(psi, self.peak(psi, is_rough))[0]

    def exclude_rivals(self, psi: arb, peak: arb, height: arb) -> None:
        """Show that no other stationary point of a curved contour is as high as the peak."""
        pending = [(self._end_of_rivals(height, -1), self._end_of_rivals(height, 1))]
        for _ in range(MAX_CELLS):
            lo, hi = pending.pop()
            if not self._has_no_rival(psi, lo.union(hi), peak, height):
                middle = ((lo + hi) / 2).mid()
                pending += [(lo, middle), (middle, hi)]
            if not pending:
                return
        raise NotProvedError("the highest point at a given mean is not resolved")

    def _has_no_rival(self, psi: arb, cell: arb, peak: arb, height: arb) -> bool:
        """Whether the cell is lower, or has no stationary point, or none but the peak."""
        if self._ceiling(psi, cell) < height:
            return True
        change = 2 * self.along(psi, cell)[2] * (cell - cell.mid())
        if sign(self.along(psi, cell.mid())[1] + change):
            return True
        return self.along(psi, cell.union(peak))[2] < 0

    def _ceiling(self, psi: arb, cell: arb) -> arb:
        """The tangent plane at the cell's centre, which is nowhere below a concave function."""
        a, b = (x[0] for x in self.point(constant(psi), constant(cell)))
        by_a = self.plane.loglik(variable(a.mid()), constant(b.mid()))
        by_b = self.plane.loglik(constant(a.mid()), variable(b.mid()))
        return by_a[0] + by_a[1] * (a - a.mid()) + by_b[1] * (b - b.mid())

    def _end_of_rivals(self, height: arb, side: int) -> arb:
        """A value of ln b beyond which the whole plane is lower than `height`."""
        sigma = Contours(self.plane, "sigma")
        for doubling in range(24):
            end = arb(side * self.step * 2**doubling)
            if sigma.height(-end) < height:
                return end
        raise NotProvedError("sigma is not bounded where the likelihood is high")
