"""Draws a sample from the ranges of the inputs. `asking` draws what is asked about it."""

import math
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import partial
from random import Random
from statistics import NormalDist
from typing import Any, NamedTuple

from lognorm_audit.contract.catalogue.models import (
    COMPLETE,
    DOUBLE,
    LEFT,
    NO_EXACT_VALUE,
    RIGHT,
    THREE_PARAMETER,
)
from lognorm_audit.contract.samples import Counted, Sample
from lognorm_audit.corpus.censoring import FORMS
from lognorm_audit.corpus.ranges import EVERYTHING, Ranges, chosen, shuffled, to_figures
from lognorm_audit.support.errors import AuditError

_ATTEMPTS = 200
_MOST_FIGURES = 9  # beyond which the last bit of exp could show
_MOST_DISTINCT = 300  # values in a sample that is finely rounded; each costs the reference time


class Population(NamedTuple):
    """Its values are (offset + skew * base) * 10**unit, where the base is near `median`."""

    model: str
    median: float
    sigma: float  # of the logarithm; for the normal model, relative to the median
    offset: Decimal = Decimal(0)
    unit: int = 0
    skew: int = 1
    figures: int = 4

    def value(self, z: float) -> float:
        """At a normal deviate, as it would be recorded."""
        if self.model == "normal":
            places = self.figures - 1 - math.floor(math.log10(self.median * self.sigma))
            text = repr(round(self.median * (1 + self.sigma * z), places))
        else:
            hidden = max(0, -math.floor(math.log10(3 * self.sigma)))  # figures that never vary
            figures = min(self.figures + hidden, _MOST_FIGURES)
            base = self.skew * self.median * math.exp(self.skew * self.sigma * z)
            text = f"{base:.{figures}g}"
        return self._placed(text)

    def _placed(self, base: str) -> float:
        return float((self.offset + Decimal(base)).scaleb(self.unit))

    @property
    def parameters(self) -> dict[str, float]:
        size = self.median * float(f"1e{self.unit}")
        centre, spread = self._placed(repr(self.skew * self.median)), size * self.sigma
        if self.model == "normal":
            return {"mu": centre, "sigma": to_figures(spread, 3)}
        if self.model == "extended":
            scale = to_figures(1.05 * spread, 3)  # wider, to keep every value possible
            return {"shape": self.skew * self.sigma, "location": centre, "scale": scale}
        mu = round(math.log(size), 1 - math.floor(math.log10(self.sigma / 2)))
        threshold = {"threshold": self._placed("0")} if self.model == "lognormal3" else {}
        return {"mu": mu, "sigma": self.sigma} | threshold


class Drawn(NamedTuple):
    sample: Sample
    population: Population


class UnrealisedError(AuditError):
    """The ranges leave no room for a sample of that form."""


def sample(chance: Random, model: str, form: str, ranges: Ranges = EVERYTHING) -> Drawn:
    """A sample of one of the catalogue's forms. `censored` and `limits` bind where it has any."""
    for _ in range(_ATTEMPTS):
        n = int(ranges.n.draw(chance))
        censored = 0 if form in COMPLETE else max(1, round(n * ranges.censored.draw(chance)))
        if censored >= n:
            continue
        source = population(chance, model, ranges)
        if n > _MOST_DISTINCT:
            source = source._replace(figures=min(source.figures, 2))
        limits = int(ranges.limits.draw(chance))
        drawn = FORMS[form](_deviates(chance, n, ranges), censored, limits, chance)
        drawn = _recorded(chance, drawn, source)
        if _is_within(drawn, form, ranges):
            return Drawn(drawn, source)
    raise UnrealisedError(f"no {form} sample was found within the ranges")


def population(chance: Random, model: str, ranges: Ranges = EVERYTHING) -> Population:
    # Outside these, three parameters can hardly be told apart.
    sigma = ranges.sigma.within(0.05, 3) if model in THREE_PARAMETER else ranges.sigma
    is_shifted = model != "lognormal" and chance.random() < 0.5
    offset = ranges.offset.draw(chance) * chosen(chance, (1, 1, -1)) if is_shifted else 0
    return Population(
        model,
        median=to_figures(10 ** (2 * chance.random() - 0.5), 2),
        sigma=sigma.draw(chance),
        offset=Decimal(repr(offset)),
        unit=int(ranges.unit.draw(chance)),
        skew=chosen(chance, (1, -1)) if model == "extended" else 1,
        figures=int(ranges.figures.draw(chance)),
    )


def _deviates(chance: Random, n: int, ranges: Ranges) -> list[float]:
    """Sorted. In one sample of six, one value or a third of them lie apart from the rest."""
    quantile = NormalDist().inv_cdf
    values = [quantile(1e-9 + (1 - 2e-9) * chance.random()) for _ in range(n)]
    if chance.random() < 1 / 6:
        shift = ranges.outliers.draw(chance) * chosen(chance, (1, -1))
        for i in range(chosen(chance, (1, n // 3))):
            values[i] += shift
    return sorted(values)


def _recorded(chance: Random, deviates: Sample, source: Population) -> Sample:
    """Rounded, which makes ties, and listed in one of the ways that people list data."""
    rounded = deviates.mapped(source.value)
    spans = rounded.interval
    exact = [value for value, _ in rounded.exact]
    exact += [start for start, end, count in spans if start == end for _ in range(count)]
    left, right = _merged(rounded.left), _merged(rounded.right)
    interval = [span for span in spans if span[0] < span[1]]
    if interval and left and source.model == "lognormal" and chance.random() < 0.3:
        interval, left = [(0.0, *left[0]), *interval], left[1:]
    exact_rows = tuple((value, 1) for value in exact)
    if chance.random() < 0.08:
        exact_rows = _merged(exact_rows)
    if chance.random() < 0.25 and rounded.n <= _MOST_DISTINCT:  # a row for each observation
        left, right = (tuple((x, 1) for x, k in rows for _ in range(k)) for rows in (left, right))
    orders: list[Callable[[Any], Any]] = [sorted, partial(shuffled, chance), reversed]
    order = chosen(chance, orders)
    return Sample(*(tuple(order(rows)) for rows in (exact_rows, left, right, interval)))


def _merged(rows: Counted) -> Counted:
    counts: Counter[float] = Counter()
    for value, count in rows:
        counts[value] += count
    return tuple((value, count) for value, count in counts.items() if count)


def _is_within(drawn: Sample, form: str, ranges: Ranges) -> bool:
    if form in COMPLETE or form in NO_EXACT_VALUE:
        return len(set(drawn.values)) > 1
    proportion = round(1 - sum(count for _, count in drawn.exact) / drawn.n, 9)
    if form in LEFT + RIGHT + DOUBLE:
        limits = len(dict(drawn.left)) + len(dict(drawn.right))
        sides = bool(drawn.left) + bool(drawn.right)
        most = max(ranges.limits.most, sides)
        has_form = sides == 1 + (form in DOUBLE) and ranges.limits.least <= limits <= most
    else:
        has_form = bool(drawn.interval)
    return has_form and ranges.censored.holds(proportion) and len(set(drawn.values)) > 1
