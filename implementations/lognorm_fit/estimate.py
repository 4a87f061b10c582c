"""What a method hands back, for one sample or for a batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lognorm_fit.arrays import Array, Real


class Uncertainty(NamedTuple):
    """A covariance matrix with the units held apart, since their squares may overflow."""

    units: Array
    matrix: Array

    def covariance(self) -> Array:
        with np.errstate(over="ignore", under="ignore"):
            upper = np.triu(self.matrix * self.units[:, None] * self.units)
        return upper + np.triu(upper, 1).T + 0.0  # adding 0.0 turns -0.0 into 0.0

    def standard_errors(self) -> Array:
        return np.asarray(abs(self.units) * np.sqrt(self.matrix.diagonal()))


@dataclass(slots=True)
class Estimate:
    parameters: dict[str, Real]
    verdict: Real  # errors.OK, or the code of the reason why there is no estimate
    # The rest is asked of single samples only, and only when the caller wants it.
    loglik: Callable[[], float] | None = None  # None: evaluate it at the parameters
    uncertainty: Callable[[], Uncertainty | None] | None = None
    details: dict[str, Any] = field(default_factory=dict)
