"""`lognorm-audit fit`: its numbers, its output and its exit status."""

import itertools
import math
import re

import numpy as np
import pytest
from scipy import optimize, stats

import lognorm_fit
import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.analysis.fitting import advice, fitting
from lognorm_audit.contract.catalogue.methods import METHODS
from tests.audit.user_files import (
    BEARINGS,
    HOURS,
    NO_MAXIMUM,
    NONDETECTS,
    example,
    loglik_of_nondetects,
    reply,
    run,
)

LEFT_SKEWED = "1\n6\n8\n9\n9.5\n10\n10.2\n10.9\n11.5\n12\n13\n14"


def by_name(answer):
    return {row.get("p", row["quantity"]): row for row in answer["quantities"]}


def test_profile_limits_are_where_the_likelihood_has_dropped_by_half_of_chi_squared():
    answer = reply("fit - --model lognormal --quantile 0.9", NONDETECTS)
    best = loglik_of_nondetects(answer["mu"], answer["sigma"])
    mu_at = {
        "mu": lambda mu, sigma: mu,
        "mean": lambda mean, sigma: math.log(mean) - sigma**2 / 2,
        0.9: lambda quantile, sigma: math.log(quantile) - sigma * stats.norm.ppf(0.9),
    }

    def drop(sigma, name, limit):
        return best - loglik_of_nondetects(mu_at[name](limit, sigma), sigma)

    for name, side in itertools.product(mu_at, ("lower", "upper")):
        at = (name, by_name(answer)[name][side])
        least = optimize.minimize_scalar(drop, bounds=(0.3, 3), args=at).fun
        assert least == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-7)


@pytest.mark.parametrize("model", ["normal", "lognormal", "lognormal3", "extended"])
def test_json_holds_the_protocols_reply_at_top_level(model):
    sample = {"exact": HOURS.tolist()}
    expected = serving.answer(lognorm_reference, {"op": "fit", "model": model, "sample": sample})
    answer = reply(f"fit - --model {model} --limits none", BEARINGS)
    assert answer["status"] == expected.pop("status")
    for name, value in expected.items():
        np.testing.assert_allclose(answer[name], np.array(value, float), rtol=1e-9, atol=1e-12)


@pytest.mark.parametrize("model", ["normal", "lognormal", "lognormal3", "extended"])
def test_the_scipy_call_that_is_shown_is_the_fitted_distribution(model):
    command = f"fit - --model {model} --limits none --quantile 0.1"
    answer, shown = reply(command, BEARINGS), run(command, BEARINGS).stdout
    name, arguments = re.search(r"scipy\.stats\.(\w+)\((.*)\)", shown).groups()
    printed = {key: float(value) for key, value in re.findall(r"(\w+)=([^,]+)", arguments)}
    assert answer["scipy"].pop("distribution") == name
    assert printed == pytest.approx(answer["scipy"], rel=1e-6)
    frozen, rows = getattr(stats, name)(**answer["scipy"]), by_name(answer)
    assert frozen.logpdf(HOURS).sum() == pytest.approx(answer["loglik"], rel=1e-12)
    assert frozen.ppf(0.1) == pytest.approx(rows[0.1]["estimate"], rel=1e-12)
    assert frozen.mean() == pytest.approx(rows.get("mean", rows.get("mu"))["estimate"], rel=1e-12)


def test_a_negative_shape_has_no_scipy_parameters():
    assert "SciPy has no" in run("fit - --model extended --limits none", LEFT_SKEWED).stdout


def test_a_one_sided_wald_limit_is_the_textbook_one():
    answer = reply("fit - --model normal --limits wald --side upper --level 0.9", "3\n8")
    mu = by_name(answer)["mu"]
    assert mu["upper"] == pytest.approx(5.5 + stats.norm.ppf(0.9) * 2.5 / math.sqrt(2))
    assert "lower" not in mu


def test_a_limit_that_does_not_exist_is_open():
    command = "fit - --model lognormal3 --level 0.99"
    assert by_name(reply(command, BEARINGS))["threshold"]["upper"] == "open"
    assert re.search(r"threshold .* open\n", run(command, BEARINGS).stdout)


def test_a_fixed_parameter_is_marked_and_has_no_limits():
    command = "fit - --model lognormal3 --fixed threshold=0 sigma=2"
    answer = reply(command, BEARINGS)
    assert answer["mu"] == pytest.approx(np.log(HOURS).mean())
    assert answer["standard_errors"] == pytest.approx({"mu": 2 / math.sqrt(10)})
    assert re.search(r"sigma +2.000000 +fixed\n", run(command, BEARINGS).stdout)


def test_a_small_spread_about_a_large_mean_is_not_rounded_away():
    shown = run("fit - --model normal", "1000000000.1\n1000000000.3").stdout
    assert re.search(r"mu +1000000000\.200", shown)


def test_every_method_is_set_beside_the_mle():
    command = "fit - --total 10 --model normal --method"
    methods = reply(f"{command} all", example("mice.csv"))["methods"]
    assert list(methods) == [name for name in METHODS if "normal" in METHODS[name].models]
    for name, answer in methods.items():
        assert answer["sigma"] == reply(f"{command} {name}", example("mice.csv"))["sigma"]
    assert "persson-rootzen: not applicable" in run("fit - --method all", NONDETECTS).stdout


@pytest.mark.parametrize(
    ("text", "model", "reason", "suggestion"),
    [
        (NO_MAXIMUM, "lognormal3", "smallest observation", "--method harter-moore"),
        (NO_MAXIMUM, "extended", "smallest or the largest", "--fixed threshold="),
        (LEFT_SKEWED, "lognormal3", "normal limit", "--model extended"),
        ("5\n5\n5", "normal", "sigma tends to 0", "--fixed sigma="),
        ("<1\n<2", "lognormal", "one side", "flags"),
    ],
)
def test_no_estimate_exits_1_and_says_why_and_what_to_try(text, model, reason, suggestion):
    answer = reply(f"fit - --model {model}", text, status=1)
    assert answer["status"] == "no_estimate"
    assert not answer.keys() & {"mu", "sigma", "shape"}
    shown = run(f"fit - --model {model}", text).stdout
    assert re.search(f"No estimate: .*{reason}.*Try:.*{suggestion}", shown, re.DOTALL)


@pytest.mark.parametrize("reason", lognorm_fit.Reason)
def test_every_reason_has_advice(reason):
    assert advice.advise(reason, lognorm_fit.Sample([1, 2, 4]), "normal", "mle", {})


def test_the_advice_works():
    assert reply("fit - --model lognormal3 --method harter-moore", NO_MAXIMUM)["modified"]
    assert reply("fit - --model extended --limits none", LEFT_SKEWED)["shape"] < 0


def test_each_group_is_fitted_alone_and_one_without_an_estimate_hides_no_other():
    answer = reply("fit - --model normal --by g", "g,x\nA,3\nB,<1\nA,8\nB,<2", status=1)
    first, second = answer["groups"]
    assert (first["group"], first["mu"], first["sigma"]) == ("A", 5.5, 2.5)
    assert answer["status"] == second["status"] == "no_estimate"


def test_a_large_file_gets_wald_limits_unless_it_asks_for_others():
    text = "\n".join(map(str, range(1, fitting.PROFILE_ROWS + 2)))
    assert by_name(reply("fit -", text))["mu"]["kind"] == "wald"
    assert by_name(reply("fit - --limits profile", text))["mu"]["kind"] == "profile"


def test_what_was_read_is_always_shown():
    text = "lower,upper\n1,1\n,2\n\n3,\n4,\n,\n2,5\n3,6\n4,7"
    tally = "7 values: 1 exact, 1 left-censored, 2 right-censored, 3 interval-censored"
    for shown in (run("fit -", text).stdout, run("fit - --json", text).stderr):
        assert tally in shown
        assert "2 rows left empty: 4, 7." in shown


def test_a_label_cannot_drive_the_terminal():
    text = "g,x\n" + "".join(f"{g},{x}\n" for g in ("\x1b[2J", "[red]") for x in (1, 2, 4))
    shown = run("fit - --by g --limits none", text).stdout
    assert "Group \\x1b[2J," in shown
    assert "Group [red]," in shown


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--level 95", "--level must be between"),
        ("--level nan", "--level must be between"),
        ("--quantile 90", "--quantile must be between"),
        ("--fixed threshold=0", "no 'threshold'"),
        ("--fixed sigma=-1", "sigma"),
        ("--fixed sigma", "pairs like"),
        ("--method komori-hirose", "lognormal3"),
        ("--method amle --limits wald", "those of the MLE"),
        ("--plot picture.bmp", ".png"),
        ("--skip 3-1", "not a row"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(options, message):
    result = run(f"fit - {options}", NONDETECTS)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_bad_file_exits_2_and_is_invalid_input_in_json(tmp_path):
    assert "row 2" in reply("fit -", "1\nND\n3", status=2)["message"]
    assert reply(f"fit {tmp_path}/absent.csv", status=2)["status"] == "invalid_input"


@pytest.mark.slow
def test_a_million_rows(tmp_path):
    values = np.exp(np.random.default_rng(1).normal(2, 1, 10**6))
    (tmp_path / "large.csv").write_text("\n".join("<2" if x < 2 else f"{x:.6g}" for x in values))
    answer = reply(f"fit {tmp_path}/large.csv")
    assert (answer["n"], answer["observations"]["left"]) == (10**6, (values < 2).sum())
    assert (answer["mu"], answer["sigma"]) == pytest.approx((2, 1), abs=0.004)
