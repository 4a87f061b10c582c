"""Reads the transcribed data sets."""

from pathlib import Path
from typing import Literal, TypeVar

import mpmath
import msgspec

from lognorm_audit.errors import AuditError
from lognorm_audit.files import GOLDEN

PAPERS = GOLDEN / "papers"
T = TypeVar("T")


class DataSet(msgspec.Struct, forbid_unknown_fields=True):
    version: Literal[1]
    citation: str
    title: str
    transform: Literal["none", "exp"]
    values: list[str]


def read(path: Path, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(path.read_bytes(), type=kind)
    except OSError as error:
        raise AuditError(f"cannot read {path}: {error.strerror}") from error
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise AuditError(f"{path}: {error}") from error


def data_set(name: str, folder: Path = PAPERS) -> list[str]:
    """A data set's values as decimal strings; one printed as exp(y) is its nearest float64."""
    data = read(folder / "data" / f"{name}.json", DataSet)
    if data.transform == "none":
        return data.values
    with mpmath.workdps(40):
        return [repr(float(mpmath.exp(mpmath.mpf(value)))) for value in data.values]
