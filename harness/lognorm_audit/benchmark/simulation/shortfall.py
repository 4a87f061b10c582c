"""Says whether a kind of limit falls short of its level, by the nearest design that was studied."""

import math
from typing import NamedTuple

from lognorm_audit.benchmark.simulation import study
from lognorm_audit.benchmark.simulation.study import SCHEMES, Measured, Scheme, Setting
from lognorm_fit import Fit, UnsupportedError
from lognorm_fit.limits import KINDS
from lognorm_fit.limits.quantities import Quantity, is_two_parameter_fit

LEVEL = 0.95
ALLOWANCE = 1.5  # percentage points below the level, or 2.5 standard errors if that is more
CENTRAL = 0.3  # a quantile with p this near to a half is judged as mu is
_OTHER_SIDE = {"lower": "upper", "upper": "lower"}


class Shortfall(NamedTuple):
    percent: float  # the coverage of the one-sided 95% limit
    side: str
    design: str  # the design in which that was measured, such as "n = 10, 50% censored"
    better: str | None  # a kind that applies to this sample and covered more often, if any


def shortfall(
    fit: Fit, kind: str, quantity: str, side: str = "two-sided", p: float = 0.95
) -> Shortfall | None:
    """How far these limits about the MLE `fit` fall short, or None if the study does not show it.

    `p` is the proportion below a quantile, or below the value that an exceedance is about. Of
    two-sided limits, the worse side is judged. Fits with a known mu or sigma were not studied.
    """
    two_parameters = is_two_parameter_fit(fit.model, fit.fixed)
    if kind == "exact" or (fit.fixed and not two_parameters):
        return None
    in_a_tail = quantity in ("quantile", "exceedance")
    is_central = (quantity, fit.model) == ("mean", "normal") or (
        two_parameters and in_a_tail and abs(p - 0.5) < CENTRAL
    )
    # A low quantile is the mirror image of the high one that was studied.
    mirrored = two_parameters and in_a_tail and p < 0.5 and not is_central
    setting = _nearest(fit, "lognormal" if two_parameters else "lognormal3", mirrored)
    found = [
        each._replace(side=_OTHER_SIDE[each.side]) if mirrored else each
        for each in study.stored()
        if (each.setting, each.quantity) == (setting, "mu" if is_central else quantity)
    ]
    worst = {
        each.kind: each
        for each in sorted(found, key=lambda each: -each.percent)
        if side in (each.side, "two-sided")
    }
    if kind not in worst or not _falls_short(worst[kind]):
        return None
    scheme = SCHEMES[setting.censoring]
    censored = f"{share:.0%} censored" if (share := scheme.left + scheme.right) else "complete"
    design = f"n = {setting.n}, {censored}"
    if len(fit.sample.interval):
        design += "; intervals were not studied, and count as nondetects"
    return Shortfall(worst[kind].percent, worst[kind].side, design, _better(fit, kind, worst))


def _falls_short(measured: Measured) -> bool:
    error = 100 * math.sqrt(LEVEL * (1 - LEVEL) / measured.samples)
    return measured.percent < 100 * LEVEL - max(ALLOWANCE, 2.5 * error)


def _nearest(fit: Fit, model: str, mirrored: bool) -> Setting:
    """Near in the size of the sample, the proportions censored and the type of censoring."""
    sample, n = fit.sample, fit.sample.n
    left = (sample.left_counts.sum() + sample.interval_counts.sum()) / n
    right = sample.right_counts.sum() / n
    type_two = sample.censored and {*sample.left, *sample.right} <= {*sample.exact}
    own = Scheme(right, left, type_two) if mirrored else Scheme(left, right, type_two)

    def distance(setting: Setting) -> float:
        scheme = SCHEMES[setting.censoring]
        shares = abs(scheme.left - own.left) + abs(scheme.right - own.right)
        return abs(math.log(setting.n / n)) + 2 * shares + 0.1 * (scheme.type_two != own.type_two)

    candidates = [
        setting
        for setting in study.SETTINGS
        if (setting.model, setting.level) == (model, LEVEL)
        and (setting.sigma == 1 or model == "lognormal3")
    ]
    return min(candidates, key=distance)


def _better(fit: Fit, kind: str, worst: dict[str, Measured]) -> str | None:
    for other in ("exact", "modified-root", "profile"):
        try:
            KINDS[other].check(fit.sample, fit.model, fit.fixed, Quantity("mean"))
        except UnsupportedError:
            continue
        if other == "exact" or (other in worst and worst[other].percent > worst[kind].percent):
            return other
    return None
