"""Simulates how often `fit` raises each caution, for docs/evidence/detection-rates.md.

Run it as `python scripts/cautions.py [SAMPLES]`.
"""

import sys
import zlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import lognorm_fit
from lognorm_audit.analysis.fitting import cautions
from lognorm_fit import Sample

SAMPLES = 2000
SIZES = (10, 20, 50, 200)

Random = np.random.Generator
Draw = Callable[[Random, int], Sample]


class Design(NamedTuple):
    data: str
    model: str
    is_fault: bool  # whether the caution is deserved
    draw: Draw


def lognormal(random: Random, n: int, sigma: float = 1) -> np.ndarray:
    return random.lognormal(0, sigma, n)


def below(values: np.ndarray, limits: float | np.ndarray) -> Sample:
    limits = np.broadcast_to(limits, values.shape)
    return Sample(values[values >= limits], left=limits[values < limits])


def above(values: np.ndarray, limits: float | np.ndarray) -> Sample:
    limits = np.broadcast_to(limits, values.shape)
    return Sample(values[values <= limits], right=limits[values > limits])


def rounded(values: np.ndarray, step: float) -> Sample:
    return Sample(np.maximum(np.round(values / step), 1) * step)


def unflagged(random: Random, n: int, limit: float, factor: float, step: float) -> Sample:
    """Nondetects entered as a multiple of their limit, among values rounded to `step`."""
    values = lognormal(random, n)
    return Sample(np.where(values < limit, factor * limit, np.round(values / step) * step))


def positive_normal(random: Random, n: int, variation: float) -> np.ndarray:
    return abs(random.normal(1, variation, n))


DESIGNS = {
    "model-rejected": [
        Design("lognormal", "lognormal", False, lambda r, n: Sample(lognormal(r, n))),
        Design("lognormal, 30% below one limit", "lognormal", False,
               lambda r, n: below(lognormal(r, n), 0.59)),
        Design("lognormal, half below three limits", "lognormal", False,
               lambda r, n: below(lognormal(r, n), r.choice([0.5, 1, 2], n))),
        Design("lognormal, half withdrawn at random", "lognormal", False,
               lambda r, n: above(lognormal(r, n), lognormal(r, n))),
        Design("normal, rounded to half a sigma", "normal", False,
               lambda r, n: rounded(r.normal(10, 1, n), 0.5)),
        Design("lognormal, sigma 1", "normal", True, lambda r, n: Sample(lognormal(r, n))),
        Design("lognormal, sigma 0.3", "normal", True, lambda r, n: Sample(lognormal(r, n, 0.3))),
        Design("normal, sigma 0.3 of the mean", "lognormal", True,
               lambda r, n: Sample(positive_normal(r, n, 0.3))),
        Design("Weibull", "lognormal", True, lambda r, n: Sample(r.weibull(2, n))),
        Design("Weibull, 30% below one limit", "lognormal", True,
               lambda r, n: below(r.weibull(2, n), 0.6)),
        Design("lognormal, threshold twice the median excess", "lognormal", True,
               lambda r, n: Sample(2 + lognormal(r, n))),
        Design("Student's t on 3 degrees of freedom", "normal", True,
               lambda r, n: Sample(r.standard_t(3, n))),
    ],
    "nearly-normal": [
        Design("lognormal, sigma 1", "lognormal3", False, lambda r, n: Sample(lognormal(r, n))),
        Design("lognormal, sigma 0.5", "lognormal3", False,
               lambda r, n: Sample(lognormal(r, n, 0.5))),
        Design("normal", "lognormal3", True, lambda r, n: Sample(r.normal(0, 1, n))),
    ],
    "tied-minimum": [
        Design("lognormal, rounded to a tenth of the median", "lognormal", False,
               lambda r, n: rounded(lognormal(r, n), 0.1)),
        Design("lognormal, sigma 0.5, rounded to half the median", "lognormal", False,
               lambda r, n: rounded(lognormal(r, n, 0.5), 0.5)),
        Design("normal, rounded to half a sigma", "normal", False,
               lambda r, n: rounded(r.normal(10, 1, n), 0.5)),
        Design("10% entered as the limit", "lognormal", True,
               lambda r, n: unflagged(r, n, 0.28, 1, 0.01)),
        Design("30% entered as the limit", "lognormal", True,
               lambda r, n: unflagged(r, n, 0.6, 1, 0.01)),
        Design("30% entered as half the limit", "lognormal", True,
               lambda r, n: unflagged(r, n, 0.6, 0.5, 0.01)),
        Design("30% entered as the limit, rounded to a tenth of the median", "lognormal", True,
               lambda r, n: unflagged(r, n, 0.6, 1, 0.1)),
    ],
}  # fmt: skip


def rate(name: str, design: Design, n: int, samples: int) -> float:
    """The percentage of the samples with an estimate that get the caution."""
    random = np.random.default_rng([zlib.crc32(design.data.encode()), n])
    raised = []
    for _ in range(samples):
        try:
            fit = lognorm_fit.fit(design.draw(random, n), design.model)
        except lognorm_fit.NoEstimateError:
            continue
        raised.append(bool(cautions.about_model(fit, [name])))
    return 100 * float(np.mean(raised))


def row(name: str, design: Design, samples: int = SAMPLES) -> str:
    rates = (f"{rate(name, design, n, samples):.1f}" for n in SIZES)
    measures = "power" if design.is_fault else "false alarms"
    return f"| {design.data} | `{design.model}` | {measures} | {' | '.join(rates)} |"


def table(name: str, samples: int) -> Iterator[str]:
    yield f"| Data | Model | Measures | {' | '.join(f'n = {n}' for n in SIZES)} |"
    yield "| --- " * (3 + len(SIZES)) + "|"
    yield from (row(name, design, samples) for design in DESIGNS[name])


if __name__ == "__main__":
    for caution in DESIGNS:
        count = int(sys.argv[1]) if len(sys.argv) > 1 else SAMPLES
        print(f"{caution}\n", *table(caution, count), "", sep="\n", flush=True)
