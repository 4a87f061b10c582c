"""The errata sheet that Harter and Moore supplied for their lognormal paper."""

from pathlib import Path

import msgspec

from lognorm_audit.contract.transcripts import PAPERS, Versioned
from lognorm_audit.support import stored

NAME = "harter-moore-lognormal/errata-sheet.json"


class Correction(msgspec.Struct, forbid_unknown_fields=True):
    page: int
    source: str
    at: str
    should_be: str


class Sheet(Versioned, forbid_unknown_fields=True):
    citation: str
    note: str
    corrections: list[Correction]


def corrections(folder: Path) -> dict[tuple[str, str], str]:
    """What each place should be. A copy made before the sheet was transcribed uses ours."""
    path = folder / NAME if (folder / NAME).exists() else PAPERS / NAME
    sheet = stored.read(path, Sheet, "an errata sheet")
    return {(one.source, one.at): one.should_be for one in sheet.corrections}
