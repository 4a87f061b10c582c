"""Fits blocks of samples, and turns the estimates into figures."""

from collections import ChainMap, Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lognorm_audit.benchmark.simulation import figures
from lognorm_audit.benchmark.simulation.censoring import Censored
from lognorm_audit.benchmark.simulation.coverage import Tally, tally
from lognorm_audit.benchmark.simulation.design import Design, Limit
from lognorm_audit.benchmark.simulation.figures import Array, Figure
from lognorm_audit.benchmark.simulation.names import MLE
from lognorm_audit.support.errors import AuditError
from lognorm_fit import Sample, fit_many


class Answers(NamedTuple):
    """An implementation's replies to one question: a row a sample, NaN where it declined."""

    values: Array
    statuses: Counter[str]
    examples: dict[str, str]  # the first message with each status


@dataclass
class Estimates:
    """One method's estimates of the free parameters: NaN where `ok` is false."""

    design: Design
    values: dict[str, Array]
    ok: NDArray[np.bool_]
    statuses: Counter[str]
    held: Tally = field(default_factory=Counter)  # of the MLE's confidence limits
    # The rest is kept only when an implementation is asked.
    limits: dict[tuple[Limit, str], Answers] = field(default_factory=dict)
    examples: dict[str, str] = field(default_factory=dict)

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

    def coverage(self, limit: Limit, side: str) -> Figure:
        hits = self.held[limit, side, True]
        return figures.rate(hits, hits + self.held[limit, side, False])

    def width(self, limit: Limit, side: str) -> Figure:
        """The median of how far the limit lies beyond the true value. The mean may not exist."""
        ends = self.limits[limit, side].values[:, 0]
        distances = ends[~np.isnan(ends)] - self.design.target(limit.quantity, limit.p)[0]
        return figures.median(distances if side == "upper" else -distances)

    def efficiency(self, name: str, baseline: "Estimates") -> Figure:
        """The baseline's mean squared error over this one's, where both have an estimate."""
        theirs, ours = baseline.errors(name), self.errors(name)
        return figures.ratio(theirs[self.ok[baseline.ok]] ** 2, ours[baseline.ok[self.ok]] ** 2)


ByMethod = dict[str, Estimates]


def fit_rows(design: Design, method: str, rows: Array) -> Estimates:
    censoring = {"left": design.left, "right": design.right, "right_limit": design.right_limit}
    return _fitted(design, method, rows, **censoring)


def fit_each(design: Design, method: str, samples: Censored) -> Estimates:
    """For censoring that a table of values cannot hold."""
    return _fitted(design, method, list(samples.each()))


def _fitted(design: Design, method: str, data: Array | list[Sample], **censoring: Any) -> Estimates:
    try:
        fits = fit_many(data, design.model, method, design.fixed, **censoring)
    except (ValueError, ArithmeticError) as error:
        raise AuditError(f"{method} cannot fit this design: {error}") from error
    values = {name: fits.parameters[name] for name in design.free}
    return Estimates(design, values, fits.ok, Counter(fits.status.tolist()))


def fit_block(design: Design, block: int) -> ByMethod:
    """Every method sees the same samples."""
    if design.has_own_limits:
        samples = design.censored(block)
        results = {method: fit_each(design, method, samples) for method in design.methods}
    else:
        rows = design.draw(block)
        results = {method: fit_rows(design, method, rows) for method in design.methods}
    if design.limits:
        results[MLE].held = tally(design, design.censored(block), design.wanted_limits())
    return results


def join(blocks: Sequence[Estimates]) -> Estimates:
    design = blocks[0].design
    return Estimates(
        design,
        {name: np.concatenate([block.values[name] for block in blocks]) for name in design.free},
        np.concatenate([block.ok for block in blocks]),
        sum((block.statuses for block in blocks), Counter[str]()),
        sum((block.held for block in blocks), Tally()),
        {key: _joined([block.limits[key] for block in blocks]) for key in blocks[0].limits},
        dict(ChainMap(*(block.examples for block in blocks))),
    )


def _joined(parts: Sequence[Answers]) -> Answers:
    values, statuses, examples = zip(*parts, strict=True)
    return Answers(np.concatenate(values), sum(statuses, Counter()), dict(ChainMap(*examples)))
