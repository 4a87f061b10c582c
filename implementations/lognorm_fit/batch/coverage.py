"""Whether the limits of many samples would hold a value, found without solving for the limits.

Each kind of limit inverts a test. So the level at which a sample's upper limit equals a value takes
one evaluation of that test, where the limit itself takes a search.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from lognorm_fit.batch.grouped_sample import GroupedSample
from lognorm_fit.errors import UnsupportedError
from lognorm_fit.limits import pivots
from lognorm_fit.limits.adjustment import modified_root
from lognorm_fit.limits.modified_root import contour_of
from lognorm_fit.limits.quantities import Quantity
from lognorm_fit.limits.schemes import SCHEMES, declared
from lognorm_fit.limits.signed_root import Contour, Summit, summit
from lognorm_fit.limits.standard_sample import StandardSample
from lognorm_fit.numerics.arrays import Array, Real
from lognorm_fit.numerics.inputs import finite_array, number
from lognorm_fit.numerics.normal import upper_tail

MAX_STEPS = 100


class Coverage:
    """Many normal or lognormal samples, fitted once so that their limits can be judged.

    Parameters
    ----------
    rows : array of shape (samples, n)
        Exact values and censoring limits.
    sides : array of the same shape
        0 for an exact value, -1 for a left limit and 1 for a right limit.
    model : {"normal", "lognormal"}

    Attributes
    ----------
    ok : array of bool
        The rows that have an exact value and an MLE.
    mu, sigma : array
        The MLEs of those rows.

    Examples
    --------
    The upper limit at a level holds a value if the level returned is no higher, and the lower
    limit holds it if one minus the level returned is no higher.

    >>> from lognorm_fit import confidence_limits
    >>> values = [4.0, 10.3, 4.2, 3.8, 7.3, 24.6]
    >>> land = confidence_limits(values, "lognormal", "mean", kind="exact", side="upper").upper
    >>> Coverage([values], [[0] * 6], "lognormal").levels("mean", land, ["exact"])["exact"].round(9)
    array([0.95])
    """

    def __init__(self, rows: Any, sides: Any, model: str) -> None:
        values, sides = finite_array(rows, "value").T, np.asarray(sides).T
        if values.ndim != 2 or sides.shape != values.shape or not np.isin(sides, (-1, 0, 1)).all():
            raise ValueError("expected one sample a row, and a side of -1, 0 or 1 for each value")
        self.model = model
        y = self._on_normal_axis(values)
        least_upper_end = np.where(sides <= 0, y, np.inf).min(axis=0)
        greatest_lower_end = np.where(sides >= 0, y, -np.inf).max(axis=0)
        self.ok: Array = (sides == 0).any(axis=0) & (least_upper_end < greatest_lower_end)
        if self.ok.any():
            y, sides = y[:, self.ok], sides[:, self.ok]
            sample = StandardSample.of(y, sides, np.ones(y.shape))
            self._fit(sample, y.mean(axis=0), np.ptp(y, axis=0) / 2)

    def levels(
        self,
        quantity: str,
        value: float,
        kinds: list[str],
        scheme: str = "inferred",
        **argument: float,
    ) -> dict[str, Array]:
        """For each kind and row, the one-sided level at which the upper limit is `value`.

        `argument` is the quantity's `p` or `above`. The level is NaN where the row is not `ok`.
        """
        levels = {kind: np.full(len(self.ok), np.nan) for kind in kinds}
        if self.ok.any():
            test = self.test(quantity, number(value, "value"), **argument)
            for kind in kinds:
                levels[kind][self.ok] = test.level(kind, "upper", scheme)
        return levels

    def test(self, quantity: str, value: Real, **argument: float) -> "Test":
        """Of whether the quantity has this value, for each row that is `ok`."""
        target = Quantity.of(quantity, self.model, {}, **argument)
        if not target.has_estimate:
            raise UnsupportedError(f"no batch form for {quantity} limits")
        with np.errstate(all="ignore"):
            return self._test(target, value)

    def _fit(self, sample: StandardSample | GroupedSample, mu: Array, sigma: Array) -> None:
        with np.errstate(all="ignore"):
            self.mu, self.sigma = maximum(sample, mu, sigma)
        self._sample = sample.standardised(self.mu, self.sigma)

    def _on_normal_axis(self, values: Any) -> Any:
        if self.model == "normal":
            return values
        if self.model != "lognormal":
            raise UnsupportedError("limits in a batch need the model normal or lognormal")
        if np.any(values <= 0):
            raise ValueError(f"lognormal values must be positive, and {np.min(values)} is not")
        return np.log(values)

    def _test(self, target: Quantity, value: Real) -> "Test":
        mu, sigma, logarithmic = self.mu, self.sigma, self.model == "lognormal"
        exceeded = None
        if target.name == "sigma":
            shift = np.log(value / sigma)
        elif target.name == "exceedance":
            exceeded = (self._on_normal_axis(target.above) - mu) / sigma
            shift = ndtri(value) + exceeded
        else:
            y = value if target.name == "mu" else self._on_normal_axis(value)
            shift = (y - mu - target.offset(sigma, 1.0, logarithmic)[0]) / sigma
        if not np.isfinite(shift).all():
            raise ValueError(f"{value} is not a possible value of the {target.name}")
        return Test(self._sample, contour_of(target, logarithmic, sigma, exceeded), shift)


class GroupedCoverage(Coverage):
    """The same for samples that are known only as counts between common `edges`.

    Each row of `counts` starts with the number below the first edge, and ends with the number
    above the last. Only Wald and profile limits apply.
    """

    def __init__(self, counts: Any, edges: Any, model: str) -> None:
        self.model, counts = model, np.asarray(counts, dtype=float).T
        y = self._on_normal_axis(finite_array(edges, "edge"))[:, None]
        if counts.ndim != 2 or len(counts) != len(y) + 1 or (np.diff(y, axis=0) <= 0).any():
            raise ValueError("expected rising edges, and in each row one count more than edges")
        occupied = counts > 0
        width = len(counts) - occupied[::-1].argmax(axis=0) - occupied.argmax(axis=0)
        # Within two neighbouring cells sigma tends to 0, and in the outer two alone to infinity.
        self.ok = (width > 2) & occupied[1:-1].any(axis=0)
        if self.ok.any():
            shares = counts[:, self.ok] / counts[:, self.ok].sum(axis=0)
            centres = np.vstack([y[:1], (y[1:] + y[:-1]) / 2, y[-1:]])
            mu = (shares * centres).sum(axis=0)
            sigma = np.sqrt((shares * (centres - mu) ** 2).sum(axis=0))
            self._fit(GroupedSample(y, counts[:, self.ok]), mu, 1.5 * sigma)


def _score(sample: StandardSample | GroupedSample) -> tuple[Array, Array]:
    if isinstance(sample, GroupedSample):
        return sample.score()
    pulls = sample.counts * sample.sides * upper_tail(sample.sides * sample.limits)[1]
    by_a = sample.count * sample.mean + pulls.sum(axis=0)
    by_b = sample.count * (1 - sample.variance - sample.mean**2) - (pulls * sample.limits).sum(0)
    return by_a, by_b


def maximum(sample: StandardSample | GroupedSample, mu: Array, sigma: Array) -> tuple[Array, Array]:
    """Newton's method in (a, beta)."""
    for _ in range(MAX_STEPS):
        here = sample.standardised(mu, sigma)
        by_a, by_b = _score(here)
        j = here.information()
        a = (j.bb * by_a - j.ab * by_b) / j.determinant()
        b = (j.aa * by_b - j.ab * by_a) / j.determinant()
        shortening = 0.7 / np.maximum(-b, 0.7)  # sigma must stay positive
        sigma = sigma / (1 + shortening * b)
        mu = mu + shortening * a * sigma
        if (abs(a) + abs(b) < 1e-9 + 1e-14 * abs(mu / sigma)).all():
            return mu, sigma
    raise ArithmeticError("the likelihood's maximum is beyond the reach of float64")


@dataclass
class Test:
    """Of whether a quantity is `shift` from its estimate, in each of many samples."""

    sample: Any  # a StandardSample or a GroupedSample
    contour: Contour
    shift: Array
    _levels: dict[tuple[str, str], Array] = field(default_factory=dict)

    @cached_property
    def top(self) -> Summit:
        with np.errstate(all="ignore"):
            return summit(self.sample, self.contour, self.shift)

    def level(self, kind: str, side: str, scheme: str = "inferred") -> Array:
        """The least one-sided level at which the "lower" or "upper" limit holds the value."""
        if kind not in _LEVELS or scheme not in SCHEMES:
            raise UnsupportedError(f"no batch form for {kind} limits under the scheme {scheme}")
        if isinstance(self.sample, GroupedSample) and kind not in ("wald", "profile"):
            raise UnsupportedError(f"{kind} limits do not apply to intervals: use profile")
        for form in SCHEMES[scheme]:
            if (kind, form) not in self._levels:
                with np.errstate(all="ignore"):
                    self._levels[kind, form] = _LEVELS[kind](self, form)
        upper = np.array([self._levels[kind, form] for form in SCHEMES[scheme]])
        return np.asarray((upper if side == "upper" else 1 - upper).min(axis=0))


def _wald(test: Test, _: str) -> Any:
    return ndtr(test.shift / test.contour.standard_error(test.sample))


def _profile(test: Test, _: str) -> Any:
    return ndtr(-test.top.root)


def _modified_root(test: Test, form: str) -> Any:
    """A value at which r* is undefined counts as beyond every limit."""
    root = modified_root(declared(test.sample, form), test.top)
    return np.where(np.isnan(root), (1 + np.sign(test.shift)) / 2, ndtr(-root))


def _exact(test: Test, _: str) -> Any:
    if test.sample.counts.any():
        raise UnsupportedError("exact limits need complete samples")
    n, (name, constant) = float(test.sample.count[0]), test.contour
    s = math.sqrt(n / (n - 1))  # in units of the MLE's sigma
    if name == "sigma":
        return pivots.ratio_tail(s * np.exp(-test.shift), n - 1, 1)
    if name == "lognormal-mean":
        return pivots.land_tail((test.shift + constant / 2) / s, s * constant, n, -1)
    if name == "quantile":
        distance, z = test.shift + constant, constant
        return 1 - pivots.student_tail(math.sqrt(n) * distance / s, n - 1, math.sqrt(n) * z)
    score = test.shift - constant
    return pivots.student_tail(-math.sqrt(n) * constant / s, n - 1, math.sqrt(n) * score)


_LEVELS: dict[str, Callable[[Test, str], Any]] = {
    "wald": _wald,
    "profile": _profile,
    "modified-root": _modified_root,
    "exact": _exact,
}
