"""The proofs of the explicit formulas accept right answers, and refuse wrong ones."""

import copy
from decimal import Decimal, localcontext

import pytest
from flint import arb

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision
from lognorm_audit.certify.claims import certify
from lognorm_audit.certify.formulas import covers, order_moments, order_products, verdict
from lognorm_audit.certify.formulas.outputs import Number, TooWideError, agreement
from lognorm_audit.contract import vectors
from lognorm_reference import Reason

DIGITS = 25
BITS = verdict.BITS[0]  # so that the tests share the cached quadratures
CASES = {
    case.id: case
    for case in vectors.load().cases
    if case.expected["status"] in ("ok", "no_estimate") and covers(case.asked)
}
UNDEFINED = [case for case in CASES.values() if case.expected["status"] == "no_estimate"]
KINDS = (
    *("loglik", "score", "observed_information"),
    *("amle", "blue", "gupta", "least-squares-1", "least-squares-2", "persson-rootzen"),
    *("kaplan-meier", "ros", "mvue"),
)


def answered(kind):
    return [
        case
        for case in CASES.values()
        if case.request.get("method", case.request["op"]) == kind
        and case.expected["status"] == "ok"
    ]


def fit(method, model="normal", **sample):
    return {"op": "fit", "model": model, "method": method, "sample": sample}


def moved(text, direction, size):
    """By one unit in the 25th digit of `size`."""
    with localcontext(prec=80):
        return str(Decimal(text) + Decimal(direction).scaleb(Decimal(size).adjusted() - 24))


def wrong_answers(expected, direction):
    """The answer with each of its numbers moved in turn, and the name of that output."""
    for name, value in expected.items():
        if name in ("matrix", "covariance"):
            for i, row in enumerate(value):
                for j, entry in enumerate(row):
                    answer = copy.deepcopy(expected)
                    scale = abs(Decimal(value[i][i]) * Decimal(value[j][j])).sqrt()
                    size = entry if i == j else max(scale, abs(Decimal(entry)))
                    answer[name][i][j] = moved(entry, direction, size)
                    yield name, answer
        elif name == "score":
            for i, entry in enumerate(value):
                answer = copy.deepcopy(expected)
                size = entry if entry != "0" else max(abs(Decimal(other)) for other in value)
                answer[name][i] = moved(entry, direction, size)
                yield name, answer
        elif name != "status" and value != "-Infinity":
            yield name, expected | {name: moved(value, direction, value)}


def check_both_ways(case, directions):
    proof = certify(case.request, case.expected, DIGITS)
    assert proof.claim == "formula"
    assert set(proof.digits) == set(case.expected) - {"status"}
    assert min(proof.digits.values()) >= 29
    for direction in directions:
        for name, answer in wrong_answers(case.expected, direction):
            with pytest.raises(WrongAnswerError, match=f"^{name} has"):
                certify(case.request, answer, DIGITS)


@pytest.mark.parametrize("kind", KINDS)
def test_an_answer_is_proved_and_fails_once_any_25th_digit_is_moved(kind):
    case = answered(kind)[0]
    check_both_ways(case, directions=(-1, 1))
    with pytest.raises(WrongAnswerError, match="gives an answer"):
        certify(case.request, {"status": "no_estimate", "reason": Reason.UNDEFINED}, DIGITS)


@pytest.mark.lengthy
@pytest.mark.parametrize("kind", KINDS)
def test_every_answer_is_proved_and_fails_once_any_25th_digit_is_moved(kind):
    cases = answered(kind)
    assert len(cases) >= 10
    for index, case in enumerate(cases):
        check_both_ways(case, directions=[(-1) ** index])


def test_having_no_estimate_is_proved_with_its_reason():
    assert len(UNDEFINED) >= 10
    numbers = {"status": "ok", "mu": "5", "sigma": "1", "mean": "5", "sd": "1"}
    for case in UNDEFINED:
        assert certify(case.request, case.expected, DIGITS).claim == "undefined"
        with pytest.raises(WrongAnswerError, match="there is no estimate"):
            certify(case.request, numbers, DIGITS)
        for reason in set(Reason) - {case.expected["reason"]}:
            with pytest.raises(WrongAnswerError, match="the reason"):
                certify(case.request, case.expected | {"reason": reason}, DIGITS)


@pytest.mark.parametrize(
    ("asked", "claim"),
    [
        (fit("amle", exact=[5.0, 5.0], right=[[6.0, 2]]), "formula"),
        (fit("persson-rootzen", exact=[5.0, 5.0], right=[[6.0, 2]]), "formula"),
        (fit("least-squares-1", exact=[5.0, 5.0], right=[[6.0, 2]]), "undefined"),
        (fit("mvue", "lognormal", exact=[5.0, 5.0]) | {"op": "moments"}, "undefined"),
    ],
)
def test_equal_values_have_an_estimate_only_if_the_method_uses_a_limit_beyond_them(asked, claim):
    assert certify(asked, serving.answer(lognorm_reference, asked), DIGITS).claim == claim


@pytest.mark.parametrize(
    ("model", "parameters", "edge", "inside"),
    [
        ("lognormal3", {"mu": 0, "sigma": 1, "threshold": 2}, 2.0, 2.5),
        ("extended", {"shape": 3, "location": 0, "scale": 3}, -1.0, -0.5),
        ("extended", {"shape": -3, "location": 0, "scale": 3}, 1.0, 0.5),
    ],
)
def test_the_likelihood_is_0_from_the_edge_of_the_support_on(model, parameters, edge, inside):
    asked = {"op": "loglik", "model": model, **parameters}
    impossible = {"status": "ok", "loglik": "-Infinity"}
    on_edge = asked | {"sample": {"exact": [edge, inside]}}
    assert certify(on_edge, impossible, DIGITS).claim == "formula"
    with pytest.raises(WrongAnswerError, match="is -Infinity"):
        certify(on_edge, impossible | {"loglik": "-1e300"}, DIGITS)
    with pytest.raises(WrongAnswerError, match="has -Infinity"):
        certify(asked | {"sample": {"exact": [inside]}}, impossible, DIGITS)


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (fit("mle", exact=[1, 2]) | {"op": "moments"}, "no explicit formula"),
        (fit("bayes", exact=[1, 2]), "not valid: unknown method"),
        (fit("amle", exact=[1, 3], right=[2]), "ranks of the exact values unknown"),
        (fit("amle", exact=[1, 2, 3], interval=[[1, 3]]), "ranks of the exact values unknown"),
        (fit("amle", exact=[1, 2]) | {"fixed": {"mu": 0}}, "nothing fixed"),
        (fit("gupta", exact=[1, 2], right=[3]), "does not apply"),
        (fit("least-squares-1", exact=[1, 2], left=[1]), "does not apply"),
        (fit("persson-rootzen", exact=[1, 2]), "does not apply"),
        (fit("blue", exact=[1, 2], right=[[2, 29]]), "up to n = 30"),
        (fit("ros", exact=[1, 2], right=[3]) | {"op": "moments"}, "left-censored"),
    ],
)
def test_a_request_outside_the_proofs_is_left_open(asked, message):
    with pytest.raises(NotProvedError, match=message) as caught:
        certify(asked, {"status": "no_estimate"}, DIGITS)
    assert not isinstance(caught.value, WrongAnswerError)


def test_an_output_without_a_formula_is_not_passed_over():
    case = CASES["amle/normal/right-type-1"]
    with pytest.raises(NotProvedError, match="no covariance is defined"):
        certify(case.request, case.expected | {"covariance": [[1, 0], [0, 1]]}, DIGITS)


def test_a_missing_output_or_entry_is_wrong():
    case = answered("score")[0]
    with pytest.raises(WrongAnswerError, match="has no score"):
        certify(case.request, {"status": "ok"}, DIGITS)
    with pytest.raises(WrongAnswerError, match="wrong shape"):
        certify(case.request, case.expected | {"score": case.expected["score"][:1]}, DIGITS)


def test_a_wide_enclosure_raises_the_precision_and_is_never_called_wrong(monkeypatch):
    case = CASES["amle/normal/right-type-1"]
    monkeypatch.setattr(verdict, "BITS", (8, 64))
    with pytest.raises(NotProvedError, match=r"too wide.*at 64 bits") as caught:
        certify(case.request, case.expected, DIGITS)
    assert not isinstance(caught.value, WrongAnswerError)
    monkeypatch.setattr(verdict, "BITS", (8, 64, 256))
    assert certify(case.request, case.expected, DIGITS).claim == "formula"


@precision(BITS)
def test_the_scale_of_a_number():
    nines = Number(1 - arb(2) ** -100)
    with pytest.raises(WrongAnswerError):
        agreement("x", "0." + "9" * 24 + "8" + "9" * 5 + "5", nines, DIGITS)
    small = Number(arb("1e-16"), natural_scale=arb(1))
    for text in ("0", moved("1e-16", 1, "1e-16")):
        with pytest.raises(WrongAnswerError):
            agreement("x", text, small, DIGITS)
    assert agreement("x", "0", Number(arb("1e-31"), natural_scale=arb(1)), DIGITS) == 30
    with pytest.raises(TooWideError):
        agreement("x", "1", Number(arb("nan")), DIGITS)


def encloses(ball, exact):
    return ball.overlaps(exact) and ball.rad() < 1e-45


@precision(BITS)
def test_order_statistics_of_small_samples_have_their_exact_moments():
    pi, root3 = arb.pi(), arb(3).sqrt()
    assert encloses(order_moments.moments(1, 2).mean, -pi.rsqrt())
    assert encloses(order_moments.moments(4, 4).mean, 6 * arb(2).sqrt().atan() / pi / pi.sqrt())
    assert encloses(order_products.covariances([1, 2], 2)[0, 1], 1 / pi)
    three = order_products.covariances([1, 2, 3], 3)
    assert encloses(three[0, 0], 1 + root3 / (2 * pi) - 9 / (4 * pi))
    assert encloses(three[1, 1], 1 - root3 / pi)
    assert encloses(three[0, 1], root3 / (2 * pi))
    assert encloses(three[0, 2], 9 / (4 * pi) - root3 / pi)


@pytest.mark.parametrize("n", [10, pytest.param(20, marks=pytest.mark.lengthy)])
@precision(BITS)
def test_each_row_of_covariances_sums_to_1(n):
    for row in order_products.covariances(list(range(1, n + 1)), n).tolist():
        assert encloses(sum(row), arb(1))


@precision(BITS)
def test_the_moments_of_a_large_sample_obey_the_identities():
    n = 100
    each = [order_moments.moments(rank, n) for rank in range(1, n + 1)]
    assert encloses(sum(z.variance + z.mean * z.mean for z in each), arb(n))
    for rank in (1, 17, 50):
        mixture = (n - rank) * each[rank - 1].mean + rank * each[rank].mean
        assert encloses(mixture, n * order_moments.moments(rank, n - 1).mean)


@pytest.mark.parametrize(("step", "nodes"), [(0.8, 30), (0.1, 35)], ids=["coarse", "short"])
@precision(BITS)
def test_the_bounds_cover_the_error_of_a_poor_trapezoidal_rule(step, nodes):
    mean, mean_square = order_moments.trapezoid(2, 2, step, nodes)
    for ball, exact in ((mean, arb.pi().rsqrt()), (mean_square, arb(1))):
        assert ball.contains(exact)
        assert ball.rad() < 0.1
    assert abs(mean.mid() - arb.pi().rsqrt()) > 1e-9


@pytest.mark.parametrize(("panels", "terms"), [(40, 6), (16, 30)], ids=["coarse", "short"])
@precision(BITS)
def test_the_bounds_cover_the_error_of_poor_taylor_panels(panels, terms):
    ball, exact = order_products.wedge_integrals(2, panels, terms)[1, 0], three_wedge()
    assert ball.contains(exact)
    assert ball.rad() < 0.1
    assert abs(ball.mid() - exact) > 1e-12


def three_wedge():
    """W(1, 0), which is a sixth of E Z(2) Z(3) in a sample of 3."""
    return arb(3).sqrt() / (12 * arb.pi())
