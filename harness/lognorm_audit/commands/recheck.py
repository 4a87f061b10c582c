"""`lognorm-audit recheck`."""

import hashlib
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path

import click

from lognorm_audit.commands.option_types import FILE
from lognorm_audit.contract.record import Record
from lognorm_audit.gate import evidence, recheck, recheck_format_1
from lognorm_audit.report import carried
from lognorm_audit.report.summary import plain
from lognorm_audit.support.files import check_paths, write_atomically

_NOT_PROVED = (
    "This does not prove that the product gave these replies, or who made the record. Compare the "
    "record's SHA-256 with the one on the signed report."
)


@click.command()
@click.argument("source", metavar="RECORD", type=FILE)
@click.option(
    "--file",
    "files",
    type=FILE,
    multiple=True,
    help="A plan, answers, adapter or baseline that must be one that the run used.",
)
@click.option("--json", "json_file", type=FILE, help="Write the record, if nothing is amiss.")
@click.option("--html", type=FILE, help="Write its report, if nothing is amiss.")
@click.pass_context
def command(
    context: click.Context,
    /,
    source: Path,
    files: Sequence[Path],
    json_file: Path | None,
    html: Path | None,
) -> None:
    """Grade the replies in a JSON record or an HTML report again, and list any edit.

    Exit status: 0 the record is what the suite gives, whatever its verdict; 1 it is not.
    """
    check_paths(json_file, html, inputs=[source, *files])
    record, content, page = carried.read(source)
    findings = [*_unknown_files(record, files), *recheck.findings(record)]
    if page is not None and not findings:
        findings += import_module("lognorm_audit.report.html").edits(page, record, content)
    for line in (*findings, *_conclusion(record, content, len(findings))):
        click.echo(plain(line))
    if findings:
        context.exit(1)
    if json_file:
        write_atomically(json_file, content)
    if html:
        write_atomically(html, import_module("lognorm_audit.report.html").render(record, content))


def _unknown_files(record: Record, paths: Sequence[Path]) -> Iterator[str]:
    hashes = {file.sha256 for run in record.runs for file in run.files}
    hashes |= {record.plan.sha256} if record.plan else set()
    for path in paths:
        if evidence.sha256(path) not in hashes:
            yield f"{path} is none of the files whose hashes the record holds"


def _conclusion(record: Record, content: bytes, differences: int) -> Iterator[str]:
    if differences:
        yield f"Recheck: FAILED. Differences from what the suite gives: {differences}."
        return
    for run in record.runs:
        scope = "under its plan" if record.plan else "in an exploratory run"
        yield f"{run.name} {run.version}".strip() + f": {run.verdict}, {scope}."
    yield f"Record, SHA-256: {hashlib.sha256(content).hexdigest()}"
    yield _NOT_PROVED
    if record.format == 1:
        yield recheck_format_1.NOT_SHOWN
    total = sum(len(run.results) for run in record.runs)
    yield f"Recheck: CONSISTENT. All {total} stored results are what the suite gives."
