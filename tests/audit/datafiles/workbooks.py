"""Workbooks written part by part, in forms that openpyxl does not write."""

import io
import struct
import zipfile

import openpyxl

RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def xlsx(rows, change=lambda sheet: None, rewrite=lambda xml: xml):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: rewrite(parts[sheet])})


def ods(rows, styles=""):
    """Each cell is its attributes and the text that it shows."""
    body = "".join(
        "<table:table-row>"
        + "".join(f"<table:table-cell {a}><text:p>{t}</text:p></table:table-cell>" for a, t in row)
        + "</table:table-row>"
        for row in rows
    )
    spaces = ("office", "table", "text", "number", "calcext")
    declared = " ".join(f'xmlns:{name}="urn:{name}"' for name in spaces)
    table = f'<table:table table:name="a">{body}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {declared}>{styles}{table}"
            "</office:document-content>",
        }
    )


def xlsb(rows, merged=(), formats=()):
    """By the record numbers of Microsoft's [MS-XLSB]."""

    def record(kind, body=b""):
        heading = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*heading, len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 1)) + record(145)
    for index, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", index) + bytes(13))
        for column, cell in enumerate(row):
            kind, body = (6, text(cell)) if isinstance(cell, str) else (5, struct.pack("<d", cell))
            sheet += record(kind, struct.pack("<2I", column, 0) + body)
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *area)) for area in merged)
    styles = record(615, struct.pack("<I", len(formats)))
    styles += b"".join(record(44, b"\xa4\0" + text(code)) for code in formats)
    links = (
        f'<Relationship Id="rId1" Type="{RELATIONS}/worksheet" Target="worksheets/sheet1.bin"/>'
        f'<Relationship Id="rId2" Type="{RELATIONS}/styles" Target="styles.bin"/>'
    )
    book = record(156, bytes(8) + text("rId1") + text("a")) + record(144) + record(157, bytes(26))
    return zipped(
        {
            "xl/workbook.bin": book + record(132),
            "xl/_rels/workbook.bin.rels": f"<Relationships>{links}</Relationships>",
            "xl/styles.bin": styles + record(616) + record(617, bytes(4)),
            "xl/worksheets/sheet1.bin": sheet + record(130),
        }
    )
