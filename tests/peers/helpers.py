"""What the peers' tests share."""

import json
from functools import cache

import numpy as np
import pytest

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.contract.parsing import parse

EXACT = [1.0, 2.0, 2.5, 3.0, 3.5, 4.0, 5.0, [9.0, 2], 20.0]
SAMPLES = {
    "complete": {"exact": EXACT},
    "counted": {"exact": EXACT, "interval": [[7.0, 7.0, 3]]},
    "right": {"exact": EXACT, "right": [[6.0, 3]]},
    "left": {"exact": EXACT, "left": [[1.5, 2]]},
    "mixed": {
        "exact": EXACT,
        "left": [[1.5, 2]],
        "right": [[6.0, 3]],
        "interval": [[2.0, 4.0, 2], [7.0, 7.0, 1], [0.0, 3.0, 1], [-1.0, 2.0, 1]],
    },
}


def peers(*names):
    """SciPy is always installed, so its tests need no marker."""
    return [pytest.param(n, marks=[] if n == "scipy" else [pytest.mark.peers]) for n in names]


def assert_agrees(reply, tolerance=2e-3, **request):
    """The reply has every required output, and all that it has are about right."""
    request = {"op": "fit", **request}
    expected = _expected(json.dumps(request))
    assert reply["status"] == "ok", reply
    assert reply.keys() >= set(parse(request).required_outputs)
    unasked = {"lower": "upper", "upper": "lower"}.get(request.get("side"))
    for name in reply.keys() - {"status", "message", unasked}:
        if expected[name] == "open":
            assert reply[name] == "open"
        else:
            allowed = tolerance * np.abs(expected[name]).max()
            got = np.array(reply[name], dtype=float)
            np.testing.assert_allclose(got, expected[name], rtol=0, atol=allowed, err_msg=name)


@cache
def _expected(request):
    return serving.answer(lognorm_fit, json.loads(request))
