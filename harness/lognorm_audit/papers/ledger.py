"""The errata ledger: the only place where a transcription is corrected."""

import itertools
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import msgspec

from lognorm_audit.contract.transcripts import PAPERS, Versioned
from lognorm_audit.papers import format_1
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError

VERSION = 3  # which adds `garbled` to 2
Kind = Literal["authors-erratum", "misread", "paper-error", "illegible", "not-reproduced", "note"]
TITLES: dict[Kind, str] = {
    "authors-erratum": "authors' erratum",
    "misread": "misread or misprinted",  # we have not seen the printed pages
    "paper-error": "error in the source",
    "illegible": "illegible",
    "not-reproduced": "not reproduced",
    "note": "note",
}


class Basis(StrEnum):
    """What an entry rests on. Only the first three owe nothing to this project's code."""

    SHEET = "the authors' errata sheet"
    OWN_FIGURES = "the paper's other figures"
    LAYOUT = "the row's place in its table"
    REPLAY = "our replay of the slip, which gives the value read"
    SECOND_ROUTE = "a second computation of ours, without the reference"
    DEFINITION = "our numerical check of the formula against its definition"
    SIMULATION = "our simulation alone"
    READING = "our reading alone"


INDEPENDENT = (Basis.SHEET, Basis.OWN_FIGURES, Basis.LAYOUT)
ROUTES_IN_THE_PAPER = ("table-1", "mse-identity")


class Item(msgspec.Struct, forbid_unknown_fields=True):
    at: str
    read: str
    corrected: str
    standard_error: Annotated[float, msgspec.Meta(ge=0)] = 0.0  # of a value from our simulation

    @property
    def with_error(self) -> str:
        error = f" ± {self.standard_error:g}" if self.standard_error else ""
        return self.corrected + error


class Entry(msgspec.Struct, forbid_unknown_fields=True):
    """Items with the same evidence. `source` is a table, or a paper for its formulas and text."""

    source: str
    kind: Kind
    evidence: Annotated[str, msgspec.Meta(min_length=1)]
    items: list[Item]
    route: str | None = None
    garbled: bool = False  # a note that reads damaged text, and finds no fault with the source

    @property
    def title(self) -> str:
        """Damage that may be in our machine-read copy alone is not called an erratum."""
        if self.garbled or self.kind in ("misread", "illegible"):
            return f"transcription ({TITLES[self.kind]})"
        return TITLES[self.kind]

    def __post_init__(self) -> None:
        if self.garbled and self.kind != "note":
            raise ValueError("only a note can be marked `garbled`")

    @property
    def whose(self) -> str:
        """Whose value `corrected` is. Ours is not called a correction: it may be only a rival."""
        return "the authors'" if self.kind == "authors-erratum" else "ours"

    @property
    def rests_on(self) -> Basis:
        """Follows from the tests that the entry must pass, so it cannot be claimed in the file."""
        if self.kind == "authors-erratum":
            return Basis.SHEET
        if self.kind == "note":
            return Basis.READING
        if "/" not in self.source:
            return Basis.DEFINITION
        if all(" label " in item.at for item in self.items):
            return Basis.LAYOUT
        if self.kind == "paper-error":
            return Basis.REPLAY
        if self.route in ROUTES_IN_THE_PAPER:
            return Basis.OWN_FIGURES
        if any(item.standard_error for item in self.items) or not self.route:
            return Basis.SIMULATION
        return Basis.SECOND_ROUTE


class Ledger(Versioned, forbid_unknown_fields=True):
    entries: list[Entry]


class Erratum(NamedTuple):
    source: str
    at: str
    read: str
    corrected: str
    kind: Kind
    evidence: str
    route: str | None
    standard_error: float = 0.0


def entries(folder: Path = PAPERS) -> list[Entry]:
    ledger = stored.read(folder / "errata.json", Ledger, "an errata ledger", VERSION)
    if ledger.version == 1:
        return [part for entry in ledger.entries for part in _relabelled(entry)]
    return ledger.entries


def _relabelled(entry: Entry) -> list[Entry]:
    """An entry of format 1, split where its items now differ in kind or route."""
    labels = itertools.groupby(
        entry.items, lambda item: format_1.label(entry.source, item.at, entry.kind, entry.route)
    )
    return [
        msgspec.structs.replace(entry, kind=kind, route=route, items=list(items))
        for (kind, route), items in labels
    ]


def errata(folder: Path = PAPERS) -> list[Erratum]:
    """The ledger, one correction at a time."""
    found: dict[tuple[str, str], Erratum] = {}
    for entry in entries(folder):
        for item in entry.items:
            if (entry.source, item.at) in found:
                raise AuditError(f"the ledger lists {entry.source} {item.at} twice")
            found[entry.source, item.at] = Erratum(
                entry.source,
                item.at,
                item.read,
                item.corrected,
                entry.kind,
                entry.evidence,
                entry.route,
                item.standard_error,
            )
    return list(found.values())


def characters_changed(first: str, second: str) -> int:
    """The edit distance, spaces aside."""
    first, second = first.replace(" ", ""), second.replace(" ", "")
    above = list(range(len(second) + 1))
    for i, one in enumerate(first, start=1):
        row = [i]
        for j, other in enumerate(second):
            row.append(min(above[j] + (one != other), above[j + 1] + 1, row[j] + 1))
        above = row
    return above[-1]
