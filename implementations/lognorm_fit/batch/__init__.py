"""`fit_many`: many samples, fitted together in blocks."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from lognorm_fit.batch import unlike_samples
from lognorm_fit.errors import CODE, OK, NoEstimateError, Reason, UnsupportedError
from lognorm_fit.estimators import Method, method_for
from lognorm_fit.mle.maximum import mle
from lognorm_fit.numerics.arrays import Array
from lognorm_fit.numerics.inputs import finite_array, number, whole_number
from lognorm_fit.parameters import names_of
from lognorm_fit.result import Estimate
from lognorm_fit.sample import Observations, Sample, as_sample

_STATUSES = np.array(["ok", *(reason.value for reason in Reason), "unsupported"], dtype=object)
_UNSUPPORTED = len(_STATUSES) - 1
_BLOCK_VALUES, _BLOCK_ROWS = 2**17, 4096
_BLOCK_SAMPLES = 1024


class Fits:
    """The result of `fit_many`: arrays with an entry for each row.

    Attributes
    ----------
    parameters : dict of ndarray
        The estimates, NaN where a row has none. Each is also an attribute, such as `sigma`.
    ok : ndarray of bool
        Where there is an estimate.
    status : ndarray of str
        "ok", the reason why there is no estimate, or "unsupported" where the method cannot use a
        Sample, or the form in which Type I censoring left a row.
    details : dict of ndarray
        Those of "harter-moore" and "amle". They mean something only where `ok` holds.

    Examples
    --------
    >>> fit_many([[3, 8], [5, 5]], "normal").status.tolist()
    ['ok', 'sigma tends to 0']
    """

    def __init__(self, model: str, parameters: dict[str, Array], verdicts: Array) -> None:
        self.parameters = parameters
        self.details: dict[str, Array] = {}
        self.ok: Array = verdicts == OK
        self.status: Array = _STATUSES[verdicts]
        absent = np.broadcast_to(np.nan, len(verdicts))
        self.mu, self.sigma, self.threshold, self.shape, self.location, self.scale = (
            parameters.get(name, absent)
            for name in ("mu", "sigma", "threshold", "shape", "location", "scale")
        )
        if model == "lognormal":
            self.threshold = np.where(self.ok, 0.0, np.nan)

    def __len__(self) -> int:
        return len(self.ok)


def fit_many(
    rows: Any,
    model: str = "lognormal",
    method: str = "mle",
    fixed: Mapping[str, float] | None = None,
    left: int = 0,
    right: int = 0,
    right_limit: float | None = None,
    **options: Any,
) -> Fits:
    """Fit each row as `fit` would, but all at once.

    Parameters
    ----------
    rows : array_like, or list of Sample
        One sample a row, all of the same size. Samples may differ in size and in censoring; their
        MLEs of mu and sigma are found together, and their other fits one at a time.
    model, method, fixed
        As for `fit`.
    left, right : int
        How many of the smallest and of the largest values of each row are censored, at the nearest
        value kept (Type II).
    right_limit : float, optional
        Values above this are censored at it (Type I).
    **options
        Those of the method.

    Returns
    -------
    Fits

    Examples
    --------
    >>> fit_many([[3, 8], [1, 2]], "normal").sigma.tolist()
    [2.5, 0.5]
    >>> fit_many([Sample([3, 8]), Sample([1, 2, 4], left=[1])], "normal").sigma.round(3).tolist()
    [2.5, 1.525]
    """
    chosen, known = method_for(method, model, fixed, options)
    if isinstance(rows, list | tuple) and any(isinstance(row, Sample) for row in rows):
        if left or right or right_limit is not None:
            raise ValueError(
                "a Sample holds its own censoring: leave out left, right and right_limit"
            )
        parts = _unlike(list(map(as_sample, rows)), model, chosen, known, options)
        return _gathered(model, len(rows), parts)
    table = _table(rows)
    left, right, right_limit = _censoring(table.shape[1], left, right, right_limit)
    parts = []
    for where, sample in _blocks(table, left, right, right_limit):
        if model == "lognormal":
            sample.require_positive()
        try:
            with np.errstate(all="ignore"):
                estimate = chosen.estimate(sample, model, known, **options)
        except NoEstimateError as error:
            estimate = Estimate({}, CODE[error.reason])
        except UnsupportedError:
            if right_limit is None:
                raise
            estimate = Estimate({}, _UNSUPPORTED)
        # The method's working is left behind, or every block would stay in memory.
        parts.append((where, estimate.parameters | known, estimate.verdict, estimate.details))
    return _gathered(model, len(table), parts)


def _unlike(
    samples: Sequence[Sample],
    model: str,
    method: Method,
    known: dict[str, float],
    options: dict[str, Any],
) -> list[tuple[Any, ...]]:
    parts: list[tuple[Any, ...]] = []
    found = np.zeros(len(samples), bool)
    threshold = 0.0 if model == "lognormal" else known.get("threshold")
    if method.estimate is mle and [k for k in names_of(model) if k not in known] == ["mu", "sigma"]:
        for start in range(0, len(samples), _BLOCK_SAMPLES):
            block = slice(start, start + _BLOCK_SAMPLES)
            with np.errstate(all="ignore"):
                parameters, found[block] = unlike_samples.maxima(samples[block], threshold)
            parts.append((block, parameters | known, OK, {}))
    for row in np.flatnonzero(~found).tolist():
        try:
            if model == "lognormal":
                samples[row].require_positive()
            with np.errstate(all="ignore"):
                estimate = method.estimate(samples[row], model, known, **options)
        except NoEstimateError as error:
            estimate = Estimate({}, CODE[error.reason])
        except UnsupportedError:
            estimate = Estimate({}, _UNSUPPORTED)
        except (ValueError, ArithmeticError) as error:
            raise type(error)(f"sample {row}: {error}") from error
        details = {name: x for name, x in estimate.details.items() if np.isscalar(x)}
        parts.append((row, estimate.parameters | known, estimate.verdict, details))
    return parts


def _gathered(model: str, count: int, parts: list[tuple[Any, ...]]) -> Fits:
    parameters = {name: np.full(count, np.nan) for name in names_of(model)}
    verdicts, details = np.zeros(count, dtype=np.int8), {}
    for where, their_parameters, verdict, their_details in parts:
        verdicts[where] = verdict
        for name, value in their_parameters.items():
            parameters[name][where] = value
        for name, value in their_details.items():
            if name not in details:
                details[name] = np.zeros_like(value, shape=count)
            details[name][where] = value
    for name, column in parameters.items():
        column[verdicts != OK] = np.nan
        if len(lost := np.flatnonzero(~np.isfinite(column) & (verdicts == OK))):
            raise ArithmeticError(f"{name} of row {lost[0]} is outside the range of float64")
    fits = Fits(model, parameters, verdicts)
    fits.details = details
    return fits


def _censoring(n: int, left: int, right: int, limit: float | None) -> tuple[int, int, float | None]:
    left, right = whole_number(left, "left", least=0), whole_number(right, "right", least=0)
    if left + right >= n:
        raise ValueError(f"censoring {left} and {right} leaves no value of {n}")
    if limit is not None and right:
        raise ValueError("give right or right_limit, not both")
    return left, right, None if limit is None else number(limit, "right_limit")


def _table(rows: Any) -> Any:
    """The rows as an array, which is not copied: each block is checked in its turn."""
    if isinstance(rows, list | tuple):
        checked = [finite_array(row, "value") for row in rows]
        if len({row.shape for row in checked}) > 1:
            raise ValueError("the rows differ in length")
        rows = np.array(checked)
    table = np.asanyarray(rows)
    if table.ndim != 2 or not table.shape[1]:
        raise ValueError(f"expected one sample a row, not an array of shape {table.shape}")
    return table


def _blocks(
    table: Array, left: int, right: int, limit: float | None
) -> Iterator[tuple[slice | Array, Observations]]:
    count, n = table.shape
    step = min(max(_BLOCK_VALUES // n, 1), _BLOCK_ROWS)
    for start in range(0, count, step):
        block = finite_array(table[start : start + step], "value")
        if left or right or limit is not None:
            block.sort(axis=1)
        if limit is None:
            yield slice(start, start + step), _censored(block, left, right, None)
            continue
        above = np.count_nonzero(block > limit, axis=1)
        for survivors in np.unique(above):  # a batch shares its counts
            alike = np.flatnonzero(above == survivors)
            yield start + alike, _censored(block[alike], left, int(survivors), limit)


def _censored(block: Array, left: int, right: int, limit: float | None) -> Observations:
    failed = block.shape[1] - right
    exact = np.ascontiguousarray(block[:, left:failed].T)
    if not len(exact):  # such rows are all alike, so one sample stands for them
        below = [(limit, failed)] if failed else []
        return Sample(left=below, right=[(limit, right)])
    sample = Observations(exact, np.ones(len(exact)))
    if left:
        sample.left, sample.left_counts = exact[:1], np.array([float(left)])
    if right:
        sample.right = exact[-1:] if limit is None else np.full((1, len(block)), limit)
        sample.right_counts = np.array([float(right)])
    return sample
