"""Editions of the suite, so that any later release can recheck a record as it was made.

An edition lists its cases by digest. Once it is closed, its folder also keeps what its reports
were rendered from: the templates, the built-in plans and the two ledgers.
"""

import hashlib
import json
from pathlib import Path
from typing import Literal

import msgspec

from lognorm_audit.contract import plans, vectors
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import GOLDEN

CURRENT = 2
DIRECTORY = GOLDEN / "editions"
SUPERSEDED = DIRECTORY / "superseded.json"  # cases as they were, if any has changed since


class Manifest(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1]
    version: str  # of the release that brought the edition
    vectors: dict[str, str]  # file name -> SHA-256
    kits: dict[str, str]  # the same, of the files that kits are made from
    cases: list[str]  # their digests, in order


def digest(case: Case) -> str:
    """Of all in a case that a grade rests on."""
    graded = [case.id, case.area, case.tier, case.request, case.expected, case.attainable]
    return hashlib.sha256(json.dumps(graded).encode()).hexdigest()[:12]


def manifest(edition: int) -> Manifest:
    if not 1 <= edition <= CURRENT:
        raise AuditError(
            f"the record is of edition {edition} of the suite, and this release has editions 1 "
            f"to {CURRENT}; upgrade lognorm-audit"
        )
    path = DIRECTORY / str(edition) / "manifest.json"
    return stored.read(path, Manifest, "the manifest of an edition")


def corpus(edition: int = CURRENT) -> Corpus:
    """The stored cases of an edition, with the hashes that their files then had."""
    present = vectors.load()
    if edition == CURRENT:
        return present
    listed = manifest(edition)
    superseded = vectors.read(SUPERSEDED).cases if SUPERSEDED.exists() else []
    known = {digest(case): case for case in (*present.cases, *superseded)}
    if lost := [name for name in listed.cases if name not in known]:
        raise AuditError(f"this installation lacks {len(lost)} cases of edition {edition}")
    return Corpus([known[name] for name in listed.cases], present.flags, listed.vectors)


def kept(edition: int, name: str) -> Path | None:
    """What a closed edition keeps under this name. None for the current one."""
    return None if edition == CURRENT else DIRECTORY / str(edition) / name


def built_in_plan(edition: int, name: str) -> str | None:
    """The text of a built-in plan in an edition; None if it had none of that name."""
    folder = kept(edition, "plans") or plans.DIRECTORY
    paths = {path.stem: path for path in folder.glob("*.toml")}
    return paths[name].read_bytes().decode() if name in paths else None
