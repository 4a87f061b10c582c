"""golden/certificates.json: what has been proved about each vector. Reading it needs no flint."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from lognorm_audit.contract.vectors import Case
from lognorm_audit.support import stored
from lognorm_audit.support.files import GOLDEN

PATH = GOLDEN / "certificates.json"
FORMAT = 2  # format 1 has the first four claims only, and no reason beside a claim
LEAST_DIGITS = 25
STALE = "the vector is new or has changed since the proofs were run"

Claim = Literal[
    "highest maximum",
    "local maximum",
    "no maximum",
    "information",
    "formula",
    "undefined",
    "limits",
    "local limits",
]


class Entry(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    hash: str
    proved: Claim | None = None
    digits: int | None = None  # of the least accurate stored output
    reason: str = ""  # why nothing is proved, or why no more


class Proofs(NamedTuple):
    certified: dict[str, Claim]
    uncertified: dict[str, str]  # id -> reason
    digits: int | None  # the least among the certified


class _File(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1, 2]
    cases: dict[str, Entry]


def is_covered(case: Case) -> bool:
    """Whether the vector has an answer to prove: a number, or that there is no estimate."""
    return case.expected["status"] in ("ok", "no_estimate")


def fingerprint(case: Case) -> str:
    """A hash of the request and the stored answer."""
    text = json.dumps([case.request, case.expected], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def standing(cases: Iterable[Case], path: Path = PATH) -> Proofs:
    """What the ledger says of these vectors. An entry for other content does not count."""
    entries = read(path)
    certified, uncertified, digits = {}, {}, []
    for case in filter(is_covered, cases):
        entry = entries.get(case.id)
        if entry is None or entry.hash != fingerprint(case):
            uncertified[case.id] = STALE
        elif entry.proved is None:
            uncertified[case.id] = entry.reason
        else:
            certified[case.id] = entry.proved
            digits += [] if entry.digits is None else [entry.digits]
    return Proofs(certified, uncertified, min(digits, default=None))


def read(path: Path = PATH) -> dict[str, Entry]:
    return stored.read(path, _File, "a file of certificates", FORMAT).cases


def render(entries: dict[str, Entry]) -> str:
    """JSON with one line for each vector."""
    lines = (
        f"    {json.dumps(k)}: {json.dumps(msgspec.to_builtins(v))}" for k, v in entries.items()
    )
    return f'{{\n  "format": {FORMAT},\n  "cases": {{\n' + ",\n".join(lines) + "\n  }\n}\n"
