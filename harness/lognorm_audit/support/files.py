"""Where the golden files are, and how every output file is written."""

import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from lognorm_audit.support.errors import AuditError

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the golden files inside the package; a checkout has them at its root.
GOLDEN = _PACKAGE / "golden" if (_PACKAGE / "golden").is_dir() else _PACKAGE.parents[1] / "golden"


def real_path(path: Path) -> Path:
    """The file that `path` names or would name, with its links followed."""
    try:
        with suppress(FileNotFoundError):
            path.stat()
    except OSError as error:  # too long, forbidden, or a loop of links
        raise AuditError(f"cannot use {path}: {error.strerror}") from error
    except ValueError as error:
        raise AuditError(f"cannot use {str(path)!r}: a file's name cannot hold a NUL") from error
    return path.resolve()


def check_paths(*outputs: Path | None, inputs: Iterable[Path | str | None] = ()) -> None:
    """Refuse, before the work, an output that cannot be written or that would replace an input.

    An input of `-` is standard input, which the shell may have opened on a file.
    """
    read = {_identity(source) for source in inputs if source}
    written = set()
    for path in filter(None, outputs):
        identity = _identity(path)
        if not path.parent.is_dir():
            raise AuditError(f"there is no directory {path.parent} for {path.name}")
        if identity in read:
            raise AuditError(f"{path} is an input of this run; name another file to write")
        if identity in written:
            raise AuditError(f"{path} is named twice; one use would overwrite the other")
        written.add(identity)


def _identity(source: Path | str) -> object:
    """The same for every name of a file, links included. Pipes and devices lose nothing."""
    if source == "-" and sys.stdin is None:
        raise AuditError("standard input is closed")
    with suppress(OSError, ValueError):
        status = os.fstat(0) if source == "-" else Path(source).stat()
        return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else object()
    return real_path(Path(source))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` with the whole of `content`, or leave it as it was."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # a pipe or a device must not be replaced by a file
        else:
            _replace(real_path(path), data)
    except OSError as error:
        raise AuditError(f"cannot write {path}: {error.strerror}") from error


def _replace(target: Path, data: bytes) -> None:
    draft = target.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
