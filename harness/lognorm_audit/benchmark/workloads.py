"""The named workloads of `lognorm-audit bench`, which a library can also time in its own tests.

A name is MODEL/CENSORING/N for a fit, and MODEL/CENSORING/LIMIT/N for a confidence limit.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from random import Random
from statistics import NormalDist

from lognorm_audit.contract.catalogue.limits import BEST_FIRST
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.support.errors import AuditError

MU, SIGMA, THRESHOLD = 1.0, 0.5, 10.0
CENSORED = 0.3
LEAST_SIZE = 20

Population = Callable[[float], float]  # the value at a standard normal deviate
_POPULATIONS: dict[str, Population] = {
    "normal": lambda z: THRESHOLD + SIGMA * z,
    "lognormal": lambda z: math.exp(MU + SIGMA * z),
    "lognormal3": lambda z: THRESHOLD + math.exp(MU + SIGMA * z),
}


def _draws(population: Population, n: int, seed: int) -> list[float]:
    """By `random` alone and to ten digits, so that they are the same on every platform."""
    chance, normal = Random(seed), NormalDist()
    return [float(f"{population(normal.inv_cdf(chance.random())):.10g}") for _ in range(n)]


def _once_each(values: Collection[float]) -> tuple[tuple[float, int], ...]:
    return tuple((value, 1) for value in values)


def _complete(values: list[float], _: Population) -> Sample:
    return Sample(_once_each(values))


def _type_two(values: list[float], _: Population) -> Sample:
    """The test stops at a failure."""
    survivors = round(CENSORED * len(values))
    failures = sorted(values)[:-survivors]
    return Sample(_once_each(failures), right=((failures[-1], survivors),))


def _nondetects(values: list[float], _: Population) -> Sample:
    """Below one detection limit."""
    count, ordered = round(CENSORED * len(values)), sorted(values)
    limit = (ordered[count - 1] + ordered[count]) / 2
    return Sample(_once_each([x for x in values if x > limit]), left=((limit, count),))


def _withdrawals(values: list[float], population: Population) -> Sample:
    """Each unit is withdrawn at a time of its own, unless it has failed."""
    lead = math.sqrt(2) * NormalDist().inv_cdf(1 - CENSORED)
    times = _draws(lambda z: population(z + lead), len(values), seed=2006)
    units = list(zip(values, times, strict=True))
    failures = [value for value, time in units if value <= time]
    withdrawn = [time for value, time in units if value > time]
    return Sample(_once_each(failures), right=_once_each(withdrawn))


def _intervals(values: list[float], _: Population) -> Sample:
    """Every other value is known only to within a half."""
    starts = [math.floor(2 * value) / 2 for value in values[::2]]
    cells = tuple((start, start + 0.5, starts.count(start)) for start in sorted(set(starts)))
    return Sample(_once_each(values[1::2]), interval=cells)


_CENSORING = {
    "complete": _complete,
    "type-2": _type_two,
    "nondetects": _nondetects,
    "withdrawals": _withdrawals,
    "intervals": _intervals,
}
# The last word of a limit's name says what it is set on, and the rest is its kind. All are 95%.
_SUBJECTS: dict[str, Message] = {
    "ucl": {"quantity": "mean", "side": "upper"},
    "utl": {"quantity": "content", "p": 0.95, "side": "upper"},
    "tolerance": {"quantity": "content", "p": 0.95},
    "prediction": {"quantity": "prediction", "future": 1, "side": "upper"},
    "quantile": {"quantity": "quantile", "p": 0.9},
    "threshold": {"quantity": "threshold"},
}
_LIMITS = {
    f"{kind.name}-{subject}": {"op": "limits", "kind": kind.name, **settings}
    for kind in BEST_FIRST
    for subject, settings in _SUBJECTS.items()
}


@dataclass(frozen=True)
class Workload:
    """One question about one seeded sample."""

    family: str  # the name without the size
    n: int

    @property
    def name(self) -> str:
        return f"{self.family}/{self.n}"

    @cached_property
    def request(self) -> Request:
        """`request.message()` is the protocol's form, and `request.sample` has the data."""
        model, censoring, *limit = self.family.split("/")
        population = _POPULATIONS[model]
        sample = _CENSORING[censoring](_draws(population, self.n, seed=1966), population)
        question = _LIMITS[limit[0]] if limit else {"op": "fit"}
        return parse({**question, "model": model, "sample": sample.message()})

    def variant(self, number: int) -> Request:
        """With the values that the bits of `number` pick raised by one unit in the last place.

        A cache has not seen it, yet its answer is the workload's to about 15 digits.
        """
        sample = self.request.sample
        raised = {
            value: math.nextafter(value, math.inf)
            for bit, (value, _) in enumerate(sample.exact[: number.bit_length()])
            if number >> bit & 1
        }
        return self.request.but(sample=sample.mapped(lambda value: raised.get(value, value)))


# Each family's sizes: those of a default run, then the others.
_SIZES: dict[str, tuple[tuple[int, ...], tuple[int, ...]]] = {
    "normal/complete": ((20,), (100, 1000, 10_000)),
    "normal/type-2": ((20,), (100, 1000, 10_000)),
    "lognormal/complete": ((20,), (100, 1000, 10_000)),
    "lognormal/type-2": ((20, 100, 1000, 10_000), ()),
    "lognormal/nondetects": ((20, 1000), (100, 10_000)),
    "lognormal/withdrawals": ((20, 100), (1000, 10_000)),
    "lognormal/intervals": ((20,), (100, 1000, 10_000)),
    "lognormal3/complete": ((20, 100), (1000,)),
    "lognormal3/type-2": ((20,), (100, 1000)),
    "normal/complete/exact-utl": ((20,), (100,)),
    "normal/complete/exact-tolerance": ((20,), ()),
    "normal/complete/exact-prediction": ((), (20,)),
    "lognormal/complete/exact-ucl": ((20,), (100,)),
    "lognormal/type-2/wald-quantile": ((20,), (100, 1000)),
    "lognormal/nondetects/profile-ucl": ((20,), (100, 1000)),
    "lognormal/nondetects/modified-root-ucl": ((20,), (100, 1000)),
    "lognormal3/complete/profile-threshold": ((), (100,)),
    "lognormal3/complete/profile-quantile": ((), (100,)),
    "lognormal3/type-2/profile-threshold": ((), (100,)),
    "lognormal3/type-2/profile-quantile": ((), (100,)),
    "lognormal3/intervals/profile-threshold": ((), (100,)),
    "lognormal3/intervals/profile-quantile": ((), (100,)),
}
WORKLOADS = {
    workload.name: workload
    for family, (usual, others) in _SIZES.items()
    for workload in (Workload(family, n) for n in sorted(usual + others))
}
DEFAULT = [each for each in WORKLOADS.values() if each.n in _SIZES[each.family][0]]


def select(*patterns: str) -> list[Workload]:
    """Those that match any shell-style pattern, in the patterns' order; with none, the default."""
    chosen = {each.name: each for pattern in patterns for each in _matching(pattern)}
    return list(chosen.values() if patterns else DEFAULT)


def _matching(pattern: str) -> list[Workload]:
    if found := [each for name, each in WORKLOADS.items() if fnmatchcase(name, pattern)]:
        return found
    family, _, size = pattern.rpartition("/")
    if family not in _SIZES or not size.isdecimal():
        raise AuditError(f"no workload matches {pattern!r}; `bench --list` names them")
    most = 10 * max(max(sizes, default=0) for sizes in _SIZES[family])
    if len(size) > len(str(most)) or not LEAST_SIZE <= int(size) <= most:
        raise AuditError(f"the size of {family} must be from {LEAST_SIZE} to {most}")
    return [Workload(family, int(size))]
