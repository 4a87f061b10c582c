"""A limit goes without a caution only where the designs around the sample covered."""

from itertools import islice

import msgspec
import numpy as np
import pytest
from scipy import stats

from lognorm_audit.benchmark.simulation import study
from lognorm_audit.benchmark.simulation.bracket import bracket, traits_of
from lognorm_audit.benchmark.simulation.censoring import rounded
from lognorm_audit.benchmark.simulation.design import SIDES
from lognorm_audit.benchmark.simulation.doubt import doubt
from lognorm_audit.benchmark.simulation.settings import HELD_OUT, Setting
from lognorm_fit import Sample, fit, fit_many

ROOT = "modified-root"


def values(n, sigma=1.0):
    return np.exp(sigma * stats.norm.ppf((np.arange(n) + 0.5) / n))


def nondetects(n, count):
    return Sample(values(n)[count:], left=[(values(n)[count - 1], count)])


def life_test(n, failures, sigma=1.0):
    seen = values(n, sigma)[:failures]
    return Sample(seen, right=[(seen[-1], n - failures)])


def name(*arguments, **options):
    found = doubt(*arguments, **options)
    return found and found.name


def test_a_shortfall_gives_its_figure_its_design_and_a_better_kind():
    found = doubt(fit(values(10)), "profile", "type-1", "quantile", 0.95, "upper")
    assert found.worst == (pytest.approx(90, abs=1), 0.95, "upper", "n = 10, complete")
    assert found.better == "exact"
    assert (
        f"(n = 10, complete) the 95% one-sided upper limit covered {found.worst.percent}%"
        in found.text
    )
    assert doubt(fit(values(10)), "profile", "type-1", "quantile", 0.95, "lower") is None
    assert doubt(fit(values(10)), "profile", "type-1", "quantile", 0.05, "lower")
    assert doubt(fit(nondetects(10, 5)), "wald", "type-1", "mean").better == ROOT
    inspected = fit(Sample(interval=[(1, 2, 3), (2, 4, 4), (4, 8, 4), (8, 16, 2)]))
    assert doubt(inspected, "wald", "unknown", "mean").better == "profile"
    assert doubt(inspected, "profile", "unknown", "sigma").better is None


def test_the_bracket_has_a_harder_design_and_the_easier_ones():
    sizes = {(25, 13), (25, 27), (50, 20), (50, 40)}  # 10 and 20 observed
    found = bracket(traits_of(fit(nondetects(20, 6))), "type-1")
    assert {(each.censored, each.n) for each in found} == sizes
    assert {each.pattern for each in found} == {"left", "left-three"}
    assert Setting("right-2", 80, 25) in bracket(traits_of(fit(life_test(20, 7))), "unknown")
    assert Setting("right-2", 80, 25) not in bracket(traits_of(fit(life_test(20, 7))), "type-1")


def test_the_scheme_decides():
    result, asked = fit(life_test(120, 25)), ("sigma", 0.5, "upper")
    assert name(result, "profile", "type-2", *asked) == "short-coverage"
    assert name(result, ROOT, "type-2", *asked) is None
    assert "--scheme" in doubt(result, ROOT, "inferred", *asked).text


@pytest.mark.parametrize(
    "sample",
    [
        Sample(values(3000)),
        Sample(rounded(values(3000), 2)),
        nondetects(500, 150),
        nondetects(2000, 1700),
        life_test(5000, 1000),
        Sample(values(1000)[100:900], [(values(1000)[99], 100)], [(values(1000)[900], 100)]),
        Sample(interval=np.outer(2 ** np.floor(np.log2(values(1000))), [1, 2])),
    ],
)
def test_a_large_everyday_sample_is_silent(sample):
    result = fit(sample)
    for quantity, p in ("mu", 0.5), ("sigma", 0.5), ("mean", 0.5), ("quantile", 0.99):
        for side in ("two-sided", *SIDES):
            assert doubt(result, "profile", "unknown", quantity, p, side) is None, (quantity, side)


@pytest.mark.parametrize("sample", [nondetects(10, 3), nondetects(24, 15), life_test(20, 8)])
def test_the_modified_root_is_silent_in_small_everyday_samples(sample):
    for quantity, p, side in (
        ("mean", 0.5, "upper"),
        ("quantile", 0.95, "upper"),
        ("quantile", 0.1, "lower"),
    ):
        assert doubt(fit(sample), ROOT, "unknown", quantity, p, side) is None


def test_other_levels_have_two_points_too():
    result = fit(nondetects(10, 5))
    assert doubt(result, ROOT, "type-1", "quantile", 0.95, "upper", 0.7) is None
    assert any(doubt(result, ROOT, "type-1", "mu", 0.5, side, 0.7) for side in SIDES)
    assert name(result, ROOT, "type-1", "mean", 0.5, "upper", 0.6) == "unmeasured-coverage"
    assert name(result, ROOT, "type-1", "mean", 0.5, "upper", 0.999) is None


@pytest.mark.parametrize(
    "sample", [Sample(values(25, 0.5)), Sample(values(20)), life_test(30, 12, 0.5)]
)
def test_an_a_basis_with_a_free_threshold_falls_short(sample):
    found = doubt(fit(sample, "lognormal3"), "profile", "unknown", "quantile", 0.01, "lower")
    assert (found.name, found.better) == ("short-coverage", None)
    assert "a free threshold" in found.worst.design


@pytest.mark.parametrize(
    "result",
    [
        fit(values(12), "lognormal3"),
        fit(values(500, 2), "lognormal3"),
        fit(values(500), "extended"),
        fit(values(500), "lognormal3", fixed={"sigma": 1}),
        fit(life_test(10_000, 20)),
        fit(Sample([(1, 200), (2, 500), (3, 200)]), "normal"),
        fit(Sample(left=[(1, 30), (2, 70)], right=[(1, 70), (2, 30)])),
    ],
)
def test_what_was_not_measured_is_said_not_to_have_been(result):
    assert name(result, "profile", "unknown", "mean") == "unmeasured-coverage"


def test_known_parameters_have_designs_of_their_own():
    assert doubt(fit(values(6), fixed={"sigma": 1}), "wald", "type-1", "quantile", 0.9) is None
    assert "mu known" in doubt(fit(values(12), fixed={"mu": 0}), "wald", "type-1", "sigma").text


@pytest.mark.parametrize("detects", [[0.76, 0.83], [0.76, 0.8, 0.83, 0.9]])
def test_a_few_detects_under_the_reporting_limits(detects):
    found = doubt(fit(Sample(detects, left=[(1, 5), (2, 4)])), ROOT, "type-1", "quantile", 0.95)
    assert found.name == "few-detects"
    assert "below the reporting limits of 9 nondetects" in found.text
    assert name(fit(nondetects(11, 9)), ROOT, "type-1", "mean") == "few-detects"
    assert doubt(fit([1, 2]), "exact", "type-1", "mean") is None


def silent_shortfalls(setting):
    """Of the limits that go without a caution for three typical samples of the design."""
    design = msgspec.structs.replace(setting.design(), replications=60)
    samples = list(design.censored(0).each())
    fits, measured = fit_many(samples, design.model), study.stored(setting)
    usable = (fit(s, design.model) for s, ok in zip(samples, fits.ok, strict=True) if ok)
    typical = (each for each in usable if abs(traits_of(each).censored - setting.censored) < 4)
    for result in islice(typical, 3):
        for limit in (each for each in measured.misses if each.level == 0.95):
            if limit.scheme in (design.declared_scheme, "unknown"):
                for side in SIDES:
                    asked = limit.kind, limit.scheme, limit.quantity, limit.p or 0.5, side
                    if doubt(result, *asked) is None:
                        yield 95 - measured.percent(limit, side)


@pytest.mark.lengthy
def test_silence_holds_in_designs_that_the_look_up_does_not_see():
    shortfalls = np.array([x for setting in HELD_OUT for x in silent_shortfalls(setting)])
    assert len(shortfalls) > 3000
    # Each figure has a standard error of 0.3 or more, so some at the edge must fall just beyond it.
    assert (shortfalls > 2).mean() < 0.01
    assert shortfalls.max() < 3
