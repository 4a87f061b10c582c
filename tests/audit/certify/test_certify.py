"""The proofs accept right answers, and refuse wrong ones of each kind."""

import copy
from decimal import Decimal, localcontext
from types import SimpleNamespace

import pytest
from flint import arb, arb_mat, ctx
from scipy.optimize import brentq

import lognorm_fit
from lognorm_audit.certify import balls, ledger, maximum
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError
from lognorm_audit.certify.claims import MAX_DISTINCT, certify
from lognorm_audit.certify.likelihood import Likelihood, observations
from lognorm_audit.contract import vectors
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.papers import data_set

CASES = {case.id: case for case in vectors.load().cases}
BEARINGS = [float(value) for value in data_set("komori-hirose-1")]
NAN = arb("nan")


def request(model, fixed=None, **sample):
    return {"op": "fit", "model": model, "method": "mle", "fixed": fixed or {}, "sample": sample}


def with_20th_digit_changed(text):
    with localcontext(prec=60):
        return str(Decimal(text) + Decimal(1).scaleb(Decimal(text).adjusted() - 19))


@pytest.mark.lengthy
def test_every_certified_fit_and_matrix_fails_once_its_20th_digit_is_changed():
    certified = ledger.standing(CASES.values()).certified
    claims = ("highest maximum", "local maximum", "information")
    cases = [CASES[name] for name, claim in certified.items() if claim in claims]
    assert len(cases) > 400
    for case in cases:
        answer = copy.deepcopy(case.expected)
        if "matrix" in answer:
            i = max(i for i, row in enumerate(answer["matrix"]) if row[i] != "0")
            answer["matrix"][i][i] = with_20th_digit_changed(answer["matrix"][i][i])
        else:
            name = "sigma" if "sigma" in answer else "scale"
            answer[name] = with_20th_digit_changed(answer[name])
        with pytest.raises(WrongAnswerError, match=r"to (19|18) digits, and 25 are needed"):
            certify(case.request, answer, ledger.LEAST_DIGITS)


@pytest.mark.parametrize("model", PARAMETERS)
def test_each_output_is_held_against_its_enclosure(model):
    case = CASES[f"mle/{model}/{'threshold-' * (len(PARAMETERS[model]) == 3)}every-kind"]
    assert min(certify(case.request, case.expected, 25).digits.values()) >= 29
    covariance = copy.deepcopy(case.expected["covariance"])
    covariance[1][0] = with_20th_digit_changed(covariance[1][0])
    changes = {k: with_20th_digit_changed(case.expected[k]) for k in (*PARAMETERS[model], "loglik")}
    for name, value in (changes | {"covariance": covariance}).items():
        with pytest.raises(WrongAnswerError, match=f"^{name} agrees"):
            certify(case.request, case.expected | {name: value}, 25)


def test_a_fixed_parameter_must_keep_its_value_and_have_no_variance():
    asked = request("normal", {"sigma": 2.0}, exact=[3.0, 8.0])
    right = {"status": "ok", "mu": 5.5, "sigma": 2.0, "covariance": [[2, 0], [0, 0]]}
    assert certify(asked, right, 25).claim == "highest maximum"
    for change in ({"sigma": 2.5}, {"covariance": [[2, 0], [0, 1e-99]]}):
        with pytest.raises(WrongAnswerError):
            certify(asked, right | change, 25)


def test_a_saddle_is_refused():
    # Between the bearings' maximum and the spike, the profile has a minimum.
    def best(threshold):
        return lognorm_fit.fit(BEARINGS, "lognormal3", fixed={"threshold": threshold}).parameters

    threshold = brentq(
        lambda t: lognorm_fit.score(BEARINGS, "lognormal3", best(t))[2], 150, 152.69999
    )
    with pytest.raises(WrongAnswerError, match="saddle or a minimum"):
        certify(request("lognormal3", exact=BEARINGS), {"status": "ok", **best(threshold)}, 7)


def test_a_minimum_is_refused():
    # Here the log-likelihood is a constant + (u^2 - 11 u^4 / 12) shape^2 + ..., with u = 0.5.
    asked = request("extended", {"location": 0.0, "scale": 1.0}, exact=[-0.5, 0.5])
    with pytest.raises(WrongAnswerError, match="saddle or a minimum"):
        certify(asked, {"status": "ok", "shape": 0.0}, 7)


def test_krawczyks_test_needs_the_root_inside_the_box():
    likelihood = Likelihood("normal", observations(parse_sample({"exact": [3.0, 8.0]})))
    axes, centre = {0: arb(1), 1: arb(1)}, [arb(5.5 + 1e-6), arb(2.5)]
    with balls.precision(128):
        assert maximum.prove(likelihood, centre, axes, arb(0.99e-6)) is None
        found = maximum.prove(likelihood, centre, axes, arb(1.01e-6))
        assert found.parameters[0].contains(5.5)
        assert found.covariance[0, 0].contains(2.5**2 / 2)
        # The score vanishes at the centre, but over so wide a box nothing shows that root is alone.
        assert maximum.prove(likelihood, [arb(5.5), arb(2.5)], axes, arb(1.5)) is None


def prove_with_hessian(rows):
    """The test of a box whose centre is a root, and over which the Hessian lies in `rows`."""
    size = len(rows)
    likelihood = SimpleNamespace(derivatives=lambda *_: (arb(0), arb_mat(size, 1), arb_mat(rows)))
    return maximum.prove(likelihood, [arb(0)] * size, dict.fromkeys(range(size), arb(1)), arb(1))


def test_the_hessian_must_be_regular_and_definite_over_the_whole_box():
    assert prove_with_hessian([[-1, arb(0, 0.1)], [arb(0, 0.1), -1]])
    assert prove_with_hessian([[-1, arb(0, 5)], [arb(0, 5), -100]]) is None  # no contraction
    assert prove_with_hessian([[0, 0, -1], [0, 1, 0], [-1, 0, 0]]) is None  # minors 0, 0, 1
    assert prove_with_hessian([[NAN]]) is None
    with pytest.raises(WrongAnswerError, match="saddle or a minimum"):
        prove_with_hessian([[1, 0], [0, 1]])  # the determinant alone would pass


def test_a_box_across_the_end_of_the_support_proves_nothing():
    likelihood = Likelihood(
        "lognormal3", observations(parse_sample({"exact": [3.0], "right": [1.0]}))
    )
    with pytest.raises(NotProvedError, match="end of the support"):
        likelihood.derivatives([arb(0), arb(1), arb(1, 1e-9)], {2: arb(1)})


@pytest.mark.parametrize(
    ("asked", "answer", "reason"),
    [
        (request("normal", exact=[3, 8]), {"mu": "nan", "sigma": 2.5}, "no finite enclosure"),
        (request("normal", exact=[3, 8]), {"mu": 5.5, "sigma": "inf"}, None),
        (request("normal", exact=[3, 8]), {"mu": 5.5, "sigma": -2.5}, "parameter space"),
        (request("normal", exact=[3, 8]), {"mu": 5.5, "sigma": 2.5, "loglik": "nan"}, "0 digits"),
        (request("normal", exact=[3, 3]), {"mu": 3, "sigma": 1e-9}, None),
        (request("normal", right=[3, 8]), {"mu": 99, "sigma": 1}, None),
        (request("normal", {"mu": 1, "sigma": 1}, exact=[3]), {}, "every parameter is fixed"),
        (
            request("lognormal3", exact=BEARINGS),
            {"mu": 1, "sigma": 9, "threshold": min(BEARINGS)},
            "outside the support",
        ),
        (request("normal", exact=list(range(MAX_DISTINCT + 1))), {}, "limit of 5,000 distinct"),
    ],
)
def test_what_is_no_maximum_is_not_certified(asked, answer, reason):
    with pytest.raises(NotProvedError, match=reason):
        certify(asked, {"status": "ok", **answer}, 7)


def test_balls_that_are_not_finite_prove_nothing():
    for bad in (NAN, arb("inf"), arb(1, float("inf"))):
        assert balls.sign(bad) == 0
        for position in range(3):
            assert balls.proved_digits(*(bad if i == position else arb(1) for i in range(3))) == 0


def test_digits_are_those_of_the_worst_point_of_the_ball():
    assert balls.proved_digits(arb(1), arb(1, 2e-10), arb(1)) == 9
    assert balls.sign(arb(1, 2)) == 0


def test_a_maximum_with_only_the_scale_known_is_only_claimed_to_be_local():
    case = CASES["mle/extended/threshold-20/fixed-scale"]
    assert certify(case.request, case.expected, 25).claim == "local maximum"


def test_flints_settings_are_left_as_they_were(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 20)
    monkeypatch.setattr(ctx, "cap", 2)
    case = CASES["mle/lognormal3/komori-hirose-data-1"]
    assert certify(case.request, case.expected, 25).claim == "highest maximum"
    assert (ctx.prec, ctx.cap) == (20, 2)
