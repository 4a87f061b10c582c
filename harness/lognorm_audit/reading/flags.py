"""What a flag or qualifier column says about censoring."""

import re

from lognorm_audit.errors import AuditError
from lognorm_audit.reading import words
from lognorm_audit.reading.cells import EXACT, LEFT, RIGHT
from lognorm_audit.reading.layout import Layout
from lognorm_audit.reading.table import Column, quote

_MOST_CODES = 30
_CENSORED = words.LEFT | words.RIGHT
_SIDE_NAMES = {LEFT: "left-censored", EXACT: "exact", RIGHT: "right-censored"}


def _code(cell: str) -> str:
    """`Non-Detect` is `non detect`, and `1.0` is `1`."""
    code = re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", words.fold(cell))
    return re.sub(r"(?<=\d)([.,]0*)?(e[+-]?0+)?$", "", code)


def _codes(column: Column) -> set[str]:
    """Empty for a column of too many different cells to be a flag."""
    return set(map(_code, column.distinct)) if len(column.distinct) <= _MOST_CODES else set()


def is_coded(column: Column) -> bool:
    codes = _codes(column)
    return bool(codes) and all(re.fullmatch(r"-?[0-3]|\D*", code) for code in codes)


def could_be_flag(column: Column) -> bool:
    codes = _codes(column) - {""}
    return bool(
        column.is_named(words.FLAG)
        or codes & _CENSORED
        or (codes and codes <= words.YES_OR_NO and codes != {"1"})
        or (codes and codes <= {"f", "s", "c", "+", "*"} and codes & {"f", "+", "*"})
        or codes & {"failed", "failure", "detected"}
        or any(map(words.CENSORING_REMARK.search, column.distinct))
    )


def is_plainly_flag(column: Column) -> bool:
    codes = _codes(column)
    known = _CENSORED - words.DOUBTFUL | words.DETECTED | words.UNREMARKED
    return column.is_named(words.FLAG) or (bool(codes) and codes <= known) or codes == {"f", "s"}


def sides(column: Column, layout: Layout, notes: list[str]) -> list[int | None]:
    """Each row's side, or None where an empty flag has no known meaning."""
    code_of = {cell: _code(cell) for cell in column.distinct}
    codes = set(code_of.values())
    meanings = _meanings(codes, layout)
    if unknown := sorted(codes - meanings.keys() - {""}):
        shown = ", ".join(map(quote, unknown[:6]))
        raise AuditError(
            f"column {column} holds {shown}, which does not say whether a value is censored or on "
            "which side; pass --left-if CODE (true value below the number), --right-if CODE (above "
            f"it) or --exact-if CODE, or --ignore {column}"
        )
    told = [f"{quote(c)} is {_SIDE_NAMES[meanings[c]]}" for c in sorted(codes & meanings.keys())]
    notes.append(f"In column {column}, {', '.join(told)}.".replace("'' is", "an empty cell is"))
    side_of = {cell: meanings.get(code) for cell, code in code_of.items()}
    return [side_of[cell] for cell in column.cells]


def _meanings(codes: set[str], layout: Layout) -> dict[str, int]:
    told: dict[str, int] = {}
    for side, given in ((LEFT, layout.left_if), (RIGHT, layout.right_if), (EXACT, layout.exact_if)):
        for code in map(_code, given):
            if told.setdefault(code, side) != side:
                raise AuditError(f"the code {code!r} is given two meanings")
    known = dict.fromkeys(words.DETECTED | words.UNREMARKED, EXACT)
    known |= dict.fromkeys(words.LEFT, LEFT) | dict.fromkeys(words.RIGHT, RIGHT)
    if codes - {""} == {"f", "s"}:  # failed and suspended, as life-data programs write them
        known |= {"f": EXACT, "s": RIGHT}
    # Where the exact values are the marked ones, an unmarked row may well be censored.
    marks_exact = codes & (words.DETECTED | {"f"}) or any(
        side == EXACT and code not in words.UNREMARKED and not codes & _CENSORED
        for code, side in told.items()
        if not (layout.left_if or layout.right_if)
    )
    if marks_exact or {"0", "1"} <= codes:
        del known[""]
    # Of two codes, naming the censored one settles the other.
    pair = codes if len(codes) == 2 else codes - {""}
    if len(pair) == 2 and any(told.get(code) for code in pair):
        if pair != codes:
            known.pop("", None)
        known = dict.fromkeys(pair, EXACT) | known
    return known | told
