"""The range that a product answered, beside the one that its plan declares."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lognorm_audit.contract.plans import Plan, Range, Requirement
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.requests import MethodRequest
from lognorm_audit.corpus import kit_drawn
from lognorm_audit.corpus.extent import NEAR, Extent, extent

WORDS = {
    "n": "Sample size",
    "censored": "Proportion censored",
    "limits": "Distinct censoring limits",
    "sigma": "Sigma of the sample",
}


class Row(NamedTuple):
    factor: str  # in words
    wanted: str  # as the plan declares it; under format 1, as it was asked
    answered: str
    gaps: list[str]


class Coverage(NamedTuple):
    rows: list[Row]
    sizes: list[int]  # that were answered
    unanswered_sizes: list[int]  # of the cases that were not

    @property
    def has_gap(self) -> bool:
        return any(row.gaps for row in self.rows)

    @property
    def widest_step(self) -> tuple[int, int] | None:
        """The sizes that lie between the two answered ones with the greatest ratio."""
        steps = [pair for pair in pairwise(self.sizes) if pair[1] - pair[0] > 2]
        below, above = max(steps, key=lambda pair: pair[1] / pair[0], default=(0, 0))
        return (below + 1, above - 1) if steps else None


def coverage(plan: Plan, results: Sequence[Result]) -> Coverage:
    """A sample of the user's own that lies outside the range does not stand in for its ends."""
    extents = {result.id: extent(result.asked) for result in results}
    if plan.range:
        outside = {name for name, found in extents.items() if not found.is_within(plan.range)}
        results = [r for r in results if not (r.id in outside and kit_drawn.is_own(r.id))]
    answered = [result for result in results if result.severity != "unanswered"]
    rows = []
    for factor, words in WORDS.items():
        gaps = defaultdict(list)
        bearing = [each for each in plan.requirements if _bears_on(factor, each)]
        for requirement in bearing:
            asked, given = (
                [extents[r.id] for r in group if requirement.id in r.requirements]
                for group in (results, answered)
            )
            for gap in _gaps(factor, plan.range, asked, given):
                gaps[gap].append(requirement.id)
        if bearing or (factor == "censored" and _declares_censoring(plan)):
            asked, given = ([extents[r.id] for r in group] for group in (results, answered))
            wanted = getattr(plan.range, factor) if plan.range else _values(factor, asked)
            said = [f"{gap} ({', '.join(ids)})" for gap, ids in gaps.items()]
            said += [] if bearing else ["no requirement takes a censored sample"]
            rows.append(Row(words, span(factor, wanted), _answered(factor, given), said))
    sizes = sorted({extents[result.id].n for result in answered})
    missed = sorted({extents[r.id].n for r in results if r.severity == "unanswered"})
    return Coverage(rows, sizes, missed)


def declared(plan: Plan) -> dict[str, str]:
    """Each range that bears on a requirement, in words."""
    return {
        words: span(factor, getattr(plan.range, factor))
        for factor, words in WORDS.items()
        if plan.range and any(_bears_on(factor, each) for each in plan.requirements)
    }


def span(factor: str, values: Sequence[float]) -> str:
    if not values:
        return "none"
    return " to ".join(dict.fromkeys(shown(factor, end(values)) for end in (min, max)))


def shown(factor: str, value: float) -> str:
    return f"{100 * value:.3g}%" if factor == "censored" else f"{value:,g}"


def _answered(factor: str, extents: list[Extent]) -> str:
    if factor == "censored":  # a complete sample counts here
        return span(factor, [each.censored or 0 for each in extents])
    return span(factor, _values(factor, extents))


def _declares_censoring(plan: Plan) -> bool:
    """Whether the plan says, and not just by default, that censored samples are met."""
    return bool(plan.range and plan.range.is_censoring_stated and plan.range.censored[1])


def _bears_on(factor: str, requirement: Requirement) -> bool:
    if factor in ("n", "sigma"):
        return True
    question = requirement.question(requirement.models[0])
    has_one_limit = isinstance(question, MethodRequest) and not question.method.takes_several_limits
    return set(requirement.censoring) != {"none"} and not (factor == "limits" and has_one_limit)


def _values(factor: str, extents: list[Extent]) -> list[float]:
    return [value for each in extents if (value := getattr(each, factor)) is not None]


def _gaps(
    factor: str, declared: Range | None, asked: list[Extent], given: list[Extent]
) -> Iterator[str]:
    values = _values(factor, given)
    ends = getattr(declared, factor) if declared else _values(factor, asked)
    if not values:
        yield from ["nothing"] if ends else []
        return
    reaches = [_reach(factor, each) for each in given if getattr(each, factor) is not None]
    if min(low for low, _ in reaches) > min(ends):
        yield f"nothing below {shown(factor, min(values))}"
    if max(high for _, high in reaches) < max(ends):
        yield f"nothing above {shown(factor, max(values))}"


def _reach(factor: str, found: Extent) -> tuple[float, float]:
    """The ends of a range that a sample stands for, as no sample of its size could be nearer."""
    value = getattr(found, factor)
    if factor == "censored":
        is_least = round(value * found.n) == found.limits  # one observation at each limit
        return 0 if is_least else value - 0.999 / found.n, value + 0.999 / found.n
    return (value / NEAR, value * NEAR) if factor == "sigma" else (value, value)
