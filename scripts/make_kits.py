"""Writes the reference's answers to the built-in plans, and their certificates, in golden/plans."""

import json
import sys
from pathlib import Path

import click
import msgspec

from lognorm_audit.certify import ledger
from lognorm_audit.contract import editions, plans
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit, kit_answers, kit_drawn
from lognorm_audit.gate import proofs
from lognorm_audit.support.errors import import_extra
from lognorm_audit.support.files import write_atomically
from lognorm_audit.support.progress import tracked


def of_format_1() -> str:
    """The kits of the first edition's plans, which are still graded."""
    kit.stored_answers().clear()  # so that the reference answers every case anew
    lines = []
    for name in plans.BUILT_IN:
        for case in kit.cases(plans.parse(str(editions.built_in_plan(1, name)), name)):
            fields = {field: getattr(case, field) for field in Case.__struct_fields__}
            lines.append(json.dumps(msgspec.to_builtins(fields | {"id": f"{name}/{case.id}"})))
    head = json.dumps({"format": 2, "flags": {"kit": kit.MEANING}})
    return head[:-1] + ', "cases": [\n  ' + ",\n  ".join(lines) + "\n]}\n"


def of_format_2(keeps_stored: bool) -> dict[Path, str]:
    import_extra("flint", "certify")
    known = ledger.read(kit_answers.CERTIFICATES) if keeps_stored else {}
    if not keeps_stored:
        kit_answers.stored_answers().clear()
    cases = kit_drawn.of_built_in_plans()
    entries = {
        case.id: known.get(case.id) or proofs.entry(case) for case in tracked(cases, "Proving")
    }
    lines = (f"  {json.dumps(case.id)}: {json.dumps(case.expected)}" for case in cases)
    return {
        kit_answers.ANSWERS: '{"format": 1, "answers": {\n' + ",\n".join(lines) + "\n}}\n",
        kit_answers.CERTIFICATES: ledger.render(entries),
    }


@click.command()
@click.option("--check", is_flag=True, help="Write nothing; exit 1 on any difference.")
@click.option("--new", is_flag=True, help="Keep the stored answers of cases that have not changed.")
def main(check: bool, new: bool) -> None:
    """Have the reference answer the built-in plans, and prove its answers."""
    if check and new:
        raise click.UsageError("--check trusts no stored answer, so it cannot go with --new")
    texts = of_format_2(keeps_stored=new) | ({} if new else {kit.ANSWERS: of_format_1()})
    for path, text in texts.items():
        if not check:
            write_atomically(path, text)
        elif text != path.read_text("utf-8"):
            sys.exit(f"{path} is not what the reference and the prover give")


if __name__ == "__main__":
    main()
