"""Fresh cases that joined the corpus because a mutant of the float64 library passed the rest."""

import re
from collections.abc import Iterable
from pathlib import Path

import msgspec

from lognorm_audit.contract.record import FRESH
from lognorm_audit.contract.vectors import Case
from lognorm_audit.support.files import write_atomically

PATH = Path(__file__).with_suffix(".jsonl")  # one unanswered case a line; it only grows


def read(path: Path = PATH) -> list[Case]:
    return msgspec.json.Decoder(Case).decode_lines(path.read_bytes())


def add(found: Iterable[Case]) -> None:
    cases = {case.key: case for case in read()}
    for case in found:
        kept = msgspec.structs.replace(
            case,
            id=re.sub(r"fresh-\d+-\d+", f"mutant-{len(cases) + 1}", case.id),
            flags=sorted({*case.flags, "mutant"} - {FRESH}),
            expected={},
            attainable={},
        )
        cases.setdefault(case.key, kept)
    write_atomically(PATH, msgspec.json.Encoder().encode_lines(cases.values()))
