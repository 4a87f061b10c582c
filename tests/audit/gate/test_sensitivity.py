"""The gate catches each wrong implementation at its default of 4 digits, and names the fault."""

import numpy as np
import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.gate import runner
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.judge import grade
from lognorm_audit.testing import assert_conforms
from tests.audit.gate.helpers import corpus, thinned
from tests.audit.gate.wrong import FAULTS, estimates, resampled, right


@pytest.mark.parametrize("name", FAULTS)
def test_a_wrong_implementation_is_caught(name):
    answer, kind, cases = FAULTS[name]
    with pytest.raises(AssertionError) as caught:
        assert_conforms(answer, cases=cases)
    assert (FAILURES[kind] if kind else "NOTHING GRADED") in str(caught.value)
    # A fake that merely raised would be caught too, and prove nothing.
    assert FAILURES["error"] not in str(caught.value)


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


def kinds(answer, *ids):
    results = runner.ask_all(lambda request: Exchange(answer(request)), corpus().select(ids=ids), 4)
    return {result.kind for result in results}


def test_a_cause_is_not_named_where_another_gives_the_same_reply():
    # On the wrong side, a limit 50 sigma out says nothing: to swap it is to drop it.
    assert kinds(lambda r: resampled(r, right=[]), "mle/*/right-50-sigma-out") == {"stopped-short"}


@pytest.mark.parametrize("name", ["limits_taken_as_exact", "counts_ignored"])
def test_no_other_mistake_is_blamed(name):
    answer, kind, _ = FAULTS[name]
    found = kinds(answer, "mle/*normal/*/fixed-mu")
    assert kind in found
    assert found <= {kind, None, "not-the-maximum", "missed-estimate"}


def test_an_error_of_about_the_size_of_a_mistake_is_not_taken_for_it():
    def too_wide(request):  # the divisor n - 1 would give 1.0198
        reply = estimates(request)
        return reply | {"sigma": 1.02 * reply["sigma"]}

    assert kinds(too_wide, "mle/lognormal3/threshold-suspensions") == {"stopped-short"}


def test_a_fixed_parameter_that_moved_is_no_lower_maximum():
    def moved(request):
        return estimates(request, fixed={"sigma": 1.5 * request["fixed"]["sigma"]})

    assert kinds(moved, "mle/lognormal/complete-10/fixed-sigma") == {"wrong-extra"}


def test_a_missing_jacobian_is_named_on_tied_values():
    def of_the_logarithms(request):
        reply = FAULTS["missing_jacobian"].answer(request)
        return right(request) | {"loglik": reply["loglik"]}

    assert kinds(of_the_logarithms, "mle/lognormal/right-50-sigma-out") == {"jacobian"}


@pytest.mark.lengthy
@pytest.mark.parametrize("area", ["limits", "moments", "procedures"])
def test_a_wrong_reply_to_any_case_is_diagnosed_without_an_exception(area):
    for case in thinned().select(areas=[area]):
        if case.expected["status"] == "ok":
            wrong = dict.fromkeys(case.asked.required_outputs[-1:], 12345.678)
            assert grade(case, Exchange(case.expected | wrong), 4).kind in FAILURES, case.id
