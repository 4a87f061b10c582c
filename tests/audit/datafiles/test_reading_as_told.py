"""The options that say what a file holds, and the refusals that lead to them."""

import re
import shlex
from pathlib import Path

import pytest

import lognorm_fit
from tests.audit.datafiles import exports
from tests.audit.datafiles.exports import attempt, first_hint
from tests.audit.user_files import lines, spelt

INPUTS = Path(__file__).parent / "inputs"  # simulated, in the shapes of real exports
HINT = "the options that the refusal recommends"
# The file and options; what the refusal says and the options to add, if there is one; the numbers
# of exact, left-, right- and interval-censored values; mu and sigma by R's survreg.
EXPORTS = [
    (
        "pump_groups.csv --value hours --flag status --right-if 0",
        "'n_units'",
        HINT,
        (16, 0, 21, 0),
        7.348026,
        0.569395,
    ),
    ("lamp_tally.csv --value day", "--count 'failures'", HINT, (24, 0, 0, 0), 5.211286, 0.534937),
    (
        "seal_survey.csv --value age_months",
        "'leaking', 'sound'.*--left-count.*--right-count",
        "--left-count leaking --right-count sound",
        (0, 113, 139, 0),
        3.212426,
        0.727031,
    ),
    ("batch_with_blanks.csv", "row 3, 5, 7, 9, 11", HINT, (10, 0, 0, 0), 1.72376, 0.447473),
    ("edd_spikes.csv", "'sample_type'", HINT, (10, 0, 0, 0), 1.591589, 0.534902),
    ("two_herbicides.csv --value Diuron", "--flag 4", HINT, (5, 7, 0, 0), -1.035033, 1.273402),
    (
        "twin_flags.csv --value Selenium",
        "--flag 'LT1'",
        "--flag LT1 --left-if 1",
        (7, 12, 0, 0),
        0.239219,
        1.114561,
    ),
    ("truck_engines.csv", None, "", (10, 0, 4, 0), 7.88263, 0.539243),
    ("dust_by_task.csv", None, "", (196, 4, 0, 0), -2.69719, 0.789922),
    ("bore_two_columns.csv --value bore", None, "", (80, 0, 0, 0), 1.524315, 0.192731),
    (
        "four_codes.csv --lower time --upper time2 --flag event "
        "--right-if 0 --exact-if 1 --left-if 2",
        None,
        "",
        (4, 4, 4, 4),
        2.907913,
        0.82674,
    ),
    (
        "pk_between_limits.csv --value DV --flag CENS --left-if 1",
        "'LIMIT'",
        HINT,
        (12, 0, 0, 8),
        0.581548,
        0.845019,
    ),
    ("strength_block.txt", "--stack", "--stack", (30, 0, 0, 0), 3.616334, 0.443588),
    ("plates_with_zeros.csv --limit 1.0", None, "", (11, 4, 0, 0), 0.724682, 1.487495),
    ("sheet_stray_zero.csv --limit 1.0", "row 13", HINT, (9, 2, 0, 0), 1.463354, 1.253942),
    ("above_range.csv", "--upper-limit", "--upper-limit 2400", (10, 0, 4, 0), 6.906525, 1.098964),
]


def settle(path, options, refusal, remedy):
    """The reading after any refusal. Its own options must repeat it."""
    if refusal:
        data, [message] = attempt(path, options)
        assert data is None
        assert re.search(refusal, message)
        options = options + (first_hint(message) if remedy is HINT else shlex.split(remedy))
    data = exports.read(path, options)
    assert exports.found(exports.read(path, data.options)) == exports.found(data)
    return data


@pytest.mark.parametrize(("command", "refusal", "remedy", "tally", "mu", "sigma"), EXPORTS)
def test_exports_give_the_values_that_r_does(command, refusal, remedy, tally, mu, sigma):
    name, *options = command.split()
    (group,) = settle(INPUTS / name, options, refusal, remedy).groups
    assert tuple(group.tally.values()) == tally
    fit = lognorm_fit.fit(group.sample, "lognormal")
    assert (fit.mu, fit.sigma) == pytest.approx((mu, sigma), abs=2e-6)


def test_a_failure_mode_is_no_flag():
    data = exports.read(INPUTS / "laminate_tension.csv", ["--value", "strength"])
    assert (data.groups[0].tally["exact"], data.warnings) == (15, [])


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "data.csv").write_text(lines(text), "utf-8")
        return tmp_path / "data.csv"

    return write


WELLS = "well,lot,x / MW-1,1.0,2 / mw-2,2,3 / MW-10,1,5 / ,2,7"
TOLD = [
    ("site,x / Cal Creek,1 / Standard Mine,2 / Oak,3", "", "1 2 3"),
    ("hours,status,oven / 5,F,150 / 3,S,170", "--value hours", "5 >3"),
    (WELLS, "--value x --where well=MW-1", "2"),
    (WELLS, "--value x --where 'Well = MW-1' --where well=MW-2", "2 3"),
    (WELLS, "--value x --where well=mw* --where lot!=1", "3"),
    (WELLS, "--value x --where well!=", "2 3 5"),
    (WELLS, "--where lot=2", "3 7"),
    ("x,sign / 1,= / 2,<", "--where sign==", "1"),
    ("x,type / 1,N / 2,DUP / 3,MB", "--where type=N --where type=DUP", "1 2"),
    ("analyte,x / Pb,1 / Zn,n.b. / Pb,2", "--where analyte=Pb", "1 2"),
    ("1.5 2 <3 / 4 5", "--stack", "1.5 2 4 5 <3"),
    ("Strength / 1.5,2.5,3.5 / 4.5,5.5,", "--stack", "1.5 2.5 3.5 4.5 5.5"),
    ("lot;a;b / A;1,5;2 / A;;ND", "--stack --by lot --limit 1.0", "1.5 2 <1"),
    ("x / 5 / TNTC / >ULOQ / >90 / ND", "--upper-limit 300 --limit 1.0", "5 <1 >90 >300x2"),
    ("cycles / 4e5 / 1e7 / 10000213", "--upper-limit 1e7", "400000 >10000000x2"),
    ("x,top / 5,50 / AQL,50 / ALQ,500", "--value x --upper-limit top", "5 >50 >500"),
    ("x,flag / 5, / ,TNTC / 40,>", "--upper-limit 300", "5 >40 >300"),
    (
        "x,cens,lim / 5,0,0 / 2,1,1 / 9,-1,20",
        "--value x --left-if 1 --right-if -1 --other-end lim",
        "5 1..2 9..20",
    ),
    ("t,a,b / 4,0,9 / 8,3,7", "--value t --left-count a --total b", "<8x3 >4x9 >8x4"),
    ("t,a,b / 4,2, / 8,,7", "--value t --count a --right-count b", "4x2 >8x7"),
    ("t,b / 4,0 / 8,7", "--value t --right-count b", "4 8 >8x7"),
    (
        "lower,upper,failed,b / 0,4,2,1 / 4,8,3,5",
        "--lower 1 --upper 2 --right-count b",
        ">4 >8x5 0..4x2 4..8x3",
    ),
    (
        "a,b,e / 1,,1 / 2,2,0 / 3,,2 / 4,5,3",
        "--lower a --upper b --flag e --right-if 0 --left-if 2",
        "1 <3 >2 4..5",
    ),
]


@pytest.mark.parametrize(("text", "options", "sample"), TOLD)
def test_options_say_what_a_file_holds(write, text, options, sample):
    data = settle(write(text), shlex.split(options), None, "")
    assert (spelt(data.groups[0]), data.warnings) == (sample, [])


MANY_CONTROLS = "id,x / " + " / ".join(f"W{i}-DUP,9 / Blank {i},<1" for i in range(9))
HINTED = [
    ("g,t,k / A,1,3 / A,2,1 / A,4,3 / B,1,2 / B,2,9", "--value t --by g", "'k'", "1x3 2 4x3"),
    ("id,kind,x / A,N,1 / B,FD,1 / C,TB,<1 / D,N,2", "", "row 3, 4", "1 2"),
    ("id,x / Std 1,10 / FieldBlank,<1 / A,1 / B,2", "", "row 2, 3", "1 2"),
    (
        "h,state,zork / 1,F,1 / 3,F,1 / 7,F,2 / 8,F,1 / 9,S,14",
        "--value h --flag 2",
        "'zork'",
        "1 3 7x2 8 >9x14",
    ),
    ("x,zork / 1,4 / 2,9 / 3,7 / 4,7 / 5,2", "--value x", "'zork'", "1x4 2x9 3x7 4x7 5x2"),
    (f"{MANY_CONTROLS} / W1,2 / W2,3", "", r"row 2, 3, .* 19;.*id!=\*dup\*", "2 3"),
    ("id,kind,x / A,,1 / B,LCS,9 / C Dup,,1 / D,,2", "", "row 3, 4", "1 2"),
    ("Pb,Q,Zn,Q / 1,U,2, / 3,,4,", "--value Zn", "--flag 4", "2 4"),
    ("x,flag,zork / 0,U,2 / 5,, / 7,,", "--value x --flag flag", "--limit 'zork'", "5 7 <2"),
    ("well,x / A,1 / B,2 / Mean:,1.5 / SD:,0.7", "", "--skip 4,5", "1 2"),
]


@pytest.mark.parametrize(("text", "options", "refusal", "sample"), HINTED)
def test_one_hint_is_enough(write, text, options, refusal, sample):
    assert spelt(settle(write(text), shlex.split(options), refusal, HINT).groups[0]) == sample


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WELLS, "--value x --where well=MW-3", "has no 'MW-3', only 'MW-1'"),
        (WELLS, "--value x --where well!=MW-3", "has no 'MW-3'"),
        (WELLS, "--value x --where well", "COLUMN=VALUE"),
        (WELLS, "--value x --where well=MW-1 --where lot=2", "leaves no rows"),
        ("a,b / 1,2 / 3,x4", "--stack", "row 3, column 'b'"),
        ("id,a,b / 7,1,2 / 9,3,4", "--stack", "--ignore 'id'"),
        ("d,p / 1,20.5 / 2,39.5 / 4,30 / 8,10", "--value d", "'p' may count"),
        ("t,a,b / 1,2,50 / 2,9,40 / 4,7,60", "--value t", "'a', 'b' may count"),
        ("sample type,x / zork,1 / blub,2", "", "if some are controls"),
        ("A,1,2 / B,3,4", "--stack", "--ignore 1"),
        ("1 2 3 / 4.5 2.5 7.5", "--stack", "row 1 may number the columns"),
        ("a,b / 1,2", "--stack --value a", "every column"),
        ("x / 5 / AQL", "--upper-limit 10,000", "could be 10.000 or 10000"),
        ("x / 0.4 / 1 / 3", "--limit 1.0", "row 3.*equals the limit.*nondetects"),
        ("x / 0 / 1 / 3", "--limit 1.0", "row 3.*equals the limit.*exact"),
        ("x,q,lim / 2,<,3 / 4,,", "--value x --flag q --other-end lim", "row 2.*not on the side"),
        ("x,lcen,rcen / 1,1,0 / 2,0,1 / 3,0,0", "--value x --flag 2 --left-if 1", "'rcen' may say"),
        ("t,a / 4,2 / 8,3", "--value t --left-count a", "--right-count or --total"),
        ("t,a,b / 4,2,1 / 8,3,7", "--value t --left-count a --total b", "row 2.*exceeds the total"),
        ("t,failed,b / 2,1,0 / 4,2,3 / 8,3,7 / 9,1,4", "--value t --count failed", "'b' may count"),
    ],
)
def test_a_doubt_about_them_is_voiced(write, text, options, message):
    assert re.search(message, " ".join(attempt(write(text), shlex.split(options))[1]))
