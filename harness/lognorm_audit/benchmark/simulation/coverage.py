"""Counts how often our own one-sided confidence limits hold the population's true value."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from lognorm_audit.benchmark.simulation.censoring import Censored
from lognorm_audit.benchmark.simulation.design import Design, Limit
from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.benchmark.simulation.names import PROFILE
from lognorm_audit.support.errors import AuditError
from lognorm_fit import (
    BeyondRangeError,
    Fit,
    NoEstimateError,
    UnsupportedError,
    confidence_limits,
    fit,
)
from lognorm_fit.batch.coverage import Coverage, GroupedCoverage, Test
from lognorm_fit.batch.threshold_coverage import ThresholdCoverage

# By limit, side and whether the limit held. A sample without the limit is not counted.
Tally = Counter[tuple[Limit, str, bool]]
# For each limit and side, an entry a sample: 1 if it held, 0 if not, NaN if there is no limit.
Outcomes = Iterable[tuple[Limit, str, Array]]


def tally(design: Design, samples: Censored, limits: Sequence[Limit]) -> Tally:
    in_batch = design.model in ("normal", "lognormal") and not design.known
    try:
        return counted((together if in_batch else one_by_one)(design, samples, limits))
    except (ValueError, ArithmeticError) as error:
        raise AuditError(f"cannot set limits in this design: {error}") from error


def counted(outcomes: Outcomes) -> Tally:
    return Counter(
        {
            (limit, side, held): int(np.count_nonzero(outcome == held))
            for limit, side, outcome in outcomes
            for held in (True, False)
        }
    )


def together(design: Design, samples: Censored, limits: Sequence[Limit]) -> Outcomes:
    """From each kind's test of the true value, for all the samples at once."""
    if design.inspections:
        batch: Coverage = GroupedCoverage(samples.counts(), samples.edges, design.model)
    else:
        batch = Coverage(samples.values, samples.sides, design.model)
    if not batch.ok.any():
        return
    tests: dict[tuple[str, float | None], Test] = {}
    for limit in limits:
        if (key := (limit.quantity, limit.p)) not in tests:
            truth, argument = design.target(*key)
            tests[key] = batch.test(limit.quantity, truth, **argument)
        for side in design.sides:
            outcome = np.full(len(batch.ok), np.nan)
            outcome[batch.ok] = tests[key].level(limit.kind, side, limit.scheme) <= limit.level
            yield limit, side, outcome


def one_by_one(
    design: Design, samples: Censored, limits: Sequence[Limit], screened: bool = True
) -> Outcomes:
    """From the limits themselves, which is far slower but serves every model."""
    fits = {}
    for row, sample in enumerate(samples.each()):
        with suppress(NoEstimateError):
            fits[row] = fit(sample, design.model, fixed=design.fixed)
    screen = _screen(design, samples, fits) if screened and fits else None
    for limit in limits:
        truth, argument = design.target(limit.quantity, limit.p)
        for side in design.sides:
            outcome = np.full(len(samples.values), np.nan)
            if screen and limit.kind == PROFILE:
                seen = screen.holds(limit.quantity, truth, side, limit.level, **argument)
                outcome[list(fits)] = seen
            for row, result in fits.items():
                if np.isnan(outcome[row]):
                    outcome[row] = holds(_end(result, limit, side, argument), side, truth)
            yield limit, side, outcome


def holds(ends: Array | float, side: str, truth: float) -> Array:
    return np.where(np.isnan(ends), np.nan, ends <= truth if side == "lower" else ends >= truth)


def _screen(design: Design, samples: Censored, fits: dict[int, Fit]) -> ThresholdCoverage | None:
    """What settles most profile limits with a free threshold, without solving for them."""
    if design.model != "lognormal3" or design.known or design.inspections:
        return None
    try:
        rows = list(fits)
        return ThresholdCoverage(samples.values[rows], samples.sides[rows], list(fits.values()))
    except (UnsupportedError, ArithmeticError):
        return None


def _end(result: Fit, limit: Limit, side: str, argument: dict[str, float]) -> float:
    options: dict[str, Any] = {
        "kind": limit.kind,
        "level": limit.level,
        "scheme": limit.scheme,
        **argument,
    }
    try:
        limits = confidence_limits(
            result, result.model, limit.quantity, side=side, fixed=result.fixed, **options
        )
    except BeyondRangeError as error:
        limits = error.limits
    except NoEstimateError:
        return math.nan
    return float(getattr(limits, side))
