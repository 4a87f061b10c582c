"""What to simulate, and the random samples that follow from it."""

import math
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from lognorm_audit.benchmark.simulation.censoring import Censored, progressive_limits, rounded
from lognorm_audit.benchmark.simulation.names import (
    EXACT,
    MLE,
    OWN,
    PROFILE,
    TYPE_1,
    TYPE_2,
    UNKNOWN,
)
from lognorm_audit.contract.catalogue.limits import SCHEMES
from lognorm_audit.contract.catalogue.methods import METHODS
from lognorm_audit.support.errors import AuditError
from lognorm_fit import PARAMETERS
from lognorm_fit.limits import tail_of
from lognorm_fit.limits.quantities import is_two_parameter_fit

SIDES = ("lower", "upper")
MAX_N = 1_000_000
MAX_REPLICATIONS = 10_000_000
MAX_STAGES = 1_000  # of progressive censoring, and of inspection
BLOCK_SAMPLES = 1_000
BLOCK_VALUES = 250_000
RESOLUTION = 1e-5  # in normal scores


class Limit(NamedTuple):
    """A confidence limit whose coverage is wanted, on either side."""

    kind: str
    scheme: str
    level: float  # one-sided
    quantity: str
    p: float | None = None  # the proportion below a quantile, or below a value to be exceeded


class Design(msgspec.Struct, frozen=True):
    """`left` and `right` count censored values (Type II); `right_limit` is Type I.

    The values of a sample take the `left_limits` in turn. With `withdrawals`, each has a right
    limit of its own, drawn from the population. `progressive` counts the units that are withdrawn
    at each failure in turn. The `right` survivors leave the test later than the last failure by the
    fraction `overrun` of its time. With `inspections`, only the count between each two is known.

    `limits` are the kinds of confidence limit whose coverage is wanted, at the one-sided `level`,
    with `p` for the quantile. They are told the `scheme`, which by default is the true one.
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
    methods: tuple[str, ...] = (MLE,)
    left_limits: tuple[float, ...] = ()
    withdrawals: bool = False
    limits: tuple[str, ...] = ()
    level: float = 0.95
    p: float = 0.95
    progressive: tuple[int, ...] = ()
    overrun: float = 0.0
    significant_digits: int | None = None
    inspections: tuple[float, ...] = ()
    scheme: str | None = None
    quantities: tuple[str, ...] = ()  # that limits are set on; all by default
    sides: tuple[str, ...] = SIDES

    def __post_init__(self) -> None:
        self._check_population()
        self._check_sizes()
        self._check_resolution()
        self._check_own_limits()
        self._check_progressive()
        self._check_recording()
        self._check_confidence_limits()
        for method in self.methods:
            if method not in (*METHODS, OWN):
                raise AuditError(f"no method {method!r}: choose from {', '.join(METHODS)}")

    @property
    def free(self) -> list[str]:
        return [name for name in PARAMETERS[self.model] if name not in self.known]

    @property
    def fixed(self) -> dict[str, float]:
        return {name: self.parameters[name] for name in self.known}

    @property
    def has_own_limits(self) -> bool:
        """Whether the samples are censored or recorded in a way that a table of values is not."""
        staggered = self.left_limits or self.withdrawals or self.progressive or self.overrun
        return bool(staggered or self.significant_digits or self.inspections)

    @property
    def is_censored(self) -> bool:
        return self._has_type_one or self._has_type_two or bool(self.inspections)

    @property
    def _has_type_one(self) -> bool:
        return bool(self.left_limits or self.withdrawals) or self.right_limit is not None

    @property
    def _has_type_two(self) -> bool:
        return bool(self.left or self.right or any(self.progressive))

    @property
    def declared_scheme(self) -> str:
        if self._has_type_two:
            return self.scheme or (UNKNOWN if self._has_type_one else TYPE_2)
        return self.scheme or TYPE_1

    def wanted_limits(self) -> list[Limit]:
        return [
            Limit(kind, self.declared_scheme, self.level, quantity, p)
            for kind in self.limits
            for quantity, p in self._proportions().items()
            if quantity in self.quantities or not self.quantities
        ]

    def _proportions(self) -> dict[str, float | None]:
        """The quantities that limits can be set on, each with its p if it has one."""
        found: dict[str, float | None] = dict.fromkeys([*self.free, "mean"])
        found["quantile"] = self.p
        if is_two_parameter_fit(self.model, self.fixed):
            found["exceedance"] = self.p
        return found

    def target(self, quantity: str, p: float | None) -> tuple[float, dict[str, float]]:
        """A quantity's true value, and the argument that its limits take."""
        if p is None:
            return self._mean() if quantity == "mean" else self.parameters[quantity], {}
        value = float(self._values(ndtri(np.array([p])))[0])
        return (value, {"p": p}) if quantity == "quantile" else (1 - p, {"above": value})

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
        if self.right or self.progressive:
            stops = progressive_limits(rows, self.progressive, self.right)
            if self.overrun:
                end = stops.max(axis=1, keepdims=True)
                stops = np.where(stops == end, end + self.overrun * abs(end), stops)
            high = np.minimum(high, stops)
        if self.left:
            low = np.sort(rows)[:, [self.left]]
        low = np.minimum(low, high)  # a unit that is withdrawn before its left limit is seen then
        values = np.clip(rows, low, high)
        if self.significant_digits:
            values = rounded(values, self.significant_digits)
        return Censored(values, (rows > high).astype(np.int64) - (rows < low), self.inspections)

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
        if (self.left_limits or self.withdrawals) and self._has_type_two:
            raise AuditError("left limits and withdrawals cannot go with Type II censoring")
        if self.right_limit is not None and (self.right or self.progressive):
            raise AuditError("a right limit cannot go with Type II censoring on the right")
        if len(self.left_limits) > self.n:
            raise AuditError(f"{len(self.left_limits)} left limits are too many for n = {self.n}")
        least = self.parameters.get("threshold", 0.0 if self.model == "lognormal" else -math.inf)
        for name, limits in ("a left limit", self.left_limits), ("an inspection", self.inspections):
            for limit in limits:
                if not least < limit < math.inf:
                    raise AuditError(f"{name} must be finite and above {least:g}, not {limit}")

    def _check_progressive(self) -> None:
        if self.progressive and self.left:
            raise AuditError("progressive censoring cannot go with censoring on the left")
        if len(self.progressive) > MAX_STAGES or min(self.progressive, default=0) < 0:
            raise AuditError(
                f"progressive censoring takes up to {MAX_STAGES:,} counts of 0 or more"
            )
        if (needed := len(self.progressive) + sum(self.progressive) + self.right) > self.n:
            raise AuditError(
                f"these failures, withdrawals and survivors need n of at least {needed}"
            )
        if not 0 <= self.overrun <= 1 or (self.overrun and not self.right):
            raise AuditError("the overrun is from 0 to 1, and needs Type II censoring on the right")

    def _check_recording(self) -> None:
        if self.significant_digits is not None and not 1 <= self.significant_digits <= 15:
            raise AuditError(f"significant digits are from 1 to 15, not {self.significant_digits}")
        if not self.inspections:
            return
        if self._has_type_one or self._has_type_two or self.significant_digits:
            raise AuditError(
                "inspections cannot go with rounding or other censoring: the first and the last "
                "of them are the censoring limits"
            )
        if not 2 <= len(self.inspections) <= MAX_STAGES or (np.diff(self.inspections) <= 0).any():
            raise AuditError(f"give from 2 to {MAX_STAGES:,} inspections, in rising order")

    def _check_confidence_limits(self) -> None:
        if not 0 < self.p < 1:
            raise AuditError(f"p must be between 0 and 1, not {self.p}")
        for kind in self.limits:
            try:
                tail_of(PROFILE if kind == OWN else kind, self.level, "upper")
            except ValueError as error:
                raise AuditError(str(error)) from error
        for quantity in self.quantities:
            if quantity not in (offered := self._proportions()):
                raise AuditError(f"no limits on {quantity!r}: choose from {', '.join(offered)}")
        if self.scheme is not None and self.scheme not in SCHEMES:
            raise AuditError(f"no scheme {self.scheme!r}: choose from {', '.join(SCHEMES)}")
        if self.is_censored and EXACT in self.limits:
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
