"""The log-likelihood of the y, for a known threshold, in coordinates that make it concave.

The y are standardised by the MLE. At the point (a, b), b y - a is standard normal, so the MLE is
exactly (0, 1), and b = 0 stands for an infinite sigma.
"""

from math import inf

from flint import arb, arb_series

from lognorm_audit.certify.limits import normal
from lognorm_audit.certify.limits.jets import Series
from lognorm_audit.certify.limits.problem import Problem


def constant(value: arb | int) -> arb_series:
    return arb_series([value], prec=3)


def variable(value: arb | int) -> arb_series:
    return arb_series([value, 1], prec=3)


class Plane:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.mu, self.sigma = problem.mle.parameters[:2]
        self.sample = problem.informative
        self.size = sum(self.sample.values())

        exact = [(self.y(x), count) for (x, end), count in self.sample.items() if x == end]
        self.exact_count = sum(count for _, count in exact)
        self.total = sum((count * y for y, count in exact), arb(0))
        self.squares = sum((count * y * y for y, count in exact), arb(0))
        # A limit's side is 1 if the value lies above it, and -1 if below.
        self.limits: list[tuple[int, arb, int]] = []
        self.intervals: list[tuple[arb, arb, int]] = []
        for (lower, upper), count in self.sample.items():
            if upper == inf:
                self.limits.append((1, self.y(lower), count))
            elif lower == -inf:
                self.limits.append((-1, self.y(upper), count))
            elif lower < upper:
                self.intervals.append((self.y(lower), self.y(upper), count))
        self.is_finite_at_infinite_sigma = not (exact or self.intervals)
        self.summit = self.loglik(constant(0), constant(1))[0]

    def y(self, x: float) -> arb:
        return (self.problem.y(x) - self.mu) / self.sigma

    def loglik(self, a: Series, b: Series) -> Series:
        """Less a constant."""
        total = 0 * a  # and halves are products: python-flint 0.8 cannot divide a series that is 0
        if self.exact_count:
            total += self.exact_count * (b.log() - 0.5 * a * a)
            total += a * b * self.total - 0.5 * b * b * self.squares
        for side, y, count in self.limits:
            total += count * normal.below(side * (a - b * y)).log()
        for lower, upper, count in self.intervals:
            start, end = b * lower - a, b * upper - a
            if start[0] > 0:  # the mirror image is as probable, and has a tighter enclosure
                start, end = -end, -start
            total += count * (normal.below(end) - normal.below(start)).log()
        return total

    def value(self, a: arb, b: arb) -> arb:
        """The quantity at a point."""
        threshold = self.problem.mle.parameters[2:]
        return self.problem.value([self.mu + self.sigma * a / b, self.sigma / b, *threshold])
