"""`lognorm-audit papers`."""

from pathlib import Path

import click
from rich.console import Console

from lognorm_audit.papers import display, ledger, sections, studies
from lognorm_audit.papers.audit import PapersAudit, PublishedAudit
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import GOLDEN, check_paths, real_path, write_atomically


@click.command()
@click.argument("names", metavar="[SOURCE[/TABLE]]...", nargs=-1)
@click.option("--cells", is_flag=True, help="Show every cell: as read, our value, its standing.")
@click.option("--ledger", "with_ledger", is_flag=True, help="Show the errata ledger.")
@click.option("--all-factors", is_flag=True, help="Recompute every published factor (minutes).")
@click.option("--monte-carlo", is_flag=True, help="Rerun the papers' studies (minutes).")
@click.option(
    "--times",
    type=click.IntRange(1, 100),
    help=f"This many times the papers' replications.  [default: {studies.TIMES}]",
)
@click.option("--jobs", type=click.IntRange(min=1), help="Local processes.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run the studies on this Dask cluster.")
@click.option(
    "--golden",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Use this copy of golden/ or of golden/papers/.",
)
@click.option(
    "--html",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write the outcome as a page, with Komori and Hirose's Figures 1 to 3.",
)
def command(
    names: tuple[str, ...],
    cells: bool,
    with_ledger: bool,
    all_factors: bool,
    monte_carlo: bool,
    times: int | None,
    jobs: int | None,
    scheduler: str | None,
    golden: Path | None,
    html: Path | None,
) -> None:
    """Recompute the papers' tables and published values, and show where each cell stands.

    Exits 1 on an unexplained mismatch, a ledger entry that fails its test or an altered file.
    """
    if not monte_carlo and (times, jobs, scheduler) != (None, None, None):
        raise AuditError("--times, --jobs and --scheduler need --monte-carlo")
    papers, published = _open(golden or GOLDEN)
    audits = [papers, published] if published else [papers]
    chosen = _choose(names, [table for audit in audits for table in audit.tables])
    if html:
        _check_output(html, [audit.folder for audit in audits])

    parts = [sections.deterministic(papers, chosen)]
    if monte_carlo:
        parts.append(sections.rerun(papers, chosen, times or studies.TIMES, jobs, scheduler))
    else:
        parts.append(sections.stored_outcome(papers, chosen))
    if published:
        parts.append(sections.published(published, chosen, whole=all_factors or bool(names)))
    outcomes = [outcome for part in parts for outcome in part.outcomes]
    if not outcomes:
        raise AuditError("only Monte Carlo cells were chosen: add --monte-carlo")
    of_cells = [f"{one.cell.table} {one.cell.at}: {one.fault}" for one in outcomes if one.fault]
    others = [fault for audit in audits for fault in audit.other_faults()]
    faults = list(dict.fromkeys(of_cells + others))

    console = Console(markup=False, highlight=False, emoji=False)
    if with_ledger:
        sources = chosen | {table.split("/")[0] for table in chosen}
        entries = [entry for audit in audits for entry in ledger.entries(audit.folder)]
        display.show_ledger([entry for entry in entries if entry.source in sources], console)
    if cells:
        display.show_cells(outcomes, console)
    _summarise(parts, faults, console)
    if html:
        from lognorm_audit.report import papers_page  # matplotlib is slow to import

        write_atomically(html, papers_page.render(parts, faults, papers.folder))
    if faults:
        raise SystemExit(1)
    summary = f"Each of these {len(outcomes):,} cells agrees with us or is in the ledger."
    console.print(f"\n{summary}", style="bold")


def _summarise(parts: list[sections.Section], faults: list[str], console: Console) -> None:
    for part in parts:
        if part.outcomes:
            display.show_counts(part.title, part.outcomes, console)
        if part.note:
            console.print(part.note)
    console.print(f"\n{display.LEGEND}")
    for fault in faults:
        console.out(f"FAILED {fault}")


def _check_output(path: Path, folders: list[Path]) -> None:
    """Even a new file in these folders could be taken for a table, and fail the checksums."""
    check_paths(path, inputs=[file for folder in folders for file in folder.rglob("*")])
    for folder in folders:
        if real_path(path).is_relative_to(real_path(folder)):
            raise AuditError(f"{path} is inside {folder}, which this run checks; write elsewhere")


def _open(folder: Path) -> tuple[PapersAudit, PublishedAudit | None]:
    """A copy of the papers alone has no published values, and nor has an early copy of golden/."""
    papers = PapersAudit(folder / "papers" if (folder / "papers").is_dir() else folder)
    published = folder / "published"
    return papers, PublishedAudit(published) if published.is_dir() else None


def _choose(names: tuple[str, ...], tables: list[str]) -> set[str]:
    sources = [table.split("/")[0] for table in tables]
    for name in names:
        if name not in tables + sources:
            raise AuditError(f"no paper or table {name!r}: choose from {', '.join(tables)}")
    return {table for table in tables if not names or {table, table.split("/")[0]} & set(names)}
