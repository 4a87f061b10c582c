"""The batch's levels are those of the limits themselves."""

import numpy as np
import pytest

from lognorm_fit import Sample, UnsupportedError, confidence_limits, fit
from lognorm_fit.batch.coverage import Coverage, GroupedCoverage
from lognorm_fit.batch.threshold_coverage import ThresholdCoverage

QUANTITIES = {"mu": {}, "sigma": {}, "mean": {}, "quantile": {"p": 0.9}, "exceedance": {"above": 3}}


def mixed_rows():
    """Complete, one limit, Type II on both sides, and a limit of its own for each value."""
    random = np.random.default_rng(5)
    rows = np.sort(np.exp(random.standard_normal((4, 9))))
    low, high = np.zeros((4, 9)), np.full((4, 9), np.inf)
    low[1], low[2], high[2] = 0.8, rows[2, 2], rows[2, 6]
    low[3], high[3] = [0.7, 0.3, 0.9] * 3, 1 + 2 * random.random(9)
    return np.clip(rows, low, high), (rows > high).astype(int) - (rows < low)


@pytest.mark.parametrize("model", ["normal", "lognormal"])
@pytest.mark.parametrize("kind", ["wald", "profile", "modified-root", "exact"])
def test_a_limit_gets_back_its_own_level(model, kind):
    rows, sides = mixed_rows()
    sides = 0 * sides if kind == "exact" else sides
    batch = Coverage(rows, sides, model)
    for i, (row, flags) in enumerate(zip(rows, sides, strict=True)):
        sample = Sample(row[flags == 0], row[flags < 0], row[flags > 0])
        side, expected = ("upper", 0.9) if i % 2 else ("lower", 0.1)
        for quantity, argument in QUANTITIES.items():
            options = {"kind": kind, "level": 0.9, "side": side, "scheme": "inferred", **argument}
            limit = getattr(confidence_limits(sample, model, quantity, **options), side)
            level = batch.levels(quantity, limit, [kind], **argument)[kind][i]
            assert level == pytest.approx(expected, abs=1e-9), (quantity, flags)


@pytest.mark.parametrize("scheme", ["type-1", "type-2", "unknown"])
@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_declared_scheme_gives_its_own_limits(scheme, side):
    rows, sides = mixed_rows()
    options = {"p": 0.9, "kind": "modified-root", "level": 0.9, "side": side, "scheme": scheme}
    samples = [Sample(x[s == 0], x[s < 0], x[s > 0]) for x, s in zip(rows, sides, strict=True)]
    ends = [
        getattr(confidence_limits(s, "lognormal", "quantile", **options), side) for s in samples
    ]
    test = Coverage(rows, sides, "lognormal").test("quantile", np.array(ends), p=0.9)
    assert test.level("modified-root", side, scheme) == pytest.approx(0.9, abs=1e-9)


@pytest.mark.parametrize("kind", ["wald", "profile"])
def test_counts_between_edges_get_back_their_level(kind):
    counts = [[3, 4, 0, 2, 1], [0, 5, 5, 0, 0], [4, 0, 0, 0, 6]]
    batch = GroupedCoverage(counts, [1, 2, 4, 8], "lognormal")
    assert batch.ok.tolist() == [True, False, False]
    sample = Sample(left=[(1, 3)], right=[8], interval=[(1, 2, 4), (4, 8, 2)])
    for quantity, argument in QUANTITIES.items():
        options = {"kind": kind, "level": 0.9, "side": "upper", **argument}
        limit = confidence_limits(sample, "lognormal", quantity, **options).upper
        assert batch.levels(quantity, limit, [kind], **argument)[kind][0] == pytest.approx(0.9)


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_what_is_settled_with_a_free_threshold_is_what_the_limits_say(side):
    values = np.exp(0.6 * np.random.default_rng(2).standard_normal((8, 60)))
    rows, sides = np.minimum(values, 2.0), (values > 2).astype(int)
    fits = [fit(Sample(x[x < 2], right=x[x == 2]), "lognormal3") for x in rows]
    batch, seen = ThresholdCoverage(rows, sides, fits), []
    options = {"p": 0.05, "level": 0.9, "side": side}
    ends = [getattr(confidence_limits(f, "lognormal3", "quantile", **options), side) for f in fits]
    for value in np.multiply.outer(ends, [1 - 1e-6, 1 + 1e-6]).ravel():
        said = batch.holds("quantile", value, side, 0.9, p=0.05)
        truth = np.less_equal(ends, value) if side == "lower" else np.greater_equal(ends, value)
        assert (said == truth)[~np.isnan(said)].all()
        seen += said.tolist()
    assert min(seen.count(0), seen.count(1)) > len(seen) / 4


def test_a_row_without_an_estimate_has_no_level():
    batch = Coverage([[1, 1, 1], [1, 1, 2], [2, 2, 2]], [[-1] * 3, [-1, -1, 0], [0] * 3], "normal")
    assert batch.ok.tolist() == [False, True, False]
    assert np.isnan(batch.levels("mu", 0, ["wald"])["wald"]).tolist() == [True, False, True]


def test_refusals():
    batch = Coverage(*mixed_rows(), "lognormal")
    with pytest.raises(UnsupportedError, match="complete"):
        batch.levels("mu", 0, ["exact"])
    with pytest.raises(UnsupportedError, match="no batch form"):
        batch.levels("prediction", 1, ["exact"])
    with pytest.raises(ValueError, match="not a possible value"):
        batch.levels("sigma", -1, ["wald"])
    with pytest.raises(ValueError, match="a side of"):
        Coverage([[1, 2]], [[0, 2]], "normal")
