"""The regular middle of a large text file, read by Arrow. Its ends are read like a small file."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute, csv

from lognorm_audit.datafiles import cells
from lognorm_audit.datafiles.column import Coded, Column, Floats, Ints, Mask

_BATCH = 1000


class LargeColumn(Column):
    """Its cells are an Arrow array."""

    def texts(self, holding: str = "") -> Iterator[str]:
        some = self.cells
        if holding:
            is_wide = compute.invert(compute.string_is_ascii(some))
            some = some.filter(compute.or_(compute.match_substring(some, holding), is_wide))
        for start in range(0, len(some), _BATCH):
            yield from some[start : start + _BATCH].to_pylist()

    def _cells_at(self, indices: Ints) -> Any:
        buffer = pa.py_buffer(indices.astype(np.int64))
        return self.cells.take(pa.Array.from_buffers(pa.int64(), len(indices), [None, buffer]))

    def encode(self, chosen: Mask | None = None) -> Coded:
        some = self.cells if chosen is None else self._cells_at(np.flatnonzero(chosen))
        encoded = some.dictionary_encode()
        return encoded.dictionary.to_pylist(), _numbers(encoded.indices, "int64")

    def usual_numbers(self, mark: str) -> tuple[Floats, Ints]:
        is_usual = compute.match_substring_regex(self.cells, f"^{cells.USUAL[mark]}$")
        text = compute.ascii_ltrim(compute.if_else(is_usual, self.cells, _texts(["nan"])[0]), "<> ")
        text = compute.replace_substring(text, ",", ".") if mark == "comma" else text
        below, above = (_numbers(compute.starts_with(self.cells, s), "int8") for s in "<>")
        return _numbers(text, "float64").copy(), (above - below).astype(np.int64)


# Arrow's own conversions import pandas if it is there, which takes longer than all the reading.
def _texts(texts: list[str]) -> pa.Array:
    parts = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, parts)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(parts), *map(pa.py_buffer, (offsets, b"".join(parts))))


def _numbers(array: pa.Array, kind: str) -> NDArray[Any]:
    return np.from_dlpack(array.cast(kind))


def splice(ends: list[Column], middle: str, rows: Ints, separator: str) -> list[Column]:
    """The columns with the middle's rows put in. A ValueError if those are irregular."""
    names = [str(column.position) for column in ends]
    table = csv.read_csv(
        pa.BufferReader(middle.encode()),
        csv.ReadOptions(column_names=names, use_threads=False),
        csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
        csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    cut = int(np.searchsorted(ends[0].rows, rows[0]))
    if len(table) != len(rows) or cut in (0, len(ends[0].rows)):
        raise ValueError("the rows are not one to a line")
    rows = np.concatenate([ends[0].rows[:cut], rows, ends[0].rows[cut:]])
    has_spaces = " " in middle or "\t" in middle or not middle.isascii()
    columns: list[Column] = []
    for column, inner in zip(ends, table.columns, strict=True):
        outer = _texts(column.cells)
        whole = pa.concat_arrays([outer[:cut], *inner.chunks, outer[cut:]])
        whole = compute.utf8_trim_whitespace(whole) if has_spaces else whole
        columns.append(LargeColumn(column.position, column.name, whole, rows, column.has_namesake))
    return columns
