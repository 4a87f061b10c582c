"""The outcome of the last full rerun, from which the cells can be judged in a moment."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import msgspec
import numpy as np

from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.contract.transcripts import Cell, Versioned
from lognorm_audit.papers.studies import Rerun
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError

NAME = "studies.json"
Stored = tuple[float, Annotated[float, msgspec.Meta(gt=0)], int]  # the fields of a Figure


class Outcome(Versioned, forbid_unknown_fields=True):
    """`figures` maps a cell to the study's figure, and then the replay's if there is one."""

    times: Annotated[int, msgspec.Meta(ge=1)]
    numpy: str  # which determines the random numbers
    figures: dict[str, Annotated[list[Stored], msgspec.Meta(min_length=1, max_length=2)]]

    def has_the_samples_of(self, times: int) -> bool:
        """Whether a rerun here would draw the very samples that these figures came from."""
        return (self.times, self.numpy) == (times, np.__version__)

    def reruns(self, cells: Sequence[Cell]) -> dict[Cell, Rerun]:
        for cell in cells:
            if _key(cell) not in self.figures:
                raise AuditError(f"{NAME} has no figure for {_key(cell)}")
        return {cell: Rerun(*map(Figure._make, self.figures[_key(cell)])) for cell in cells}


def read(folder: Path) -> Outcome | None:
    """None for a copy that was made before outcomes were stored."""
    path = folder / NAME
    return stored.read(path, Outcome, "an outcome of the studies") if path.exists() else None


def is_repeated(before: Figure, now: Figure) -> bool:
    """Whether a rerun on the same samples gives the stored figure, and its standard error.

    No chance is involved. The margins are for a sample whose fit ends otherwise on another machine.
    """
    margin = max(now.standard_error, 1e-6 * abs(now.value))  # seven digits are stored
    same_error = abs(before.standard_error - now.standard_error) <= 0.2 * now.standard_error
    return abs(before.value - now.value) <= margin and same_error


def render(reruns: Mapping[Cell, Rerun], times: int) -> str:
    """One cell to a line."""
    lines = ",\n".join(
        f"{json.dumps(_key(cell))}: {json.dumps([_rounded(one) for one in rerun if one])}"
        for cell, rerun in reruns.items()
    )
    head = f'"version": 1, "times": {times}, "numpy": "{np.__version__}"'
    return f'{{{head}, "figures": {{\n{lines}\n}}}}\n'


def _key(cell: Cell) -> str:
    return f"{cell.table} {cell.at}"


def _rounded(figure: Figure) -> Stored:
    return float(f"{figure.value:.7g}"), float(f"{figure.standard_error:.3g}"), figure.samples
