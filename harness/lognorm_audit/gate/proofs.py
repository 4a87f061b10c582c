"""Proves the expected values of the cases that a plan makes, which are no golden vectors."""

from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec

from lognorm_audit.certify import ledger
from lognorm_audit.contract.catalogue.models import GEOMETRIC
from lognorm_audit.contract.plans import DECISION
from lognorm_audit.contract.record import FRESH, IN_RANGE, KIT, Certificate
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit_answers
from lognorm_audit.corpus.kit_drawn import DrawnCase
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import tracked

NO_PROVER = "python-flint is not installed"


def has_prover() -> bool:
    return find_spec("flint") is not None


def is_made_for_run(flags: Sequence[str]) -> bool:
    return not {KIT, IN_RANGE, FRESH}.isdisjoint(flags)


def certificates(cases: Sequence[Case]) -> dict[str, Certificate]:
    """By id. A proof that contradicts the reference stops the run."""
    known = {entry.hash: entry for entry in ledger.read(kit_answers.CERTIFICATES).values()}
    made = [case for case in cases if is_made_for_run(case.flags)]
    return {case.id: _certificate(case, known) for case in tracked(made, "Proving")}


def entry(case: Case) -> ledger.Entry:
    """What can be proved of a reply in the protocol's own form."""
    fingerprint = ledger.fingerprint(case)
    if not has_prover():
        return ledger.Entry(fingerprint, reason=NO_PROVER)
    from lognorm_audit.certify.balls import NotProvedError, WrongAnswerError
    from lognorm_audit.certify.claims import certify

    try:
        proof = certify(case.request, case.expected, ledger.LEAST_DIGITS)
    except WrongAnswerError as error:
        raise AuditError(_contradiction(case, str(error))) from error
    except NotProvedError as error:
        return ledger.Entry(fingerprint, reason=str(error))
    digits = min(proof.digits.values(), default=None)
    return ledger.Entry(fingerprint, proof.claim, digits, proof.shortfall)


def _certificate(case: Case, known: dict[str, ledger.Entry]) -> Certificate:
    """The protocol's own answer is proved, and then each step from it to the expected values."""
    plain, conventions = case, tuple[str, ...]()
    if isinstance(case, DrawnCase):
        conventions = case.conventions
    has_steps = conventions or case.expected.keys() & {*GEOMETRIC, DECISION}
    if has_steps and not has_prover():
        return Certificate("", NO_PROVER)
    steps = import_module("lognorm_audit.gate.proved_steps") if has_steps else None
    if steps and (unproved := [name for name in conventions if name not in steps.CONVENTIONS]):
        return Certificate("", f"the prover has no formula for the convention {unproved[0]}")
    if isinstance(case, DrawnCase):
        plain, _ = kit_answers.answered(case.question)
    fingerprint = ledger.fingerprint(plain)
    if fingerprint not in known:
        known[fingerprint] = entry(plain)
    found = known[fingerprint]
    if steps and found.proved and (fault := steps.fault(case, plain.expected, conventions)):
        return Certificate("", fault)
    return Certificate(found.proved or "", found.reason)


def _contradiction(case: Case, why: str) -> str:
    return (
        f"the proof of case {case.id} contradicts the reference ({why}), so nothing was graded. "
        "Run lognorm-audit qualify, and report this with the plan"
    )
