"""The result of `simulate`, as rows, and as CSV and JSON."""

import csv
import io
import itertools
import math
import platform
from collections.abc import Iterator

import msgspec
import numpy as np
import scipy

from lognorm_audit import __version__
from lognorm_audit.benchmark.simulation import figures
from lognorm_audit.benchmark.simulation.design import Design, Limit
from lognorm_audit.benchmark.simulation.estimates import ByMethod, Estimates
from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.support.errors import AuditError

FORMAT_VERSION = 1
# The standard error of a variance takes fourth powers, which must stay within float64.
ERROR_RANGE = 1e-70, 1e70


class Row(msgspec.Struct):
    """`of` names the quantity, the pair of parameters, or the reason for having no estimate.

    For confidence limits, `method` is their kind and `statistic` starts with the side.
    """

    method: str
    statistic: str
    of: str
    value: float | None
    standard_error: float | None
    samples: int


def summarise(results: ByMethod) -> list[Row]:
    """The first of the results is the yardstick for efficiency, and holds the limits."""
    baseline = next(iter(results.values()))
    design, rows = baseline.design, []
    _check_range(baseline)
    for method in design.methods:
        estimates = results[method]
        if set(estimates.statuses) == {"unsupported"} and not baseline.limits:
            said = f": {text!r:.200}" if (text := estimates.examples.get("unsupported")) else ""
            raise AuditError(f"{method} supports none of this design's samples{said}")
        with np.errstate(over="ignore", invalid="ignore"):  # a wild estimate has no figure
            rows += [_row(method, *figure) for figure in _figures(estimates, baseline)]
    for limit, side in itertools.product(design.wanted_limits(), design.sides):
        for statistic, of, figure in _limit_figures(baseline, limit, side):
            rows.append(_row(limit.kind, f"{side}_{statistic}", of, figure))
    return rows


def _limit_figures(
    baseline: Estimates, limit: Limit, side: str
) -> Iterator[tuple[str, str, Figure]]:
    def counted(count: int) -> Figure:
        return figures.rate(count, baseline.ok.size)._replace(samples=count)

    coverage = baseline.coverage(limit, side)
    yield "coverage", limit.quantity, coverage
    if answers := baseline.limits.get((limit, side)):
        yield "width", limit.quantity, baseline.width(limit, side)
        if count := int(np.isinf(answers.values).sum()):
            yield "open", limit.quantity, counted(count)
        for status, count in sorted(answers.statuses.items()):
            if status != "ok":
                yield "declined", f"{limit.quantity}: {status}", counted(count)
    elif (count := int(baseline.ok.sum()) - coverage.samples) > 0:
        yield "declined", f"{limit.quantity}: no_estimate", counted(count)


def _row(method: str, statistic: str, of: str, figure: Figure) -> Row:
    value, error = (x if math.isfinite(x) else None for x in figure[:2])
    return Row(method, statistic, of, value, error, figure.samples)


def _check_range(estimates: Estimates) -> None:
    for name in estimates.design.free:
        largest = np.abs(estimates.errors(name)).max(initial=0)
        if largest and not ERROR_RANGE[0] <= largest <= ERROR_RANGE[1]:
            raise AuditError(
                f"errors in {name} reach {largest:.3g}, outside the range {ERROR_RANGE[0]:g} "
                f"to {ERROR_RANGE[1]:g} that can be summarised: choose other units"
            )


def _figures(estimates: Estimates, baseline: Estimates) -> Iterator[tuple[str, str, Figure]]:
    yield "existence", "", estimates.existence()
    for status, count in sorted(estimates.statuses.items()):
        if status != "ok":
            rate = figures.rate(count, estimates.ok.size)
            yield "no_estimate", status, rate._replace(samples=count)
    for name in estimates.design.free:
        yield "bias", name, estimates.bias(name)
        yield "variance", name, estimates.covariance(name, name)
        yield "mse", name, estimates.mean_squared_error(name)
        yield "efficiency", name, estimates.efficiency(name, baseline)
    for pair in itertools.combinations(estimates.design.free, 2):
        yield "covariance", ",".join(pair), estimates.covariance(*pair)


def to_json(design: Design, rows: list[Row], **more: object) -> bytes:
    result = {"version": FORMAT_VERSION, "lognorm_audit": __version__, "design": design}
    content = result | more | {"environment": environment(), "results": rows}
    return msgspec.json.format(msgspec.json.encode(content)) + b"\n"


def environment() -> dict[str, str]:
    """NumPy's version and generator determine the samples; the rest can move the last digits."""
    return {
        "numpy": np.__version__,
        "generator": type(np.random.default_rng(0).bit_generator).__name__,
        "scipy": scipy.__version__,
        "python": platform.python_version(),
        "machine": f"{platform.system()} {platform.machine()}",
    }


def to_csv(rows: list[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["version", *Row.__struct_fields__])
    writer.writerows([FORMAT_VERSION, *msgspec.structs.astuple(row)] for row in rows)
    return text.getvalue()
