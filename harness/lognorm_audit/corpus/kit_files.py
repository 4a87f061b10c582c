"""A kit as files: the cases as CSV, a blank sheet of answers, and one workbook with both."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

from lognorm_audit.adapters import sheets, workbooks
from lognorm_audit.contract import protocol, questions
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.corpus import kit

_FLAGS = {"exact": "=", "left": "<", "right": ">", "interval": "between"}
_MEANINGS = {
    "=": "The value was observed.",
    "<": "The true value is at or below this one, as with a nondetect.",
    ">": "The true value is above this one, as with a unit that had not failed.",
    "between": "The true value lies between value and interval_end.",
}
_STEPS = (
    f"Each row of the sheet {workbooks.ANSWERS} asks one question about one sample. Each sample "
    "has a sheet of its own, with one observation in a row.",
    "Enter the sample into the product as you would enter your own data, and ask the question.",
    "Copy the product's results into the yellow cells of the row, with all the digits it shows.",
    "If the product says that no estimate exists, write no_estimate under status. If it fails in "
    "another way, write error, and put its words under message. Otherwise leave status blank.",
    "Answer every row. A row that is left blank or deleted counts as a failure.",
    "Save this workbook as xlsx, and grade it with the command below.",
)
_LINE_HEIGHT = 16  # points
_WIDTHS = {"case": 16, "sample": 9, "requirement": 14, "question": 62, "message": 30}


def cases_csv(cases: Sequence[Case]) -> str:
    """The columns of a whole export that these cases use, with numbers as they would be typed."""
    rows = [
        {name: _typed(value) for name, value in row.items()} | {"sample": kit.sample_name(case.id)}
        for case in _by_sample(cases)
        for row in sheets.case_rows(case)
    ]
    used = [name for name in sheets.CASE_COLUMNS if any(row.get(name) for row in rows)]
    return sheets.as_csv([used[0], "sample", *used[1:]], rows)


def answers_csv(cases: Sequence[Case]) -> str:
    return sheets.as_csv(_answer_columns(cases), [_labels(case) for case in _by_sample(cases)])


def workbook(plan: Plan, cases: Sequence[Case], command: str) -> bytes:
    import openpyxl  # slow to load, and seldom needed

    book = openpyxl.Workbook()
    book.active.title = "Instructions"
    _fill(book.active, list(_instructions(plan, cases, command)), [18, 110])
    _add_answer_sheet(book, _by_sample(cases))
    for name, sample in samples_of(cases).items():
        rows = _sample_rows(sample)
        _fill(book.create_sheet(name), rows, [13] * len(rows[0]))
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def samples_of(cases: Sequence[Case]) -> dict[str, Message]:
    return {kit.sample_name(case.id): case.request["sample"] for case in _by_sample(cases)}


def _by_sample(cases: Sequence[Case]) -> list[Case]:
    """So that each sample is entered once."""
    return sorted(cases, key=lambda case: kit.sample_name(case.id))


def _typed(value: Any) -> str:
    return questions.number(value) if isinstance(value, int | float) else str(value)


def _labels(case: Case) -> Message:
    assert isinstance(case, RequiredCase)
    return {
        "case": case.key,
        "sample": kit.sample_name(case.id),
        "requirement": " ".join(case.requirements),
        "question": questions.in_words(case.asked),
    }


def _output_columns(case: Case) -> list[str]:
    """They depend on the question alone, and so do not tell whether there is an estimate."""
    size = len(PARAMETERS[case.asked.model])
    triangle = [f"covariance_{i + 1}_{j + 1}" for i in range(size) for j in range(i, size)]
    columns = [[name] if name != "covariance" else triangle for name in case.required_outputs]
    return [column for group in columns for column in group]


def _answer_columns(cases: Sequence[Case]) -> list[str]:
    outputs = dict.fromkeys(column for case in cases for column in _output_columns(case))
    return ["case", *sheets.LABELS, *outputs, "status", "message"]


def _instructions(plan: Plan, cases: Sequence[Case], command: str) -> Iterator[list[str]]:
    yield ["Validation kit", plan.title]
    if plan.product.name:
        yield ["Product", f"{plan.product.name}, version {plan.product.version}"]
    yield ["Intended use", plan.intended_use]
    yield []
    yield from ([f"Step {number}", step] for number, step in enumerate(_STEPS, start=1))
    yield ["Command", command]
    yield []
    yield from ([requirement.id, requirement.text] for requirement in plan.requirements)
    yield []
    flags = {row[-1] for sample in samples_of(cases).values() for row in _sample_rows(sample)}
    yield from ([f"Flag {flag}", text] for flag, text in _MEANINGS.items() if flag in flags)
    outputs = {name for case in cases for name in case.required_outputs}
    yield from ([name, text] for name, text in questions.OUTPUTS.items() if name in outputs)


def _sample_rows(sample: Message) -> list[list[Any]]:
    counted = protocol.counted(sample)
    header = ["value", "interval_end"] if counted["interval"] else ["value"]
    rows: list[list[Any]] = [[*header, "flag"]]
    for key, entries in counted.items():
        for *values, count in entries:
            rows += [[*values, *[None] * (len(header) - len(values)), _FLAGS[key]]] * count
    return rows


def _add_answer_sheet(book: Any, cases: Sequence[Case]) -> None:
    from openpyxl.styles import Border, PatternFill, Side

    columns = _answer_columns(cases)
    sheet = book.create_sheet(workbooks.ANSWERS)
    rows = [[_labels(case).get(name) for name in columns] for case in cases]
    _fill(sheet, [columns, *rows], [_WIDTHS.get(name, 16) for name in columns])
    edge = Side(style="thin", color="999999")
    for row, case in enumerate(cases, start=2):
        for name in _output_columns(case):
            cell = sheet.cell(row, columns.index(name) + 1)
            cell.fill = PatternFill("solid", fgColor="FFF6CC")
            cell.border = Border(edge, edge, edge, edge)


def _fill(sheet: Any, rows: Sequence[Sequence[Any]], widths: Sequence[int]) -> None:
    from openpyxl.styles import Alignment, Font

    for i, row in enumerate(rows, start=1):
        # Calc does not make room for wrapped text by itself.
        lines = (len(str(value)) // width + 1 for value, width in zip(row, widths, strict=False))
        sheet.row_dimensions[i].height = _LINE_HEIGHT * max(lines, default=1)
        for j, value in enumerate(row, start=1):
            cell = sheet.cell(i, j, value)
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            if i == 1:
                cell.font = Font(name="Calibri", size=11, bold=True)
            if isinstance(value, str):  # even if it looks like a formula, and after it is edited
                cell.data_type, cell.quotePrefix = "s", True
    for letter, width in zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", widths, strict=False):
        sheet.column_dimensions[letter].width = width
    sheet.freeze_panes = "A2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
