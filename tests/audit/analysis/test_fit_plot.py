"""`fit --plot`, and plotting positions that respect censoring."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from lognorm_audit.analysis.fitting.band import band_of
from lognorm_audit.analysis.fitting.positions import plotting_positions
from lognorm_audit.contract.catalogue.limits import KINDS, MEAN
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.report.probability_plot import draw_probability
from lognorm_fit import Sample
from tests.audit.user_files import HOURS, NONDETECTS, example, run


@pytest.mark.parametrize(
    ("sample", "values", "probabilities"),
    [
        (Sample([4, 1, 2, 3]), [1, 2, 3, 4], [1 / 8, 3 / 8, 5 / 8, 7 / 8]),
        # Kaplan and Meier by hand: steps of 1/4 at 1, and of 3/8 at 3 and at 4.
        (Sample([1, 3, 4], right=[2]), [1, 3, 4], [1 / 8, 7 / 16, 13 / 16]),
        (Sample([1, 2, 4], left=[3]), [1, 2, 4], [3 / 16, 9 / 16, 7 / 8]),
        (Sample([2, 3], left=[1], right=[4]), [1, 2, 3], [1 / 4, 3 / 8, 5 / 8]),
        (Sample(interval=[(0, 1, 1), (1, 2, 2), (2, 3, 1)]), [1, 2], [1 / 4, 3 / 4]),
    ],
)
def test_positions_worked_by_hand(sample, values, probabilities):
    positions = plotting_positions(sample)
    assert positions.values.tolist() == values
    assert positions.probabilities == pytest.approx(probabilities)


def test_a_large_censored_sample_is_plotted_along_its_true_distribution():
    life, withdrawal = np.random.default_rng(2).normal(size=(2, 20_000))
    positions = plotting_positions(
        Sample(life[life < withdrawal], right=withdrawal[life > withdrawal])
    )
    body = positions.values < 1.5
    assert positions.probabilities[body] == pytest.approx(
        stats.norm.cdf(positions.values[body]), abs=0.02
    )


def test_censoring_limits_lie_along_the_edges_with_their_counts():
    axes = Figure().add_subplot()
    draw_probability(axes, Sample([2, 3], left=[(1, 5)], right=[4, 6]), "normal", None, "")
    heights = {line.get_label(): line.get_ydata() for line in axes.lines}
    assert max(heights["left-censored at"]) < min(heights["exact values"])
    assert len(set(heights["right-censored at"])) == 1
    assert [label.get_text() for label in axes.texts] == ["5"]


def test_a_free_threshold_has_no_wald_band_and_its_profile_band_rises():
    sample = Sample(HOURS)
    wald = LimitsRequest(model="lognormal3", quantity=MEAN, kind=KINDS["wald"])
    assert band_of(sample, "lognormal3", {}, wald) is None
    assert (np.diff(band_of(sample, "lognormal3", {}).ends(np.array([-1, 0, 2])), axis=0) > 0).all()


@pytest.mark.lengthy
def test_many_groups_go_on_pages(tmp_path):
    text = "g,x\n" + "".join(f"G{g},{x + g}\n" for g in range(9) for x in (1, 2, 5))
    assert run(f"fit - --by g --limits none --plot {tmp_path}/p.pdf", text).exit_code == 0
    assert b"/Count 2" in (tmp_path / "p.pdf").read_bytes()


def test_the_band_holds_the_exact_limits_of_each_quantile():
    band = band_of(Sample([1, 2, 4, 9]), "normal", {})
    assert band.ends(np.zeros(1))[0] == pytest.approx(
        stats.t.interval(0.95, 3, 4, stats.sem([1, 2, 4, 9]))
    )


def test_the_fitted_line_is_the_fitted_distribution():
    axes = Figure().add_subplot()
    fit = {"mu": 1.0, "sigma": 0.5, "threshold": 10.0}
    draw_probability(axes, Sample([12, 13, 15], left=[11.5]), "lognormal3", fit, "fit")
    lines = {line.get_label(): line.get_data() for line in axes.lines}
    assert np.log(lines["fit"][0]) == pytest.approx(1 + 0.5 * lines["fit"][1])
    assert lines["exact values"][0].tolist() == [2, 3, 5]
    assert lines["left-censored at"][0].tolist() == [1.5]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("text", "options", "status", "labels"),
    [
        (example("simulated-inspections.csv"), "", 0, ["interval ends", "right-censored at"]),
        (example("bearings.txt"), "--model lognormal3", 0, ["local maximum: 144.11"]),
        (example("bearings.txt"), "--model extended", 0, ["local maximum: 0.9095"]),
        (example("no-maximum.txt"), "--model lognormal3", 1, ["no estimate", "profile log-lik"]),
        (example("simulated-wells.csv"), "--by well", 0, ["MW-1, n = 12", "MW-2, n = 12"]),
        (example("chrysene.csv"), "--limits exact", 0, ["chrysene (ppb)", "95% exact limits"]),
        (
            NONDETECTS,
            "--for utl --against 30",
            0,
            ["modified-root upper limit", "utl 2", "against 30"],
        ),
        (">1\n>2", "--model lognormal3", 1, ["no estimate"]),
        ("1e-200\n1\n1e200", "", 0, ["cannot be drawn"]),
    ],
    ids=[
        "intervals",
        "threshold",
        "extended",
        "no maximum",
        "groups",
        "axis",
        "rule",
        "all censored",
        "huge",
    ],
)
def test_the_plot_shows_what_the_fit_found(tmp_path, text, options, status, labels):
    result = run(f"fit - --plot {tmp_path}/plot.svg {options}", text)
    assert result.exit_code == status
    picture = (tmp_path / "plot.svg").read_text()
    assert [label for label in labels if label not in picture] == []


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_suffix_chooses_the_format(tmp_path, suffix, start):
    run(f"fit - --limits none --plot {tmp_path}/plot.{suffix}", NONDETECTS)
    assert (tmp_path / f"plot.{suffix}").read_bytes().startswith(start)


def test_the_plot_never_replaces_the_data(tmp_path):
    (path := tmp_path / "data.svg").write_text(NONDETECTS)
    assert run(f"fit {path} --plot {path}").exit_code == 2
    assert path.read_text() == NONDETECTS
