"""Writes the cases, or a plan's kit, for software that cannot be a process."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from lognorm_audit.adapters import sheets
from lognorm_audit.commands.check.options import Options
from lognorm_audit.contract.plans import Plan
from lognorm_audit.corpus import kit_files, standalone
from lognorm_audit.gate import proofs
from lognorm_audit.gate.runner import DEFAULT_DIGITS
from lognorm_audit.report import plan_summary
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import write_atomically

_COPY = "lognorm-audit plan NAME --product PRODUCT --product-version VERSION --write plan.toml"


def export(options: Options) -> str:
    """Write the files, and say what to do next."""
    _check_holds_no_answers(options.export_csv)
    if options.plan:
        return "\n".join(_kit(options, options.plan))
    assert options.export_csv  # the other exports need a plan
    cases, drawn = options.scope().cases, options.drawn
    sheets.export(cases, options.export_csv)
    again = f" --fresh {drawn.count} --seed {drawn.seed}" if drawn else ""
    return (
        f"Wrote {len(cases)} cases to {options.export_csv}. "
        f"Grade your answers with{again} --answers."
    )


def _check_holds_no_answers(path: Path | None) -> None:
    """Only an earlier export of cases, which can be made again, is replaced."""
    if path and os.access(path, os.R_OK) and path.is_file():
        with path.open("rb") as stream:
            header = stream.readline(2000).decode(errors="replace").strip()
        columns = set(header.split(","))
        if header and not {"case", "op"} <= columns <= {
            "sample",
            *sheets.CASE_COLUMNS,
            *kit_files.CASE_COLUMNS,
        }:
            raise AuditError(f"{path} exists, and may hold answers; remove it or give another name")


def export_json(options: Options, path: Path) -> str:
    if options.exports:
        raise AuditError("--export-json goes with no other export")
    if options.printed_digits is not None or options.printed_decimals is not None:
        raise AuditError("the tolerances of --export-json are for answers that are not rounded")
    options = replace(options, export_csv=path)  # it selects, and is checked, as that one is
    options.check()
    default = options.plan.acceptance.digits if options.plan else DEFAULT_DIGITS
    cases, digits = options.scope().cases, options.digits or default
    write_atomically(path, standalone.render(cases, digits))
    return f"Wrote {len(cases)} cases to {path}, with the tolerances for {digits:g} digits."


def _kit(options: Options, plan: Plan) -> Iterator[str]:
    _check_names(options)
    cases = options.scope().cases
    certificates = proofs.certificates(cases)
    answers = options.export_workbook or options.export_answers or "answers.csv"
    grading = ["--plan", str(options.plan_source), "--answers", str(answers)]
    command = join_command(["lognorm-audit", "check", *grading, "--html", "report.html"])
    if options.export_csv:
        write_atomically(options.export_csv, kit_files.cases_csv(cases))
    if options.export_answers:
        write_atomically(options.export_answers, kit_files.answers_csv(plan, cases))
    if options.export_workbook:
        write_atomically(options.export_workbook, kit_files.workbook(plan, cases, command))
    size = f"{len(cases)} questions about {len(kit_files.samples_of(cases))} samples"
    yield f"Wrote {size} to {', '.join(map(str, options.exports))}."
    yield from plan_summary.before_the_run(plan, cases, certificates)
    if not (options.export_workbook or options.export_answers):
        yield "--export-answers FILE adds a sheet to fill in; --export-workbook FILE has both."
    if not plan.product.name:
        yield f"The plan names no product. For a copy that does: {_COPY}"
    yield f"Answer every one, then run: {command}"


def _check_names(options: Options) -> None:
    for path in filter(None, (options.export_answers, options.export_workbook)):
        if path.is_file() and path.stat().st_size:
            raise AuditError(f"{path} exists, and may hold answers; remove it or give another name")
    for path in options.exports:
        if (path.suffix.lower() == ".xlsx") != (path == options.export_workbook):
            raise AuditError(f"{path}: a name ends in .xlsx for --export-workbook, and only for it")
