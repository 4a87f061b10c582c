"""Replays of the shortcuts behind published limits. Each says whether it gives the value read."""

import math
import statistics
from collections.abc import Callable
from pathlib import Path

import scipy

import lognorm_fit
from lognorm_audit.contract.catalogue.limits import EXACT_KIND
from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers.decision_values import land_h, observations

# k is about z + exp(a - b ln n + c/n), for B-basis and A-basis values at 95% confidence.
APPROXIMATE_K = {"0.10": (1.282, 0.958, 0.520, 3.19), "0.01": (2.326, 1.34, 0.522, 3.87)}


def rounded_statistics(cell: Cell, folder: Path) -> bool:
    """Land's limit from the mean and standard deviation of the logarithms to two decimals."""
    n, m, s = _summary(cell, folder)
    m, s = round(m, 2), round(s, 2)
    logs = [0.0] * (n - 1) + [s * math.sqrt(n)]  # H depends on the sample through n and s alone
    limits = lognorm_fit.confidence_limits(
        [math.exp(y) for y in logs],
        "lognormal",
        "mean",
        kind=EXACT_KIND.name,
        level=float(cell.keys["level"]),
        side="upper",
    )
    H = land_h(logs, math.log(limits.upper))
    return cell.shows(cell.read, math.exp(m + s**2 / 2 + s * H / math.sqrt(n - 1)))


def root_of_n_less_one(cell: Cell, folder: Path) -> bool:
    """Student's limit with s/√(n - 1) in place of s/√n."""
    n, m, s = _summary(cell, folder)
    t = float(scipy.special.stdtrit(n - 1, float(cell.keys["level"])))
    return cell.shows(cell.read, m + t * s / math.sqrt(n - 1))


def approximate_k(cell: Cell, folder: Path) -> bool:
    n, m, s = _summary(cell, folder)
    z, a, b, c = APPROXIMATE_K[cell.keys["p"]]
    limit = m - (z + math.exp(a - b * math.log(n) + c / n)) * s
    return cell.shows(cell.read, math.exp(limit) if cell.keys["model"] == "lognormal" else limit)


def _summary(cell: Cell, folder: Path) -> tuple[int, float, float]:
    """The size, mean and standard deviation of the sample, on the scale where it is normal."""
    exact, _ = observations(cell, folder)
    y = [math.log(x) for x in exact] if cell.keys["model"] == "lognormal" else exact
    return len(y), statistics.fmean(y), statistics.stdev(y)


REPLAYS: dict[str, Callable[[Cell, Path], bool]] = {
    "rounded-statistics": rounded_statistics,
    "root-of-n-less-one": root_of_n_less_one,
    "approximate-k": approximate_k,
}
