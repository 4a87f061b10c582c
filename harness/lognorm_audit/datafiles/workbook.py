"""One sheet of a workbook as rows of cells, and the number formats that may hide censoring."""

import io
import re
from collections import defaultdict
from itertools import islice

import numpy as np
import python_calamine as calamine

from lognorm_audit.datafiles import flags, sheet_details, words
from lognorm_audit.datafiles.cells import Stored, is_number, quote
from lognorm_audit.datafiles.column import Column, Mask
from lognorm_audit.datafiles.evidence import Profile
from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.numbers import Numbers
from lognorm_audit.datafiles.sheet_details import Details, Format
from lognorm_audit.support.errors import AuditError

# In a number format: the codes for digits, padding, colours and conditions
_NOT_SHOWN = r'"([^"]*)"|\\(.)|[_*].|\[.*?\]|General|[Ee][+-]|[0#?.,@]'


def read_sheet(
    content: bytes, reading: Reading, usual: str | None = None
) -> tuple[list[list[str]], Details]:
    """The sheet that is asked for, or has the `usual` name, or is the only one with numbers."""
    try:
        details = _details(content, reading)  # first, as it measures the sheets
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        name = _choose(book, details, reading.layout.sheet, usual)
        details[name].check_size(name)
        sheet = book.get_sheet_by_name(name)
        reading.limits.check(sheet.total_height, sheet.total_height * sheet.total_width)
        rows = [[_text(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
    except (AuditError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged file can make calamine panic, which is no Exception
        raise AuditError(f"cannot be read as a workbook ({error}); save it as CSV") from error
    merged = [(top, column, end) for (top, column), (end, _) in sheet.merged_cell_ranges or ()]
    for top, column, bottom in merged + details[name].merged:
        # A merged flag or label belongs to every row of numbers beside it; a number counts once.
        if top < len(rows) and column < len(rows[top]) and not is_number(rows[top][column]):
            for row in (row for row in rows[top + 1 : bottom + 1] if any(map(is_number, row))):
                row[column] = rows[top][column]
    overlay(rows, details[name].texts)
    reading.notes.append(f"Sheet {name!r}.")
    reading.decided["sheet"] = name
    return rows, details[name]


def overlay(rows: list[list[str]], texts: dict[tuple[int, int], str]) -> None:
    for (index, column), text in texts.items():
        rows += [[] for _ in range(index + 1 - len(rows))]
        rows[index] += [""] * (column + 1 - len(rows[index]))
        rows[index][column] = text


def _details(content: bytes, reading: Reading) -> dict[str, Details]:
    try:
        return sheet_details.read(content, reading.limits)
    except AuditError:
        raise
    except Exception as error:  # calamine forgives more, and may still read the cells
        reading.doubt(
            f"the number formats, formulas and merged cells of every column were not checked "
            f"({error}); save the workbook again, or as CSV"
        )
        return defaultdict(lambda: Details(reading.limits))


def _text(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return Stored(repr(cell).removesuffix(".0"))
    return str(cell).strip()


def _choose(
    book: calamine.CalamineWorkbook,
    details: dict[str, Details],
    wanted: str | None,
    usual: str | None,
) -> str:
    def has_numbers(name: str) -> bool:
        try:
            details[name].check_size(name)
        except AuditError:
            return True  # too large to look at
        rows = islice(book.get_sheet_by_name(name).to_python(), 1000)
        return any(is_number(_text(cell)) for row in rows for cell in row)

    names = [s.name for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    if wanted is not None:
        chosen = [name for name in names if words.fold(name) == words.fold(wanted)]
        chosen = chosen or [name for i, name in enumerate(names, 1) if str(i) == wanted]
        if not chosen:
            raise AuditError(f"there is no sheet {wanted!r}; the sheets are {names}")
        return chosen[0]
    named = [name for name in names if usual and words.fold(name) == words.fold(usual)]
    filled = named or (names if len(names) == 1 else list(filter(has_numbers, names)))
    if len(filled) > 1:
        how = f"name the one to read {usual}" if usual else "choose one with --sheet"
        raise AuditError(f"the sheets {filled} all hold numbers; {how}")
    if not filled:
        raise AuditError("no sheet holds numbers")
    return filled[0]


def check_formats(
    formats: list[Format], column: Column, data: Numbers, profile: Profile, reading: Reading
) -> None:
    """Text that a format shows beside some of the values is a flag that no cell holds."""
    covered: dict[tuple[str, bool], Mask] = defaultdict(lambda: np.zeros(column.rows[-1], bool))
    positions = [source.position - 1 for source in column.sources]
    for code, rows, columns, is_sure in formats:
        if any(position in columns for position in positions):
            covered[code, is_sure][rows.start : rows.stop] = True
    exact = data.exact[profile.rows]
    for (code, is_sure), has_it in covered.items():
        mine, (is_mark, has_text) = has_it[column.rows - 1] & data.exact, _shows(code)
        is_odd = has_text and is_sure and not mine[data.exact].all()
        if not (mine.any() and (is_mark or is_odd)) or (data.sides.any() and not is_sure):
            continue
        chosen, row = mine[profile.rows], column.rows[mine][0]
        is_piled = profile.pile(chosen, exact & ~chosen) is not None
        is_piled |= bool(profile.piled_end(exact).any())
        if not reading.layout.keeps(row):
            reading.doubt(
                f"{column.about(int(mine.argmax()))} {'has' if is_sure else 'may take'} the number "
                f"format {quote(code)}, which may mark it as censored; save the sheet as CSV, "
                f"which writes what is shown; if the values are exact, pass --keep {row}",
                stops=is_piled or (is_mark and is_sure),
            )


def _shows(code: str) -> tuple[bool, bool]:
    """Whether a format shows a known mark of censoring, and whether it shows any word or sign."""
    texts = [re.sub(_NOT_SHOWN, r"\1\2", part).strip() for part in code.split(";")]
    is_mark = any(
        re.search("[<>≤≥＜＞≦≧]", t) or flags.says_censored(t.strip("() ")) for t in texts
    )
    is_suffix = texts[0] == "+" and not code.lstrip('"\\').startswith("+")
    return is_mark or is_suffix, bool(texts[0].strip("+-%$€£J "))
