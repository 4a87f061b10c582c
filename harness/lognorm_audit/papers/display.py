"""What `lognorm-audit papers` prints."""

import itertools
from collections import Counter
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table

from lognorm_audit.papers.ledger import Entry
from lognorm_audit.papers.standing import Outcome, Standing

LEGEND = (
    "Only cells that match as read, or by the authors' erratum, are evidence for this project. "
    "Corrected by us: misread by a character or two, and a second route agrees with our value. "
    "Disagree: in the ledger as an error in the paper, illegible or not reproduced."
)


def show_counts(title: str, outcomes: Sequence[Outcome], console: Console) -> None:
    headings = [Column(text, justify="right") for text in ("cells", *Standing)]
    table = Table(Column(title), *headings, box=box.SIMPLE, pad_edge=False, collapse_padding=True)
    for paper, of_paper in itertools.groupby(outcomes, lambda one: one.cell.table.split("/")[0]):
        table.add_row(paper, style="bold")
        for name, group in itertools.groupby(of_paper, lambda one: one.cell.table.split("/")[1]):
            table.add_row(f"  {name}", *_counts(list(group)))
    table.add_row("all", *_counts(outcomes), style="bold")
    table.columns[0].no_wrap = True
    for column, width in zip(table.columns[1:], (5, 4, 8, 9, 8, 6), strict=True):
        column.width = width
    console.print(table)


def _counts(outcomes: Sequence[Outcome]) -> list[str]:
    counts = Counter(outcome.standing for outcome in outcomes)
    return [str(len(outcomes)), *(str(counts[standing]) for standing in Standing)]


def show_cells(outcomes: Sequence[Outcome], console: Console) -> None:
    for outcome in outcomes:
        cell, erratum = outcome.cell, outcome.erratum
        kind = f" ({erratum.kind})" if erratum else ""
        line = f"{cell.table} {cell.at}: read {cell.read}, ours {outcome.ours}"
        console.out(f"{line}: {outcome.standing}{kind}")


def show_ledger(entries: Sequence[Entry], console: Console) -> None:
    for entry in entries:
        console.print(f"{entry.source}: {entry.kind}", style="bold")
        console.print(entry.evidence)
        for item in entry.items:
            console.out(f"  {item.at}: {item.read} -> {item.with_error}")
        console.print()
