import base64
import hashlib
import re
from html import unescape
from typing import get_args
from xml.etree import ElementTree

import msgspec
import numpy as np
import pytest
from click.testing import CliRunner

import lognorm_fit
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.certify import ledger as certificates
from lognorm_audit.cli import main
from lognorm_audit.contract import vectors
from lognorm_audit.contract.record import Record, Regression
from lognorm_audit.gate import runner
from lognorm_audit.grading.judge import grade
from lognorm_audit.papers import ledger
from lognorm_audit.report import html, tables
from lognorm_audit.report.digits_plot import digits_figures
from lognorm_audit.report.profile import profile_figure
from tests.audit.records import CASES, DATA_1, HOSTILE, faulty_run, make_record, make_run


@pytest.fixture(scope="module")
def record():
    return make_record(make_run("right"), faulty_run(), left_out=2)


@pytest.fixture(scope="module")
def page(record):
    return html.render(record)


def markup(page, section):
    return re.search(f'<section id="{section}".*?</section>', page, re.DOTALL)[0]


def text(page, section):
    return " ".join(unescape(re.sub("<[^>]*>", " ", markup(page, section))).split())


def test_the_verdict_is_given_for_each_implementation_and_tier(page):
    verdict = text(page, "verdict")
    assert "right 2.1: 2 of 7 cases not tested; none failed 5 of 5 graded cases passed." in verdict
    assert (
        "faulty 2.1: 3 of 7 cases not tested; 2 failed 2 of 4 graded cases passed; 1 more"
        in verdict
    )
    assert "paper ordinary hard unsupported right ✓ 1/1 ✓ 3/3 ✓ 1/1 0" in verdict
    assert "faulty ✗ 0/1 ✓ 2/2 ✗ 0/1 1" in verdict


def test_what_was_not_tested_is_listed(page):
    untested = text(page, "not-tested")
    assert "2 cases of the corpus were left out" in untested
    assert untested.endswith(
        "your data. faulty Unsupported cases mle-2-parameter (1) Never graded model: lognormal "
        "Outputs not given loglik (2) , covariance (2)"
    )


@pytest.mark.parametrize("extra", [{}, {"trace": [0.1] * 9000}], ids=["short", "abridged"])
def test_a_null_output_was_not_tested(extra):
    run = make_run("lib", three=CASES[0].expected | {"covariance": None} | extra)
    assert tables.outputs_not_given(run) == {"covariance": 1}
    assert tables.timings(run)["mle", "normal"].fits == 2


def test_neither_a_refusal_nor_a_tied_value_counts_as_grading_censoring():
    def reply(case):
        sample = case.request["sample"]
        censored = sample["left"] or any(row[0] != row[1] for row in sample["interval"])
        return {"status": "unsupported"} if censored and case.attainable else case.expected

    run, cases = make_run("lib"), vectors.load().select(ids=["mle/normal/*"])
    run.results = [grade(case, Exchange(reply(case)), 4) for case in cases]
    assert sorted(tables.never_graded(run)["censoring"]) == ["interval", "left"]


def test_the_run_can_be_identified_and_repeated(page, record):
    identity = text(page, "identity")
    assert all(fact in identity for fact in ["./faulty", "ab" * 32, *record.environment.values()])
    assert f"lognorm-audit {record.suite_version}" in identity
    assert "min(4, attainable − 2)" in text(page, "criteria")
    assert record.command in text(page, "reproduce")


def test_without_a_plan_nothing_is_signed_and_a_partial_run_is_not_green(page):
    assert "<h1>Exploratory report" in page
    assert 'id="signatures"' not in page
    assert "verdict pass" not in markup(page, "verdict")
    assert "verdict pass" in markup(html.render(make_record(make_run("right"))), "verdict")


def test_the_matrix_leads_from_requirement_to_equation_to_cases_to_result(page, record):
    matrix = text(page, "traceability")
    assert "R3.1 Paper (2.2) 2 ✓ 2/2 ✗ 1/2 R3.2 Paper (2.3) 1 ✓ 1/1 –" in matrix
    assert all(requirement in matrix for requirement in record.requirements.values())
    assert matrix.count("Not tested") == len(record.requirements) - 3
    assert "(2.2) three ordinary ✓ 30.0 ✓ 30.0 four hard ✓ 30.0 ✗ R3.2" in text(page, "cases")
    assert set(re.findall('href="#(.*?)"', page)) <= set(re.findall(' id="(.*?)"', page))


def test_failures_are_grouped_by_kind_and_a_wrong_threshold_is_drawn(page, record):
    failures = text(page, "failures")
    assert failures.index("spike (1)") < failures.index("crash (1)")  # paper tier before hard
    assert record.kinds["spike"] in failures.lower()
    assert f"{record.kinds['spike']} paper – 1" in failures
    assert "spike returns the spike" in failures
    assert re.findall('<img alt="Profile.*? for (.*?),', markup(page, "failures")) == ["data-1"]


def test_time_is_that_of_the_fits_with_an_estimate(page):
    assert "right mle normal 2 1.5 2.0 four" in text(page, "time")


def test_every_error_in_a_paper_is_explained(page):
    errors = [erratum for erratum in ledger.errata() if erratum.kind == "paper-error"]
    assert errors
    assert all(" ".join(error.evidence.split()) in text(page, "errata") for error in errors)


def test_the_page_is_self_contained_and_depends_only_on_the_record(page, record):
    assert all(link.startswith(("#", "data:")) for link in re.findall('(?:src|href)="(.*?)"', page))
    assert html.render(msgspec.json.decode(msgspec.json.encode(record), type=Record)) == page


def test_the_page_names_the_json_record_by_its_hash(tmp_path):
    files = {option: tmp_path / option for option in ("json", "html")}
    options = [f"--{option}={path}" for option, path in files.items()]
    assert CliRunner().invoke(main, ["check", "--area=no-estimate", *options]).exit_code == 0
    digest = hashlib.sha256(files["json"].read_bytes()).hexdigest()
    assert digest in text(files["html"].read_text("utf-8"), "reproduce")


def test_a_vector_counts_as_certified_only_with_the_answer_that_was_proved():
    cases = {case.id: case for case in vectors.load().cases}
    proved = certificates.standing(cases.values()).certified
    examples = {claim: cases[id] for id, claim in proved.items()}
    assert set(examples) == set(get_args(certificates.Claim))
    run = make_run("right")
    run.results = [grade(case, Exchange(case.expected), 4) for case in examples.values()]
    count = len(examples)
    assert f"{count} of the {count} " in text(html.render(make_record(run)), "reference")
    run.results[0].expected = run.results[0].expected | {"sigma": "1.5"}
    section = text(html.render(make_record(run)), "reference")
    assert f"{count - 1} of the {count} " in section
    assert f"1 Not certified: {certificates.STALE}. {run.results[0].id}" in section
    run.results[0].outcome = "unsupported"
    section = text(html.render(make_record(run)), "reference")
    assert f"{count - 1} of the {count - 1} " in section


def test_two_runs_of_one_name_are_told_apart():
    verdict = text(html.render(make_record(make_run("lib"), faulty_run("lib"))), "verdict")
    assert re.search("lib #1 2.1: .* none failed .* lib #2 2.1: .* 2 failed", verdict)


@pytest.mark.slow
def test_a_wrong_threshold_can_be_drawn_for_every_case_of_the_corpus():
    drawn = 0
    for case in vectors.load().cases:
        if (case.request["op"], case.request["model"]) == ("fit", "lognormal3"):
            reply = {"status": "ok", "mu": 1.0, "sigma": 1.0, "threshold": -12345.0}
            run, case.flags = make_run("wrong"), []
            run.results = [grade(case, Exchange(reply), 4)]
            run.verdict = runner.verdict(run.results)
            drawn += html.render(make_record(run)).count('alt="Profile')
    assert drawn > 50


def test_regression_is_a_separate_verdict_and_hostile_text_stays_text():
    run = faulty_run(HOSTILE)
    run.note = run.version = HOSTILE
    run.regression = Regression(
        baseline=HOSTILE,
        regressions={},
        newly_passing=["three"],
        new_cases=[],
        stale=[HOSTILE] * 7,
        update_command="update it",
    )
    page = html.render(make_record(run))
    assert "<script" not in page
    assert not re.search("[\x00\x1b\u202e]", page)
    plots = [base64.b64decode(plot) for plot in re.findall('xml;base64,(.*?)"', page)]
    assert [ElementTree.fromstring(plot).tag[-3:] for plot in plots] == ["svg", "svg"]
    verdict = text(page, "verdict")
    assert all(words in verdict for words in ["2 failed", "no regression", "Newly passing three"])
    assert "<script>alert(1)</script>" in verdict
    assert "and 2 more" in verdict


@pytest.mark.lengthy
@pytest.mark.parametrize("threshold", ["NaN", None, "junk", [1], 1e308, -1e308, "1e999", 1e6])
def test_no_threshold_however_wild_breaks_the_page(threshold):
    run = make_run("wild", data_1=CASES[3].expected | {"threshold": threshold})
    assert "data-1" in text(html.render(make_record(run)), "failures")


def test_each_graded_case_is_one_mark_in_its_implementations_panel():
    record = make_record(faulty_run(), *(make_run(f"right-{i}") for i in range(4)))
    panels = [axes for figure in digits_figures(record) for axes in figure.axes if axes.axison]
    assert [axes.get_title() for axes in panels] == [run.name for run in record.runs]
    passed, failed, asked = panels[0].lines
    assert sorted(passed.get_xdata()) == [-3.6, 17]  # a right refusal, and an exact answer
    assert sorted(failed.get_xdata()) == [-2.4, 0]  # a crash, and the spike
    assert list(asked.get_xdata()) == [4, 4]


def test_the_profile_marks_the_maximum_and_the_spike_on_its_curve():
    fit, edge = lognorm_fit.fit(DATA_1, model="lognormal3"), min(DATA_1)
    claims = {"spike": np.nextafter(edge, 0), "beyond": edge + 1}
    axes = profile_figure(lognorm_fit.Sample(DATA_1), fit.threshold, claims).axes[0]
    _, maximum, spike, beyond = axes.lines
    expected = [np.log10(edge - fit.threshold), fit.loglik]
    assert maximum.get_xydata()[0] == pytest.approx(expected)
    assert spike.get_ydata()[0] > fit.loglik
    assert len(beyond.get_xdata()) == 0
    assert "off the curve" in beyond.get_label()
