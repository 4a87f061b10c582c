"""No sample that has an estimate is called degenerate, and the procedures' claims can fail."""

import pytest

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError
from lognorm_audit.certify.claims import certify
from lognorm_audit.certify.estimates import Problem
from lognorm_audit.contract import vectors
from lognorm_audit.contract.parsing import parse

CASES = {case.id: case for case in vectors.load().cases}
NONE = {"status": "no_estimate"}


def test_no_vector_that_has_an_mle_is_called_degenerate():
    fits = [case for case in CASES.values() if case.area.startswith("mle-")]
    assert len(fits) > 500
    assert [case.id for case in fits if Problem(case.asked).is_degenerate] == []


@pytest.mark.parametrize(
    ("model", "fixed", "sample", "is_degenerate"),
    [
        ("normal", {}, {"exact": [2.0], "right": [2.0]}, True),
        ("normal", {}, {"exact": [2.0], "right": [2.5]}, False),
        ("normal", {"mu": 2.0}, {"exact": [2.0]}, True),
        ("normal", {"mu": 2.5}, {"exact": [2.0]}, False),
        ("normal", {"sigma": 1.0}, {"exact": [2.0]}, False),
        ("normal", {"sigma": 1.0}, {"left": [1.0, 2.0]}, True),
        ("normal", {"mu": 0.0}, {"left": [-1.0, 2.0]}, False),
        ("normal", {"mu": 0.0}, {"left": [-2.0, 1.0]}, True),
        ("normal", {}, {"left": [1.0, 9.0], "right": [4.0]}, False),
        ("lognormal", {}, {"left": [1.0, 9.0], "right": [4.0]}, True),
        ("lognormal", {"sigma": 1.0}, {"interval": [[0.0, 2.0]]}, True),
        ("normal", {"sigma": 1.0}, {"interval": [[0.0, 2.0]]}, False),
        ("extended", {}, {"left": [1.0], "interval": [[1.0, 2.0]], "right": [2.0]}, True),
        ("extended", {}, {"left": [1.0], "interval": [[1.0, 2.0]], "right": [3.0]}, False),
        ("extended", {"shape": 1.0}, {"left": [1.0], "interval": [[1, 2]], "right": [2.0]}, False),
    ],
)
def test_each_argument_stops_where_an_estimate_begins(model, fixed, sample, is_degenerate):
    problem = Problem(parse({"op": "fit", "model": model, "fixed": fixed, "sample": sample}))
    assert problem.is_degenerate is is_degenerate


def test_a_fit_on_the_bound_is_refused_if_the_likelihood_falls_towards_it():
    request = CASES["harter-moore/lognormal3/komori-hirose-data-6"].request
    bound, second, *others = sorted(request["sample"]["exact"])
    modified = {"exact": [second, *others], "left": [[second, 1]]}
    at_bound = request | {"method": "mle", "sample": modified, "fixed": {"threshold": bound}}
    reply = serving.answer(lognorm_reference, at_bound) | {"modified": True, "on_bound": True}
    with pytest.raises(NotProvedError, match="not shown to rise"):
        certify(request, reply, 25)


@pytest.mark.parametrize(
    ("name", "claim"),
    [("komori-hirose-data-6", "highest maximum"), ("j-shaped-censored", "local maximum")],
)
def test_a_modified_fit_is_proved_on_the_modified_sample_alone(name, claim):
    case = CASES[f"harter-moore/lognormal3/{name}"]
    assert certify(case.request, case.expected, 25).claim == claim
    for flag in ("modified", "on_bound"):
        with pytest.raises(NotProvedError):
            certify(case.request, case.expected | {flag: not case.expected[flag]}, 25)


def test_a_procedure_without_an_estimate_is_certified_only_where_none_could_be_reached():
    without, hidden = (
        CASES[f"komori-hirose/lognormal3/{name}"].request
        for name in ("komori-hirose-data-6", "maximum-between-steps")
    )
    assert certify(without, NONE, 25).claim == "no maximum"
    for request in (hidden, without | {"method": "harter-moore"}):
        with pytest.raises(NotProvedError, match="only the path") as refusal:
            certify(request, NONE, 25)
        assert not isinstance(refusal.value, WrongAnswerError)


def test_limits_are_not_said_to_be_missing_where_there_is_an_estimate():
    asked = {"op": "limits", "model": "normal", "quantity": "mu", "kind": "wald"}
    assert certify(asked | {"sample": {"exact": [2.0, 2.0]}}, NONE, 25).claim == "no maximum"
    with pytest.raises(NotProvedError):
        certify(asked | {"sample": {"exact": [2.0, 3.0]}}, NONE, 25)
