"""`lognorm-audit recheck`."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import click

from lognorm_audit.commands.option_types import FILE
from lognorm_audit.contract.record import Record, decode, foreign_keys
from lognorm_audit.gate import evidence, proofs, recheck, recheck_format_1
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
    help="A plan, answers, adapter, baseline or earlier record that the run must have used.",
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
    """Grade a JSON record, or a report of `check` or `verify`, again, and list any edit.

    Exit status: 0 the record is what the suite gives, whatever its verdict; 1 it is not.
    """
    check_paths(json_file, html, inputs=[source, *files])
    content, page = carried.opened(source)
    found = _of_verify(content, page, source) or _of_check(content, page, source)
    findings = [*_unknown_files(found.hashes, files), *found.differences]
    failure = f"Recheck: FAILED. Differences from what the suite gives: {len(findings)}."
    for line in [*findings, failure] if findings else found.conclusion:
        click.echo(plain(line))
    if findings:
        context.exit(1)
    if json_file:
        write_atomically(json_file, content)
    if html:
        write_atomically(html, found.render())


class _Rechecked(NamedTuple):
    differences: list[str]
    hashes: set[str]  # of the files that the run used
    conclusion: Iterable[str]  # if there is no difference
    render: Callable[[], str]


def _of_verify(content: bytes, page: str | None, source: Path) -> _Rechecked | None:
    verify_page = import_module("lognorm_audit.report.verify_page")  # slow to load
    if not (found := verify_page.recheck(content, page, source)):
        return None
    ending = "Recheck: CONSISTENT. The stored findings are what the suite gives."
    conclusion = [found.headline, *_caveat(content), ending]
    return _Rechecked(
        found.differences, found.hashes, conclusion, partial(verify_page.render, content)
    )


def _of_check(content: bytes, page: str | None, source: Path) -> _Rechecked:
    pages = import_module("lognorm_audit.report.html")
    record = decode(content, str(source))
    differences = [
        *recheck.findings(record),
        *(
            f"the key {key!r:.200} was added, or is repeated"
            for key in foreign_keys(content, record)
        ),
    ]
    if page is not None and not differences:
        differences = pages.edits(page, record, content)
    hashes = {file.sha256 for run in record.runs for file in run.files}
    hashes |= {record.plan.sha256} if record.plan else set()
    hashes |= {record.plan.previous.sha256} if record.plan and record.plan.previous else set()
    render = partial(pages.render, record, content)
    return _Rechecked(differences, hashes, _conclusion(record, content), render)


def _unknown_files(hashes: set[str], paths: Sequence[Path]) -> Iterator[str]:
    for path in paths:
        if evidence.sha256(path) not in hashes:
            yield f"{path} is none of the files whose hashes the record holds"


def _caveat(content: bytes) -> list[str]:
    return [f"Record, SHA-256: {hashlib.sha256(content).hexdigest()}", _NOT_PROVED]


def _conclusion(record: Record, content: bytes) -> Iterator[str]:
    for run in record.runs:
        scope = "under its plan" if record.plan else "in an exploratory run"
        yield f"{run.name} {run.version}".strip() + f": {run.verdict}, {scope}."
    yield from _caveat(content)
    if record.format == 1:
        yield recheck_format_1.NOT_SHOWN
    results = [result for run in record.runs for result in run.results]
    if abridged := sum(map(recheck.is_taken_on_trust, results)):
        yield f"Replies too long to be kept, whose grades rest on the checksum alone: {abridged}."
    if record.plan and record.plan.certificates and not proofs.has_prover():
        yield f"The proofs were not made again, as {proofs.NO_PROVER}."
    yield f"Recheck: CONSISTENT. All {len(results)} stored results are what the suite gives."
