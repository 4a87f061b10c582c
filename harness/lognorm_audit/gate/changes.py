"""What changed since an earlier validation."""

import hashlib
from collections.abc import Iterator

import msgspec

from lognorm_audit.contract import plans, questions
from lognorm_audit.contract.plans import Plan, Requirement
from lognorm_audit.contract.record import KIT, Change, Previous, Record, Result, Run
from lognorm_audit.corpus import kit
from lognorm_audit.gate import answered_range, verdict
from lognorm_audit.grading.judge import stored_case
from lognorm_audit.support.errors import AuditError

_MOST_CASES = 25  # that are listed


def since(earlier: Record, content: bytes, now: Record) -> Previous:
    """`content` is the earlier record's JSON."""
    before, after = _facts(earlier), _facts(now)
    changes = [
        Change(subject, before.get(subject, "none"), after.get(subject, "none"))
        for subject in after | before
        if before.get(subject) != after.get(subject)
    ]
    then, run = earlier.runs[0], now.runs[0]
    cases = list(_changed_cases(then, run))
    if rest := cases[_MOST_CASES:]:
        cases[_MOST_CASES:] = [Change(f"{len(rest)} more cases", "", "")]
    has_same_kit = before["Kit"] == after["Kit"] and all(map(_answers, (then, run)))
    if _answers(then) == _answers(run) != "" and before["Version"] != after["Version"]:
        raise AuditError(
            f"{run.source} is the very file that was graded for version {then.version!r}; give "
            "the plan a new seed (format 2 has one), and answer its new kit with the new version"
        )
    return Previous(
        sha256=hashlib.sha256(content).hexdigest(),
        created=earlier.created,
        product=f"{before['Product']} {then.version}".strip(),
        verdict=then.verdict,
        has_same_kit=has_same_kit,
        changes=changes + cases,
    )


def kit_label(plan: Plan, run: Run) -> str:
    return kit.label(plan, (stored_case(r).key for r in run.results if KIT in r.flags))


def _answers(run: Run) -> str:
    return "".join(file.sha256 for file in run.files if file.role == "answers")


def _facts(record: Record) -> dict[str, str]:
    assert record.plan
    plan, run, criteria = plans.parse(record.plan.text), record.runs[0], record.criteria
    is_named = plan.product.name or not record.plan.is_kit
    return {
        "Product": run.name if is_named else "not named",
        "Version": run.version or "not stated",
        "Verdict": run.verdict,
        **{
            f"Result of {standing.requirement.id}": standing.verdict
            for standing in verdict.standings(plan, run.results)
        },
        "Kit": kit_label(plan, run),
        "Answers from": "a file" if record.plan.is_kit else "an adapter",
        "Intended use": plan.intended_use,
        "Acceptance": f"{criteria.digits:g} digits, of answers with {criteria.printed}",
        "Tiers of vectors": ", ".join(plan.acceptance.tiers),
        **answered_range.declared(plan),
        **{f"Requirement {each.id}": _in_words(each) for each in plan.requirements},
        **{
            f"Own sample {number}": questions.sample_in_words(own.sample)
            for number, own in enumerate(plan.samples, start=1)
        },
        **{f"Deviation for {name}": d.reason for d in plan.deviations for name in d.cases},
        **{
            f"SHA-256 of {file.name}": file.sha256
            for file in run.files
            if file.role in ("product", "adapter")
        },
        "lognorm-audit": record.suite_version,
    }


def _in_words(requirement: Requirement) -> str:
    asked = (questions.of_requirement(requirement, model) for model in requirement.models)
    return f"{requirement.text} {'. '.join(asked)}. Censoring: {', '.join(requirement.censoring)}."


def _changed_cases(then: Run, now: Run) -> Iterator[Change]:
    """Of those that both runs asked, the changes of outcome first."""
    earlier = {msgspec.json.encode(result.request): result for result in then.results}
    pairs = [(earlier.get(msgspec.json.encode(result.request)), result) for result in now.results]
    shared = [(old, new) for old, new in pairs if old]
    for old, new in sorted(shared, key=lambda pair: pair[0].outcome == pair[1].outcome):
        names = [name for name in new.required if name in old.required]
        if (before := _state(old, names)) != (after := _state(new, names)):
            yield Change(f"Case {new.id}", before, after)


def _shown(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else str(value)[:40]


def _state(result: Result, names: list[str]) -> str:
    reply = result.reply or {}
    given = [f"{name} {_shown(reply[name])}" for name in names if name in reply]
    outcome = "passed" if result.outcome == "pass" else "failed"
    return f"{outcome}: {', '.join(given) or str(reply.get('status', 'no reply'))[:40]}"
