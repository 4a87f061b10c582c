"""Expected beside actual: the rows that a reviewer can follow by eye."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from lognorm_audit.contract.numbers import is_numeric, mp, to_number
from lognorm_audit.contract.record import Result
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.grading import digits
from lognorm_audit.grading.digits import Entry
from lognorm_audit.grading.judge import numeric_outputs, stored_case
from lognorm_audit.grading.terms import Terms

_SHOWN = 10  # significant digits
_LONGEST = 26  # characters of an answer
_WORDS = {"True": "yes", "False": "no"}


class Row(NamedTuple):
    output: str
    expected: str
    actual: str
    digits: float | None
    allowed: str = ""  # the answers that would have passed


def rows(result: Result) -> Iterator[Row]:
    """As the reports of edition 1 have them."""
    reply, expected = result.reply or {}, result.expected
    status = "none" if result.kind == "unanswered" else _as_given(reply.get("status"))
    if expected["status"] != "ok":
        yield Row("status", expected["status"], status, None)
        return
    for name in (name for name in result.required if name in expected):
        given = _as_given(reply.get(name)) if status == "ok" else status
        measure = result.outputs.get(name)
        yield Row(name, _expected(expected[name]), given, measure.digits if measure else None)


def with_intervals(result: Result, terms: Terms) -> Iterator[Row]:
    outputs = numeric_outputs(stored_case(result), terms) if result.outputs else {}
    for row in rows(result):
        if row.output not in result.outputs:
            expected, actual = (_WORDS.get(text, text) for text in (row.expected, row.actual))
            yield row._replace(expected=expected, actual=actual)
            continue
        output, given = outputs[row.output], (result.reply or {}).get(row.output)
        try:
            entries = list(digits.entries(given, output.expected, output.scale))
        except ValueError:  # no number was given, so no rounding bears on it
            entries = list(digits.entries(output.expected, output.expected, output.scale))
        upper = [entry for entry in entries if list(entry.position) == sorted(entry.position)]
        intervals = [_allowed(entry, output.tolerance, terms.printed) for entry in upper]
        figures = max(_SHOWN, *(count for _, count in intervals))
        is_long = len(entries) == 1 and len(str(given)) > _SHOWN + 2 and is_numeric(str(given))
        yield row._replace(
            expected=", ".join(mp.nstr(entry.expected, figures) for entry in upper),
            actual=mp.nstr(entries[0].value, figures) if is_long else row.actual,
            allowed=", ".join(text for text, _ in intervals),
        )


def _allowed(entry: Entry, tolerance: float, printed: Rounding) -> tuple[str, int]:
    """The least and the greatest answer that pass, and how many figures they are shown with.

    The ends are rounded inwards: to the answer's last place if it was rounded, and otherwise to
    one that leaves the answer on the side on which it was judged.
    """
    reach = entry.scale * mp.mpf(10) ** -tolerance
    if not reach:
        return mp.nstr(entry.expected, _SHOWN), 0
    if step := printed.step(entry.value, towards_zero=abs(entry.expected) < abs(entry.value)):
        reach, place = reach + step / 2, int(mp.nint(mp.log10(step)))
    else:
        room = reach - abs(entry.value - entry.expected)
        finest = min(reach / 10, room) if room > 0 else reach / 10
        place = int(mp.floor(mp.log10(finest)))
    unit = mp.mpf(10) ** place
    ends = (
        int(mp.ceil((entry.expected - reach) / unit)),
        int(mp.floor((entry.expected + reach) / unit)),
    )
    texts = (f"{Decimal(f'{end}e{place}'):{'f' if abs(place) < 16 else 'e'}}" for end in ends)
    return " to ".join(dict.fromkeys(texts)), max(len(str(abs(end))) for end in ends)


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
