"""Text to rows of cells: finding the separator, and splitting on it."""

import csv
import io
import re
from collections.abc import Sequence

from lognorm_audit.errors import AuditError
from lognorm_audit.reading import words
from lognorm_audit.reading.cells import is_number
from lognorm_audit.reading.layout import Layout
from lognorm_audit.reading.source import check_size

# In order of preference. "none" splits on a character that no text holds.
SEPARATORS = {"none": "\0", "tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
_LOOK_AT = 20_000  # characters at each end of the file
_TITLE_LINES = 12
_WORD = re.compile(r'"([^"]*)"|([<>≤≥]=? *[-+.\d]\S*|[^ \t\n]+)')


def split(text: str, layout: Layout) -> tuple[list[list[str]], Sequence[int], str]:
    """The rows, the line on which each starts, and the separator's name."""
    lines = text.count("\n")
    check_size(lines, 0)
    separator = layout.separator
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        names = {character: name for name, character in SEPARATORS.items()}
        separator, text = separator or names.get(declared[1]), text[declared.end() - 1 :]
    separator = separator or _find_separator(text, layout.decimal)
    check_size(lines, lines + (0 if separator == "space" else text.count(SEPARATORS[separator])))
    rows = _rows(text, separator)
    if len(rows) == lines + (not text.endswith("\n")) and not _is_left_open(rows):
        return rows, range(1, len(rows) + 1), separator
    return rows, _starting_lines(rows, separator), separator


def _rows(text: str, separator: str) -> list[list[str]]:
    if separator == "space":
        return [[a or b for a, b in _WORD.findall(line)] for line in io.StringIO(text)]
    delimiter = "\x1f" if separator == "none" else SEPARATORS[separator]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise AuditError(
            f"row {reader.line_num} is in a cell too long to be data; is a quotation left open?"
        ) from error


def _is_left_open(rows: list[list[str]]) -> bool:
    return bool(rows and rows[-1] and "\n" in rows[-1][-1])


def _starting_lines(rows: list[list[str]], separator: str) -> list[int]:
    """Quoted cells may span lines, but a stray quotation mark must not swallow rows of data."""
    starts, line = [], 1
    for row in rows:
        starts.append(line)
        for cell in row:
            for inner in cell.split("\n")[1:]:
                parts = inner.split(SEPARATORS[separator])
                if len(parts) >= len(row) and any(is_number(part.strip()) for part in parts):
                    raise AuditError(f"row {starts[-1]} opens a quotation that swallows later rows")
                line += 1
        line += 1
    return starts


def _find_separator(text: str, decimal: str | None) -> str:
    """The separator that lays bare a number on the most lines."""
    lines = text[:_LOOK_AT].split("\n")
    if len(text) > _LOOK_AT:
        lines = lines[:-1] + text[-_LOOK_AT:].split("\n")[1:]
    lines = [line for line in lines if line.strip()]
    tables = {name: [_cells(line, name) for line in lines] for name in SEPARATORS}
    found = {name: [any(map(is_number, row)) for row in rows] for name, rows in tables.items()}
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
    header = first - 1 if first and not lines[first - 1].startswith("# ") else None
    for name in best:  # a header that splits like the data settles a tie
        widest = max(map(len, tables[name][first:]))
        if header is not None and 1 < widest <= len(tables[name][header]):
            return name
    if "comma" in best and (rival := _comma_rival(best, tables, first)):
        return _comma_or(rival, tables["comma"][first:], header is not None, decimal)
    return best[0]


def _cells(line: str, separator: str) -> list[str]:
    return [cell.strip() for row in _rows(line, separator) for cell in row]


def _has_spaced_columns(rows: list[list[str]], numeric: list[bool]) -> bool:
    """A stray word beside one value of a single column is a fault, not a second column."""
    data = [row for row, has_number in zip(rows, numeric, strict=True) if has_number]
    several = [row for row in data if len(row) > 1]
    flagged = all(words.fold(row[-1]) in words.LEFT | words.RIGHT for row in several)
    return flagged or len(several) > len(data) / 2


def _comma_rival(best: list[str], tables: dict[str, list[list[str]]], first: int) -> str | None:
    """The separator under which the commas would be parts of numbers, if it does as well."""
    rival = next(name for name in best if name != "comma")
    split_by_commas = any(len(row) > 1 for row in tables["comma"][first:])
    inside = any("," in cell and is_number(cell) for row in tables[rival][first:] for cell in row)
    return rival if rival in ("none", "space") and split_by_commas and inside else None


def _comma_or(rival: str, rows: list[list[str]], has_header: bool, decimal: str | None) -> str:
    """Whether `12,1` is one number or two cells."""
    tails = [row[-1] for row in rows if len(row) > 1]
    could_be_flags = len(tails) == len(rows) and set(tails) <= {"0", "1"}
    one_number = (
        (has_header and not could_be_flags)
        or len(tails) < len(rows)
        or any(re.match(r"0\d", tail) for tail in tails)
    )
    if decimal == "comma" or (one_number and rival == "none"):
        return rival
    if decimal == "point" or len(rows) == 1:
        return "comma"
    raise AuditError(
        f"in rows like {','.join(rows[0])!r} the comma could be a decimal mark or could separate "
        "columns; pass --decimal comma or --separator comma"
    )
