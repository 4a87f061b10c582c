"""Counts how often one-sided confidence limits hold the population's own value."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from lognorm_audit.benchmark.simulation.design import Censored, Design
from lognorm_audit.support.errors import AuditError
from lognorm_fit import BeyondRangeError, NoEstimateError, confidence_limits, fit
from lognorm_fit.batch.coverage import Coverage

SIDES = ("lower", "upper")
# By kind, quantity, side and whether the limit held. A sample without the limit is not counted.
Tally = Counter[tuple[str, str, str, bool]]


def tally(design: Design, samples: Censored) -> Tally:
    in_batch = design.model in ("normal", "lognormal") and not design.known
    try:
        return (
            Counter(dict(_together(design, samples))) if in_batch else one_by_one(design, samples)
        )
    except (ValueError, ArithmeticError) as error:
        raise AuditError(f"cannot set limits in this design: {error}") from error


def _together(
    design: Design, samples: Censored
) -> Iterator[tuple[tuple[str, str, str, bool], int]]:
    batch = Coverage(samples.values, samples.sides, design.model)
    for quantity, (truth, argument) in design.targets().items():
        for kind, levels in batch.levels(quantity, truth, list(design.limits), **argument).items():
            for side, needed in zip(SIDES, (1 - levels[batch.ok], levels[batch.ok]), strict=True):
                held = int(np.count_nonzero(needed <= design.level))
                yield (kind, quantity, side, True), held
                yield (kind, quantity, side, False), len(needed) - held


def one_by_one(design: Design, samples: Censored) -> Tally:
    """From the limits themselves, which is far slower but serves every model."""
    counts: Tally = Counter()
    for sample in samples.each():
        try:
            result = fit(sample, design.model, fixed=design.fixed)
        except NoEstimateError:
            continue
        for quantity, (truth, argument) in design.targets().items():
            for kind in design.limits:
                for side in SIDES:
                    limit = _limit(
                        result, quantity, side, kind=kind, level=design.level, **argument
                    )
                    if not math.isnan(limit):
                        held = limit <= truth if side == "lower" else limit >= truth
                        counts[kind, quantity, side, held] += 1
    return counts


def _limit(result: Any, quantity: str, side: str, **options: Any) -> float:
    try:
        limits = confidence_limits(
            result, result.model, quantity, side=side, fixed=result.fixed, **options
        )
    except BeyondRangeError as error:
        limits = error.limits
    except NoEstimateError:
        return math.nan
    return float(getattr(limits, side))
