"""The cases of a run. `check` grades them, and `recheck` works them out again."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import editions, plans
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.editions import CURRENT
from lognorm_audit.contract.numbers import MOST_DIGITS
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import FRESH, IN_RANGE, KIT, Fresh, Selection
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.corpus import fresh as fresh_cases
from lognorm_audit.corpus import kit, kit_drawn
from lognorm_audit.corpus.extent import extent
from lognorm_audit.grading.judge import grade
from lognorm_audit.support.errors import AuditError

_MOST_MISSES = 2000  # fresh samples in succession that suit no requirement


class Scope(NamedTuple):
    corpus: Corpus  # with the cases that were made for this run
    cases: list[Case]


def selected(selection: Selection, fresh: Fresh | None, edition: int = CURRENT) -> Scope:
    patterns = (selection.tiers, selection.areas, selection.ids)
    corpus = editions.corpus(edition)
    if fresh:
        corpus = fresh_cases.extended(corpus, fresh, lambda case: case.meets(*patterns), edition)
    return Scope(corpus, corpus.select(*patterns))


def planned(
    plan: Plan,
    is_kit: bool,
    fresh: Fresh | None = None,
    edition: int = CURRENT,
    digits: float | None = None,
) -> Scope:
    """The kit's cases; for an adapter, also more of the range, and the vectors that suit it.

    `digits` are those that will be asked, if more than the plan's.
    """
    corpus = editions.corpus(edition)
    own: list[Case] = [
        *(kit_drawn.cases(plan, is_kit, digits, fresh) if plan.range else kit.cases(plan))
    ]
    if is_kit and not plan.range and len(own) > kit.MOST_CASES:
        raise AuditError(
            f"the plan needs {len(own)} cases, one for each requirement, model and censoring, "
            f"and a kit holds {kit.MOST_CASES}; divide the requirements between two plans"
        )
    keys = {case.key for case in own}
    is_kit_alone = is_kit and not plan.deviations  # which may name an adapter's cases too
    covered = [] if is_kit_alone else [c for c in _covered(plan, corpus) if c.key not in keys]
    _check_deviations(plan, [case for case in own + covered if FRESH not in case.flags], is_kit)
    if fresh and not plan.range:
        keys |= {case.key for case in covered}
        drawn = (case for case in _drawn(plan, fresh.seed) if case.key not in keys)
        own += itertools.islice(drawn, fresh.count)
    flags = {KIT: kit.MEANING, FRESH: fresh_cases.MEANING, IN_RANGE: kit_drawn.MEANING}
    kit_hashes = kit.hashes() if edition == CURRENT else editions.manifest(edition).kits
    whole = Corpus(corpus.cases + own, corpus.flags | flags, corpus.hashes | kit_hashes)
    return Scope(whole, own if is_kit else own + covered)


def _covered(plan: Plan, corpus: Corpus) -> Iterator[Case]:
    """A vector holds the protocol's own reply, and so serves the plain requirements alone."""
    for vector in corpus.cases:
        is_in_tier = vector.tier in plan.acceptance.tiers
        case = kit.required(plan, vector) if is_in_tier else None
        is_in_range = case and (not plan.range or extent(case.asked).is_within(plan.range))
        if case and is_in_range and _can_be_passed(case):
            yield case


def _can_be_passed(case: Case) -> bool:
    """Where float64 cannot hold a tenth of a standard error, no answer is conclusive."""
    return grade(case, Exchange(case.expected), MOST_DIGITS).outcome == "pass"


def _drawn(plan: Plan, seed: int) -> Iterator[Case]:
    """The plan's questions, asked of samples that are drawn from the seed."""

    def is_wanted(case: Case) -> bool:
        return case.area.startswith(MLE.name) and case.tier in ("ordinary", *plan.acceptance.tiers)

    misses = 0
    for source in fresh_cases.unanswered_cases(seed, is_wanted):
        model, censoring = source.asked.model, plans.censoring_of(source.asked.sample)
        misses += 1
        for requirement in plan.requirements:
            if model in requirement.models and censoring <= set(requirement.censoring):
                sample = source.request["sample"]
                answered = kit.asked(requirement, model, sample, kit.sample_name(source.id))
                answered.tier, answered.flags = source.tier, [FRESH]
                if (case := kit.required(plan, answered)) and _can_be_passed(case):
                    misses = 0
                    yield case
        if misses > _MOST_MISSES:
            raise AuditError("too few fresh samples suit the plan's requirements")


def _check_deviations(plan: Plan, cases: list[Case], is_kit: bool) -> None:
    keys = {name: case.key for case in cases for name in (case.id, case.key)}
    seen = set()
    for number, deviation in enumerate(plan.deviations, start=1):
        for name in deviation.cases:
            where = f"the plan's deviation {number}: `cases` holds {name!r:.80}"
            if is_kit and name not in keys and kit_drawn.is_for_adapter(plan, name):
                continue
            if name not in keys:
                after = "; a new seed has new cases" if plan.range else ""
                raise AuditError(f"{where}, which is not a case of this plan{after}")
            if keys[name] in seen:
                raise AuditError(f"{where}, which already has a reason")
            seen.add(keys[name])
