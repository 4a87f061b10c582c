"""Measure how often Wald and profile limits hold the true value, by seeded simulation.

python scripts/coverage.py    prints the table of docs/limits.md
"""

import math
from collections import Counter
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lognorm_fit import NoEstimateError, Sample, confidence_limits

SEED = 1966
LEVEL = 0.95
KINDS = ("wald", "profile")
P = 0.9
QUANTITIES = ("mu", "sigma", "threshold", "mean", "quantile")


class Design(NamedTuple):
    """Samples of size n with mu = 0 and threshold 0, censored at fixed quantiles."""

    model: str
    n: int
    sigma: float = 1.0
    left: float = 0.0
    right: float = 0.0
    samples: int = 1000

    def __str__(self) -> str:
        sides = [f"{q:.0%} {s}" for q, s in ((self.left, "left"), (self.right, "right")) if q]
        return f"`{self.model}`, n = {self.n}, {' and '.join(sides) or 'complete'}"

    def truth(self) -> dict[str, float]:
        return {
            "mu": 0.0,
            "sigma": self.sigma,
            **({"threshold": 0.0} if self.model == "lognormal3" else {}),
            "mean": math.exp(self.sigma**2 / 2),
            "quantile": math.exp(self.sigma * ndtri(P)),
        }

    def draw(self, random: np.random.Generator) -> Sample:
        values = np.exp(self.sigma * random.standard_normal(self.n))
        low, high = np.exp(self.sigma * ndtri([self.left, 1 - self.right]))
        censored = np.clip(values, low, high)
        return Sample(values[values == censored], censored[values < low], censored[values > high])


DESIGNS = (
    Design("lognormal", 10),
    Design("lognormal", 25, left=0.3),
    Design("lognormal", 25, right=0.6),
    Design("lognormal", 200, left=0.5),
    Design("lognormal3", 25, sigma=0.5, samples=250),
    Design("lognormal3", 100, sigma=0.5, right=0.2, samples=250),
)


def table_row(design: Design) -> str:
    """Coverage in percent, among the samples that have an estimate."""
    random = np.random.default_rng([SEED, design.n])
    truth = design.truth()
    hits: Counter[tuple[str, str]] = Counter()
    fitted = 0
    for _ in range(design.samples):
        sample = design.draw(random)
        with suppress(NoEstimateError):
            for quantity, kind in product(truth, KINDS):
                p = P if quantity == "quantile" else None
                limits = confidence_limits(sample, design.model, quantity, p, kind, LEVEL)
                hits[quantity, kind] += bool(limits.lower <= truth[quantity] <= limits.upper)
            fitted += 1
    cells = [
        " / ".join(f"{100 * hits[name, kind] / fitted:.1f}" for kind in KINDS if name in truth)
        for name in QUANTITIES
    ]
    return f"| {design} | {fitted} of {design.samples} | {' | '.join(cells)} |"


if __name__ == "__main__":
    print(f"| Design | Samples fitted | {' | '.join(QUANTITIES)} {P} |")
    print("| --- " * (len(QUANTITIES) + 2) + "|")
    for design in DESIGNS:
        print(table_row(design), flush=True)
