"""Text to columns of cells."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from copy import deepcopy
from itertools import islice

import numpy as np

from lognorm_audit.datafiles import separators
from lognorm_audit.datafiles.cells import is_number
from lognorm_audit.datafiles.column import Column
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.limits import MAX_COLUMNS
from lognorm_audit.datafiles.separators import SEPARATORS, split_line, split_rows
from lognorm_audit.datafiles.table import COMMENT as COMMENT
from lognorm_audit.datafiles.table import make_table
from lognorm_audit.support.errors import AuditError

_COMMENT = re.compile(r"^(?:```|#(?: |[A-Z]?[a-z])).*", re.MULTILINE)  # but not #N/A or #12
_LINE = re.compile(rf"^(?!{_COMMENT.pattern})[^\S\n]*+\S.*", re.MULTILINE)
_LOOK_AT = 20_000  # characters at each end of the file
LARGE = 20_000  # lines, from which Arrow repays its import


def prepare(text: str, reading: Reading, find: Callable[[list[str]], str]) -> tuple[str, str]:
    """The text, checked for size and without Excel's `sep=` line, and its separator."""
    reading.limits.check(rows=(lines := text.count("\n")))
    separator = reading.layout.separator
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        names = {character: name for name, character in SEPARATORS.items()}
        separator, text = separator or names.get(declared[1]), text[declared.end() - 1 :]
    reading.decided["separator"] = separator = separator or find(_outer_lines(text))

    def cells(part: str) -> int:
        doubled = part.count("  ") if separator == "space" else 0  # as in aligned columns
        return part.count(SEPARATORS[separator]) - doubled

    widest = max(map(cells, _long_lines(text)), default=0)
    is_list = lines < 2  # values on one line are read as a column
    reading.limits.check(widest * is_list, lines + cells(text), widest * (not is_list))
    return text, separator


def _long_lines(text: str) -> Iterator[str]:
    """Any with room for too many columns, found without visiting every line."""
    end = 0
    while (place := end + MAX_COLUMNS) < len(text):
        start, end = text.rfind("\n", 0, place) + 1, text.find("\n", place) + 1 or len(text)
        yield text[start:end]


def read_text(text: str, reading: Reading) -> tuple[list[Column], list[int]]:
    """The columns, and the blank rows between rows of data."""
    text, separator = prepare(
        text, reading, lambda lines: separators.find_separator(lines, reading.layout)
    )
    if (lines := text.count("\n")) > LARGE:
        with suppress(ImportError, ValueError, AuditError):  # the slow way reads it, or says why
            return _read_large(text, lines, separator, reading)
    return make_table(*split(text, separator), reading)


def _read_large(
    text: str, lines: int, separator: str, reading: Reading
) -> tuple[list[Column], list[int]]:
    from lognorm_audit.datafiles.columnar import splice

    start, end = text.index("\n", _LOOK_AT) + 1, text.rindex("\n", 0, -_LOOK_AT) + 1
    head, middle, tail, between = text[:start], text[start:end], text[end:], SEPARATORS[separator]
    # Arrow knows no comments, and no space before a quotation or between columns.
    spaced = ("  ", "\t", "\n ", " \n", "< ", "> ") if separator == "space" else ()
    oddities = ("\n#", f'{between} "', '\n "', *spaced)
    if any(odd[-1] in middle and odd in text for odd in oddities) or head.count('"') % 2:
        raise ValueError("the middle is irregular")
    inner = np.arange(head.count("\n"), lines - tail.count("\n")) + 1
    rows, outer = split(head + tail, separator)
    outer = [line + len(inner) * (line >= int(inner[0])) for line in outer]
    columns, blank = make_table(rows, outer, trial := deepcopy(reading))
    columns, reading.notes = splice(columns, middle, inner, between), trial.notes
    for skipped in reading.layout.skip:
        kept = (columns[0].rows < skipped.start) | (columns[0].rows >= skipped.stop)
        columns = columns if kept.all() else [column.take(kept) for column in columns]
    return columns, blank


def split(text: str, separator: str) -> tuple[list[list[str]], Sequence[int]]:
    """The rows, and the line on which each starts."""
    if "#" in text or "```" in text:
        text = _without_comments(text, separator)
    rows = split_rows(text, separator)
    if separator == "space":
        _join_header_words(rows, text[:_LOOK_AT].split("\n"))
    is_left_open = rows and rows[-1] and "\n" in rows[-1][-1]
    if len(rows) == text.count("\n") + (not text.endswith("\n")) and not is_left_open:
        return rows, range(1, len(rows) + 1)
    return rows, _starting_lines(rows, separator)


def _outer_lines(text: str) -> list[str]:
    """The lines near the start and the end, but for empty ones and comments."""
    head = list(islice(_LINE.finditer(text), 200))
    tail = _LINE.finditer(text, max(head[-1].end() if head else 0, len(text) - _LOOK_AT))
    return [line[0][: _LOOK_AT // 2] for line in (*head, *list(tail)[-200:])]


def _without_comments(text: str, separator: str) -> str:
    """Each comment becomes one `#`, unless it names the columns, as NumPy writes it."""
    first = re.search(r"^(?!#|```).*\S.*", text, re.MULTILINE)
    start, data = (first.start(), split_line(first[0], separator)) if first else (0, [])

    def replace(comment: re.Match[str]) -> str:
        bare = comment[0].lstrip("# ")
        cells = split_line(bare, separator)
        has_number, is_above = any(map(is_number, cells)), comment.end() < start
        if comment.end() + 1 == start and 1 < len(cells) == len(data) and not has_number:
            return bare if any(map(is_number, data)) else "#"
        if separator == "space":
            return comment[0] if has_number and comment[0][1] != " " else "#"
        # `#A1,5` is a row with a label.
        return comment[0] if any(cells[1:]) and (has_number or not is_above) else "#"

    return _COMMENT.sub(replace, text)


def _join_header_words(rows: list[list[str]], lines: list[str]) -> None:
    """In an aligned table, one space is within a name and more are between names."""
    first = next((i for i, row in enumerate(rows) if any(map(is_number, row))), 0)
    for index, line in enumerate(lines[:first]):
        names = re.split(r"\s{2,}", line.strip())
        if 1 < len(names) == len(rows[first]) < len(rows[index]):
            rows[index] = names


def _starting_lines(rows: list[list[str]], separator: str) -> list[int]:
    """Quoted cells may span lines, but a stray quotation mark must not swallow rows of data."""
    starts, line = [], 1
    for row in rows:
        starts.append(line)
        for cell in row:
            for inner in cell.split("\n")[1:]:
                parts = inner.split(SEPARATORS[separator])
                if len(parts) >= len(row) and any(is_number(part.strip()) for part in parts):
                    raise AuditError(
                        f"row {starts[-1]} opens a quotation that runs into later rows"
                    )
                line += 1
        line += 1
    return starts
