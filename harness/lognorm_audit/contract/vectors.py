"""The golden vectors: requests, with the reference's replies and their attainable digits."""

import hashlib
from collections.abc import Collection
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from lognorm_audit.contract import protocol
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import Tier
from lognorm_audit.contract.requests import Request
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import GOLDEN

DIRECTORY = GOLDEN / "vectors"
SEQUENCE = "sequence"  # the flag of a case that is asked straight after another

# Each area is one requirement and one file.
REQUIREMENTS = {
    "likelihood": "The log-likelihood, score and observed information are right at given "
    "parameters, under any censoring.",
    "information": "The expected information and the asymptotic covariances are right for any "
    "censoring proportions and known parameters.",
    "mle-2-parameter": "The normal and lognormal estimates maximise the likelihood, under any "
    "censoring and with either parameter fixed.",
    "mle-3-parameter": "The three-parameter estimate is the highest interior local maximum of "
    "the likelihood.",
    "procedures": "The papers' iterative procedures reach the estimates that they define.",
    "closed-form": "The linear, least-squares and approximate estimators follow their formulas.",
    "limits": "Confidence, tolerance and prediction limits of every kind are right, and are open "
    "where none exists.",
    "moments": "The Kaplan-Meier, regression (ROS) and unbiased means and standard deviations "
    "follow their definitions, under each named convention.",
    "no-estimate": "Where no estimate exists, none is given.",
    "invalid-input": "Invalid input is refused as invalid.",
}


class Case(msgspec.Struct, kw_only=True, forbid_unknown_fields=True):
    id: str
    area: str = ""
    tier: Tier
    flags: list[str] = []
    equations: list[str] = []
    request: Message
    expected: Message
    attainable: dict[str, float] = {}

    @property
    def key(self) -> str:
        """A hash of the inputs: it names the case without telling anything about it."""
        return "c" + hashlib.sha256(protocol.encode(self.request).encode()).hexdigest()[:11]

    @property
    def asked(self) -> Request:
        """`request` is kept as it was written, since that is what is sent and hashed."""
        return parse(self.request)

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return self.asked.required_outputs

    def meets(self, tiers: Collection[str], areas: Collection[str], ids: Collection[str]) -> bool:
        """Whether it matches one of the shell-style patterns of each kind that has any."""
        return all(
            not patterns or any(fnmatchcase(value, pattern) for pattern in patterns)
            for value, patterns in ((self.tier, tiers), (self.area, areas), (self.id, ids))
        )


class RequiredCase(Case, kw_only=True):
    """A case of a plan, which says what must be given. No other output is graded."""

    requirements: list[str]
    outputs: list[str]

    @property
    def required_outputs(self) -> tuple[str, ...]:
        return tuple(self.outputs)


class VectorFile(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1, 2]  # format 1 counted attainable digits on scales that grew with an offset
    flags: dict[str, str]
    cases: list[Case]


class Corpus(NamedTuple):
    cases: list[Case]
    flags: dict[str, str]  # flag -> the fault it hunts
    hashes: dict[str, str]  # file name -> SHA-256

    def select(
        self, tiers: Collection[str] = (), areas: Collection[str] = (), ids: Collection[str] = ()
    ) -> list[Case]:
        """The cases that meet every condition given; `ids` are shell-style patterns."""
        for name, field, patterns in (
            ("tier", "tier", tiers),
            ("area", "area", areas),
            ("case", "id", ids),
        ):
            for pattern in patterns:
                if not any(fnmatchcase(getattr(case, field), pattern) for case in self.cases):
                    raise AuditError(f"no {name} matches {pattern!r}")
        chosen = [case for case in self.cases if case.meets(tiers, areas, ids)]
        if not chosen:
            raise AuditError("no case meets all the conditions, so nothing can be graded")
        return chosen


def read(path: Path) -> VectorFile:
    return stored.read(path, VectorFile, "a file of golden vectors", latest=2)


def load(directory: Path = DIRECTORY) -> Corpus:
    corpus = Corpus([], {}, {})
    for area in REQUIREMENTS:
        file = read(path := directory / f"{area}.json")
        corpus.cases.extend(file.cases)
        corpus.flags.update(file.flags)
        corpus.hashes[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
    return corpus
