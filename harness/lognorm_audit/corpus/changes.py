"""The least changes to a request: what a cache that knows too little of it would overlook."""

from collections.abc import Iterator
from random import Random

from msgspec.structs import replace

from lognorm_audit.contract.requests import FitRequest, LikelihoodRequest, Parameters, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.corpus import asking
from lognorm_audit.corpus.drawing import Population
from lognorm_audit.corpus.ranges import to_figures

NAMES = (
    *("one-value", "same-sum", "one-more-value"),
    *("left-limit", "left-count", "right-limit", "right-count", "interval-end", "interval-count"),
)


_SETTINGS = ("level", "side", "p", "future", "retest", "options", "combinatorial")


def requests_near(chance: Random, request: Request) -> Iterator[Request]:
    """Requests that differ from this one in one field."""
    if not request.sample.n:
        return
    yield from (request.but(sample=sample) for _, sample in changes(request.sample))
    other = asking.about(chance, request, Population(request.model, 1, 1))
    for name in _SETTINGS:
        if (value := getattr(other, name, None)) != getattr(request, name, None):
            yield request.but(**{name: value})
    if getattr(request, "above", None) is not None:
        yield request.but(above=max(request.sample.values))
    if isinstance(request, LikelihoodRequest):
        yield from (request.but(parameters=at) for at in _wider(request.parameters))
        return
    yield from (request.but(fixed=fixed) for fixed in _wider(request.fixed))
    if isinstance(request, FitRequest) and request.fixed:
        yield request.but(fixed={})
    if request.model == "lognormal" and not request.fixed:
        yield request.but(model="normal")


def _wider(parameters: Parameters) -> Iterator[Parameters]:
    for name in parameters.keys() & {"sigma", "scale"}:
        yield {**parameters, name: _tidy(1.25 * parameters[name])}


def changes(sample: Sample) -> Iterator[tuple[str, Sample]]:
    """Those of `NAMES` that the sample allows. No value leaves the span of the others."""
    exact, values = sample.exact, sorted(sample.values)
    ranked = sorted(range(len(exact)), key=exact.__getitem__)

    def moved(steps: dict[int, float]) -> Sample:
        rows = ((_tidy(x + steps[i]) if i in steps else x, k) for i, (x, k) in enumerate(exact))
        return replace(sample, exact=tuple(rows))

    if len(exact) >= 4:
        lower, upper = ranked[1], ranked[-2]
        step = (exact[upper][0] - exact[lower][0]) / 4
        yield "one-value", moved({upper: -step})
        yield "same-sum", moved({lower: step, upper: -step})
        yield "one-more-value", replace(sample, exact=(*exact, exact[upper]))
    for side, towards in (("left", values[-1]), ("right", values[0])):
        if rows := getattr(sample, side):
            (limit, count), *rest = rows
            nearer = _tidy(limit + (towards - limit) / 10)
            yield f"{side}-limit", replace(sample, **{side: ((nearer, count), *rest)})
            yield f"{side}-count", replace(sample, **{side: ((limit, count + 2), *rest)})
    if sample.interval:
        (start, end, count), *others = sample.interval
        shorter = (start, _tidy((start + end) / 2), count)
        yield "interval-end", replace(sample, interval=(shorter, *others))
        yield "interval-count", replace(sample, interval=((start, end, count + 2), *others))


def _tidy(value: float) -> float:
    return to_figures(value, 15)
