"""Which rows are titles, header, data and footnotes. Cells here are not yet trimmed."""

import re
from collections.abc import Callable, Sequence

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import is_damaged_number, is_number, is_value, quote
from lognorm_audit.support.errors import AuditError

Row = list[str]
_PREAMBLE = 40  # rows searched for a header below export details that hold numbers


def filled(row: Row) -> Row:
    return [cell for cell in map(str.strip, row) if cell]


def number_places(row: Row, test: Callable[[str], bool] = is_number) -> list[int]:
    return [i for i, cell in enumerate(row) if test(cell.strip())]


def find_header(rows: list[Row], lines: Sequence[int]) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    tests = (is_number, is_value)  # ranges count only where there is nothing else
    found = (i for test in tests for i, row in enumerate(rows) if number_places(row, test))
    if (first := next(found, None)) is None:
        raise AuditError(f"holds no numbers; row {lines[-1]} reads {quote(' '.join(rows[-1]))}")
    first = _past_export_details(rows, first)
    places = number_places(rows[first]) or number_places(rows[first], is_value)

    def is_faulty_data(row: Row) -> bool:
        cells = filled([row[i] for i in places if i < len(row)])
        return bool(cells) and all(map(is_damaged_number, cells)) and not _has_heading(row)

    header = first - 1
    while header > 0 and (
        is_faulty_data(rows[header])
        or (lines[header] - lines[header - 1] == 1 and _is_below(rows[header], rows[header - 1]))
    ):
        header -= 1
    if header < 0 or is_faulty_data(rows[header]):
        return None, 0
    return header, header + 1 + (header + 1 < first and is_units(rows[header + 1]))


def find_footnotes(rows: list[Row], lines: Sequence[int]) -> int:
    """The index of the first of the sentences that follow the data after a gap."""
    start = len(rows)
    for index in range(len(rows) - 1, 0, -1):
        text = " ".join(filled(rows[index]))
        if (
            len(text.split()) < 3
            or any(map(is_value, filled(rows[index])))
            or words.NO_LIMIT.fullmatch(text)
        ):
            break
        if lines[index] - lines[index - 1] > 1 and len(filled(rows[index])) == 1:
            start = index
    return start


def refuse_numeric_header(rows: list[Row], line: int) -> None:
    """A first row like `well,2024` holds a number and is a header all the same."""
    first = filled(rows[0])
    below = [cell for row in rows[1:_PREAMBLE] for cell in row]
    has_year = any(re.fullmatch(r"(19|20)\d\d", cell) for cell in first)
    is_apart = has_year and not any(re.match(r"\D*\d{3}", cell) for cell in below)
    if below and number_places(first) and (_has_heading(first) or is_apart):
        raise AuditError(
            f"row {line} ({quote(' '.join(first))}) could be a header or data; "
            f"pass --skip {line} or --keep {line}"
        )


def _has_heading(row: Row) -> bool:
    return any(words.HEADING.fullmatch(words.plain_name(cell)) for cell in row)


def _past_export_details(rows: list[Row], first: int) -> int:
    """Pass over rows like `Samples:,25` if a header follows and they cannot be its data."""
    places = [set(number_places(row)) for row in rows[:_PREAMBLE]]
    start = next((i for i in range(first + 1, len(places)) if places[i] and not places[i - 1]), 0)
    if not start:
        return first
    header = filled(rows[start - 1])
    for row, numbers in zip(map(filled, rows[:start]), places, strict=False):
        is_detail = row[0].endswith(":") or not numbers & places[start] or len(row) < len(header)
        if numbers and (is_number(row[0]) or not is_detail):
            return first
    detail = filled(rows[first])
    is_other_table = _has_heading(header) or detail[0].endswith(":") or len(detail) != len(header)
    return start if is_other_table and not all(map(is_damaged_number, header)) else first


def is_units(row: Row) -> bool:
    under = re.compile(r"[(\[].*[)\]]|[-=_]+|units?", re.IGNORECASE)
    return all(
        (words.UNIT.fullmatch(cell) or under.fullmatch(cell))
        and not (re.fullmatch(r"\W*[\d.,]+\W*", cell) or words.NO_LIMIT.fullmatch(cell))
        for cell in filled(row)
    )


def _is_below(row: Row, above: Row) -> bool:
    """Whether, of two rows without numbers, the upper is the header rather than a title."""
    names = filled(above)
    if len(names) < len(filled(row)) or names[0].endswith(":"):
        return False
    if all(re.fullmatch(r"C\d+(-[TD])?", name) for name in names):  # Minitab's column numbers
        return False
    if _has_heading(row):
        return _has_heading(above) and is_units(row)
    is_one_word = words.plain_name(names[0]).isalpha()  # a title has more
    return is_units(row) or _has_heading(above) or len(names) > 1 or is_one_word
