"""Expected beside actual: the rows that a reviewer can follow by eye."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from lognorm_audit.contract.numbers import is_numeric, mp, to_number
from lognorm_audit.contract.record import Result

_SHOWN = 10  # significant digits
_LONGEST = 26  # characters of an answer


class Row(NamedTuple):
    output: str
    expected: str
    actual: str
    digits: float | None


def rows(result: Result) -> Iterator[Row]:
    reply, expected = result.reply or {}, result.expected
    status = "none" if result.kind == "unanswered" else _as_given(reply.get("status"))
    if expected["status"] != "ok":
        yield Row("status", expected["status"], status, None)
        return
    for name in (name for name in result.required if name in expected):
        given = _as_given(reply.get(name)) if status == "ok" else status
        measure = result.outputs.get(name)
        yield Row(name, _expected(expected[name]), given, measure.digits if measure else None)


def _expected(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(_expected(entry) for entry in _triangle(value))
    return str(mp.nstr(to_number(value), _SHOWN) if is_numeric(value) else value)


def _as_given(value: Any, is_entry: bool = False) -> str:
    """A short answer is shown as it was written, and a long number to as many digits as ours."""
    if isinstance(value, list) and not is_entry:
        return ", ".join(_as_given(entry, is_entry=True) for entry in _triangle(value)[:6])
    text = "none" if value is None else str(value)
    if len(text) > _SHOWN + 2 and is_numeric(text):
        return _expected(text)
    return text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…"


def _triangle(matrix: list[Any]) -> list[Any]:
    """Row by row, from the diagonal."""
    return [
        x for i, row in enumerate(matrix) for x in (row[i:] if isinstance(row, list) else [row])
    ]
