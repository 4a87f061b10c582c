"""The value of each published figure: a factor, a limit or a moment."""

import math
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import lognorm_fit
import lognorm_reference
from lognorm_audit.contract.catalogue.limits import EXACT_KIND
from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers import published

DIGITS = 12  # no figure has more than 9
NUMBERS = ("p", "level", "plotting_constant")


class Library(NamedTuple):
    sample: Callable[..., Any]
    exact_limits: Callable[..., Any]
    moments: Callable[..., Any]


REFERENCE = Library(
    lognorm_reference.Sample,
    partial(lognorm_reference.confidence_limits, kind=EXACT_KIND.name, digits=DIGITS),
    partial(lognorm_reference.moments, digits=DIGITS),
)
FLOAT64 = Library(
    lognorm_fit.Sample,
    partial(lognorm_fit.confidence_limits, kind=EXACT_KIND.name),
    lognorm_fit.moments,
)


def value(cell: Cell, folder: Path, library: Library = REFERENCE) -> float:
    return float(STATISTICS[cell.column](cell, folder, library))


def is_factor(cell: Cell) -> bool:
    return "data" not in cell.keys


def observations(cell: Cell, folder: Path) -> tuple[list[float], list[float]]:
    """The exact values of the cell's sample, and the limits of its nondetects."""
    texts = published.table(cell.table, folder).samples[cell.keys["data"]]
    exact = [float(text) for text in texts if not text.startswith("<")]
    return exact, [float(text[1:]) for text in texts if text.startswith("<")]


def land_h(logs: list[float], log_of_limit: float) -> float:
    """Land's limit is exp(m + s²/2 + s H/√(n - 1))."""
    m, s = statistics.fmean(logs), statistics.stdev(logs)
    return (log_of_limit - m - s**2 / 2) * math.sqrt(len(logs) - 1) / s


def _arguments(cell: Cell) -> dict[str, Any]:
    keys = {key: text for key, text in cell.keys.items() if key not in ("data", "n")}
    return {key: float(text) if key in NUMBERS else text for key, text in keys.items()}


def _factor(quantity: str, side: str, cell: Cell, folder: Path, library: Library) -> Any:
    """The k of a limit m + k s. One 1 among n - 1 zeros has m = 1/n and s = 1/√n."""
    n = int(cell.keys["n"])
    sample = library.sample([(0.0, n - 1), (1.0, 1)])
    limits = library.exact_limits(sample, "normal", quantity, side=side, **_arguments(cell))
    return (limits.upper - 1 / n) * math.sqrt(n)


def _limit(end: str, cell: Cell, folder: Path, library: Library) -> Any:
    sample = library.sample(*observations(cell, folder))
    return getattr(library.exact_limits(sample, **_arguments(cell)), end)


def _land_h(cell: Cell, folder: Path, library: Library) -> Any:
    exact, _ = observations(cell, folder)
    upper = library.exact_limits(exact, quantity="mean", **_arguments(cell)).upper
    return land_h([math.log(x) for x in exact], math.log(upper))


def _moment(name: str, cell: Cell, folder: Path, library: Library) -> Any:
    moments = library.moments(library.sample(*observations(cell, folder)), **_arguments(cell))
    return moments.sd / moments.mean if name == "cv" else getattr(moments, name)


STATISTICS: dict[str, Callable[[Cell, Path, Library], Any]] = {
    "one-sided-k": partial(_factor, "quantile", "upper"),
    "two-sided-k": partial(_factor, "content", "two-sided"),
    "prediction-k": partial(_factor, "prediction", "two-sided"),
    "land-h": _land_h,
    **{end: partial(_limit, end) for end in ("lower", "upper")},
    **{name: partial(_moment, name) for name in ("mean", "sd", "cv", "standard_error")},
}
