"""Doubtful and faulty files: each is refused, with the way out."""

import pytest

from lognorm_audit.support.errors import AuditError
from tests.audit.user_files import lines, reader, spelt


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return reader(tmp_path_factory.mktemp("reading") / "data.csv")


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
    ("x,units / 1,h / 2,d", "mixes.*--by", {"ignore": ["units"]}, "1 2"),
    ("x,mark / 1,x / 2,", "'mark'.*--flag", {"left_if": ["x"]}, "2 <1"),
    ("t,state / 1,alive / 2,dead", "'state'.*--right-if", {"right_if": ["alive"]}, "2 >1"),
    ("x,side / 1,L / 2, / 3,R", "'side'", {"left_if": ["L"], "right_if": ["R"]}, "2 <1 >3"),
    ("hours,detected / 1,0 / 2,1", "'detected'", {"right_if": ["0"], "left_if": ["1"]}, "<2 >1"),
    ("5,1 / 6,0 / 7,1", "--separator comma", {"right_if": ["0"]}, "5 7 >6"),
    ("x,weight / 1,3 / 2,4", "--count", {"value": "x", "count": "weight"}, "1x3 2x4"),
    ("x,LOD / 5,5 / 6,5 / 0,5 / ,2", "row 2.*--limit 'LOD'", {"limit": "LOD"}, "6 <2 <5x2"),
    ("Cu,CuCen,Zn,ZnCen / 1,1,5,0 / 2,0,6,1", "--value", {"value": "Zn", "left_if": ["1"]}, "5 <6"),
    ("Start,End,Freq / *,5,2 / 5,*,3", "--lower", {"lower": "1", "upper": "2"}, "<5x2 >5x3"),
    ("t,state / 1,down / 2,working", "'state'.*--right-if", {"right_if": ["working"]}, "1 >2"),
    ("t,type / 1,E / 2,C", "'type'.*--flag", {"right_if": ["C"]}, "1 >2"),
    ("t,failure / 1,failed / 2,none", "row 3.*--right-if 'none'", {"right_if": ["none"]}, "1 >2"),
    ("x,detected / 1,Y / 2,NA / 3,N", "row 3.*'NA'", {"skip": rows(3)}, "1 <3"),
    ("x,MDL,RL / 2,1,2 / 5,1,2", "row 2.*--limit 'RL'", {"limit": "RL"}, "5 <2"),
    ("id,x / A,1 / Trip Blank,<2 / B,3", "control.*row 3", {"where": ["id!=trip blank"]}, "1 3"),
    ("5 s / 7 h / 9 d", "mixes", {"ignore": ["2"]}, "5 7 9"),
    ("analyte,x / Pb,1 / Zn,2", "mixes.*--by", {"by": ["analyte"]}, "1"),
    ("t,status,Frequency (Hz) / 1,F,30 / 2,S,10", "--count", {"ignore": ["frequency"]}, "1 >2"),
    ("id;x / A;1200 / B;>5.000", "row 3.*--decimal", {"decimal": "comma"}, "1200 >5000"),
    ("Hg,Pb / ND,3.2 / ,1.5", "'Hg'.*--ignore", {"ignore": ["Hg"]}, "1.5 3.2"),
    ("TTF (h),detected / 9,No / 2,Yes", "'detected'", {"right_if": ["no"]}, "2 >9"),
    ("t,censor / 9,C / 2,U", "'c'", {"right_if": ["C"]}, "2 >9"),
    ("age,lead_ug_dl / 31,<1 / 42,4", "--value", {"value": "lead_ug_dl"}, "4 <1"),
    ("hours to date,load / 12,3 / 9,5", "--value", {"value": "1"}, "9 12"),
    ("Zinc / dry / 2.5 / 4", "row 2.*--skip 2", {"skip": rows(2)}, "2.5 4"),
    ("name,x,flag / A,1,U / B,2,B / C,4,", "'b'", {"exact_if": ["B"]}, "2 4 <1"),
]


@pytest.mark.parametrize(("text", "refusal", "options", "sample"), DOUBTFUL)
def test_doubt_stops_the_reading_until_an_option_settles_it(read, text, refusal, options, sample):
    if refusal:
        with pytest.raises(AuditError, match=refusal):
            read(lines(text))
    assert spelt(read(lines(text), **options).groups[0]) == sample


@pytest.mark.parametrize(
    "remark", ["BRL", "below MDL", "under range", '"H, U"', "undetected", "Durchläufer"]
)
def test_a_remark_about_censoring_is_not_passed_over(read, remark):
    with pytest.raises(AuditError, match="'note' may say which values are censored"):
        read(lines(f"x,note / 1, / 2,{remark} / 3,"))


@pytest.mark.parametrize(
    "label",
    [
        "Mean value",
        "Arithmetic mean",
        "Max. (mg/L)",
        "Std. Error",
        "95% UCL",
        "MCL",
        "LOD",
        "RL",
        "Screening level",
        "Standard",
        "Number of samples",
    ],
)
def test_a_row_of_statistics_or_standards_is_not_an_observation(read, label):
    with pytest.raises(AuditError, match=r"row 4.*--skip 4"):
        read(lines(f"well,x / A,1 / B,2 / {label},7"))


FAULTS = [
    "1O.5", "l52.7", "15x.7", "12..5", "1.2.3", "about 12", "~5", "ND", "<LOD", "<", "#DIV/0!",
    "nan", "inf", "TRUE", "2024-01-05", "5-Jan", "10-20", "10²", "1_000", "0x1F", "1e999", "1e-999",
    "=0.5", "?0.5", "300*", "<5+", "(5)", "$5", "5 kg", "1/2", "trace", "about -0.9", "LT 0.5",
    "1.5 (estimated)", "BRL", "TNTC", "ND 0.5", "n.b.", "BMDL", "BLOQ",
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
        ("t,cens,a / 5,0,1 / 6,0,0", {"value": "t", "left_if": ["1"]}, "'cens' or 'a'.*--flag"),
        ("t,zork,unit / 5,1,h / 6,2,h", {"value": "t", "left_if": ["1"]}, "--flag"),
        ("t,qty / 5,3 / 6,9", {"value": "t"}, "'qty'.*--count"),
        ("Pb,Q,Zn / 1,<,5 / 2,,6", {"value": "Zn"}, "'Q'.*--flag"),
        (",Pb,,Zn / ,1,<,5 / ,2,,6", {"value": "Pb"}, "column 3.*--flag"),
        ("Q,Pb,Zn / <,1,5 / ,2,6", {"value": "Zn"}, "'Q'.*--flag"),
        ("Pb,Zn,Zn flag / 1,2,U / 3,4,", {"ignore": ["Zn"]}, "'Zn flag'.*--flag"),
        ("Pb,Zn,Zn RL / ND,2,1 / 3,4,1", {"ignore": ["Zn"]}, "row 2.*--limit"),
        ("t,status / 1,0 / 2,1 / 3,NA", {"right_if": ["0"], "exact_if": ["1"]}, "row 4.*'NA'"),
        ("x (mg/L),RL (ug/L) / ND,500 / 3,500", {}, "different units"),
        ("x,RL / ND,500 ug/L / 3 mg/L,500 ug/L", {"limit": "RL"}, "different units"),
        ("x,unit,RL,RL unit / 3,mg/L,500,ug/L / ND,mg/L,500,ug/L", {}, "row 3.*not the unit"),
        ("lower,upper / 1 h,2 days / 3 h,4 days", {}, "different units"),
        ("x,unit,RL,RL unit / ND,,1,mg/L / 2.5,ug/L,,", {}, "row 2.*not the unit"),
        ("x,unit,RL (mg/L) / ND,,1 / 2.5,ug/L,", {}, "row 2.*not the unit"),
        ("x (ug/L),RL,RL unit / ND,1,mg/L / 2.5,,", {}, "row 2.*not the unit"),
        ("pump,t,pump status / 1,5,failed / 2,7,suspended", {"value": "t"}, "--flag 'pump status'"),
        ("t,pump,pump status / 5,1,failed / 7,2,suspended", {"value": "t"}, "--flag 'pump status'"),
        ("Cr,Cr VI,Cr VI Q / 5,3, / 2,1,U", {"ignore": ["Cr VI"]}, "'Cr VI Q'.*--flag"),
        ("x,flag / 1,U / 2, / 3,UB", {"left_if": ["U"]}, "'ub'"),
        ("Zn,Q,Pb,Q / 1,U,2, / 3,,4,U", {"value": "Zn"}, "column 2 or 4.*--flag 2"),
        ("lower,upper,status / 1,2,suspended / 3,3,failed", {}, "row 2.*contradicts"),
        ("lower,upper,status / 1,2,failed / 3,,failed", {}, "row 3.*contradicts"),
        ("lower,upper,status / 1,2,failed / 3,3,", {}, "row 3.*does not say"),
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
        ("lower,upper,count / ,,23 / 1,2,3", {}, "row 2.*count without a value"),
        ("lower,upper,count / 1,2, / 3,4,", {}, "'count' is empty"),
        ("x,raw / 5,<5 / 6,6", {"value": "x"}, "row 2.*--value 'raw'"),
        ("x,weight / 1,3 / 2,4", {"value": "x"}, "--count 'weight'"),
        ("x,left_cens,right_cens / 1,1,0 / 2,0,1", {"flag": "left_cens"}, "second flag"),
        ("Sample no Pb Zn / A 1 2 / B 3 4", {"value": "Pb"}, "row 2 has 3 of 4"),
        ("x / 1 / 0", {"positive": True}, "row 3.*not positive"),
    ],
)
def test_bad_files_are_refused_with_the_cause(read, text, options, refusal):
    with pytest.raises(AuditError, match=refusal):
        read(lines(text), **options)
