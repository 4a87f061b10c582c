"""The walk along the shape that Komori and Hirose use for both their methods (their section 4).

With their constants, the shape goes out from 0 in steps of 0.05, as far as 6. A maximum shows as a
step over which the slope of the profile turns from rising to falling; one that hides inside a step
is missed.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import pairwise
from math import ceil, floor
from typing import Any, NamedTuple

from lognorm_reference.errors import NoEstimateError, Reason, UnsupportedError
from lognorm_reference.mle.definition import fit_at_maximum, highest
from lognorm_reference.mle.existence import why_no_maximum
from lognorm_reference.numerics import roots
from lognorm_reference.numerics.context import mp, mpf
from lognorm_reference.numerics.inputs import Real, difference, exact, real, show
from lognorm_reference.numerics.precision import (
    Scaled,
    confirm,
    extra_digits,
    finer,
    working,
)
from lognorm_reference.sample import Sample, guard_digits

STEP, LARGEST_SHAPE = 0.05, 6  # the paper's
LEAST_STEP, FARTHEST_SHAPE, MOST_STEPS = Fraction(1, 10_000), 12, 10_000  # that may be chosen
WALK_DIGITS = 15  # for the sign of the slope; the signs about a maximum are confirmed later


class Grid(NamedTuple):
    """The walk visits the multiples of `step` from `least` to `greatest`."""

    step: Fraction
    least: Fraction
    greatest: Fraction

    @classmethod
    def read(cls, step: Any, min_shape: Any, max_shape: Any) -> "Grid":
        """A float stands for the decimal that it prints as, so 0.85 is a multiple of 0.05."""
        given = {"step": step, "min_shape": min_shape, "max_shape": max_shape}
        values = (exact(value, name) for name, value in given.items())
        grid = cls(*(Fraction(str(value)) for value in values))
        if grid.step < LEAST_STEP:
            raise ValueError(f"step must be at least {show(LEAST_STEP)}, not {show(grid.step)}")
        if not -FARTHEST_SHAPE <= grid.least < grid.greatest <= FARTHEST_SHAPE:
            raise ValueError(
                f"min_shape must be below max_shape, and both within ±{FARTHEST_SHAPE}"
            )
        if grid.greatest - grid.least > MOST_STEPS * grid.step:
            raise ValueError(f"the walk must take at most {MOST_STEPS} steps")
        return grid

    def shapes(self, side: int) -> list[Fraction]:
        """Those on one side of 0, going outwards."""
        multiples = range(ceil(self.least / self.step), floor(self.greatest / self.step) + 1)
        return [k * self.step for k in multiples[::side] if side * k >= 0]


PAPERS_GRID = Grid.read(STEP, -LARGEST_SHAPE, LARGEST_SHAPE)


class Values:
    """A complete sample, measured from the extreme value that bounds tau on one side of shape 0.

    That is the smallest for a positive shape, and the largest for a negative one. The likelihood
    is the same, and tau keeps its digits, since its range then starts at 0.
    """

    def __init__(self, sample: Sample, side: Real) -> None:
        if sample.censored:
            raise UnsupportedError("Komori and Hirose's reduction needs a complete sample")
        self.sample, self.n = sample, sample.n
        self.extreme = sample.exact[0 if side >= 0 else -1][0]
        self.xs = [real(difference(x, self.extreme)) for x, _ in sample.exact]
        self.counts = [mpf(count) for _, count in sample.exact]
        self.mean = self.sum(self.xs) / self.n
        self.sd = mp.sqrt(self.sum((x - self.mean) ** 2 for x in self.xs) / self.n)

    def sum(self, terms: Iterable[Real]) -> Real:
        """Over the sample, given one term for each distinct value."""
        return mp.fdot(self.counts, terms) if self.n > len(self.xs) else mp.fsum(terms)


class Stage(NamedTuple):
    """The maximum at one shape, in the coordinates of `Values`, and the profile's slope there."""

    shape: Real
    location: Real
    scale: Real
    tau: Real
    slope: Real


Solver = Callable[[Values, Real, Stage], Stage]  # the stage at a shape, from an earlier stage


def primary_maximum(
    sample: Sample, model: str, digits: int, solve: Solver, grid: Grid = PAPERS_GRID
) -> dict[str, Any]:
    """Walk on each side, refine each turn with the same solver, and keep the highest."""
    guard = guard_digits(sample, model, {})
    sides = [1, -1] if model == "extended" else [1]
    walked = [side for side in sides if len(grid.shapes(side)) > 1]
    if not walked:
        raise ValueError(f"no whole step between min_shape and max_shape is open to {model}")
    with working(WALK_DIGITS, guard + 10):
        walks = {side: walk(Values(sample, side), side, solve, grid) for side in walked}

    def compute() -> dict[str, Any]:
        fits = [
            _fit(sample, model, _refine(Values(sample, side), inner, outer, solve))
            for side, stages in walks.items()
            for inner, outer in pairwise(stages)
            if side * inner.slope > 0 >= side * outer.slope
        ]
        falling = [_falls_at_first(stages, side) for side, stages in walks.items()]
        first = walks[walked[0]][0]
        if model == "extended" and all(falling) and first.shape == first.slope == 0:
            fits.append(_fit(sample, model, _normal_stage(Values(sample, 1))))
        if fits:
            return dict(highest(fits, lambda fit: fit["loglik"].value))
        reached = [abs(stages[-1].shape) for stages in walks.values()]
        if walked != sides or first.shape or min(reached) < LARGEST_SHAPE:
            raise NoEstimateError(Reason.STEP_LIMIT)  # a maximum may lie where the walk did not go
        raise NoEstimateError(why_no_maximum(model, falling[0]))

    return dict(confirm(compute, digits, guard))


def walk(x: Values, side: int, solve: Solver, grid: Grid = PAPERS_GRID) -> list[Stage]:
    """The stages on one side, as far as the solver gets."""
    stages, stage = [], _normal_stage(x)
    with suppress(NoEstimateError):
        for shape in grid.shapes(side):
            stage = solve(x, real(shape), stage) if shape else stage
            stages.append(stage)
    return stages


def _normal_stage(x: Values) -> Stage:
    """At shape 0 the slope is n skewness / 2. The least skew counts, so it is summed exactly."""
    if not x.sd:
        raise NoEstimateError(Reason.SIGMA_ZERO)
    values = [(Fraction(value), count) for value, count in x.sample.exact]
    mean = Fraction(sum(value * count for value, count in values), x.n)
    cubes = Fraction(sum((value - mean) ** 3 * count for value, count in values))
    return Stage(mp.zero, x.mean, x.sd, x.sd, real(cubes) / (2 * x.sd**3))


def _falls_at_first(stages: list[Stage], side: int) -> bool:
    return next((side * stage.slope < 0 for stage in stages if stage.slope), False)


def _refine(x: Values, inner: Stage, outer: Stage, solve: Solver) -> Stage:
    @cache
    def stage(shape: Real) -> Stage:
        if not shape:
            return _normal_stage(x)
        with finer(-mp.log10(abs(shape))), extra_digits(-3 * mp.log10(abs(shape))):
            return solve(x, shape, inner)

    return stage(roots.root_again("shape", lambda v: stage(v).slope, inner.shape, outer.shape, 0))


def _fit(sample: Sample, model: str, stage: Stage) -> dict[str, Any]:
    shape, location, scale, tau, _ = stage
    size = abs(shape) or mp.one
    with extra_digits(mp.log10(scale / tau) + 4 * abs(mp.log10(size))):
        extreme = real(Values(sample, shape).extreme)
        free = {"shape": shape, "location": extreme + location, "scale": scale}
        if shape:  # this way the distance from the extreme value to the threshold keeps its digits
            free["location"] = extreme + (scale - tau) / shape
        if model == "lognormal3":
            free = {"mu": mp.log(scale / shape), "sigma": shape, "threshold": extreme - tau / shape}
        fit = fit_at_maximum(sample, model, {}, free, tau / size)
        return fit | {"details": {"tau": Scaled(tau - shape * extreme, tau)}}
