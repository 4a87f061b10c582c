"""Rows of cells to named columns."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from lognorm_audit.datafiles import header, words
from lognorm_audit.datafiles.cells import is_number, listing, quote
from lognorm_audit.datafiles.column import Column
from lognorm_audit.datafiles.header import Row, filled
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.limits import DATA
from lognorm_audit.support.errors import AuditError

COMMENT = ["#"]  # the row that stands for one
_WIDTHS = re.compile(r"(?i)\d+[sdn](\t\d+[sdn])+")  # under the header of an RDB file
_MOST_NOTES = 5


def make_table(
    rows: list[Row], lines: Sequence[int], reading: Reading
) -> tuple[list[Column], list[int]]:
    """The columns, and the blank rows between rows of data."""
    layout, notes, separator = reading.layout, reading.notes, reading.decided.get("separator")
    has_text = [bool("".join(row).strip()) for row in rows]
    kept = [i for i, is_kept in enumerate(has_text) if is_kept and rows[i] != COMMENT]
    for skipped in layout.skip:
        kept = [i for i in kept if lines[i] not in skipped]
    for index in [i for i in kept[1:10] if _WIDTHS.fullmatch("\t".join(filled(rows[i])))][:1]:
        notes.append(f"Row {lines[index]} is not data: it gives the columns' widths.")
        kept.remove(index)
    if not kept:
        raise AuditError("holds no data")
    blank = [lines[i] for i in range(kept[0], kept[-1]) if not has_text[i]]
    rows, lines = [rows[i] for i in kept], [lines[i] for i in kept]

    heading, start = header.find_header(rows, lines)
    end = header.find_footnotes(rows, lines)
    if heading is None and not layout.keeps(lines[0]):
        header.refuse_numeric_header(rows, lines[0])
    others = [i for i in (*range(start), *range(end, len(rows))) if i != heading]
    for index in others[:_MOST_NOTES]:
        notes.append(f"Row {lines[index]} is not data: {quote(' '.join(filled(rows[index])))}.")
    if more := [lines[index] for index in others[_MOST_NOTES:]]:
        shown = more if len(more) <= 12 else [*more[:5], "...", *more[-6:]]
        notes.append(f"Other rows that are not data: {listing(shown)}.")
    names = [] if heading is None else [name.strip() for name in rows[heading]]
    rows, lines = rows[start:end], lines[start:end]
    if not names and len(rows) == 1 and 2 < len(filled(rows[0])) == sum(map(is_number, rows[0])):
        rows, lines = [[cell] for cell in rows[0]], [lines[0]] * len(rows[0])  # a list on one line
    if names and separator in ("space", "tab") and _has_row_names(names, rows[:100]):
        names.insert(0, "")
    blank = [row for row in blank if lines[0] < row < lines[-1]]
    is_ragged = layout.stack and not (layout.by or layout.ignore or layout.where)
    return _columns(names, rows, lines, separator, is_ragged), blank


def _has_row_names(names: Row, rows: list[Row]) -> bool:
    """R and pandas number the rows in a first column that the header leaves out."""
    if any(len(row) != len(names) + 1 for row in rows):
        return False
    numbers = [row[0] for row in rows]
    return any(numbers == list(map(str, range(first, first + len(rows)))) for first in (0, 1))


def _columns(
    names: Row, rows: list[Row], lines: Sequence[int], separator: str | None, is_ragged: bool
) -> list[Column]:
    lengths = set(map(len, rows))
    width = max(*lengths, len(names))
    DATA.check(len(rows), len(rows) * width, width)
    if separator and 0 < len(names) < width and not (is_ragged and len(names) == 1):
        _refuse_long_rows(names, rows, lines, separator)
    padded = rows if lengths == {width} else [row + [""] * (width - len(row)) for row in rows]
    columns, uses, numbers = [], Counter(names), np.array(lines)
    for index, name in enumerate(names + [""] * (width - len(names))):
        cells = [row[index] for row in padded]
        cells = list(map(str.strip, cells)) if separator else cells
        columns.append(Column(index + 1, name, cells, numbers, uses[name] > 1))
    # Between spaces an empty cell leaves no trace, so only a final flag may be absent.
    last = columns[-1]
    is_flag = last.is_named(words.FLAG) or last.is_named(words.PERHAPS_FLAG)
    ends_in_flag = separator == "space" and not last.is_numeric and (any(last.cells) or is_flag)
    if separator == "space" and not is_ragged and min(lengths) < width - ends_in_flag:
        line = next(line for row, line in zip(rows, lines, strict=True) if len(row) == min(lengths))
        raise AuditError(
            f"row {line} has {min(lengths)} of {width} cells, and spaces do not show which is "
            "missing; separate the columns with commas or tabs, or use --separator none for one "
            "column or --stack for one sample"
        )
    return columns


def _refuse_long_rows(names: Row, rows: list[Row], lines: Sequence[int], separator: str) -> None:
    for row, line in zip(rows, lines, strict=True):
        if len(row) > len(names):
            split_number = separator == "comma" and re.search(r"(^|,)[<>]?\d+,\d", ",".join(row))
            if filled(row[len(names) :]) or split_number:
                raise AuditError(
                    f"row {line} has {len(row)} cells but the header {quote(' '.join(names))} has "
                    f"{len(names)}; quote numbers that hold a comma, or pass --separator, or "
                    "--skip the row that does not belong"
                )
