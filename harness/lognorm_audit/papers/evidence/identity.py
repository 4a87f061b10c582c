"""MSE = variance + bias², which ties Harter and Moore's Tables 2 and 4, and their Tables 3 and 5.

Each pair was computed from the same samples, so the identity must hold to the printed rounding.
"""

from pathlib import Path

from lognorm_audit.contract.transcripts import Cell, Statistic, cells
from lognorm_audit.papers.recompute import POPULATIONS

ROUTE = "mse-identity"
TERMS = ("mean", "var", "mse")
PAIRS = (
    ("harter-moore-normal/table-2", "harter-moore-normal/table-4"),
    ("harter-moore-normal/table-3", "harter-moore-normal/table-5"),
)


def covers(cell: Cell) -> bool:
    return any(cell.table in pair for pair in PAIRS) and cell.column.startswith(TERMS)


def holds(cell: Cell, text: str, folder: Path) -> bool:
    """With `text` in place of the cell, and the other two cells as read."""
    [pair] = [pair for pair in PAIRS if cell.table in pair]
    row = {one.column: one for name in pair for one in cells(name, folder) if one.row == cell.row}
    row[cell.column] = cell._replace(read=text)
    estimator = cell.column.partition("_")[2]
    mean, variance, mse = (row[f"{term}_{estimator}"] for term in TERMS)
    bias = abs(_value(mean) - POPULATIONS["normal"][Statistic.parse(cell.column).of[0]])
    least, most = max(bias - mean.rounding, 0) ** 2, (bias + mean.rounding) ** 2
    slack = variance.rounding + mse.rounding
    return least - slack <= _value(mse) - _value(variance) <= most + slack


def _value(cell: Cell) -> float:
    if (number := cell.number(cell.read)) is None:
        raise ValueError(f"{cell.read!r} is not a number")
    return number
