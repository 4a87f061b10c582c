"""How the newer limits and the moments are served."""

import math

import pytest

import lognorm_fit
import lognorm_reference
from lognorm_audit.adapters.serving import answer
from lognorm_audit.contract.parsing import parse

SAMPLE = {"exact": [1, 10, 300]}
LAND = {"op": "limits", "model": "lognormal", "kind": "exact", "quantity": "mean", "sample": SAMPLE}
ROS = {"op": "moments", "model": "lognormal", "method": "ros", "sample": SAMPLE}


def test_a_limit_beyond_float64_is_not_called_open():
    request = LAND | {"level": 0.9999, "side": "upper"}
    reply = answer(lognorm_fit, request)
    assert (reply["status"], reply["lower"], reply["upper"]) == ("ok", "open", math.inf)
    assert "beyond the range of float64" in reply["message"]
    assert "e+17" in answer(lognorm_reference, request, 10)["upper"]


@pytest.mark.parametrize("request_", [LAND | {"quantity": "prediction", "future": 2}, ROS])
def test_a_reply_has_only_the_outputs_that_exist(request_):
    assert answer(lognorm_fit, request_).keys() == {"status", *parse(request_).required_outputs}


@pytest.mark.parametrize("library", [lognorm_fit, lognorm_reference])
@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (LAND | {"kind": "bootstrap"}, "unsupported"),
        (LAND | {"quantity": "mode"}, "unsupported"),
        (LAND | {"quantity": "threshold"}, "invalid_input"),
        (LAND | {"above": 5}, "invalid_input"),
        (LAND | {"sample": {"exact": [1, 2], "left": [[1, 1]]}}, "unsupported"),
        (ROS | {"options": {"digits": 5}}, "unsupported"),
        (ROS | {"options": {"plotting_constant": "0.375"}}, "ok"),
        (ROS | {"options": {"plotting_constant": [0]}}, "invalid_input"),
        (ROS | {"method": "kaplan-meier", "options": {"lowest": ["limit"]}}, "invalid_input"),
        (ROS | {"fixed": {"mu": 0}}, "unsupported"),
    ],
)
def test_statuses(library, request_, status):
    assert answer(library, request_)["status"] == status
