"""Fits blocks of samples, and turns the estimates into figures."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lognorm_audit.benchmark.simulation import figures
from lognorm_audit.benchmark.simulation.coverage import Tally, tally
from lognorm_audit.benchmark.simulation.design import Censored, Design
from lognorm_audit.benchmark.simulation.figures import Array, Figure
from lognorm_audit.support.errors import AuditError
from lognorm_fit import NoEstimateError, Sample, UnsupportedError, fit, fit_many


@dataclass
class Estimates:
    """One method's estimates of the free parameters: NaN where `ok` is false."""

    design: Design
    values: dict[str, Array]
    ok: NDArray[np.bool_]
    statuses: Counter[str]
    held: Tally = field(default_factory=Counter)  # of the MLE's confidence limits

    def errors(self, name: str) -> Array:
        return self.values[name][self.ok] - self.design.parameters[name]

    def existence(self) -> Figure:
        return figures.rate(int(self.ok.sum()), self.ok.size)

    def bias(self, name: str) -> Figure:
        return figures.mean(self.errors(name))

    def covariance(self, first: str, second: str) -> Figure:
        return figures.covariance(self.errors(first), self.errors(second))

    def mean_squared_error(self, name: str) -> Figure:
        return figures.mean(self.errors(name) ** 2)

    def coverage(self, kind: str, quantity: str, side: str) -> Figure:
        hits = self.held[kind, quantity, side, True]
        return figures.rate(hits, hits + self.held[kind, quantity, side, False])

    def efficiency(self, name: str, baseline: "Estimates") -> Figure:
        """The baseline's mean squared error over this one's, where both have an estimate."""
        theirs, ours = baseline.errors(name), self.errors(name)
        return figures.ratio(theirs[self.ok[baseline.ok]] ** 2, ours[baseline.ok[self.ok]] ** 2)


ByMethod = dict[str, Estimates]


def fit_rows(design: Design, method: str, rows: Array) -> Estimates:
    try:
        fits = fit_many(
            rows,
            model=design.model,
            method=method,
            fixed=design.fixed,
            left=design.left,
            right=design.right,
            right_limit=design.right_limit,
        )
    except (ValueError, ArithmeticError) as error:
        raise AuditError(f"{method} cannot fit this design: {error}") from error
    values = {name: fits.parameters[name] for name in design.free}
    return Estimates(design, values, fits.ok, Counter(fits.status.tolist()))


def fit_each(design: Design, method: str, samples: Censored) -> Estimates:
    """One sample at a time, for censoring that `fit_many` does not offer."""
    values = {name: np.full(len(samples.values), np.nan) for name in design.free}
    statuses = []
    try:
        for row, sample in enumerate(samples.each()):
            status, parameters = _fit_one(design, method, sample)
            statuses.append(status)
            for name in values.keys() & parameters.keys():
                values[name][row] = parameters[name]
    except (ValueError, ArithmeticError) as error:
        raise AuditError(f"{method} cannot fit this design: {error}") from error
    return Estimates(design, values, np.array(statuses) == "ok", Counter(statuses))


def _fit_one(design: Design, method: str, sample: Sample) -> tuple[str, dict[str, float]]:
    try:
        return "ok", fit(sample, design.model, method, design.fixed).parameters
    except NoEstimateError as error:
        return str(error.reason), {}
    except UnsupportedError:
        return "unsupported", {}


def fit_block(design: Design, block: int) -> ByMethod:
    """Every method sees the same samples."""
    if design.has_own_limits:
        samples = design.censored(block)
        results = {method: fit_each(design, method, samples) for method in design.methods}
    else:
        rows = design.draw(block)
        results = {method: fit_rows(design, method, rows) for method in design.methods}
    if design.limits:
        results["mle"].held = tally(design, design.censored(block))
    return results


def join(blocks: Sequence[Estimates]) -> Estimates:
    design = blocks[0].design
    return Estimates(
        design,
        {name: np.concatenate([block.values[name] for block in blocks]) for name in design.free},
        np.concatenate([block.ok for block in blocks]),
        sum((block.statuses for block in blocks), Counter[str]()),
        sum((block.held for block in blocks), Tally()),
    )
