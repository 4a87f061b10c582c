"""Rank regression: the least-squares line through the values and their normal scores.

The exact value of rank i among n has the plotting position (i - a) / (n + 1 - 2a), or else its
median rank: the median of the beta distribution with parameters i and n + 1 - i.

With right censoring i is Johnson's adjusted rank. Starting from 0, each failure adds

    (n + 1 - the last failure's rank) / (1 + the number still at risk).

Left censoring is its mirror image. With a = 0 this is Baklizi and Ebrahem's recursion (a).
"""

from bisect import bisect_right
from fractions import Fraction
from typing import Any

from lognorm_reference.errors import UnsupportedError
from lognorm_reference.estimators import closed_form
from lognorm_reference.estimators.order_statistics import MAX_RANKED
from lognorm_reference.numerics import normal
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Exact, Real, choose, exact, real
from lognorm_reference.numerics.matrices import regression
from lognorm_reference.numerics.precision import extra_digits, tolerance
from lognorm_reference.sample import Sample, without_void_limits

MAX_MEDIAN_RANK = 10**7  # from the nearer end; the series takes some sqrt(i) terms


def line(y: list[Real], scores: list[Real], regress: str) -> tuple[Real, Real]:
    """mu and sigma, from y = mu + sigma S, or from S = a + b y with mu = -a / b, sigma = 1 / b."""
    if regress == "values":
        return regression(scores, y)
    a, b = regression(y, scores)
    return -a / b, 1 / b


def johnson_ranks(sample: Sample) -> list[Real]:
    """Of the exact values, in order. At a tie, failures come before withdrawals.

    A value that is left-censored or in an interval is a failure that takes a rank but is not seen.
    """
    events = [(hi, 0, "unseen", count) for _, hi, count in sample.censored if hi is not None]
    events += [(x, 1, "exact", count) for x, count in sample.exact]
    events += [(limit, 2, "withdrawn", count) for limit, count in sample.right]
    n, at_risk, i, ranks = sample.n, sample.n, mp.zero, []
    for _, _, event, count in sorted(events):
        increment = (n + 1 - i) / (1 + at_risk)  # the same for each of several failures in a row
        if event == "exact":
            ranks += [i + j * increment for j in range(1, count + 1)]
        if event != "withdrawn":
            i += count * increment
        at_risk -= count
    return ranks


def failures_are_ordered(sample: Sample) -> bool:
    """Whether no exact value or right limit lies below a left limit, or inside an interval."""
    places = sorted(x for x, _ in sample.exact + sample.right)
    for lo, hi, _ in sample.censored:
        first_above = 0 if lo is None else bisect_right(places, lo)
        if hi is not None and first_above < len(places) and places[first_above] < hi:
            return False
    return True


def ranks_of(sample: Sample) -> list[Real]:
    """Johnson's ranks, counted from below if that can be done, and otherwise from above."""
    if failures_are_ordered(sample):
        return johnson_ranks(sample)
    return [sample.n + 1 - i for i in reversed(johnson_ranks(sample.mirrored()))]


def median_rank(a: Real, b: Real) -> Real:
    """The x at which the incomplete beta function I_x(a, b) is 1/2, for a <= b, by Newton's method.

    I_x(a, b) = x**a (1 - x)**b / (a B(a, b)) 2F1(a + b, 1; a + 1; x). `mp.betainc` sums another
    series, whose terms alternate and cancel when b is large.
    """
    if a > MAX_MEDIAN_RANK:
        raise UnsupportedError(
            f"the reference needs median ranks within {MAX_MEDIAN_RANK} of an end"
        )
    with extra_digits(mp.log10(b) + 2):
        log_beta = mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)
        x = (a - mpf(1) / 3) / (a + b - mpf(2) / 3)
        while True:
            density = mp.exp((a - 1) * mp.log(x) + (b - 1) * mp.log1p(-x) - log_beta)
            series = mp.hypsum(2, 1, ("R", "Z", "R"), [a + b, 1, a + 1], x, maxterms=10**7)
            step = 1 / (2 * density) - x * (1 - x) / a * series
            x += step
            if abs(step) <= tolerance() * x:
                return x


def score(i: Real, n: int, a: Exact | None) -> Real:
    """The normal score of rank i, from the nearer tail. An `a` of None means median ranks."""
    nearer, farther = sorted([i, n + 1 - i])
    if a is None:
        position = median_rank(nearer, farther)
    else:
        position = (nearer - 1 + real(1 - Fraction(a))) / (n - 1 + 2 * real(1 - Fraction(a)))
    return mp.sign(n + 1 - 2 * i) * normal.quantile(exact(position, "a plotting position"))


def rank_regression(
    sample: Sample,
    model: str,
    fixed: Any,
    digits: int,
    positions: Any = 0.375,
    regress: str = "values",
) -> dict[str, Any]:
    """`positions` is a, or "median". `regress` names the response: "values" or "scores"."""
    choose(regress, "regress", ("values", "scores"))
    is_median = isinstance(positions, str) and positions == "median"
    a = None if is_median else exact(positions, 'positions, unless it is "median",')
    if a is not None and not 0 <= a < 1:
        raise ValueError(f"positions must be at least 0 and below 1, not {positions!r}")
    if sum(count for _, count in sample.exact) > MAX_RANKED:
        raise UnsupportedError(f"the reference ranks at most {MAX_RANKED} exact values")
    seen = without_void_limits(sample, 0.0 if model == "lognormal" else None)
    if not (failures_are_ordered(seen) or failures_are_ordered(seen.mirrored())):
        raise UnsupportedError(
            "rank-regression needs intervals with no value or limit inside them, and limits that "
            "overlap the other observations on one side at most: use the method mle"
        )

    def formula(ys: list[Real]) -> Any:
        return *line(ys, [score(i, sample.n, a) for i in ranks_of(seen)], regress), None, {}

    values = [x for x, count in sample.exact for _ in range(count)]
    return closed_form.apply(formula, values, sample, model, digits)
