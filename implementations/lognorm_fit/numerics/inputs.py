"""Turns what callers pass into float64 arrays, naming any value that cannot be used."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from lognorm_fit.numerics.arrays import Array

MAX_COUNT = 2**53  # above this, float64 cannot count by ones
_PLAIN = {float, int, np.float64}
_TEXT = (str, bytes, bytearray)
# `float` would take each of these
_NOT_NUMBERS = (
    *_TEXT,
    memoryview,
    bool,
    np.bool_,
    np.complexfloating,
    np.datetime64,
    np.timedelta64,
    np.ndarray,
)


def number(value: Any, what: str) -> float:
    """`value` as a finite float."""
    try:
        if isinstance(value, _NOT_NUMBERS):
            raise TypeError
        result = float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{what} {value!r} is not a real number") from None
    except OverflowError:
        raise ValueError(f"{what} {value} is too large for float64") from None
    if not math.isfinite(result):
        raise ValueError(f"{what} {result} is not finite")
    return result


def whole_number(value: Any, what: str, least: int = 1) -> int:
    if not (number(value, what).is_integer() and least <= value <= MAX_COUNT):
        raise ValueError(f"{what} {value} is not a whole number from {least} to 2**53")
    return int(value)


def finite_array(values: Any, what: str) -> Array:
    """A float64 copy of an array, or of nested sequences, of finite numbers."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"a {what} is masked: leave it out, or give it as censored")
    plain = isinstance(values, list | tuple) and _PLAIN.issuperset(map(type, values))
    array = np.array(values, dtype=None if plain or hasattr(values, "dtype") else object)
    if array.dtype.kind in "mM":
        raise ValueError(f"a {what} of type {array.dtype} is not a real number")
    if array.dtype.kind not in "fiu":
        return np.array([number(value, what) for value in array.flat]).reshape(array.shape)
    array = array.astype(float, copy=False)
    finite = np.isfinite(array)
    if np.count_nonzero(finite) < array.size:
        raise ValueError(f"{what} {array[~finite][0]} is not finite")
    return array


def counted(entries: Any, what: str, width: int = 1) -> tuple[Array, Array]:
    """Split entries of `width` numbers, each with an optional count, into values and counts."""
    if hasattr(entries, "__array__"):
        array = np.asanyarray(entries)
        if array.dtype != object and array.size and array.ndim:
            return _counted_array(finite_array(array, what), what, width)
        entries = array.tolist()
    if isinstance(entries, (*_TEXT, Mapping)) or not isinstance(entries, Iterable):
        raise ValueError(f"expected a sequence of {what}s, not {entries!r}")
    entries = list(entries)
    if width == 1 and _PLAIN.issuperset(map(type, entries)):
        return _counted_array(finite_array(entries, what), what, width)
    table = np.array([_row(entry, what, width) for entry in entries]).reshape(-1, width + 1)
    return table[:, 0] if width == 1 else table[:, :width], table[:, width]


def require_flat(values: Any) -> None:
    """A sequence of numbers, or an array with one column."""
    if hasattr(values, "__array__"):
        values = np.asanyarray(values)
        if (
            values.shape[1:] == (1,)
            or not values.ndim
            or (values.ndim == 1 and values.dtype != object)
        ):
            return
    if getattr(values, "ndim", 1) > 1 or (isinstance(values, Iterable) and _has_rows(values)):
        raise ValueError("expected a flat sequence: use Sample for counts and fit_many for rows")


def flat(values: Any, what: str) -> Array:
    if not hasattr(values, "__len__") and isinstance(values, Iterable):
        values = list(values)
    require_flat(values)
    return counted(values, what)[0]


def _has_rows(entries: Any) -> bool:
    return not _PLAIN.issuperset(map(type, entries)) and any(map(_is_row, entries))


def _is_row(entry: Any) -> bool:
    return isinstance(entry, list | tuple) or (isinstance(entry, np.ndarray) and entry.ndim > 0)


def _row(entry: Any, what: str, width: int) -> list[float]:
    parts = entry if _is_row(entry) else [entry]
    if len(parts) not in (width, width + 1):
        raise ValueError(f"{what} {entry!r} is not {width} number(s) and an optional count")
    count = whole_number(parts[width], "count") if len(parts) > width else 1
    return [*(number(part, what) for part in parts[:width]), float(count)]


def _counted_array(array: Array, what: str, width: int) -> tuple[Array, Array]:
    if array.ndim == 1 and width == 1:
        return array, np.full(len(array), 1.0)
    if array.ndim != 2 or array.shape[1] not in (width, width + 1):
        raise ValueError(f"{what}s of shape {array.shape} are not {width} column(s) and a count")
    counts = array[:, width] if array.shape[1] > width else np.ones(len(array))
    if (bad := (counts < 1) | (counts > MAX_COUNT) | (counts % 1 != 0)).any():
        whole_number(counts[bad][0], "count")  # which raises the error that names it
    return array[:, 0] if width == 1 else array[:, :width], counts
