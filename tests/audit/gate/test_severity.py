"""A failure says how much it matters."""

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.gate import runner
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.scales import scales, standard_errors
from lognorm_audit.report import html, summary
from tests.audit.gate.helpers import VICTIM, case, corpus

RIGHT = {"status": "ok", "mu": 5.5, "sigma": 2.5}  # the standard errors are 1.77 and 1.25


def graded(name, change, asked=4):
    return grade(case(name), Exchange(case(name).expected | change), asked)


@pytest.mark.parametrize(
    ("change", "severity", "distance"),
    [
        ({}, None, None),
        ({"sigma": 2.626}, "material", 0.1008),
        ({"sigma": 2.624}, "imprecise", 0.0992),
        ({"mu": 5.65, "sigma": 2.63}, "material", 0.104),  # mu has fewer digits, but matters less
        ({"mu": 5.67, "sigma": 2.51}, "imprecise", 0.0962),
        ({"mu": "1e999"}, "material", 1e300),
        ({"loglik": 0}, "optional", None),
        ({"loglik": "NaN"}, "optional", None),
        ({"sigma": 2.501, "loglik": 0}, "imprecise", 0.0008),
        ({"sigma": "NaN"}, "unanswered", None),
        ({"sigma": "wide"}, "unanswered", None),
        ({"sigma": "NaN", "mu": 9}, "material", 1.98),
        ({"status": "no_estimate", "mu": None}, "unanswered", None),
        ({"status": "no_estimate"}, "optional", None),
    ],
)
def test_the_severity_of_a_wrong_fit(change, severity, distance):
    result = graded(VICTIM, change)
    assert (result.severity, result.standard_errors) == (
        severity,
        distance and pytest.approx(distance, 1e-3),
    )


def test_a_number_where_there_is_none_is_material():
    assert graded("mle/normal/all-equal", RIGHT).severity == "material"
    assert graded("mle/normal/nan", RIGHT).severity == "material"
    assert graded("limits/normal/weak-trend/profile-sigma", {"upper": 99}).severity == "material"


@pytest.mark.parametrize(("factor", "severity"), [(1.011, "material"), (1.009, "imprecise")])
def test_an_output_with_no_standard_error_is_judged_by_its_digits(factor, severity):
    name = "loglik/normal/every-kind"
    result = graded(name, {"loglik": factor * float(case(name).expected["loglik"])})
    assert (result.severity, result.standard_errors) == (severity, None)


def test_limits_from_a_wrong_standard_error_are_wrong_and_not_just_short_of_digits():
    wald = case("limits/normal/right-type-2-offset-1e9/wald-mu")
    mu, wrong = float(wald.expected["estimate"]), float(wald.expected["standard_error"]) * 123 / 87
    result = graded(wald.id, {"lower": mu - 1.96 * wrong, "upper": mu + 1.96 * wrong})
    assert (result.severity, result.digits) == ("material", 0)
    assert result.kind != "inaccurate"
    assert result.detail.endswith("off by 0.81 standard errors")


def test_the_failing_entry_of_a_matrix_or_vector_is_named():
    result = graded(VICTIM, {"covariance": [[3.125, 0], [0.5, 1.5625]]})
    assert result.detail == "covariance[sigma, mu] has 0.6 of 4 digits (0.5, not 0.0)"
    score = case("score/extended/every-kind").expected["score"]
    result = graded("score/extended/every-kind", {"score": [*score[:2], 1e6]})
    assert result.detail.startswith("score[scale] has 0 of 4 digits")


def test_a_method_with_no_covariance_is_measured_by_sigma_over_root_n():
    gupta = case("gupta/normal/gupta-mice")
    scale_of = scales(gupta.asked, gupta.expected)
    found = standard_errors(gupta.asked, gupta.expected, scale_of)
    assert float(found["mu"]) == pytest.approx(0.09397 / 10**0.5, rel=1e-4)


def test_the_summary_and_the_report_count_each_severity_apart(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    changes = [{}, {"sigma": 9}, {"sigma": 2.51}, {"sigma": 2.52}, {"loglik": 0}, {"status": "x"}]
    results = [graded(VICTIM, change) for change in changes]
    run = runner.Run(name="n", version="1", source="", verdict="failed", results=results)
    record = runner.make_record([run], corpus(), 4, 20, "")
    summary.show(record)
    shown, page = capsys.readouterr().out, html.render(record)
    assert "FAILED. Of 6 cases graded, 5 failed." in shown
    for count, words in [
        (1, "wrong enough to change a decision"),
        (1, "without a usable answer"),
        (2, "imprecise"),
        (1, "wrong only in an optional output"),
    ]:
        assert f"{count} {words}" in shown
        assert f"<b>{count}</b> {words}" in page
