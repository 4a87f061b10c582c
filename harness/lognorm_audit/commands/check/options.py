"""The options of `check`, and which of them cannot go together."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lognorm_audit.adapters import kit_origin, sheets
from lognorm_audit.contract import editions, plans
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import Fresh, Selection, StoredPlan
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.corpus import kit
from lognorm_audit.corpus.scope import Scope, planned, selected
from lognorm_audit.support.command_lines import files_named_in, split_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import check_paths


@dataclass
class Options:
    names: tuple[str, ...]
    commands: tuple[str, ...]
    answers: tuple[Path, ...]
    plan_source: str | None
    previous: Path | None
    digits: float | None
    printed_digits: int | None
    printed_decimals: int | None
    tiers: tuple[str, ...]
    areas: tuple[str, ...]
    ids: tuple[str, ...]
    fresh: int | None
    seed: int | None
    timeout: float | None
    baseline: Path | None
    update_baseline: bool
    json_file: Path | None
    junit: Path | None
    html: Path | None
    export_csv: Path | None
    export_answers: Path | None
    export_workbook: Path | None
    verbose: bool

    @property
    def sources(self) -> int:
        return len(self.names) + len(self.commands) + len(self.answers)

    @property
    def exports(self) -> list[Path]:
        return list(filter(None, (self.export_csv, self.export_answers, self.export_workbook)))

    @property
    def reports(self) -> list[Path]:
        return list(filter(None, (self.json_file, self.junit, self.html)))

    @property
    def printed(self) -> Rounding:
        given = Rounding(self.printed_digits, self.printed_decimals)
        return self.plan.acceptance.printed or given if self.plan else given

    @property
    def selection(self) -> Selection:
        return Selection(self.tiers, self.areas, self.ids)

    @property
    def drawn(self) -> Fresh | None:
        return None if self.fresh is None or self.seed is None else Fresh(self.fresh, self.seed)

    @cached_property
    def stored_plan(self) -> StoredPlan | None:
        if self.plan_source is None:
            return None
        text = self._earlier_built_in_plan() or plans.read_text(self.plan_source)
        return StoredPlan(
            source=self.plan_source,
            text=text,
            sha256=hashlib.sha256(text.encode()).hexdigest(),
            is_kit=bool(self.answers or self.exports),
        )

    @cached_property
    def origin(self) -> kit_origin.Origin | None:
        """What the answers to a plan say that they are for. A pipe can be read only once."""
        if not (self.plan_source and self.answers and self.answers[0].is_file()):
            return None
        return kit_origin.read(sheets.read_content(self.answers[0]), str(self.answers[0]))

    def _earlier_built_in_plan(self) -> str | None:
        """A kit that was filled for the first edition's plan of this name is graded by that."""
        if self.plan_source not in plans.BUILT_IN or not self.origin:
            return None
        text = editions.built_in_plan(1, self.plan_source)
        keys = {case.key for case in kit.cases(plans.parse(text))} if text else set()
        return text if keys.intersection(map(str.lower, self.origin.stated["case"])) else None

    @cached_property
    def plan(self) -> Plan | None:
        stored = self.stored_plan
        return plans.parse(stored.text, stored.source) if stored else None

    @property
    def product_files(self) -> list[Path]:
        if not (self.plan and self.plan_source):
            return []
        return [plans.locate(self.plan_source).parent / name for name in self.plan.product.files]

    def scope(self) -> Scope:
        if self.plan and self.stored_plan:
            return planned(self.plan, self.stored_plan.is_kit, self.drawn, digits=self.digits)
        return selected(self.selection, self.drawn)

    def check(self) -> None:
        """Refuse whatever could not be done as it was asked, before anything is started."""
        has_gate = self.baseline or self.update_baseline
        if self.exports and (self.sources or has_gate or self.reports):
            raise AuditError("an export grades nothing; it takes only what selects the cases")
        if (self.update_baseline and not self.baseline) or (self.baseline and self.sources > 1):
            raise AuditError("a baseline needs --baseline FILE and a single implementation")
        if self.plan:
            self._check_against(self.plan)
        elif self.export_answers or self.export_workbook:
            raise AuditError("--export-answers and --export-workbook write the kit of a --plan")
        if self.previous and (self.exports or not self.plan):
            raise AuditError("--previous compares two validations; it needs --plan, and no export")
        plan_file = plans.locate(self.plan_source) if self.plan_source else None
        adapters = [path for line in self.commands for path in files_named_in(split_command(line))]
        inputs = [*self.answers, self.previous, plan_file, *self.product_files, *adapters]
        check_paths(*self.reports, *self.exports, self.baseline, inputs=inputs)

    def _check_against(self, plan: Plan) -> None:
        """Nothing on the command line may ask for less than the plan does."""
        acceptance, given = plan.acceptance, Rounding(self.printed_digits, self.printed_decimals)
        if self.selection != Selection():
            raise AuditError("the plan selects the cases; leave out --tier, --area and --case")
        if self.baseline:
            raise AuditError("a plan takes no --baseline; accept a failure with a [[deviation]]")
        if self.digits is not None and self.digits < acceptance.digits:
            raise AuditError(f"the plan asks for {acceptance.digits:g} digits; --digits is lower")
        if acceptance.printed and given and given != acceptance.printed:
            raise AuditError(
                f"the plan says that answers have {acceptance.printed}; leave out {given.options()}"
            )
        if self.fresh and (self.answers or self.exports):
            raise AuditError("a plan's kit has no fresh cases; --fresh is for an adapter")
        if self.sources > 1:
            raise AuditError("a plan validates one product; give one NAME, --command or --answers")
        if plan.product.name and not (self.sources or self.exports):
            raise AuditError(
                f"the plan is for {plan.product.name!r}; "
                "say what to grade, with NAME, --command or --answers"
            )
