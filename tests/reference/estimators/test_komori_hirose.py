"""Komori and Hirose's theorem and algorithm, and Munro and Wixley's continuation."""

from itertools import combinations

import pytest
from mpmath import mp, mpf

from lognorm_reference import NoEstimateError, Reason, Sample, fit
from lognorm_reference.estimators import komori_hirose as kh
from lognorm_reference.estimators import munro_wixley, shape_walk
from lognorm_reference.numerics import context
from lognorm_reference.numerics.precision import working
from tests.reference import textbook
from tests.reference.textbook import VALUES, agree, assert_is_maximum, data_set

pytestmark = pytest.mark.usefixtures("without_the_mle")

BEARINGS = data_set("komori-hirose-1")


def printed_objective(shape, tau):
    logs = [mp.log(shape * mpf(x) + tau) for x in BEARINGS]
    return (sum(logs) ** 2 / len(logs) - mp.fdot(logs, logs)) / (2 * shape**2) - sum(logs)


@pytest.mark.parametrize(("shape", "tau"), [(0.5, -50), (-0.25, 200), (6, -900)])
def test_the_objective_and_its_derivatives(shape, tau):
    functions = kh.objective, kh.objective_slope, kh.objective_curvature
    expected = list(mp.diffs(lambda t: printed_objective(shape, t), tau, 2))
    assert agree([f(BEARINGS, shape, tau) for f in functions], expected)


def test_shape_zero_is_the_limit():
    for function in (kh.objective, kh.objective_slope, kh.objective_curvature):
        assert agree(function(BEARINGS, "1e-60", 50), function(BEARINGS, 0, 50))
    star = mp.sqrt(sum((mpf(a) - mpf(b)) ** 2 for a, b in combinations(BEARINGS, 2))) / 10
    assert agree([kh.tau_star(BEARINGS), kh.tau_root(BEARINGS, "-1e-60")], [star, star])


@pytest.mark.parametrize("shape", [-6, -0.5, 0.0625, 1, 6])
def test_the_root_lies_in_the_printed_bracket(shape):
    xs = [mpf(x) for x in BEARINGS]
    edge, decay = min(xs) if shape > 0 else max(xs), mp.exp(-(shape**2))
    printed = -shape * edge * (1 - sum(xs) / 10 / edge * decay) / (1 - decay)
    lower, upper = kh.tau_bracket(BEARINGS, shape)
    root, distance = kh.tau_root(BEARINGS, shape), kh.tau_root_distance(BEARINGS, shape)
    assert agree([lower, upper, root], [-shape * edge, printed, lower + distance])
    assert lower < root < upper
    assert agree(distance * mp.diff(lambda t: printed_objective(shape, t), root), 0, 30, 1)
    assert agree(kh.profile(BEARINGS, [shape]), [printed_objective(shape, root)], 40)


def test_table_2_holds_a_grid_point_beside_the_maximum():
    assert mp.nstr(kh.tau_root(BEARINGS, "0.9095"), 7) == "-131.0716"
    result = fit(BEARINGS, "extended", "komori-hirose")
    assert agree(
        [result.shape, result.details["tau"]], ["0.90954038678106", "-131.078412413866"], 14
    )


@pytest.mark.parametrize("solver", [kh.stage, munro_wixley.newton])
def test_the_walk_passes_through_the_record_printed_in_section_4(solver):
    with working(15):
        x = shape_walk.Values(Sample(BEARINGS), 1)
        record = [
            [stage.shape, stage.tau - stage.shape * 152.7, kh.F(x, stage.shape, stage.tau)]
            for stage in shape_walk.walk(x, 1, solver)[17:20]
        ]
    assert [[round(float(value), 4) for value in row] for row in record] == [
        [0.85, -121.0106, -43.4512],
        [0.90, -129.4756, -43.4380],
        [0.95, -137.8374, -43.4433],
    ]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("number", "printed"), [(1, 0.9095), (2, 0.7030), (3, -0.2955), (4, 1.9065), (5, 2.5135)]
)
def test_the_algorithm_reaches_the_maxima_of_table_2(number, printed):
    values = data_set(f"komori-hirose-{number}")
    sample = Sample([mp.exp(x) for x in values] if number == 4 else values)  # printed as exp(y)
    result = fit(sample, "extended" if printed < 0 else "lognormal3", "komori-hirose", digits=20)
    assert abs((result.shape or result.sigma) - printed) < 0.0005  # the table's grid
    assert_is_maximum(sample, result, 15)


@pytest.mark.parametrize("model", ["lognormal3", "extended"])
def test_newtons_continuation_reaches_a_maximum(model):
    assert_is_maximum(Sample(BEARINGS), fit(BEARINGS, model, "munro-wixley"))


def test_munro_and_wixleys_equations_are_the_derivatives_of_the_likelihood():
    sample, theta = Sample([0, (1, 2), 3, 7]), [0.5, 2, 1.5]
    gradient, hessian = textbook.derivatives(sample, "extended", theta, [1, 1, 1])
    with working(50):
        x = shape_walk.Values(sample, 1)
        found = munro_wixley.likelihood_equations(x, *map(context.mpf, theta))
    assert agree([*map(mpf, found)], [*gradient, *hessian[1][1:], hessian[2][2]], 45)


def wrong_in(index):
    """Spoils one of a function's several results."""
    return lambda values: [v + 1e-9 * (i == index) for i, v in enumerate(values)]


@pytest.mark.parametrize(
    ("module", "function", "spoil"),
    [
        (kh, "dF_dtau", lambda slope: slope + 1e-9),
        (kh, "tau_upper", lambda bound: bound / 10),
        (kh, "stage", lambda stage: stage._replace(slope=stage.slope + 1e-9)),
        (kh, "stage", lambda stage: stage._replace(scale=2 * stage.scale)),
        *((munro_wixley, "likelihood_equations", wrong_in(index)) for index in range(3)),
    ],
)
def test_a_wrong_equation_gives_no_answer(module, function, spoil, monkeypatch, two_runs):
    right = getattr(module, function)
    monkeypatch.setattr(module, function, lambda *at: spoil(right(*at)))
    shapes = shape_walk.Grid.shapes
    monkeypatch.setattr(shape_walk.Grid, "shapes", lambda *of: shapes(*of)[:21])  # to save time
    method = "komori-hirose" if module is kh else "munro-wixley"
    with pytest.raises(ArithmeticError):
        fit(VALUES, "lognormal3", method, digits=15)


@pytest.mark.parametrize("method", ["komori-hirose", "munro-wixley"])
def test_symmetric_data_have_shape_zero(method):
    assert fit([1, 2, 2, 3, 3, 3, 4, 4, 5], "extended", method, digits=15).shape == 0


def test_a_maximum_between_two_steps_is_missed(monkeypatch):
    data = [1.5563455, 2, 3, 4, 6, 9, 15]  # within 1e-7 of having no maximum
    with pytest.raises(NoEstimateError, match=Reason.SPIKE):
        fit(data, "lognormal3", "komori-hirose", digits=15)
    monkeypatch.undo()
    assert mp.nstr(fit(data, "lognormal3", digits=15).sigma, 6) == "1.78127"


@pytest.mark.parametrize(
    ("data", "model", "method", "reason"),
    [
        (data_set("komori-hirose-6"), "extended", "komori-hirose", Reason.EITHER_END),
        (data_set("komori-hirose-6"), "lognormal3", "komori-hirose", Reason.SPIKE),
        ([1, 4, 5, 6], "lognormal3", "komori-hirose", Reason.NORMAL_LIMIT),
        ([2, 2, 2], "extended", "komori-hirose", Reason.SIGMA_ZERO),
        (data_set("komori-hirose-6"), "lognormal3", "munro-wixley", Reason.STEP_LIMIT),
    ],
)
def test_no_estimate(data, model, method, reason):
    with pytest.raises(NoEstimateError, match=reason):
        fit(data, model, method, digits=15)


def test_a_tau_outside_its_range_is_named():
    with pytest.raises(ValueError, match="-200"):
        kh.objective(BEARINGS, 1, -200)
