"""`verify`: claims of means and limits, the digits asked for, and tables of claims."""

import hashlib
import math
import re

import numpy as np
import pytest
from scipy import stats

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

CHRYSENE = example("chrysene.csv")
N, M, S = len(HOURS), np.log(HOURS).mean(), np.log(HOURS).std(ddof=1)
HALVED = np.concatenate([DETECTED, LIMITS / 2])
COX = math.exp(M + S**2 / 2 + stats.norm.ppf(0.95) * math.sqrt(S**2 / N + S**4 / (2 * (N - 1))))
# EnvStats 3.1.0 and NADA 1.6 were run on this sample for the figures that are claimed of it.
FOUR_LIMITS = "4.0\n10.3\n4.2\n3.8\n7.3\n24.6\n12.1\n6.6\n<2\n<2\n<5\n<30"


def verdicts(options, text, status):
    return [claim["verdict"] for claim in reply(f"verify - {options}", text, status)["claims"]]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CHRYSENE, "--claim utl=90.92 mu=2.5086"),
        (CHRYSENE, "--method mvue --claim mean=14.5547353"),
        (FOUR_LIMITS, "--method kaplan-meier --claim mean=7.674545 sd=6.022510"),
        (FOUR_LIMITS, "--method ros --plotting-constant 3/8 --claim mean=7.058894"),
        (BEARINGS, f"--model normal --claim mean={HOURS.mean():.3f} sd={HOURS.std():.3f}"),
        (BEARINGS, f"--claim MU_upper={M + stats.t.ppf(0.975, N - 1) * S / math.sqrt(N):.5f}"),
    ],
    ids=lambda value: value if value.startswith("--") else "",
)
def test_a_right_claim(text, options):
    assert set(verdicts(options, text, 0)) == {"right"}


@pytest.mark.parametrize("model", ["lognormal", "lognormal3", "extended"])
def test_the_mean_and_sd_of_a_fit_are_its_distributions(model):
    arguments = reply(f"fit - --model {model} --limits none", BEARINGS)["scipy"]
    fitted = getattr(stats, arguments.pop("distribution"))(**arguments)
    options = f"--model {model} --claim mean={fitted.mean():.5f} sd={fitted.std():.5f}"
    assert verdicts(options, BEARINGS, 0) == ["right", "right"]


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("text", "options"),
    [
        (BEARINGS, "--limits exact --content 0.9 --prediction 1"),
        (NONDETECTS, "--limits modified-root --level 0.9"),
        (NONDETECTS, "--limits profile --side lower"),
    ],
    ids=["exact", "modified-root", "profile"],
)
def test_whatever_fit_prints_can_be_claimed(text, options):
    options += " --quantile 0.9 --exceedance 200"
    claims = [
        f"{row['quantity']}{'' if key == 'estimate' else '-' + key}={row[key]:.8g}"
        for row in reply(f"fit - {options}", text)["quantities"]
        for key in ("estimate", "lower", "upper")
        if key in row
    ]
    found = verdicts(f"{options} --digits 6 --claim {' '.join(claims)}", text, 0)
    assert found == ["right"] * len(claims)


@pytest.mark.parametrize(
    ("text", "options", "mistakes"),
    [
        (FOUR_LIMITS, "--method ros --claim mean=7.058894", ["ros-blom"]),
        (FOUR_LIMITS, "--method kaplan-meier --claim mean=7.282 sd=6.314", ["lowest-limit"]),
        (FOUR_LIMITS, "--claim mean=7.675", ["kaplan-meier-moments"]),
        (FOUR_LIMITS, "--claim mean=7.058894", ["ros-moments", "ros-blom"]),
        (FOUR_LIMITS, "--claim mu=1.658729 sigma=0.789160", ["parameters-by-ros", "ros-blom"]),
        (FOUR_LIMITS, "--claim ucl=11.161", ["kaplan-meier-t"]),
        (FOUR_LIMITS, "--claim utl=59.4527", ["mle-as-complete"]),
        (NONDETECTS, f"--claim mean={HALVED.mean():.4f}", ["half-limit"]),
        (BEARINGS, f"--claim ucl={COX:.3f}", ["cox"]),
        (CHRYSENE, "--claim utl=67.45", ["profile-limits"]),
        (CHRYSENE, "--quantile 0.95 --claim quantile=34.51727", ["divisor"]),
        (
            BEARINGS,
            f"--side upper --claim mu-upper={M + stats.t.ppf(0.975, N - 1) * S / math.sqrt(N):.4f}",
            ["two-sided-for-one-sided"],
        ),
    ],
    ids=lambda value: ", ".join(value) if isinstance(value, list) else "",
)
def test_the_cause_of_a_mismatch_is_named_and_no_other(text, options, mistakes):
    (topic,) = reply(f"verify - {options}", text, 1)["topics"]
    assert topic["mistakes"] == [mistakes]


def test_another_convention_is_not_called_wrong_and_its_option_is_given():
    shown = run("verify - --method ros --claim mean=7.058894", FOUR_LIMITS)
    assert (shown.exit_code, "wrong" in shown.stdout) == (1, False)
    assert "3/8 (--plotting-constant 0.375)" in shown.stdout
    assert "wrong" not in run(f"verify - --claim ucl={COX:.3f}", BEARINGS).stdout


def test_a_cause_that_could_match_by_chance_is_not_named():
    shown = run("verify - --claim ucl=11.2", FOUR_LIMITS).stdout
    assert ("give more digits" in shown, "Likely cause" in shown) == (True, False)
    assert "Likely cause" in run("verify - --claim ucl=11.1609", FOUR_LIMITS).stdout


def test_a_number_is_wrong_for_a_limit_that_is_open():
    options = "--fixed mu=0 --limits profile --claim sigma-upper=5"
    (claim,) = reply(f"verify - {options}", "<2\n<3\n>2.5\n<4", 1)["claims"]
    assert (claim["reference"], claim["verdict"]) == ("open", "wrong")


def test_a_coarse_claim_is_said_to_show_nothing_and_fails_only_when_digits_are_asked():
    answer = reply("verify - --claim mu=1 sigma=0.85", NONDETECTS, 0)
    assert (answer["agrees"], answer["conclusive"]) == (True, False)
    assert [claim["verdict"] for claim in answer["claims"]] == ["too coarse", "right"]
    shown = run("verify - --claim mu=1", NONDETECTS).stdout
    assert re.search("too coarse to show anything.*give mu to 2 decimals", shown, re.DOTALL)
    assert verdicts("--claim mu=1 --digits 1", NONDETECTS, 1) == ["too coarse"]


def test_many_digits_are_still_coarse_at_a_large_offset():
    text, options = "1000000000.1\n1000000000.3", "--model normal --digits 4 --claim"
    assert verdicts(f"{options} mu=1000000000", text, 1) == ["too coarse"]
    assert verdicts(f"{options} mu=1000000000.200", text, 0) == ["right"]


@pytest.mark.parametrize(
    ("claim", "digits", "verdict"),
    [
        ("0.8533", 4, "right"),
        ("0.8533", 6, "too few digits"),
        ("0.85333594", 6, "right"),
        ("0.85333599", 6, "right"),
        ("0.85333599", 8, "wrong"),
        ("0.8534", 6, "wrong"),
    ],
)
def test_the_digits_asked_for_decide(claim, digits, verdict):
    options = f"--digits {digits} --claim sigma={claim}"
    assert verdicts(options, NONDETECTS, verdict != "right") == [verdict]


def test_float64s_own_mean_passes_at_any_number_of_digits():
    mean = reply("fit - --limits none", NONDETECTS)["quantities"][2]["estimate"]
    assert verdicts(f"--digits 25 --claim mean={mean:.17g}", NONDETECTS, 0) == ["right"]


@pytest.mark.parametrize(
    "claim",
    ["mu=1,1001", "mu=1,100 sigma=0,853", "mu=1,1001,sigma=0,8533", "'mu=1,1001; sigma=8,533e-1'"],
)
def test_a_plain_decimal_comma_is_read(claim):
    assert set(verdicts(f"--claim {claim}", NONDETECTS, 0)) == {"right"}


@pytest.mark.parametrize("claim", ["1,234.50", "1.234,50"])
def test_a_plain_thousands_mark_is_read(claim):
    assert verdicts(f"--model normal --claim mu={claim}", "1230\n1239", 0) == ["right"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--claim mu=1,100", "1.100 or 1100"),
        ("--claim mu=1.100 sigma=0,8533", "different decimal marks"),
        ("--claim mu=1,1,1", "pairs like"),
        ("--claim mu=1 --digits 0", "--digits"),
        ("--claim mu=1 --digits nan", "--digits"),
        ("", "either --claim"),
        ("--claims -", "both come from standard input"),
        ("--claim quantile=5", "needs one --quantile"),
        ("--claim mu-lower=1 --side upper", "--side is upper"),
        ("--claim mu=1 --method ros", "gives mean and sd"),
        ("--claim utl=9 --method amle", "those of the MLE"),
        ("--claim utl=9 --limits exact", "use --limits modified-root"),
        ("--claim upl=9", "complete"),
        ("--claim en689=9 --level 0.95", "70% upper limit"),
        ("--claim mu=1 --content 0.9", "--content"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(options, message):
    result = run(f"verify - {options}", NONDETECTS)
    assert result.exit_code == 2
    assert message in result.stderr


# A has the mean 5.5 and sigma 2.5, B 1.5 and 0.5, and <C> has no estimate.
GROUPS = "site,x\nA,3\nB,1\nA,8\nB,2\n<C>,<1\n<C>,<1"


@pytest.fixture
def command(tmp_path):
    def with_table(content, options=""):
        (path := tmp_path / "claims").write_bytes(
            content.encode() if type(content) is str else content
        )
        return f"verify - --model normal --by site --claims {path} {options}"

    return with_table


@pytest.mark.parametrize(
    "table",
    [
        "site,mu,sigma\nA,5.50,2.50\nB,1.50,0.50\n",
        "Mu;Site\r\n5,50;a\r\n\r\n1,50;B\r\nNA;<C>\r\n",
        'group,mu,\nB,"1,50",\nA,"5,50",',
        "site\tmean\tsd\nA\t5.50\t2.50\nB\t1.50\t0.50\n".encode("utf-16"),
    ],
    ids=["commas", "semicolons", "quoted", "tabs"],
)
def test_a_table_of_right_claims_passes(command, table):
    answer = reply(command(table), GROUPS)
    assert [(group["group"], group["agrees"]) for group in answer["groups"]] == [
        ("A", True),
        ("B", True),
        ("<C>", True),
    ]


def test_a_table_may_be_a_workbook(command, tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["site", "mu"], ["A", 5.5], ["B", 1.4]):
        book.active.append(row)
    book.save(path := tmp_path / "claims.xlsx")
    groups = reply(command(path.read_bytes()), GROUPS, 1)["groups"]
    assert [group["agrees"] for group in groups] == [True, False, True]


@pytest.mark.parametrize(
    ("rows", "summary"),
    [
        ("A,5.50,2.50\nB,1.5000,0.7071", "1 another convention"),
        ("A,5.50,2.50", "1 not claimed"),
        ("A,5.50,2.50\nB,1.50,", "1 not claimed"),
        ("A,5.50,2.50\nB,1.50,0.50\n<C>,0.5,0.1", "1 not reproduced"),
    ],
    ids=["a wrong row", "a row left out", "a cell left empty", "no estimate"],
)
def test_no_row_can_be_dropped_to_get_a_pass(command, rows, summary):
    result = run(command(f"site,mu,sigma\n{rows}"), GROUPS)
    assert result.exit_code == 1
    assert summary in result.stdout.splitlines()[-1]


def test_groups_that_are_left_out_on_purpose_are_named(command):
    answer = reply(command("site,mu\nA,5.50\nB,9", "--group A"), GROUPS)
    assert answer["left_out"] == ["B", "<C>"]


def test_a_table_gives_one_report(command, tmp_path):
    table = "site,mu,sigma\nA,5.50,2.50\nB,1.5000,0.7071\n"
    assert run(command(table, f"--html {tmp_path}/report.html"), GROUPS).exit_code == 1
    page = (tmp_path / "report.html").read_text("utf-8")
    assert hashlib.sha256(table.encode()).hexdigest() in page
    assert re.search("1 another convention.*signatures.*divisor n - 1.*0.7071", page, re.DOTALL)
    assert ("&lt;C&gt;" in page, "<C>" in page, page.count("<img")) == (True, False, 1)


def test_the_report_of_a_coarse_claim_is_not_green(tmp_path):
    run(f"verify - --claim mu=1 --html {tmp_path}/report.html", NONDETECTS)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert ("too coarse to show anything" in page, "verdict pass" in page) == (True, False)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "needs a header"),
        ("site,mu\nD,1", "no such group"),
        ("site,mu\nA,1\nA,2", "row 3 gives the claims of 'A' again"),
        ("site,mu\nA,five", "row 2: the claim of mu"),
        ("site,mu\nA,5,5", "semicolons"),
        ("site,mu,sgima\nA,1,2", "'sgima'"),
        ("site,mu,MU\nA,1,2", "two columns"),
        ("well,mu\nA,1", "needs the columns site"),
        ("site,mu\nA,\nB,", "holds no claim"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(command, table, message):
    assert message in reply(command(table), GROUPS, 2)["message"]


def test_the_report_never_replaces_the_table(command, tmp_path):
    assert run(command("site,mu\nA,5.5", f"--html {tmp_path}/claims"), GROUPS).exit_code == 2
    assert (tmp_path / "claims").read_text() == "site,mu\nA,5.5"
