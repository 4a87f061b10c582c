"""Reads the values that standards, guidance and programs print; see docs/evidence/published.md."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import msgspec

from lognorm_audit.contract.transcripts import Cell, Versioned
from lognorm_audit.support import stored
from lognorm_audit.support.files import GOLDEN

PUBLISHED = GOLDEN / "published"
Text = Annotated[str, msgspec.Meta(min_length=1)]
Number = Annotated[str, msgspec.Meta(pattern=r"^-?\d{1,15}(\.\d{1,12})?$")]
Observation = Annotated[str, msgspec.Meta(pattern=r"^<?-?\d+(\.\d+)?$")]


class Figures(msgspec.Struct, forbid_unknown_fields=True):
    """Values of one statistic. `given` and each key of `values` are like "p=0.95 level=0.70"."""

    of: str
    given: str
    values: Annotated[dict[str, Number], msgspec.Meta(min_length=1)]


class Table(Versioned, forbid_unknown_fields=True):
    citation: Text
    title: Text
    read_from: Text
    computed_by: Text
    figures: list[Figures]
    samples: dict[str, list[Observation]] = msgspec.field(default_factory=dict)
    rounded_up: bool = False


def names(folder: Path = PUBLISHED) -> list[str]:
    return sorted(f"{path.parent.name}/{path.stem}" for path in folder.glob("*/*.json"))


def table(name: str, folder: Path = PUBLISHED) -> Table:
    return stored.read(folder / f"{name}.json", Table, "a table of published values")


def cells(name: str, folder: Path = PUBLISHED) -> Iterator[Cell]:
    source = table(name, folder)
    for figures in source.figures:
        for keys, text in figures.values.items():
            row, decimals = f"{keys} {figures.given}", len(text.partition(".")[2])
            yield Cell(name, row, figures.of, text, decimals, 0, rounded_up=source.rounded_up)
