"""Rank regression, with the ranks taken from a product and median ranks from a change of sign."""

from math import inf

from flint import arb

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.formulas.basics import below, line
from lognorm_audit.certify.formulas.outputs import TooWideError
from lognorm_audit.certify.likelihood import Observations
from lognorm_audit.certify.roots import crossing
from lognorm_audit.contract.catalogue.methods import Settings


def estimate(sample: Observations, options: Settings, ys: list[arb]) -> tuple[arb, arb]:
    """`ys` are the exact values in order, on the normal scale."""
    positions, regress = options["positions"], options["regress"]
    n = sum(sample.values())
    if positions == "median":
        scores = [_median_score(i, n + 1 - i) for i in adjusted_ranks(sample)]
    elif isinstance(positions, int | float) and 0 <= positions < 1:
        a = arb(positions)
        scores = [_score((i - a) / (n + 1 - 2 * a)) for i in adjusted_ranks(sample)]
    else:
        raise NotProvedError(f"the plotting positions {positions!r} are not defined")
    if regress == "values":
        return line(scores, ys)
    if regress != "scores":
        raise NotProvedError(f"the response {regress!r} is not defined")
    intercept, slope = line(ys, scores)
    return -intercept / slope, 1 / slope


def adjusted_ranks(sample: Observations) -> list[arb]:
    """Of the exact values. Failures are counted from below if they can be, or else from above."""
    if _has_order(sample):
        return _from_below(sample)
    mirror = {(-upper, -lower): count for (lower, upper), count in sample.items()}
    if not _has_order(mirror):
        raise NotProvedError("the censoring leaves the order of the failures unknown")
    return [sum(sample.values()) + 1 - i for i in reversed(_from_below(mirror))]


def _has_order(sample: Observations) -> bool:
    """Whether each range that holds a failure is clear of every exact value and withdrawal."""
    marks = [lower for lower, upper in sample if upper in (lower, inf)]
    ranges = [(lower, upper) for lower, upper in sample if lower < upper < inf]
    return not any(lower < mark < upper for lower, upper in ranges for mark in marks)


def _from_below(sample: Observations) -> list[arb]:
    """1 - i / (n + 1) is the product of r / (r + 1) over the failures so far, with r at risk."""
    n = sum(sample.values())
    at_risk, survival, ranks = n, arb(1), []
    # A failure's place is its upper end. At one place, ranges come first and withdrawals last.
    places = [(upper if upper < inf else lower, lower, upper) for lower, upper in sample]
    for _, lower, upper in sorted(places):
        count = sample[lower, upper]
        if lower == upper:
            ranks += [
                (n + 1) * (1 - survival * (at_risk + 1 - failed) / (at_risk + 1))
                for failed in range(1, count + 1)
            ]
        if upper < inf:
            survival *= arb(at_risk + 1 - count) / (at_risk + 1)  # the product telescopes
        at_risk -= count
    return ranks


def _score(p: arb) -> arb:
    """By way of the smaller tail. Near 1/2, either will do."""
    return -_score(1 - p) if p > 0.75 else -arb(2).sqrt() * (2 * p).erfcinv()


def _median_score(i: arb, j: arb) -> arb:
    """The z at which the beta distribution function of Phi(z), which rises, passes 1/2."""
    if i > j:
        return -_median_score(j, i)

    def excess(z: arb) -> arb:
        x = below(z)
        log_factor = i * x.log() + j * (-x).log1p() + (i + j).lgamma() - (i + 1).lgamma()
        return (log_factor - j.lgamma()).exp() * x.hypgeom_2f1(i + j, 1, i + 1) - 0.5

    try:
        return crossing(excess, float(_score(i / (i + j))), 0.25 / float(i))
    except NotProvedError as error:
        raise TooWideError(f"a median rank is not enclosed: {error}") from None
