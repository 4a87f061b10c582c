"""`lognorm-audit plan`."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from lognorm_audit.commands.option_types import FILE
from lognorm_audit.contract import plans, questions
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import KIT
from lognorm_audit.contract.vectors import RequiredCase
from lognorm_audit.corpus import scope
from lognorm_audit.corpus.catches import catches
from lognorm_audit.grading.mistakes import MISTAKES
from lognorm_audit.report.summary import plain
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import write_atomically


@click.command(epilog=f"The built-in plans are {', '.join(plans.BUILT_IN)}.")
@click.argument("source", metavar="NAME_OR_FILE")
@click.option("--write", "target", type=FILE, help="Write a copy of a built-in plan, to edit.")
@click.option("--product", metavar="NAME", help="The product that the copy names.")
@click.option("--product-version", metavar="VERSION", help="Its version.")
@click.option("--mistakes", is_flag=True, help="Count the known mistakes that the kit catches.")
def command(
    source: str,
    target: Path | None,
    product: str | None,
    product_version: str | None,
    mistakes: bool,
) -> None:
    """Show what a validation plan requires, or start your own from a built-in one."""
    text = plans.read_text(source)
    if target:
        if source not in plans.BUILT_IN or not (product and product_version):
            raise AuditError("--write needs a built-in plan, --product and --product-version")
        if target.exists():
            raise AuditError(f"{target} exists; remove it or give another name")
        text = _with_value(_with_value(text, "name", product), "version", product_version)
    elif product or product_version:
        raise AuditError("--product and --product-version are for the copy that --write makes")
    for line in _description(plans.parse(text, source), mistakes):
        click.echo(plain(line))
    if target:
        write_atomically(target, text)
        click.echo(f"Wrote {target}. Make it say what your product is used for, before the run.")


def _with_value(text: str, key: str, value: str) -> str:
    if not value.isprintable():
        raise AuditError(f"the product's {key} holds a character that cannot be printed")
    line = f"{key} = {json.dumps(value, ensure_ascii=False)}"  # a JSON string is a TOML string
    return re.sub(f'^{key} = ""', lambda _: line, text, count=1, flags=re.MULTILINE)


def _description(plan: Plan, with_mistakes: bool) -> Iterator[str]:
    cases = scope.planned(plan, is_kit=False).cases
    yield plan.title
    if plan.product.name:
        yield f"Product: {plan.product.name} {plan.product.version}"
    required = [case for case in cases if isinstance(case, RequiredCase)]
    for requirement in plan.requirements:
        own = Counter(KIT in case.flags for case in required if requirement.id in case.requirements)
        yield f"{requirement.id}: {own[True]} cases in the kit, and {own.total()} for an adapter"
        for model in requirement.models:
            yield f"  {questions.in_words(requirement.question(model))}"
    if with_mistakes:
        caught, missed = catches(plan, cases)
        total = len(caught + missed)
        yield f"The kit catches {len(caught)} of the {total} known mistakes that bear on this plan."
        yield from (f"  Missed: {MISTAKES[name].sentence}" for name in missed)
