"""The proofs of confidence limits accept right answers, and refuse wrong ones of each kind."""

import json
from decimal import Decimal, localcontext
from functools import cache, partial
from itertools import product
from types import SimpleNamespace

import pytest
from flint import acb, arb, arb_poly, arb_series

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.certify import estimates
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision
from lognorm_audit.certify.claims import certify
from lognorm_audit.certify.likelihood import observations
from lognorm_audit.certify.limits import (
    answers,
    content,
    first_solution,
    free_threshold,
    probabilities,
)
from lognorm_audit.certify.limits.contours import Contours
from lognorm_audit.certify.limits.jets import Jet
from lognorm_audit.certify.limits.likelihood_root import ModifiedRoot
from lognorm_audit.certify.limits.plane import Plane
from lognorm_audit.certify.limits.problem import Problem
from lognorm_audit.certify.roots import crossing
from lognorm_audit.contract import vectors
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.requests import FitRequest

CASES = {
    case.id.removeprefix("limits/"): case
    for case in vectors.load().cases
    if case.request["op"] == "limits" and case.expected["status"] == "ok"
}
OUTPUTS = ("estimate", "standard_error", "lower", "upper")
MEAN = "lognormal/two-detection-limits/profile-mean"
HIGHEST_MAXIMUM = estimates.highest_maximum


@cache
def mle_of(text):
    return HIGHEST_MAXIMUM(parse(json.loads(text)))


@pytest.fixture(autouse=True)
def each_mle_proved_once(monkeypatch):
    def remembered(asked):
        fit = FitRequest(model=asked.model, sample=asked.sample, fixed=asked.fixed)
        return mle_of(json.dumps(fit.message()))

    monkeypatch.setattr(estimates, "highest_maximum", remembered)


def problem_of(name):
    return Problem(CASES[name].asked, estimates.highest_maximum(CASES[name].asked))


def moved(text, units):
    """By so many units in the 25th significant digit."""
    with localcontext(prec=60):
        return str(Decimal(text) + Decimal(units).scaleb(Decimal(text).adjusted() - 24))


def one_of_each_kind_and_quantity():
    chosen = {}
    for name, case in CASES.items():
        if len(observations(case.asked.sample)) < 30:
            chosen.setdefault((case.request["kind"], case.request["quantity"]), name)
    assert len(chosen) == len({(c.request["kind"], c.request["quantity"]) for c in CASES.values()})
    return list(chosen.values())


def assert_right_to_the_25th_digit(name, monkeypatch):
    case = CASES[name]
    # A limit's enclosure does not depend on the reply, so one serves all the replies.
    with precision(answers.BITS):
        problem = problem_of(name)
    kind = case.asked.kind.name
    limit = cache(partial(answers.PROVERS[kind], problem))
    monkeypatch.setitem(answers.PROVERS, kind, lambda _, side: limit(side))
    proof = certify(case.request, case.expected, 25)
    assert set(proof.enclosure) == set(case.expected) - {"status"}
    assert min(proof.digits.values()) >= 29
    for output, units in product(OUTPUTS, (1, -1)):
        if output in proof.digits:
            wrong = case.expected | {output: moved(case.expected[output], units)}
            with pytest.raises(WrongAnswerError, match=f"{output} agrees .* to 2[34] digits"):
                certify(case.request, wrong, 25)
    return proof


@pytest.mark.parametrize(
    "name",
    [
        "normal/gupta-mice/wald-sigma",
        "normal/gupta-mice/profile-quantile-p-0.1",
        "lognormal/complete-10/exact-mean-side-upper",
        "normal/design-772/modified-root-exceedance",
    ],
)
def test_every_output_of_each_kind_is_right_to_its_25th_digit(name, monkeypatch):
    assert assert_right_to_the_25th_digit(name, monkeypatch).claim == "limits"


@pytest.mark.lengthy
@pytest.mark.parametrize(
    "name",
    [
        *one_of_each_kind_and_quantity(),
        MEAN,
        "lognormal/1-10-300/exact-mean-side-upper",
        "lognormal/right-type-2/profile-mu-fixed-sigma",
        "lognormal/design-926/profile-quantile",
        "lognormal3/threshold-20/profile-mean",
        "lognormal/design-713/exact-prediction",
        "normal/design-710/exact-content",
        "lognormal3/design-765/modified-root-sigma",
    ],
)
def test_the_limits_of_each_kind_and_quantity_are_right_to_their_25th_digit(name, monkeypatch):
    proof = assert_right_to_the_25th_digit(name, monkeypatch)
    is_local = name.startswith(
        ("lognormal3/threshold-20/profile-mean", "extended/threshold-20/pro")
    )
    assert proof.claim == ("local limits" if is_local else "limits")


def test_a_solution_that_is_not_proved_first_is_claimed_as_local(monkeypatch):
    case = CASES["normal/design-772/modified-root-exceedance"]
    monkeypatch.setattr(first_solution, "MAX_CELLS", 0)
    proof = certify(case.request, case.expected, 25)
    assert proof.claim == "local limits"
    assert "first" in proof.shortfall


@pytest.mark.parametrize(
    "name",
    [
        "normal/gupta-mice/wald-mu",
        "normal/gupta-mice/profile-mu",
        "normal/weak-trend/profile-sigma",
        "lognormal3/design-714/exact-sigma",
        pytest.param("normal/design-774/modified-root-sigma", marks=pytest.mark.lengthy),
    ],
)
def test_swapped_limits_are_refused(name):
    request, right = CASES[name].request, CASES[name].expected
    with pytest.raises(WrongAnswerError, match="lower"):
        certify(request, right | {"lower": right["upper"], "upper": right["lower"]}, 25)


@pytest.mark.parametrize(
    "kind", ["wald", "profile", pytest.param("modified-root", marks=pytest.mark.lengthy)]
)
def test_another_kinds_answer_is_refused(kind):
    case = CASES["lognormal3/design-714/exact-sigma"]
    with pytest.raises(WrongAnswerError, match="lower agrees"):
        certify(case.request | {"kind": kind}, case.expected, 25)


@pytest.mark.parametrize("given", ["open", None, "0", "Infinity"])
def test_a_limit_that_exists_must_be_given(given):
    case = CASES["normal/weak-trend/profile-sigma"]
    with pytest.raises(WrongAnswerError, match="lower"):
        certify(case.request, case.expected | {"lower": given}, 25)


@pytest.mark.parametrize(
    ("name", "side"),
    [
        ("normal/weak-trend/profile-mu", "lower"),
        ("normal/weak-trend/profile-sigma", "upper"),
        ("lognormal/weak-trend/profile-quantile-p-0.01", "lower"),
        ("lognormal/design-1062/profile-quantile", "lower"),
        pytest.param(
            "lognormal3/komori-hirose-data-2/profile-threshold", "lower", marks=pytest.mark.lengthy
        ),
        pytest.param(
            "lognormal3/shallow-maximum/profile-threshold", "upper", marks=pytest.mark.lengthy
        ),
    ],
)
def test_an_open_limit_is_proved_and_is_not_open_at_a_low_level(name, side):
    case = CASES[name]
    proof = certify(case.request, case.expected, 25)
    assert (proof.claim, proof.enclosure[side]) == ("limits", "open")
    with pytest.raises(WrongAnswerError, match=f"{side} is open"):
        certify(case.request, case.expected | {side: "1e300"}, 25)
    with pytest.raises(WrongAnswerError, match=f"{side} is .*, not open"):
        certify(case.request | {"level": 0.5001, "side": side}, case.expected, 25)


def test_a_wide_enclosure_is_retried_and_is_no_proof_of_a_wrong_answer(monkeypatch):
    case = CASES["normal/gupta-mice/wald-mu"]
    monkeypatch.setattr(answers, "BITS", 64)
    assert certify(case.request, case.expected, 25).claim == "limits"
    monkeypatch.setattr(answers, "MORE_BITS", 70)
    with pytest.raises(NotProvedError, match="too wide") as refusal:
        certify(case.request, case.expected, 25)
    assert not isinstance(refusal.value, WrongAnswerError)


@pytest.mark.lengthy
def test_a_limit_that_is_not_covered_is_left_undecided():
    case = CASES["extended/shallow-maximum/profile-shape"]
    with pytest.raises(NotProvedError, match="not covered") as refusal:
        certify(case.request, case.expected, 25)
    assert not isinstance(refusal.value, WrongAnswerError)


@pytest.mark.lengthy
def test_lands_limit_for_two_values_is_not_claimed_to_be_the_only_solution():
    request = CASES["lognormal/1-10-300/exact-mean-side-upper"].request
    request = request | {"sample": {"exact": [3.0, 4.0]}}
    assert certify(request, serving.answer(lognorm_reference, request), 25).claim == "local limits"


@precision(256)
def test_a_crossing_needs_certain_signs():
    assert crossing(lambda x: x * x * x - 2, 0, 1).contains(arb(2).root(3))
    assert crossing(lambda x: x - arb(1, 1e-20), 0, 1).contains(arb(1, 1e-20))
    with pytest.raises(NotProvedError, match="no certain change of sign"):
        crossing(lambda x: (x - 1).tanh() + arb(0, 2), 0, 1)


@precision(256)
def test_a_point_that_is_not_the_highest_of_a_curved_contour_has_a_rival(monkeypatch):
    monkeypatch.setattr("lognorm_audit.certify.limits.contours.MAX_CELLS", 300)
    contours, psi = Contours(Plane(problem_of(MEAN)), "mean"), arb(2)
    peak = contours.peak(psi)
    with pytest.raises(NotProvedError, match="not resolved"):
        contours.exclude_rivals(psi, peak + 2, contours.along(psi, peak + 2)[0])


@precision(256)
def test_a_point_of_the_edge_must_solve_the_equations_and_face_the_right_way(monkeypatch):
    problem = problem_of("extended/threshold-20/profile-shape")
    lower, upper = free_threshold.Edge(problem, -1), free_threshold.Edge(problem, 1)
    point = lower.follow()
    with pytest.raises(NotProvedError, match="not shown to be extreme"):
        upper.prove(point)
    monkeypatch.setattr(lower, "_newton", lambda point, z: (point, arb(1e-10)))
    assert lower.prove(point)[0].contains(point[0])
    with pytest.raises(NotProvedError, match="Krawczyk"):
        lower.prove([point[0] + 1e-8, *point[1:]])


@precision(80)
@pytest.mark.parametrize("freedom", [1, 5, 1000])
def test_the_tails_make_up_for_a_range_that_is_cut_short(freedom, monkeypatch):
    monkeypatch.setattr(probabilities, "reach", lambda: arb(3))
    half = probabilities.ScaledChi(freedom).t_below(arb(0), arb(0))
    assert half.contains(0.5)
    assert half.rad() < 0.02


@precision(80)
def test_the_margin_for_content_holds_for_a_whole_ball_or_is_not_finite():
    holds = content.TwoSided(5, arb(0.9))
    wide = holds.margin(acb(arb(0.5, 0.01), arb(0, 0.01)))
    assert wide.is_finite()
    assert all(wide.contains(holds.margin(acb(x))) for x in (0.491, 0.509))
    assert not holds.margin(acb(arb(0.5, 0.5), arb(0, 0.5))).is_finite()


@pytest.mark.parametrize(
    "name",
    [
        "lognormal/two-detection-limits/modified-root-mean-side-upper",
        "normal/design-772/modified-root-exceedance",
        "lognormal3/design-765/modified-root-sigma",
    ],
)
@pytest.mark.parametrize(("near", "far"), [(0, 0.002), (0, -0.002), (0.5, 0.502)])
@precision(256)
def test_a_cell_tightly_encloses_the_modified_root_and_its_slope(name, near, far):
    problem = problem_of(name)
    root = ModifiedRoot(Contours(Plane(problem), problem.quantity), "inferred")
    value, slope = first_solution.Cell(root, arb(near), arb(far)).enclosure()
    assert value.rad() < 0.02
    assert slope.rad() < 0.02
    for part in (0.001, 0.999):
        psi, step = arb(near + part * (far - near)), arb(2) ** -40
        here, beside = (root.at(at, is_rough=True) for at in (psi, psi + step))
        assert value.contains(here)
        assert slope.contains((beside - here) / step)


@pytest.mark.parametrize("direction", [1, -1])
@precision(256)
def test_a_later_solution_is_not_the_first(direction, monkeypatch):
    wave = arb_poly.from_roots([direction * k for k in (1, 2, 4)]) * -1

    def cell(_, near, far):
        whole = near.union(far)
        return SimpleNamespace(enclosure=lambda: (wave(whole), wave.derivative()(whole)))

    monkeypatch.setattr(first_solution, "Cell", cell)
    assert first_solution.is_first(None, arb(0), arb(direction))
    assert not first_solution.is_first(None, arb(0), arb(4 * direction))


@precision(256)
def test_a_jet_has_the_derivatives_that_arbs_series_has():
    def f(x):
        return ((x * x + 1).inv() - x.exp() * x).erfc().log()

    series = f(arb_series([0.5, 1], prec=3))
    jet = f(Jet.of(arb_series([0.5], prec=1), 1))
    for k, derivative in enumerate((jet.value[0], jet.first[0], jet.second[0] / 2)):
        assert abs(derivative - series[k]) < 1e-60


@precision(256)
def test_the_remainder_makes_up_for_a_low_order(monkeypatch):
    monkeypatch.setattr(first_solution, "ORDER", 4)
    root = ModifiedRoot(Contours(Plane(problem_of(MEAN)), "sigma"), "inferred")
    value, slope = first_solution.Cell(root, arb(0), arb(0.002)).enclosure()
    psi, step = arb(0.001), arb(2) ** -40
    assert value.is_finite()
    assert value.contains(root.at(psi))
    assert slope.contains((root.at(psi + step) - root.at(psi)) / step)


@pytest.mark.parametrize("refusal", [NotProvedError, WrongAnswerError])
def test_limits_about_a_maximum_that_is_not_proved_highest_are_local(refusal, monkeypatch):
    def refuse(request):
        raise refusal("a rival")

    case = CASES["normal/gupta-mice/wald-mu"]
    monkeypatch.setattr(estimates, "highest_maximum", refuse)
    if refusal is WrongAnswerError:
        with pytest.raises(WrongAnswerError, match="a rival"):
            certify(case.request, case.expected, 25)
    else:
        proof = certify(case.request, case.expected, 25)
        assert (proof.claim, proof.shortfall) == ("local limits", "a rival")


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "profile", "quantity": "exceedance", "above": 5, "fixed": {"mu": 3}},
        {"kind": "profile", "quantity": "prediction"},
        {"kind": "exact", "fixed": {"sigma": 1}},
        {"kind": "exact", "sample": {"exact": [1, 2, 4, 7], "right": [[8, 3]]}},
        {"kind": "modified-root", "fixed": {"sigma": 1}},
        {"kind": "modified-root", "sample": {"exact": [1, 2, 4], "interval": [[5, 8, 1]]}},
    ],
    ids=str,
)
def test_a_kind_of_limit_that_does_not_apply_is_not_certified(change):
    request = {"op": "limits", "model": "normal", "quantity": "mu", "level": 0.95, "side": "upper"}
    request |= {"sample": {"exact": [1, 2, 4, 7]}} | change
    with pytest.raises(NotProvedError, match="not defined"):
        certify(request, {"status": "ok", "estimate": "3.5", "upper": "5"}, 25)
