"""Draws a sample that has exactly a given shape, in short decimals.

Only `Random.random` is used, and whatever is fitted is rounded before it is used, so a seed gives
the same sample on every platform. A change here changes every kit, and needs a new edition.
"""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from random import Random
from statistics import NormalDist, fmean
from typing import Any

from lognorm_audit.contract.catalogue.models import THREE_PARAMETER
from lognorm_audit.contract.samples import Counted, Sample
from lognorm_audit.corpus.extent import sigma_of
from lognorm_audit.corpus.kit_shapes import Shape
from lognorm_audit.corpus.ranges import shuffled, to_figures
from lognorm_audit.support.errors import AuditError

# More exact values than the first number are rounded to about as many distinct ones as the second.
TYPED, SENT = (40, 15), (500, 400)
_ATTEMPTS = 200  # with a free threshold, few samples have an estimate of sigma near a given one
_CLOSE = 1.02  # to sigma, where its range is narrower than rounding allows
_MANY_LIMITS = 5
_OUTWARDS = {"left": 1, "right": -1}  # the direction in which a limit says less
_SPREAD_OF_LIMITS = 1.5  # standard deviations from the least limit to the greatest


def draw(
    shape: Shape,
    kinds: tuple[str, ...],
    model: str,
    fixed: Mapping[str, float],
    chance: Random,
    length: tuple[int, int],
) -> Sample:
    """The first sample whose own sigma the shape accepts, or else the nearest."""
    least = min(shape.accepted[0], shape.sigma / _CLOSE)
    most = max(shape.accepted[1], shape.sigma * _CLOSE)
    best, least_miss = None, math.inf
    for attempt in range(_ATTEMPTS):
        deviates = _deviates(shape, kinds, chance, length)
        # Dozens of limits may need another figure to stay apart.
        extra = attempt >= _ATTEMPTS // 20 and best is None
        sample = deviates.mapped(_recorder(deviates, shape.sigma, model, fixed, chance, extra))
        if not _keeps_its_shape(sample, deviates):
            continue
        sigma = sigma_of(sample, model, fixed)
        if not sample.exact or (sigma and least <= sigma <= most):
            return sample
        miss = abs(math.log(sigma / shape.sigma)) if sigma else math.inf
        if best is None or miss < least_miss:
            best, least_miss = sample, miss
    if best is None:
        raise AuditError(f"no sample with {shape.limits} distinct limits could be drawn")
    return best


def tallied(sample: Sample) -> Sample:
    """A sample that is too long to type, as its distinct values and their counts."""
    if len(sample.exact) <= TYPED[0]:
        return sample
    counts: Counter[float] = Counter()
    for value, count in sample.exact:
        counts[value] += count
    return Sample(tuple(sorted(counts.items())), sample.left, sample.right, sample.interval)


def _deviates(
    shape: Shape, kinds: tuple[str, ...], chance: Random, length: tuple[int, int]
) -> Sample:
    """A censored sample of the standard normal. The kinds share the counts between them."""
    values = [NormalDist().inv_cdf(1e-6 + (1 - 2e-6) * chance.random()) for _ in range(shape.n)]
    rows: dict[str, Any] = {}
    for kind, count, limits in zip(
        kinds, _shares(shape.censored, len(kinds)), _shares(shape.limits, len(kinds)), strict=True
    ):
        values, rows[kind] = _CENSORS[kind](values, count, limits, chance)
    most, distinct = length
    if len(values) > most:
        step = (max(values) - min(values)) / distinct
        values = [step * round(value / step) for value in values]
    for kind in (kind for kind in kinds if kind in _OUTWARDS and values):
        rows[kind] = _awkward(rows[kind], values, shape.is_tied, _OUTWARDS[kind])
    exact = tuple((value, 1) for value in shuffled(chance, values))
    return Sample(exact, **{kind: tuple(sorted(rows[kind])) for kind in rows})


def _awkward(limits: Counted, values: list[float], is_tied: bool, outwards: int) -> Counted:
    """With a limit that equals a value or, among many, one past every value, which some drop."""
    if is_tied:
        (limit, count), *rest = limits
        return ((min(values, key=lambda value: abs(value - limit)), count), *rest)
    if len(limits) < _MANY_LIMITS:
        return limits
    *rest, (limit, count) = limits
    return (*rest, (outwards * (max(outwards * z for z in (limit, *values)) + 0.1), count))


def _shares(total: int, parts: int) -> list[int]:
    return [(total + part) // parts for part in range(parts)]


def _left(
    values: list[float], count: int, limits: int, chance: Random
) -> tuple[list[float], Counted]:
    """Each value has one of the limits, which are raised together until `count` lie below."""
    offsets = [_SPREAD_OF_LIMITS * (i + 0.6 * chance.random()) / limits for i in range(limits)]
    units = sorted((z - offsets[i % limits], i % limits, z) for i, z in enumerate(values))
    last = units[count - 1][0]
    following = units[count][0] if count < len(units) else last + 1
    shift = last + (0.2 + 0.6 * chance.random()) * (following - last)
    # Every limit is used at least once.
    counts = Counter([*range(limits), *(which for _, which, _ in units[limits:count])])
    rows = tuple((shift + offsets[which], counts[which]) for which in range(limits))
    return [z for _, _, z in units[count:]], rows


def _right(
    values: list[float], count: int, limits: int, chance: Random
) -> tuple[list[float], Counted]:
    kept, rows = _left([-z for z in values], count, limits, chance)
    return [-z for z in kept], tuple((-limit, times) for limit, times in rows)


def _interval(
    values: list[float], count: int, limits: int, chance: Random
) -> tuple[list[float], tuple[tuple[float, float, int], ...]]:
    """Some values are known only to lie between successive inspections."""
    values = shuffled(chance, values)
    hidden = sorted(values[:count])
    start, stop = hidden[0] - 0.2 - chance.random() / 2, hidden[-1] + 0.2 + chance.random() / 2
    width = (stop - start) / limits
    counts = Counter(range(limits))
    counts.update(int((z - start) / width) for z in values[limits:count])
    rows = tuple((start + i * width, start + (i + 1) * width, counts[i]) for i in range(limits))
    return values[count:], rows


_CENSORS: dict[str, Callable[..., tuple[list[float], Any]]] = {
    "left": _left,
    "right": _right,
    "interval": _interval,
}


def _recorder(
    deviates: Sample,
    sigma: float,
    model: str,
    fixed: Mapping[str, float],
    chance: Random,
    has_extra_figure: bool,
) -> Callable[[float], float]:
    """From a deviate to a value as a laboratory would record it, so that the sample has `sigma`."""
    slope = sigma / (sigma_of(deviates, "normal", {}) or 1)
    middle = fmean(deviates.values)
    size = chance.random()
    if model == "normal":
        centre = fixed.get("mu", sigma * (10 + 30 * size))
        places = 1 - math.floor(math.log10(sigma)) + has_extra_figure
        return lambda z: round(centre + slope * (z - middle), places)
    # Some samples lie mostly below 1, where logarithms are negative.
    median = 10 ** (3 * size - 1 if sigma > 1 else 2 * size)
    if "mu" in fixed:
        median = math.exp(min(max(fixed["mu"], -200), 200))
    threshold = to_figures(median * (4 * chance.random() - 1), 2) if model in THREE_PARAMETER else 0
    origin = Decimal(repr(fixed.get("threshold", threshold)))
    figures = 3 + max(0, math.ceil(-math.log10(5 * sigma))) + has_extra_figure
    return lambda z: float(
        origin + Decimal(f"{median * math.exp(slope * (z - middle)):.{figures}g}")
    )


def _keeps_its_shape(sample: Sample, deviates: Sample) -> bool:
    """Whether rounding has left the limits apart, and the values not all equal."""
    return (
        all(len(dict(rows)) == len(rows) for rows in (sample.left, sample.right))
        and all(start < end for start, end, _ in sample.interval)
        and (len(dict(sample.exact)) > 1 or not deviates.exact)
    )
