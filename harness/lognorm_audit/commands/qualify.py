"""`lognorm-audit qualify`."""

from datetime import UTC, datetime
from pathlib import Path

import click

from lognorm_audit.commands.option_types import FILE
from lognorm_audit.gate import evidence, qualification
from lognorm_audit.gate.runner import environment
from lognorm_audit.report.page import render_page
from lognorm_audit.support.errors import import_extra
from lognorm_audit.support.files import check_paths, write_atomically
from lognorm_audit.support.progress import tracked

_STATUSES = {"passed": 0, "failed": 1, "incomplete": 2}


@click.command()
@click.option("--html", type=FILE, help="Write the report, of one page.")
@click.option(
    "--every",
    type=click.IntRange(1),
    default=1,
    metavar="N",
    help="Recompute only every Nth answer and proof, for a quick look.",
)
@click.pass_context
def command(context: click.Context, /, html: Path | None, every: int) -> None:
    """Check this copy of the tool: its files, its reference and its certificates.

    Exit status: 0 passed; 1 a check failed; 2 none failed, but not all were made in full.
    """
    check_paths(html)
    import_extra("flint", "certify")
    steps = qualification.qualify(every, tracked)
    verdict = qualification.verdict(steps)
    fingerprint = evidence.fingerprint(qualification.own_files().items())
    if html:
        page = render_page(
            "qualification.html",
            steps=steps,
            verdict=verdict,
            fingerprint=fingerprint,
            environment=environment(),
            location=Path(__file__).resolve().parents[1],
            when=f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC",
        )
        write_atomically(html, page)
    for step in steps:
        click.echo(f"{step.title}: {step.outcome}, {step.checked} of {step.total} checked.")
        for line in filter(None, [step.note, *step.faults]):
            click.echo(f"  {line}")
    click.echo(f"Fingerprint of the files: {fingerprint}\nQualification: {verdict.upper()}.")
    context.exit(_STATUSES[verdict])
