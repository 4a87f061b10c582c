"""Cases drawn from a seed and answered on the spot, so that nothing can be tuned to them."""

import itertools
from collections.abc import Callable, Iterator
from random import Random

from lognorm_audit.contract.catalogue.limits import PREDICTION
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.record import FRESH, Fresh
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.corpus.grid import requests, rows
from lognorm_audit.corpus.grid.factors import BLOCKS, NONE, Row
from lognorm_audit.corpus.grid.samples import UnrealisedError
from lognorm_audit.grading.attainable import reference_case
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import tracked

MOST_CASES = 10_000
_MOST_MISSES = 3000  # rows in succession that the selection does not want
_FREE = ("known", NONE)
MEANING = "The case was drawn for this run, so no implementation can have been tuned to it."
# Fits are what most software offers, so their blocks are drawn twice as often.
_BLOCKS = [*BLOCKS, *(block for block in BLOCKS if block.startswith(MLE.name))]


def extended(corpus: Corpus, fresh: Fresh, is_wanted: Callable[[Case], bool]) -> Corpus:
    """The corpus with the fresh cases after its own."""
    known = {case.key for case in corpus.cases}
    drawn = filter(None, map(answered, unanswered_cases(fresh.seed, is_wanted)))
    cases = (case for case in drawn if is_wanted(case) and case.key not in known)
    return corpus._replace(
        cases=[
            *corpus.cases,
            *tracked(itertools.islice(cases, fresh.count), "Drawing", fresh.count),
        ],
        flags=corpus.flags | {FRESH: MEANING},
    )


def unanswered_cases(
    seed: int, is_wanted: Callable[[Case], bool], slow: bool = False
) -> Iterator[Case]:
    """Endless. A case depends on the seed and its own number alone, so its id draws it again."""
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
            raise AuditError(
                "too few fresh cases meet the selection. None is ever in the tier 'paper' or the "
                "area 'invalid-input', and their ids look like mle/normal/fresh-SEED-NUMBER"
            )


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
