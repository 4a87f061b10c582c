"""Finds rows that obey the rules, and so the pairs of levels that are meaningful."""

import inspect
from collections.abc import Callable, Iterable
from itertools import combinations

from lognorm_audit.corpus.grid.factors import BLOCKS, FACTORS, NONE, RULES, Row

Level = tuple[str, str]  # a factor and its level
Pair = tuple[Level, Level]
Preference = Callable[[Row, Level], float]  # the level with the highest is tried first

_ARGUMENTS = {check: tuple(inspect.signature(check).parameters) for check in RULES}
_RULES_OF = {factor: [rule for rule in RULES if factor in _ARGUMENTS[rule]] for factor in FACTORS}


def completed(block: str, given: Row, preference: Preference = lambda *_: 0) -> Row | None:
    """A whole row of the block with the given levels, if the rules allow one."""
    levels = FACTORS | BLOCKS[block]
    if not all(given[factor] in levels[factor] and _obeys(given, factor) for factor in given):
        return None

    def extend(row: Row) -> Row | None:
        factor = next((factor for factor in FACTORS if factor not in row), None)
        if factor is None:
            return {factor: row[factor] for factor in FACTORS}
        for level in sorted(levels[factor], key=lambda level: -preference(row, (factor, level))):
            longer = row | {factor: level}
            if _obeys(longer, factor) and (whole := extend(longer)):
                return whole
        return None

    return extend(given)


def _obeys(row: Row, factor: str) -> bool:
    """Whether the row breaks none of the factor's rules that can be judged yet."""
    return all(
        check(*(row[name] for name in _ARGUMENTS[check]))
        for check in _RULES_OF[factor]
        if row.keys() >= set(_ARGUMENTS[check])
    )


def block_of(row: Row) -> str:
    [block] = [
        block
        for block, chosen in BLOCKS.items()
        if all(row[factor] in chosen[factor] for factor in chosen)
    ]
    return block


def pairs_in(rows: Iterable[Row]) -> set[Pair]:
    return {pair for row in rows for pair in combinations(_levels(row), 2)}


def _levels(row: Row) -> list[Level]:
    # That no parameter is known is a level like any other; elsewhere NONE follows from the rest.
    return [(f, row[f]) for f in FACTORS if f in row and (row[f] != NONE or f == "known")]


def missing_pairs(block: str, rows: Iterable[Row]) -> set[Pair]:
    """The pairs of levels that some row of the block could have, and none of these has."""
    covered = pairs_in(row for row in rows if block_of(row) == block)
    levels = [
        level
        for factor in FACTORS
        for name in FACTORS[factor]
        for level in _levels({factor: name})
        if completed(block, {factor: name})
    ]
    return {
        (first, second)
        for first, second in combinations(levels, 2)
        if first[0] != second[0] and (first, second) not in covered
        if completed(block, dict([first, second]))
    }
