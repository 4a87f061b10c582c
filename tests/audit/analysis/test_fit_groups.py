"""Many groups share the slow steps of `fit`, and each gets what it would get alone."""

import numpy as np
import pytest

import lognorm_fit
from lognorm_audit.analysis.fitting import cautions, fitting, limits
from lognorm_fit.batch.shape_scan import rough_ratios
from scripts import cautions as study
from tests.audit.user_files import reply


def wells():
    """Nondetects, survivors or both. Some wells are skewed, and one has no estimate."""
    random, lines = np.random.default_rng(3), ["well,result", "none,<1", "none,<1"]
    for well in range(44):
        values = random.lognormal(size=20) if well % 5 else 1 + random.lognormal(0, 2, 20)
        low = random.choice([0.3, 0.6], 20) * (well % 4 > 0)
        high = np.inf if well % 2 else 3
        for x, limit in zip(values, low, strict=True):
            cell = f"<{limit}" if x < limit else f">{high}" if x > high else f"{x:.4g}"
            lines.append(f"W{well},{cell}")
    return "\n".join(lines)


def leaves(tree):
    if isinstance(tree, dict):
        tree = list(tree.items())
    return [x for part in tree for x in leaves(part)] if isinstance(tree, list | tuple) else [tree]


def test_groups_together_get_what_they_get_one_at_a_time(monkeypatch):
    command = "fit - --by well --for utl --for ucl --against 9"
    single, calls = lognorm_fit.confidence_limits, []

    def counted(*arguments, **settings):
        calls.append(settings["kind"])
        return single(*arguments, **settings)

    monkeypatch.setattr(lognorm_fit, "confidence_limits", counted)
    together = reply(command, wells(), 1)
    left_over = calls.count("modified-root")
    monkeypatch.setattr(limits, "LEAST_TOGETHER", 1000)
    monkeypatch.setattr(fitting, "_BLOCK", 7)
    for ours, alone in zip(leaves(together), leaves(reply(command, wells(), 1)), strict=True):
        assert ours == (pytest.approx(alone, rel=1e-11) if isinstance(alone, float) else alone)
    assert cautions.MODEL_REJECTED in leaves(together)
    assert 10 * left_over < calls.count("modified-root")


def fits_of(design, n, count):
    random = np.random.default_rng(n)
    return [lognorm_fit.fit(design.draw(random, n), design.model) for _ in range(count)]


@pytest.mark.parametrize("design", study.DESIGNS[cautions.MODEL_REJECTED][:4])
def test_the_scan_comes_near_the_ratio_of_the_extended_fit(design):
    fits = fits_of(design, 150, 10)
    for fit, rough in rough_ratios(fits, 2).items():
        logged = fit.sample.mapped(np.log)
        sample = lognorm_fit.Sample(
            logged.exact,
            np.column_stack([logged.left, logged.left_counts]),
            np.column_stack([logged.right, logged.right_counts]),
        )
        gain = lognorm_fit.fit(sample, "extended").loglik - lognorm_fit.fit(sample, "normal").loglik
        assert 2 * gain - 0.5 < rough < 2 * gain + 1e-6
    assert len(cautions.far_from_rejection(fits)) >= 8


def test_a_fit_is_not_spared_if_ties_put_its_best_shape_beyond_the_scan():
    fits = [lognorm_fit.fit([9, 9, 9, 9, 10, 10, 10.5, 10.5, 11, 11], "normal")] * 10
    assert cautions.model_rejected(fits[0])
    assert not cautions.far_from_rejection(fits)


@pytest.mark.parametrize(
    "count",
    [pytest.param(30, marks=pytest.mark.lengthy), pytest.param(1000, marks=pytest.mark.slow)],
)
@pytest.mark.parametrize("design", study.DESIGNS[cautions.MODEL_REJECTED])
def test_no_fit_that_is_spared_the_test_would_be_rejected(design, count):
    for n in study.SIZES[1:]:
        spared = cautions.far_from_rejection(fits_of(design, n, count))
        assert not any(cautions.about_model(fit, [cautions.MODEL_REJECTED]) for fit in spared)
