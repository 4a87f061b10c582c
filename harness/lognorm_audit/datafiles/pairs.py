"""Numbers as a user writes them, with their digits kept, and NAME=NUMBER pairs of them."""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from lognorm_audit.datafiles import numerals
from lognorm_audit.support.errors import AuditError

NAME = r"[A-Za-z][\w.-]*"
_LARGEST = Decimal("1.79e308")


class NotANumberError(ValueError):
    """The text is not a number under either decimal mark."""


def decimal_mark(texts: Iterable[str], stated: str | None = None) -> str:
    """The one mark under which all the numbers can be read. `stated` settles a doubt."""
    numbers = list(filter(numerals.is_numeral, texts))
    proofs = {
        mark: number
        for number in numbers
        for mark, other in (("point", "comma"), ("comma", "point"))
        if numerals.plain(number, other) is None
    }
    if len(proofs) == 2:
        raise AuditError(f"{proofs['point']} and {proofs['comma']} have different decimal marks")
    try:
        return numerals.decimal_mark(numbers)
    except numerals.DoubtfulMarkError as doubt:
        if "comma" in proofs:
            problem = f"{doubt.number} and {proofs['comma']} have different decimal marks"
            raise AuditError(problem) from None
        if mark := "point" if proofs else stated:
            return mark
        raise AuditError(f"{doubt.number} {doubt}; write it as one of those") from None


def number(text: str, mark: str) -> Decimal:
    plain = numerals.plain(text, mark)
    if plain is None or re.search(r"[eE].?\d{4}", plain) or abs(Decimal(plain)) > _LARGEST:
        raise NotANumberError(text)
    return Decimal(plain)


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
