"""Rows of cells to named columns: what is title, what is header and what is data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from lognorm_audit.errors import AuditError
from lognorm_audit.reading import words
from lognorm_audit.reading.cells import is_damaged_number, is_number
from lognorm_audit.reading.layout import Layout
from lognorm_audit.reading.source import check_size

Row = list[str]
_PREAMBLE = 40  # rows searched for a header below export details that hold numbers
_MAX_COLUMNS = 16_384


@dataclass(eq=False)
class Column:
    position: int
    name: str
    cells: list[str]
    rows: Sequence[int]

    def __str__(self) -> str:
        return quote(self.name) if self.name else str(self.position)

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.cells)

    @cached_property
    def is_numeric(self) -> bool:
        return any(map(is_number, self.cells))

    def is_named(self, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.fullmatch(words.plain_name(self.name)))

    def fault(self, index: int, problem: str) -> AuditError:
        cell = quote(self.cells[index])
        return AuditError(f"row {self.rows[index]}, column {self}: {cell} {problem}")


@dataclass
class Table:
    columns: list[Column]
    has_header: bool
    blank_rows: list[int]  # between rows of data
    separator: str | None


def quote(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def make_table(
    rows: list[Row], lines: Sequence[int], separator: str | None, layout: Layout, notes: list[str]
) -> Table:
    kept = [i for i, row in enumerate(rows) if _has_content(row)]
    for skipped in layout.skip:
        kept = [i for i in kept if lines[i] not in skipped]
    if not kept:
        raise AuditError("holds no data")
    blank = _blank_rows(rows, lines, kept)
    rows, lines = [rows[i] for i in kept], [lines[i] for i in kept]

    header, start = _find_header(rows, lines, layout)
    for index in [index for index in range(start) if index != header][:5]:
        text = quote(" ".join(filter(None, _trim(rows[index]))))
        notes.append(f"Row {lines[index]} is not data: {text}.")
    names = [] if header is None else _trim(rows[header])
    rows, lines = rows[start:], lines[start:]
    if header is None and len(rows) == 1 and _is_list_of_values(rows[0]):
        rows, lines = [[cell] for cell in rows[0]], [lines[0]] * len(rows[0])
    columns = _columns(names, rows, lines, separator)
    return Table(columns, header is not None, [row for row in blank if row > lines[0]], separator)


def _has_content(row: Row) -> bool:
    """False for an empty row, a comment and a code fence."""
    text = "".join(row).strip()
    return bool(text) and not (text.startswith(("# ", "```")) and text == row[0].strip())


def _blank_rows(rows: list[Row], lines: Sequence[int], kept: list[int]) -> list[int]:
    if kept[-1] - kept[0] < len(kept):
        return []
    return [lines[i] for i in range(kept[0], kept[-1]) if not "".join(rows[i]).strip()]


def _trim(row: Row) -> Row:
    return [cell.strip() for cell in row]


def _filled(row: Row) -> Row:
    return [cell for cell in _trim(row) if cell]


def _is_list_of_values(row: Row) -> bool:
    return len(_filled(row)) > 2 and all(map(is_number, _filled(row)))


def _find_header(rows: list[Row], lines: Sequence[int], layout: Layout) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    numeric = (i for i, row in enumerate(rows) if any(map(is_number, _trim(row))))
    first = next(numeric, None)
    if first is None:
        raise AuditError(f"holds no numbers; row {lines[-1]} reads {quote(' '.join(rows[-1]))}")
    first = _past_export_details(rows, first)
    places = [i for i, cell in enumerate(_trim(rows[first])) if is_number(cell)]

    def is_damaged(row: Row) -> bool:
        return any(is_damaged_number(row[i].strip()) for i in places if i < len(row))

    header = first - 1
    while header > 0 and (
        is_damaged(rows[header])
        or (lines[header] - lines[header - 1] == 1 and _is_below(rows[header], rows[header - 1]))
    ):
        header -= 1
    if header < 0 or is_damaged(rows[header]):
        if first == 0 and not layout.keeps(lines[0]):
            _refuse_numeric_header(rows, lines[0])
        return None, 0
    return header, header + 1 + (header + 1 < first and _is_units(rows[header + 1]))


def _past_export_details(rows: list[Row], first: int) -> int:
    """Pass over rows like `Samples: 25` if a header follows and they cannot be its data."""
    numeric = [any(map(is_number, _trim(row))) for row in rows[: _PREAMBLE + 1]]
    start = next((i for i in range(first + 1, len(numeric)) if numeric[i] > numeric[i - 1]), None)
    if start is None:
        return first
    header, data = _filled(rows[start - 1]), _trim(rows[start])
    for row in (rows[i] for i in range(start) if numeric[i]):
        label = _filled(row)[0]
        places = [i for i, cell in enumerate(_trim(row)) if is_number(cell)]
        apart = not any(i < len(data) and is_number(data[i]) for i in places)
        is_detail = label.endswith(":") or label.startswith("#") or apart
        if is_number(label) or not (is_detail or len(_filled(row)) < len(header)):
            return first
    has_names = any(words.HEADING.fullmatch(words.plain_name(name)) for name in header)
    labelled = _filled(rows[first])[0].endswith(":") or len(_filled(rows[first])) != len(header)
    return start if (has_names or labelled) and not any(map(is_damaged_number, header)) else first


def _is_units(row: Row) -> bool:
    return all(
        (words.UNIT.fullmatch(cell) or re.fullmatch(r"[(\[].*[)\]]|-+|units?", cell, re.IGNORECASE))
        and not (is_damaged_number(cell) and cell != "-")
        for cell in _filled(row)
    )


def _is_below(row: Row, above: Row) -> bool:
    """Whether, of two rows without numbers, the upper is the header rather than a title."""
    mine, theirs = _filled(row), _filled(above)
    if len(theirs) < len(mine) or theirs[0].startswith("#") or theirs[0].endswith(":"):
        return False
    is_heading = [
        any(words.HEADING.fullmatch(words.plain_name(cell)) for cell in cells)
        for cells in (mine, theirs)
    ]
    if is_heading[0]:
        return is_heading[1] and _is_units(row)
    return _is_units(row) or is_heading[1] or len(theirs) > 1


def _refuse_numeric_header(rows: list[Row], line: int) -> None:
    """A first row like `well,2024` holds a number and is a header all the same."""
    first = _filled(rows[0])
    named = any(words.HEADING.fullmatch(words.plain_name(cell)) for cell in first)
    below = [cell for row in rows[1:_PREAMBLE] for cell in row]
    year = any(re.fullmatch(r"(19|20)\d\d", cell) for cell in first)
    if below and (named or (year and not any(re.match(r"\D*\d{3}", cell) for cell in below))):
        raise AuditError(
            f"row {line} ({quote(' '.join(first))}) could be a header or data; "
            f"pass --skip {line} or --keep {line}"
        )


def _columns(
    names: Row, rows: list[Row], lines: Sequence[int], separator: str | None
) -> list[Column]:
    lengths = set(map(len, rows))
    width = max(lengths)
    check_size(len(rows), len(rows) * width)
    if width > _MAX_COLUMNS:
        raise AuditError(f"{width:,} columns is past the limit of {_MAX_COLUMNS:,}")
    if names and width > len(names):
        _refuse_long_rows(names, rows, lines, separator)
    padded = rows if len(lengths) == 1 else [row + [""] * (width - len(row)) for row in rows]
    columns = []
    for index in range(max(width, len(names))):
        cells = [row[index] for row in padded] if index < width else [""] * len(rows)
        cells = list(map(str.strip, cells)) if separator else cells
        columns.append(Column(index + 1, names[index] if index < len(names) else "", cells, lines))
    # Between spaces an empty cell leaves no trace, so only a final flag may be absent.
    if separator == "space" and min(lengths) < width - (not columns[width - 1].is_numeric):
        line = next(line for row, line in zip(rows, lines, strict=True) if len(row) == min(lengths))
        raise AuditError(
            f"row {line} has {min(lengths)} of {width} cells, and spaces do not show which is "
            "missing; separate the columns with commas or tabs, or pass --separator none"
        )
    if separator == "space" and 1 < width < len(names) - 1:
        raise AuditError("the header has more words than there are columns; --skip its row")
    return columns


def _refuse_long_rows(
    names: Row, rows: list[Row], lines: Sequence[int], separator: str | None
) -> None:
    for row, line in zip(rows, lines, strict=True):
        if separator and len(row) > len(names):
            split_number = separator == "comma" and re.search(r"(^|,)[<>]?\d+,\d", ",".join(row))
            if _filled(row[len(names) :]) or split_number:
                raise AuditError(
                    f"row {line} has {len(row)} cells but the header {quote(' '.join(names))} has "
                    f"{len(names)}; quote numbers that hold a comma, or pass --separator, or "
                    "--skip the row that does not belong"
                )
