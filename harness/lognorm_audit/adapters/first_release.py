"""The cells of a file of answers as release 0.1.0 saw them, for rechecking its records only.

Those records hold each cell's text to the character, so nothing here may be improved.
"""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice

from lognorm_audit.adapters.workbooks import ANSWERS
from lognorm_audit.datafiles import source
from lognorm_audit.datafiles.limits import RESULTS
from lognorm_audit.support.errors import AuditError

_MOST_ROWS, _MOST_COLUMNS = 20_000, 64  # of a workbook


def read(content: bytes) -> tuple[list[dict[str, str]], bool]:
    """Each row's filled cells by column, and whether a comma is a decimal mark."""
    try:
        rows, has_commas = (
            (_sheet(content), False) if source.is_workbook(content) else _text(content)
        )
        filled = list(islice((row for row in rows if "".join(row).strip()), RESULTS.rows))
    except Exception as error:  # openpyxl passes on whatever a damaged file provokes
        raise AuditError(f"cannot be read ({error})") from error
    header = [name.strip().lower() for name in filled[0]] if filled else []
    named = (zip(header, map(str.strip, row), strict=False) for row in filled[1:])
    cells = [{name: cell for name, cell in row if cell not in ("", ".", "NA")} for row in named]
    return cells, has_commas


def _text(content: bytes) -> tuple[Iterable[list[str]], bool]:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    lines = io.StringIO(re.sub(r"\Asep=.", "", text), newline="")
    return csv.reader(lines, delimiter=separator, strict=True), separator != ","


def _sheet(content: bytes) -> Iterator[list[str]]:
    import openpyxl  # slow to load, and seldom needed

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        source.check_unpacked(archive, RESULTS)
    with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        named = [sheet for sheet in book.worksheets if sheet.title.lower() == ANSWERS.lower()]
        sheet = (named or book.worksheets)[0]
        sheet.reset_dimensions()  # some programs state them wrongly
        for row in islice(sheet.iter_rows(max_col=_MOST_COLUMNS, values_only=True), _MOST_ROWS):
            yield ["" if cell is None else str(cell) for cell in row]
