"""Harter and Moore's cyclic procedure (section 4 of both papers), with its modification.

mu, sigma and the threshold tau are estimated in turn, each by false position on its own likelihood
equation. The equations are numbered as in the lognormal paper: the r smallest and the n - m
largest values are censored, and z = (ln(x - tau) - mu) / sigma. The normal paper has the first two.
Their expected information, (3.11)-(3.16), is in `likelihood/information.py`.

`y` summarises the exact values of ln(x - tau): `y.n` is their number, the paper's m - r, and
`y.variance` has that divisor. `hazard(z)` is f(z) / [1 - F(z)].

tau is held as its gap below the smallest observation, which can be far too small to subtract.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from lognorm_reference.errors import NoEstimateError, Reason, UnsupportedError
from lognorm_reference.estimators.harter_moore_tables import (
    corrected_for_bias as corrected_for_bias,
)
from lognorm_reference.estimators.harter_moore_tables import variance_bounds as variance_bounds
from lognorm_reference.estimators.order_statistics import limits_are_outermost
from lognorm_reference.mle import known_threshold, mle, two_parameter
from lognorm_reference.mle.definition import fit_at_maximum
from lognorm_reference.mle.existence import check_spread
from lognorm_reference.mle.three_parameter import has_free_threshold
from lognorm_reference.mle.threshold_search import natural_lengths, spike_depth
from lognorm_reference.mle.two_parameter import Normal
from lognorm_reference.numerics import roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real, difference, exact, real, show, whole
from lognorm_reference.numerics.normal import hazard
from lognorm_reference.numerics.precision import (
    confirm,
    decades,
    extra_digits,
    finer,
    searching,
    working,
)
from lognorm_reference.parameters import PARAMETERS, Fixed, read, reals
from lognorm_reference.sample import Sample, guard_digits

CYCLE_DIGITS = 15  # beyond the tolerance
FARTHEST = 1e40  # times the range: a threshold beyond this is the normal limit
FARTHEST_START = 10**12  # times the size of the data: from further out the cycle takes minutes
NEARLY_NORMAL = 1000  # times the range: beyond this the profile turns once at most


def mu_equation(y: Normal, mu: Real, sigma: Real) -> Real:
    """(2.3), times sigma. Transcription: the normal paper's (3.2) has a stray factor z2."""
    sum_z = y.n * (y.mean - mu) / sigma
    return sum_z + sum(term for _, _, term in _censored_terms(y.censored, mu, sigma))


def sigma_equation(y: Normal, mu: Real, sigma: Real) -> Real:
    """(2.4), times sigma."""
    sum_z_squared = y.n * (y.variance + (y.mean - mu) ** 2) / sigma**2
    return (
        -y.n
        + sum_z_squared
        + sum(z * term for _, z, term in _censored_terms(y.censored, mu, sigma))
    )


def threshold_equation(x: "Offsets", mu: Real, sigma: Real, gap: Real) -> Real:
    """(2.5)."""
    total = mp.zero
    for offset, count in x.exact:
        z = (mp.log(offset + gap) - mu) / sigma
        total += count * (1 + z / sigma) / (offset + gap)
    for y, _, term in _censored_terms(x.limits(gap), mu, sigma):
        total += term / sigma / mp.exp(y)  # exp(y) is x - tau
    return total


def _censored_terms(
    limits: two_parameter.Censored, mu: Real, sigma: Real
) -> Iterator[tuple[Real, Real, Real]]:
    """For each limit, its y, its z, and (n - m) f(z) / [1 - F(z)] or -r f(z) / F(z)."""
    for right, left, count in limits:
        y = right if left is None else left
        z = (y - mu) / sigma
        yield y, z, count * hazard(z) if left is None else -count * hazard(-z)


def harter_moore(
    sample: Sample,
    model: str,
    fixed: Fixed,
    digits: int,
    tolerance: Any = 1e-4,
    max_steps: Any = 550,
    start: Any = None,
) -> dict[str, Any]:
    """The point to which Harter and Moore's cycle converges.

    The cycle runs until two steps agree. Its equations are then solved in full from that iterate.
    If the threshold runs to the smallest observation, that value and its ties are censored, they
    bound the threshold, and the cycle starts again.

    Parameters
    ----------
    sample, model, fixed, digits
        As `fit` passes them, already checked.
    tolerance : number
        The largest relative change at which two steps agree.
    max_steps : int
        A cycle that has not converged by then gives no estimate.
    start : mapping, optional
        The initial estimates of some or all of the free parameters. With a free threshold they
        decide which maximum is reached, if any. The modified sample does not use them.

    Returns
    -------
    dict
        The confirmed fields of a `Fit`. Its details are `modified`, `on_bound` and `steps`.

    Examples
    --------
    >>> from mpmath import nstr
    >>> from lognorm_reference import Sample, fit
    >>> result = fit(Sample([1, 2, 4], right=[4]), "normal", "harter-moore")
    >>> nstr(result.sigma), result.details["modified"]
    ('1.63288', False)
    """
    tolerance, max_steps = exact(tolerance, "tolerance"), whole(max_steps, "max_steps")
    if tolerance <= 0:
        raise ValueError(f"tolerance must be positive, not {show(tolerance)}")
    _check_scheme(sample)
    initial = _initial_estimates(start, sample, model, fixed)
    if len(fixed) == len(PARAMETERS[model]):
        return mle(sample, model, fixed, digits) | _details(0)
    cycle = Cycle(model, fixed, tolerance, max_steps)
    if not has_free_threshold(model, fixed):
        return cycle.fit_two_parameters(sample, digits, initial)
    if result := cycle.fit_three_parameters(sample, digits, initial):
        return result
    if len(sample.exact) < 2:
        raise NoEstimateError(Reason.UNDEFINED)
    (bound, ties), *rest = sample.exact
    left = [(rest[0][0], ties + sum(count for _, count in sample.left))]
    return cycle.fit_three_parameters(Sample(rest, left, sample.right), digits, {}, bound)


class Cycle(NamedTuple):
    """The iteration, and its limit."""

    model: str
    fixed: Fixed
    tolerance: Exact
    max_steps: int

    def solve_mu(self, y: Normal, mu: Real, sigma: Real) -> Real:
        """The root of (2.3), unless mu is known."""
        if "mu" in self.fixed:
            return mu
        return mu + sigma * roots.root_uphill(lambda v: mu_equation(y, mu + v * sigma, sigma))

    def solve_sigma(self, y: Normal, mu_at: Callable[[Real], Real], sigma: Real) -> Real:
        """The root of (2.4), unless sigma is known; `mu_at` gives the mu for each trial sigma."""

        def equation(v: Real) -> Real:  # asinh keeps the root, and tames false position
            trial = sigma * mp.exp(v)
            return mp.asinh(sigma_equation(y, mu_at(trial), trial))

        return sigma if "sigma" in self.fixed else sigma * mp.exp(roots.root_uphill(equation))

    def solve_gap(self, x: "Offsets", mu: Real, sigma: Real, gap: Real) -> Real:
        """The first root of (2.5) uphill, or the bound."""

        def equation(v: Real) -> Real:
            trial = gap * mp.exp(v)
            return -sigma * trial * threshold_equation(x, mu, sigma, trial)

        lowest = mp.log(x.least_gap / gap)
        v = roots.root_uphill(equation, lowest)
        return x.least_gap if v == lowest else gap * mp.exp(v)

    def step(self, y: Normal, mu: Real, sigma: Real) -> tuple[Real, Real, Real]:
        """The next mu, the next sigma, and the larger change in units of sigma."""
        new_mu = self.solve_mu(y, mu, sigma)
        new_sigma = self.solve_sigma(y, lambda _: new_mu, sigma)
        return new_mu, new_sigma, max(abs(new_mu - mu), abs(new_sigma - sigma)) / new_sigma

    def start(self, y: Normal, initial: Fixed | None = None) -> tuple[Real, Real]:
        """The paper leaves the choice open. Ours is the moments of the exact values."""
        given, sd = reals({**self.fixed, **(initial or {})}), mp.sqrt(y.variance)
        tied = sd <= mp.eps * 16 * abs(y.mean)
        return given.get("mu", y.mean), given.get("sigma", mpf(1) if tied else sd)

    def iterate_two(self, y: Normal, initial: Fixed) -> tuple[int, Real, Real]:
        """The number of steps, and the last mu and sigma."""
        mu, sigma = self.start(y, initial)
        for steps in range(1, self.max_steps + 1):
            mu, sigma, change = self.step(y, mu, sigma)
            if change <= real(self.tolerance):
                return steps, mu, sigma
        raise NoEstimateError(Reason.STEP_LIMIT)

    def iterate_three(self, x: "Offsets", initial: Fixed) -> tuple[int, Real]:
        """The number of steps, and the last gap."""
        gap = x.least_gap or x.median
        if "threshold" in initial:
            gap = real(difference(x.edge, initial["threshold"]))
        with extra_digits(mp.log10(gap / x.span) if initial else 0):
            mu, sigma = self.start(x.logarithms(gap), initial)
        for steps in range(1, self.max_steps + 1):
            with extra_digits(mp.log10(gap / x.span)):
                mu, sigma, change = self.step(x.logarithms(gap), mu, sigma)
                last, gap = gap, self.solve_gap(x, mu, sigma, gap)
            if gap < x.spike or max(change, abs(gap - last) / gap) <= real(self.tolerance):
                return steps, gap
        raise NoEstimateError(Reason.STEP_LIMIT)

    def limit(self, y: Normal, mu: Real, sigma: Real) -> dict[str, Real]:
        """Where a step changes neither mu nor sigma: (2.4), with mu always solving (2.3)."""
        given = reals(self.fixed)  # known values are rounded afresh at each precision
        mu, sigma = given.get("mu", mu), given.get("sigma", sigma)
        sigma = self.solve_sigma(y, partial(self.solve_mu, y, mu), sigma)
        return {"mu": self.solve_mu(y, mu, sigma), "sigma": sigma}

    def limiting_gap(self, x: "Offsets", gap: Real) -> Real:
        """Where the gap ends up: the first root of (2.5) uphill, with mu and sigma at their limit.

        It is `least_gap` if the bound is met first, or, without a bound, the spike.
        """

        def equation(v: Real) -> Real:
            trial = gap * mp.exp(v)
            with finer(3 * mp.log10(trial / x.span)), extra_digits(mp.log10(trial / x.span)):
                y = x.logarithms(trial)
                mu, sigma = self.limit(y, *self.start(y)).values()
                return mp.asinh(-trial * threshold_equation(x, mu, sigma, trial) / y.n)

        lowest = mp.log((x.least_gap or x.spike) / gap)
        highest = max(mp.log(FARTHEST * x.widest / gap), 1)
        with searching(CYCLE_DIGITS):
            turn = roots.first_turn(equation, lowest, highest, mp.log(NEARLY_NORMAL * x.span / gap))
            direction = 0 if turn else mp.sign(equation(mp.zero))
        if turn:
            return gap * mp.exp(roots.root_again("gap", equation, *turn))
        if direction > 0:
            raise NoEstimateError(Reason.NORMAL_LIMIT)
        return x.least_gap if direction else gap

    def fit_two_parameters(self, sample: Sample, digits: int, initial: Fixed) -> dict[str, Any]:
        """With no threshold to estimate."""
        guard = guard_digits(sample, self.model, self.fixed)

        def compute() -> dict[str, Any]:
            y = known_threshold.check_exists(sample, self.model, self.fixed)
            with searching(self.digits()):
                steps, mu, sigma = self.iterate_two(y, initial)
            free = self.limit(y, mu, sigma)
            return fit_at_maximum(sample, self.model, self.fixed, free) | _details(steps)

        return dict(confirm(compute, digits, guard))

    def fit_three_parameters(
        self, sample: Sample, digits: int, initial: Fixed, bound: Exact | None = None
    ) -> dict[str, Any]:
        """With a free threshold, at most `bound`. Empty if it runs to the smallest observation."""
        if "sigma" not in self.fixed:
            check_spread(sample)
        guard = guard_digits(sample, self.model, self.fixed)
        with working(self.digits(), guard):
            steps, last_gap = self.iterate_three(x := Offsets(sample, self.fixed, bound), initial)
            if last_gap < x.spike:
                return {}

        def compute() -> dict[str, Any]:
            x = Offsets(sample, self.fixed, bound)
            if not (gap := self.limiting_gap(x, last_gap)):
                return {}
            on_bound, far = gap == x.least_gap, mp.log10(gap / x.span)
            fixed = (
                {**self.fixed, "threshold": bound} if on_bound and bound is not None else self.fixed
            )
            with finer(3 * far), extra_digits(max(far, -2 * far)):
                y = Offsets(sample, self.fixed, bound).logarithms(gap)
                free = self.limit(y, *self.start(y)) | {"threshold": real(x.edge) - gap}
                result = fit_at_maximum(sample, self.model, fixed, free, gap)
            result |= _details(steps, bound is not None, on_bound)
            return result | {"covariance": None} if on_bound else result

        return dict(confirm(compute, digits, guard))

    def digits(self) -> int:
        """To which each step is solved."""
        return CYCLE_DIGITS + max(0, -int(decades(self.tolerance)))


class Offsets:
    """The sample measured from its smallest observation, so that x - tau = offset + gap."""

    def __init__(self, sample: Sample, fixed: Fixed, bound: Exact | None) -> None:
        self.sample, self.edge = sample, min(sample.upper_ends())
        self.of = {x: real(difference(x, self.edge)) for x in sample.values()}
        self.exact = [(self.of[x], count) for x, count in sample.exact]
        positive = [offset for offset, _ in self.exact if offset] or [
            max(self.of.values()) or mp.one
        ]
        self.median, self.span = positive[(len(positive) - 1) // 2], positive[-1]
        self.least_gap = mp.zero if bound is None else real(difference(self.edge, bound))
        given = reals(fixed)
        lengths = natural_lengths(self.span, given) + [v for v in self.of.values() if v]
        self.widest = max(lengths)
        depth = spike_depth(sample.n, given.get("sigma", 1), mp.log(self.widest / min(lengths)))
        self.spike = self.widest * mp.exp(-depth) if bound is None else mp.zero

    def logarithms(self, gap: Real) -> Normal:
        """The sample of ln(x - tau)."""
        return two_parameter.transformed(self.sample, lambda x: mp.log(self.of[x] + gap))

    def limits(self, gap: Real) -> two_parameter.Censored:
        """Its censored part alone."""
        return two_parameter.transformed_limits(self.sample, lambda x: mp.log(self.of[x] + gap))


def _check_scheme(sample: Sample) -> None:
    if not sample.exact or sample.interval or not limits_are_outermost(sample):
        raise UnsupportedError(
            "harter-moore needs exact values with at most one limit at or beyond each end"
        )


def _initial_estimates(start: Any, sample: Sample, model: str, fixed: Fixed) -> Fixed:
    initial = read({} if start is None else start, PARAMETERS[model], complete=False)
    if known := [name for name in initial if name in fixed]:
        raise ValueError(f"{known[0]} is fixed, so it takes no starting value")
    if "threshold" in initial:
        edge, size = min(sample.upper_ends()), max(abs(Fraction(x)) for x in sample.values())
        if not 0 < difference(edge, initial["threshold"]) <= FARTHEST_START * (size or 1):
            raise ValueError(
                f"the threshold must start below the smallest observation, {show(edge)}, "
                f"by at most {FARTHEST_START:g} times the size of the data"
            )
    return initial


def _details(steps: int, modified: bool = False, on_bound: bool = False) -> dict[str, Any]:
    return {"details": {"modified": modified, "on_bound": on_bound, "steps": steps}}
