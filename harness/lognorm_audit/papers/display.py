"""What `lognorm-audit papers` prints."""

import itertools
from collections import Counter
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table

from lognorm_audit.papers import studies
from lognorm_audit.papers.ledger import TITLES, Entry
from lognorm_audit.papers.standing import Outcome, Standing

LEGEND = (
    "Only cells that match as read, or by the authors' erratum, are evidence for this project. "
    "A cell is misread or misprinted if it differs by a character or two and a second route "
    "gives our value. The ledger lists every cell that disagrees: add --ledger."
)
WIDTHS = (5, 4, 8, 10, 8, 6)  # so that the table fits in 80 columns


def show_counts(title: str, outcomes: Sequence[Outcome], console: Console) -> None:
    headings = [
        Column(text, justify="right", width=width)
        for text, width in zip(("cells", *Standing), WIDTHS, strict=True)
    ]
    names = Column(title, no_wrap=True)
    table = Table(names, *headings, box=box.SIMPLE, pad_edge=False, collapse_padding=True)
    for source, of_source in itertools.groupby(outcomes, lambda one: one.cell.table.split("/")[0]):
        table.add_row(source, style="bold")
        for name, group in itertools.groupby(of_source, lambda one: one.cell.table.split("/")[1]):
            table.add_row(f"  {name}", *counts(list(group)))
    table.add_row("all", *counts(outcomes), style="bold")
    console.print(table)


def counts(outcomes: Sequence[Outcome]) -> list[str]:
    found = Counter(outcome.standing for outcome in outcomes)
    return [str(len(outcomes)), *(str(found[standing]) for standing in Standing)]


def disagreements(outcomes: Sequence[Outcome]) -> str:
    """How many Monte Carlo cells disagree, and how well each replayed study does."""
    kinds = [
        one.erratum.kind for one in outcomes if one.erratum and one.standing is Standing.DISAGREES
    ]
    sentences = [
        f"{len(kinds):,} of {len(outcomes):,} Monte Carlo cells disagree with our studies; "
        f"a replayed slip explains {kinds.count('paper-error')} of them."
    ]
    for name in studies.REPLAYS:
        if covered := [one.by_replay for one in outcomes if studies.replay_of(one.cell) == name]:
            sentences.append(
                f"The replay {name} gives {covered.count(True)} of its {len(covered)} cells."
            )
    return " ".join(sentences)


def show_cells(outcomes: Sequence[Outcome], console: Console) -> None:
    for outcome in outcomes:
        cell, erratum = outcome.cell, outcome.erratum
        line = f"{cell.table} {cell.at}: read {cell.read}, ours {outcome.ours}: {outcome.standing}"
        if erratum and outcome.standing is Standing.DISAGREES:
            line += f" ({TITLES[erratum.kind]})"
        console.out(line)


def show_ledger(entries: Sequence[Entry], console: Console) -> None:
    for entry in entries:
        console.print(f"{entry.source}: {entry.title}", style="bold")
        console.print(f"{entry.evidence} This rests on {entry.rests_on}.")
        for item in entry.items:
            console.out(f"  {item.at}: read {item.read}, {entry.whose} {item.with_error}")
        console.print()
