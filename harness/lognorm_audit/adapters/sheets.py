"""File mode: the cases as CSV, and a file of answers, for software that cannot be a process."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from lognorm_audit.adapters import answer_cells, first_release, workbooks
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.models import GEOMETRIC
from lognorm_audit.contract.plans import DECISION, LIMIT_VALUE
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.datafiles import numerals, results
from lognorm_audit.datafiles.cells import quote
from lognorm_audit.datafiles.limits import RESULTS
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import write_atomically

SIZE_LIMIT = RESULTS.size  # bytes in a file of answers

_PARAMETERS = ("mu", "sigma", "threshold", "shape", "location", "scale")
CASE_COLUMNS = (
    *("case", "op", "model", "method", "observation", "value", "interval_end", "count"),
    *(f"fixed_{name}" for name in _PARAMETERS),
    *("tolerance", "max_steps", *_PARAMETERS, "combinatorial", "q1", "q2", "known"),
    *("quantity", "p", "kind", "level", "side"),
    *("above", "future", "lowest", "plotting_constant"),
    *("scheme", "retest_k", "retest_m", "positions", "regress"),
)
_WORDS = ("case", "status", "message", "reason")
_WITHOUT_ANSWER = {"case", "message", "reason"}
# For the reader of a kit's answer sheet, and to tell which kit it is
LABELS = ("sample", "requirement", "question", LIMIT_VALUE, "product", "version", "kit")
_FLAGS = ("modified", "on_bound", DECISION)
_NUMBERS = (
    *(*_PARAMETERS, *GEOMETRIC, "loglik"),
    *("estimate", "lower", "upper", "standard_error", "mean", "sd"),
)
_ENTRY = re.compile(r"score_[1-3]|(matrix|covariance)_[1-3]_[1-3]")
_MISSING = ("", ".", "na", "n/a", "n.a.", "-", "–", "—")  # as SAS, R and people write it
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def export(cases: list[Case], path: Path) -> None:
    """Every column, and every number with 17 digits."""
    rows = [
        {name: protocol.encode(value).strip('"') for name, value in row.items()}
        for case in sorted(cases, key=lambda case: case.key)
        for row in case_rows(case)
    ]
    write_atomically(path, as_csv(CASE_COLUMNS, rows))


def case_rows(case: Case) -> list[Message]:
    """One row an observation, with the case's settings repeated, ready for BY-group processing."""
    settings: Message = case.request | {"case": case.key}
    sample = settings.pop("sample", {})
    settings |= {f"fixed_{name}": value for name, value in settings.pop("fixed", {}).items()}
    settings |= settings.pop("options", {})
    settings |= zip(("retest_k", "retest_m"), settings.pop("retest", ()), strict=False)
    settings["known"] = " ".join(settings.get("known", ()))
    return [settings | observation for observation in list(_observations(sample)) or [{}]]


def as_csv(columns: Sequence[str], rows: Sequence[Message]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n", extrasaction="ignore")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _observations(sample: Message) -> Iterator[Message]:
    for key in protocol.SAMPLE_KEYS:
        for values, count in protocol.entries(sample, key):
            ends = dict(zip(("value", "interval_end"), values, strict=False))
            yield {"observation": key, **ends, "count": count}


def read_content(path: Path) -> bytes:
    try:
        return results.read_bytes(str(path))
    except AuditError as error:
        raise AuditError(f"cannot read {path}: {error.message}") from error


def replies(
    content: bytes,
    source: str,
    cases: Sequence[Case],
    corpus: Sequence[Case],
    as_first_release: bool = False,
) -> dict[str, Message]:
    """The reply to each case in a file of answers, by its key. Rows may answer all of `corpus`.

    `as_first_release` gives the replies that a record of release 0.1.0 holds: the cells' own text.
    """
    try:
        found = _verbatim(content) if as_first_release else _as_typed(content, cases, corpus)
    except AuditError as error:
        raise AuditError(f"{source}: {error.message}") from error
    return {case.key: found.get(case.key, _unanswered("the file has no answer")) for case in cases}


def _unanswered(why: str) -> Message:
    return {"status": "unsupported", "message": why}


def _is_output(name: str) -> bool:
    return name in (*_FLAGS, *_NUMBERS) or bool(_ENTRY.fullmatch(name))


def column_name(title: str) -> str | None:
    """The column that a title spells, in any case and with any mark between its words."""
    name = re.sub(r"[\s._-]+", "_", title.lower())
    return name if name in (*_WORDS, *LABELS) or _is_output(name) else None


def _as_typed(content: bytes, cases: Sequence[Case], corpus: Sequence[Case]) -> dict[str, Message]:
    # Under a plan a blank row fails, so it can be read. Elsewhere it would hide a failed fit.
    is_kit = isinstance(cases[0], RequiredCase)
    graded = {case.key: case for case in cases}
    table = results.read(content, column_name, workbooks.ANSWERS)
    columns = _columns(table)
    outputs = [index for name, index in columns.items() if _is_output(name)]
    numbers = [row[index] for row in table.rows.values() for index in outputs]
    mark = answer_cells.decimal_mark(numbers, table.separator)
    keys = graded.keys() if is_kit else {case.key for case in corpus}
    found = {}
    for key, row in _case_rows(table, columns, keys, is_kit).items():
        filled = {k: i for k, i in columns.items() if table.rows[row][i].lower() not in _MISSING}
        if not (is_kit or filled.keys() - _WITHOUT_ANSWER):
            raise AuditError(
                f"{table.place(row)}: there is neither an output nor a status; give a status, "
                "such as error or no_estimate, or remove the row if the case was not tried"
            )
        if key in graded:
            asked = graded[key].required_outputs if is_kit else None
            found[key] = _reply(_values(table, row, filled, asked, mark))
    return found


def _columns(table: results.Table) -> dict[str, int]:
    """Other columns may hold remarks, but nothing that could be an answer under a wrong name."""
    names = list(map(column_name, table.header))
    if "case" not in names:
        raise AuditError("a header must name the columns, and one must be 'case'")
    for index, name in enumerate(names):
        if name and names.index(name) < index:
            raise AuditError(f"there are two columns named {name!r}")
        for row, cells in table.rows.items() if not (name or table.numbers_rows(index)) else ():
            cell, title = cells[index], table.header[index]
            if numerals.is_numeral(cell.rstrip("%")) or cell.lower() in protocol.STATUSES[1:]:
                why = f"{quote(title)} is not the name of an output" if title else "it has no name"
                raise AuditError(
                    f"{table.place(row, index)} holds {quote(cell)}, but {why}; rename the "
                    "column or delete it"
                )
    return {name: index for index, name in enumerate(names) if name and name not in LABELS}


def _case_rows(
    table: results.Table, columns: dict[str, int], keys: Collection[str], is_kit: bool
) -> dict[str, int]:
    """The number of each case's row. A row of words alone, such as a signature, is passed over."""
    scope = "this corpus; a kit's answers need its --plan"
    if is_kit:
        scope = "this plan's kit; a kit changes with the seed, the range and the requirements"
    for row, cells in table.titles.items():
        if any(cell.lower() in keys for cell in cells):
            raise AuditError(f"{table.place(row)}: a case stands above the header")
    answers = [index for name, index in columns.items() if name not in _WITHOUT_ANSWER]
    found: dict[str, int] = {}
    for row, cells in table.rows.items():
        key = cells[columns["case"]].lower()
        if key in found:
            raise AuditError(f"{table.place(row)}: a second answer for case {key}")
        if key in keys:
            found[key] = row
        elif re.fullmatch("c[0-9a-f]+", key) or any(cells[index] for index in answers):
            raise AuditError(f"{table.place(row)}: {key!r:.40} is not a case of {scope}")
    return found


def _values(
    table: results.Table,
    row: int,
    filled: dict[str, int],
    asked: Collection[str] | None,
    mark: str | None,
) -> Message:
    """A cell that cannot be read is refused if it is to be graded, and otherwise kept as it is."""
    values: Message = {}
    for name in sorted(filled, key="status".__ne__):  # the status first
        cell = table.rows[row][filled[name]]
        is_asked = asked is None or name in asked or name.partition("_")[0] in asked
        try:
            values[name] = _value(name, cell, mark)
        except answer_cells.TypingError as error:
            if name == "status" or (is_asked and values.get("status", "ok") == "ok"):
                where = table.place(row, filled[name])
                raise AuditError(f"{where}: {quote(cell)} {error}") from None
            values[name] = cell.lower()
    return {name: values[name] for name in filled}


def _value(name: str, cell: str, mark: str | None) -> str | bool:
    if name in _WORDS and name != "status":
        return cell
    answer_cells.check_calculated(cell)
    if name == "status":
        return answer_cells.status(cell)
    return answer_cells.truth(cell) if name in _FLAGS else answer_cells.number(cell, name, mark)


def _verbatim(content: bytes) -> dict[str, Message]:
    rows, has_commas = first_release.read(content)
    found = {}
    for cells in rows:
        values: Message = {}
        for name, cell in cells.items():
            if name in _WORDS:
                values[name] = cell.lower().replace(" ", "_") if name == "status" else cell
            elif name in _FLAGS:
                values[name] = _TRUTH.get(cell.lower(), cell)
            elif _is_output(name):
                values[name] = cell.lower().replace(",", ".") if has_commas else cell.lower()
        found[cells.get("case", "").lower()] = _reply(values)
    return found


def _reply(values: Message) -> Message:
    if not values.keys() - _WITHOUT_ANSWER:
        return _unanswered("its row is blank")
    reply: Message = {}
    arrays: dict[str, dict[tuple[int, ...], str]] = {}
    for name, value in values.items():
        if _ENTRY.fullmatch(name):
            array, *indices = name.split("_")
            arrays.setdefault(array, {})[tuple(map(int, indices))] = value
        elif name != "case":
            reply[name] = value
    reply |= {name: _array(entries) for name, entries in arrays.items()}
    return reply | {"status": reply.get("status", "ok")}


def _array(entries: dict[tuple[int, ...], str]) -> list[Any]:
    """A vector or a symmetric matrix, of which one triangle is enough."""
    span = range(1, max(map(max, entries)) + 1)
    if len(next(iter(entries))) == 1:
        return [entries.get((i,)) for i in span]
    return [[entries.get((i, j), entries.get((j, i))) for j in span] for i in span]
