"""The regular middle of a large text file, read by Arrow. Its ends are read like a small file."""

from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import compute, csv

from lognorm_audit.datafiles import cells
from lognorm_audit.datafiles.column import Coded, Column, Floats, Ints, Mask

_SAMPLE = 1500


class LargeColumn(Column):
    """Its cells are an Arrow array."""

    def encode(self, chosen: Mask | None = None) -> Coded:
        return _encode(self.cells if chosen is None else self.cells.filter(_mask(chosen)))

    def usual_numbers(self, mark: str) -> tuple[Floats, Ints]:
        is_usual = compute.match_substring_regex(self.cells, f"^{cells.USUAL[mark]}$")
        text = compute.ascii_ltrim(compute.if_else(is_usual, self.cells, _texts(["nan"])[0]), "<> ")
        text = compute.replace_substring(text, ",", ".") if mark == "comma" else text
        below, above = (_numbers(compute.starts_with(self.cells, s), "int8") for s in "<>")
        return _numbers(text, "float64").copy(), (above - below).astype(np.int64)

    @cached_property
    def coded(self) -> Coded:
        """Serial numbers, times and measurements have no words to search, and count as one."""
        if len(set(self.sample.values())) < _SAMPLE / 2:
            return self.encode()
        has_words = compute.match_substring_regex(self.cells, r"^\D*$|[a-z]{3} ")
        return _encode(compute.if_else(has_words, self.cells, _texts(["0"])[0]))

    @cached_property
    def sample(self) -> dict[int, str]:
        drawn = np.random.default_rng(0).integers(len(self.rows), size=_SAMPLE)
        indices = np.union1d(drawn, np.r_[:100, len(self.rows) - 100 : len(self.rows)])
        return {index: self.cells[index].as_py() for index in indices.tolist()}


# Arrow's own conversions import pandas if it is there, which takes longer than all the reading.
def _texts(texts: list[str]) -> pa.Array:
    parts = [text.encode() for text in texts]
    offsets = np.cumsum([0, *map(len, parts)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(parts), *map(pa.py_buffer, (offsets, b"".join(parts))))


def _mask(chosen: Mask) -> pa.Array:
    bits = pa.py_buffer(np.packbits(chosen, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(chosen), [None, bits])


def _numbers(array: pa.Array, kind: str) -> NDArray[Any]:
    return np.from_dlpack(array.cast(kind))


def _encode(texts: pa.Array) -> Coded:
    encoded = texts.dictionary_encode()
    return encoded.dictionary.to_pylist(), _numbers(encoded.indices, "int64")


def splice(ends: list[Column], middle: str, rows: Ints, kept: Mask, separator: str) -> list[Column]:
    """The columns with the middle's kept rows put in. A ValueError if those are irregular."""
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
    table = table if kept.all() else table.filter(_mask(kept))
    rows = np.concatenate([ends[0].rows[:cut], rows[kept], ends[0].rows[cut:]])
    has_spaces = " " in middle or "\t" in middle or not middle.isascii()
    columns: list[Column] = []
    for column, inner in zip(ends, table.columns, strict=True):
        outer = _texts(column.cells)
        whole = pa.concat_arrays([outer[:cut], *inner.chunks, outer[cut:]])
        whole = compute.utf8_trim_whitespace(whole) if has_spaces else whole
        columns.append(LargeColumn(column.position, column.name, whole, rows, column.has_namesake))
    return columns
