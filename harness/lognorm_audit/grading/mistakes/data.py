"""Mistakes in reading the sample."""

from collections.abc import Callable

from msgspec.structs import replace

from lognorm_audit.contract.catalogue.limits import EXACT_KIND
from lognorm_audit.contract.requests import LimitsRequest, MomentsRequest, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.grading.mistakes.arithmetic import (
    as_input,
    number,
    require,
    require_unless_declared,
    sqrt,
)
from lognorm_audit.grading.mistakes.mistake import Mistake, Stage
from lognorm_audit.grading.mistakes.samples import (
    own_moments,
)

Change = Callable[[Sample], Sample]

_NONDETECTS_AS_EXACT = "the detection limit was substituted for each nondetect"
_SUSPENSIONS_AS_EXACT = "right-censored values were taken as exact"


def _misread(
    name: str,
    sentence: str,
    change: Change,
    particular: Callable[[Request], str | None] = lambda _: None,
) -> Mistake:
    def ask(request: Request) -> Request:
        sample = change(request.sample)
        if sample == request.sample:
            # Who substitutes for nondetects takes the plain mean of a sample that has none.
            require_unless_declared(False)
            require(isinstance(request, MomentsRequest))
            return own_moments(sample)
        is_filled_in = sample.is_complete and not request.sample.is_complete
        return _for_complete(request, sample) if is_filled_in else request.but(sample=sample)

    ops = ("fit", "limits", "moments")
    return Mistake(name, sentence, Stage.DATA, ops, ask, particular=particular)


def _for_complete(request: Request, sample: Sample) -> Request:
    """Whoever has done away with the censoring goes on with the usual formulas."""
    if isinstance(request, MomentsRequest):
        return own_moments(sample)
    if isinstance(request, LimitsRequest) and request.kind.needs_mu_and_sigma:
        return request.but(sample=sample, kind=EXACT_KIND, scheme=None)
    return request.but(sample=sample)


def _substituted(square: float) -> Change:
    """`square` is that of the limit's factor, so that it is exact."""

    def change(sample: Sample) -> Sample:
        substitutes = tuple((as_input(sqrt(square) * number(c)), k) for c, k in sample.left)
        return replace(sample, exact=sample.exact + substitutes, left=())

    return change


def _as_exact(sample: Sample) -> Sample:
    return Sample(sample.exact + sample.left + sample.right, interval=sample.interval)


def _which_side(request: Request) -> str | None:
    sample = request.sample
    if sample.left and sample.right:
        return None
    return _NONDETECTS_AS_EXACT if sample.left else _SUSPENSIONS_AS_EXACT


def _one_side_as_exact(side: str) -> Change:
    def change(sample: Sample) -> Sample:
        require(sample.left and sample.right)  # or it would be censored-as-exact
        return replace(sample, exact=sample.exact + getattr(sample, side), **{side: ()})

    return change


def _midpoints(sample: Sample) -> Sample:
    middles = tuple((as_input(number(a) / 2 + number(b) / 2), k) for a, b, k in sample.interval)
    return replace(sample, exact=sample.exact + middles, interval=())


def _flag_reversed(sample: Sample) -> Sample:
    require(sample.exact and sample.censoring in (("left",), ("right",)))
    if sample.left:
        return Sample(sample.left, left=sample.exact)
    return Sample(sample.right, right=sample.exact)


def _uncounted(sample: Sample) -> Sample:
    kinds = (sample.exact, sample.left, sample.right)
    exact, left, right = (tuple((value, 1) for value, _ in rows) for rows in kinds)
    return Sample(exact, left, right, tuple((start, end, 1) for start, end, _ in sample.interval))


MISTAKES = [
    _misread(
        "censored-dropped",
        "the censored values were dropped",
        lambda sample: Sample(sample.exact),
    ),
    _misread(
        "half-limit",
        "half the detection limit was substituted for each nondetect",
        _substituted(1 / 4),
    ),
    _misread(
        "limit-over-root-2",
        "the detection limit over sqrt(2) was substituted for each nondetect",
        _substituted(1 / 2),
    ),
    _misread("zero-substituted", "zero was substituted for each nondetect", _substituted(0)),
    _misread(
        "censored-as-exact", "censoring limits were taken as exact values", _as_exact, _which_side
    ),
    _misread("nondetects-as-exact", _NONDETECTS_AS_EXACT, _one_side_as_exact("left")),
    _misread("suspensions-as-exact", _SUSPENSIONS_AS_EXACT, _one_side_as_exact("right")),
    _misread("midpoints", "each interval was replaced by its midpoint", _midpoints),
    _misread(
        "sides-swapped",
        "left and right censoring were swapped",
        lambda sample: replace(sample, left=sample.right, right=sample.left),
    ),
    _misread("flag-reversed", "the censoring flag was read the wrong way round", _flag_reversed),
    _misread("counts-ignored", "the counts were ignored", _uncounted),
]
