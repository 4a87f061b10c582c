"""What one cell says: a number or a range, perhaps with a censoring mark or a unit."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from lognorm_audit.datafiles import numerals, words

LEFT, EXACT, RIGHT, BETWEEN = -1, 0, 1, 2
UNCALCULATED = "#FORMULA!"  # stands for a workbook's formula that has no result
NEVER_CALCULATED = (
    "a formula that was never calculated; open the workbook in a spreadsheet program, "
    "recalculate it and save it"
)
_LONGEST = 1000  # characters of a number


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


class Written(NamedTuple):
    side: int
    low: str  # the same as `high`, but for a range
    high: str
    unit: str


# A leading = is refused: it is what ≤ and ≥ become when saved in a Western code page.
_CELL = re.compile(
    r"(?P<below>(?:nd\s*)?(?:<=?|=<|≤))?(?P<above>>=?|=>|≥)?\s*"
    r"(?P<number>[+-]?[.,]?[0-9](?:[0-9.,]|[\xa0 ](?=[0-9]{3}))*(?:e[+-]?[0-9]+)?)"
    r"\s*(?P<suffix>[^0-9].*)?",
    re.IGNORECASE,
)
_BRACKETED = re.compile(r"nd\s*\(<?([^()]+)\)", re.IGNORECASE)
_SUFFIXES = {"": EXACT, "j": EXACT, "+": RIGHT, "u": LEFT, "uj": LEFT}
# The usual cells, which need no taking apart. They are too short to leave float64's range.
PLAIN = r"-?[0-9]{1,30}(?:[.][0-9]{0,30})?(?:[eE][+-]?[0-9]{1,2})?"
USUAL = {
    name: f"(?:[<>] ?)?{PLAIN}".replace("[.]", f"[{mark}]") for name, mark in numerals.MARKS.items()
}
_END = r"(-?(?!0\d)\d+(?:[.,]\d+)*?(?:e[+-]?\d+)?|[-+]?inf)"
_TO = r"(?:-|—|~|\.\.\.?|to|bis|à)"
_RANGES = [  # each gives the lower end, the upper end and the unit
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"[\[(\]]? ?>?{_END} ?(?:[a-z]{{1,6}} )?{_TO} ?[<≤]?=? ?{_END} ?[\[)\]]? ?([^\d.,]*)",
        rf"[\[(\]] ?{_END} ?(?:;|, ) ?{_END} ?[\[)\]]()",
        r"[\[(\]]([-\d.e+]+|-inf),([-\d.e+]+|inf)[\[)\]]()",
        rf"()(?:under|below|less than|up to) {_END} ?([^\d.,]*)",
        rf"(?:over|above|more than|greater than) {_END}() ?([^\d.,]*)",
        rf"{_END}()() (?:or|and) (?:more|over|above)",
    )
]
_DAMAGED = re.compile(
    r"""[<>≤≥~≈?&].* | =[^=].*                   # a sign before something unreadable
    | \#+ | (?-i:\#[A-Z/0]+[!?]?)                # a spreadsheet's error
    | [+-]?inf(inity)? | true | false | tntc | n\.b\.
    | [^a-z]*\d[^a-z]*                           # digits and no letters
    | [^a-z]*\d\S*(\ \S{1,4})? | [lio]\d\d.*     # a typo, or an unknown suffix
    | \S?\s?\d*[.,]\d+
    | [-+]?\d+([.,]\d+\ |\ [(\[\#]).*            # a remark after the number
    | \S+\ -\d+([.,]\d+)?                        # or before it
    | (about|approx|around|ca?|circa|est|over|under|above|[lg]t|nd|(less|more)\ than)\.?\ +\d.*
    """,
    re.IGNORECASE | re.VERBOSE | re.DOTALL,
)
_CHEMICAL = re.compile(r"\d(,\d)+-[A-Za-z]|\d-[A-Za-z]{5}|\d{2,3}[A-Z][a-z]$")  # 2,4-D or 137Cs


def take_apart(cell: str) -> Written | None:
    """The parts of `<0.5`, `300+` or `12 mg/L`; None if the cell is no such thing."""
    if len(cell) > _LONGEST:
        return None
    cell = numerals.tidy(cell)
    if bracketed := _BRACKETED.fullmatch(cell):
        cell = f"<{bracketed[1]}"
    match = _CELL.fullmatch(cell)
    if not match:
        return None
    below, above, number, suffix = match.groups("")
    if not numerals.is_numeral(number):
        return None
    marked = _SUFFIXES.get(suffix.lower())
    if marked is None and not words.UNIT.fullmatch(suffix):
        return None
    is_left, is_right = bool(below) or marked == LEFT, bool(above) or marked == RIGHT
    if is_left and is_right:
        return None
    return Written(is_right - is_left, number, number, suffix if marked is None else "")


def take_range(cell: str) -> Written | None:
    """The parts of `[3.5-7]`, `(0, 100]`, `100 to 200` or `over 800`. It may be only a label."""
    text = numerals.tidy(cell[:100])
    for match in filter(None, (form.fullmatch(text) for form in _RANGES)):
        low, high = ends = ["" if "inf" in end.lower() else end for end in match.groups()[:2]]
        if not any(ends) or (match[3] and not words.UNIT.fullmatch(match[3])):
            continue
        if not all(ends):
            return Written(RIGHT if low else LEFT, low or high, low or high, match[3])
        for mark in numerals.MARKS:
            start, end = (numerals.plain(text, mark) for text in ends)
            if start and end and float(start) < float(end):
                return Written(BETWEEN, low, high, match[3])
    return None


def is_number(cell: str) -> bool:
    return take_apart(cell) is not None


@lru_cache(maxsize=4096)
def is_value(cell: str) -> bool:
    return is_number(cell) or take_range(cell) is not None


def is_damaged_number(cell: str) -> bool:
    """Whether a cell that is not a number is more likely a faulty value than a name."""
    if words.fold(cell) in words.OPEN_END or words.NO_LIMIT.fullmatch(cell) or take_range(cell):
        return True
    return bool(_DAMAGED.fullmatch(cell[:100])) and not _CHEMICAL.match(cell)


def cell_name(row: int, column: int) -> str:
    """Row 2 and column 1, counted from 0, are `B3`."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def quote(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def listing(items: Sequence[object]) -> str:
    return ", ".join(map(str, items[:12])) + (", ..." if len(items) > 12 else "")
