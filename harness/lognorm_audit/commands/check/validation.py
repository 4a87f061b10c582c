"""The steps that a plan adds to `check`."""

from msgspec import UNSET
from msgspec.structs import replace

from lognorm_audit.adapters import kit_origin
from lognorm_audit.commands.check.options import Options
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import Certificate, Record, Run, foreign_keys, sealed
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit
from lognorm_audit.corpus.scope import Scope
from lognorm_audit.gate import changes, recheck, undeclared, verdict
from lognorm_audit.grading.terms import Terms
from lognorm_audit.report import carried
from lognorm_audit.support.errors import AuditError


def earlier(options: Options) -> carried.Stored | None:
    """The record of --previous."""
    if not options.previous:
        return None
    stored = carried.read(options.previous)
    if not (stored.record.plan and stored.record.runs):
        raise AuditError(f"{options.previous} is of an exploratory run, and not of a validation")
    if recheck.looks_edited(stored.record) or foreign_keys(stored.content, stored.record):
        raise AuditError(f"{options.previous} was changed after its run; `recheck` says how")
    return stored


def scope(options: Options) -> Scope:
    """The run's cases, unless its answers are for another product, version or kit."""
    if not (options.plan and options.origin):
        return options.scope()
    options.origin.check_product(options.plan.product)
    found = options.scope()
    options.origin.check_kit(kit.label(options.plan, (case.key for case in found.cases)))
    return found


def judge(plan: Plan, cases: list[Case], run: Run, terms: Terms, is_adapter: bool) -> None:
    if is_adapter:
        pairs = zip(cases, run.results, strict=True)
        run.results = [verdict.with_implied_outputs(case, result, terms) for case, result in pairs]
    elif plan.product.name:
        [answers] = run.files  # `scope` has not seen them if they came through a pipe
        kit_origin.read(answers.content or b"", answers.name).check_product(plan.product)
        run.name, run.version = plan.product.name, plan.product.version
    verdict.hold_to_plan(plan, cases, run.results)
    undeclared.name_conventions(plan, cases, run.results, terms)
    run.verdict = verdict.verdict(plan, run.results)


def completed(
    record: Record, certificates: dict[str, Certificate], previous: carried.Stored | None
) -> Record:
    assert record.plan
    since = changes.since(previous.record, previous.content, record) if previous else UNSET
    plan = replace(record.plan, certificates=certificates, previous=since)
    return sealed(replace(record, plan=plan))
