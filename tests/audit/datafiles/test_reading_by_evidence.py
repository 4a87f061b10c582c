"""Exports with unfamiliar words: each is read rightly, or the doubt names its column."""

import html
import random
import shlex
from collections import Counter

import pytest

from tests.audit.datafiles import exports
from tests.audit.datafiles.exports import attempt, first_hint, found
from tests.audit.user_files import lines, reply, run, spelt

_SOURCE = random.Random(4)
VALUES = [round(_SOURCE.lognormvariate(1, 0.8), 2) for _ in range(30)]
CENSORED = Counter(("left", 2) if x < 2 else ("exact", x) for x in VALUES)
COMPLETE = exports.exact(VALUES)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "export.csv"


def table(header, detect, nondetect=None):
    """VALUES as `{x}`, with another row for those below 2. `{odd}` is 0 and 1 in turn."""
    rows = ((nondetect or detect) if x < 2 else detect for x in VALUES)
    cells = (row.format(x=VALUES[i], odd=i % 2) for i, row in enumerate(rows))
    return "\n".join([header, *cells]) + "\n"


def check_generated(kind, seeds, path):
    outcomes = Counter()
    for seed in seeds:
        export = exports.write(kind, seed, path)
        outcomes[outcome := exports.outcome(export, path)] += 1
        data, messages = attempt(path, export.arguments)
        if data:
            again = exports.read(path, data.options)
            assert (found(again), again.options) == (found(data), data.options), seed
        if outcome in ("Stopped", "Warned") and (
            hint := first_hint(next(text for text in messages if export.culprit in text))
        ):
            assert found(exports.read(path, export.arguments + hint)) == export.truth, seed
            outcomes["Hints followed"] += 1
    assert outcomes["Silent and wrong"] == 0
    assert kind in exports.CLEAN or outcomes["Hints followed"] > 0
    return outcomes


@pytest.mark.parametrize("kind", exports.CLEAN + exports.TREACHEROUS)
def test_generated_exports_their_hints_and_their_options(kind, path):
    assert check_generated(kind, range(5), path)["False alarm"] == 0


@pytest.mark.lengthy
def test_many_generated_exports(path):
    for kind in exports.TREACHEROUS:
        check_generated(kind, range(5, 60), path)
    outcomes = sum((exports.shares(kind, range(150), path) for kind in exports.CLEAN), Counter())
    assert outcomes["Silent and wrong"] == 0
    assert outcomes["False alarm"] < 0.02 * outcomes.total()


ORDINARY = [
    (table("x,Op", "{x},'='", "2,'<'"), "", CENSORED),
    (table("Result,Qualifier,Comment", "{x},,", "2,U,below RL"), "", CENSORED),
    (table("Result,Qualifier,Detected", "{x},,Yes", "2,U,No"), "", CENSORED),
    (table("x,Comment", "{x},Detected", "<2,Not detected"), "", CENSORED),
    (table("low,high,qual", "{x},{x},", "0,2,<"), "", CENSORED),
    (table("x,flag", "{x},", "0-2,ND"), "", CENSORED),
    (table("# a\nremark_cd\tresult_va\n1s\t12n", "\t{x}", "<\t2"), "", CENSORED),
    (table("x,valueBelowLOQ,procedureLOQValue", "{x},0,2", "2,1,2"), "", CENSORED),
    (
        table(
            "DepthValue,DetectionCondition,ResultValue,Status,DetectionLimitValue",
            "{odd}.5,,{x},Accepted,2",
            "{odd}.5,Not Detected,,Historical,2",
        ),
        "--value ResultValue",
        CENSORED,
    ),
    (table("site,x", "A,{x}", "A,ND"), "--limit 2", CENSORED),
    (table("x", "{x}", "2"), "--limit 2", CENSORED),
    (table("x", "{x}", "0"), "--limit 2.0", CENSORED),
    (table("x,flag", "{x},", "1,U"), "--limit 2", CENSORED),
    (table("x,zork", "{x},2", "ND,2"), "--value x --limit zork", CENSORED),
    (table("Zn,D_Zn", "{x},1"), "--value Zn --left-if 0", COMPLETE),
    (table("x,zork", "{x},1"), "--left-if 0", COMPLETE),
    (table("x,zork", "{x},"), "--left-if K", COMPLETE),
    (table("x,cens,batch", "{x},0,1{odd}"), "--value x --left-if 10", COMPLETE),
    (table("result,filtered", "{x},{odd}"), "--value result", COMPLETE),
    (table("depth,lead", "0-1{odd},{x}"), "", COMPLETE),
    (table("analyte,x", '"Nitrogen, Total",{x}'), "", COMPLETE),
    (table("type,x", "HD,{x}").replace("HD", "STD", 4), "", COMPLETE),
    (table("state,x", "MN,{x}").replace(f"MN,{VALUES[9]}", f"SD,{VALUES[9]}"), "", COMPLETE),
]


@pytest.mark.parametrize(("text", "options", "truth"), ORDINARY, ids=range(len(ORDINARY)))
def test_ordinary_exports_are_read_without_a_word(path, text, options, truth):
    path.write_text(text)
    data = exports.read(path, shlex.split(options))
    assert (found(data), data.warnings) == ([truth], [])
    assert found(exports.read(path, data.options)) == [truth]


@pytest.mark.parametrize(
    ("text", "options", "sample"),
    [
        ("Hours,State,Quantity / 646,F,1 / 900,S,2 / 367,F,3", "", "367x3 646 >900x2"),
        ("Hours,State,Quantity / 646,F,1 / 367,F,3", "", "367x3 646"),
        ("lower,upper,censoring / ,1,Left / 1,3,Interval / 6,,Right", "", "<1 >6 1..3"),
        ("x / 1 / [3.5-7] / (1; 2] / 2 to 3", "", "1 1..2 2..3 3.5..7"),
        ("x / 0,5 – 1,5 / 1,5 – 2", "--separator none", "0.5..1.5 1.5..2"),
        ("h,failures / <1,3 / 1-2,9 / 2-4,2 / over 4,5", "", "<1x3 >4x5 1..2x9 2..4x2"),
        ('h,n / "(0,1]",3 / "(1,Inf]",9', "", ">1x9 0..1x3"),
        ("lower,upper,failed / 1,2,1 / 3,,0", "", ">3 1..2"),
        ("MIC / 4 / ≤0.06 / 0.12 / ≥64 / >32", "--dilution 2", "<0.0625 >32x2 0.0625..0.125 2..4"),
        ("x / 10 / 100", "--dilution 10", "1..10 10..100"),
        ("x / <0.2 / ND / 0.3", "--limit 0.5", "0.3 <0.2 <0.5"),
    ],
)
def test_classes_counts_and_dilutions(path, text, options, sample):
    path.write_text(lines(text), "utf-8")
    assert spelt(exports.read(path, shlex.split(options)).groups[0]) == sample


DOUBTFUL = [
    (table("x,RqAna", "{x},1", "2,10"), "--value x", "RqAna", CENSORED),
    (table("x,RMK", "{x},NA", "2,K"), "", "RMK", CENSORED),
    (
        table("x,qualifier", "{x},", "2,D") + "9,<\n",
        "",
        "qualifier",
        CENSORED + Counter([("left", 9)]),
    ),
    (table("x,zork", "{x},2", "1,2"), "--value x", "zork", CENSORED),
    (table("raw,x", "{x},{x}", "<2,1"), "--value x", "raw", CENSORED),
    (table("q,raw,x", ",{x},{x}", "<,2,1"), "--value x --flag q", "raw", CENSORED),
    (table("x,zork", "{x},", ",<2"), "--value x", "zork", CENSORED),
    (table("x", "{x}") + "9999.999\n", "", "9999", COMPLETE),
    (table("x", "{x}") + "9.999E+09\n", "", "9.999E", COMPLETE),
    (table("x", "{x}") + "-99\n", "", "-99", COMPLETE),
    (table("w,x", "A,{x}") + f"Total,{sum(VALUES):.1f}\n", "", "Total", COMPLETE),
]


@pytest.mark.parametrize(("text", "options", "name", "truth"), DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_evidence_stops_the_reading_and_its_hint_is_right(path, text, options, name, truth):
    path.write_text(text)
    data, [message] = attempt(path, shlex.split(options))
    assert data is None
    assert name in message
    assert found(exports.read(path, shlex.split(options) + first_hint(message))) == [truth]


def two_groups(header, one, other):
    rows = (f"{other},{20 * x:.2f}" if i % 2 else f"{one},{x}" for i, x in enumerate(VALUES))
    return "\n".join([f"{header},x", *rows])


@pytest.mark.parametrize(
    ("header", "one", "other", "stops"),
    [
        ("zork", "lead", "zinc", True),
        ("zork", "as N", "as NO3", True),
        ("Basis", "wet", "dry", True),
        ("unit", "mg N/L", "mg NO3/L", True),
        ("well", "MW-1", "MW-2", False),
    ],
)
def test_a_mixture_of_analytes_or_units_stops_and_another_warns(path, header, one, other, stops):
    path.write_text(two_groups(header, one, other))
    data, [message] = attempt(path, [])
    assert (data is None, first_hint(message)) == (stops, ["--by", header])
    assert not exports.read(path, ["--ignore", header]).warnings


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (table("x", "{x}", "2"), "", "censored at a limit"),
        (table("x,RMK", "{x},", "2,K"), "--ignore RMK", "censored at a limit"),
        (table("x,zork", "{x},", ",blub"), "", "'blub' only where the value is empty"),
        (table("x,zork", "{x},1", "2,0"), "--left-if 1", "not swapped"),
        (table("x,zork", "{x},usual") + "0.01,odd\n", "", "most extreme values have 'odd'"),
        (lines("h,state / 9,F / 9,F / 9,F / 1,S / 2,S / 3,S / 5,S"), "", "not swapped"),
        (table("condition,x", "Good,{x}").replace("Good", "Average", 4), "", "may label"),
        (table("x,zork", "{x},usual") + "1,odd\n2,odd\n5,odd\n", "", "round values have 'odd'"),
        (lines("MIC / 1 / 2 / 2 / 4 / 0.5 / 0.12"), "", "--dilution 2"),
    ],
)
def test_a_weaker_doubt_is_a_warning(path, text, options, warning):
    path.write_text(text)
    assert any(warning in text for text in exports.read(path, shlex.split(options)).warnings)


def test_a_warning_reaches_the_terminal_the_json_and_the_report(tmp_path):
    text, verify = two_groups("<well>", "A", "B"), "verify - --claim mu=1"
    [warning] = reply("fit - --limits none", text)["warnings"]
    assert reply(verify, text, status=1)["warnings"] == [warning]
    assert f"Warning: {warning}" in run("fit - --limits none", text).stdout
    page = tmp_path / "report.html"
    assert warning in run(f"{verify} --html {shlex.quote(str(page))}", text).stdout
    assert "<well>" not in page.read_text("utf-8")
    assert warning in html.unescape(page.read_text("utf-8"))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Lead (mg/L) / 1 / 2", ("Lead", "mg/L")),
        ("life_hours / 1 / 2", ("life", "hours")),
        ("Zn,unit / 1,ug/L / 2,ug/L", ("Zn", "ug/L")),
        ("Zn (total) / 1 ppm / 2 ppm", ("Zn (total)", "ppm")),
        ("1 / 2", ("", "")),
    ],
)
def test_the_name_and_unit_of_the_values(path, text, named):
    path.write_text(lines(text))
    data = exports.read(path, [])
    assert (data.quantity, data.unit) == named
