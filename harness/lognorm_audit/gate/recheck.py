"""Grades a stored record's replies again, and lists whatever the suite does not give."""

import hashlib
from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from lognorm_audit.adapters import sheets
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import editions, plans
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import Record, Result, Run, checksum
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import scope
from lognorm_audit.gate import proofs, recheck_format_1, runner, verdict
from lognorm_audit.grading import digits
from lognorm_audit.grading.diagnosis import NO_SEARCH
from lognorm_audit.grading.judge import abridged, judge
from lognorm_audit.grading.terms import Terms
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import tracked

# The named cause of a failure is left to the checksum: it is found in float64, so it can vary.
_GRADED = {
    "request": "the request",
    "expected": "the expected value",
    "tier": "the tier",
    "area": "the area",
    "requirements": "the list of requirements",
    "required": "the list of required outputs",
    "outputs": "the count of correct digits",
    "digits": "the worst count of correct digits",
    "matched": "the list of matched outputs",
    "severity": "the severity",
    "deviation": "the reason for a deviation",
}
_OF_REPLY = ("outcome", "outputs", "digits", "matched", "severity")
_ABRIDGED = 20_000  # characters that are kept of such a reply


def looks_edited(record: Record) -> bool:
    """What can be seen at once, without grading anything."""
    if record.format == 1:
        return recheck_format_1.contradicts_itself(record)
    if record.seal != checksum(record):
        return True
    plan = plans.parse(record.plan.text) if record.plan else None
    return any(run.verdict != _verdict(plan, run.results) for run in record.runs)


def findings(record: Record) -> Iterator[str]:
    """Each difference between the record and what this suite makes of its replies."""
    if not record.runs:
        yield "the record has no run"
    if record.format == 1:
        yield from recheck_format_1.findings(record)
        return
    editions.manifest(record.suite_edition)  # refuses one that is later than this release
    if record.seal != checksum(record):
        yield "the record's checksum is not that of its content, so it was changed after the run"
    try:
        plan = plans.parse(record.plan.text, "the stored plan") if record.plan else None
        corpus, cases = _scope(record, plan)
    except AuditError as error:
        yield f"the cases of the run cannot be worked out: {error.message}"
        return
    for name in sorted(corpus.hashes.keys() | record.vectors.keys()):
        if corpus.hashes.get(name) != record.vectors.get(name):
            yield f"the hash of {name} is not that of the file in edition {record.suite_edition}"
    if (left_out := len(corpus.cases) - len(cases)) != record.criteria.not_selected:
        yield f"{left_out} cases were left out, not {record.criteria.not_selected}"
    if record.criteria.margin != digits.MARGIN:
        yield f"the tolerance's margin is {digits.MARGIN:g}, not {record.criteria.margin:g}"
    if plan:
        yield from _against_plan(record, plan)
        yield from _against_proofs(record, cases)
    for run in record.runs:
        found = [*_regraded(record, plan, run, cases)]
        found += _against_answers(run, cases, corpus.cases, record.suite_edition)
        yield from (f"{run.name}: {finding}" for finding in found)


def _scope(record: Record, plan: Plan | None) -> scope.Scope:
    criteria = record.criteria
    if criteria.fresh and not 0 < criteria.fresh.count <= max(map(_size, record.runs), default=0):
        raise AuditError("it cannot have had so many fresh cases")
    if plan and record.plan:
        terms = (criteria.fresh, record.suite_edition, criteria.digits)
        return scope.planned(plan, record.plan.is_kit, *terms)
    if criteria.selection is None:
        raise AuditError("it does not say how they were selected")
    return scope.selected(criteria.selection, criteria.fresh, record.suite_edition)


def _size(run: Run) -> int:
    return len(run.results)


def _verdict(plan: Plan | None, results: list[Result]) -> str:
    return verdict.verdict(plan, results) if plan else runner.verdict(results)


def _against_plan(record: Record, plan: Plan) -> Iterator[str]:
    stored, acceptance = record.plan, plan.acceptance
    assert stored
    if hashlib.sha256(stored.text.encode()).hexdigest() != stored.sha256:
        yield "the plan's hash is not that of its text"
    texts = [editions.built_in_plan(n + 1, stored.source) for n in range(record.suite_edition)]
    if texts[-1] is not None and stored.text not in texts:
        yield f"the plan's text is not that of the built-in plan {stored.source}"
    if record.criteria.digits < acceptance.digits:
        yield f"{record.criteria.digits:g} digits were asked, fewer than in the plan"
    if acceptance.printed and record.criteria.printed != acceptance.printed:
        yield f"the plan says that answers have {acceptance.printed}, not {record.criteria.printed}"
    if len(record.runs) > 1:
        yield "a plan validates one product, and the record has several"
    for run in record.runs:
        if stored.is_kit != any(file.role == "answers" for file in run.files):
            yield "a kit is answered in a file, and only a kit is"
        try:
            verdict.check_product(plan, {"name": run.name, "version": run.version})
        except AuditError:
            yield f"the plan is not for {run.name} {run.version}"


def _against_proofs(record: Record, cases: Sequence[Case]) -> Iterator[str]:
    """A later release may prove more, so only what the record calls proved is tried."""
    stored = record.plan.certificates if record.plan else None
    claims = {name: each.claim for name, each in stored.items() if each.claim} if stored else {}
    for name, again in proofs.certificates([case for case in cases if case.id in claims]).items():
        if again.claim != claims[name] and again.reason != proofs.NO_PROVER:
            yield f"{name}: the record's certificate is not what the prover gives"


def is_taken_on_trust(result: Result) -> bool:
    """Whether its reply was so long that the record keeps too little to grade it again."""
    reply = result.reply or {}
    return reply.keys() == {"abridged"} and len(str(reply["abridged"])) >= _ABRIDGED


def _regraded(record: Record, plan: Plan | None, run: Run, cases: list[Case]) -> Iterator[str]:
    stored = {result.id: result for result in run.results}
    if len(stored) < len(run.results):
        yield "a case is in the record twice"
    for name in sorted(stored.keys() - {case.id for case in cases}):
        yield f"{name}: this is not a case of the run"
    criteria = record.criteria
    terms = Terms(criteria.digits, criteria.printed)
    again = [
        judge(case, _exchange(stored.get(case.id)), terms, NO_SEARCH).result
        for case in tracked(cases, "Grading again")
    ]
    for index, result in enumerate(again):
        if (kept := stored.get(result.id)) and is_taken_on_trust(kept):
            again[index] = replace(result, **{key: getattr(kept, key) for key in _OF_REPLY})
    if plan:
        verdict.hold_to_plan(plan, cases, again)
    for result in again:
        yield from (f"{result.id}: {text}" for text in _differences(stored.get(result.id), result))
    if run.verdict != (due := _verdict(plan, again)):
        yield f"the stored verdict is {run.verdict!r}, and the replies earn {due!r}"


def _exchange(result: Result | None) -> Exchange:
    if result is None:
        return Exchange({"status": "unsupported"})
    return Exchange(result.reply, result.kind, result.detail)


def _differences(stored: Result | None, again: Result) -> Iterator[str]:
    if stored is None:
        yield "the case is missing from the record"
        return
    changed = [text for key, text in _GRADED.items() if getattr(stored, key) != getattr(again, key)]
    if stored.outcome != again.outcome:
        why = f" ({again.detail})" if again.detail else ""
        yield f"stored as {stored.outcome!r}, and its reply earns {again.outcome!r}{why}"
    if changed:
        yield f"{changed[0]} is not what the suite gives"


def _against_answers(
    run: Run, cases: Sequence[Case], corpus: Sequence[Case], edition: int
) -> Iterator[str]:
    stored = {result.id: result.reply for result in run.results}
    for file in (file for file in run.files if file.role == "answers"):
        if hashlib.sha256(file.content or b"").hexdigest() != file.sha256:
            yield f"the hash of {file.name} is not that of the copy in the record"
        try:
            replies = sheets.replies(
                file.content or b"", file.name, cases, corpus, as_first_release=edition == 1
            )
        except AuditError as error:
            yield f"the record's copy of the answers cannot be read: {error.message}"
            continue
        for case in cases:
            reply = stored.get(case.id)
            if case.id in stored and reply != abridged(replies[case.key], case):
                yield f"{case.id}: the stored reply is not the one in {file.name}"
