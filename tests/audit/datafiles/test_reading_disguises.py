"""What a workbook shows but its cells do not hold, in every format and spelling of XML."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat

from lognorm_audit.support.errors import AuditError
from tests.audit.datafiles.workbooks import ods, xlsb, xlsx
from tests.audit.user_files import EXAMPLES, reader, spelt

VALUES = [2, 3.17, 2, 5.41, 2, 8.83, 2, 4.29, 12.6, 2.74, 6.05]
ROWS = [["x"], *([value] for value in VALUES)]
# VALUES saved by LibreOffice. Sheet `format` shows each 2 as <2.0, and `error` ends in 1/0.
XLS = (Path(__file__).parent / "disguises.xls").read_bytes()


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path / "book")


def on_the_twos(code):
    def change(sheet):
        for [cell] in sheet:
            if cell.value == 2:
                cell.number_format = code

    return change


SPELLINGS = {
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "indented": lambda xml: re.sub(r"(<(c|v|row)\b|</c>)", r"\n  \1", xml),
    "reordered": lambda xml: re.sub(r'(r="A\d+") (s="\d+")', r"\2 \1", xml),
    "single quotes": lambda xml: xml.replace('"', "'"),
    "no references": lambda xml: re.sub(r' r="A?\d+"', "", xml),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_format_is_found_however_the_xml_is_spelt(read, spelling):
    with pytest.raises(AuditError, match=r"row 2.*number format"):
        read(xlsx(ROWS, on_the_twos('"<"0.0'), SPELLINGS[spelling]))


@pytest.mark.parametrize(
    "code", ['0.00" U"_)', r"\<0", '"＜"0', '0" (BDL)"', '[<=2]"<"0;0', '0" zork"', '0"*"', "(0)"]
)
def test_any_text_shown_beside_a_pile_stops_the_reading(read, code):
    with pytest.raises(AuditError, match=r"row 2.*number format.*--keep 2"):
        read(xlsx(ROWS, on_the_twos(code)))
    assert not read(xlsx(ROWS, on_the_twos(code)), keep=[range(2, 3)]).warnings


def conditional(area):
    style = DifferentialStyle(numFmt=NumberFormat(170, '"<"0.0'))
    rule = Rule(type="cellIs", operator="lessThanOrEqual", formula=["2"], dxf=style)
    return lambda sheet: sheet.conditional_formatting.add(area, rule)


def test_a_conditional_format_counts_where_it_covers_the_values(read):
    with pytest.raises(AuditError, match="number format"):
        read(xlsx(ROWS, conditional("A1:A99")))
    assert not read(xlsx([["x"], [1], [2], [4]], conditional("B1:B99"))).warnings


@pytest.mark.parametrize("change", [conditional("A1:A99"), on_the_twos('"<"0.0')])
def test_a_format_that_only_repeats_the_flag_does_no_harm(read, change):
    def with_flags(sheet):
        change(sheet)
        for row, flag in enumerate(["flag", "<", None, None], 1):
            sheet.cell(row, 2, flag)

    data = read(xlsx([["x"], [2], [3], [5]], with_flags))
    assert (spelt(data.groups[0]), data.warnings) == ("3 5 <2", [])


def test_a_formula_stored_as_0_by_a_program_that_cannot_calculate(read):
    def stored(xml):
        return re.sub("<v ?/>|<v></v>", "<v>0</v>", xml)

    with pytest.raises(AuditError, match=r"row 4.*never calculated"):
        read(xlsx([["x"], [1], [2], ["=0.88*2"]], rewrite=stored))
    rows = [["x", "zork"], [1, '=IF(A2<2,"<","")'], [3, '=IF(A3<2,"<","")']]
    assert "column 'zork' has a formula" in read(xlsx(rows, rewrite=stored), value="x").warnings[0]


def test_an_xls_shows_its_formats_and_errors(read):
    with pytest.raises(AuditError, match=r"row 2.*number format"):
        read(XLS, sheet="format")
    with pytest.raises(AuditError, match=r"row 13.*#DIV/0!"):
        read(XLS, sheet="error")


@pytest.mark.parametrize("length", [600, 1024, 2000, 3000, 4000, 5000])
def test_a_truncated_xls_gets_a_message(read, length):
    with pytest.raises(AuditError, match="as a workbook"):
        read(XLS[:length], sheet="error")


def number(value, shown=None):
    return f'office:value-type="float" office:value="{value}"', shown or value


def test_an_ods_shows_its_formats_and_merged_flags(read):
    with pytest.raises(AuditError, match=r"row 2.*number format"):
        read(ods([[number(3)], [number(2, "&lt;2.0")], [number(5)]]))
    style = "<number:number-style><number:text>&lt;</number:text></number:number-style>"
    with pytest.raises(AuditError, match="number format"):
        read(ods([[number(value)] for value in VALUES], style))
    flag = 'office:value-type="string" table:number-rows-spanned="2"', "U"
    assert spelt(read(ods([[number(2), flag], [number(5)], [number(7)]])).groups[0]) == "7 <2 <5"


def test_an_xlsb_shows_its_formats_and_merged_flags(read):
    rows = [["x", "flag"], [2, "<"], [5], [7]]
    assert spelt(read(xlsb(rows, merged=[(1, 2, 1, 1)])).groups[0]) == "7 <2 <5"
    with pytest.raises(AuditError, match="number format"):
        read(xlsb(ROWS, formats=['"<"0.0']))


def test_a_small_text_file_loads_no_library_for_workbooks_or_large_files():
    program = (
        "import sys; from lognorm_audit.datafiles import Layout, read;"
        "read(sys.argv[1], Layout());"
        "print({'python_calamine', 'xlrd', 'pyarrow'} & {*sys.modules})"
    )
    command = [sys.executable, "-c", program, EXAMPLES / "bearings.txt"]
    assert subprocess.check_output(command, text=True).strip() == "set()"
