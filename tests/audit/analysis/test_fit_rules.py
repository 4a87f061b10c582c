"""`fit`: the censoring scheme, EN 689, retesting, and the table of many groups."""

import csv
import itertools

import numpy as np
import openpyxl
import pytest

from lognorm_audit.contract.catalogue.limits import DERIVED
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, OPTIONS
from lognorm_audit.contract.catalogue.rules import RULES
from tests.audit.user_files import BEARINGS, NONDETECTS, example, reply, run

ANNEX_H = "<0.75\n" * 3 + "0.80\n0.92\n1.05\n1.10\n1.45\n2.00\n2.50"
LIFE_TEST = "3\n4.5\n7\n8\n11\n" + ">11\n" * 5


@pytest.mark.parametrize(
    ("least", "declared", "inferred"),
    [(1.01, 114.64, 114.09), (1.0, 114.70, 17647.69), (0.99, 114.77, 282.89)],
)
def test_a_tie_with_the_detection_limit_decides_nothing(least, declared, inferred):
    text = "<1\n" * 6 + f"{least}\n1.8\n3.1\n7.5"
    answer = reply("fit - --for ucl", text)
    assert (answer["scheme"], round(answer["rule"]["value"], 2)) == ("type-1", declared)
    assert round(reply("fit - --for ucl --scheme inferred", text)["rule"]["value"], 2) == inferred


def test_ranks_mean_type_2():
    assert reply("fit - --total 10 --for ucl", "rank,x\n1,3\n2,4\n3,7")["scheme"] == "type-2"


def test_an_undeclared_life_test_gets_the_wider_limit_and_the_option_that_settles_it():
    declared = {
        scheme: reply(f"fit - --for b-basis --scheme {scheme}", LIFE_TEST)["rule"]["value"]
        for scheme in ("type-1", "type-2")
    }
    rule = reply("fit - --for b-basis", LIFE_TEST)["rule"]
    assert (rule["scheme"], rule["by_scheme"]) == ("unknown", declared)
    assert rule["value"] == pytest.approx(min(declared.values()))
    assert "--scheme type-2 (stopped" in run("fit - --for b-basis", LIFE_TEST).stdout


def test_en689_with_nondetects_is_annex_h_with_our_limit_beside_it():
    rule = reply("fit - --for en689 --against 3.2", ANNEX_H)["rule"]
    assert (rule["m"], rule["s"]) == pytest.approx((-0.024352, 0.621081), abs=1e-6)
    assert (round(rule["value"], 4), rule["comparison"]) == (3.3909, "above")
    assert (round(rule["beside"]["value"], 2), rule["beside"]["comparison"]) == (3.13, "below")
    shown = run("fit - --for en689 --against 3.2", ANNEX_H).stdout
    assert all(word in shown for word in ("Annex H", "GSD 1.8609", "U_R = 1.912", "covered"))


@pytest.mark.parametrize(
    ("text", "options", "why"),
    [("<2\n" + ANNEX_H, "", "lies below"), (ANNEX_H, "--limits profile", "--limits")],
    ids=["a detect below a limit", "another kind"],
)
def test_another_limit_is_not_passed_off_as_the_standards(text, options, why):
    assert why in reply(f"fit - --for en689 {options}", text)["rule"]["not_by_standard"]
    assert "not the limit of Annex H" in run(f"fit - --for en689 {options}", text).stdout


def test_en689_has_another_test_for_few_values():
    assert "another test" in run("fit - --for en689", "1\n2\n4\n5").stdout


def test_retesting_has_envstats_factor():
    text = example("chrysene.csv")
    rule = reply("fit - --for upl --retest 1-of-2", text)["rule"]
    assert rule["factor"] == pytest.approx(0.9786722)
    assert rule["value"] == pytest.approx(rule["gm"] * rule["gsd"] ** 0.9786722)
    assert (
        reply("fit - --retest 1-of-2 --side upper", text)["quantities"][-1]["upper"]
        == rule["value"]
    )


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (BEARINGS, "--model lognormal3 --for a-basis"),
        ("0.76\n0.83\n" + "<1\n" * 5 + "<2\n" * 4, "--for utl"),
        (NONDETECTS, "--for utl --for ucl --limits wald"),
    ],
    ids=["free threshold", "two detects", "wald"],
)
def test_a_limit_that_may_not_cover_has_a_caution(text, options):
    names = {caution["name"] for caution in reply(f"fit - {options}", text)["cautions"]}
    assert names & {"short-coverage", "unmeasured-coverage", "few-detects"}


SETTINGS = [
    "--limits wald",
    "--limits modified-root",
    "--level 0.9",
    "--side upper",
    "--scheme type-2",
    *(f"--for {name}" for name in RULES),
    *(f"--method {name}" for name in EVERY_METHOD if name != "mle"),
    *(f"{option.flag} {option.usual[1]}" for option in OPTIONS.values()),
    *(
        f"--{name} {3 if row.argument != 'p' else 0.8}"
        for name, row in DERIVED.items()
        if row.argument
    ),
]


@pytest.mark.lengthy
def test_of_any_two_options_each_is_heeded_or_they_are_refused():
    outputs = {one: run(f"fit - {one}", ANNEX_H).stdout for one in SETTINGS}
    # These only repeat what the other option implies.
    implied = {"--side upper": "--for", "--limits modified-root": ("--for", "--scheme")}
    for pair in itertools.combinations(SETTINGS, 2):
        if pair[0].split()[0] == pair[1].split()[0] != "--for":
            continue
        both = run(f"fit - {' '.join(pair)}", ANNEX_H)
        for dropped, kept in (pair, pair[::-1]):
            is_implied = kept.startswith(implied.get(dropped, ()))
            assert both.exit_code == 2 or is_implied or both.stdout != outputs[kept], pair


EXPORT = "well,analyte,result,unit,standard\n" + "".join(
    f"{well},{analyte},{value},{unit},{standard}\n"
    for well in ("A", "=1+1", "C")
    for analyte, unit, standard in (("lead", "ug/L", 15), ("nitrate", "mg/L", 100))
    for value in ("<1", 1.4, 2.2, 3.1, 4.7, 5.9, 8.3, 12)
)
EVERY_WELL = "fit - --by well --by analyte --for utl --for ucl --against standard"


def test_many_groups_are_printed_as_one_table():
    shown = run(EVERY_WELL, EXPORT).stdout
    assert ("C / nitrate" in shown, "Group A" in shown) == (True, False)
    assert len(shown.splitlines()) < 25
    assert "Group A / lead" in run(f"{EVERY_WELL} --verbose", EXPORT).stdout


def test_the_table_has_each_groups_unit_standard_and_statistics(tmp_path):
    groups = reply(f"{EVERY_WELL} --table {tmp_path}/t.csv", EXPORT)["groups"]
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines()))
    found = [(row["unit"], row["against"], row["utl is"], row["detects"]) for row in rows[:2]]
    assert found == [("ug/L", "15.0", "above", "7"), ("mg/L", "100.0", "below", "7")]
    assert [float(rows[0][name]) for name in ("utl", "ucl")] == [
        r["value"] for r in groups[0]["rules"]
    ]
    assert rows[2]["group"] == "'=1+1 / lead"


def test_a_name_stays_text_in_a_workbook(tmp_path):
    run(f"{EVERY_WELL} --table {tmp_path}/t.xlsx", EXPORT)
    cell = openpyxl.load_workbook(tmp_path / "t.xlsx").active["A4"]
    assert (cell.value, cell.data_type) == ("=1+1 / lead", "s")


def test_a_group_has_one_standard():
    result = run(EVERY_WELL, EXPORT + "A,lead,3,ug/L,10\n")
    assert (result.exit_code, "15" in result.stderr, "10" in result.stderr) == (2, True, True)


@pytest.mark.parametrize(("shift", "is_warned"), [(0, False), (2, True)])
def test_a_date_that_only_tracks_the_detection_limit_is_no_mixture(shift, is_warned):
    random, rows = np.random.default_rng(1), ["sampled,result"]
    for date, limit, mu in (("2019-03-01", 2, 0), ("2024-03-01", 0.05, shift)):
        values = random.lognormal(mu, 1, 150)
        rows += [f"{date},{f'<{limit}' if x < limit else f'{x:.4g}'}" for x in values]
    warnings = reply("fit - --limits none", "\n".join(rows))["warnings"]
    assert any("groups that differ" in warning for warning in warnings) == is_warned


def test_a_profile_limit_is_judged_under_the_samples_own_scheme():
    text = "rank,x\n" + "".join(f"{rank},{1.1**rank:.4f}\n" for rank in range(41, 51))
    (caution,) = reply("fit - --total 50 --for utl --limits profile", text)["cautions"]
    assert "Type II" in caution["text"]
