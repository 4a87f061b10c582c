"""The catalogue makes each mistake as other software does, and the gate names each."""

import math

import numpy as np
import pytest
from scipy import stats

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.numbers import mp, to_number
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.conventions import attainable_under, declared
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.mistakes import MISTAKES, combinations
from lognorm_audit.grading.mistakes import arithmetic as made
from lognorm_audit.grading.scales import scales
from tests.audit.user_files import DOCS, NO_MAXIMUM

VALUES = [4.0, 10.3, 4.2, 3.8, 7.3, 24.6, 12.1, 6.6]
COMPLETE, NONDETECTS = {"exact": VALUES}, {"exact": VALUES, "left": [[2, 2], 5, 30]}
EVERY_KIND = {"exact": VALUES, "left": [[5, 2]], "right": [9], "interval": [[1, 6]]}
ONE_LIMIT = {"exact": VALUES, "left": [[2, 3]]}
TYPE_II = {"exact": VALUES, "right": [[24.6, 3]]}
STANDARD_262 = {"exact": [[-math.sqrt(261 / 262), 131], [math.sqrt(261 / 262), 131]]}
N, M, S = 8, np.log(VALUES).mean(), np.log(VALUES).std(ddof=1)


def correct(request):
    return {"status": "ok"} | made.correct(parse(request))


def fit(sample, model="lognormal", **more):
    return {"op": "fit", "model": model, "sample": sample, **more}


def limit(quantity, sample=COMPLETE, **more):
    kind = "exact" if len(sample) == 1 else "modified-root"
    asked = {"quantity": quantity, "kind": kind, "side": "upper", "level": 0.95}
    return fit(sample) | {"op": "limits"} | asked | more


def moments(method, sample=NONDETECTS, **options):
    return fit(sample) | {"op": "moments", "method": method, "options": options}


UCL, UTL = limit("mean"), limit("quantile", p=0.95)
INTERVAL, FOUR = limit("content", p=0.9, side="two-sided"), limit("prediction", future=4)
A_BASIS_262 = limit("quantile", STANDARD_262, model="normal", p=0.01, side="lower")
REQUESTS = [
    fit(COMPLETE),
    fit(COMPLETE, "normal"),
    fit(NONDETECTS),
    fit(NONDETECTS, "normal"),
    fit(EVERY_KIND),
    fit(TYPE_II),
    fit(TYPE_II, method="gupta"),
    fit(NONDETECTS, fixed={"sigma": 1}),
    UCL,
    UTL,
    INTERVAL,
    FOUR,
    A_BASIS_262,
    limit("mu"),
    limit("mu", side="two-sided", kind="profile"),
    limit("prediction"),
    limit("exceedance", above=15),
    limit("mean", NONDETECTS),
    limit("mean", TYPE_II, scheme="type-1"),
    limit("mean", TYPE_II, scheme="type-2"),
    limit("prediction", retest=[1, 2]),
    fit(TYPE_II, method="rank-regression"),
    moments("ros"),
    moments("ros", ONE_LIMIT),
    moments("ros", plotting_constant=0.375),
    moments("kaplan-meier"),
    moments("kaplan-meier", lowest="limit"),
    moments("mvue", COMPLETE),
    moments("ros", COMPLETE),
]
# These apply only where the MLE does not exist, and the gate then has a kind of its own.
WITHOUT_MLE = {"method-harter-moore", "method-komori-hirose", "method-munro-wixley"}


# Printed by R 4.5 with EnvStats 3.1.0 and NADA 1.6.
@pytest.mark.parametrize(
    ("name", "request_", "printed"),
    [
        ("cox-unbiased", UCL, {"upper": 14.7620489378}),  # elnormAlt, ci.method = "cox"
        ("mvue-t", UCL, {"upper": 12.8553401771}),  # the same, "normal.approx"
        ("wald-wolfowitz", INTERVAL, {"lower": 0.971943821833, "upper": 57.0148755265}),
        ("bonferroni", FOUR, {"upper": 52.6666896104}),  # predIntLnorm
        ("divisor", UTL, {"estimate": 21.6571888253}),  # eqlnorm
        ("noncentral-t-as-normal", A_BASIS_262, {"lower": -2.53784487456}),  # qt
        ("mle-as-complete", limit("quantile", NONDETECTS, p=0.95), {"upper": 59.4527354398}),
        ("kaplan-meier-z", limit("mean", NONDETECTS), {"upper": 10.8677087248}),  # enparCensored
        ("kaplan-meier-t", limit("mean", NONDETECTS), {"upper": 11.1609063968}),
        ("lowest-limit", moments("kaplan-meier"), {"mean": 7.28181818182, "sd": 6.31399861517}),
        ("ros-blom", moments("ros"), {"mean": 7.05889436165}),  # elnormAltCensored, "rROS"
        ("ros-line", fit(NONDETECTS), {"mu": 1.652482489985, "sigma": 0.875215354423}),  # "ROS"
        ("ros-plain-ranks", moments("ros", ONE_LIMIT), {"mean": 7.131390774948}),
        ("high-limits-dropped", moments("ros"), {"mean": 7.18651932851, "sd": 6.69643175997}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_gives_what_software_that_makes_it_prints(name, request_, printed):
    reply = MISTAKES[name].reply(parse(request_))
    assert {key: reply[key] for key in printed} == pytest.approx(printed, rel=1e-8)


def natrella():
    """The k for which m + k s, taken as normal, is above the quantile with probability 0.95."""
    z = stats.norm.ppf(0.95)
    return max(np.roots([1 - z**2 / (2 * (N - 1)), -2 * z, z**2 - z**2 / N]))


HOWE = stats.norm.ppf(0.95) * math.sqrt((N - 1) * (1 + 1 / N) / stats.chi2.ppf(0.05, N - 1))
COX = math.sqrt(S**2 / N + S**4 / (2 * (N - 1)))
EXACT = stats.nct.ppf(0.95, N - 1, stats.norm.ppf(0.95) * math.sqrt(N)) / math.sqrt(N)


@pytest.mark.parametrize(
    ("name", "request_", "log_upper"),
    [
        ("cox", UCL, M + S**2 / 2 + stats.norm.ppf(0.95) * COX),
        ("cox-with-t", UCL, M + S**2 / 2 + stats.t.ppf(0.95, N - 1) * COX),
        ("howe", INTERVAL, M + HOWE * S),
        ("natrella", UTL, M + natrella() * S),
        ("rounded-factor", UTL, M + 3.187 * S),
        ("limits-divisor-n", UTL, M + EXACT * np.log(VALUES).std()),
        ("z-for-t", limit("prediction"), M + stats.norm.ppf(0.95) * S * math.sqrt(1 + 1 / N)),
        ("chebyshev", UCL, math.log(np.mean(VALUES) + math.sqrt(19) * stats.sem(VALUES))),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mistake_follows_its_formula(name, request_, log_upper):
    assert math.log(MISTAKES[name].reply(parse(request_))["upper"]) == pytest.approx(
        log_upper, rel=1e-9
    )


@pytest.mark.parametrize(
    ("name", "asked", "error"),
    [
        ("handbook-factor", {"quantity": "quantile", "p": 0.9}, 2e-3),
        ("handbook-factor", {"quantity": "quantile", "p": 0.99}, 2e-3),
        ("howe-guenther", {"quantity": "content", "p": 0.9, "side": "two-sided"}, 3e-4),
    ],
)
def test_a_close_approximation_is_close(name, asked, error):
    request = limit(sample={"exact": [[-1, 15], [1, 15]]}, model="normal", **asked)
    assert MISTAKES[name].reply(parse(request))["upper"] == pytest.approx(
        correct(request)["upper"], error
    )


def graded(request, reply, rounding=Rounding()):  # noqa: B008
    expected = correct(request)
    if request["op"] == "limits" and request["side"] != "two-sided":
        expected.pop("lower" if request["side"] == "upper" else "upper")
    attainable = dict.fromkeys(scales(parse(request), expected), 15.0)
    case = Case(id="", tier="ordinary", request=request, expected=expected, attainable=attainable)
    return grade(case, Exchange(reply), 8, rounding)


def every_reply():
    return [
        (chain[0].name, request, {"status": "ok"} | reply)
        for request in REQUESTS
        for chain, reply in combinations(parse(request), MISTAKES.values(), 1)
    ]


@pytest.mark.lengthy
def test_the_gate_names_every_mistake_and_never_another():
    named = set()
    for name, request, reply in every_reply():
        kind = graded(request, reply).kind
        assert kind == name or kind not in MISTAKES, (name, request)
        named.add(kind)
    assert MISTAKES.keys() - named == WITHOUT_MLE


def test_an_iterative_procedure_is_tried_where_there_is_no_mle():
    request = fit({"exact": list(map(float, NO_MAXIMUM.split()))}, "lognormal3")
    assert MISTAKES["method-harter-moore"].reply(parse(request))["modified"]
    assert MISTAKES["method-harter-moore"].reply(parse(fit(COMPLETE))) is None


def test_a_limit_is_diagnosed_whatever_estimate_stands_beside_it():
    reply = {"status": "ok", "estimate": correct(UCL)["estimate"] + 1e-3, "upper": 14.7620489378}
    assert graded(UCL, reply).kind == "cox-unbiased"


def test_a_rounded_reply_is_diagnosed_unless_it_is_too_coarse():
    def kind(places):
        reply = {"status": "ok", "mean": round(7.281818, places), "sd": round(6.313999, places)}
        return graded(moments("kaplan-meier"), reply, Rounding(decimals=places)).kind

    assert kind(3) == "lowest-limit"
    assert kind(1) not in MISTAKES


def test_a_wrong_number_near_a_mistake_is_not_taken_for_it():
    reply = correct(UCL) | {"upper": 14.7630}
    assert graded(UCL, reply).kind == "land-not-solved"
    assert graded(UTL, correct(UTL) | {"upper": 57.342}).kind == "wrong-value"  # Natrella: 57.341


@pytest.mark.parametrize(
    "request_",
    [
        fit({"exact": [1e-300, 1e300]}),
        fit({"exact": [5]}),
        fit({"exact": ["NaN", 1]}),
        fit({"left": [1], "right": [2]}, "extended"),
        limit("mean", {"exact": [1, 10, 300]}, level=0.9999),
        limit("quantile", {"exact": [-1e308, 1e308]}, model="normal", p=0.5, level=0.5),
        limit("mean", {"exact": [3, 3, 3]}),
        moments("ros", {"exact": [2], "left": [1]}),
        {"op": "information", "model": "normal", "mu": 0, "sigma": 1, "q1": 0, "q2": 0},
    ],
)
def test_a_wild_request_raises_nothing(request_):
    assert all(outputs for _, outputs in combinations(parse(request_), MISTAKES.values(), 2))


def test_the_manual_lists_every_convention_and_every_slip():
    conventions, slips = (DOCS / "reference/mistakes.md").read_text("utf-8").split("## Slips")
    assert CONVENTIONS.keys() <= MISTAKES.keys()
    for name, mistake in MISTAKES.items():
        if name in CONVENTIONS:
            assert f"| `{name}` | {CONVENTIONS[name].words} |" in conventions
        else:
            assert f"| `{name}` | {mistake.sentence} |" in slips


@pytest.mark.lengthy
def test_a_convention_is_the_same_on_the_reference_as_in_float64():
    remaining = set(CONVENTIONS)
    for name, request, reply in every_reply():
        if name in remaining:
            remaining.remove(name)
            asked = parse(request)
            precise, followed = declared(asked, [name], digits=15)
            assert followed == (name,)
            for output in asked.required_outputs:
                assert float(precise.outputs[output]) == pytest.approx(reply[output], 1e-8), name
    assert remaining == WITHOUT_MLE


def test_a_convention_has_the_references_digits():
    """For 1, 2, 6, Chebyshev's limit at the level 3/4 is 3 + sqrt(3) sqrt(7/3)."""
    request = parse(limit("mean", {"exact": [1, 2, 6]}, level=0.75))
    reply, _ = declared(request, ["chebyshev"])
    assert abs(to_number(reply.outputs["upper"]) - 3 - mp.sqrt(7)) < 1e-45
    assert 14 < attainable_under(request, ["chebyshev"], reply.message())["upper"] < 16


def test_conventions_are_followed_together_and_one_of_two_rivals():
    sample = {"exact": [0.80, 0.92, 1.05, 1.10, 1.45, 2.00, 2.50], "left": [[0.75, 3]]}
    request = parse(limit("quantile", sample, p=0.95, level=0.7))
    names = ["rounded-factor", "natrella", "cox", "parameters-by-rank-regression"]
    reply, followed = declared(request, names, digits=15)
    assert followed == ("parameters-by-rank-regression", "rounded-factor")
    # EN 689's table has 2.005 for ten values.
    assert math.log(float(reply.outputs["upper"])) == pytest.approx(
        -0.024352 + 2.005 * 0.621081, 1e-6
    )


def test_a_gm_and_gsd_have_scales_of_their_own():
    request = parse(fit({"exact": [0.001, 0.002, 0.004]}))
    reply, _ = declared(request, ["geometric", "divisor"])
    found = [float(scale) for scale in scales(request, reply.outputs).values()]
    assert found == pytest.approx([0.002 * math.log(2), 2 * math.log(2)])
