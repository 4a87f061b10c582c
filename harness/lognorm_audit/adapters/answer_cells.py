"""What a cell of answers says. A slip of typing is bad input, and never the product's failure."""

import re
from decimal import Decimal

from lognorm_audit.contract import protocol
from lognorm_audit.datafiles import numerals, words
from lognorm_audit.datafiles.cells import NEVER_CALCULATED, UNCALCULATED, Stored

_PROPORTIONS = ("estimate", "lower", "upper", "standard_error")  # the outputs that may be one
_YES = words.YES | {"complies", "compliant", "compliance", "pass"}
_NO = words.NO | {"does not comply", "non-compliant", "not compliant", "non-compliance", "fail"}
# What a program shows in place of a number, which is graded as its answer
_NO_NUMBER = re.compile(
    rf"{protocol.OPEN}|[-+]?(inf|infinity|[qs]?nan(\(\w*\))?|1[.,]#[a-z]+0*)"
    r"|#[¡¿]?[^\W\d][\w/]*[!?]?|(err|fehler): ?\d+"
)


class TypingError(ValueError):
    """The message follows the cell's text."""


def check_calculated(cell: str) -> None:
    if cell == UNCALCULATED or cell.startswith("="):
        raise TypingError(f"is {NEVER_CALCULATED}")


def status(cell: str) -> str:
    if (word := re.sub(r"[\s-]+", "_", cell.lower())) not in protocol.STATUSES:
        raise TypingError(f"is not one of {', '.join(protocol.STATUSES)}")
    return word


def truth(cell: str) -> bool:
    if (word := cell.lower()) not in _YES | _NO:
        raise TypingError("is neither true nor false; type yes or no")
    return word in _YES


def decimal_mark(cells: list[str], separator: str | None) -> str | None:
    """The mark that settles a number like `1,234`, or None if the cells leave it in doubt."""
    typed = [_without_percent(cell) for cell in cells if type(cell) is not Stored]
    numbers = list(filter(numerals.is_numeral, typed))
    try:
        mark = numerals.decimal_mark(numbers)
    except numerals.DoubtfulMarkError:
        has_points = any("." in number for number in numbers)
        return "comma" if separator in ("semicolon", "tab") and not has_points else None
    return mark if all(numerals.plain(number, mark) for number in numbers) else None


def number(cell: str, output: str, mark: str | None) -> str:
    """As the protocol writes it, with the digits that were typed."""
    shown = cell.lower()
    if type(cell) is Stored or _NO_NUMBER.fullmatch(shown):
        return shown
    if _NO_NUMBER.fullmatch(shown := numerals.tidy(shown).replace("∞", "inf")):
        return shown
    text = _without_percent(shown)
    if mark is None and numerals.is_ambiguous(text):
        doubt = numerals.DoubtfulMarkError(text)
        raise TypingError(f"{doubt}; use one decimal mark throughout, and no mark for thousands")
    if (plain := numerals.plain(text, mark or "point") or numerals.plain(text, "comma")) is None:
        raise TypingError(
            "is not a number; type the number alone, and put any words under status or message"
        )
    if text == shown:
        return plain
    if output not in _PROPORTIONS or "e" in plain:
        raise TypingError("cannot be read as a percentage; type the number alone")
    return f"{Decimal(f'{plain}e-2'):f}"


def _without_percent(cell: str) -> str:
    return numerals.tidy(cell).removesuffix("%").rstrip()
