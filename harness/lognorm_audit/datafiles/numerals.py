"""A number as people write it, in data, claims and answers alike."""

import re
from collections.abc import Iterable

MARKS = {"point": ".", "comma": ","}
_LONGEST = 1000  # characters
# Not Unicode's own compatibility mapping, which would turn 10² into 102.
_LOOKALIKES = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    ord(old): ord(new)
    for olds, new in [("−–‑", "-"), ("≦⩽", "≤"), ("≧⩾", "≥"), ("\u2009\u202f’'", "\xa0")]
    for old in olds
}
_GROUPED = r"[1-9][0-9]{{0,2}}(?:[{0}\xa0 ][0-9]{{3}})+"
_FORMS = {
    name: re.compile(
        rf"[+-]?(?:(?:{_GROUPED.format(other)}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
        r"(?:[eE][+-]?[0-9]+)?"
    )
    for name, (mark, other) in {"point": (".", ","), "comma": (",", ".")}.items()
}
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # thousands, or three decimals


class DoubtfulMarkError(ValueError):
    """Nothing shows whether the mark in `number` is decimal or stands between thousands."""

    def __init__(self, number: str):
        self.number = number
        self.as_thousands, self.as_decimal = re.sub("[.,]", "", number), number.replace(",", ".")
        super().__init__(f"could be {self.as_decimal} or {self.as_thousands}")


def tidy(text: str) -> str:
    """With one form of each sign: a Unicode minus becomes `-`, and a full-width digit plain."""
    return (text if text.isascii() and "'" not in text else text.translate(_LOOKALIKES)).strip()


def plain(text: str, mark: str) -> str | None:
    """The number as a program writes it, with its digits kept. None if the text is no number."""
    if len(text) > _LONGEST or not _FORMS[mark].fullmatch(text := tidy(text)):
        return None
    return re.sub(f"[^-+0-9eE{MARKS[mark]}]", "", text).replace(",", ".")


def is_numeral(text: str) -> bool:
    """Under either decimal mark."""
    text = tidy(text[: _LONGEST + 1])
    return len(text) <= _LONGEST and any(form.fullmatch(text) for form in _FORMS.values())


def is_ambiguous(text: str) -> bool:
    return bool(_EITHER.fullmatch(tidy(text)))


def decimal_mark(numbers: Iterable[str], again: Iterable[str] = ()) -> str:
    """The mark that the numbers prove. `1,234` needs another number whose comma is clear.

    Points are searched in `again`, for a caller that gives the numbers as they are needed.
    """
    proof = _proof(number for number in numbers if "," in tidy(number))
    if proof is None or plain(proof, "comma") is None:
        return "point"
    _proof(number for number in again or numbers if "." in tidy(number))
    return "comma"


def _proof(numbers: Iterable[str]) -> str | None:
    """The first that can be read in only one way. None if there are no numbers."""
    doubtful = None
    for number in filter(is_numeral, numbers):
        if not is_ambiguous(number):
            return number
        doubtful = doubtful or number
    if doubtful:
        raise DoubtfulMarkError(doubtful)
    return None
