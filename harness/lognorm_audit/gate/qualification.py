"""The tool's check of itself: its files, its reference and its certificates."""

import base64
import csv
from collections.abc import Callable, Iterable, Sequence
from importlib import import_module, metadata
from pathlib import Path
from typing import Literal, NamedTuple

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.certify import ledger
from lognorm_audit.contract import vectors
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit, kit_answers, kit_drawn
from lognorm_audit.gate import evidence
from lognorm_audit.grading import agreement
from lognorm_audit.support.files import GOLDEN

PACKAGES = ("lognorm_audit", "lognorm_fit", "lognorm_peers", "lognorm_reference")

Progress = Callable[[Sequence[Case], str], Iterable[Case]]


class Step(NamedTuple):
    title: str
    total: int  # how many things there are to check
    checked: int
    faults: list[str]
    note: str = ""

    @property
    def outcome(self) -> Literal["passed", "failed", "in part", "not run"]:
        if self.faults:
            return "failed"
        if not self.checked:
            return "not run"
        return "passed" if self.checked == self.total else "in part"


def verdict(steps: Sequence[Step]) -> Literal["passed", "failed", "incomplete"]:
    outcomes = {step.outcome for step in steps}
    if "failed" in outcomes:
        return "failed"
    return "passed" if outcomes == {"passed"} else "incomplete"


def own_files() -> dict[str, Path]:
    """By the names that they have in a wheel, so that a checkout has the same fingerprint."""
    found = {name: path for p in PACKAGES for name, path in evidence.package_files(p).items()}
    golden = (path for path in GOLDEN.rglob("*") if path.is_file())
    return found | {f"lognorm_audit/golden/{p.relative_to(GOLDEN).as_posix()}": p for p in golden}


def listed_hashes() -> dict[str, str]:
    """The SHA-256 of our files in the installer's RECORD. A checkout has none."""
    site = Path(__file__).resolve().parents[2]
    listed = {}
    for distribution in metadata.distributions(name="lognorm-audit", path=[str(site)]):
        for name, digest, *_ in csv.reader((distribution.read_text("RECORD") or "").splitlines()):
            if name.partition("/")[0] in PACKAGES and digest.startswith("sha256="):
                listed[name] = base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=").hex()
    return {name: digest for name, digest in listed.items() if "__pycache__" not in name}


def check_files(present: dict[str, Path], listed: dict[str, str]) -> Step:
    title = "Every file of the tool has the hash with which it was installed"
    if not listed:
        note = "This copy runs from a checkout, which has no list of hashes. Run: pip install ."
        return Step(title, len(present), 0, [], note)
    faults = []
    for name in (names := sorted(present.keys() | listed.keys())):
        if name not in present:
            faults.append(f"{name} is missing")
        elif name not in listed:
            faults.append(f"{name} was not installed with the tool")
        elif evidence.sha256(present[name]) != listed[name]:
            faults.append(f"{name} has changed")
    return Step(title, len(names), len(names), faults)


def check_reference(cases: Sequence[Case], every: int, progress: Progress) -> Step:
    chosen, faults = cases[::every], []
    for case in progress(chosen, "Reference"):
        if field := agreement.disagreement(case, serving.answer(lognorm_reference, case.request)):
            faults.append(f"{case.id}: {field} differs")
    title = f"The reference gives each stored answer again, to {agreement.DIGITS} digits"
    return Step(title, len(cases), len(chosen), faults)


def check_ledger(cases: Sequence[Case]) -> Step:
    certified, uncertified, _ = ledger.standing(cases)
    faults = [f"{name}: {why}" for name, why in uncertified.items() if why == ledger.STALE]
    total = len(certified) + len(uncertified)
    title = "Each vector that has an answer to prove is the one in the certificates' ledger"
    note = f"The ledger has a proof for {len(certified)}. The others have none."
    return Step(title, total, total, faults, note)


def check_proofs(
    cases: Sequence[Case], every: int, progress: Progress, of_plans: Sequence[Case] = ()
) -> Step:
    title = "Each certificate is proved again in ball arithmetic"
    claims = ledger.standing(cases).certified
    claims |= ledger.standing(of_plans, kit_answers.CERTIFICATES).certified
    certified = [case for case in (*cases, *of_plans) if case.id in claims]
    prover = import_module("lognorm_audit.certify.claims")
    chosen, faults = certified[::every], []
    for case in progress(chosen, "Proofs"):
        try:
            claim = prover.certify(case.request, case.expected, ledger.LEAST_DIGITS).claim
        except prover.NotProvedError as error:
            claim = str(error)
        if claim != claims[case.id]:
            faults.append(f"{case.id}: {claim}")
    return Step(title, len(certified), len(chosen), faults)


def qualify(every: int, progress: Progress) -> list[Step]:
    """With `every` above 1, only that share of the answers and proofs is made again."""
    files = check_files(own_files(), listed_hashes())
    if files.faults:  # nothing that such a copy computes can be relied on
        return [files._replace(note="The other checks were not run.")]
    cases, of_plans = vectors.load().cases, kit_drawn.of_built_in_plans()
    return [
        files,
        check_reference([*cases, *kit.stored_answers().values(), *of_plans], every, progress),
        check_ledger(cases),
        check_proofs(cases, every, progress, of_plans),
    ]
