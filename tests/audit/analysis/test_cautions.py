"""`fit` says when the model does not suit the data, and when its limits fall short."""

import numpy as np
import pytest
from scipy import stats

import lognorm_fit
from lognorm_audit.analysis.fitting import cautions
from scripts import cautions as study
from tests.audit.user_files import BEARINGS, DOCS, NONDETECTS, reply, run


def scores(n):
    return stats.norm.ppf((np.arange(n) + 0.5) / n)


def column(values, places=4):
    return "\n".join(f"{value:.{places}f}" for value in values)


def raised(text, options="--limits none"):
    return {c["name"]: c["text"] for c in reply(f"fit - {options}", text)["cautions"]}


LOGNORMAL, NORMAL = np.exp(scores(60)), 3 + scores(60)


@pytest.mark.parametrize(
    ("values", "model", "words"),
    [
        (LOGNORMAL, "lognormal", None),
        (NORMAL, "normal", None),
        (LOGNORMAL, "normal", "values are skewed to the right"),
        (np.exp(4 * scores(12)), "normal", "values are skewed to the right"),
        (NORMAL, "lognormal", "logarithms are skewed to the left"),
        (5 + LOGNORMAL, "lognormal", "--model lognormal3"),
        (5 + LOGNORMAL, "lognormal3 --fixed threshold=5", None),
    ],
)
def test_a_model_is_rejected_for_its_skew(values, model, words):
    found = raised(column(values), f"--limits none --model {model}")
    assert list(found) == ["model-rejected"] * bool(words)
    assert not words or words in found["model-rejected"]


def test_a_large_sample_is_tested_on_a_part_that_keeps_its_censoring():
    values = np.exp(scores(4 * cautions.MOST_ROWS))
    sample = lognorm_fit.Sample(values[values > 1], left=[(1, (values <= 1).sum())])
    assert cautions.model_rejected(lognorm_fit.fit(sample, "lognormal")) is None
    assert cautions.model_rejected(lognorm_fit.fit(sample, "normal"))


def test_a_threshold_fit_that_is_all_but_normal():
    options = "--limits none --model lognormal3"
    assert list(raised(column(np.exp(0.03 * scores(30)), 7), options)) == ["nearly-normal"]
    assert raised(BEARINGS, options) == {}


def test_ties_at_the_minimum_are_doubted_unless_they_are_flagged_or_due_to_rounding():
    detects = column(LOGNORMAL[LOGNORMAL > 0.5], 2)
    assert "15 values tie at the minimum, 0.25" in raised("0.25\n" * 15 + detects)["tied-minimum"]
    assert raised("<0.5\n" * 15 + detects) == {}
    assert raised("<0.5\n" * 12 + "0.5\n" * 3 + detects) == {}
    assert raised("8\n" * 4 + "9\n" * 14 + "10\n" * 24 + "11\n" * 14 + "12\n" * 4) == {}


@pytest.mark.parametrize(
    ("text", "options", "better"),
    [
        (BEARINGS, "", "--limits exact"),
        (BEARINGS, "--for utl --limits wald", "--limits exact"),
        (NONDETECTS, "--side upper", "--limits modified-root"),
        (BEARINGS, "--limits exact", None),
        (BEARINGS, "--limits none", None),
        (NONDETECTS, "--for utl", None),
        (column(np.exp(scores(3000))), "", None),
    ],
    ids=lambda value: value if value and value.startswith("--") else "",
)
def test_limits_that_fall_short_are_said_to_and_the_better_kind_is_named(text, options, better):
    found = raised(text, options)
    assert list(found) == ["short-coverage"] * bool(better)
    assert not better or better in run(f"fit - {options}", text).stdout.partition("Caution:")[2]


def test_en_689_asks_for_six_measurements():
    assert list(raised("1\n2\n3\n5\n8", "--for en689")) == ["few-values"]
    assert raised("1\n2\n3\n5\n8\n9", "--for en689") == {}


@pytest.mark.lengthy
@pytest.mark.parametrize("name", ["model-rejected", "tied-minimum"])
def test_false_alarms_are_rare(name):
    rates = [study.rate(name, d, 20, 300) for d in study.DESIGNS[name] if not d.is_fault]
    assert np.mean(rates) < 2


@pytest.mark.slow
@pytest.mark.parametrize("name", study.DESIGNS)
def test_the_manuals_tables_are_what_the_script_prints(name):
    page = (DOCS / "evidence/detection-rates.md").read_text("utf-8")
    assert study.row(name, study.DESIGNS[name][-1]) in page
