"""A seeded subset of the papers' Monte Carlo studies, and the rules that judge a sampled cell."""

import math
import os
from datetime import UTC, date, datetime
from functools import cache
from statistics import NormalDist

import numpy as np
import pytest

from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.contract.transcripts import PAPERS, Cell
from lognorm_audit.papers import studies
from lognorm_audit.papers.ledger import Erratum
from lognorm_audit.papers.recompute import POPULATIONS
from lognorm_audit.papers.standing import Sampling, Standing
from lognorm_audit.papers.studies import Rerun, designs, observed_expansion, procedures, stored
from lognorm_fit import fit_many
from tests.audit.papers.helpers import edit, papers

COUNTS = "harter-moore-lognormal/modified-counts"
SUBSET = {
    "harter-moore-normal/table-2": "q1=0.0 q2=0.5",
    "harter-moore-normal/table-3": "q1=0.2 q2=0.4",
    "harter-moore-normal/table-4": "q1=0.1 q2=0.6",
    "harter-moore-normal/table-5": "q1=0.0 q2=0.8",
    "harter-moore-lognormal/table-2": "n=50",
    "komori-hirose/table-3": "n=10 shape=1.50",
    "komori-hirose/table-4": "n=15 shape=0.25",
    "komori-hirose/table-5": "n=10 shape=0.50",
    "baklizi-ebrahem/table-1": "n=20 a=0.5",
    "baklizi-ebrahem/table-2": "n=15",
    "baklizi-ebrahem/table-3": "n=20 a=0.5",
    "baklizi-ebrahem/table-4": "n=50",
}


def simulate(audit, cells):
    return audit.judge(studies.rerun(cells, 1, jobs=1), 1)


@pytest.fixture(scope="module")
def reruns(audit):
    return stored.read(PAPERS).reruns(audit.sampled)


@pytest.mark.parametrize("table", SUBSET)
def test_study(audit, reruns, table):
    cells = [c for c in audit.sampled if c.table == table and c.at.startswith(SUBSET[table])]
    now = studies.rerun(cells, 1, jobs=1)
    outcomes = audit.judge(now, 1)
    assert [outcome for outcome in outcomes if outcome.fault] == []
    assert any(outcome.standing is Standing.AS_READ for outcome in outcomes)
    assert not any(audit.sampling(1).has_moved(reruns[c].study, now[c].study) for c in cells)


def test_the_subset_reaches_every_study(audit):
    assert {cell.table for cell in audit.sampled} == {*SUBSET, COUNTS}


def test_each_study_uses_its_papers_own_procedure(audit):
    found = {(c.table.split("/")[0], designs.study(c, 1)[0].methods) for c in audit.sampled}
    assert {pair for pair in found if pair[0] != "baklizi-ebrahem"} == {
        ("harter-moore-normal", ("harter-moore",)),
        ("harter-moore-lognormal", ("harter-moore",)),
        ("komori-hirose", ("komori-hirose",)),
        ("komori-hirose", ("munro-wixley",)),
    }


@pytest.mark.lengthy
def test_the_modified_counts_follow_only_from_the_lost_term(audit):
    outcomes = simulate(audit, [cell for cell in audit.sampled if cell.table == COUNTS])
    assert [outcome.standing for outcome in outcomes] == [Standing.DISAGREES] * 2
    assert all(outcome.ours.startswith("0.0 ±") and outcome.by_replay for outcome in outcomes)


def test_a_replay_that_misses_the_value_read_fails(audit, reruns):
    cell = next(cell for cell in audit.sampled if cell.table == COUNTS)
    study = reruns[cell].study
    [outcome] = audit.judge({cell: Rerun(study, replay=study)}, studies.TIMES)
    assert outcome.fault == "the route lost-term does not give 46"


@pytest.mark.lengthy
def test_the_modified_samples_are_reported_apart():
    population, methods = POPULATIONS["lognormal3"], ("harter-moore",)
    design = Design("lognormal3", population, 12, 30, seed=1, left=1, right=4, methods=methods)
    results = procedures.fit_block(design, 0)
    plain, modified = results[procedures.UNMODIFIED].ok, results[procedures.MODIFIED].ok
    assert plain.any() and modified.any()
    assert ((plain ^ modified) == results["harter-moore"].ok).all()
    assert fit_many(design.draw(0), "lognormal3", left=1, right=4).ok[plain].all()


def test_expanded_about_the_right_point_the_replays_estimator_is_the_amle():
    """So the point of expansion is the only thing that the replay changes."""
    rows = np.sort(np.random.default_rng(1).normal(size=(50, 20)))
    mu, sigma = observed_expansion.taylor(rows[:, :14], 20, NormalDist().inv_cdf(14 / 21))
    amle = fit_many(rows, "normal", "amle", right=6)
    np.testing.assert_allclose([mu, sigma], [amle.mu, amle.sigma], rtol=1e-10)


@pytest.mark.parametrize(("mu", "least", "most"), [(0, 2, 3), (1, 0, 0.7), (-1, 0, 0.7)])
def test_the_taylor_estimator_beats_the_mle_only_if_it_is_handed_the_truth(mu, least, most):
    rows = np.sort(np.random.default_rng(1).normal(mu, 1, size=(4000, 20)))
    replayed, _ = observed_expansion.taylor(rows[:, :10], 20, xi=rows[:, 9])
    mle = fit_many(rows, "normal", right=10).mu
    assert least < np.mean((mle - mu) ** 2) / np.nanmean((replayed - mu) ** 2) < most


def test_the_taylor_estimator_as_defined_is_no_better_than_the_mle(audit, reruns):
    cells = [
        c for c in audit.sampled if c.column in ("efficiency_mu:amle", "efficiency_sigma:amle")
    ]
    assert len(cells) == 120
    assert all(0.999 < reruns[cell].study.value < 1.005 for cell in cells)


def test_the_replay_gives_all_but_two_cells_of_the_type_one_tables():
    output = " ".join(papers("baklizi-ebrahem/table-1", "baklizi-ebrahem/table-3").output.split())
    assert "287 of 540 Monte Carlo cells disagree" in output
    assert "observed-expansion gives 538 of its 540 cells" in output


def test_the_command_reruns_a_chosen_table():
    result = papers("baklizi-ebrahem/table-2", "--monte-carlo", "--times", 1, "--jobs", 1)
    assert result.exit_code == 0, result.output
    assert "Each of these 300 cells agrees" in result.output


@pytest.mark.lengthy
def test_a_rerun_finds_a_stored_figure_that_was_moved_to_meet_the_page(copy, reruns):
    cell = next(c for c in reruns if c.table == "baklizi-ebrahem/table-2")
    old = f'{cell.table} {cell.at}": [[{reruns[cell].study.value}'
    edit(copy, "studies", old, f'{cell.table} {cell.at}": [[0.5')
    result = papers("--golden", copy, cell.table, "--monte-carlo", "--times", 1, "--jobs", 1)
    assert result.exit_code == 1
    assert "stale figure: studies.json has 0.5" in result.output


@pytest.mark.lengthy
def test_todays_share_of_the_stored_figures_is_repeated(audit, reruns):
    """On the stored figures' own samples, so chance cannot fail it. STUDIES_DATE picks a day."""
    day = date.fromisoformat(os.environ.get("STUDIES_DATE", f"{datetime.now(UTC):%F}"))
    cells = studies.in_rotation(audit.sampled, day.toordinal())
    now = studies.rerun(cells, studies.TIMES, jobs=1)
    moved = [
        (cell.table, cell.at, before, after)
        for cell in cells
        for before, after in zip(reruns[cell], now[cell], strict=True)
        if before and not stored.is_repeated(before, after)
    ]
    assert cells and not moved, f"on {day}; if NumPy's draws have changed, renew the figures"


def test_the_rotation_reaches_every_figure_once(audit, monkeypatch):
    monkeypatch.setattr(designs, "study", cache(designs.study))
    turns = [studies.in_rotation(audit.sampled, day) for day in range(5, 5 + studies.ROTATION)]
    assert sorted(cell for turn in turns for cell in turn) == sorted(audit.sampled)


def test_no_stored_figure_could_move_by_four_standard_errors_unseen(reruns):
    for figure in (one for rerun in reruns.values() for one in rerun if one):
        value, error, _ = figure
        assert stored.is_repeated(figure, figure)
        assert not stored.is_repeated(figure._replace(value=value + 4 * error), figure)
        assert not stored.is_repeated(figure._replace(value=value - 4 * error), figure)
        assert not stored.is_repeated(figure._replace(standard_error=2 * error), figure)


@pytest.mark.slow
def test_every_study_at_the_papers_replications():
    result = papers("--monte-carlo", "--times", 1)
    assert result.exit_code == 0, result.output
    assert "of 2,088 Monte Carlo cells disagree" in result.output


@pytest.mark.parametrize(
    ("read", "corrected", "complaint"),
    [
        ("0.513", None, None),  # 4 * sqrt(1 + 10) * 0.001 + 0.0005 = 0.0138 is allowed
        ("0.514", None, "unexplained"),
        ("0.486", None, "unexplained"),
        ("0.600", "0.506", None),  # 4 * sqrt(2) * 0.001 + 0.0005 = 0.0062 is allowed
        ("0.600", "0.507", "stale entry: the ledger has 0.507"),
        ("0.505", "0.500", "stale entry: the cell agrees as read"),
    ],
)
def test_both_errors_and_the_rounding_are_allowed_for(read, corrected, complaint):
    cell = Cell("harter-moore-lognormal/table", "n=10 q1=0.00", "bias_mu", read, 3, 1000)
    entry = corrected and Erratum("", "", read, corrected, "not-reproduced", "", None, 0.001)
    fault = Sampling(10, 4).fault(cell, Rerun(Figure(0.5, 0.001, 10_000)), entry, PAPERS)
    assert fault is None if complaint is None else complaint in fault


def test_a_figure_from_no_estimates_never_agrees():
    cell = Cell("paper/table", "n=10", "bias_mu", "0.500", 3, 1000)
    assert Sampling(10, 4).fault(cell, Rerun(Figure(math.nan, math.nan, 0)), None, PAPERS)


def test_the_limit_grows_with_the_number_of_cells():
    assert Sampling.of(10, cells=1).limit == pytest.approx(1.959964)
    assert Sampling.of(10, cells=50).limit == pytest.approx(3.290527)
