"""The numerical core on the golden vectors, stopping at the first failure."""

import pytest

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.grading.judge import grade
from tests.audit.gate.helpers import corpus

CASES = [case for case in corpus().cases if case.request.get("kind") != "profile"]  # those are slow


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "area", ["likelihood", "mle-2-parameter", "mle-3-parameter", "no-estimate", "limits"]
)
def test_twelve_digits(area):
    cases = [case for case in CASES if case.area == area]
    assert cases
    for case in cases:
        result = grade(case, Exchange(serving.answer(lognorm_fit, case.request)), 12)
        assert result.outcome == "pass", (case.id, result.detail)
