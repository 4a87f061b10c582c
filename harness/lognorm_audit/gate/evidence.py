"""The hashes of the files that a run rests on."""

import hashlib
import os
import shutil
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Literal

from lognorm_audit.adapters.implementations import LIBRARIES
from lognorm_audit.contract.record import Evidence
from lognorm_audit.support.errors import AuditError


def sha256(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise AuditError(f"cannot read {path}: {error.strerror}") from error


def of_file(role: Literal["adapter", "product", "baseline"], path: Path) -> Evidence:
    return Evidence(role, str(path), sha256(path))


def of_command(argv: Sequence[str]) -> list[Evidence]:
    """The program, and each argument that names a file. What these load in turn is not seen."""
    words = [shutil.which(argv[0]) or argv[0], *(word.rpartition("=")[2] for word in argv[1:])]
    # Unlike Path's test, this one takes any word, such as a whole script.
    named = (word for word in dict.fromkeys([*words, *argv[1:]]) if os.path.isfile(word))  # noqa: PTH113
    return [of_file("adapter", Path(word)) for word in named if os.access(word, os.R_OK)]


def of_bundled(name: str) -> Evidence:
    """One hash for the whole package that answers for an implementation of ours."""
    package = LIBRARIES.get(name, "lognorm_peers")
    return Evidence(
        "adapter", f"the package {package}", fingerprint(package_files(package).items())
    )


def package_files(package: str) -> dict[str, Path]:
    """Every file but Python's caches, by the name that it has in a wheel."""
    root = Path(str(files(package)))
    paths = (path for path in root.rglob("*") if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(root.parent).as_posix(): path for path in paths}


def fingerprint(named_paths: Iterable[tuple[str, Path]]) -> str:
    """The SHA-256 of what `sha256sum` prints for the files, in the order of their names."""
    lines = (f"{sha256(path)}  {name}\n" for name, path in sorted(named_paths))
    return hashlib.sha256("".join(lines).encode()).hexdigest()
