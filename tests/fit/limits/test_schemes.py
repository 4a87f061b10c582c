"""How many observations had each limit, under the scheme type-1."""

import numpy as np
import pytest
from scipy.special import ndtr

from lognorm_fit.limits.schemes import declared
from lognorm_fit.limits.standard_sample import StandardSample


@pytest.mark.parametrize(
    ("outer", "expected"),
    [
        (0.0, [1 / ndtr(1), 2]),
        (2.0, np.array([1 / ndtr(1), 1 / ndtr(-2)]) * 10 / (1 / ndtr(1) + 1 / ndtr(-2))),
        (50.0, [0, 10]),
    ],
    ids=["fewer than n", "scaled down to n", "too far out for float64"],
)
def test_the_numbers_that_had_each_limit(outer, expected):
    columns = np.array([[0.5, -1, outer], [0, 1, 1], [8, 1, 1]])[:, :, None]
    sample = declared(StandardSample.of(*columns), "type-1")
    assert sample.subject.ravel() == pytest.approx(expected)
    assert sample.open_at_centre() == pytest.approx(10 - expected[0])
