"""The coverage of EN 689's limit with nondetects: by its Annex H, and by the modified root."""

import csv
import math
from contextlib import suppress
from functools import cache
from importlib import resources
from itertools import product
from typing import NamedTuple

import msgspec
import numpy as np
from scipy.special import ndtri

from lognorm_audit.benchmark.simulation import coverage
from lognorm_audit.benchmark.simulation.design import Limit
from lognorm_audit.benchmark.simulation.names import MODIFIED_ROOT, RANK_REGRESSION, TYPE_1
from lognorm_audit.benchmark.simulation.settings import Setting
from lognorm_fit import NoEstimateError, Sample, UnsupportedError, fit
from lognorm_fit.limits.factors import quantile_factor

FORMAT_VERSION = 1
LEVEL, P = 0.7, 0.95
SIZES, PERCENTAGES = (6, 8, 10, 15, 20, 30, 50), (10, 25, 50, 70)
SETTINGS = tuple(Setting(*each) for each in product(("left", "left-three"), PERCENTAGES, SIZES))
_OURS = Limit(MODIFIED_ROOT, TYPE_1, LEVEL, "quantile", P)


class Compared(NamedTuple):
    """The percentage that each upper limit covered, of the `samples` that have both."""

    setting: Setting
    samples: int
    annex_h: float
    modified_root: float


def annex_h_coverage(sample: Sample) -> Compared | None:
    """In the nearest design, or None if the sample is unlike them all."""
    percentage = 100 * sample.left_counts.sum() / sample.n
    if len(sample.right) or len(sample.interval) or not 0 < percentage <= 80:
        return None
    if not SIZES[0] <= sample.n <= 1.5 * SIZES[-1]:
        return None
    return stored()[
        Setting(
            "left" if len(sample.left) == 1 else "left-three",
            min(PERCENTAGES, key=lambda each: abs(each - percentage)),
            min(SIZES, key=lambda each: abs(math.log(each / sample.n))),
        )
    ]


def measure(setting: Setting, **changes: int) -> Compared:
    design = msgspec.structs.replace(setting.design(), **changes)
    factor = quantile_factor(design.n, float(ndtri(P)), 1 - LEVEL)
    truth, parts = math.log(design.target("quantile", P)[0]), []
    for samples in map(design.censored, design.blocks):
        ends = np.array([_log_limit(sample, factor) for sample in samples.each()])
        ours = {side: held for _, side, held in coverage.together(design, samples, [_OURS])}
        parts.append([coverage.holds(ends, "upper", truth), ours["upper"]])
    held = np.hstack(parts)
    held = held[:, ~np.isnan(held).any(axis=0)]
    return Compared(setting, held.shape[1], *np.round(100 * held.mean(axis=1), 1).tolist())


def _log_limit(sample: Sample, factor: float) -> float:
    with suppress(NoEstimateError, UnsupportedError):
        line = fit(sample, "lognormal", RANK_REGRESSION, positions=3 / 8, regress="values")
        return line.parameters["mu"] + factor * line.parameters["sigma"]
    return math.nan


def to_csv(results: list[Compared]) -> str:
    header: list[object] = ["version", *Setting._fields[:3], *Compared._fields[1:]]
    rows: list[list[object]] = [[FORMAT_VERSION, *x.setting[:3], *x[1:]] for x in results]
    return "".join(",".join(map(str, row)) + "\n" for row in [header, *rows])


@cache
def stored() -> dict[Setting, Compared]:
    text = resources.files(__package__).joinpath("annex_h.csv").read_text("utf-8")
    rows = [[row[1:4], *row[4:]] for row in csv.reader(text.splitlines()[1:])]
    return {each.setting: each for each in msgspec.convert(rows, list[Compared], strict=False)}
