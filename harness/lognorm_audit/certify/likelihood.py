"""The log-likelihood, stated afresh. Its derivatives come from power series, not from formulas."""

from collections import Counter
from dataclasses import dataclass
from math import inf

from flint import arb, arb_mat, arb_series

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.contract.samples import Sample

# (lower end, upper end) -> count. The ends of an exact value are equal; a missing end is infinite.
Observations = dict[tuple[float, float], int]


def observations(sample: Sample) -> Observations:
    rows = [
        *((x, x, count) for x, count in sample.exact),
        *((-inf, x, count) for x, count in sample.left),
        *((x, inf, count) for x, count in sample.right),
        *sample.interval,
    ]
    tally: Counter[tuple[float, float]] = Counter()
    for lower, upper, count in rows:
        tally[float(lower), float(upper)] += int(count)
    return dict(tally)


def within_support(sample: Observations, threshold: float) -> Observations:
    """A lower end at or below the threshold is no end, and then a right limit says nothing."""
    tally: Counter[tuple[float, float]] = Counter()
    for (lower, upper), count in sample.items():
        tally[lower if lower > threshold else -inf, upper] += count
    del tally[-inf, inf]
    return dict(tally)


@dataclass(frozen=True)
class Likelihood:
    model: str
    sample: Observations

    def derivatives(self, at: list[arb], axes: dict[int, arb]) -> tuple[arb, arb_mat, arb_mat]:
        """Value, gradient and Hessian, each enclosed for every point of the box `at`.

        `axes` maps the index of each free parameter to the unit in which it is measured.
        """

        def along(*moving: int) -> arb_series:
            slopes = [axes[k] if k in moving else 0 for k in range(len(at))]
            return self.log([arb_series([*pair], prec=3) for pair in zip(at, slopes, strict=True)])

        # Along a direction v, the series is l + g'v t + v'Hv t^2 / 2.
        single = {k: along(k) for k in axes}
        gradient = arb_mat([[single[k][1]] for k in axes])
        hessian = arb_mat(len(axes), len(axes))
        for i, k in enumerate(axes):
            hessian[i, i] = 2 * single[k][2]
            for j, m in enumerate(list(axes)[:i]):
                hessian[i, j] = hessian[j, i] = along(k, m)[2] - single[k][2] - single[m][2]
        value = single[min(axes)][0]
        if not all(x.is_finite() for x in (value, *gradient.entries(), *hessian.entries())):
            raise NotProvedError("the likelihood has no finite enclosure near the answer")
        return value, gradient, hessian

    def log(self, parameters: list[arb_series]) -> arb_series:
        if not parameters[2 if self.model == "extended" else 1][0] > 0:
            raise NotProvedError("the search for the root left the parameter space")
        total, constant = arb_series([], prec=3), (2 * arb.pi()).log() / 2
        for (lower, upper), count in self.sample.items():
            z, slope = self._standardised(upper, parameters)
            if lower != upper:
                total += count * _mass(self._standardised(lower, parameters)[0], z).log()
            elif isinstance(z, float):
                raise NotProvedError(
                    "an observation lies outside the support at or near the answer"
                )
            else:
                total += count * (slope.log() - 0.5 * z * z - constant)
        return total

    def _standardised(
        self, x: float, parameters: list[arb_series]
    ) -> tuple[arb_series | float, arb_series]:
        """The standard normal z that belongs to x, infinite outside the support, and dz/dx."""
        # Products with inverses, because python-flint 0.8 cannot divide a series that is 0.
        if x in (-inf, inf):
            return x, arb_series([])
        if self.model == "normal":
            mu, sigma = parameters
            return (arb(x) - mu) * sigma.inv(), sigma.inv()
        if self.model == "extended":
            shape, location, scale = parameters
            u = (arb(x) - location) * scale.inv()
            if _is_outside(1 + shape * u):
                return (-inf if shape[0] > 0 else inf), arb_series([])
            return u * _log1p_ratio(shape * u), scale.inv() * (1 + shape * u).inv()
        mu, sigma, threshold = (*parameters, arb_series([], prec=3))[:3]
        if _is_outside(excess := arb(x) - threshold):
            return -inf, arb_series([])
        return (excess.log() - mu) * sigma.inv(), sigma.inv() * excess.inv()


def _is_outside(argument: arb_series) -> bool:
    """Whether a logarithm's argument is nowhere positive; if not, it is everywhere positive."""
    if argument[0] <= 0:
        return True
    if argument[0] > 0:
        return False
    raise NotProvedError("a value or limit cannot be told from the end of the support")


def _log1p_ratio(t: arb_series) -> arb_series:
    """ln(1 + t) / t, which near 0 is better written as 2F1(1, 1; 2; -t)."""
    if abs(t[0]) > 2**-10:
        return (1 + t).log() / t
    a, b, c = ((-t[0]).hypgeom_2f1(k, k, k + 1) / k for k in (1, 2, 3))
    change = arb_series([0, t[1], t[2]], prec=3)
    return a - b * change + c * change * change


def _mass(lower: arb_series | float, upper: arb_series | float) -> arb_series:
    """P(lower < Z <= upper). Either form is right; the one from the nearer tail is tighter."""
    if isinstance(lower, arb_series) and lower[0] > 0:
        return _above(lower) - _above(upper)
    return _above(-upper) - _above(-lower)


def _above(z: arb_series | float) -> arb_series:
    if isinstance(z, float):
        return arb_series([int(z < 0)], prec=3)
    return (z * arb(2).rsqrt()).erfc() / 2
