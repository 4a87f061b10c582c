"""Says whether the study shows that a limit keeps its level in samples like the user's."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from lognorm_audit.benchmark.simulation import study
from lognorm_audit.benchmark.simulation.bracket import Traits, bracket, traits_of
from lognorm_audit.benchmark.simulation.design import SIDES, Limit
from lognorm_audit.benchmark.simulation.names import (
    EXACT,
    INFERRED,
    MODIFIED_ROOT,
    TYPE_1,
    UNKNOWN,
    WALD,
)
from lognorm_audit.benchmark.simulation.settings import PATTERNS, Setting
from lognorm_audit.contract.catalogue.limits import BEST_FIRST
from lognorm_fit import Fit, UnsupportedError
from lognorm_fit.limits import KINDS
from lognorm_fit.limits.quantities import Quantity

ALLOWANCE = 2.0  # percentage points below the level
LEAST_OBSERVED = 3  # for an estimate of sigma
FEW_DETECTS = 10
_BEST_FIRST = [kind.name for kind in BEST_FIRST]


class Measurement(NamedTuple):
    percent: float
    level: float  # two-sided if the side is
    side: str
    design: str  # such as "n = 10, 50% below one limit"

    @property
    def shortfall(self) -> float:
        return round(100 * self.level - self.percent, 6)


class Doubt(NamedTuple):
    name: str  # short-coverage, unmeasured-coverage or few-detects
    text: str  # a clause that can follow "these limits"
    worst: Measurement | None = None  # for short-coverage
    better: str | None = None  # a kind that applies to the sample, and did better

    @property
    def shortfall(self) -> float:
        """To put doubts in order. What was not measured is the gravest."""
        return self.worst.shortfall if self.worst else 100.0


class _Asked(NamedTuple):
    kind: str
    scheme: str
    quantity: str
    p: float
    side: str
    level: float


def doubt(
    fit: Fit,
    kind: str,
    scheme: str,
    quantity: str,
    p: float = 0.5,
    side: str = "two-sided",
    level: float = 0.95,
) -> Doubt | None:
    """None only if these limits about the MLE `fit` are exact, or covered in the designs around it.

    `p` is the proportion below a quantile, or the estimated one below the value of an exceedance.
    """
    if kind == EXACT:
        return None
    if "sigma" not in fit.parameters:
        return Doubt("unmeasured-coverage", f"have not been simulated for the {fit.model} model")
    traits = traits_of(fit)
    if text := _few_detects(fit, traits):
        return Doubt("few-detects", text)
    if quantity == "mean" and fit.model == "normal":
        quantity = "mu"
    if not len(fit.sample.exact):
        scheme = TYPE_1  # only an exact failure time can set a limit
    asked = _Asked(kind, scheme, quantity, p, side, level)
    if (found := _judged(traits, asked)) is None:
        return None
    for other in _BEST_FIRST[: _BEST_FIRST.index(kind)]:
        if _applies(other, fit):
            theirs = None if other == EXACT else _judged(traits, asked._replace(kind=other))
            if theirs is None or theirs.shortfall < found.shortfall:
                return found._replace(better=other)
    return found


def _applies(kind: str, fit: Fit) -> bool:
    try:
        KINDS[kind].check(fit.sample, fit.model, fit.fixed, Quantity("mean"))
    except UnsupportedError:
        return False
    return True


def _few_detects(fit: Fit, traits: Traits) -> str | None:
    sample, count = fit.sample, traits.observed
    if "sigma" in fit.fixed or not count:
        return None
    rest = f"rest on {count} uncensored value{'s' * (count > 1)}"
    if len(sample.exact) and count < FEW_DETECTS:
        # Such nondetects pull sigma down, where those of every simulated design push it up.
        higher = int(sample.left_counts[sample.left > sample.exact.max()].sum())
        if higher >= count:
            return (
                f"{rest}, all below the reporting limits of {higher} nondetects: that is too few "
                "to estimate sigma, and an upper limit below those reporting limits is not reliable"
            )
    return f"{rest}, which is too few to estimate sigma" if count < LEAST_OBSERVED else None


@lru_cache(maxsize=4096)
def _judged(traits: Traits, asked: _Asked) -> Doubt | None:
    if (asked.kind, asked.scheme) == (MODIFIED_ROOT, INFERRED) and traits.censored:
        text = "can fall short when the censoring scheme is inferred; give --scheme"
        return Doubt("unmeasured-coverage", text)
    settings = bracket(traits, asked.scheme)
    try:
        found = [each for setting in settings for each in _measurements(setting, traits, asked)]
    except LookupError:
        found = []
    if not found:
        text = f"have not been simulated for such a sample and level ({_described(traits)})"
        return Doubt("unmeasured-coverage", f"{text}, and may cover less often than stated")
    worst = max(found, key=lambda each: each.shortfall)
    if worst.shortfall <= ALLOWANCE:
        return None
    limit = "two-sided limits" if worst.side == "two-sided" else f"one-sided {worst.side} limit"
    text = (
        "may fall short in such samples: in the worst of the simulated designs around it "
        f"({worst.design}) the {100 * worst.level:g}% {limit} covered {worst.percent:.1f}%"
    )
    return Doubt("short-coverage", text, worst)


def _measurements(setting: Setting, traits: Traits, asked: _Asked) -> Iterator[Measurement]:
    """Of the limits in one design that lie around the one asked for. LookupError if none do."""
    measured, scheme = study.stored(setting), PATTERNS[setting.pattern].scheme
    if (asked.kind, asked.scheme) == (MODIFIED_ROOT, UNKNOWN) and setting.censored:
        scheme = UNKNOWN
    limits = [each for each in measured.misses if each[:2] == (asked.kind, scheme)]
    is_pair = asked.side == "two-sided"
    one_sided = round((1 + asked.level) / 2 if is_pair else asked.level, 12)
    levels = _neighbours({each.level for each in limits}, one_sided)
    if not levels or levels[0] > one_sided:
        raise LookupError
    for level, (quantity, p, has_sides) in product(levels, _quantities(limits, traits, asked)):
        limit = Limit(asked.kind, scheme, level, quantity, p)
        sides = (*SIDES, asked.side) if is_pair else [asked.side] if has_sides else SIDES
        for side in sides:
            nominal = level if side in SIDES else round(2 * level - 1, 12)
            found = Measurement(measured.percent(limit, side), nominal, side, str(setting))
            # A limit above the highest measured level covers at least as often as that one.
            needed = 100 * (one_sided if side in SIDES else asked.level) - ALLOWANCE
            if levels[-1] < one_sided and found.shortfall <= ALLOWANCE and found.percent < needed:
                raise LookupError
            yield found


def _quantities(
    limits: list[Limit], traits: Traits, asked: _Asked
) -> list[tuple[str, float | None, bool]]:
    """Those that stand for the one asked for, with whether they have its lower and upper side."""
    if traits.known:
        free = limits[0].quantity
        return [(free, None, free == "mu" or asked.quantity in ("sigma", "mean"))]
    if asked.quantity == "mean" and not traits.has_threshold:
        # As sigma grows, a limit on the mean turns from one on mu into one on sigma.
        ends = [("quantile", 0.999), ("sigma", None)] if traits.has_wide_sigma else [("mu", None)]
        return [(quantity, p, True) for quantity, p in [("mean", None), *ends]]
    if asked.quantity not in ("quantile", "exceedance"):
        return [(asked.quantity, None, True)]
    quantity = asked.quantity if asked.kind == WALD else "quantile"
    proportions = _neighbours({each.p for each in limits if each.p}, asked.p)
    found: list[tuple[str, float | None, bool]] = [(quantity, p, True) for p in proportions]
    if not proportions[0] <= asked.p <= proportions[-1]:
        if traits.has_threshold:
            raise LookupError
        found.append(("sigma", None, asked.p > 0.5))  # which a far quantile's limit turns into
    return found


def _neighbours(values: Iterable[float], value: float) -> list[float]:
    """The nearest on each side, where there is one."""
    ordered = sorted(values)
    return [x for x in ordered if x <= value][-1:] + [x for x in ordered if x >= value][:1]


def _described(traits: Traits) -> str:
    parts = [f"n = {traits.n:,}"]
    parts += [f"{traits.censored:.3g}% censored"] if traits.censored else []
    parts += ["tied values"] if traits.rounding else []
    parts += ["intervals"] if traits.grouping else []
    parts += [f"{traits.known.replace(' ', ' and ')} known"] if traits.known else []
    parts += [f"a free threshold, sigma {traits.shape:.2g}"] if traits.has_threshold else []
    return ", ".join(parts)
