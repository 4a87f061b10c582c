"""The record that a page carries within it."""

import base64
import gzip
import io
import itertools
import re
import zlib
from pathlib import Path
from typing import NamedTuple

from lognorm_audit.contract import record as records
from lognorm_audit.contract.record import Record
from lognorm_audit.support.errors import AuditError

SIZE_LIMIT = 1 << 28  # bytes in a record or a page
_PAYLOAD = re.compile(r'(?<=;base64,)[A-Za-z0-9+/=]*(?=")')
_PREFIX = "data:application/gzip;base64,"


class Stored(NamedTuple):
    record: Record
    content: bytes  # its JSON
    page: str | None  # that carried it


def data_uri(content: bytes) -> str:
    return _PREFIX + base64.b64encode(gzip.compress(content, 6, mtime=0)).decode()


def read(path: Path) -> Stored:
    """The record of a `check`, in a JSON file or in a page."""
    content, page = opened(path)
    return Stored(records.decode(content, str(path)), content, page)


def opened(path: Path) -> tuple[bytes, str | None]:
    """The JSON of any record, and the page that carried it."""
    try:
        with path.open("rb") as stream:
            content = _within_limit(stream.read(SIZE_LIMIT + 1), path)
    except OSError as error:
        raise AuditError(f"cannot read {path}: {error.strerror}") from error
    page = None
    if re.match(rb"(\xef\xbb\xbf)?\s*<", content):
        page = content.decode("utf-8-sig", errors="replace")
        content = _unpacked(page, path)
    return content, page


def _unpacked(page: str, path: Path) -> bytes:
    found = re.search(f'href="{_PREFIX}([^"]*)"', page)
    if not found:
        raise AuditError(f"{path} carries no record; recheck the JSON record of its run")
    try:
        with gzip.open(io.BytesIO(base64.b64decode(found[1]))) as stream:
            return _within_limit(stream.read(SIZE_LIMIT + 1), path)
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise AuditError(f"the record in {path} is damaged: {error}") from error


def _within_limit(content: bytes, path: Path) -> bytes:
    if len(content) > SIZE_LIMIT:
        raise AuditError(f"{path} is over the limit of {SIZE_LIMIT >> 20} MiB")
    return content


def edits(page: str, due: str) -> list[str]:
    """Where a page is not the one that is due. Plots vary with Matplotlib, and are not compared."""
    lines = (_PAYLOAD.sub("", text).splitlines() for text in (page, due))
    for number, (shown, right) in enumerate(itertools.zip_longest(*lines, fillvalue=""), start=1):
        if shown != right:
            shown, right = shown.strip(), right.strip()
            return [f"line {number} of the page is {shown!r:.200}; its record gives {right!r:.200}"]
    return []
