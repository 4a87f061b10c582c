"""`lognorm-audit verify`. Each faulty claim is made here, with NumPy or SciPy, by that fault."""

import hashlib
import math
import re

import numpy as np
import pytest
from scipy import optimize, stats

from lognorm_audit.analysis.verifying.verdict import MAX_DISTINCT
from tests.audit.user_files import (
    BEARINGS,
    DETECTED,
    HOURS,
    LIMITS,
    NO_MAXIMUM,
    NONDETECTS,
    example,
    loglik_of_nondetects,
    reply,
    run,
)

MU, SIGMA = 1.10009742, 0.85333594  # of NONDETECTS


def moments(*parts, ddof=0, log=np.log):
    logs = log(np.concatenate(parts))
    return logs.mean(), logs.std(ddof=ddof)


def censored_fit(exact, **censored):
    logs = {side: np.log(limits) for side, limits in censored.items()}
    return stats.norm.fit(stats.CensoredData(np.log(exact), **logs))


def causes(text, values, options="", names=("mu", "sigma", "threshold")):
    claim = " ".join(f"{name}={value:.5f}" for name, value in zip(names, values, strict=False))
    return reply(f"verify - --claim {claim} {options}", text, status=1)["causes"]


def test_a_claim_is_written_as_pairs_after_one_option(tmp_path):
    (path := tmp_path / "data.txt").write_text(NONDETECTS)
    for command in (
        f"verify {path} --model lognormal --claim mu=1.1001 sigma=0.8533",
        f"verify --claim mu=1.1001 sigma=0.8533 {path}",
        f"verify {path} --claim mu=1.1001,sigma=0.8533",
        f"verify {path} --claim mu=1.1001 --claim 'sigma = 0.8533'",
    ):
        result = run(command)
        assert result.exit_code == 0
        assert "sigma  0.8533" in result.stdout
        assert "right in every digit written" in result.stdout


@pytest.mark.parametrize(
    ("claim", "is_right"),
    [("1", True), ("1.100", True), ("1.1000", False), ("1.100097", True), ("1.100098", False),
     ("1.100e0", True), ("-1.1001", False), ("0", False)],
)  # fmt: skip
def test_a_claim_is_held_to_the_digits_in_which_it_is_written(claim, is_right):
    assert reply(f"verify - --claim mu={claim}", NONDETECTS, 1 - is_right)["agrees"] is is_right


def test_correct_digits_and_the_error_in_standard_errors():
    # The estimates are 5.5 and 2.5, and the standard error of mu is 2.5 / sqrt(2).
    (mu,) = reply("verify - --model normal --claim mu=5.5275", "3\n8", 1)["claims"]
    assert mu["correct_digits"] == 1.9
    assert mu["standard_errors"] == pytest.approx(0.0275 / (2.5 / math.sqrt(2)))


def test_a_method_without_a_covariance_is_measured_in_the_mles_standard_errors():
    command = "verify - --model normal --method least-squares-1 --claim mu=6.5"
    (mu,) = reply(command, "3\n8", 1)["claims"]
    assert mu["standard_errors"] == pytest.approx(1 / (2.5 / math.sqrt(2)))


def test_all_17_digits_of_a_float64_answer_pass_as_far_as_the_data_determine_them():
    answer = reply("fit - --model lognormal3 --limits none", BEARINGS)
    claim = " ".join(f"{name}={answer[name]:.17g}" for name in ("mu", "sigma", "threshold"))
    assert reply(f"verify - --model lognormal3 --claim {claim}", BEARINGS)["agrees"]


@pytest.mark.parametrize(
    ("text", "claim", "cause"),
    [
        (BEARINGS, moments(HOURS, ddof=1), "divisor n - 1"),
        (NONDETECTS, (MU, SIGMA * math.sqrt(20 / 19)), "divisor n - 1"),
        (BEARINGS, moments(HOURS, log=np.log10), "base 10"),
        (NONDETECTS, (MU / math.log(10), SIGMA / math.log(10)), "base 10"),
        (NONDETECTS, moments(DETECTED, LIMITS / 2), "half the detection limit"),
        (NONDETECTS, moments(DETECTED, LIMITS), "^the detection limit was substituted"),
        (NONDETECTS, moments(DETECTED, LIMITS / math.sqrt(2)), "over sqrt"),
        (NONDETECTS, moments(DETECTED), "censored values were dropped"),
        (NONDETECTS, moments(DETECTED, LIMITS / 2, ddof=1), "half the .*, and .*divisor n - 1"),
        (NONDETECTS, censored_fit(DETECTED, right=LIMITS), "left and right censoring were swapped"),
        (NONDETECTS, censored_fit(LIMITS, left=DETECTED), "wrong way round"),
        (NONDETECTS.replace("<", ">"), moments(DETECTED, LIMITS), "taken as exact"),
        (NONDETECTS, (MU, SIGMA**2), "the variance"),
        (NONDETECTS, (MU, math.log(SIGMA)), r"ln\(sigma\)"),
        (NONDETECTS, (math.exp(MU), SIGMA), "SciPy's scale"),
        (NONDETECTS, (math.exp(MU), math.exp(SIGMA)), "geometric"),
        (NONDETECTS, (SIGMA, MU), "mu and sigma were swapped"),
        (NONDETECTS, (1.10009, 0.85333), "cut off"),
        (BEARINGS, (HOURS.mean(), HOURS.std()), "--model normal"),
        ("lower,upper\n1,3\n2,8\n6,12", moments([2, 5, 9]), "midpoint"),
        ("value,count\n2,1\n5,4\n9,2", moments([2, 5, 9]), "counts were ignored"),
        ("value,count\n2,3\n2,4\n9,2\n5,0", moments([2, 2, 9, 5]), "counts were ignored"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_slip_is_named_and_no_other(text, claim, cause):
    (found,) = causes(text, claim)
    assert re.search(cause, found)
    assert found.count(", and ") == cause.count(", and ")


@pytest.mark.parametrize("method", ["least-squares-1", "persson-rootzen", "amle", "gupta"])
def test_another_estimator_is_named_and_passes_under_its_own_name(method):
    text, options = example("mice.csv"), "--total 10 --model normal"
    answer = reply(f"fit - {options} --method {method}", text)
    command = f"verify - {options} --claim mu={answer['mu']:.6f} sigma={answer['sigma']:.6f}"
    assert reply(command, text, 1)["causes"] == [f"it is the estimate of --method {method}"]
    assert reply(f"{command} --method {method}", text)["agrees"]


def test_an_optimiser_that_stopped_early():
    loose = {"method": "Nelder-Mead", "options": {"xatol": 0.02, "fatol": 0.02}}
    claim = optimize.minimize(lambda point: -loglik_of_nondetects(*point), [1, 1], **loose).x
    (found,) = causes(NONDETECTS, claim)
    assert "optimiser stopped early" in found


@pytest.mark.parametrize(
    ("text", "threshold", "cause"),
    [
        (BEARINGS, 152.7 - 1e-9, "the spike"),
        (BEARINGS, 152.6999, "the spike"),
        (NO_MAXIMUM, -0.912527 - 1e-12, "the spike"),
        (BEARINGS, 120, "optimiser stopped early"),
        ("1\n6\n8\n9\n10\n11\n12", -500, "normal limit"),
    ],
    ids=["at the spike", "on its rise", "no maximum", "on the ridge", "towards the normal"],
)
def test_a_threshold_search_that_went_astray(text, threshold, cause):
    values = np.array(text.removeprefix("hours").split(), float)
    (found,) = causes(text, (*moments(values - threshold), threshold), "--model lognormal3")
    assert cause in found


def test_the_modified_estimate_is_named_where_there_is_no_mle():
    answer = reply("fit - --model lognormal3 --method harter-moore", NO_MAXIMUM)
    claim = (answer["mu"], answer["sigma"], answer["threshold"])
    (found,) = causes(NO_MAXIMUM, claim, "--model lognormal3")
    assert "harter-moore" in found


def test_no_cause_is_invented():
    for claim in np.random.default_rng(3).uniform(1.5, 4, (10, 2)):
        assert causes(NONDETECTS, claim) == []
    assert "No known method or slip" in run("verify - --claim mu=3.1416", NONDETECTS).stdout


def test_counts_are_not_blamed_where_the_file_has_none():
    assert causes("<2\n<2\n<2\n3\n5\n9", censored_fit([3, 5, 9], left=[2])) == []


def test_too_few_digits_name_no_slip():
    assert f"{moments(DETECTED)[0]:.1f}" == "1.3"
    assert reply("verify - --claim mu=1.3", NONDETECTS, 1)["causes"] == []


def test_digits_were_not_cut_off_if_another_value_was_rounded_up():
    (found,) = reply("verify - --claim mu=1.1000 sigma=0.85334", NONDETECTS, 1)["causes"]
    assert "optimiser stopped early" in found


def test_a_claim_is_about_one_group():
    text, command = "g,x\nA,3\nB,1\nA,8\nB,2", "verify - --model normal --by g --claim mu=1.5"
    assert [run(f"{command} --group {name}", text).exit_code for name in "BAC"] == [0, 1, 2]
    assert "--group" in run(command, text).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--claim mu=abc", "pairs like"),
        ("--claim mu=nan", "pairs like"),
        ("--claim scale=1", "no 'scale'"),
        ("--claim mu=1 mu=2", "twice"),
        ("--claim mu=1 --fixed mu=1", "both claimed and fixed"),
        ("--claim mu=1 --method komori-hirose", "komori-hirose"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(options, message):
    result = run(f"verify - {options}", NONDETECTS)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_sample_too_large_for_the_reference_is_refused():
    result = run("verify - --claim mu=1", "\n".join(map(str, range(1, MAX_DISTINCT + 2))))
    assert result.exit_code == 2
    assert "limit of 5,000" in result.stderr


@pytest.mark.parametrize(
    ("options", "status", "verdict", "pictures"),
    [
        (f"--claim mu={moments(HOURS)[0]:.4f}", 0, "right in every digit", 1),
        (f"--claim mu={moments(HOURS, log=np.log10)[0]:.4f}", 1, "base 10", 1),
        ("--claim mu=-1e300 sigma=-1", 1, "No known method or slip", 1),
        ("--model lognormal3 --claim threshold=152.7", 1, "the spike", 2),
    ],
)
def test_the_report_holds_the_verdict_and_the_files_hash(
    tmp_path, options, status, verdict, pictures
):
    content = BEARINGS.replace("hours", "hours<script>").encode("utf-16")
    (tmp_path / "data.txt").write_bytes(content)
    result = run(f"verify {tmp_path}/data.txt {options} --html {tmp_path}/report.html")
    page = (tmp_path / "report.html").read_text()
    assert result.exit_code == status
    assert verdict in page
    assert hashlib.sha256(content).hexdigest() in page
    assert page.count("<img") == pictures
    assert "<script" not in page
    assert "hours&lt;script&gt;" in page


@pytest.mark.parametrize(
    ("command", "text", "words"),
    [
        ("verify - --claim mu=1", "1\nND\n3\n", "gives no limit"),
        ("verify - --claim tau=1", BEARINGS, "no 'tau'"),
        ("verify - --claim mu=1 --html missing/a.html", BEARINGS, "no directory missing"),
        ("fit - --level 95", BEARINGS, "--level"),
        ("fit - --plot missing/a.png", BEARINGS, "no directory missing"),
    ],
)
def test_a_program_that_asks_for_json_is_refused_in_json(command, text, words):
    refusal = reply(command, text, status=2)
    assert refusal["status"] == "invalid_input"
    assert words in refusal["message"]
