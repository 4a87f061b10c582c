"""The normal MLE of a censored sample, to which every model reduces at a given threshold.

The log-likelihood is concave in (mu/sigma, 1/sigma), so a maximum is unique and Newton's method
with a line search finds it from anywhere.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from lognorm_reference.errors import PrecisionLostError
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real
from lognorm_reference.numerics.precision import tolerance
from lognorm_reference.sample import Sample

MAX_STEPS = 10_000

Censored = Sequence[tuple[Real | None, Real | None, int]]  # lower end, upper end, count


class Normal(NamedTuple):
    """A sample on the normal scale, its exact values reduced to sufficient statistics."""

    n: int
    mean: Real
    variance: Real
    censored: Censored


class State(NamedTuple):
    """The log-likelihood at (mu, sigma), and its derivatives by a and b in z -> z + a + b z."""

    mu: Real
    sigma: Real
    value: Real
    a: Real
    b: Real
    aa: Real
    ab: Real
    bb: Real
    slopes: list[tuple[Real, Real]]  # of each censored term, by the z of its two ends
    logs: list[Real]  # those terms, for a count of 1

    def towards(self, mu: Real, sigma: Real) -> tuple[Real, Real]:
        """The a and b that lead to another point."""
        return (self.mu - mu) / sigma, (self.sigma - sigma) / sigma

    def taylor(self, a: Real, b: Real) -> Real:
        """The rise in the log-likelihood, to second order."""
        return a * (self.a + a * self.aa / 2 + b * self.ab) + b * (self.b + b * self.bb / 2)


def summarise(ys: list[Real], counts: list[int], censored: Censored) -> Normal:
    """Reduce exact values ys to their mean and (divisor n) variance."""
    n = sum(counts)
    mean = mp.fdot(counts, ys) / max(n, 1)
    variance = mp.fdot(counts, [(y - mean) ** 2 for y in ys]) / max(n, 1)
    return Normal(n, mean, variance, censored)


def transformed(sample: Sample, y: Callable[[Exact], Real | None]) -> Normal:
    """The sample of y(x), where None stands for a limit below the support."""
    counts = [count for _, count in sample.exact]
    return summarise([y(x) for x, _ in sample.exact], counts, transformed_limits(sample, y))


def transformed_limits(sample: Sample, y: Callable[[Exact], Real | None]) -> Censored:
    """Its censored part."""
    return [
        (None if lo is None else y(lo), None if hi is None else y(hi), count)
        for lo, hi, count in sample.censored
    ]


def evaluate(data: Normal, mu: Real, sigma: Real) -> State:
    """The log-likelihood, and its derivatives when every z becomes z + a + b z.

    An exact value contributes ln(1 + b) - z**2 / 2. A censored one contributes ln P, where P is
    F(z_hi) - F(z_lo); if g is its derivative by the z of one end, the sums of g z**k over the two
    ends give all of its derivatives by a and b.
    """
    n, mean_z = data.n, (data.mean - mu) / sigma
    mean_z2 = data.variance / sigma**2 + mean_z**2
    value = -n * (mean_z2 + mp.log(2 * mp.pi * sigma**2)) / 2
    a, b = -n * mean_z, n * (1 - mean_z2)
    aa, ab, bb = mpf(-n), -n * mean_z, -n * (1 + mean_z2)
    if not data.censored:
        return State(mu, sigma, value, a, b, aa, ab, bb, [], [])
    rows, slopes, logs = [], [], []
    for lo, hi, _ in data.censored:
        z_lo = None if lo is None else (lo - mu) / sigma
        z_hi = None if hi is None else (hi - mu) / sigma
        log_p, g_lo, g_hi = normal.censored(z_lo, z_hi)
        g, gz, gz2, gz3 = _sums_over_ends(g_lo, z_lo, g_hi, z_hi)
        rows.append((log_p, g, gz, gz + g * g, gz2 + g * gz, gz3 + gz * gz))
        slopes.append((g_lo, g_hi))
        logs.append(log_p)
    counts = [mpf(count) for _, _, count in data.censored]
    sums = [mp.fdot(counts, column) for column in zip(*rows, strict=True)]
    first = value + sums[0], a + sums[1], b + sums[2]
    return State(mu, sigma, *first, aa - sums[3], ab - sums[4], bb - sums[5], slopes, logs)


def _sums_over_ends(g_lo: Real, z_lo: Real, g_hi: Real, z_hi: Real) -> list[Real]:
    """Of g z**k, for k from 0 to 3."""
    ends = [
        [g, gz := g * z, gz2 := gz * z, gz2 * z]
        for g, z in ((g_lo, z_lo), (g_hi, z_hi))
        if z is not None
    ]
    if len(ends) == 2:
        return [low + high for low, high in zip(*ends, strict=True)]
    return ends[0] if ends else [mp.zero] * 4


def maximise(
    data: Normal,
    mu: Real | None = None,
    sigma: Real | None = None,
    start: tuple[Real, Real] | None = None,
    error: Real | None = None,
) -> State:
    """The maximum over whichever of mu and sigma is None, given that it exists."""
    error = error or tolerance()
    starts = [start] if start and data.censored else _starts(data, mu, sigma)
    state = max(
        (evaluate(data, m if mu is None else mu, sigma or s) for m, s in starts),
        key=lambda candidate: candidate.value,
    )
    previous = mp.inf
    for _ in range(MAX_STEPS):
        a, b = _newton_step(state, mu is None, sigma is None)
        size = abs(a) + abs(b)
        if size <= error:
            return state
        state = _line_search(data, state, a, b, stalled=size > previous / 2)
        previous = size
    raise ArithmeticError("Newton's method did not converge")


def _starts(data: Normal, mu: Real | None, sigma: Real | None) -> list[tuple[Real, Real]]:
    """The moments of the exact values (the answer, if nothing is censored), and the range."""
    starts = []
    centre = data.mean if mu is None else mu
    spread = mp.sqrt(data.variance + (data.mean - centre) ** 2)
    if data.n and (sigma or spread):
        starts.append((centre, spread))
    if data.censored:
        ys = [y for lo, hi, _ in data.censored for y in (lo, hi) if y is not None]
        ys += [data.mean - spread, data.mean + spread] * (data.n > 0) + [mu] * (mu is not None)
        starts.append(((min(ys) + max(ys)) / 2, (max(ys) - min(ys)) / 2))
    if not starts:
        raise PrecisionLostError("the spread of the values was lost to rounding")
    return starts


def _newton_step(s: State, mu_free: bool, sigma_free: bool) -> tuple[Real, Real]:
    if mu_free and sigma_free:
        determinant = s.aa * s.bb - s.ab**2
        if determinant <= 0:
            raise PrecisionLostError("concavity was lost to rounding")
        return (s.ab * s.b - s.bb * s.a) / determinant, (s.ab * s.a - s.aa * s.b) / determinant
    if (mu_free and not s.aa) or (sigma_free and not s.bb):
        raise PrecisionLostError("concavity was lost to rounding")
    return -s.a / s.aa if mu_free else mp.zero, -s.b / s.bb if sigma_free else mp.zero


def _line_search(data: Normal, state: State, a: Real, b: Real, stalled: bool) -> State:
    """Halve a step that goes downhill; double one that creeps, as Newton's does in a far tail."""

    def move(t: Real) -> State:
        sigma = state.sigma / (1 + t * b)
        return evaluate(data, state.mu - t * a * sigma, sigma)

    t = mpf(1) if b > -0.9 else -0.9 / b
    best = move(t)
    if abs(a) + abs(b) < 1e-8 and not stalled:  # the gain may be below the rounding of the value
        return best
    while best.value < state.value - tolerance() * abs(state.value):
        if mp.mag(t) < -4 * mp.prec:
            raise PrecisionLostError("the way uphill was lost to rounding")
        t /= 2
        best = move(t)
    while stalled and 2 * t * b > -0.9 and (further := move(2 * t)).value > best.value:
        t, best = 2 * t, further
    return best
