"""Numbers as a user writes them, with their digits kept, and NAME=NUMBER pairs of them."""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from lognorm_audit.support.errors import AuditError

NAME = r"[A-Za-z][\w.-]*"
_LARGEST = Decimal("1.79e308")


def _form(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d{{1,50}}|[1-9]\d{{0,2}}(?:{thousands}\d{{3}}){{1,16}}"
    digits = rf"(?:{whole})(?:{mark}\d{{0,400}})?|{mark}\d{{1,400}}"
    return re.compile(rf"[+-]?(?:{digits})(?:[eE][+-]?\d{{1,3}})?", re.ASCII)


_FORMS = {"point": _form(r"\.", ","), "comma": _form(",", r"\.")}


class NotANumberError(ValueError):
    """The text is not a number under either decimal mark."""


def decimal_mark(texts: Iterable[str], stated: str | None = None) -> str:
    """The one mark under which all the numbers can be read. `stated` settles a doubt."""
    numbers = [_plain(text) for text in texts]
    proofs = {}
    for number in numbers:
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(number)]
        if len(marks) == 1:
            proofs[marks[0]] = number
    if len(proofs) == 2:
        raise AuditError(f"{proofs['point']} and {proofs['comma']} have different decimal marks")
    commas = [number for number in numbers if "," in number and _FORMS["comma"].fullmatch(number)]
    if proofs:
        mark = next(iter(proofs))
        # Nobody who prints decimal commas also writes 1.234 for a thousand and more.
        points = [number for number in numbers if "." in number and "," not in number]
        if mark == "comma" and points and _FORMS[mark].fullmatch(points[0]):
            raise AuditError(f"{points[0]} and {proofs[mark]} have different decimal marks")
        return mark
    if commas and stated is None:
        raise AuditError(
            f"{commas[0]} could be {commas[0].replace(',', '.')} or {commas[0].replace(',', '')}; "
            "write it as one of those"
        )
    return stated if commas and stated else "point"


def number(text: str, mark: str) -> Decimal:
    plain = _plain(text)
    if not _FORMS[mark].fullmatch(plain):
        raise NotANumberError(text)
    plain = plain.replace(",", "") if mark == "point" else plain.replace(".", "").replace(",", ".")
    if abs(value := Decimal(plain)) > _LARGEST:
        raise NotANumberError(text)
    return value


def _plain(text: str) -> str:
    return text.strip().replace("−", "-")


def known_name(text: str, names: Collection[str]) -> str | None:
    """The name that `text` spells, in any case and with any mark between its words."""
    name = re.sub(r"[\s._-]+", "-", text.strip().lower())
    return name if name in names else None


def pairs(
    option: str, texts: Sequence[str], names: Sequence[str], offer: str, decimal: str | None = None
) -> dict[str, Decimal]:
    """NAME=NUMBER pairs. `offer` says which names there are, for an error about another."""
    parts = [part for text in texts for part in re.split(rf"[,;\s]+(?={NAME}\s*=)", text)]
    written = {part: part.strip(" ,;").partition("=") for part in parts}
    try:
        mark = decimal_mark((value for _, _, value in written.values()), decimal)
    except AuditError as error:
        raise AuditError(f"{option}: {error.message}") from error
    found: dict[str, Decimal] = {}
    for part in parts:
        given, _, text = written[part]
        try:
            value = number(text, mark)
        except NotANumberError:
            raise AuditError(f"{option} takes pairs like {names[0]}=1.25, not {part!r}") from None
        if (name := known_name(given, names)) is None:
            raise AuditError(f"{option}: {offer}, but no {given.strip()!r}")
        if name in found:
            raise AuditError(f"{option} gives {name} twice")
        found[name] = value
    return found
