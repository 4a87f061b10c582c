"""A table of another program's results, claims or answers, whose columns have known names."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from lognorm_audit.datafiles import delimited, header, source, words
from lognorm_audit.datafiles.cells import cell_name, quote
from lognorm_audit.datafiles.layout import Layout, Reading
from lognorm_audit.datafiles.limits import RESULTS
from lognorm_audit.datafiles.separators import SEPARATORS, split_line
from lognorm_audit.support.errors import AuditError

_TITLE_ROWS = 40
_BLANK = " \t\n,;|"
_SPLIT_NUMBER = re.compile(r"(^|,)[-−]?\d+,\d+([eE][-+]?\d+)?%?(,|$)")


@dataclass(frozen=True)
class Table:
    titles: dict[int, list[str]]  # the rows above the header
    header: list[str]  # empty where a column has no name
    rows: dict[int, list[str]]  # those that hold anything, by number, as long as the header
    separator: str | None  # None for a workbook

    def place(self, row: int, column: int | None = None) -> str:
        where = f"{'line' if self.separator else 'row'} {row}"
        if column is None:
            return where
        name = quote(self.header[column]) if self.header[column] else column + 1
        cell = "" if self.separator else f" (cell {cell_name(row - 1, column)})"
        return f"{where}, column {name}{cell}"

    def numbers_rows(self, column: int) -> bool:
        """As R, pandas and SAS do, in a first column."""
        is_named = words.ROW_NUMBER.fullmatch(words.plain_name(self.header[column]))
        cells = (row[column] for row in self.rows.values())
        return column == 0 and bool(is_named) and all(not c or c.isdecimal() for c in cells)


def read_bytes(name: str) -> bytes:
    return source.read_bytes(name, RESULTS)


def read(content: bytes, is_known: Callable[[str], object], sheet: str) -> Table:
    """The header is the row with the most known names. `sheet` is chosen among several."""

    def known(row: list[str]) -> int:
        return sum(bool(is_known(cell)) for cell in row)

    def find_separator(lines: list[str]) -> str:
        def most_known(name: str) -> int:
            return max((known(split_line(line, name)) for line in lines[:_TITLE_ROWS]), default=0)

        return max(SEPARATORS, key=most_known)

    reading = Reading(Layout(), limits=RESULTS)
    if source.is_workbook(content):
        from lognorm_audit.datafiles import workbook

        numbered = dict(enumerate(workbook.read_sheet(content, reading, sheet)[0], 1))
    else:
        numbered = _text_rows(source.decode(content, reading), reading, find_separator)
    rows = {number: row for number, row in numbered.items() if any(row)}
    width = max(map(len, rows.values()), default=0)
    RESULTS.check(cells=len(rows) * width, columns=width)
    top = max(islice(rows, _TITLE_ROWS), key=lambda number: known(rows[number]), default=0)
    names, separator = rows.pop(top, []), reading.decided.get("separator")
    titles = {number: rows.pop(number) for number in list(rows) if number < top}
    if top + 1 in rows and header.is_units(rows[top + 1]):
        del rows[top + 1]
    for number, row in rows.items():
        _check_length(row, number, len(names), separator)
        row += [""] * (width - len(row))
    return Table(titles, names + [""] * (width - len(names)), rows, separator)


def _text_rows(
    text: str, reading: Reading, find_separator: Callable[[list[str]], str]
) -> dict[int, list[str]]:
    # A spreadsheet may write a million empty rows after the last.
    end = text.find("\n", len(text.rstrip(_BLANK)))
    text, separator = delimited.prepare(text[: end + 1] or f"{text}\n", reading, find_separator)
    rows, lines = delimited.split(text, separator)
    if rows and rows[-1] and rows[-1][-1].endswith("\n") and '\n"' not in text[-100:]:
        raise AuditError(f"cannot read line {lines[-1]}, which leaves a quotation open")
    return {
        line: [cell.strip() for cell in row]
        for line, row in zip(lines, rows, strict=True)
        if row != delimited.COMMENT
    }


def _check_length(row: list[str], line: int, columns: int, separator: str | None) -> None:
    """A cell too many or too few puts the later ones under the wrong names."""
    if separator == "comma" and len(row) > columns and _SPLIT_NUMBER.search(",".join(row)):
        raise AuditError(
            f"line {line}: a cell has no column name; with decimal commas, separate the columns "
            "by semicolons"
        )
    if separator == "space" and len(row) != columns:
        raise AuditError(
            f"line {line} has {len(row)} cells and the header {columns}; separate the columns "
            "by commas or tabs"
        )
