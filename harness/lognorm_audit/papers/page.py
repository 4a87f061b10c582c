"""The ledgers as the Markdown page docs/evidence/errata.md."""

import itertools
from collections import Counter
from collections.abc import Sequence

from lognorm_audit.papers.ledger import INDEPENDENT, Basis, Entry, Item

LISTED = 5  # items of one entry; the command lists the rest
INTRODUCTION = """\
# Errata and transcription

This page shows where a source, as it was read, differs from this project. For an entry of more
than {listed} items it shows only the first; `lognorm-audit papers --ledger NAME` lists them all.
An entry headed *Transcription* is about our machine-read copy, and the printed page may be right.
A value with a standard error comes from ten times the paper's replications.
[The papers](papers.md#the-ledger) defines the kinds and the test that each must pass.
`python scripts/index_papers.py` generates the page from the ledgers in `golden/`.

Of the {items} items about the five papers, {independent} rest on something independent of our code:
these are the first three rows below.

| An item rests on | Five papers | Published values |
| --- | ---: | ---: |"""


def render(papers: Sequence[Entry], published: Sequence[Entry]) -> str:
    of_papers, of_published = (
        Counter(entry.rests_on for entry in entries for _ in entry.items)
        for entries in (papers, published)
    )
    independent = sum(of_papers[basis] for basis in INDEPENDENT)
    lines = [INTRODUCTION.format(listed=LISTED, items=of_papers.total(), independent=independent)]
    lines += [f"| {basis} | {of_papers[basis]} | {of_published[basis]} |" for basis in Basis]
    for source, entries in itertools.groupby([*papers, *published], lambda entry: entry.source):
        lines += ["", f"## {source}" if "/" in source else f"## {source}: formulas and text", ""]
        for entry in entries:
            lines += _entry(entry)
    return "\n".join(lines) + "\n"


def _entry(entry: Entry) -> list[str]:
    count = len(entry.items)
    size = f", {count} items" if count > 1 else ""
    title = f"- **{entry.title.capitalize()}{size}**; rests on {entry.rests_on}. {entry.evidence}"
    shown = entry.items if count <= LISTED else entry.items[:1]
    return [title, *(_item(item, entry.whose) for item in shown)]


def _item(item: Item, whose: str) -> str:
    read = f"`{item.read}`" if item.read else "blank"
    return f"  - `{item.at}`: read {read}, {whose} `{item.with_error}`"
