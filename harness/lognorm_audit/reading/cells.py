"""What one cell says: a number, perhaps with a censoring mark or a unit."""

import re
from typing import NamedTuple

from lognorm_audit.reading import words

LEFT, EXACT, RIGHT = -1, 0, 1


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


class Written(NamedTuple):
    side: int
    number: str
    unit: str


# Not Unicode's own compatibility mapping, which would turn 10² into 102.
_LOOKALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    ord(old): ord(new)
    for olds, new in [("−–‑", "-"), ("≦⩽", "≤"), ("≧⩾", "≥"), ("\u2009\u202f’'", "\xa0")]
    for old in olds
}
# A leading = is refused: it is what ≤ and ≥ become when saved in a Western code page.
_CELL = re.compile(
    r"(?P<below>(?:nd\s*)?(?:<=?|=<|≤))?(?P<above>>=?|=>|≥)?\s*"
    r"(?P<number>[+-]?[.,]?[0-9](?:[0-9.,]|[\xa0 ](?=[0-9]{3}))*(?:e[+-]?[0-9]+)?)"
    r"\s*(?P<suffix>[^0-9].*)?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"nd\s*\(<?([^()]+)\)", re.IGNORECASE)
_SUFFIXES = {"": EXACT, "j": EXACT, "+": RIGHT, "u": LEFT, "uj": LEFT}
_GROUPED = r"[1-9][0-9]{{0,2}}(?:[{0}\xa0 ][0-9]{{3}})+"
NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:{_GROUPED.format(other)}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}


def take_apart(cell: str) -> Written | None:
    """The parts of `<0.5`, `300+` or `12 mg/L`; None if the cell is no such thing."""
    if not cell.isascii() or "'" in cell:
        cell = cell.translate(_LOOKALIKES)
    if bracketed := _BRACKETED.fullmatch(cell):
        cell = f"<{bracketed[1]}"
    match = _CELL.fullmatch(cell)
    if not match:
        return None
    below, above, number, suffix = match.groups("")
    if not (NUMBER["."].fullmatch(number) or NUMBER[","].fullmatch(number)):
        return None
    marked = _SUFFIXES.get(suffix.lower())
    if marked is None and not words.UNIT.fullmatch(suffix):
        return None
    is_left, is_right = bool(below) or marked == LEFT, bool(above) or marked == RIGHT
    if is_left and is_right:
        return None
    return Written(is_right - is_left, number, suffix if marked is None else "")


def is_number(cell: str) -> bool:
    return take_apart(cell) is not None


def is_damaged_number(cell: str) -> bool:
    """Whether a cell that is not a number is more likely a faulty value than a name."""
    if words.UNIT.fullmatch(cell) and words.fold(cell) not in words.NOT_AVAILABLE:
        return False
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return bool(
        words.NO_LIMIT.fullmatch(cell)
        or words.fold(cell) in words.OPEN_END
        or re.fullmatch(r"(?i)#[a-z/0]+[!?]?|[+-]?inf(inity)?|true|false", cell)
        or re.match(r"(?i)(about|approx|ca?|circa|est|over|under|(less|more) than)\.? +\d", cell)
        or re.match(r"[<>≤≥~≈=?]|[^a-zA-Z]*\d\S*( \S{1,4})?$|[lIOo]\d\d|\S?\s?\d*[.,]\d+$", cell)
        or (digits and not letters)
    )
