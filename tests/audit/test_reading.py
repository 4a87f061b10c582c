"""Text files as people save them: each is read rightly, or refused with the way out."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lognorm_audit import reading
from lognorm_audit.errors import AuditError
from lognorm_audit.reading import Layout, source


def spelt(group):
    """A sample in short: `1.5 <2 >3 4..5 6x2`."""
    forms = {"exact": "{:.15g}", "left": "<{:.15g}", "right": ">{:.15g}", "interval": "{:g}..{:g}"}
    return " ".join(
        forms[kind].format(*ends) + (f"x{count}" if count > 1 else "")
        for kind, entries in group.protocol_sample().items()
        for *ends, count in entries
    )


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("reading") / "data.csv"

    def read(content, positive=False, **layout):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return reading.read(str(path), Layout(**layout), positive)

    return read


def lines(text):
    """The cases below write a line end as ` / `."""
    return text.replace(" / ", "\n") + "\n"


PLAIN = {
    "1.5 / <2 / 12": "1.5 12 <2",
    "<2 / 1.5 / 12": "1.5 12 <2",
    "Lead (mg/L) / < 2 / ≤0.5 / <=3 / 12": "12 <0.5 <2 <3",
    "x / >300 / 300+ / ≥ 400 / 250": "250 >300x2 >400",
    "x / ND<0.5 / ND (1) / 2 U / 3 J / 4": "3 4 <0.5 <1 <2",
    "x / −1.5 / \xa02\xa0 / ＜３ / +4 / .5 / 1E2": "-1.5 0.5 2 4 100 <3",
    "x / 5 mg/L / <2 mg/L / 7mg/l / <1": "5 7 <1 <2",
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
    "value,count / 10,2 / 20,1": "10x2 20",
    "hours,count / 10,1 / 135+,59": "10 >135x59",
    "rank,x,n / 2,1.5,6 / 4,2.5,6": "1.5 2.5 <1.5 >2.5x2 1.5..2.5",
    "id,x / 17,1.5 / 4,2.5": "1.5 2.5",
    ",x / 0,1.5 / 1,2.5 / 2,4": "1.5 2.5 4",
    "date,lead / 45296,1.5 / 45297,2.5": "1.5 2.5",
    "fraction,x / Total,1 / Total,2 / Total,4": "1 2 4",
    'x,note / 1,"two\nlines" / 2,12" pipe': "1 2",
    "1 / 2 / 3 / 6": "1 2 3 6",
}


@pytest.mark.parametrize(("text", "sample"), PLAIN.items())
def test_plain_files_need_no_options(read, text, sample):
    assert spelt(read(lines(text)).groups[0]) == sample


def rows(first, last=None):
    return [range(first, (last or first) + 1)]


# The file, what the refusal must say, the options that settle it, and the sample then.
DOUBTFUL = [
    ("depth,result / 1,5 / 3,6", "'depth', 'result'.*--value", {"value": "RESULT"}, "5 6"),
    ("1.5,5 / 3.5,6", "columns 1, 2.*--value", {"value": "2"}, "5 6"),
    ("x,x / 1,5 / 3,6", "--value", {"value": "2"}, "5 6"),
    ("start,end / 1,2 / 3,", "--lower", {"lower": "start", "upper": "end"}, ">3 1..2"),
    ("t,censored / 5,1 / 6,0", "'censored'.*--right-if", {"right_if": ["1"]}, "6 >5"),
    ("t,status / 5,1.0 / 6,0.0", "'status'.*--left-if", {"left_if": ["0"]}, "5 <6"),
    ("Zn,D_Zn / 5,1 / 6,0", "'D_Zn'", {"left_if": ["0"]}, "5 <6"),
    ("t,c / 5,TRUE / 6,FALSE", "'c'.*--flag", {"left_if": ["true"]}, "6 <5"),
    ("t,c / 5,x / 6,", None, {"flag": "c", "right_if": ["x"]}, "6 >5"),
    ("t,state / 5,censored / 6,failed", "'state'", {"right_if": ["censored"]}, "6 >5"),
    ("t,status / 5,failed / 6,", "row 3.*--right-if ''", {"right_if": [""]}, "5 >6"),
    ("t,event / 5,0 / 6,0", "'event'.*--exact-if", {"exact_if": ["0"]}, "5 6"),
    ("t,wheel / 5,left / 6,right", "'wheel'.*--ignore", {"ignore": ["wheel"]}, "5 6"),
    ("t,sex / 5,M / 6,U / 7,F", "'sex'.*--ignore", {"ignore": ["sex"]}, "5 6 7"),
    ("t,note / 5,was still running / 6,", "'note'", {"ignore": ["note"]}, "5 6"),
    ("x,flag / 5,U / 6,R / 7,", "'r'", {"exact_if": ["R"]}, "6 7 <5"),
    ("day,count / 3,50 / 7,60", "--count 'count'", {"count": "count"}, "3x50 7x60"),
    ("class,count / a,5 / b,6", "--value", {"value": "count"}, "5 6"),
    ("sample,result / 4,high / 9,low", "--value", {"value": "sample"}, "4 9"),
    ("rank,x / 1,5 / 2,6", "--total", {"total": "4"}, "5 6 >6x2"),
    ("x,MDL,RL / ND,1,2 / 5,1,2", "row 2.*--limit", {"limit": "rl"}, "5 <2"),
    ("x,flag,MDL / 0.5,U,1 / 5,,1", "row 2.*--limit 'MDL'", {"limit": "MDL"}, "5 <1"),
    ("x / 987 / 1,234", "row 3.*1234.*--decimal", {"decimal": "point"}, "987 1234"),
    ('x / 1.5 / "1,234"', "row 3.*1.234.*--decimal", {"decimal": "point"}, "1.5 1234"),
    ("x / 1,613 / 1,644", "row 2.*--decimal", {"decimal": "comma"}, "1.613 1.644"),
    ("x / 987 / 1.234", "row 3.*--decimal", {"decimal": "comma"}, "987 1234"),
    ("x / 12,5 / 1.234", "row 3.*--decimal", {"decimal": "comma"}, "12.5 1234"),
    ("x / 987 / 1 234", "row 3.*--separator none", {"separator": "none"}, "987 1234"),
    ("12,1 / 16,9", "--decimal comma or --separator", {"decimal": "comma"}, "12.1 16.9"),
    ("Life test / 12,1 / 16,0", "--separator comma", {"decimal": "comma"}, "12.1 16"),
    ("A 12,1 / B 16,9", "--decimal comma", {"decimal": "comma"}, "12.1 16.9"),
    ("x / 1 / NaN / 2", "row 3.*--missing 'NaN'", {"missing": ["nan"]}, "1 2"),
    ("x / 1 / -999.0 / 2", None, {"missing": ["-999"]}, "1 2"),
    ("well,x / A,1 / B,2 / Total,3", "row 4.*--skip 4", {"skip": rows(4)}, "1 2"),
    ("well,x / A,1 / B,2 / Mean:,1.5 / SD:,0.7", "row 4.*--skip 4", {"skip": rows(4, 5)}, "1 2"),
    ("name,x / Al,1 / Max,2", "row 3.*--keep 3", {"keep": rows(3)}, "1 2"),
    ("1 / 2 / 3 / 4 / 5 / 7 / 22", "row 7.*sum", {"skip": rows(7)}, "1 2 3 4 5 7"),
    ("1 / 2 / 3 / 5 /  / 2.75", "row 6.*mean", {"skip": rows(6)}, "1 2 3 5"),
    ("1 / 2 / 3 / 5 / 6 / 8 / 4.166667", "row 7.*mean", {"skip": rows(7)}, "1 2 3 5 6 8"),
    ("well,2024 / A,1 / B,2", "row 1.*--skip 1", {"skip": rows(1)}, "1 2"),
    ("2024 / 1.5 / 2", "row 1.*--keep 1", {"keep": rows(1)}, "1.5 2 2024"),
    ("x,unit / 1,mg/L / 2,µg/L", "mixes.*--by", {"ignore": ["unit"]}, "1 2"),
    ("analyte,x / Pb,1 / Zn,2", "mixes.*--by", {"by": ["analyte"]}, "1"),
]


@pytest.mark.parametrize(("text", "refusal", "options", "sample"), DOUBTFUL)
def test_doubt_stops_the_reading_until_an_option_settles_it(read, text, refusal, options, sample):
    if refusal:
        with pytest.raises(AuditError, match=refusal):
            read(lines(text))
    assert spelt(read(lines(text), **options).groups[0]) == sample


FAULTS = [
    "1O.5", "l52.7", "15x.7", "12..5", "1.2.3", "about 12", "~5", "ND", "<LOD", "<", "#DIV/0!",
    "nan", "inf", "TRUE", "2024-01-05", "5-Jan", "10-20", "10²", "1_000", "0x1F", "1e999", "1e-999",
    "=0.5", "?0.5", "300*", "<5+", "(5)", "$5", "5 kg", "1/2", "trace",
]  # fmt: skip


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("{} / 1.5 / 2.5 / 4", 1),
        ("zinc / {} / 1.5 / 2.5 / 4", 2),
        ("zinc / 1.5 / 2.5 / 4 / {}", 5),
        ("site,zinc / A,{} / B,1.5 / C,2.5", 2),
        ("A,{} / B,1.5 / C,2.5", 1),
    ],
)
def test_a_faulty_value_is_never_taken_for_a_header_or_a_number(read, text, row, fault):
    with pytest.raises(AuditError, match=f"row {row}"):
        read(lines(text.format(fault)))


@pytest.mark.parametrize(
    ("text", "options", "refusal"),
    [
        ("", {}, "no data"),
        ("value,flag", {}, "no numbers"),
        ("value / abc / 1 / 2", {}, "row 2"),
        ("well,zinc / A,abc / B,1", {}, "row 2"),
        ("x / 1 / 2 /  / y / 3", {}, "row 5"),
        ("well,lead / A,1 / B,2 /  / well,zinc / A,3", {}, "row 5"),
        ("x / 1.5 / 2,5", {}, "row 2.*decimal comma"),
        ("well,x / A,12,5 / B,13", {}, "row 2 has 3 cells"),
        ("x,note / 12,5, / 13,", {}, "row 2 has 3 cells"),
        ('x,note / 1," / 2, / 3," / 4,', {}, "row 2.*quotation"),
        ('x,note / 1,"a / 2,b', {}, "row 2.*quotation"),
        ("lower upper / 1 2 / 3 / 4 5", {}, "row 3"),
        ("x / 5 mg/L / 7 ug/L", {}, "unit"),
        ("x,flag / 1, / ,<", {}, "row 3.*no limit"),
        ("x,flag / 1, / <2,>", {}, "row 3.*contradicts"),
        ("t,status / 1,0 / 2,1 / 3,", {"right_if": ["0"]}, "row 4.*empty"),
        ("t,status / 1,0 / 2,1 / 3,2", {"right_if": ["0"]}, "'1', '2'"),
        ("t,status / 1,c / 2,", {"right_if": ["x"]}, "'c'"),
        ("t,status / 1,0", {"right_if": ["0"], "left_if": ["0"]}, "two meanings"),
        ("t,a / 5,1 / 6,0", {"value": "t"}, "'a'.*--flag"),
        ("t,qty / 5,3 / 6,9", {"value": "t"}, "'qty'.*--count"),
        ("Pb,Q,Zn / 1,<,5 / 2,,6", {"value": "Zn"}, "'Q'.*--flag"),
        ("x / 1", {"right_if": ["0"]}, "--flag"),
        ("x / 1", {"value": "y"}, "no column 'y'.*'x'"),
        ("x / 1", {"total": "5"}, "--rank"),
        ("x / 1", {"lower": "x"}, "--upper"),
        ("x / 1", {"value": "x", "count": "x"}, "two options"),
        ("x / 1", {"encoding": "klingon"}, "--encoding"),
        ("x / 1", {"sheet": "a"}, "not a workbook"),
        ("lower,upper / 1,2 / 4,3", {}, "row 3.*above"),
        ("lower,upper / 1,2 / Inf,3", {}, "row 3"),
        ("value,lower,upper / 2,1,3", {}, "--value"),
        ("value,count / 1,2 / 2,1.5", {}, "row 3.*whole"),
        ("value,count / 1,2 / 2,", {}, "row 3.*whole"),
        ("value,count / 1,2 / 2,-1", {}, "row 3.*whole"),
        ("rank,x / 1,5 / 7,6", {"total": "4"}, "row 3.*total"),
        ("rank,x / 1,6 / 2,5", {"total": "4"}, "rank"),
        ("g,x / A,1 / ,2", {"by": ["g"]}, "row 3.*no group"),
        ("g,x / MW-1,1 / mw-1,2", {"by": ["g"]}, "row 3.*one group or two"),
        ("x / 1 / 0", {"positive": True}, "row 3.*not positive"),
    ],
)
def test_bad_files_are_refused_with_the_cause(read, text, options, refusal):
    with pytest.raises(AuditError, match=refusal):
        read(lines(text), **options)


def test_each_analyte_of_a_wide_table_gets_its_own_flag(read):
    text = lines("lead,lead flag,zinc,zinc flag,iron / 1,<,5,,8 / 2,,6,<,9")
    found = [spelt(read(text, value=name).groups[0]) for name in ("lead", "zinc", "iron")]
    assert found == ["2 <1", "5 <6", "8 9"]


def test_groups_and_empty_rows_are_reported(read):
    data = read(lines("g,h,x / B,a,1 / A,a,2 /  / B,a,NA / B,a,<3 / A,b, / ,, / "), by=["g", "h"])
    assert {group.name: spelt(group) for group in data.groups} == {"B / a": "1 <3", "A / a": "2"}
    assert data.empty_rows == [4, 5, 7]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(read, encoding, ending):
    text = ending.join(["Brunnen;µg/L", "Süd;1,5", "Süd;<2", "Säd;3"])
    groups = read(text.encode(encoding), by=["brunnen"]).groups
    assert {group.name: spelt(group) for group in groups} == {"Süd": "1.5 <2", "Säd": "3"}


def test_a_sign_in_another_code_page_asks_for_the_encoding(read):
    content = "≤0.5\n2\n3\n".encode("gbk")
    with pytest.raises(AuditError, match=r"row 1.*--encoding"):
        read(content)
    assert spelt(read(content, encoding="gbk").groups[0]) == "2 3 <0.5"


def test_files_past_the_limits_are_refused(read, tmp_path):
    with pytest.raises(AuditError, match="limit of 5,000,000"):
        read("1\n" * (source.MAX_ROWS + 1))
    with (tmp_path / "large").open("wb") as stream:
        stream.truncate(source.MAX_BYTES + 1)
    with pytest.raises(AuditError, match="limit of 200 MB"):
        reading.read(str(tmp_path / "large"), Layout())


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
    sample = read(text.getvalue(), keep=rows(1, 999)).groups[0].protocol_sample()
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
