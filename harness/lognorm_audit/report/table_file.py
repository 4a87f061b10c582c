"""A table of results as CSV or as a workbook. Users' text stays text in both."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from pathlib import Path

from lognorm_audit.report.page import printable
from lognorm_audit.support.files import write_atomically

SUFFIXES = (".csv", ".xlsx")
Cell = float | int | str


def write(path: Path, rows: Sequence[Mapping[str, Cell]]) -> None:
    table: list[list[Cell]] = [list(rows[0]), *(list(row.values()) for row in rows)]
    table = [[_storable(cell) for cell in row] for row in table]
    write_atomically(path, _workbook(table) if path.suffix.lower() == ".xlsx" else _csv(table))


def _storable(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return printable(cell)
    return cell if math.isfinite(cell) else "Infinity" if cell > 0 else "-Infinity"


def _csv(table: Sequence[Sequence[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_quoted, row) for row in table)
    return "\ufeff" + text.getvalue()  # without the mark, Excel misreads a unit such as µg/L


def _quoted(cell: Cell) -> Cell:
    """A spreadsheet would run text that begins like a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if is_formula else cell


def _workbook(table: Sequence[Sequence[Cell]]) -> bytes:
    import openpyxl  # slow to load, and seldom needed
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title, sheet.freeze_panes = "Results", "B2"
    for i, row in enumerate(table, start=1):
        for j, value in enumerate(row, start=1):
            cell = sheet.cell(i, j, None if value == "" else value)
            if value and isinstance(value, str):
                cell.data_type, cell.quotePrefix = "s", True
    for cell, column in zip(sheet[1], zip(*table, strict=True), strict=True):
        cell.font = Font(bold=True)
        widest = max(len(value) if isinstance(value, str) else 11 for value in column)
        sheet.column_dimensions[cell.column_letter].width = min(widest, 60) + 2
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
