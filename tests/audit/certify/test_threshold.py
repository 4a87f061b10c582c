"""The proof over all thresholds: its enclosures hold, and it refuses what is not the highest."""

from math import inf
from random import Random

import numpy as np
import pytest
from flint import arb
from scipy.optimize import minimize_scalar

import lognorm_fit
from lognorm_audit.certify import threshold
from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError, precision, sign
from lognorm_audit.certify.claims import certify
from lognorm_audit.certify.likelihood import observations
from lognorm_audit.certify.threshold import cell, derivatives, ends, passing
from lognorm_audit.certify.threshold.axis import Axis
from lognorm_audit.contract import vectors
from lognorm_audit.contract.parsing import parse_sample

CASES = {case.id: case for case in vectors.load().cases}
NONE = {"status": "no_estimate"}
VALUES = [2.1, 2.4, 3.0, 3.3, 4.8, 7.5]
SAMPLES = {
    "spike": {"exact": VALUES, "right": [[5.0, 2]], "interval": [[2.1, 2.5, 1], [3, 3.001, 2]]},
    "no-spike": {"exact": VALUES, "left": [[2.0, 3]], "interval": [[2.0, 2.6, 1], [2.2, 9, 1]]},
}
KNOWN = [
    {},
    {"mu": 0.5},
    {"sigma": 0.8},
    {"mu": 0.5, "sigma": 0.8},
    {"location": 3.1},
    {"location": 3.1, "shape": 0.8},
    {"location": 3.1, "scale": 1.5},
    {"location": 1.5, "scale": 1.5},
    {"location": 1.5},
]
each_axis = pytest.mark.parametrize(
    ("sample", "fixed"), [(name, fixed) for name in SAMPLES for fixed in KNOWN], ids=str
)


@pytest.fixture(autouse=True)
def working_precision():
    with precision(threshold.BITS):
        yield


def axis_of(sample, fixed):
    return Axis(observations(parse_sample(SAMPLES[sample])), fixed, 1)


def at(axis, s):
    return cell.enclose(axis, s, s, None)


@each_axis
def test_the_height_is_the_likelihood_and_the_rest_are_its_derivatives(sample, fixed):
    axis, s, h = axis_of(sample, fixed), 1.5, 2.0**-14
    known = {"threshold": axis.a - float(axis.gap(s))} | fixed
    if "location" in fixed:
        excess = known.pop("location") - known["threshold"]
        known["mu"] = float(arb(excess).log())
        if "shape" in known or "scale" in known:
            known["sigma"] = known.pop("shape", None) or known.pop("scale") / excess
    fit = lognorm_fit.fit(lognorm_fit.Sample(**SAMPLES[sample]), "lognormal3", fixed=known)
    before, here, after = (at(axis, s + k * h) for k in (-1, 0, 1))
    assert float(here.height) == pytest.approx(fit.loglik, rel=1e-12)
    assert float(axis.shape(arb(s), here.best[1])) == pytest.approx(fit.sigma, rel=1e-7)
    slope, curvature = (after.height - before.height) / h, (after.slope - before.slope) / h
    assert float(here.slope) == pytest.approx(float(slope) / 2, rel=1e-6)
    assert float(here.curvature) == pytest.approx(float(curvature) / 2, rel=1e-6)


@each_axis
def test_the_widest_cell_that_passes_encloses_the_profile_at_its_ends(sample, fixed):
    axis = axis_of(sample, fixed)
    for lo in (0.01, 1.0, 6.0):
        cells = ((lo + 0.6**k, cell.enclose(axis, lo, lo + 0.6**k, None)) for k in range(30))
        hi, wide = next(pair for pair in cells if pair[1])
        for point in (at(axis, lo), at(axis, hi)):
            assert wide.heights.contains(point.height.mid())
            assert wide.slopes.contains(point.slope.mid())
            assert wide.curvature.contains(point.curvature.mid())


def test_the_hessian_is_taken_over_a_box_that_holds_the_best_values_at_a_cells_end(monkeypatch):
    axis, lo, hi = axis_of("spike", {}), 1.0, 1.1
    central = axis.transformed(axis.sample, arb(lo + hi) / 2).each(cell._jet)
    best, drift = cell._best(central, axis.free, None)
    expected = [value + slope * (hi - lo) / 2 for value, slope in zip(best, drift, strict=True)]
    alpha, beta = at(axis, hi).best
    boxes = []

    def spy(y, *box):
        boxes.append(box)
        return derivatives.derivatives(y, *box)

    monkeypatch.setattr(passing, "derivatives", spy)
    assert cell.enclose(axis, lo, hi, None)
    assert boxes[-1][1].contains(stretch := beta / expected[1])
    assert boxes[-1][0].contains(alpha - stretch * expected[0])


def test_a_series_over_a_ball_near_0_holds_the_series_at_its_points():
    axis = axis_of("spike", {})
    whole = axis.transformed(axis.sample, arb(0.1, 0.05))
    for s in (0.05, 0.15):
        point = axis.transformed(axis.sample, arb(s))
        for name in ("total", "squares", "jacobian"):
            assert all(getattr(whole, name)[k].contains(getattr(point, name)[k]) for k in range(5))


def test_the_corners_of_a_box_bound_a_probabilitys_derivatives_inside_it():
    chance = Random(0)
    for _ in range(200):
        z, d = chance.uniform(-6, 4), 10 ** chance.uniform(-4, 1)
        inside = arb(z + chance.uniform(-0.3, 0.3)), arb(d * chance.uniform(0.8, 1.2))
        pairs = [
            (derivatives._interval(arb(z, 0.3), arb(d, d / 5)), derivatives._interval(*inside)),
            (derivatives._tail(arb(z, 0.3)), derivatives._tail(inside[0])),
        ]
        for box, point in pairs:
            assert all(
                a.is_finite() and a.contains(b) for a, b in zip(box[1:], point[1:], strict=True)
            )


@each_axis
def test_what_is_claimed_of_the_ends_holds_along_them(sample, fixed):
    axis = axis_of(sample, fixed)
    grid = [1.5**k for k in range(-12, 14)]
    with precision(512):  # far out, an interval can be 1e-80 wide in z
        points = [at(axis, s) for s in grid]
    has_near_end = False
    for i, s in enumerate(grid):
        ceiling = ends.ceiling_beyond(axis, s)
        assert not any(point.height > ceiling for point in points[i:])
        if is_monotone := ends.is_monotone_beyond(axis, s):
            assert {sign(point.slope) for point in points[i:]} == {1 if sample == "spike" else -1}
        has_near_end |= is_monotone or ceiling < -30
        if not axis.reaches_normal:
            assert not any(point.height > ends.ceiling_before(axis, s) for point in points[: i + 1])
    assert has_near_end


def test_a_cell_in_which_the_threshold_passes_a_limit_only_bounds_the_likelihood():
    sample = observations(parse_sample({"exact": VALUES, "right": [[1.0, 4]]}))
    axis = Axis(sample, {}, 1)
    passed_at = float((arb(7.5 - 1) / (2.1 - 1)).log())
    assert axis.seen(0, passed_at - 1e-9) == (sample, {})
    without = {ends: count for ends, count in sample.items() if ends != (1.0, inf)}
    assert axis.seen(0, passed_at + 1e-9) == (without, {(1.0, inf): 4})
    assert axis.seen(passed_at + 1e-9, 9) == (without, {})


@pytest.mark.parametrize("passed", [{"right": [[1.0, 4]]}, {"interval": [[1.0, 2.5, 4]]}], ids=str)
@pytest.mark.parametrize("fixed", [{}, {"sigma": 3.0}, {"mu": 0.5, "sigma": 2.0}], ids=str)
def test_what_a_passing_end_adds_is_within_its_bounds(passed, fixed):
    axis = Axis(observations(parse_sample({"exact": VALUES, **passed})), fixed, 1)
    passed_at = float((arb(7.5 - 1) / (2.1 - 1)).log())
    for before in (1e-2, 1e-4, 1e-8):
        s = arb(passed_at - before)
        whole = axis.transformed(axis.sample, s).each(cell._jet)
        kept, passes = axis.seen(float(s), passed_at + 1)
        bounded = axis.transformed(kept, s, passes).each(cell._jet)
        truth, wide = (passing.derivatives(y, arb(-0.5), arb(1)) for y in (whole, bounded))
        too_high = derivatives.derivatives(bounded, arb(-0.5), arb(1))
        assert not too_high.hessian[2][2].overlaps(truth.hessian[2][2])
        assert before > 1e-8 or wide.value.is_finite()
        for ours, theirs in zip(
            *(np.hstack([d.value, d.gradient, *d.hessian]) for d in (wide, truth)), strict=True
        ):
            assert not ours.is_finite() or ours.contains(theirs)


@pytest.mark.parametrize("early", [{"right": [[95, 1]]}, {"interval": [[95, 105, 1]]}], ids=str)
def test_a_life_test_with_a_lower_end_before_the_first_failure(early):
    sample = {"exact": [102.6, 103.6, 103.9, 110.5, 114.2], **early}
    request = {"op": "fit", "method": "mle", "model": "lognormal3", "sample": sample}
    assert certify(request, NONE, 25).claim == "no maximum"


@pytest.mark.parametrize(
    ("side", "sigma", "lower_sigma"),
    [("right", 0.4930463, 1.1861009), ("left", 1.1345036, 2.7028573)],
)
def test_the_lower_of_two_maxima_of_a_censored_sample_is_refused(side, sigma, lower_sigma):
    case = CASES[f"mle/lognormal3/{side}-censored-two-maxima"]
    assert float(case.expected["sigma"]) == pytest.approx(sigma)
    assert certify(case.request, case.expected, 25).claim == "highest maximum"
    sample = lognorm_fit.Sample(**case.request["sample"])
    axis = Axis(observations(parse_sample(case.request["sample"])), {}, 1)

    def best(s):
        return lognorm_fit.fit(
            sample, "lognormal3", fixed={"threshold": axis.a - float(axis.gap(s))}
        )

    near = minimize_scalar(lambda s: abs(best(s).sigma - lower_sigma), bounds=(0.1, 12)).x
    lower = {"status": "ok", **best(near).parameters}
    with pytest.raises(WrongAnswerError, match=f"maximum at sigma {sigma:.4g} is higher"):
        certify(case.request, lower, 3)
    # An iteration may stop there, and is then not said to have found the highest.
    proof = certify(case.request | {"method": "harter-moore"}, lower, 3)
    assert (proof.claim, "is higher" in proof.shortfall) == ("local maximum", True)


@pytest.mark.parametrize("model", ["lognormal3", "extended"])
@pytest.mark.parametrize("name", ["threshold-every-kind", "right-censored-two-maxima"])
def test_a_false_claim_of_no_maximum_is_refused(model, name):
    with pytest.raises(WrongAnswerError, match="there is a local maximum"):
        certify(CASES[f"mle/{model}/{name}"].request, NONE, 25)


def test_a_symmetric_censored_sample_peaks_at_shape_0_once():
    sample = {"exact": [-1.0, -0.25, 0.0, 0.25, 1.0], "left": [[-1.5, 1]], "right": [[1.5, 1]]}
    (peak,) = threshold.local_maxima(
        "extended", observations(parse_sample(sample)), {}, arb("-inf")
    )
    assert abs(peak.shape) < 1e-6


def test_running_out_of_cells_leaves_a_maximum_local_and_its_absence_unproved(monkeypatch):
    case, none = (
        CASES[f"mle/lognormal3/{k}"] for k in ("threshold-every-kind", "j-shaped-censored")
    )
    assert certify(none.request, NONE, 25).claim == "no maximum"
    monkeypatch.setattr(threshold, "MAX_CELLS", 5)
    proof = certify(case.request, case.expected, 25)
    assert (proof.claim, "limit of 5 cells" in proof.shortfall) == ("local maximum", True)
    with pytest.raises(NotProvedError, match="limit of 5 cells"):
        certify(none.request, NONE, 25)


def test_the_normal_limit_of_a_symmetric_sample_is_not_taken_for_a_maximum():
    sample = {"exact": [-1, 0, 1], "left": [[-2, 1]], "right": [[2, 1]]}
    request = {"op": "fit", "method": "mle", "model": "lognormal3", "sample": sample}
    with pytest.raises(NotProvedError, match="too flat") as refusal:
        certify(request, NONE, 25)
    assert not isinstance(refusal.value, WrongAnswerError)
