"""Writes golden/plans/answers.json: the reference's answers to the built-in plans' kits."""

import json
import sys

import click
import msgspec

from lognorm_audit.contract import plans
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import kit
from lognorm_audit.support.files import write_atomically


def render() -> str:
    kit.stored_answers().clear()  # so that the reference answers every case anew
    lines = []
    for name in plans.BUILT_IN:
        for case in kit.cases(plans.parse(plans.read_text(name), name)):
            fields = {field: getattr(case, field) for field in Case.__struct_fields__}
            lines.append(json.dumps(msgspec.to_builtins(fields | {"id": f"{name}/{case.id}"})))
    head = json.dumps({"format": 2, "flags": {"kit": kit.MEANING}})
    return head[:-1] + ', "cases": [\n  ' + ",\n  ".join(lines) + "\n]}\n"


@click.command()
@click.option("--check", is_flag=True, help="Write nothing; exit 1 on any difference.")
def main(check: bool) -> None:
    """Have the reference answer the kits of the built-in plans."""
    text = render()
    if not check:
        write_atomically(kit.ANSWERS, text)
    elif text != kit.ANSWERS.read_text("utf-8"):
        sys.exit(f"{kit.ANSWERS} is not what the reference gives")


if __name__ == "__main__":
    main()
