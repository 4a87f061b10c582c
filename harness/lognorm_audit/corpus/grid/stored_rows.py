"""golden/design.csv: the rows of the stored corpus. It only grows, so that case ids last."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

from lognorm_audit.corpus.grid.factors import FACTORS, Row
from lognorm_audit.support.files import GOLDEN, write_atomically

PATH = GOLDEN / "design.csv"


class Line(NamedTuple):
    name: str
    seed: int
    row: Row


def read(path: Path = PATH) -> list[Line]:
    with path.open(encoding="utf-8", newline="") as stream:
        return [Line(row.pop("name"), int(row.pop("seed")), row) for row in csv.DictReader(stream)]


def write(lines: list[Line], path: Path = PATH) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, ["name", "seed", *FACTORS], lineterminator="\n")
    writer.writeheader()
    writer.writerows({"name": name, "seed": seed} | row for name, seed, row in lines)
    write_atomically(path, text.getvalue())
