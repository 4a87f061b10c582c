"""What calamine passes over in a workbook: formats, errors, formulas and some merged cells."""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

import xlrd

from lognorm_audit.datafiles.cells import UNCALCULATED, cell_name
from lognorm_audit.datafiles.limits import DATA, Limits
from lognorm_audit.datafiles.source import check_unpacked
from lognorm_audit.support.errors import AuditError

_ANY = range(DATA.rows)
_SMALL, _SPARSEST = 2_000_000, 20  # cells that a sheet may always span, and for each filled one
_SUMS_UP = r".*\b[A-Z.]+\((\d+,)?\$?{0}\$?\d+:\$?{0}\$?\d+\)"  # a formula over its own column


class Format(NamedTuple):
    code: str
    rows: range  # from 0
    columns: range
    is_sure: bool = False  # whether these cells have it, or only may


@dataclass
class Details:
    limits: Limits
    texts: dict[tuple[int, int], str] = field(default_factory=dict)  # what a cell really holds
    sums: dict[tuple[int, int], str] = field(default_factory=dict)  # formulas over their column
    formats: list[Format] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)  # top, column and bottom
    filled: int = 0  # cells
    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)

    def add_cells(self, row: int, column: int, count: int = 1) -> None:
        """The place is that of the last of them."""
        self.filled += count
        if row > self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    @property
    def span(self) -> int:
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    def check_size(self, name: str) -> None:
        """Calamine lays out every cell up to the last, however few of them are filled."""
        if self.span > (most := max(_SMALL, _SPARSEST * self.filled)):
            ends = " and ".join(sorted({cell_name(*self.lowest), cell_name(*self.rightmost)}))
            raise AuditError(
                f"sheet {name!r} reaches to {ends}, and so spans {self.span:,} cells, past the "
                f"limit of {most:,} for {self.filled:,} filled ones; delete the stray cells"
            )
        self.limits.check(self.lowest[0] + 1, self.span)

    def add_format(self, code: str, row: int, column: int, repeats: int = 1) -> None:
        if code.strip("0#,.") not in ("", "General"):
            cells = range(row, row + repeats), range(column, column + 1)
            self.formats.append(Format(code, *cells, is_sure=True))


def read(content: bytes, limits: Limits) -> dict[str, Details]:
    """By the name of the sheet."""
    sheets: dict[str, Details] = defaultdict(lambda: Details(limits))
    if not content.startswith(b"PK"):
        _read_xls(content, sheets)
        return sheets
    with ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(archive, limits)
        readers = {"xl/workbook.xml": _read_xlsx, "xl/workbook.bin": _read_xlsb}
        found = (reader for part, reader in readers.items() if part in archive.namelist())
        next(found, _read_ods)(archive, sheets)
    return sheets


def _read_xls(content: bytes, sheets: dict[str, Details]) -> None:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    for sheet in book.sheets():
        for row, cells in enumerate(sheet.get_rows()):
            for column, cell in enumerate(cells):
                if cell.value != "":
                    sheets[sheet.name].add_cells(row, column)
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    sheets[sheet.name].texts[row, column] = xlrd.error_text_from_code[cell.value]
                elif cell.ctype == xlrd.XL_CELL_NUMBER:
                    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                    sheets[sheet.name].add_format(code or "", row, column)
        sheets[sheet.name].check_size(sheet.name)  # calamine opens every sheet of this format


def _attributes(element: Element) -> dict[str, str]:
    """Whatever their namespace."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _parts(archive: ZipFile, book: str) -> dict[str, str]:
    """The path of each part of the workbook, by its id and by its type."""
    parts = {}
    for link in map(_attributes, fromstring(archive.read(f"xl/_rels/{book}.rels"))):
        path = link["Target"][1:] if link["Target"].startswith("/") else f"xl/{link['Target']}"
        parts[link["Id"]] = parts[link["Type"].rpartition("/")[2]] = path
    return parts


def _place(reference: str) -> tuple[int, int]:
    """`B3` is row 2 and column 1."""
    letters = reference.rstrip("0123456789")
    column = sum((ord(letter) - 64) * 26**i for i, letter in enumerate(reversed(letters.upper())))
    return int(reference[len(letters) :] or 1) - 1, column - 1


def _read_xlsx(archive: ZipFile, sheets: dict[str, Details]) -> None:
    book, parts = fromstring(archive.read("xl/workbook.xml")), _parts(archive, "workbook.xml")
    styles = fromstring(archive.read(parts["styles"])) if "styles" in parts else Element("none")
    codes = {e.get("numFmtId"): e.get("formatCode", "") for e in styles.iterfind("{*}numFmts/*")}
    by_style = dict(
        enumerate(codes.get(e.get("numFmtId")) for e in styles.iterfind("{*}cellXfs/*"))
    )
    by_rule = dict(enumerate(e.find("{*}numFmt") for e in styles.iterfind("{*}dxfs/*")))
    # A program that cannot calculate stores 0, and asks for a calculation on loading.
    settings = book.find("{*}calcPr")
    is_stale = settings is None or settings.get("fullCalcOnLoad") in ("1", "true")
    for entry in map(_attributes, book.iterfind("{*}sheets/*")):
        details, index = sheets[entry["name"]], -1
        for _, element in iterparse(archive.open(parts[entry["id"]])):
            if element.tag.endswith("}row"):
                index, column = int(element.get("r", index + 2)) - 1, -1
                for cell in element:
                    column = _place(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                    if len(cell):
                        code = by_style.get(int(cell.get("s", 0))) or ""
                        _add_xlsx_cell(details, (index, column), cell, code, is_stale)
                if details.lowest[0] >= details.limits.rows or details.span > details.limits.cells:
                    break  # the sheet is refused if it is chosen
                element.clear()
            elif element.tag.endswith("}conditionalFormatting"):
                details.formats += _conditional_formats(element, by_rule)


def _add_xlsx_cell(
    details: Details, place: tuple[int, int], cell: Element, code: str, is_stale: bool
) -> None:
    formula, value = cell.findtext("{*}f"), cell.findtext("{*}v", "").strip()
    has_result = (value or cell.get("t") == "str") and not (is_stale and value in ("0", "0.0"))
    details.add_cells(*place)
    if cell.get("t") == "e":
        details.texts[place] = value
    elif formula is not None and not has_result:
        details.texts[place] = UNCALCULATED
    elif formula and re.fullmatch(_SUMS_UP.format(cell.get("r", "").rstrip("0123456789")), formula):
        details.sums[place] = f"={formula}"
    elif cell.get("t", "n") == "n":
        details.add_format(code, *place)


def _conditional_formats(element: Element, by_rule: dict[int, Element | None]) -> Iterator[Format]:
    for rule in element.iterfind("{*}cfRule"):
        found = by_rule.get(int(rule.get("dxfId", -1)), rule.find(".//{*}numFmt"))
        for area in (element.get("sqref") or element.findtext("{*}sqref", "")).split():
            (top, left), (bottom, right) = _place(area.split(":")[0]), _place(area.split(":")[-1])
            if found is not None:
                code = found.get("formatCode", "")
                yield Format(code, range(top, bottom + 1), range(left, right + 1))


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Those of an xlsb part. Each begins with its type and length, in 7 bits to a byte."""
    heading, start = re.compile(rb"([\x80-\xff]?[\0-\x7f])([\x80-\xff]{0,3}[\0-\x7f])"), 0
    while found := heading.match(data, start):
        kind, size = (sum((b & 127) << 7 * i for i, b in enumerate(n)) for n in found.groups())
        start = found.end() + size
        yield kind, data[found.end() : start]


def _read_xlsb(archive: ZipFile, sheets: dict[str, Details]) -> None:
    sheet_record, format_record, merge_record = 156, 44, 176
    row_record, cell_records = 0, range(2, 12)
    parts = _parts(archive, "workbook.bin")
    styles = _records(archive.read(parts["styles"]) if "styles" in parts else b"")
    codes = [body[6:].decode("utf-16-le") for kind, body in styles if kind == format_record]
    for kind, body in _records(archive.read("xl/workbook.bin")):
        if kind == sheet_record:
            end = 12 + 2 * struct.unpack_from("<I", body, 8)[0]
            key, name = body[12:end].decode("utf-16-le"), body[end + 4 :].decode("utf-16-le")
            row = 0
            for kind, record in _records(archive.read(parts[key])):
                if kind == row_record:
                    row = struct.unpack_from("<I", record)[0]
                elif kind in cell_records:
                    sheets[name].add_cells(row, struct.unpack_from("<I", record)[0])
                elif kind == merge_record:
                    top, bottom, left, _ = struct.unpack("<4I", record)
                    sheets[name].merged.append((top, left, bottom))
            sheets[name].formats = [Format(code, _ANY, _ANY) for code in codes]


def _shown(cell: Element) -> str:
    return " ".join(text for line in cell.iterfind("{*}p") for text in line.itertext())


def _is_number(cell: Element) -> bool:
    return "value" in _attributes(cell)


def _read_ods(archive: ZipFile, sheets: dict[str, Details]) -> None:
    """A cell holds the text that it shows, whichever format or condition gave it."""
    parts = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    roots = [fromstring(archive.read(name)) for name in parts]
    marks = {e.text or "" for root in roots for e in root.iterfind(".//{*}number-style/{*}text")}
    # A program that cannot apply its own formats leaves them out of that text.
    every = "".join(
        _shown(cell) for cell in roots[-1].iterfind(".//{*}table-cell") if _is_number(cell)
    )
    marks = {mark for mark in marks if mark.strip() not in every}
    for table in roots[-1].iterfind(".//{*}table"):
        details, index = sheets[_attributes(table)["name"]], 0
        details.formats += [Format(f'"{mark}"', _ANY, _ANY) for mark in sorted(marks)]
        for row in table.iterfind(".//{*}table-row"):
            repeats, column = int(_attributes(row).get("number-rows-repeated", 1)), 0
            for cell in row:
                given, shown = _attributes(cell), _shown(cell)
                width = int(given.get("number-columns-repeated", 1))
                if shown or "value-type" in given:
                    details.add_cells(index + repeats - 1, column + width - 1, repeats * width)
                if _is_number(cell):
                    details.add_format(
                        re.sub(r"-?\d[\d.,]*([Ee][+-]?\d+)?", "0", shown), index, column, repeats
                    )
                if given.get("value-type") == "error":
                    details.texts[index, column] = shown
                elif "formula" in given and "value-type" not in given and not len(cell):
                    details.texts[index, column] = UNCALCULATED
                if (span := int(given.get("number-rows-spanned", 1))) > 1:
                    details.merged.append((index, column, index + span - 1))
                column += width
            index += repeats
        details.check_size(_attributes(table)["name"])  # calamine opens every sheet of this format
