"""A file's bytes and text."""

import codecs
import re
import sys
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

from lognorm_audit.datafiles.layout import Reading
from lognorm_audit.datafiles.limits import DATA, Limits, in_words
from lognorm_audit.support.errors import AuditError

_MARKS = (  # UTF-32 first: its little-endian mark starts like UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Each stray byte keeps a character of its own, so labels that differ still differ.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19]")


def read_bytes(name: str, limits: Limits = DATA) -> bytes:
    """The content of a file, or of standard input for `-`."""
    too_large = AuditError(f"the file is larger than the limit of {in_words(limits.size)}")
    try:
        if name == "-":
            content = sys.stdin.buffer.read(limits.size + 1)
        elif Path(name).stat().st_size > limits.size:
            raise too_large
        else:
            with Path(name).open("rb") as stream:
                content = stream.read(limits.size + 1)
    except OSError as error:
        raise AuditError(f"cannot be read: {error.strerror}") from error
    if len(content) > limits.size:
        raise too_large
    return content


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def check_unpacked(archive: ZipFile, limits: Limits) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > limits.unpacked:
        raise AuditError(f"unpacks to more than the limit of {in_words(limits.unpacked)}")


def decode(content: bytes, reading: Reading) -> str:
    """The text, with every line end a newline."""
    encoding = reading.layout.encoding or _wide_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError as error:
        raise AuditError(f"--encoding {encoding!r} is not a text encoding") from error
    except UnicodeError as error:
        if encoding:
            raise AuditError(
                f"is not {encoding} text ({error}); name it with --encoding"
            ) from error
        text = _from_code_page(content, reading)
    if text.startswith("%PDF") or _CONTROLS.search(text, 0, 4096):
        raise AuditError("is neither text nor a workbook; save it as CSV or xlsx")
    text = text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _from_code_page(content: bytes, reading: Reading) -> str:
    """Digits are the same in every code page, but signs are not, and they show which it is."""
    for encoding in ("gb18030", "cp932", "cp950", "cp949", "mac_roman"):
        # A lone ≤ of Mac Roman could be the ² of a footnote.
        after = r" ?[\d.]" if encoding == "mac_roman" else r'(?: ?[\d.]|[",;|\s]|$)'
        with suppress(UnicodeError):
            text = content.decode(encoding)
            if re.search(rf'(?<![^",;|\s])[＜＞≤≥≦≧]{after}', text):
                reading.notes.append(f"Not UTF-8; read as {encoding}, inferred from its symbols.")
                reading.decided["encoding"] = encoding
                return text
    reading.notes.append("Not UTF-8, so read as Windows-1252; --encoding names another code page.")
    return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 3 and 0 not in start[1 - offset : 8 : 2]:
            return encoding
    return None
