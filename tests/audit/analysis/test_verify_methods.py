"""`verify`: declared methods, the three findings, whole printouts, and options never ignored."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.limits import KINDS, SCHEMES
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD
from scripts import chance_causes
from tests.audit.user_files import NONDETECTS, example, reply, run

INPUTS = Path(__file__).parent / "inputs"  # all simulated
COMPLETE = "4.0 10.3 4.2 3.8 7.3 24.6 12.1 6.6".replace(" ", "\n")
CENSORED = f"{COMPLETE}\n<2\n<2\n<5\n<30"
ANNEX_H = "<0.75 <0.75 <0.75 0.80 0.92 1.05 1.10 1.45 2.00 2.50".replace(" ", "\n")
STOPPED = f"{COMPLETE}\n>24.6\n>24.6\n>24.6"


def sample(name):
    return (INPUTS / f"{name}.txt").read_text()


# Printed by EnvStats 3.1.0. Each row is an analyte with one of the two samples above.
ENVSTATS = """analyte,mean,mean-as,ucl,ucl-as,utl,utl-as
km-t,7.67455,kaplan-meier-moments,11.1609,kaplan-meier-t,59.4527,mle-as-complete
km-z,7.67455,kaplan-meier-moments,10.8677,kaplan-meier-z,59.4527,mle-as-complete
km-few,7.05889,ros-moments ros-blom,11.3525,kaplan-meier-t-of-detects,59.4527,mle-as-complete
restricted,7.28182,kaplan-meier-moments+lowest-limit,10.8905,kaplan-meier-t+lowest-limit,59.4527,mle-as-complete
profile,7.33507,,16.1950,profile-limits,59.4527,mle-as-complete
delta,7.33507,,11.2997,wald-untransformed,59.4527,mle-as-complete
delta-t,7.33507,,11.9016,wald-untransformed-t-of-detects,59.4527,mle-as-complete
cox,7.33507,,12.5933,wald-limits,59.4527,mle-as-complete
cox-t,7.33507,,13.6703,wald-with-t-of-detects,59.4527,mle-as-complete
all-land,8.91934,mvue-moments,17.5274,,58.9539,mle-as-complete
all-cox,9.19064,divisor,14.7620,cox-unbiased,58.9539,
all-zou,8.95168,,16.7938,zou,58.9539,
all-mvue,8.91934,mvue-moments,12.8553,mvue-t,58.9539,
all-t,9.11250,sample-moments,13.7690,model-normal,58.9539,exact-limits
"""
ANALYTES = [line.split(",")[0] for line in ENVSTATS.splitlines()[1:]]
LABORATORY = "analyte,result\n" + "\n".join(
    f"{name},{value}"
    for name in ANALYTES
    for value in (COMPLETE if name.startswith("all") else CENSORED).split()
)


@pytest.fixture
def table(tmp_path):
    def written(content):
        (tmp_path / "claims.csv").write_text(content)
        return f"--claims {tmp_path}/claims.csv"

    return written


@pytest.mark.lengthy
def test_envstats_figures_with_their_methods_give_a_green_report(table, tmp_path):
    shown = run(f"verify - --by analyte {table(ENVSTATS)} --html {tmp_path}/r.html", LABORATORY)
    assert shown.exit_code == 0, shown.output
    assert "Every claim is right, by the declared method, in 14 groups." in shown.stdout
    assert len(shown.stdout.splitlines()) < 60
    page = (tmp_path / "r.html").read_text("utf-8")
    assert ("verdict pass" in page, 'fail">' in page) == (True, False)
    assert "19.50485" in page  # our own limit, beside the declared one


def test_one_altered_digit_turns_its_row_red(table):
    altered = table(ENVSTATS.replace("11.1609", "11.1709"))
    command = f"verify - --by analyte {altered} --group km-t --group km-z"
    groups = reply(command, LABORATORY, 1)["groups"]
    findings = [[claim["finding"] for claim in group["claims"]] for group in groups]
    assert findings == [["right", "wrong", "right"], ["right"] * 3]
    assert groups[0]["causes"] == []


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CENSORED, "upl=26.79583 --as mle-as-complete"),  # EnvStats' predIntLnorm
        (COMPLETE, "upl=52.66669 --prediction 4 --as bonferroni"),
        (CENSORED, "mean=7.674545 mean-se=1.941305 sd=6.724879 --method kaplan-meier "
         "--as sd=sd-from-standard-error"),  # NADA's cenfit
        (CENSORED, "mean=7.281818 ucl=10.89047 --method kaplan-meier --lowest limit "
         "--as kaplan-meier-t"),
        # survreg's summary and its predict
        (CENSORED, "mu=1.570337 mu-se=0.2919705 log-sigma-se=0.2618528 loglik=-29.61499 "
         "p10=1.480712 p10-se=0.6895782 p50=4.808269 p50-se=1.403873 gm=4.808269"),
        # The one for any figure gives way to the one for this figure.
        (CENSORED, "ucl=11.16091 utl=59.45274 --as mle-as-complete --as kaplan-meier-t"),
        (COMPLETE, "sigma=0.64924 utl=57.341 --as divisor --as natrella"),
        (CENSORED, "lcl=-0.787 --as kaplan-meier-chebyshev"),  # 7.674545 - sqrt(19) 1.941305
        (ANNEX_H, "en689=3.390 --as rounded-factor"),  # with k = 2.005
    ],
    ids=lambda value: "" if "\n" in value else value[:40],
)  # fmt: skip
def test_a_figure_passes_by_its_declared_method(text, options):
    assert reply(f"verify - --claim {options}", text)["finding"] == "right"


@pytest.mark.parametrize(
    ("name", "options", "conventions"),
    [
        ("wipe_samples", "utl=7.1056", "wald-with-t-of-detects"),
        ("wipe_samples", "ucl=3.32459", "kmms-t-of-detects"),
        ("spring_lives", "mu=5.0925 sigma=1.1947", "method-rank-regression --as median-ranks"),
        pytest.param(
            "fill_volumes",
            "content-lower=48.1749 content-upper=60.7885 --model normal --content 0.9",
            "equal-tailed",
            marks=pytest.mark.lengthy,
        ),
    ],
)
def test_another_convention_is_shown_with_the_option_that_passes(name, options, conventions):
    found = reply(f"verify - --claim {options}", sample(name), 1)
    assert found["finding"] == "another convention"
    assert found["remarks"][1].endswith(f"pass --as {conventions}.")
    assert reply(f"verify - --claim {options} --as {conventions}", sample(name))["agrees"]


@pytest.mark.parametrize(
    ("name", "claim", "seen"),
    [
        ("soil_lead", "ucl=29.34", "0.67% above Land's exact limit"),
        ("soil_lead", "utl=73.285", "equals the largest value"),
        ("soil_lead", "utl=45.62", "equals the 3rd largest value"),
        ("harbour_pah", "ucl=138.5", "declare the method that you used"),  # a gamma limit
        ("five_filters", "mean=0.069", "could by chance"),
    ],
)
def test_what_no_known_method_gives_is_not_reproduced(name, claim, seen):
    found = reply(f"verify - --claim {claim}", sample(name), 1)
    said = " ".join(found["remarks"])
    assert (found["finding"], found["causes"]) == ("not reproduced", [])
    assert (seen in said, "Gamma, bootstrap" in said, "wrong" in said) == (True, True, False)


@pytest.mark.parametrize(
    ("options", "finding"),
    [
        ("mean=4.569", "another convention"),  # Kaplan-Meier's, to four digits
        ("mean=4.569 --method mle", "wrong"),
        ("mean=4.912", "not reproduced"),
        ("mean=4.912 --as mle-moments", "wrong"),
        ("mu=1.3", "not reproduced"),
        ("mu=0.85334 sigma=1.10010", "wrong"),  # swapped
        ("mean=4.554006 --method ros", "another convention"),  # a variant of what was declared
        ("mean=4", "too coarse"),
        ("loglik=-46", "too coarse"),
    ],
)
def test_wrong_is_said_only_of_a_declared_method_or_a_slip(options, finding):
    status = finding != "too coarse"
    assert reply(f"verify - --claim {options}", NONDETECTS, status)["finding"] == finding


@pytest.mark.parametrize(
    ("text", "claim", "words"),
    [
        (ANNEX_H, "en689=3.3909", "is the limit of Annex H"),
        (sample("shift_exposures"), "en689=4.02272", "is the limit of Annex H"),
        (ANNEX_H, "en689=3.1293", "not the standard's own"),
        (sample("soil_lead"), "gm=2.4097 gsd=5.9582", "divisor n - 1"),
        (sample("soil_lead"), "gm=2.4097 gsd=5.8379", "is the MLE"),
        (NONDETECTS, "loglik=-24.0707", "no Jacobian"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_claim_with_two_usual_meanings_passes_in_either_and_is_told_which(text, claim, words):
    assert words in " ".join(reply(f"verify - --claim {claim}", text)["remarks"])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (ANNEX_H, "en689=3.3909 --limits modified-root"),
        (ANNEX_H, "en689=3.1293 --as parameters-by-rank-regression"),
        (sample("soil_lead"), "gsd=5.8379 --as divisor"),
        (NONDETECTS, "loglik=-45.6504 --as jacobian"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_declaration_rules_the_other_meaning_out(text, options):
    assert not reply(f"verify - --claim {options}", text, 1)["agrees"]


def test_a_table_of_percentiles_and_the_parameters_make_one_verdict(table):
    options = "--limits wald --quantile 0.025 --quantile 0.5"
    rows = reply(f"fit - {options}", NONDETECTS)["quantities"][-2:]
    lines = [
        f"{100 * row['p']};" + ";".join(f"{row[k]:.5f}" for k in ("estimate", "lower", "upper"))
        for row in rows
    ]
    claims = table("\n".join(["Percent;quantile;quantile-lower;quantile-upper", *lines]))
    (group,) = reply(f"verify - {claims} --limits wald --claim mu=1.1001", NONDETECTS)["groups"]
    names = [claim["parameter"] for claim in group["claims"]]
    assert names == ["mu", *(p + end for p in ("p2.5", "p50") for end in ("", "-lower", "-upper"))]


def test_a_row_whose_convention_cannot_apply_is_not_verified(table):
    claims = table("analyte,ucl,ucl-as\nall-t,17.5274,natrella\nall-cox,14.7620,cox-unbiased")
    shown = run(f"verify - --by analyte {claims} --group all-t --group all-cox", LABORATORY)
    assert (shown.exit_code, "1 not verified, 1 right" in shown.stdout) == (1, True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ucl,ucl-as\n1,kaplan-meier", "row 2: no convention is called 'kaplan-meier'; similar"),
        ("ucl,utl-as\n1,natrella", "no column utl"),
        ("percent,quantile\n100,1", "not a percentage"),
        ("percent,quantile\n,1", "gives no percent"),
        ("percent,quantile,mu\n5,1,1\n10,2,2", "another claim of mu"),
        ("percent,mu\n5,1", "no column quantile"),
    ],
)
def test_a_bad_declaration_in_a_table_is_refused(table, content, message):
    assert message in reply(f"verify - {table(content)}", COMPLETE, 2)["message"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("ucl=9 --method kaplan-meier", "declare which is meant with --as: .*kaplan-meier-t,"),
        ("p95=9 --method ros", "--as: parameters-by-ros"),
        ("ucl=9 --method ros --as kaplan-meier-t", "--method has no bearing"),
        ("mean=9 --method ros --as kaplan-meier-moments", "--method has no bearing"),
        ("mean=9 --method ros --plotting-constant 0.4 --as ros-blom", "--plotting-constant has no"),
        ("ucl=9 --limits profile --as kaplan-meier-t", "--limits has no bearing"),
        ("ucl=9 --as kaplan-meier-t --as kaplan-meier-z", "--as kaplan-meier-z has no bearing"),
        ("mu=1 --as natrella", "--as natrella has no bearing"),
        ("mu=1 --as ucl=natrella", "ucl, which is not claimed"),
        ("mu=1 --as flag-reversed", "is a slip"),
        ("mu=1 --as ''", "takes the name of a convention"),
        ("mu=1 --limits best", "--limits has no bearing"),
        ("p95=9 --level 0.95", "--level has no bearing"),
        ("p95=9 --quantile 0.95", "--quantile has no bearing"),
        ("ucl=9 --limits wald --scheme type-2", "--scheme has no bearing"),
        ("ucl=9 --retest 1-of-2", "--retest has no bearing"),
        ("upl=9", "declare which with --as mle-as-complete"),
        ("mu-se=1 --method rank-regression", "gives no mu-se"),
        ("gsd=2 --fixed sigma=1", "both claimed and fixed"),
        ("p5=1 p5.0=1", "twice"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused(options, message):
    assert re.search(message, reply(f"verify - --claim {options}", ANNEX_H, 2)["message"])


EVERY_OPTION = [
    *(f"--method {name}" for name in EVERY_METHOD),
    *(f"--limits {name}" for name in KINDS),
    *(f"--scheme {name}" for name in SCHEMES),
    *(f"--as {name}" for name in CONVENTIONS),
]


@pytest.mark.parametrize(
    "claim",
    [
        pytest.param("mean", marks=pytest.mark.lengthy),
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("sigma", "gsd", "mu-se", "loglik", "p95", "ucl", "utl", "upl")
        ),
    ],
)
def test_every_row_of_the_catalogue_is_honoured_or_refused(claim, monkeypatch):
    """Honoured: the request that the reference answered, or its conventions, name that row."""
    monkeypatch.setattr("lognorm_audit.grading.diagnosis._to_explain", lambda *_: [])
    for text in (COMPLETE, ANNEX_H):
        for option in EVERY_OPTION:
            shown = run(f"verify - --claim {claim}=-1.2345 {option} --json", text)
            flag, name = option.split()
            if shown.exit_code == 2 or option == "--method mle":
                assert shown.exit_code == 1 or shown.stderr.splitlines()[-1].startswith("Error")
                continue
            (topic,) = json.loads(shown.stdout)["topics"]
            field = {"--method": "method", "--limits": "kind", "--scheme": "scheme"}.get(flag)
            is_honoured = topic["request"].get(field) == name if field else name in topic["as"]
            assert is_honoured or topic["reference"]["status"] == "no_estimate", option


@pytest.mark.lengthy
def test_under_one_random_claim_in_a_hundred_gets_a_cause():
    counts = chance_causes.measure(count=3, draws=20, seed=3, written=[4])
    named, total = np.sum([cell for key, cell in counts.items() if key[0] != "true"], axis=0)
    assert named < total / 100
    named, total = np.sum([cell for key, cell in counts.items() if key[0] == "true"], axis=0)
    assert named > total / 2


def scheme_and_remarks(text, options, status=0):
    found = reply(f"verify - --claim {options}", text, status)
    return found["topics"][0]["request"]["scheme"], " ".join(found["remarks"])


def limit_of_fit(text, options):
    return f"{reply(f'fit - --for ucl {options}', text)['rule']['value']:.6g}"


def test_the_scheme_that_was_used_is_named_with_the_option_that_settles_it():
    scheme, said = scheme_and_remarks(STOPPED, f"ucl={limit_of_fit(STOPPED, '')}")
    assert (scheme, "--scheme settles it" in said) == ("unknown", True)
    for declared in ("type-1", "type-2"):
        claim = f"ucl={limit_of_fit(STOPPED, f'--scheme {declared}')} --scheme {declared}"
        assert scheme_and_remarks(STOPPED, claim) == (declared, "")
    assert "--scheme type-1" in run("verify - --claim ucl=7.2476", NONDETECTS).stdout


def test_ranked_input_is_type_2():
    options = "--total 10 --model normal"
    claim = f"ucl={limit_of_fit(example('mice.csv'), options)} {options}"
    assert scheme_and_remarks(example("mice.csv"), claim) == ("type-2", "")


def test_the_limit_of_the_other_scheme_is_named():
    claim = f"ucl={limit_of_fit(STOPPED, '--scheme type-2')} --scheme type-1"
    assert "another censoring scheme, type-2" in scheme_and_remarks(STOPPED, claim, 1)[1]


def test_a_released_figure_still_passes_unless_a_tie_with_a_left_limit_decided_it():
    def with_detect(value):
        return "<1\n" * 6 + f"{value}\n1.8\n3.1\n7.5"

    scheme, said = scheme_and_remarks(with_detect(0.99), "ucl=282.89")
    assert (scheme, "release 0.1.0" in said) == ("inferred", True)
    assert scheme_and_remarks(with_detect(0.99), "ucl=282.89 --scheme type-1", 1)[0] == "type-1"
    assert scheme_and_remarks(with_detect(1.0), "ucl=17647.69", 1)[0] == "type-1"
    assert scheme_and_remarks(with_detect(1.0), "ucl=17647.69 --scheme inferred")[0] == "inferred"


def test_a_prediction_limit_with_retesting():
    options = "--prediction 3 --retest 1-of-2"
    assert reply(f"verify - --claim upl=19.5682 {options}", COMPLETE)["agrees"]  # EnvStats' figure
    without = reply("fit - --for upl --prediction 3", COMPLETE)["rule"]["value"]
    found = reply(f"verify - --claim upl={without:.4f} {options}", COMPLETE, 1)
    assert (found["finding"], found["topics"][0]["kind"]) == ("wrong", "retesting-ignored")


def test_the_conventions_are_listed():
    assert set(CONVENTIONS) <= set(run("verify --conventions").stdout.split())
