"""The record that a report of `verify` carries: enough to judge every claim again."""

import hashlib
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal

import msgspec

from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying.declarations import Declared
from lognorm_audit.analysis.verifying.verdict import check_size, verdict_on
from lognorm_audit.analysis.verifying.wording import Account, account
from lognorm_audit.contract import editions
from lognorm_audit.contract.catalogue.limits import DERIVED, Side
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD
from lognorm_audit.datafiles import Group
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import tracked
from lognorm_fit import Sample

Rows = dict[str, list[list[float]]]  # a sample, as the protocol writes it


class _Strict(msgspec.Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    pass


class Options(_Strict, frozen=True):
    """A Question, by names."""

    model: str
    method: str
    fixed: dict[str, float]
    options: dict[str, float | str]
    limits: str | None
    level: float | None
    side: Side | None
    quantities: list[tuple[str, int | float]]
    retest: tuple[int, int] | None
    scheme: str | None
    is_ranked: bool

    @classmethod
    def of(cls, question: Question) -> "Options":
        given = {name: getattr(question, name) for name in cls.__struct_fields__}
        quantities = [(quantity.name, value) for quantity, value in question.quantities]
        given |= {"method": question.method.name, "quantities": quantities}
        return cls(**given)

    @property
    def question(self) -> Question:
        quantities = [(DERIVED[name], value) for name, value in self.quantities]
        given = msgspec.structs.asdict(self)
        given |= {"method": EVERY_METHOD[self.method], "quantities": quantities}
        return Question(**given)


class Source(_Strict, frozen=True):
    name: str
    sha256: str


class Reading(_Strict, frozen=True):
    """How the data file was read."""

    empty_rows: list[int]
    notes: list[str]
    warnings: list[str]
    options: str
    axis: str  # the name of the values, for a plot


class Entry(_Strict, frozen=True):
    """One group: its sample, its claims, and what was found."""

    name: str
    sample: Rows
    uncounted: Rows | None
    claims: dict[str, Decimal | None]
    declared: Declared
    found: Account

    @property
    def group(self) -> Group:
        uncounted = Sample(**self.uncounted) if self.uncounted else None
        return Group(self.name, Sample(**self.sample), uncounted)


class Verification(_Strict, frozen=True):
    kind: Literal["verification"]
    format: Literal[1]
    edition: int
    version: str
    created: str
    environment: dict[str, str]
    command: str
    data: Source
    reading: Reading
    table: Source | None
    options: Options
    digits: float | None
    left_out: list[str]
    entries: list[Entry]
    seal: str = ""  # a checksum of all the rest. Anyone can compute it anew.


def _checksum(record: Verification) -> str:
    unsealed = msgspec.structs.replace(record, seal="")
    return hashlib.sha256(msgspec.json.encode(unsealed)).hexdigest()


def sealed(record: Verification) -> bytes:
    record = decode(msgspec.json.encode(record), "the record")  # as it will be read back
    return msgspec.json.encode(msgspec.structs.replace(record, seal=_checksum(record)))


def decode(content: bytes, name: str) -> Verification:
    return stored.decode(content, name, Verification, "a record of verify")


def is_verification(content: bytes) -> bool:
    return content.startswith(b'{"kind":"verification"')


def differences(record: Verification, content: bytes) -> Iterator[str]:
    """Between the record and what judging its claims again gives."""
    editions.manifest(record.edition)  # which refuses a later one
    if record.seal != _checksum(record) or content != msgspec.json.encode(record):
        yield "the record does not match its checksum, so it has been edited"
    for entry in tracked(record.entries, "Verifying again"):
        where = f"group {entry.name}: " if entry.name else ""
        try:
            due = _judged(entry, record)
        except (AuditError, KeyError, ValueError) as error:
            yield f"{where}the claims cannot be judged: {error}"
            continue
        # Wording and diagnoses may improve from one edition to the next; verdicts may not change.
        view = _everything if record.edition == editions.CURRENT else _verdicts
        stated, right = view(entry.found), view(due)
        for key in stated | right:
            if stated.get(key) != right.get(key):
                yield f"{where}{key} is {stated.get(key)!r}; the suite gives {right.get(key)!r}"


def _judged(entry: Entry, record: Verification) -> Account:
    question, group = record.options.question, entry.group
    check_size(group)
    verdict = verdict_on(group, question, entry.claims, record.digits, entry.declared)
    return account(verdict, question, record.digits)


def _verdicts(found: Account) -> dict[str, object]:
    rows = {row.name: (row.claim, row.reference, row.finding == "right") for row in found.rows}
    return {"agrees": found.agrees, "conclusive": found.is_conclusive, **rows}


def _everything(found: Account) -> dict[str, object]:
    said = {
        "the verdict": found.standing,
        "the headline": found.headline,
        "remarks": found.remarks,
        "declared": found.is_declared,
    }
    methods = {"methods": [(block.title, block.conventions) for block in found.blocks]}
    rows = [msgspec.structs.astuple(row) for row in found.rows]
    counts = {"claims": [[row.name for row in block.rows] for block in found.blocks]}
    return _verdicts(found) | said | methods | counts | {row[0]: row[1:] for row in rows}
