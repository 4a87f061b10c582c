"""Fits a block of a study. Harter and Moore report their modified samples apart."""

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from lognorm_audit.benchmark.simulation import estimates
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import ByMethod, Estimates
from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.contract.catalogue import methods
from lognorm_fit import fit_many

HARTER_MOORE = methods.HARTER_MOORE.name
UNMODIFIED = "harter-moore, on the samples that needed no modification"
MODIFIED = "harter-moore, on the samples that needed the modification"


def fit_block(design: Design, block: int) -> ByMethod:
    if design.methods != (HARTER_MOORE,):
        return estimates.fit_block(design, block)
    rows = design.draw(block)
    fits = fit_many(rows, design.model, HARTER_MOORE, design.fixed, design.left, design.right)
    return with_and_without_modified(design, fits.parameters, fits.details["modified"])


def with_and_without_modified(
    design: Design, values: dict[str, Array], modified: NDArray[np.bool_]
) -> ByMethod:
    ok = np.isfinite(values[design.free[0]])
    samples = {HARTER_MOORE: ok, UNMODIFIED: ok & ~modified, MODIFIED: ok & modified}
    return {name: Estimates(design, values, kept, Counter()) for name, kept in samples.items()}
