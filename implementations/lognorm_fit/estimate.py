"""What a method hands back, for one sample or for a batch."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from lognorm_fit.arrays import Array, Real


class Uncertainty(NamedTuple):
    """A covariance or information with the units held apart, as their squares may overflow."""

    units: Array
    matrix: Array

    def covariance(self) -> Array:
        with np.errstate(over="ignore", under="ignore"):
            upper = np.triu(self.matrix * self.units[:, None] * self.units)
        return np.asarray(upper + np.triu(upper, 1).T + 0.0)  # adding 0.0 turns -0.0 into 0.0

    def in_range(self, what: str) -> Array:
        """The matrix in its units, unless they take it out of float64's range."""
        result, tiny = self.covariance(), np.finfo(float).tiny
        lost = (abs(result.diagonal()) < tiny) & (abs(self.matrix.diagonal()) >= tiny)
        if lost.any() or not np.isfinite(result).all():
            raise ArithmeticError(f"the {what} is outside the range of float64: rescale the data")
        return result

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
    solution: Any = None  # the MLE's working, from which confidence limits start
