"""What the validation report and the page for approving its plan are filled with."""

import hashlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from lognorm_audit.certify.ledger import Proofs
from lognorm_audit.contract import plans, questions
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import KIT, Certificate, Record
from lognorm_audit.contract.requests import Request
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit, kit_drawn, kit_samples
from lognorm_audit.corpus.extent import extent
from lognorm_audit.gate import answered_range, changes, verdict
from lognorm_audit.gate.proofs import is_made_for_run
from lognorm_audit.grading.judge import stored_case
from lognorm_audit.grading.terms import Terms
from lognorm_audit.report import comparisons, plan_summary
from lognorm_audit.report.page import render_page


def context(record: Record, of_vectors: Proofs) -> dict[str, Any]:
    assert record.plan
    plan, run = plans.parse(record.plan.text), record.runs[0]
    of_kit = [result for result in run.results if KIT in result.flags]
    asked = {kit.sample_name(result.id): result.asked for result in of_kit}
    excused = {name for r in run.results if r.deviation for name in (r.id, stored_case(r).key)}
    in_every_edition = {
        "plan": plan,
        "run": run,
        "standings": verdict.standings(plan, run.results),
        "of_kit": of_kit,
        "of_corpus": [result for result in run.results if KIT not in result.flags],
        "samples": {
            name: questions.sample_in_words(kit_samples.tallied(asked[name].sample))
            for name in sorted(asked)
        },
        "unused_deviations": [n for d in plan.deviations for n in d.cases if n not in excused],
    }
    if record.suite_edition == 1:
        sizes = [result.asked.sample.n for result in run.results]
        first = {"sizes": sizes, "in_words": questions.in_words, "compared": comparisons.rows}
        return in_every_edition | first
    terms = Terms(record.criteria.digits, record.criteria.printed)
    certificates = record.plan.certificates or {}
    proved = of_vectors.certified.keys() | {name for name, c in certificates.items() if c.claim}
    reasons = of_vectors.uncertified | {name: each.reason for name, each in certificates.items()}
    return in_every_edition | {
        **_of_plan(plan, record.plan.text),
        "kit": changes.kit_label(plan, run),
        "coverage": answered_range.coverage(plan, run.results),
        "certificates": certificates,
        "unproved": {
            result.id: reasons.get(result.id, "no proof was tried")
            for result in run.results
            if result.id not in proved
        },
        "areas_of_vectors": {r.area for r in run.results if not is_made_for_run(r.flags)},
        "previous": record.plan.previous or None,
        "earlier_release": plan_summary.earlier_release(record),
        "implied": plan_summary.implied_outputs(run),
        "finding": partial(plan_summary.finding, record),
        "compared": partial(comparisons.with_intervals, terms=terms),
    }


def approval(
    source: str, text: str, cases: Sequence[Case], certificates: Mapping[str, Certificate]
) -> str:
    """The page on which a plan is approved, before any answer exists. `cases` are its kit."""
    plan = plans.parse(text, source)
    asked = {kit.sample_name(case.id): case.asked for case in cases}
    return render_page(
        "approval.html",
        **_of_plan(plan, text),
        plan=plan,
        source=source,
        sha256=hashlib.sha256(text.encode()).hexdigest(),
        kit=kit.label(plan, (case.key for case in cases)),
        cases=cases,
        declared=answered_range.declared(plan),
        extents={name: _extent_in_words(asked[name]) for name in sorted(asked)},
        factors=answered_range.WORDS.values(),
        notes=list(plan_summary.before_the_run(plan, cases, certificates)),
    )


def _of_plan(plan: Plan, text: str) -> dict[str, Any]:
    own = enumerate(plan.samples, start=1)
    return {
        "terms_digest": plans.terms_digest(text),
        "own_names": {kit_drawn.own_sample_name(number): each.name for number, each in own},
        "asked_of": questions.of_requirement,
        "sample_name": kit.sample_name,
    }


def _extent_in_words(request: Request) -> list[str]:
    found = extent(request)._asdict()
    return ["–" if x is None else answered_range.shown(factor, x) for factor, x in found.items()]
