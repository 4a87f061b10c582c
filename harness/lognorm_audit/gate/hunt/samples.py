"""Ordinary samples, as hypothesis strategies: what a laboratory or a life test would record."""

import itertools
import math
from collections.abc import Callable, Sequence
from statistics import NormalDist
from typing import NamedTuple

from hypothesis import strategies as st

from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import (
    DERIVED,
    EXCEEDANCE,
    KINDS,
    MEAN,
    QUANTILE,
    QUANTITIES,
    QUICKEST_KIND,
)
from lognorm_audit.contract.catalogue.methods import MOMENT_METHODS
from lognorm_audit.contract.catalogue.models import PARAMETERS, TWO_PARAMETER
from lognorm_audit.contract.protocol import Message


class Observation(NamedTuple):
    kind: str  # one of protocol.SAMPLE_KEYS
    values: tuple[float, ...]  # two for an interval
    units: int = 1


Observations = tuple[Observation, ...]


def to_protocol(observations: Observations) -> Message:
    sample: Message = {kind: [] for kind in protocol.SAMPLE_KEYS}
    for kind, values, units in observations:
        sample[kind].append(values[0] if kind == "exact" else [*values, units])
    return sample


def round_to(value: float, significant: int) -> float:
    return float(f"{value:.{significant}g}")


@st.composite
def problems(draw: st.DrawFn, models: Sequence[str]) -> tuple[str, Observations]:
    """A model, and a sample of 5 to 30 from it under some censoring scheme."""
    model = draw(st.sampled_from(models))
    n = draw(st.integers(5, 30))
    unit = 10.0 ** draw(st.integers(-2, 4))
    shift = 0 if model == "lognormal" else draw(st.integers(-5, 20))
    sigma = draw(st.integers(2, 15)) / 10
    sign = draw(st.sampled_from([1, -1])) if model == "extended" else 1
    # Hypothesis favours equal and extreme numbers, so it picks only the seed of the deviates.
    random = draw(st.randoms(use_true_random=True))
    deviates = [sigma * NormalDist().inv_cdf(random.uniform(0.001, 0.999)) for _ in range(n)]
    spread = deviates if model == "normal" else [sign * math.exp(z) for z in deviates]
    values = sorted(round_to(unit * (shift + value), 4) for value in spread)
    censored = draw(st.integers(1, (n - 3) // 2))
    return model, tuple(draw(st.sampled_from(_SCHEMES))(values, censored))


@st.composite
def limit_settings(draw: st.DrawFn, model: str, observations: Observations) -> Message:
    """What a `limits` request asks, besides its model and sample."""
    kinds, quantities = [QUICKEST_KIND], [*PARAMETERS[model], MEAN.name, QUANTILE.name]
    if model in TWO_PARAMETER:  # with a free threshold the reference profiles too slowly
        is_complete = all(group.kind == "exact" for group in observations)
        kinds = [k for k in KINDS.values() for _ in range(3 * is_complete if k.is_exact else 1)]
        quantities.append(EXCEEDANCE.name)
    kind = draw(st.sampled_from(kinds))
    intervals = [name for name in DERIVED if kind.is_exact and not DERIVED[name].has_estimate]
    quantity = draw(st.sampled_from(quantities + intervals))
    argument = QUANTITIES[quantity].argument
    settings: Message = {"op": "limits", "kind": kind.name, "quantity": quantity, "fixed": {}}
    settings["level"] = draw(st.sampled_from([0.95, 0.9, 0.99, 0.7]))
    settings["side"] = draw(st.sampled_from(["two-sided", "upper", "lower"]))
    if argument == "p":
        settings["p"] = draw(st.sampled_from([0.95, 0.9, 0.99, 0.1]))
    elif argument == "above":
        settings["above"] = round_to(max(group.values[-1] for group in observations), 1)
    elif argument == "future":
        settings["future"] = draw(st.integers(1, 5))
    return settings


def moment_settings(model: str) -> st.SearchStrategy[Message]:
    methods = [name for name, method in MOMENT_METHODS.items() if model in method.models] or list(
        MOMENT_METHODS
    )
    return st.sampled_from(methods).map(lambda method: {"op": "moments", "method": method})


def _complete(values: list[float], _: int = 0) -> list[Observation]:
    return [Observation("exact", (value,)) for value in values]


def _stopped_at_a_failure(values: list[float], k: int) -> list[Observation]:
    return [*_complete(values[:-k]), Observation("right", (values[-k - 1],), k)]


def _stopped_at_a_time(values: list[float], k: int) -> list[Observation]:
    return [*_complete(values[:-k]), Observation("right", (values[-k],), k)]


def _detection_limit(values: list[float], k: int) -> list[Observation]:
    return [Observation("left", (values[k - 1],), k), *_complete(values[k:])]


def _both_ends(values: list[float], k: int) -> list[Observation]:
    return [Observation("left", (values[k],), k), *_stopped_at_a_failure(values[k:], k)]


def _withdrawals(values: list[float], k: int) -> list[Observation]:
    withdrawn = range(1, 2 * k, 2)
    return [Observation("right" if i in withdrawn else "exact", (v,)) for i, v in enumerate(values)]


def _gap(values: list[float], k: int) -> list[Observation]:
    gap = Observation("interval", (values[1], values[k + 2]), k)
    return [*_complete(values[:2] + values[k + 2 :]), gap]


def _inspections(values: list[float], _: int) -> list[Observation]:
    times = sorted(set(values[1:-1:2]))
    between = [
        Observation("interval", (start, end), sum(start < value <= end for value in values))
        for start, end in itertools.pairwise(times)
    ]
    before = Observation("left", (times[0],), sum(value <= times[0] for value in values))
    after = Observation("right", (times[-1],), sum(value > times[-1] for value in values))
    return [group for group in (before, *between, after) if group.units]


_SCHEMES: list[Callable[[list[float], int], list[Observation]]] = [
    *[_complete] * 3,  # the commonest in practice, and all that some libraries take
    _stopped_at_a_failure,
    _stopped_at_a_time,
    _detection_limit,
    _both_ends,
    _withdrawals,
    _gap,
    _inspections,
]
