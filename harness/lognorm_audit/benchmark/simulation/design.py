"""What to simulate, and the random samples that follow from it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from lognorm_audit.support.errors import AuditError
from lognorm_fit import METHODS, PARAMETERS, Sample
from lognorm_fit.limits import tail_of
from lognorm_fit.limits.quantities import is_two_parameter_fit

MAX_N = 1_000_000
MAX_REPLICATIONS = 10_000_000
BLOCK_SAMPLES = 1_000
BLOCK_VALUES = 250_000
RESOLUTION = 1e-5  # in normal scores


class Censored(NamedTuple):
    """Samples as rows of values and limits. A side is -1 or 1 at a limit, and 0 otherwise."""

    values: NDArray[np.float64]
    sides: NDArray[np.int64]

    def each(self) -> Iterator[Sample]:
        for row, sides in zip(self.values, self.sides, strict=True):
            yield Sample(row[sides == 0], row[sides < 0], row[sides > 0])


class Design(msgspec.Struct, frozen=True):
    """`left` and `right` count censored values (Type II); `right_limit` is Type I.

    The values of a sample take the `left_limits` in turn. With `withdrawals`, each has a right
    limit of its own, drawn from the population. `limits` are the kinds of confidence limit whose
    coverage is wanted, at the one-sided `level`, with `p` for the quantile.
    """

    model: str
    parameters: dict[str, float]
    n: int
    replications: int
    seed: int
    left: int = 0
    right: int = 0
    right_limit: float | None = None
    known: tuple[str, ...] = ()
    methods: tuple[str, ...] = ("mle",)
    left_limits: tuple[float, ...] = ()
    withdrawals: bool = False
    limits: tuple[str, ...] = ()
    level: float = 0.95
    p: float = 0.95

    def __post_init__(self) -> None:
        self._check_population()
        self._check_sizes()
        self._check_resolution()
        self._check_own_limits()
        self._check_confidence_limits()
        for method in self.methods:
            if method not in METHODS:
                raise AuditError(f"no method {method!r}: choose from {', '.join(METHODS)}")

    @property
    def free(self) -> list[str]:
        return [name for name in PARAMETERS[self.model] if name not in self.known]

    @property
    def fixed(self) -> dict[str, float]:
        return {name: self.parameters[name] for name in self.known}

    @property
    def has_own_limits(self) -> bool:
        """Whether the sample is censored in a way that `fit_many` does not offer."""
        return bool(self.left_limits or self.withdrawals)

    def targets(self) -> dict[str, tuple[float, dict[str, float]]]:
        """The quantities that limits are set on, each with its true value and its argument."""
        quantile = float(self._values(ndtri(np.array([self.p])))[0])
        found: dict[str, tuple[float, dict[str, float]]] = {
            name: (self.parameters[name], {}) for name in self.free
        }
        found["mean"] = self._mean(), {}
        found["quantile"] = quantile, {"p": self.p}
        if is_two_parameter_fit(self.model, self.fixed):
            found["exceedance"] = 1 - self.p, {"above": quantile}
        return found

    def _mean(self) -> float:
        """A lognormal's mean is the value whose normal score is half its shape."""
        shape = self.parameters.get("shape", self.parameters.get("sigma", 0.0))
        return float(self._values(np.array([0.0 if self.model == "normal" else shape / 2]))[0])

    @property
    def block_size(self) -> int:
        """Set by the design alone, so that results do not depend on the number of workers."""
        return max(1, min(BLOCK_SAMPLES, BLOCK_VALUES // self.n))

    @property
    def blocks(self) -> range:
        return range(math.ceil(self.replications / self.block_size))

    def draw(self, block: int) -> NDArray[np.float64]:
        """One block of samples, one a row, from the block's own random stream."""
        size = min(self.block_size, self.replications - block * self.block_size)
        stream = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(block,)))
        return self._values(stream.standard_normal((size, self.n)))

    def censored(self, block: int) -> Censored:
        """The same block as `draw` gives, with the censoring applied."""
        rows = self.draw(block)
        low = np.resize(self.left_limits or -np.inf, self.n)
        high = np.full(self.n, np.inf if self.right_limit is None else self.right_limit)
        if self.withdrawals:
            stream = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(block, 1)))
            high = np.minimum(high, self._values(stream.standard_normal(rows.shape)))
        if self.right:
            high = np.minimum(high, np.sort(rows)[:, [-1 - self.right]])
        if self.left:
            low = np.sort(rows)[:, [self.left]]
        low = np.minimum(low, high)  # a unit that is withdrawn before its left limit is seen then
        return Censored(np.clip(rows, low, high), (rows > high).astype(np.int64) - (rows < low))

    def _values(self, z: NDArray[np.float64]) -> NDArray[np.float64]:
        try:
            with np.errstate(over="raise"):
                return self._transform(z)
        except FloatingPointError as error:
            raise AuditError(f"samples from {self.parameters} overflow float64") from error

    def _transform(self, z: NDArray[np.float64]) -> NDArray[np.float64]:
        given = self.parameters
        if self.model == "extended":
            shape = given["shape"]
            return given["location"] + given["scale"] * (
                np.expm1(shape * z) / shape if shape else z
            )
        normal = given["mu"] + given["sigma"] * z
        return normal if self.model == "normal" else given.get("threshold", 0.0) + np.exp(normal)

    def _check_population(self) -> None:
        if self.model not in PARAMETERS:
            raise AuditError(f"no model {self.model!r}: choose from {', '.join(PARAMETERS)}")
        names = PARAMETERS[self.model]
        for name in (*self.parameters, *self.known):
            if name not in names:
                raise AuditError(f"{self.model} has no {name!r}, only {', '.join(names)}")
        for name in names:
            if name not in self.parameters:
                raise AuditError(f"{self.model} needs a value for {name}")
            value = self.parameters[name]
            if not math.isfinite(value):
                raise AuditError(f"{name} must be finite, not {value}")
            if name in ("sigma", "scale") and value <= 0:
                raise AuditError(f"{name} must be positive, not {value}")
        if not self.free:
            raise AuditError("every parameter is known, so there is nothing to estimate")

    def _check_resolution(self) -> None:
        """Otherwise the study would measure float64's rounding, and not the estimators."""
        tails = np.array([-4.0, 4.0])
        if (self._values(tails + RESOLUTION) == self._values(tails)).any():
            raise AuditError(
                f"float64 cannot tell apart the values of samples from {self.parameters}: "
                "move the population nearer to 0, or make it less skewed"
            )

    def _check_own_limits(self) -> None:
        if self.has_own_limits and (self.left or self.right):
            raise AuditError("left limits and withdrawals cannot go with Type II censoring")
        if self.right_limit is not None and self.right:
            raise AuditError("a right limit cannot go with Type II censoring on the right")
        if len(self.left_limits) > self.n:
            raise AuditError(f"{len(self.left_limits)} left limits are too many for n = {self.n}")
        least = self.parameters.get("threshold", 0.0 if self.model == "lognormal" else -math.inf)
        for limit in self.left_limits:
            if not least < limit < math.inf:
                raise AuditError(f"a left limit must be finite and above {least:g}, not {limit}")

    def _check_confidence_limits(self) -> None:
        if not 0 < self.p < 1:
            raise AuditError(f"p must be between 0 and 1, not {self.p}")
        for kind in self.limits:
            try:
                tail_of(kind, self.level, "upper")
            except ValueError as error:
                raise AuditError(str(error)) from error
        censored = self.left or self.right or self.right_limit is not None or self.has_own_limits
        if censored and "exact" in self.limits:
            raise AuditError("exact limits need complete samples: use modified-root")

    def _check_sizes(self) -> None:
        if not 1 <= self.n <= MAX_N:
            raise AuditError(f"n must be from 1 to {MAX_N:,}, not {self.n:,}")
        if not 2 <= self.replications <= MAX_REPLICATIONS:
            raise AuditError(
                f"replications must be from 2 to {MAX_REPLICATIONS:,}, not {self.replications:,}"
            )
        if self.seed < 0:
            raise AuditError(f"the seed must not be negative: {self.seed}")
        if min(self.left, self.right) < 0 or self.left + self.right >= self.n:
            raise AuditError(
                f"cannot censor the {self.left} smallest and the {self.right} largest of {self.n}"
            )
        if self.right_limit is not None and not math.isfinite(self.right_limit):
            raise AuditError(f"the right limit must be finite, not {self.right_limit}")
