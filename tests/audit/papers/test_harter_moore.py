"""Harter and Moore's bias corrections and their bounds on the modified procedure's variance."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lognorm_audit.contract.transcripts import PAPERS, Statistic
from lognorm_audit.papers.harter_moore import corrected_for_bias, variance_bounds
from lognorm_audit.papers.recompute import POPULATIONS
from lognorm_audit.papers.studies import stored
from lognorm_fit import fit_many
from lognorm_fit.estimators import harter_moore_tables as in_float64
from lognorm_reference.estimators import harter_moore_tables as in_reference

TRUTH = {"mu": 50.0, "sigma": 4.0}
LOGNORMAL = POPULATIONS["lognormal3"]
both_libraries = pytest.mark.parametrize(
    "tables", [in_float64, in_reference], ids=["float64", "reference"]
)


@pytest.mark.parametrize("known", [None, "mu", "sigma"])
@pytest.mark.parametrize(("n", "left", "right"), [(10, 0, 8), (10, 6, 1), (20, 4, 12), (20, 10, 0)])
def test_the_correction_removes_the_bias(n, left, right, known):
    """To within the sampling error of their 1,000 samples, their rounding and our own error."""
    rows = np.random.default_rng(1).normal(*TRUTH.values(), size=(10_000, n))
    fixed = {known: TRUTH[known]} if known else {}
    fits = fit_many(rows, "normal", fixed=fixed, left=left, right=right)
    pairs = zip(fits.mu, fits.sigma, strict=True)
    corrected = np.array([corrected_for_bias(*pair, n, left, right, known) for pair in pairs])
    allowed = 3 * corrected.std(axis=0) / 1000**0.5 + 0.005 * TRUTH["sigma"]
    assert all(abs(corrected.mean(axis=0) - list(TRUTH.values())) < allowed)
    if known is None:
        assert TRUTH["sigma"] - fits.sigma.mean() > 2 * allowed[1]


@both_libraries
def test_every_mean_is_the_papers_unless_the_ledger_doubts_it(audit, tables):
    cells = [c for c in audit.sampled if "-normal/" in c.table and c.column.startswith("mean_")]
    assert len(cells) == 4 * len(in_float64.MEANS) == 220
    for cell in cells:
        n = 10 if cell.table.endswith("2") else 20
        left, right = (round(n * float(cell.keys[q])) for q in ("q1", "q2"))
        mean = float(entry.corrected if (entry := audit.erratum(cell)) else cell.read)
        [name], known = Statistic.parse(cell.column)[1:3]
        for sign, censored in [(1, (left, right))] + [(-1, (right, left))] * (left < right):
            mu, sigma = map(float, tables.corrected_for_bias(5, 2, n, *censored, *known))
            assert (sign * (5 - mu) if name == "mu" else 2) / sigma == pytest.approx(mean)
            assert all({"mu": mu - 5, "sigma": sigma - 2}[kept] == 0 for kept in known)


def test_a_doubted_mean_is_replaced_by_ours():
    """Table 2 reads -0.57 and .61 in this row, and the ledger has 0.51 for the second."""
    assert corrected_for_bias(0, 0.51, 10, right=8) == pytest.approx((0.57, 1))
    assert corrected_for_bias(0, 0.51, 10, left=8) == pytest.approx((-0.57, 1))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"n": 15}, "n = 10 and n = 20 only"),
        ({"n": 20, "right": 3}, "no row for 0 and 3 censored of 20"),
        ({"n": 10, "right": 9}, "two values must be left"),
        ({"n": 10, "known": "threshold"}, "known must be"),
        ({"n": 10, "left": -1}, "left"),
        ({"n": 10, "sigma": 0}, "sigma must be positive"),
        ({"n": 10, "mu": float("nan")}, "finite"),
    ],
)
@both_libraries
def test_a_design_outside_the_tables_is_refused(tables, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        tables.corrected_for_bias(**{"mu": 0, "sigma": 1} | arguments)


@both_libraries
@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [({"ties": 0}, "ties"), ({"left": 4, "right": 5}, "no value"), ({"known": ["tau"]}, "tau")],
)
def test_impossible_bounds_are_refused(tables, arguments, complaint):
    with pytest.raises(ValueError, match=complaint):
        tables.variance_bounds(LOGNORMAL, 10, **arguments)


@both_libraries
def test_the_bounds_are_neighbouring_rows_of_their_table_1(tables):
    bounds = tables.variance_bounds(LOGNORMAL, 100, left=1, right=50)
    assert bounds["threshold"] == pytest.approx((0.25148672, 0.52524255), abs=2e-8)
    assert tables.variance_bounds(LOGNORMAL, 100, ties=2, known=["mu", "sigma"]) == {
        "threshold": pytest.approx((0.008, 0.26472094), abs=1e-8)
    }


@given(
    sigma=st.floats(0.2, 2.5),
    left=st.integers(0, 10),
    right=st.integers(0, 25),
    ties=st.integers(1, 5),
    known=st.sampled_from([(), ("mu",), ("sigma",), ("mu", "sigma")]),
)
def test_never_censoring_is_better_than_always_censoring(sigma, left, right, ties, known):
    bounds = variance_bounds(LOGNORMAL | {"sigma": sigma}, 50, left, right, ties, known)
    assert len(bounds) == 3 - len(known)
    assert all(0 < never < always for never, always in bounds.values())


def test_at_n_100_the_bounds_hold_for_mu_and_the_threshold_but_not_for_sigma(audit):
    cells = {cell.column: cell for cell in audit.sampled if cell.row == "n=100 q1=0.01* q2=0.5"}
    reruns = stored.read(PAPERS).reruns(list(cells.values()))
    for name, (never, always) in variance_bounds(LOGNORMAL, 100, left=1, right=50).items():
        variance, error, _ = reruns[cells[f"var_{name}"]].study
        assert variance > never
        assert (variance < always + 3 * error) == (name != "sigma")
