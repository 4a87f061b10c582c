"""The profile over a range of s: its height and slope at the centre, and its curvature throughout.

At each s the log-likelihood is concave in alpha and beta, so a root of their score is their best
value. Krawczyk's test shows that one box holds such a root for every s of the cell.
"""

from typing import NamedTuple

from flint import arb, arb_mat, arb_poly, arb_series

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.threshold import passing
from lognorm_audit.certify.threshold.axis import ORDER, Axis, Censored, Passing, Transformed
from lognorm_audit.certify.threshold.derivatives import Derivatives, Jet, derivatives

S = 2  # the index of s among the variables
NEWTON_STEPS = 200
CONVERGED = 1e-18  # the gain in log-likelihood that Newton's next step promises


class Cell(NamedTuple):
    centre: float
    offsets: arb  # from the centre to every s of the cell
    height: arb
    slope: arb
    curvature: arb
    best: list[arb]  # alpha and beta at the centre, roughly
    is_too_high: bool  # the figures are of a likelihood above the true one

    @property
    def slopes(self) -> arb:
        return self.slope + self.curvature * self.offsets

    @property
    def heights(self) -> arb:
        return self.height + self.offsets * (self.slope + self.curvature * self.offsets / 2)


def enclose(
    axis: Axis, lo: float, hi: float, start: list[arb] | None, is_whole: bool = False
) -> Cell | None:
    """None if the cell is too wide for the test.

    A lower end that the threshold passes in the cell is left out, unless `is_whole`.
    """
    centre = (lo + hi) / 2
    offsets = (arb(lo) - centre).union(arb(hi) - centre)
    sample, passed = axis.seen(lo, hi)
    included = passed if is_whole else {}
    central = axis.transformed(sample, arb(centre), included)
    best, drift = _best(central.each(_jet), axis.free, start)
    if not best[1] + drift[1] * offsets > 0:
        return None

    # From here on alpha and beta are measured from where they are expected to be at each s.
    central = _standardised(central, best, drift, arb(0))
    throughout = _standardised(
        axis.transformed(sample, centre + offsets, included), best, drift, offsets
    )
    remainders: list[arb] = []
    throughout.each(lambda series: remainders.append(series[ORDER]))
    in_turn = iter(remainders)
    forms = central.each(lambda series: _taylor_form(series, next(in_turn), offsets))
    at_centre = passing.derivatives(central.each(_jet), arb(0), arb(1))
    figures = _profile(at_centre, forms, axis.free, offsets)
    if figures is None or not all(figure.is_finite() for figure in figures):
        return None
    return Cell(centre, offsets, *figures, best, is_too_high=passed != included)


def _profile(
    at_centre: Derivatives, y: Transformed[Jet], free: list[int], offsets: arb
) -> tuple[arb, arb, arb] | None:
    """The height, slope and curvature."""
    hessian = passing.derivatives(y, arb(0), arb(1)).hessian
    if not free:
        return at_centre.value, at_centre.gradient[S], hessian[S][S]

    # Krawczyk's test, with the score's dependence on s enclosed by the mean value theorem.
    score = arb_mat([[at_centre.gradient[i]] for i in free])
    inverse = _block(at_centre.hessian, free, free).mid().inv(nonstop=True).mid()
    step = -inverse * (score + _block(hessian, free, [S]) * offsets)
    radii = [(2 * entry.abs_upper() + 1e-12).upper() for entry in step.entries()]
    if not all(radius < 0.5 for radius in radii):  # which keeps beta positive
        return None
    box = {i: arb(0, radius) for i, radius in zip(free, radii, strict=True)}
    hessian = passing.derivatives(y, box.get(0, arb(0)), 1 + box.get(1, arb(0))).hessian
    inner, mixed = _block(hessian, free, free), _block(hessian, free, [S])
    identity = arb_mat([[int(i == j) for j in free] for i in free])
    image = step + (identity - inverse * inner) * arb_mat([[box[i]] for i in free])
    if not all(abs(x) < radius for x, radius in zip(image.entries(), radii, strict=True)):
        return None

    inner_inverse = inner.inv(nonstop=True)
    to_best = -inner_inverse * score  # at the centre
    gain = (score.transpose() * to_best)[0, 0].union(arb(0))  # bounded by the tangent plane
    return (
        at_centre.value + gain,
        at_centre.gradient[S] + (mixed.transpose() * to_best)[0, 0],
        hessian[S][S] - (mixed.transpose() * inner_inverse * mixed)[0, 0],
    )


def _best(
    y: Transformed[Jet], free: list[int], start: list[arb] | None
) -> tuple[list[arb], list[arb]]:
    """Alpha and beta by Newton's method, and their derivatives by s. Nothing rests on these."""
    point = start or [arb(0), arb(1)]
    if not free:
        return point, [arb(0), arb(0)]

    def spread(column: arb_mat) -> list[arb]:
        return [column[free.index(i), 0].mid() if i in free else arb(0) for i in (0, 1)]

    here = derivatives(y, *point)
    for _ in range(NEWTON_STEPS):
        inverse = -_block(here.hessian, free, free).mid().inv(nonstop=True)
        step = spread(inverse * arb_mat([[here.gradient[i]] for i in free]))
        if step[0] * here.gradient[0] + step[1] * here.gradient[1] < CONVERGED:
            return point, spread(inverse * _block(here.hessian, free, [S]))
        for halvings in range(60):
            trial = [(x + dx / 2**halvings).mid() for x, dx in zip(point, step, strict=True)]
            if trial[1] > 0 and (there := derivatives(y, *trial)).value > here.value:
                point, here = trial, there
                break
        else:
            break
    raise NotProvedError("at some thresholds the other parameters have no best value")


def _standardised(
    y: Transformed[arb_series], best: list[arb], drift: list[arb], offsets: arb
) -> Transformed[arb_series]:
    """The sample of beta y - alpha, where both move along their tangents."""
    alpha, beta = (
        arb_series([value + slope * offsets, slope], prec=ORDER + 1)
        for value, slope in zip(best, drift, strict=True)
    )

    def end(value: arb_series | None) -> arb_series | None:
        return None if value is None else beta * value - alpha

    censored = [
        Censored(end(lower), end(upper), None if width is None else beta * width, count)
        for lower, upper, width, count in y.censored
    ]
    ends = [
        Passing(beta * offset - alpha, beta * scale, share, end(upper), count)
        for offset, scale, share, upper, count in y.passing
    ]
    total = beta * y.total - y.n * alpha
    squares = beta * (beta * y.squares - 2 * alpha * y.total) + y.n * alpha * alpha
    return Transformed(y.n, total, squares, y.jacobian + y.n * beta.log(), censored, ends)


def _jet(series: arb_series) -> Jet:
    return series[0], series[1], 2 * series[2]


def _taylor_form(central: arb_series, remainder: arb, offsets: arb) -> Jet:
    """The function and two derivatives over the cell, with Lagrange's remainder."""
    form = arb_poly([*(central[k] for k in range(ORDER)), remainder])
    slope = form.derivative()
    return form(offsets), slope(offsets), slope.derivative()(offsets)


def _block(matrix: list[list[arb]], rows: list[int], columns: list[int]) -> arb_mat:
    return arb_mat([[matrix[i][j] for j in columns] for i in rows])
