"""A kit as files: the cases as CSV, a blank sheet of answers, and one workbook with both."""

import io
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from lognorm_audit.adapters import sheets, workbooks
from lognorm_audit.contract import protocol, questions
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.plans import LIMIT_VALUE, Plan
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.corpus import kit, kit_samples
from lognorm_audit.corpus.kit_drawn import DrawnCase

CASE_COLUMNS = (LIMIT_VALUE, "as")  # besides those of a whole export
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
_LONG_SAMPLES = (
    "Paste them. They have few distinct values, which check --export-csv lists with their counts."
)
_LINE_HEIGHT = 16  # points
_WIDTHS = {"case": 16, "sample": 9, "requirement": 14, "question": 62, "message": 30}
_WIDTHS |= {"product": 32, "kit": 22}


def cases_csv(cases: Sequence[Case]) -> str:
    """The columns of a whole export that these cases use, with numbers as they would be typed."""
    rows = [
        {name: _typed(value) for name, value in row.items()} | {"sample": kit.sample_name(case.id)}
        for case in _by_sample(cases)
        for row in _case_rows(case)
    ]
    columns = (*sheets.CASE_COLUMNS, *CASE_COLUMNS)
    used = [name for name in columns if any(row.get(name) for row in rows)]
    return sheets.as_csv([used[0], "sample", *used[1:]], rows)


def _case_rows(case: Case) -> list[Message]:
    if not isinstance(case, DrawnCase):
        return sheets.case_rows(case)
    request = case.request | {"sample": kit_samples.tallied(case.asked.sample).arguments()}
    rows = sheets.case_rows(msgspec.structs.replace(case, request=request))
    return [row | {"case": case.key, "as": " ".join(case.conventions)} for row in rows]


def answers_csv(plan: Plan, cases: Sequence[Case]) -> str:
    origin = {name: _as_text(text) for name, text in _origin(plan, cases).items()}
    rows = [_labels(case) | origin for case in _by_sample(cases)]
    return sheets.as_csv([*_answer_columns(cases), *origin], rows)


def _origin(plan: Plan, cases: Sequence[Case]) -> dict[str, str]:
    """In every row, so that it survives sorting, and saving the sheet alone."""
    if not plan.range:
        return {}
    product = {"product": plan.product.label} if plan.product.name else {}
    return product | {"kit": kit.label(plan, (case.key for case in cases))}


def _as_text(cell: str) -> str:
    """A spreadsheet that opens the CSV must not take a name for a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def workbook(plan: Plan, cases: Sequence[Case], command: str) -> bytes:
    import openpyxl  # slow to load, and seldom needed

    book = openpyxl.Workbook()
    book.active.title = workbooks.INSTRUCTIONS
    _fill(book.active, list(_instructions(plan, cases, command)), [18, 110])
    _add_answer_sheet(book, _by_sample(cases), _origin(plan, cases))
    for name, sample in samples_of(cases).items():
        header, *rows = _sample_rows(sample)
        _fill(sheet := book.create_sheet(name), [header], [13] * len(header))
        for number, row in enumerate(rows, start=2):  # there may be thousands, so without a style
            sheet.append(row)
            sheet.cell(number, len(row)).data_type = "s"  # = is no formula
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
    question = questions.as_declared(case.asked, getattr(case, "conventions", ()))
    if LIMIT_VALUE in case.request:
        question += f", against the limit value {_typed(case.request[LIMIT_VALUE])}"
    return {
        "case": case.key,
        "sample": kit.sample_name(case.id),
        "requirement": " ".join(case.requirements),
        "question": question,
        LIMIT_VALUE: case.request.get(LIMIT_VALUE),
    }


def _output_columns(case: Case) -> list[str]:
    """They depend on the question alone, and so do not tell whether there is an estimate."""
    size = len(PARAMETERS[case.asked.model])
    triangle = [f"covariance_{i + 1}_{j + 1}" for i in range(size) for j in range(i, size)]
    columns = [[name] if name != "covariance" else triangle for name in case.required_outputs]
    return [column for group in columns for column in group]


def _answer_columns(cases: Sequence[Case]) -> list[str]:
    outputs = dict.fromkeys(column for case in cases for column in _output_columns(case))
    value = [LIMIT_VALUE] if any(LIMIT_VALUE in case.request for case in cases) else []
    return ["case", "sample", "requirement", "question", *value, *outputs, "status", "message"]


def _instructions(plan: Plan, cases: Sequence[Case], command: str) -> Iterator[list[str]]:
    yield [workbooks.TITLE, plan.title]
    if plan.product.name:
        yield ["Product", plan.product.label]
    if plan.range:
        yield ["Kit", _origin(plan, cases)["kit"]]
    yield ["Intended use", plan.intended_use]
    yield []
    yield from ([f"Step {number}", step] for number, step in enumerate(_STEPS, start=1))
    yield ["Command", command]
    if any(len(case.asked.sample.exact) > kit_samples.TYPED[0] for case in cases):
        yield ["Long samples", _LONG_SAMPLES]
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


def _add_answer_sheet(book: Any, cases: Sequence[Case], origin: Message) -> None:
    from openpyxl.styles import Border, PatternFill, Side

    columns = [*_answer_columns(cases), *origin]
    sheet = book.create_sheet(workbooks.ANSWERS)
    rows = [list(map((_labels(case) | origin).get, columns)) for case in cases]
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
