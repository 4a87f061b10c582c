"""A maximum so near a limit that no float lies between the two."""

import numpy as np
import pytest

from lognorm_fit import Sample, fit

LEFT = np.array([1.0034, 1.0036145, 1.0034, 1.0036145, 1.003939, 1.003523])
RIGHT = np.array([1.0036145, 1.0032245, 1.0032245, 1.0032245, 1.003523, 1.0032245, 1.003523])


@pytest.mark.parametrize("unit", range(1, 21))
def test_it_is_found_whichever_way_the_limit_rounds(unit):
    sample = Sample(left=unit * LEFT, right=unit * RIGHT)
    found = fit(sample, "extended", fixed={"location": unit * 1.003515407})
    assert found.loglik == pytest.approx(-6.230655145, abs=1e-8)
