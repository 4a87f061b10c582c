"""The versioned record of a `check` run. Every report is rendered from it alone."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

import msgspec

from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.support import stored

# An inconclusive case was not wrong, but its tolerance would have passed a material error.
Outcome = Literal["pass", "fail", "unsupported", "inconclusive"]
Severity = Literal["material", "unanswered", "imprecise", "optional"]
SEVERITIES: dict[Severity, str] = {
    "material": "wrong enough to change a decision",
    "unanswered": "without a usable answer",
    "imprecise": "imprecise, but not enough to change a decision",
    "optional": "wrong only in an optional output",
}
Verdict = Literal["passed", "passed with deviations", "failed", "nothing graded"]
Tier = Literal["paper", "ordinary", "hard", "extreme"]
TIERS: tuple[Tier, ...] = ("paper", "ordinary", "hard", "extreme")
FRESH = "fresh"  # the flag of a case that was drawn for one run
_WHAT, _LATEST = "the record of a check", 2
KIT = "kit"  # the flag of a case that a plan asks of one of the kits' samples
IN_RANGE = "in-range"  # the flag of a case that is drawn from a plan's range, for an adapter alone


class Measure(msgspec.Struct):
    """One numeric output of one case; for a vector or matrix, its worst entry."""

    digits: float
    required: float
    attainable: float


class Result(msgspec.Struct, kw_only=True):
    """One case put to one implementation."""

    id: str
    area: str  # the requirement it tests: a key of Record.requirements
    tier: Tier
    flags: list[str]  # keys of Record.flags
    equations: list[str]  # where the papers define it
    request: dict[str, Any]
    expected: dict[str, Any]
    reply: dict[str, Any] | None  # None if there was no usable reply; `detail` says what came
    outcome: Outcome
    digits: float | None = None  # of the worst output; None if no number was compared
    outputs: dict[str, Measure] = {}
    matched: list[str] = []  # the right outputs that have no digits: flags and open limits
    kind: str | None = None  # of a failure: a key of Record.kinds
    severity: Severity | None = None  # of a failure; format 1 has none
    standard_errors: float | None = None  # the largest error of a required output that failed
    detail: str = ""  # why the case did not pass, in one sentence
    seconds: float | None = None  # from request to reply; None for answers from a file
    stderr: str = ""
    # Under a plan:
    requirements: list[str] = []  # the ids of those that need this case
    required: list[str] = []  # the outputs that they need; no other is graded
    deviation: str = ""  # the reason for which a failure was accepted

    @property
    def asked(self) -> Request:
        return parse(self.request)

    @property
    def is_graded(self) -> bool:
        return self.outcome in ("pass", "fail")

    @property
    def is_fresh(self) -> bool:
        return FRESH in self.flags


class Regression(msgspec.Struct, kw_only=True):
    """A run against its baseline. Only `regressions` fails the gate."""

    baseline: str
    regressions: dict[str, str]  # case id -> what got worse
    newly_passing: list[str]
    new_cases: list[str]
    stale: list[str]
    update_command: str


class Evidence(msgspec.Struct, omit_defaults=True):
    """A file that a run rested on."""

    role: Literal["answers", "adapter", "product", "baseline"]
    name: str
    sha256: str
    content: bytes | None = None  # of a file of answers, so that it can be read again


class Run(msgspec.Struct, kw_only=True):
    """One implementation's results. `verdict` is conformance; `regression` is kept apart."""

    name: str
    version: str
    source: str  # the command that was started, or the file of answers
    note: str = ""  # the `message` of its hello
    verdict: Verdict
    results: list[Result]
    regression: Regression | None = None
    files: list[Evidence] = []

    def having(self, outcome: Outcome) -> list[Result]:
        return [result for result in self.results if result.outcome == outcome]

    def severities(self) -> dict[Severity, int]:
        """How many failures there are of each severity that occurs, the gravest first."""
        counts = Counter(result.severity for result in self.results)
        return {severity: counts[severity] for severity in SEVERITIES if counts[severity]}


class Fresh(msgspec.Struct, frozen=True):
    """Cases drawn for one run. Each is among the results, with its request and its answer."""

    count: int
    seed: int


class Selection(msgspec.Struct, frozen=True):
    """The patterns of `--tier`, `--area` and `--case`."""

    tiers: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()


class Certificate(msgspec.Struct, frozen=True):
    """What was proved of a case's expected values."""

    claim: str  # one of the ledger's; empty if nothing was
    reason: str = ""  # why nothing was, or why no more


class Change(msgspec.Struct, frozen=True):
    subject: str
    before: str
    now: str


class Previous(msgspec.Struct, kw_only=True):
    """The validation that a run repeats."""

    sha256: str  # of its record
    created: str
    product: str
    verdict: Verdict
    has_same_kit: bool
    changes: list[Change]


class StoredPlan(msgspec.Struct, kw_only=True):
    source: str  # a built-in name or a file
    text: str
    sha256: str
    is_kit: bool  # whether the kit's cases alone were required
    # By id, of the cases that are no golden vectors. See `Record` for why these are UNSET.
    certificates: dict[str, Certificate] | msgspec.UnsetType = msgspec.UNSET
    previous: Previous | msgspec.UnsetType = msgspec.UNSET


class Criteria(msgspec.Struct, kw_only=True):
    """An output passes with min(digits, attainable - margin) correct digits."""

    digits: float
    margin: float
    timeout: float  # seconds for each case
    tiers: list[Tier]
    areas: list[str]
    not_selected: int  # cases of the corpus that this run left out
    printed: Rounding = FULL_PRECISION
    fresh: Fresh | None = None
    selection: Selection | None = None


class Record(msgspec.Struct, kw_only=True):
    format: Literal[1, 2] = 2  # format 1 counted digits on scales that grew with an offset
    suite_version: str
    created: str  # ISO 8601, UTC
    command: str  # reproduces the run
    environment: dict[str, str]
    vectors: dict[str, str]  # file name -> SHA-256
    criteria: Criteria
    requirements: dict[str, str]  # area -> what is required
    flags: dict[str, str]  # flag -> the fault it hunts
    kinds: dict[str, str]  # kind of failure -> plain words
    runs: list[Run]
    plan: StoredPlan | None = None  # without one, the run is exploratory
    seal: str = ""  # a checksum of all the rest; format 1 has none
    # The checksum of an earlier record must stay, so a field that is added is UNSET in it.
    edition: int | msgspec.UnsetType = msgspec.UNSET

    @property
    def suite_edition(self) -> int:
        return 1 if self.edition is msgspec.UNSET else self.edition


def checksum(record: Record) -> str:
    """SHA-256 of the content, whatever the layout of its file. Anyone can compute it anew."""
    content = msgspec.to_builtins(msgspec.structs.replace(record, seal=""))
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def sealed(record: Record) -> Record:
    """The record as it will be read back, with its checksum."""
    record = msgspec.json.decode(msgspec.json.encode(record), type=Record)
    return msgspec.structs.replace(record, seal=checksum(record))


def encode(record: Record) -> bytes:
    """The file that `check --json` writes."""
    return msgspec.json.format(msgspec.json.encode(record)) + b"\n"


def read(path: str | os.PathLike[str]) -> Record:
    """The record that `check --json` wrote."""
    return stored.read(Path(path), Record, _WHAT, _LATEST)


def foreign_keys(content: bytes, record: Record) -> list[str]:
    """The keys of a record's file that reading passes over, and so the checksum too."""
    written = json.loads(content, object_pairs_hook=tuple, parse_int=str)
    return list(_foreign(written, msgspec.to_builtins(record)))


def _foreign(written: Any, read: Any, path: str = "") -> Iterator[str]:
    """An object is written as a tuple of pairs, so that a repeated key shows."""
    if isinstance(written, tuple) and isinstance(read, dict):
        uses = Counter(key for key, _ in written)
        for key, value in dict(written).items():
            if key in read and uses[key] == 1:
                yield from _foreign(value, read[key], f"{path}{key}.")
            else:
                yield f"{path}{key}"
    elif isinstance(written, list) and isinstance(read, list | tuple):
        for index, pair in enumerate(zip(written, read, strict=False)):
            yield from _foreign(*pair, f"{path}{index}.")


def decode(content: bytes, source: str) -> Record:
    return stored.decode(content, source, Record, _WHAT, _LATEST)
