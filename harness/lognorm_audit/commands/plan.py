"""`lognorm-audit plan`."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click
from msgspec.structs import replace

from lognorm_audit.commands.option_types import FILE
from lognorm_audit.contract import plans, questions
from lognorm_audit.contract.plans import Plan
from lognorm_audit.contract.record import KIT
from lognorm_audit.contract.vectors import RequiredCase
from lognorm_audit.corpus import scope
from lognorm_audit.corpus.catches import catches
from lognorm_audit.gate import answered_range, proofs
from lognorm_audit.grading.mistakes import MISTAKES
from lognorm_audit.report import validation_page
from lognorm_audit.report.summary import plain
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import check_paths, write_atomically


@click.command(epilog=f"The built-in plans are {', '.join(plans.BUILT_IN)}.")
@click.argument("source", metavar="NAME_OR_FILE")
@click.option(
    "--write",
    "target",
    type=FILE,
    help="Write a copy of a built-in plan to edit, or of your own for a new version.",
)
@click.option("--product", metavar="NAME", help="The product that the copy names.")
@click.option("--product-version", metavar="VERSION", help="Its version.")
@click.option(
    "--seed",
    type=click.IntRange(0, plans.MOST_SEED),
    metavar="S",
    help="The copy's seed.  [default: a built-in plan's own; for a file, the next]",
)
@click.option("--html", type=FILE, help="Write the page on which the plan is approved.")
@click.option("--mistakes", is_flag=True, help="Count the known mistakes that the kit catches.")
def command(
    source: str,
    target: Path | None,
    product: str | None,
    product_version: str | None,
    seed: int | None,
    html: Path | None,
    mistakes: bool,
) -> None:
    """Show what a validation plan requires, or start one from a built-in or an earlier plan."""
    check_paths(target, html, inputs=[plans.locate(source)])
    text = plans.read_text(source)
    if target:
        if target.exists():
            raise AuditError(f"{target} exists; remove it or give another name")
        text = _copy(source, text, product, product_version, seed)
    elif product or product_version or seed is not None:
        raise AuditError("--product, --product-version and --seed are for the copy of --write")
    plan = plans.parse(text, source)
    is_own_copy = target and source not in plans.BUILT_IN
    if mistakes or not (html or is_own_copy):  # it takes an adapter's cases, which can be slow
        for line in _description(plan, mistakes):
            click.echo(plain(line))
    if target:
        write_atomically(target, text)
        click.echo(f"Wrote {target}. {_next_step(plan, bool(is_own_copy))}")
    if html:
        cases = scope.planned(plan, is_kit=True).cases
        page = validation_page.approval(
            str(target or source), text, cases, proofs.certificates(cases)
        )
        write_atomically(html, page)
        click.echo(f"Wrote {html}, to be signed before the run.")


def _next_step(plan: Plan, is_own_copy: bool) -> str:
    if not is_own_copy:
        return "Make its range and requirements those of your product, before the run."
    if not plan.range:
        return "A plan of format 1 has no seed, so its kit is the same as before."
    stale = " The deviations name cases of the old kit: delete them." if plan.deviations else ""
    return f"Its kit is that of seed {plan.seed}.{stale}"


def _copy(source: str, text: str, name: str | None, version: str | None, seed: int | None) -> str:
    """The text with these values, and all else as it was written."""
    plan = plans.parse(text, source)
    name = name or plan.product.name
    if not (name and version):
        raise AuditError("--write needs --product-version, and --product if the plan names none")
    if not (name + version).isprintable():
        raise AuditError("the product's name or version holds a character that cannot be printed")
    if seed is None:
        is_revalidation = plan.range and source not in plans.BUILT_IN
        seed = (plan.seed + 1) % plans.MOST_SEED if is_revalidation else plan.seed
    if seed != plan.seed:
        text = _with_value(text, "", "seed", seed)
    text = _with_value(_with_value(text, "product", "name", name), "product", "version", version)
    due = plans.Product(name, version, plan.product.files)
    if plans.parse(text, f"the copy of {source}") != replace(plan, product=due, seed=seed):
        raise AuditError(f"{source} is laid out in a way that cannot be changed; edit a copy of it")
    return text


def _with_value(text: str, table: str, key: str, value: str | int) -> str:
    """The top of the file is the table without a name."""
    written = f"{key} = {json.dumps(value, ensure_ascii=False)}"  # JSON's strings are TOML's
    heading = re.search(rf"^\[{table}\].*\n" if table else r"^\ufeff?(#.*\n)*", text, re.MULTILINE)
    if not heading:
        return f"{text}\n[{table}]\n{written}\n"
    before, after = text[: heading.end()], text[heading.end() :]
    old = re.search(rf"^{key} *= *(\d+|.*[\"'])|^\[", after, re.MULTILINE)
    if old and old[1]:
        return before + after[: old.start()] + written + after[old.end() :]
    return f"{before}{written}\n{after}"


def _description(plan: Plan, with_mistakes: bool) -> Iterator[str]:
    cases = scope.planned(plan, is_kit=False).cases
    yield plan.title
    if plan.product.name:
        yield f"Product: {plan.product.name} {plan.product.version}"
    yield from (f"{factor}: {span}" for factor, span in answered_range.declared(plan).items())
    required = [case for case in cases if isinstance(case, RequiredCase)]
    for requirement in plan.requirements:
        own = Counter(KIT in case.flags for case in required if requirement.id in case.requirements)
        yield f"{requirement.id}: {own[True]} cases in the kit, and {own.total()} for an adapter"
        for model in requirement.models:
            yield f"  {questions.of_requirement(requirement, model)}"
    if with_mistakes:
        caught, missed = catches(plan, cases)
        total = len(caught + missed)
        yield f"The kit catches {len(caught)} of the {total} known mistakes that bear on this plan."
        yield from (f"  Missed: {MISTAKES[name].sentence}" for name in missed)
