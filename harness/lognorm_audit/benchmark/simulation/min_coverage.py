"""`--min-coverage`: whether any limit covers significantly less often than is required."""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from lognorm_audit.benchmark.simulation.design import Limit
from lognorm_audit.benchmark.simulation.estimates import Estimates
from lognorm_audit.support.errors import AuditError

RISK = 0.01  # that a run fails although every limit covers as required


class Count(NamedTuple):
    limit: Limit
    side: str
    hits: int
    misses: int
    declined: int  # of the samples that have an MLE; they count as misses, or declining would pay

    @property
    def samples(self) -> int:
        return self.hits + self.misses + self.declined


def counts(baseline: Estimates) -> list[Count]:
    """Of every limit but those that are unsupported throughout."""
    design, found = baseline.design, []
    for limit, side in product(design.wanted_limits(), design.sides):
        answers, declined = baseline.limits.get((limit, side)), 0
        if answers is not None:
            if set(answers.statuses) == {"unsupported"}:
                continue
            declined = int((np.isnan(answers.values[:, 0]) & baseline.ok).sum())
        hits, misses = (baseline.held[limit, side, held] for held in (True, False))
        found.append(Count(limit, side, hits, misses, declined))
    return [count for count in found if count.samples]


def verdict(baseline: Estimates, required: float) -> tuple[bool, list[str]]:
    """By exact binomial tests that share the RISK. The lines say what was found."""
    if not (judged := counts(baseline)):
        raise AuditError("--min-coverage has nothing to judge: no limit was given for any sample")

    def is_short(hits: int, samples: int) -> bool:
        return bool(bdtr(hits, samples, required) < RISK / len(judged))

    if short := [count for count in judged if is_short(count.hits, count.samples)]:
        heading = (
            f"FAILED: significantly below {required:g}, in {len(short)} of {len(judged)} limits"
        )
        return False, [heading, *map(_described, short)]
    fewest = min(count.samples for count in judged)
    if not is_short(0, fewest):
        raise AuditError(f"with {fewest} samples no limit could fail: raise --replications")
    passing = (
        next(h for h in range(round(required * fewest) + 1, -1, -1) if is_short(h, fewest)) + 1
    )
    return True, [
        f"PASSED: none of the {len(judged)} limits that were given is significantly below "
        f"{required:g}. With {fewest:,} samples, a coverage below {passing / fewest:.3f} fails."
    ]


def _described(count: Count) -> str:
    declined = f", with {count.declined:,} declined samples as misses" if count.declined else ""
    return (
        f"  the {count.side} {count.limit.kind} limit on the {count.limit.quantity} covered "
        f"{count.hits / count.samples:.4f} of {count.samples:,}{declined}"
    )
