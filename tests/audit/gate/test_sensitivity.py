"""The gate catches each wrong implementation at its default of 4 digits, and names the fault."""

import numpy as np
import pytest

from lognorm_audit.gate.kinds import KINDS
from lognorm_audit.testing import assert_conforms
from tests.audit.gate.wrong import FAULTS, right


@pytest.mark.parametrize("name", FAULTS)
def test_a_wrong_implementation_is_caught(name):
    answer, kind, cases = FAULTS[name]
    with pytest.raises(AssertionError) as caught:
        assert_conforms(answer, cases=cases)
    assert (KINDS[kind] if kind else "NOTHING GRADED") in str(caught.value)
    # A fake that merely raised would be caught too, and prove nothing.
    assert KINDS["error"] not in str(caught.value)


def test_the_right_implementation_passes_the_same_cases():
    cases = {case for fault in FAULTS.values() if fault.kind for case in fault.cases}
    assert assert_conforms(right, cases=cases).verdict == "passed"


def test_float32_outputs_pass_at_6_digits_but_not_at_8():
    def rounded_to_float32(request):
        reply = right(request)
        return {"status": "ok", "mu": np.float32(reply["mu"]), "sigma": np.float32(reply["sigma"])}

    selection = {"areas": "mle-2-parameter", "tiers": "paper"}
    assert_conforms(rounded_to_float32, digits=6, **selection)
    with pytest.raises(AssertionError, match="too few digits"):
        assert_conforms(rounded_to_float32, digits=8, **selection)
