"""Which separator a text uses, and how each one splits it."""

import csv
import io
import re

from lognorm_audit.datafiles import words
from lognorm_audit.datafiles.cells import is_number, is_value
from lognorm_audit.datafiles.layout import Layout
from lognorm_audit.support.errors import AuditError

# In order of preference. "none" splits on a control character that no text holds.
SEPARATORS = {"none": "\x1f", "tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_TITLE_LINES = 12
# A quotation, `< 0.5`, or a word with any unit in brackets after it
_WORD = re.compile(r'"([^"]*)"|([<>≤≥]=? *[-+.\d]\S*|[^ \t\n]+(?: [(\[][^\d\s]\S*[)\]])?)')


def split_rows(text: str, separator: str) -> list[list[str]]:
    if separator == "space":
        return [[a or b for a, b in _WORD.findall(line)] for line in io.StringIO(text)]
    reader = csv.reader(io.StringIO(text), delimiter=SEPARATORS[separator], skipinitialspace=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise AuditError(
            f"row {reader.line_num} is in a cell too long to be data; is a quotation left open?"
        ) from error


def split_line(line: str, separator: str) -> list[str]:
    return [cell.strip() for row in split_rows(line, separator) for cell in row]


def find_separator(lines: list[str], layout: Layout) -> str:
    """The separator that lays bare a number on the most lines."""
    tables = {name: [split_line(line, name) for line in lines] for name in SEPARATORS}
    found = {name: list(map(_has_value, rows)) for name, rows in tables.items()}
    # Titles may hold numbers too, so counting starts after the header.
    numeric = list(map(any, zip(*found.values(), strict=True)))[:_TITLE_LINES]
    start = max((i for i in range(1, len(numeric)) if numeric[i] > numeric[i - 1]), default=0)
    scores = {name: sum(found[name][start:]) for name in SEPARATORS}
    # Spaces also occur inside labels like `MW 1`, so they must do much better to win.
    marked = max(scores[name] for name in SEPARATORS if name not in ("none", "space"))
    if not _has_spaced_columns(tables["space"][start:], found["space"][start:]):
        scores["space"] = 0
    elif marked > max(scores["none"], scores["space"] / 2):
        scores["space"] = min(scores["space"], marked)
    best = [name for name in SEPARATORS if scores[name] == max(scores.values())]
    if len(best) == 1 or not scores[best[0]]:
        return best[0]

    first = found[best[0]].index(True, start)
    for name in best:  # a header that splits like the data settles a tie
        if first and 1 < max(map(len, tables[name][first:])) <= len(tables[name][first - 1]):
            return name
    rival = next(name for name in best if name != "comma")
    cells = (cell for row in tables[rival][first:] for cell in row)
    if (
        "comma" in best
        and rival in ("none", "space")
        and any(len(row) > 1 for row in tables["comma"][first:])
        and any("," in cell and is_number(cell) for cell in cells)
    ):
        return _comma_or(rival, tables["comma"][first:], first > 0, layout)
    return best[0]


def _has_value(row: list[str]) -> bool:
    """`0-100,3` is a class and its count, rather than a range with a decimal comma."""
    return any(is_number(cell) if "," in cell else is_value(cell) for cell in row)


def _has_spaced_columns(rows: list[list[str]], numeric: list[bool]) -> bool:
    """A stray word beside one value of a single column is a fault, not a second column."""
    data = [row for row, has_number in zip(rows, numeric, strict=True) if has_number]
    several = [row for row in data if len(row) > 1]
    flagged = all(words.fold(row[-1]) in words.LEFT | words.RIGHT for row in several)
    return flagged or len(several) > len(data) / 2


def _comma_or(rival: str, rows: list[list[str]], has_header: bool, layout: Layout) -> str:
    """Whether `12,1` is one number or two cells."""
    if layout.decimal == "comma":
        return rival
    if rival == "none":
        if layout.codes or layout.flag or layout.count or layout.lower or layout.rank:
            return "comma"  # these need a second column
        tails = [row[-1] for row in rows if len(row) > 1]
        is_uneven = len(tails) < len(rows) or any(re.match(r"0\d", tail) for tail in tails)
        if is_uneven or (has_header and not set(tails) <= {"0", "1"}):
            return rival
    if layout.decimal == "point" or len(rows) == 1:
        return "comma"
    raise AuditError(
        f"in rows like {','.join(rows[0])!r} the comma could be a decimal mark or could separate "
        "columns; pass --decimal comma or --separator comma"
    )
