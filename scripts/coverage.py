"""Measure how often Wald and profile limits hold the true value, by seeded simulation.

python scripts/coverage.py [REPLICATIONS]    prints the table of docs/limits.md
"""

import math
import sys
from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from lognorm_fit import NoEstimateError, Sample, confidence_limits

SEED = 1966
LEVEL = 0.95
KINDS = ("wald", "profile")
P = 0.9


class Design(NamedTuple):
    """Samples of size n with mu = 0 and threshold 0, censored at fixed quantiles."""

    model: str
    n: int
    sigma: float = 1.0
    left: float = 0.0
    right: float = 0.0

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
    Design("lognormal3", 25, sigma=0.5),
    Design("lognormal3", 100, sigma=0.5, right=0.2),
)


def coverage(design: Design, replications: int) -> tuple[dict[tuple[str, str], float], int]:
    """Coverage by quantity and kind among samples with an estimate, and how many had none."""
    random = np.random.default_rng([SEED, design.n])
    hits: Counter[tuple[str, str]] = Counter()
    refused = 0
    for _ in range(replications):
        sample = design.draw(random)
        try:
            for quantity, true in design.truth().items():
                for kind in KINDS:
                    p = P if quantity == "quantile" else None
                    limits = confidence_limits(sample, design.model, quantity, p, kind, LEVEL)
                    hits[quantity, kind] += bool(limits.lower <= true <= limits.upper)
        except NoEstimateError:
            refused += 1
    return {key: count / (replications - refused) for key, count in hits.items()}, refused


def main(replications: int = 1000) -> None:
    quantities = ("mu", "sigma", "threshold", "mean", "quantile")
    print(f"| Design | Samples | No estimate | {' | '.join(quantities)} {P} |")
    print("| --- " * (len(quantities) + 3) + "|")
    for design in DESIGNS:
        found, refused = coverage(design, replications)
        cells = [
            " / ".join(f"{100 * found[name, kind]:.1f}" for kind in KINDS if (name, kind) in found)
            for name in quantities
        ]
        print(f"| {design} | {replications} | {refused} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
