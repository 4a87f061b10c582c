"""The libraries accept the same inputs, read them alike, and refuse the same ones.

The reference alone also takes decimal strings, and fractions beyond the range of float64.
"""

import array
from collections import Counter, deque
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, note, settings
from hypothesis import strategies as st

import lognorm_fit
import lognorm_reference

LIBRARIES = lognorm_fit, lognorm_reference


class Frame:
    """Like a data frame, it converts to an array of its cells but iterates over its labels."""

    def __init__(self, rows):
        self.cells = np.array(rows)
        self.shape, self.ndim = self.cells.shape, self.cells.ndim

    def __array__(self, dtype=None, copy=None):
        return self.cells

    def __iter__(self):
        return iter(range(1, 1 + self.shape[-1]))

    def __len__(self):
        return len(self.cells)


ROLES = {
    "data": lambda library, x: library.fit(x, "normal").mu,
    "exact": lambda library, x: library.Sample(x).n,
    "right": lambda library, x: library.fit(library.Sample([3, 5], right=x), "normal").mu,
    "interval": lambda library, x: library.Sample([3, 5], interval=x).n,
    "ranked values": lambda library, x: library.Sample.from_ranks(x, [1, 2, 4], 5).n,
    "ranks": lambda library, x: library.Sample.from_ranks([1, 2, 4], x, 9).n,
}
NUMBERS = [float, Fraction, Decimal, np.float32, np.int8]
NOT_NUMBERS = [bool, complex, np.complex64, np.bool_, np.array, bytes, bytearray]
NOT_NUMBERS += [lambda x: np.timedelta64(x, "ns"), lambda x: np.datetime64(x, "ns")]
NOT_NUMBERS += [lambda _: None, lambda _: np.nan, lambda _: np.ma.masked]
CONTAINERS = [list, tuple, deque, iter, np.array, Frame, set, Counter, dict.fromkeys]
CONTAINERS += [
    lambda x: np.array(x, dtype=object),
    lambda x: np.array(x, dtype="timedelta64[ns]"),
    lambda x: np.ma.masked_equal(x, 2),
    lambda x: array.array("d", x),
    lambda x: np.array(len(x)),
    len,
]


@st.composite
def inputs(draw):
    """A function that builds the input afresh, since reading an iterator uses it up."""
    width = draw(st.sampled_from([None, None, None, 0, 1, 2, 3]))
    firsts = sorted(draw(st.lists(st.integers(1, 6), max_size=3) | st.just([1, 2, 4])))
    number = draw(st.just(int) | st.sampled_from(NUMBERS) | st.sampled_from(NOT_NUMBERS))
    outer, inner = (
        draw(st.sampled_from(CONTAINERS)),
        draw(st.just(tuple) | st.sampled_from(CONTAINERS)),
    )

    def build():
        if width is None:
            return outer([number(x) for x in firsts])
        return outer([inner([number(x + k) for k in range(width)]) for x in firsts])

    return build


def outcome(library, role, given_):
    try:
        return pytest.approx(float(ROLES[role](library, given_)))
    except library.NoEstimateError as error:
        return str(error.reason)
    except ValueError:
        return "refused"


@pytest.mark.filterwarnings("ignore::UserWarning", "ignore:Casting complex")
@pytest.mark.parametrize("role", ROLES)
@settings(max_examples=5 * settings().max_examples)
@given(build=inputs())
def test_the_libraries_treat_an_input_alike(role, build):
    try:
        copies = build(), build()
    except (TypeError, ValueError):  # the container cannot hold such entries
        return
    note(repr(copies[0]))
    ours, theirs = (outcome(library, role, x) for library, x in zip(LIBRARIES, copies, strict=True))
    assert getattr(ours, "expected", ours) == theirs


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_table_is_read_by_its_cells_and_only_with_one_column(library):
    assert library.fit(Frame([[3], [8]]), "normal").mu == 5.5
    for table in (Frame([[3, 1], [8, 2]]), np.array([[3, 1], [8, 2]]), [(3, 1), (8, 2)]):
        with pytest.raises(ValueError, match="flat sequence"):
            library.fit(table, "normal")
        assert library.Sample(table).n == 3


@pytest.mark.parametrize("library", LIBRARIES)
@pytest.mark.parametrize(
    "sample",
    [
        {"interval": [(101, 103, 3)], "right": [(103, 3)]},
        {"interval": [(101, 103, 3)], "left": [(101, 4)]},
        {"interval": [(101, 163, 5)], "right": [(163, 1)]},
    ],
)
def test_two_classes_that_many_shapes_fit_perfectly_have_no_estimate(library, sample):
    with pytest.raises(library.NoEstimateError, match="do not determine"):
        library.fit(library.Sample(**sample), "extended", fixed={"scale": 22.2})
