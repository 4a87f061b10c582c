"""The scales of a format 1 baseline: an output's own size, wherever that is the larger."""

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.record import Measure
from lognorm_audit.grading import format_1
from lognorm_audit.grading.judge import grade
from tests.audit.gate.helpers import made_up

pytestmark = pytest.mark.usefixtures("undiagnosed")

FIT = {"op": "fit"}
THREE = {"op": "fit", "model": "lognormal3", "sample": {"exact": [0.01, 5, 9]}}
ON_BOUND = made_up(THREE, mu="0.001", sigma="1", threshold="0.01", on_bound=True)


def regraded(case, before=None, asked=4, **changes):
    result = grade(case, Exchange(case.expected | changes), asked)
    return format_1.regraded(result, before or {}, asked)


def limit(quantity, upper, **outputs):
    request = {"op": "limits", "quantity": quantity, "side": "upper"}
    return made_up(request, estimate=upper, upper=upper, **outputs)


@pytest.mark.parametrize(
    ("case", "name", "scale"),
    [
        (made_up(FIT, mu="-1000", sigma="10"), "mu", 1000),
        (made_up(FIT, mu="1", sigma="10"), "mu", 10),
        (made_up(THREE, mu="0", sigma="1", threshold="-0.09"), "threshold", 0.1),
        (ON_BOUND, "threshold", 0.01),
        (ON_BOUND, "mu", 1),
        (limit("mu", "0.01", standard_error="10"), "upper", 10),
        (limit("sigma", "0.01", standard_error="10"), "upper", 0.01),
        (limit("mu", "0.01"), "upper", 0.01),
    ],
)
def test_the_old_scale(case, name, scale):
    value = float(case.expected[name]) + 0.9e-6 * scale
    assert regraded(case, **{name: value}).outputs[name].digits == 6


@pytest.mark.parametrize(("attainable", "old", "required"), [(7.0, 9.3, 7.3), (15.0, 15.9, 12)])
def test_a_larger_scale_makes_more_digits_attainable_up_to_those_of_float64(
    attainable, old, required
):
    case = made_up(FIT, attainable, mu="2000", sigma="10")
    assert regraded(case, asked=12).outputs["mu"] == Measure(30, required, old)


def test_an_output_of_zero_keeps_its_attainable_digits():
    case = made_up(THREE, 7.0, mu="0", sigma="1", threshold="0", on_bound=True)
    assert regraded(case).outputs["threshold"].attainable == 7


def test_what_is_not_a_number_has_no_digits():
    assert regraded(made_up(FIT, mu="1000", sigma="1"), mu="NaN").outputs["mu"].digits == 0


@pytest.mark.parametrize(
    ("mu", "before", "outcome"),
    [
        (1000.09, {}, "pass"),  # 4.0 digits
        (1000.11, {}, "fail"),  # 3.9 digits
        (1000.11, {"mu": 3.9}, "pass"),
    ],
)
def test_the_digits_asked_pass_and_so_do_those_that_were_stored(mu, before, outcome):
    assert regraded(made_up(FIT, mu="1000", sigma="1"), before, mu=mu).outcome == outcome
