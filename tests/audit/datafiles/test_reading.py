"""Text files as people save them: each is read rightly."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lognorm_audit import datafiles
from lognorm_audit.datafiles import Layout, limits
from lognorm_audit.support.errors import AuditError
from tests.audit.user_files import lines, reader, spelt


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return reader(tmp_path_factory.mktemp("reading") / "data.csv")


PLAIN = {
    "1.5 / <2 / 12": "1.5 12 <2",
    "<2 / 1.5 / 12": "1.5 12 <2",
    "Lead (mg/L) / < 2 / ≤0.5 / <=3 / 12": "12 <0.5 <2 <3",
    "x / >300 / 300+ / ≥ 400 / 250": "250 >300x2 >400",
    "x / ND<0.5 / ND (1) / 2 U / 3 J / 4": "3 4 <0.5 <1 <2",
    "x / −1.5 / \xa02\xa0 / ＜３ / +4 / .5 / 1E2": "-1.5 0.5 2 4 100 <3",
    "x / 5 mg/L / <2 mg/L / 7mg/l / <1": "5 7 <1 <2",
    "x / 5 µg/L / 7 ug/L / <1 UG/L": "5 7 <1",
    "x,unit / 5,µg/L / 7,ug/L": "5 7",
    "x / 5 mg/kg dw / <2 mg/kg dw": "5 <2",
    "x (µg/L),RL (ug/L) / ND,1 / 3,1": "3 <1",
    "x,unit,RL,RL unit / ND,mg/L,1,MG/L / 3,mg/L,1,mg/L": "3 <1",
    "x,RL / BRL,1 / undetected,2 / 3,1": "3 <1 <2",
    "x;MDL;RL / 5;0,1;0,5 / 7;0,1;0,5": "5 7",
    "t,status / 5,F / NA,NA / 7,S": "5 >7",
    "1.613 / 1.644 / 1.778+": "1.613 1.644 >1.778",
    "1.5 2.5 <3": "1.5 2.5 <3",
    "1,2,3": "1 2 3",
    # Names with digits in them are headers.
    "PM2.5 / 1 / 2": "1 2",
    "Pb-210 / 1 / 2": "1 2",
    "O3 / 1 / 2": "1 2",
    "x1 / 1 / 2": "1 2",
    "Lead, mg/L / 1.5 / 2": "1.5 2",
    "Time to failure / 1 / 2": "1 2",
    "count / 10 / 20": "10 20",
    # Titles, export details and units
    "Bearing test 12 / hours / 1 / 2": "1 2",
    "Manganese in 5 wells, 2009 / Mn / 12.1 / <5": "12.1 <5",
    "Report 7 /  / Mn / 12 / <5": "12 <5",
    "Report of May 2024 /  / 12 / <5": "12 <5",
    "EPA data / manganese / ppb / 12 / <5": "12 <5",
    "# seed 1, simulated / 1 / # checked / 2": "1 2",
    "```csv / x / 1 / 2 / ```": "1 2",
    "Samples:,2 / Operator:,AB /  / well,result / A,1 / B,2": "1 2",
    "Batch,17 /  / well,result,qualifier / A,1,< / B,2,": "2 <1",
    "Site,,Values / well,date,lead / ,,mg/L / A,2024-01-05,1 / B,2024-01-06,2": "1 2",
    "sep=; / well;x / A;1 / B;2": "1 2",
    # Decimal commas and thousands
    "x / 12,1 / 16,9": "12.1 16.9",
    "12,1 / <5 / 16,9": "12.1 16.9 <5",
    '"12,1" / "16,9"': "12.1 16.9",
    "well;x / A;12,5 / B;1.234,5 / C;1\xa0234,6 / D;1,234": "1.234 12.5 1234.5 1234.6",
    'x / "1,234.5" / "2,345" / 1\'500': "1234.5 1500 2345",
    "well x / A 12,5 / B 13,5": "12.5 13.5",
    # Flags that explain themselves
    "value,qualifier / 2,< / 3, / 4": "3 4 <2",
    "2,< / 3, / 4,>": "3 <2 >4",
    "<,2 / =,3": "3 <2",
    "2 < / 3 / 4": "3 4 <2",
    "RESULT\tLab Flag / 2\tU / 3\tJ / 4\t": "3 4 <2",
    "t|status / 2|Failed / 3|Suspended": "2 >3",
    "t F/S / 2 F / 3 S": "2 >3",
    "t,censoring / 2,left / 3,none / 4,Right-censored": "3 <2 >4",
    "value,qualifier / <2,U / 3,": "3 <2",
    "value,qualifier / 2, / 3,": "2 3",
    "result,MDL / ND,0.5 / 3,0.5 / <LOD,1": "3 <0.5 <1",
    # Ends, counts, ranks and labels
    "lower,upper / 1,2 / ,3 / 4, / 5,5 / 0,6": "5 <3 >4 0..6 1..2",
    '"","left","right" / "1",NA,3 / "2",4,Inf / "3",-Inf,5': "<3 <5 >4",
    "Upper limit (h);Lower limit (h);Freq / 2;1;3 / 4;3;0": "1..2x3",
    "lower,upper,status / 0,1,failed / 2,2,failed / 3,3,suspended / 4,,suspended": "2 >3 >4 0..1",
    "lower,upper,event / 1,2,1 / 3,,0": ">3 1..2",
    "value,count / 10,2 / 20,1": "10x2 20",
    "hours,count / 10,1 / 135+,59": "10 >135x59",
    "rank,x,n / 2,1.5,6 / 4,2.5,6": "1.5 2.5 <1.5 >2.5x2 1.5..2.5",
    "id,x / 17,1.5 / 4,2.5": "1.5 2.5",
    ",x / 0,1.5 / 1,2.5 / 2,4": "1.5 2.5 4",
    "date,lead / 45296,1.5 / 45297,2.5": "1.5 2.5",
    "patient,lead_ug_dl / A,<1 / B,4": "4 <1",
    "x,remark / 1,ND / 2,": "2 <1",
    "fraction,x / Total,1 / Total,2 / Total,4": "1 2 4",
    'x,note / 1,"two\nlines" / 2,12" pipe': "1 2",
    "1 / 2 / 3 / 6": "1 2 3 6",
    "unit,hours / 1.0,5 / 2.0,6 / 3.0,9": "5 6 9",
    # Yes and no under a name that asks a plain question
    "x,below_lod / 1,1 / 2,0": "2 <1",
    "x,Non-detect / 1,TRUE / 2,FALSE": "2 <1",
    "x,detect_flag,reporting_limit / ,N,2 / 5,Y,2": "5 <2",
    "hours,right_censored / 1,1 / 2,0": "2 >1",
    "x,censored / 1,no / 2,no": "1 2",
    "x,censored / <1,TRUE / 2,FALSE": "2 <1",
    "x,flag / 1,ND / 2,D / 3,J+ / 4,NA / 5,": "2 3 4 5 <1",
    "x,LOD / 6,5 / 7,5": "6 7",
    # R, NumPy, SAS and Minitab
    '"x" / "1" 1.5 / "2" 2.5 / "3" 4': "1.5 2.5 4",
    "  time / 1   10 / 2   20+ / 3   5": "5 10 >20",
    "# lower upper / 1 2 / 3 4": "1..2 3..4",
    "#value,count / 1.5,2 / 2,3": "1.5x2 2x3",
    "Obs   hours /  / 1   450 / 2   . / 3   1150": "450 1150",
    "C1\tC2-T / Temp80\tState / 50\tF / *\t / 70\tS": "50 >70",
    # Aligned tables, labels like comments, and footnotes
    "Sample ID   Lead conc / A   1.5 / B   <2": "1.5 <2",
    "Well Result (mg/L) / A 1.5 / B <2": "1.5 <2",
    "well,x / A,1 / #b,2 / #3,4": "1 2 4",
    "x / 1.5 / 2 /  / Source: report of 2009": "1.5 2",
    "well,x / A,1.5 / B,<2 /  / Note: < means not detected / ND = not detected,": "1.5 <2",
    "well;1,4-Dioxane / A;1,5 / B;2": "1.5 2",
}


@pytest.mark.parametrize(("text", "sample"), PLAIN.items())
def test_plain_files_need_no_options(read, text, sample):
    assert spelt(read(lines(text)).groups[0]) == sample


def test_each_analyte_of_a_wide_table_gets_its_own_flag(read):
    text = lines("lead,lead flag,zinc,zinc flag,iron / 1,<,5,,8 / 2,,6,<,9")
    found = [spelt(read(text, value=name).groups[0]) for name in ("lead", "zinc", "iron")]
    assert found == ["2 <1", "5 <6", "8 9"]


@pytest.mark.parametrize(
    ("own", "other"),
    [("Cr", "Cr VI"), ("Zn", "Dissolved Zn"), ("Zn (total)", "Zn (dissolved)"), ("P", "P-PO4")],
)
def test_a_flag_belongs_to_the_column_that_it_names_most_fully(read, own, other):
    text = lines(f"{own},{own} Q,{other},{other} Q / 5,,3.2, / 2.5,,1,U")
    found = [spelt(read(text, value=name).groups[0]) for name in (own, other)]
    assert found == ["2.5 5", "3.2 <1"]


def test_each_groups_limits_are_in_that_groups_unit(read):
    text = "g,x,unit,RL,RL unit / a,ND,,1,mg/L / a,2,mg/L,, / b,ND,,1,{} / b,2,ug/L,,"
    assert [spelt(g) for g in read(lines(text.format("ug/L")), by=["g"]).groups] == ["2 <1"] * 2
    with pytest.raises(AuditError, match=r"row 4.*not the unit"):
        read(lines(text.format("mg/L")), by=["g"])


@pytest.mark.parametrize(
    "text", ["lab,result,lab qualifier / 7,1,U / 9,2,", "result,qualifier,depth / 1,U,7 / 2,,9"]
)
def test_a_results_flag_is_not_given_to_other_numbers(read, text):
    assert spelt(read(lines(text), value="result").groups[0]) == "2 <1"


def test_a_code_for_no_value_may_have_a_decimal_comma(read):
    assert spelt(read(lines("x / 1 / -99,90 / 2,5"), missing=["-99,9"]).groups[0]) == "1 2.5"


def test_a_long_title_does_not_hide_that_a_footnote_was_left_out(read):
    notes = read(lines("A report / " * 6 + "x / 1 / 2 /  / Three more ran on")).notes
    assert "Other rows that are not data: 6, 11." in notes


def test_groups_and_empty_rows_are_reported(read):
    data = read(lines("g,h,x / B,a,1 / A,a,2 /  / B,a,NA / B,a,<3 / A,b, / ,, / "), by=["g", "h"])
    assert {group.name: spelt(group) for group in data.groups} == {"B / a": "1 <3", "A / a": "2"}
    assert data.empty_rows == [4, 5, 7]
    assert data.notes[-1] == "Groups with no values, and so no fit: 'A / b'."


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, ending):
    text = ending.join(["Brunnen;µg/L", "Süd;1,5", "Süd;<2", "Säd;3"])
    groups = read(text.encode(encoding), by=["brunnen"]).groups
    assert {group.name: spelt(group) for group in groups} == {"Süd": "1.5 <2", "Säd": "3"}


@pytest.mark.parametrize(
    ("encoding", "sign"), [("gbk", "≤"), ("cp932", "＜"), ("big5", "≦"), ("mac_roman", "≤")]
)
def test_a_sign_shows_the_code_page(read, encoding, sign):
    assert spelt(read(f"{sign}0.5\n2\n3\n".encode(encoding)).groups[0]) == "2 3 <0.5"


def test_a_lone_sign_of_mac_roman_may_be_a_footnote_in_windows_1252(read):
    content = "x,note\n0.5,≤\n2,\n3,\n".encode("mac_roman")
    with pytest.raises(AuditError, match="'note' may say"):
        read(content)
    assert spelt(read(content, encoding="mac_roman").groups[0]) == "2 3 <0.5"


def test_files_past_the_limits_are_refused(read, tmp_path):
    with pytest.raises(AuditError, match="limit of 5,000,000"):
        read("1\n" * (limits.DATA.rows + 1))
    with (tmp_path / "large").open("wb") as stream:
        stream.truncate(limits.DATA.size + 1)
    with pytest.raises(AuditError, match="limit of 200 MB"):
        datafiles.read(str(tmp_path / "large"), Layout())


@settings(max_examples=100)
@given(
    st.lists(st.tuples(st.floats(1e-9, 1e9), st.sampled_from(["", "<", ">"])), min_size=2),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([[], [["Results of run 5, May"]], [["Report"], []]]),
    st.booleans(),
)
def test_any_table_comes_back_exactly(read, values, separator, mark, quoting, title, has_flag):
    values = [(0.25, ""), *values, (0.5, "<")]  # proves the decimal mark; the last is no total
    table = [*title, ["Well", "Zinc", "Flag"]]
    for value, sign in values:
        number = repr(value).replace(".", mark)
        table.append(["MW 1", number, sign] if has_flag else ["MW 1", sign + number, ""])
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows(table)
    sample = read(text.getvalue(), keep=[range(999)]).groups[0].protocol_sample()
    for kind, mine in (("exact", ""), ("left", "<"), ("right", ">")):
        found = [value for value, count in sample[kind] for _ in range(count)]
        assert found == sorted(value for value, sign in values if sign == mine)


PIECES = [*'0159.,;\t \n\n\n"<>+-e#x|', "ND", "value", "flag", "lower", "upper", "count", "rank"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=30).map("".join) | st.binary(max_size=30))
def test_nothing_crashes_the_reader(read, content):
    try:
        assert read(content).groups[0].sample.n > 0
    except AuditError as error:
        assert "data.csv: " in error.message
