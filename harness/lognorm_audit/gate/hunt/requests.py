"""The requests of a hunt, in the order in which it asks them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from random import Random

from lognorm_audit.contract.catalogue.methods import Method
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.corpus import asking, changes
from lognorm_audit.corpus.asking import Topic
from lognorm_audit.corpus.ranges import EVERYTHING, ORDINARY, Ranges, chosen

FITS_FIRST = 40  # a wrong fit makes wrong limits too, and is the plainer report
_REPEATED = 0.25  # the share of answered requests that are asked again with one change
_ANY_SIZE = 0.125  # the share of samples that may be large, which makes them slow
_STRAINED = 0.5  # the share in which one input is beyond where most work lies
_MULTIPLIED = 0.15  # the share that are made large cheaply, by their counts
_PLAIN = replace(ORDINARY, n=ORDINARY.n.between(5, 30), censored=ORDINARY.censored.between(0, 0.6))
_QUICK = replace(EVERYTHING, n=EVERYTHING.n.within(most=500))
_ROOMY = replace(_QUICK, n=_QUICK.n.between(20, 200))


def _strained(ranges: Ranges, name: str, least: float, most: float) -> Ranges:
    return replace(ranges, **{name: getattr(ranges, name).between(least, most)})


# Programs change method where one input is far out and the rest of the request is plain.
_STRAINS = [
    *[_strained(_QUICK, "n", 100, 1200)] * 3,
    *[_strained(_ROOMY, "censored", 0.85, 0.99)] * 3,
    *[_strained(_ROOMY, "limits", 8, 200)] * 2,
    _strained(_ROOMY, "censored", 0, 0.05),
    _strained(_QUICK, "sigma", 2.5, 6),
    _strained(_QUICK, "sigma", 1e-5, 0.05),
    _strained(_QUICK, "offset", 1e4, 1e9),
    _strained(_QUICK, "level", 0.99, 0.999999),
    _strained(_QUICK, "future", 20, 1_000_000),
]


class Requests:
    """They follow from the seed and from which of them were declined."""

    def __init__(
        self, seed: int, ops: Sequence[str], methods: Sequence[Method], models: Sequence[str]
    ) -> None:
        self._chance, self._methods, self._models = Random(seed), methods, models
        self._ops = [op for op in asking.OPS if op in ops]
        self._declined: Counter[object] = Counter()
        self._offered: set[object] = set()
        self._topic: Topic | None = None
        self._last: Request | None = None
        self._count = 0

    def next(self, only_plain: bool) -> Request:
        chance = self._chance
        self._count += 1
        repeated = self._last if chance.random() < _REPEATED else None
        if repeated and (near := list(changes.requests_near(chance, repeated))):
            self._last = chosen(chance, near)
            return self._last
        is_early = self._count <= FITS_FIRST
        self._topic = self._worth_asking(["fit"] if is_early and "fit" in self._ops else self._ops)
        is_plain = is_early or only_plain
        self._last = asking.request(chance, self._topic, _PLAIN if is_plain else self._ranges())
        if not is_plain and chance.random() < _MULTIPLIED:
            self._last = _multiplied(chance, self._last)
        return self._last

    def heard(self, is_declined: bool) -> None:
        """Of the last request."""
        assert self._topic
        if is_declined:
            self._declined[self._topic.key] += 1
            self._last = None
        else:
            self._offered.add(self._topic.key)

    def _ranges(self) -> Ranges:
        which = self._chance.random()
        if which < _STRAINED:
            return chosen(self._chance, _STRAINS)
        return EVERYTHING if which > 1 - _ANY_SIZE else _QUICK

    def _worth_asking(self, ops: Sequence[str]) -> Topic:
        """A declined topic comes up ever more rarely: it may have been declined for its numbers."""
        for _ in range(200):
            topic = asking.topic(self._chance, ops, self._methods, self._models)
            refusals = 0 if topic.key in self._offered else self._declined[topic.key]
            if self._chance.random() * (1 + refusals) ** 3 < 1:
                break
        return topic


def _multiplied(chance: Random, request: Request) -> Request:
    """With every count multiplied, by as much as the range of n has room for."""
    sample = request.sample
    room = asking.suited(request, EVERYTHING).n.most / (sample.n or math.inf)
    if (times := int(room ** math.sqrt(chance.random()))) < 2:
        return request
    exact, left, right = (
        tuple((value, count * times) for value, count in rows)
        for rows in (sample.exact, sample.left, sample.right)
    )
    interval = tuple((start, end, count * times) for start, end, count in sample.interval)
    return request.but(sample=Sample(exact, left, right, interval))
