"""Cases drawn from a seed and answered on the spot, so that nothing can be tuned to them."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from random import Random

from msgspec.structs import replace

from lognorm_audit.contract.catalogue.limits import PREDICTION
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.editions import CURRENT
from lognorm_audit.contract.record import FRESH, TIERS, Fresh, Tier
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.corpus import asking, labels
from lognorm_audit.corpus.grid import requests, rows
from lognorm_audit.corpus.grid.factors import BLOCKS, NONE, Row
from lognorm_audit.corpus.grid.samples import UnrealisedError
from lognorm_audit.grading.attainable import (
    GRADING_FIGURES,
    quick_digits,
    reference_answer,
    reference_case,
)
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import tracked

MOST_CASES = 10_000
_MOST_MISSES = 3000  # rows in succession that the selection does not want
_TOO_FEW = (
    "too few fresh cases meet the selection. None is ever in the tier 'paper' or the "
    "area 'invalid-input', and their ids look like mle/normal/fresh-SEED-NUMBER"
)
_FREE = ("known", NONE)
MEANING = "The case was drawn for this run, so no implementation can have been tuned to it."
# Fits are what most software offers, so their blocks are drawn twice as often.
_BLOCKS = [*BLOCKS, *(block for block in BLOCKS if block.startswith(MLE.name))]


def extended(
    corpus: Corpus, fresh: Fresh, is_wanted: Callable[[Case], bool], edition: int = CURRENT
) -> Corpus:
    """The corpus with the fresh cases after its own."""
    known = {case.key for case in corpus.cases}
    if edition == 1:
        drawn = filter(None, map(answered, unanswered_cases(fresh.seed, is_wanted)))
        cases = (case for case in drawn if is_wanted(case) and case.key not in known)
    else:
        cases = (case for case in from_ranges(fresh.seed, is_wanted) if case.key not in known)
    return corpus._replace(
        cases=[
            *corpus.cases,
            *tracked(itertools.islice(cases, fresh.count), "Drawing", fresh.count),
        ],
        flags=corpus.flags | {FRESH: MEANING},
    )


def from_ranges(seed: int, is_wanted: Callable[[Case], bool]) -> Iterator[Case]:
    """Endless. A case depends on the seed and its own number alone, so its id draws it again."""
    misses = 0
    for number in itertools.count(1):
        chance, name = Random(f"{seed}-{number}"), f"{FRESH}-{seed}-{number}"
        topic = asking.topic(chance)
        misses += 1
        if _may_be_wanted(labels.unanswered(topic.question, name), TIERS[1:], is_wanted):
            case = labels.unanswered(asking.request(chance, topic), name, FRESH)
            if _may_be_wanted(case, [case.tier], is_wanted) and _solve(case) and is_wanted(case):
                misses = 0
                yield case
        if misses > _MOST_MISSES:
            raise AuditError(_TOO_FEW)


def _may_be_wanted(case: Case, tiers: Sequence[Tier], is_wanted: Callable[[Case], bool]) -> bool:
    areas = {requests.area(case.request, has_estimate) for has_estimate in (True, False)}
    return any(is_wanted(replace(case, tier=tier, area=area)) for tier in tiers for area in areas)


def _solve(case: Case) -> bool:
    """Fills in the answer, unless the reference has none to grade by."""
    try:
        case.expected = reference_answer(case.request, GRADING_FIGURES)
        if has_estimate := case.expected["status"] == "ok":
            case.attainable = quick_digits(case.asked, case.expected)
    except ArithmeticError:
        return False
    case.area = requests.area(case.request, has_estimate)
    return case.expected["status"] in ("ok", "no_estimate")


def unanswered_cases(
    seed: int, is_wanted: Callable[[Case], bool], slow: bool = False
) -> Iterator[Case]:
    """As edition 1 drew them: from the levels of the grid."""
    misses = 0
    for number in itertools.count(1):
        chance = Random(f"{seed}-{number}")
        row = _random_row(chance)
        case = requests.labelled(row, f"fresh-{seed}-{number}")
        misses += 1
        if is_wanted(case) and (slow or not _is_slow(row)):
            try:
                yield requests.filled(case, row, chance)
            except UnrealisedError:
                continue
            misses = 0
        elif misses > _MOST_MISSES:
            raise AuditError(_TOO_FEW)


def _random_row(chance: Random) -> Row:
    block = _BLOCKS[int(chance.random() * len(_BLOCKS))]
    # Most requests have no known parameter.
    row = rows.completed(block, {}, lambda _, level: chance.random() + (level == _FREE) / 2)
    assert row is not None  # every block has rows
    return row


def _is_slow(row: Row) -> bool:
    """Whether the reference would take more than a few seconds."""
    return row["quantity"] == PREDICTION.name and row["variant"] != "a"  # of several values


def answered(case: Case) -> Case | None:
    """None where the reference cannot grade, as when one ulp decides whether there is a fit."""
    try:
        solved = reference_case(case.request)
    except ArithmeticError:
        return None
    if solved.expected["status"] not in ("ok", "no_estimate"):
        return None
    case.expected, case.attainable = solved.expected, solved.attainable
    case.area = requests.area(case.request, case.expected["status"] == "ok")
    case.flags = [*case.flags, FRESH]
    return case
