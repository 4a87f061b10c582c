"""The Kaplan-Meier, ROS and unbiased means and standard deviations of docs/reference/moments.md."""

from collections import Counter
from fractions import Fraction
from math import inf
from typing import NamedTuple

from flint import arb

from lognorm_audit.certify.balls import NotProvedError
from lognorm_audit.certify.formulas.basics import average, line, on_normal_scale, quantile, square
from lognorm_audit.certify.formulas.outputs import Number, Outputs, UndefinedError
from lognorm_audit.certify.formulas.ranks import MAX_VALUES
from lognorm_audit.certify.likelihood import observations
from lognorm_audit.contract.catalogue.methods import KAPLAN_MEIER, MVUE, ROS
from lognorm_audit.contract.requests import MomentsRequest
from lognorm_audit.contract.samples import Sample
from lognorm_reference import Reason


class Result(NamedTuple):
    mean: arb
    variance: arb
    variance_of_mean: arb | None = None


def enclose(request: MomentsRequest) -> Outputs:
    model, method, options = request.model, request.method, request.options
    lowest = options.get("lowest", "detect")
    constant = Fraction(float(options.get("plotting_constant", 0)))
    are_valid = lowest in ("detect", "limit") and 0 <= constant <= 0.5
    if not (are_valid and options.keys() <= method.defaults.keys()):
        raise NotProvedError("the method does not take these options")
    detects, nondetects = _split(request.sample, model)
    if method == MVUE and (nondetects or model != "lognormal"):
        raise NotProvedError("mvue needs a complete lognormal sample")

    if not detects:
        raise UndefinedError(Reason.ONE_SIDED)
    if len(detects) == 1:
        raise UndefinedError(Reason.UNDEFINED if nondetects else Reason.SIGMA_ZERO)
    if method == KAPLAN_MEIER:
        result = kaplan_meier(detects, nondetects, str(lowest))
    elif method == ROS:
        result = ros(detects, nondetects, model, constant)
    else:
        result = finney(detects)

    sd = result.variance.sqrt()
    outputs: Outputs = {
        "mean": Number(result.mean, sd if model == "normal" else arb(0)),
        "sd": Number(sd),
    }
    if result.variance_of_mean is not None:
        outputs["standard_error"] = Number(result.variance_of_mean.sqrt())
    return outputs


def _split(sample: Sample, model: str) -> tuple[Counter[float], Counter[float]]:
    """The counts of the detects at each value, and of the nondetects at each limit."""
    if model not in ("normal", "lognormal"):
        raise NotProvedError("the method needs a two-parameter model")
    floor = 0 if model == "lognormal" else -inf
    detects: Counter[float] = Counter()
    nondetects: Counter[float] = Counter()
    for (lower, upper), count in observations(sample).items():
        if not floor < upper < inf or floor < lower < upper:
            raise NotProvedError("the method needs exact and left-censored values in the support")
        (detects if lower == upper else nondetects)[upper] += count
    if not (detects or nondetects):
        raise NotProvedError("the sample is empty")
    return detects, nondetects


def kaplan_meier(detects: Counter[float], nondetects: Counter[float], lowest: str) -> Result:
    """By Efron's redistribution: a nondetect shares its mass among the observations below it."""
    if lowest == "limit" and nondetects and (least := min(nondetects)) <= min(detects):
        moved = Counter({least: nondetects[least]})
        detects, nondetects = detects + moved, nondetects - moved

    mass: dict[float, arb] = {}
    at_risk: dict[float, int] = {}
    least_detect, remaining = min(detects), detects.total() + nondetects.total()
    share = arb(1) / remaining  # the mass of each observation that remains
    for x in sorted(detects | nondetects, reverse=True):
        if x == least_detect:
            mass[x] = share * remaining
            break
        if x in detects:
            mass[x], at_risk[x] = share * detects[x], remaining
        remaining -= detects[x] + nondetects[x]
        share += share * nondetects[x] / remaining

    mean = sum((p * x for x, p in mass.items()), arb(0))
    variance = sum((p * square(x - mean) for x, p in mass.items()), arb(0))

    # Greenwood's formula. The area under the distribution function up to x is E max(x - X, 0).
    greenwood, mass_below, moment_below = arb(0), arb(0), arb(0)
    for x in sorted(mass):
        if x in at_risk:
            area = mass_below * x - moment_below
            greenwood += square(area) * detects[x] / (at_risk[x] * (at_risk[x] - detects[x]))
        mass_below += mass[x]
        moment_below += mass[x] * x
    return Result(mean, variance, greenwood * detects.total() / (detects.total() - 1))


def ros(detects: Counter[float], nondetects: Counter[float], model: str, a: Fraction) -> Result:
    if detects.total() + nondetects.total() > MAX_VALUES:
        raise NotProvedError(f"ros is covered for up to {MAX_VALUES:,} values")
    values = sorted(detects.elements())
    seen, hidden = _plotting_positions(values, nondetects, a)
    intercept, slope = line(
        [quantile(p) for p in seen], [on_normal_scale(x, model) for x in values]
    )
    fitted = [intercept + slope * quantile(p) for p in hidden]
    filled = [arb(x) for x in values] + [y.exp() if model == "lognormal" else y for y in fitted]
    mean, n = average(filled), len(filled)
    return Result(mean, average([square(x - mean) for x in filled]) * n / (n - 1))


def _plotting_positions(
    values: list[float], nondetects: Counter[float], a: Fraction
) -> tuple[list[Fraction], list[Fraction]]:
    """Hirsch and Stedinger's, without rounding: for the sorted detects, and the nondetects."""

    def spread(count: int, start: Fraction, end: Fraction) -> list[Fraction]:
        return [start + (end - start) * (i - a) / (count + 1 - 2 * a) for i in range(1, count + 1)]

    seen: list[Fraction] = []
    hidden: list[Fraction] = []
    top, unplaced, unplaced_nondetects = Fraction(1), len(values), nondetects.total()
    for limit in sorted(nondetects, reverse=True):
        lower_detects = sum(x < limit for x in values)
        at_limit = top * (lower_detects + unplaced_nondetects) / (unplaced + unplaced_nondetects)
        seen += spread(unplaced - lower_detects, at_limit, top)
        hidden += spread(nondetects[limit], Fraction(0), at_limit)
        top, unplaced = at_limit, lower_detects
        unplaced_nondetects -= nondetects[limit]
    return sorted(seen + spread(unplaced, Fraction(0), top)), hidden


def finney(values: Counter[float]) -> Result:
    """Each moment of the lognormal is exp(k mu + c sigma^2), which has an unbiased estimator."""
    n = values.total()
    logs = [(arb(x).log(), count) for x, count in values.items()]
    centre = sum((count * y for y, count in logs), arb(0)) / n
    squares = sum((count * square(y - centre) for y, count in logs), arb(0))

    def unbiased(k: int, c: float) -> arb:
        # exp(k centre) has the mean exp(k mu + k^2 sigma^2 / 2n). It is independent of `squares`.
        rest = c - arb(k * k) / (2 * n)
        return (k * centre).exp() * (rest * squares / 2).hypgeom_0f1(arb(n - 1) / 2)

    mean, squared_mean, mean_square = unbiased(1, 0.5), unbiased(2, 1), unbiased(2, 2)
    return Result(mean, mean_square - squared_mean, square(mean) - squared_mean)
