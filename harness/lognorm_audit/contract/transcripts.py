"""Reads the transcribed data sets and tables; docs/evidence/papers.md describes their format."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import mpmath
import msgspec

from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.support import stored
from lognorm_audit.support.files import GOLDEN

PAPERS = GOLDEN / "papers"
Decimals = Annotated[int, msgspec.Meta(ge=0, le=12)]


class Versioned(msgspec.Struct):
    version: Annotated[int, msgspec.Meta(ge=1)]


class DataSet(Versioned, forbid_unknown_fields=True):
    citation: str
    title: str
    transform: Literal["none", "exp"]
    values: list[Annotated[str, msgspec.Meta(pattern=r"^-?\d+(\.\d+)?$")]]


class Part(msgspec.Struct, forbid_unknown_fields=True):
    """A row holds its labels and then its cells; the headings map to their printed decimals."""

    labels: dict[str, Decimals]
    columns: dict[str, Decimals]
    rows: dict[str, list[str]]

    def __post_init__(self) -> None:
        for row, texts in self.rows.items():
            if len(texts) != len(self.labels) + len(self.columns):
                raise ValueError(f"row {row!r} does not have one cell for each heading")


class Table(Versioned, forbid_unknown_fields=True):
    citation: str
    title: str
    parts: list[Part]
    note: str = ""
    replications: Annotated[int, msgspec.Meta(ge=0, le=10_000)] = 0


class Cell(NamedTuple):
    """`row` is like "q1=0.0 q2=0.2". A row's label has `meant`: what its place says it is."""

    table: str
    row: str
    column: str
    read: str
    decimals: int
    replications: int
    meant: str | None = None
    rounded_up: bool = False

    @property
    def at(self) -> str:
        return f"{self.row} {self.column}"

    @property
    def keys(self) -> dict[str, str]:
        return _keys(self.row)

    @property
    def rounding(self) -> float:
        return 0.5 * 10.0**-self.decimals

    def number(self, text: str) -> float | None:
        """What `text` means in this column, or None if it is not a number of the column's form."""
        text = text.replace(",", ".")
        if re.fullmatch(r"\d+", text):  # the text has lost the decimal point
            return int(text) / 10.0**self.decimals
        # Komori and Hirose print rates to two figures, so 1.00 as 1.0.
        if re.fullmatch(rf"-?\d*\.\d{{{self.decimals}}}", text) or text == "1.0":
            return float(text)
        return None

    def shows(self, text: str, value: float) -> bool:
        """Whether `value` rounds to `text`."""
        number = self.number(text)
        return number is not None and abs(number - self._centred(value)) <= self.rounding

    def write(self, value: float) -> str:
        return f"{self._centred(value):z.{self.decimals}f}"

    def _centred(self, value: float) -> float:
        """To round up is to round to the nearest from half a unit higher."""
        return value + self.rounding if self.rounded_up else value


class Statistic(NamedTuple):
    """A column's name taken apart: "cov_mu_sigma|threshold", or "bias_mu:amle"."""

    kind: str
    of: list[str]
    known: tuple[str, ...]
    method: str

    @classmethod
    def parse(cls, column: str) -> "Statistic":
        rest, _, method = column.partition(":")
        rest, _, known = rest.partition("|")
        kind, *of = rest.split("_")
        return cls(kind, of, tuple(known.split(",")) if known else (), method or MLE.name)


def data_set(name: str, folder: Path = PAPERS) -> list[str]:
    """A data set's values as decimal strings; one printed as exp(y) is its nearest float64."""
    data = stored.read(folder / "data" / f"{name}.json", DataSet, "a data set")
    if data.transform == "none":
        return data.values
    with mpmath.workdps(40):
        return [repr(float(mpmath.exp(mpmath.mpf(value)))) for value in data.values]


def cells(name: str, folder: Path = PAPERS) -> Iterator[Cell]:
    """Every cell and row label of a table such as "harter-moore-normal/table-1"."""
    table = stored.read(folder / f"{name}.json", Table, "a transcribed table")
    for number, part in enumerate(table.parts, start=1):
        suffix = f" of part {number}" if len(table.parts) > 1 else ""
        for row, texts in part.rows.items():
            unread = iter(texts)
            for label, decimals in part.labels.items():
                meant = _keys(row).get(label, "")
                yield Cell(name, row, f"label {label}{suffix}", next(unread), decimals, 0, meant)
            for column, decimals in part.columns.items():
                yield Cell(name, row, column, next(unread), decimals, table.replications)


def _keys(row: str) -> dict[str, str]:
    return dict(re.findall(r"(\w+)=(\S+)", row))
