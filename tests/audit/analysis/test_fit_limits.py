"""`fit`: the kinds of limit, the further quantities, the moments and a rule's statistic."""

import math
import re

import numpy as np
import pytest
from scipy import stats

import lognorm_reference
from tests.audit.user_files import (
    BEARINGS,
    DETECTED,
    HOURS,
    LIMITS,
    NONDETECTS,
    example,
    reply,
    run,
)

CHRYSENE, WELLS = example("chrysene.csv"), example("simulated-wells.csv")
N, M, S = len(HOURS), np.log(HOURS).mean(), np.log(HOURS).std(ddof=1)
FAR_APART = "1\n10\n300"


def rows(options, text=BEARINGS, status=0):
    return {row["quantity"]: row for row in reply(f"fit - {options}", text, status)["quantities"]}


def factor(p, level, n=N):
    return stats.nct.ppf(level, n - 1, stats.norm.ppf(p) * math.sqrt(n)) / math.sqrt(n)


def test_exact_limits_are_the_textbook_ones():
    found = rows("--limits exact --side upper --quantile 0.9 --content 0.8 --prediction 1")
    t = stats.t.ppf(0.95, N - 1)
    assert {name: row["upper"] for name, row in found.items() if name != "mean"} == pytest.approx(
        {
            "mu": M + t * S / math.sqrt(N),
            "sigma": S * math.sqrt((N - 1) / stats.chi2.ppf(0.05, N - 1)),
            "quantile": math.exp(M + factor(0.9, 0.95) * S),
            "content": math.exp(M + factor(0.8, 0.95) * S),
            "prediction": math.exp(M + t * S * math.sqrt(1 + 1 / N)),
        }
    )


@pytest.mark.parametrize("model", ["normal", "lognormal", "lognormal3", "extended"])
def test_the_exceedance_is_the_fitted_distributions(model):
    answer = reply(
        f"fit - --model {model} --limits none --exceedance 250 --exceedance=-1", BEARINGS
    )
    fitted = getattr(stats, answer["scipy"].pop("distribution"))(**answer["scipy"])
    estimates = [row["estimate"] for row in answer["quantities"][-2:]]
    assert estimates == pytest.approx(fitted.sf([250, -1]))


def test_content_is_exact_beside_the_released_default():
    kinds = {name: row["kind"] for name, row in rows("--content 0.9").items()}
    assert kinds == {"mu": "profile", "sigma": "profile", "mean": "profile", "content": "exact"}
    assert "Content and prediction limits are exact" in run("fit - --content 0.9", BEARINGS).stdout


@pytest.mark.parametrize(
    ("text", "options", "kind"),
    [
        (BEARINGS, "", "exact"),
        (BEARINGS, "--model lognormal3 --fixed threshold=100", "exact"),
        (NONDETECTS, "", "modified-root"),
        ("lower,upper\n0,2\n3,3\n5,5\n9,9", "", "modified-root"),
        (example("simulated-inspections.csv"), "", "profile"),
        (BEARINGS, "--fixed sigma=1", "profile"),
    ],
    ids=["complete", "known threshold", "censored", "from zero", "intervals", "known sigma"],
)
def test_the_best_kind_is_one_that_applies(text, options, kind):
    assert rows(f"--limits best {options}", text)["mu"]["kind"] == kind
    assert reply(f"fit - --for ucl {options}", text)["rule"]["kind"] == kind


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        (NONDETECTS, "--limits exact", "use --limits modified-root"),
        (NONDETECTS, "--limits exact --for utl", "use --limits modified-root"),
        (example("simulated-inspections.csv"), "--limits modified-root", "use --limits profile"),
        (BEARINGS, "--limits exact --model lognormal3", "use --limits profile"),
        (NONDETECTS, "--content 0.9", "--for utl"),
        (NONDETECTS, "--for upl", "--for utl"),
        (NONDETECTS, "--method mvue", "kaplan-meier"),
    ],
    ids=lambda value: value if value.startswith("--") else "",
)
def test_what_does_not_apply_is_refused_with_what_does(text, options, advice):
    result = run(f"fit - {options}", text)
    assert result.exit_code == 2
    assert advice in result.stderr
    assert reply(f"fit - {options}", text, 2)["status"] == "unsupported"


def test_a_refused_group_hides_no_other():
    censored, complete = reply("fit - --by well --limits exact", WELLS, 2)["groups"]
    assert (censored["status"], complete["quantities"][0]["kind"]) == ("unsupported", "exact")


def test_a_limit_beyond_float64_is_said_to_be_so_and_is_not_open():
    mean = rows("--limits exact --level 0.9999", FAR_APART, status=1)["mean"]
    assert (mean["upper"], mean["beyond_range"]) == ("Infinity", True)
    assert 0 < mean["lower"] < 10
    shown = run("fit - --for ucl --level 0.9999 --against 1e300", FAR_APART)
    assert re.search(
        r"mean: > 1.8e308.*beyond the range of float64.*above 1e\+300", shown.stdout, re.S
    )
    assert (shown.exit_code, "open" in shown.stdout) == (1, False)


def test_epas_upper_tolerance_limit_for_chrysene():
    rule = reply("fit - --for utl --against 80", CHRYSENE)["rule"]
    assert (f"{rule['value']:.4f}", rule["comparison"]) == ("90.9247", "above")


@pytest.mark.parametrize(
    ("options", "k"),
    [
        ("utl", factor(0.95, 0.95)),
        ("utl --quantile 0.9 --level 0.99", factor(0.9, 0.99)),
        ("ltl", -factor(0.95, 0.95)),
        ("EN689", factor(0.95, 0.7)),
        ("a-basis", -factor(0.99, 0.95)),
        ("b-basis", -factor(0.9, 0.95)),
        ("upl", stats.t.ppf(0.95, N - 1) * math.sqrt(1 + 1 / N)),
    ],
)
def test_a_rules_statistic_is_m_plus_k_s(options, k):
    rule = reply(f"fit - --for {options} --against 200", BEARINGS)["rule"]
    assert rule["value"] == pytest.approx(math.exp(M + k * S))
    assert rule["factor"] == pytest.approx(abs(k))
    assert rule["against_factor"] == pytest.approx(np.sign(k) * (math.log(200) - M) / S)
    assert rule["comparison"] == ("above" if k > 0 else "below")


def test_a_censored_samples_statistic_is_the_references():
    sample = lognorm_reference.Sample(DETECTED.tolist(), left=LIMITS.tolist())
    right = lognorm_reference.confidence_limits(
        sample, "lognormal", "mean", kind="modified-root", side="upper", digits=15, scheme="type-1"
    )
    assert reply("fit - --for ucl", NONDETECTS)["rule"]["value"] == pytest.approx(
        float(right.upper)
    )


@pytest.mark.parametrize("text", [BEARINGS, NONDETECTS], ids=["complete", "censored"])
def test_at_the_tolerance_limit_the_exceedances_limit_is_five_percent(text):
    value = reply("fit - --for en689", text)["rule"]["value"]
    rule = reply(f"fit - --for en689 --against {value!r}", text)["rule"]
    assert (rule["comparison"], rule["exceedance"]["upper"]) == ("equal", pytest.approx(0.05))


def test_each_group_gets_its_own_method_and_a_line_in_the_summary():
    text = WELLS + "MW-3,2024-01-01,1,<\nMW-3,2024-02-01,1,<\n"
    command = "fit - --by well --for ucl --against 12,5"
    first, second, third = reply(command, text, status=1)["groups"]
    assert (first["rule"]["kind"], second["rule"]["kind"]) == ("modified-root", "exact")
    assert "rule" not in third
    summary = run(command, text).stdout.partition("Every group")[2]
    assert re.search(r"MW-1 .* 12.5 +below.*MW-2 .* above.*MW-3 .* no-estimate", summary, re.S)


def test_moments_under_each_convention():
    text = "<1\n" * 5 + "4\n6\n9\n14\n30"
    assert reply("fit - --method kaplan-meier", text)["mean"] == pytest.approx(8.3)
    assert reply("fit - --method kaplan-meier --lowest limit", text)["mean"] == pytest.approx(6.8)
    every = reply("fit - --method all", text)["moments"]
    assert [row["method"] for row in every] == ["mle", *["kaplan-meier"] * 2, *["ros"] * 2]
    blom = reply("fit - --method ros --plotting-constant 3/8", text)
    assert every[3]["mean"] != every[4]["mean"] == blom["mean"]
    assert f"{reply('fit - --method mvue', CHRYSENE)['mean']:.7f}" == "14.5547353"  # as EnvStats
    assert "No estimate" in run("fit - --method ros", "<1\n<1\n3").stdout


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--against 5", "needs --for"),
        ("--for utl --against five", "five"),
        ("--for utl --against 1,250", "1.250 or 1250"),
        ("--for en689 --level 0.95", "70% upper limit"),
        ("--for b-basis --quantile 0.01", "0.1 quantile"),
        ("--for utl --side lower", "--side does not go"),
        ("--for ucl --quantile 0.9", "--quantile does not go"),
        ("--for ltl --quantile 0.95", "like 0.05"),
        ("--for utl --level 0.2", "one-sided"),
        ("--for utl --method amle", "those of the MLE"),
        ("--content 0.9 --limits wald", "--limits exact"),
        ("--content 90", "--content must be between"),
        ("--for utl --for en689 --level 0.9", "70% upper limit"),
        ("--for utl --retest 1-of-2", "--for upl"),
        ("--for upl --retest 3-of-2", "K-of-M"),
        ("--limits wald --scheme type-1", "no bearing"),
        ("--limits none --level 0.9", "--limits none"),
        ("--positions median", "--method rank-regression"),
        ("--table results.txt", ".xlsx"),
        ("--lowest limit", "--method kaplan-meier"),
        ("--method ros --plotting-constant 2", "plotting_constant"),
        ("--method ros --quantile 0.9", "a mean and a standard deviation only"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(options, message):
    result = run(f"fit - {options}", BEARINGS)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_limit_far_beyond_its_standard_error_is_printed_to_seven_digits():
    assert "on the mean: 1.021419e+36\n" in run("fit - --for ucl", FAR_APART).stdout
