"""Workbooks, and the cells in them that are not what they seem."""

import datetime
import zipfile

import openpyxl
import pytest

from lognorm_audit import datafiles
from lognorm_audit.support.errors import AuditError
from tests.audit.user_files import spelt


@pytest.fixture
def read(tmp_path):
    def read(sheets, change=lambda sheet: None, **layout):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(sheet)
        book.save(tmp_path / "book.xlsx")
        data = datafiles.read(str(tmp_path / "book.xlsx"), datafiles.Layout(**layout))
        return spelt(data.groups[0])

    return read


def test_stored_numbers_keep_their_value_beside_text_with_a_decimal_comma(read):
    day = datetime.date(2024, 1, 5)
    rows = [["Title"], [], [None, "Tag", "Blei"], [None, day, 1.234], [None, day, " <0,5"]]
    assert read({"a": [*rows, [None, day, 987], [None, day, 1e-7]]}) == "1e-07 1.234 987 <0.5"


def test_a_merged_flag_applies_to_each_of_its_rows(read):
    rows = [["result", "qualifier"], [2, "<"], [5, None], [7, None], [9, None]]
    assert read({"a": rows}, lambda sheet: sheet.merge_cells("B2:B3")) == "7 9 <2 <5"


def test_a_merged_label_names_the_group_of_each_of_its_rows(read):
    rows = [["well", "result"], ["MW-1", 2], [None, 5], ["MW-2", 7]]
    assert read({"a": rows}, lambda sheet: sheet.merge_cells("A2:A3"), by=["well"]) == "2 5"


def test_a_typed_limit_beside_large_stored_numbers_may_be_in_thousands(read):
    sheets = {"a": [["x"], [1200.5], [">5.000"]]}
    with pytest.raises(AuditError, match=r"row 3.*--decimal"):
        read(sheets)
    assert read(sheets, decimal="comma") == "1200.5 >5000"


def test_a_sheet_of_notes_is_passed_over_but_two_of_numbers_need_a_choice(read):
    sheets = {"Notes": [["About"]], "May": [[1], [2]]}
    assert read(sheets) == "1 2"
    sheets["June"] = [[3], [4]]
    with pytest.raises(AuditError, match=r"'May', 'June'.*--sheet"):
        read(sheets)
    assert (read(sheets, sheet="june"), read(sheets, sheet="2")) == ("3 4", "1 2")
    with pytest.raises(AuditError, match="no sheet 'July'"):
        read(sheets, sheet="July")


@pytest.mark.parametrize("row", [1, 3])
@pytest.mark.parametrize(
    "cell", ["#DIV/0!", "#N/A", True, datetime.date(2024, 1, 5), datetime.time(12), "=1+2"]
)
def test_errors_dates_booleans_and_uncalculated_formulas_are_refused(read, cell, row):
    rows = [[1.5], [2.5]]
    rows.insert(row - 1, [cell])
    with pytest.raises(AuditError, match=f"row {row}"):
        read({"a": rows})


def test_an_error_in_another_column_does_no_harm(read):
    assert read({"a": [["x", "ratio"], [1, "#DIV/0!"], [2, "#N/A"]]}) == "1 2"


def test_a_calculated_summary_of_the_column_is_refused(read, tmp_path):
    read({"a": [["x"], [1], [5], [4]]})
    with zipfile.ZipFile(tmp_path / "book.xlsx") as old:
        for formula, name in ((b"MEDIAN(A2:A3)", "summary"), (b"SUM(B4:C4)", "across")):
            with zipfile.ZipFile(tmp_path / name, "w") as new:
                for part in old.namelist():
                    calculated = b"<f>%s</f><v>3</v>" % formula
                    new.writestr(part, old.read(part).replace(b"<v>4</v>", calculated))
    with pytest.raises(AuditError, match=r"row 4.*MEDIAN"):
        datafiles.read(str(tmp_path / "summary"), datafiles.Layout())
    assert spelt(datafiles.read(str(tmp_path / "across"), datafiles.Layout()).groups[0]) == "1 3 5"


def formatted(code):
    return lambda sheet: setattr(sheet["A3"], "number_format", code)


@pytest.mark.parametrize("code", ['"<"0.0', '0"+"', r"0.0\ \U", '"ND "0.0'])
def test_censoring_shown_only_by_a_number_format_is_refused(read, tmp_path, code):
    with pytest.raises(AuditError, match=r"row 3.*number format"):
        read({"a": [["x"], [1], [2], [3]]}, formatted(code))
    with (
        zipfile.ZipFile(tmp_path / "book.xlsx") as old,
        zipfile.ZipFile(tmp_path / "f", "w") as new,
    ):
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b"<v>2</v>", b"<f>A2*2</f><v>2</v>"))
    with pytest.raises(AuditError, match=r"row 3.*number format"):
        datafiles.read(str(tmp_path / "f"), datafiles.Layout())


@pytest.mark.parametrize("code", ["0.000E+00", "+0.0;-0.0", "[<10]0.0;0", '0" UNITS"'])
def test_other_number_formats_do_no_harm(read, code):
    assert read({"a": [["x"], [1], [2], [3]]}, formatted(code)) == "1 2 3"


def test_boolean_flags_need_their_meaning(read):
    sheets = {"a": [["x", "censored"], [1, True], [2, False]]}
    with pytest.raises(AuditError, match="--left-if"):
        read(sheets)
    assert read(sheets, left_if=["TRUE"]) == "2 <1"


def test_a_far_cell_is_refused_before_the_sheet_is_laid_out(read):
    with pytest.raises(AuditError, match="past the limit"):
        read({"a": [[1], [2]]}, lambda sheet: sheet.cell(100_000, 16_000, 5))


@pytest.mark.parametrize("content", [b"PK\x03\x04cut short", b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook_gets_a_message(tmp_path, content):
    (tmp_path / "book.xlsx").write_bytes(content)
    with pytest.raises(AuditError, match="as a workbook"):
        datafiles.read(str(tmp_path / "book.xlsx"), datafiles.Layout())
