"""The ledger as the Markdown page docs/errata.md."""

import itertools
from collections import Counter
from collections.abc import Sequence

from lognorm_audit.papers.ledger import Entry

INTRODUCTION = """\
# Errata

Every correction to the five papers as they were read. `python scripts/index_papers.py` generates
this page from `golden/papers/errata.json`. [The papers](papers.md) gives the citations, the kinds
and the rules of evidence. Unless the authors supplied it, a cell's corrected value is our own.
One with a standard error comes from ten times the paper's replications.
"""


def render(entries: Sequence[Entry]) -> str:
    counts = Counter(entry.kind for entry in entries for _ in entry.items)
    lines = [INTRODUCTION, "| Kind | Corrections |", "| --- | ---: |"]
    lines += [f"| {kind} | {count} |" for kind, count in sorted(counts.items())]
    for source, group in itertools.groupby(entries, lambda entry: entry.source):
        lines += ["", f"## {source}" if "/" in source else f"## {source}: formulas and text"]
        for entry in group:
            route = f" Checked by the route `{entry.route}`." if entry.route else ""
            lines += ["", f"**{entry.kind}.** {entry.evidence}{route}", ""]
            lines += ["| Where | Read | Corrected |", "| --- | --- | --- |"]
            for item in entry.items:
                texts = item.at, item.read, item.with_error
                lines.append(f"| {' | '.join(map(_code, texts))} |")
    return "\n".join(lines) + "\n"


def _code(text: str) -> str:
    return "`" + text.replace("|", "\\|") + "`" if text else "(blank)"
