"""Plain text for the terminal. Nothing is wrapped or cut, so every digit survives a pipe."""

import math
import sys
from collections.abc import Iterable, Sequence

import click

from lognorm_audit.contract.protocol import Message
from lognorm_audit.datafiles import DataFile, Group, typed

_BEYOND_RANGE = {math.inf: "> 1.8e308", -math.inf: "< -1.8e308", 0.0: "< 2.2e-308"}
_KINDS = {
    "exact": "exact",
    "left": "left-censored",
    "right": "right-censored",
    "interval": "interval-censored",
}


def echo(lines: Iterable[str], err: bool = False) -> None:
    """Print, escaping what the terminal would obey or could not encode."""
    encoding = getattr(sys.stderr if err else sys.stdout, "encoding", None) or "utf-8"
    for line in lines:
        shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)
        click.echo(shown.encode(encoding, "backslashreplace").decode(encoding), err=err)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table with the first column flush left and the others flush right."""
    widths = [max(len(row[i]) for row in rows) for i in range(len(rows[0]))]
    return [
        "  ".join(["", name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]).rstrip()
        for name, *cells in rows
    ]


def number(value: float | str, spread: float = 0, digits: int = 7) -> str:
    """Seven digits, or more where the value is large beside its `spread`."""
    if isinstance(value, str):
        return value
    if value and 0 < spread < math.inf and math.isfinite(value):
        wanted = math.ceil(math.log10(abs(value)) - math.log10(spread)) + digits - 4
        digits = min(17, max(digits, wanted))
    return f"{value:#.{digits}g}".replace(".e", "e").removesuffix(".")


def limit(row: Message, side: str, spread: float = 0) -> str:
    """A row's confidence limit on one side, which may be absent, open or beyond float64."""
    value = row.get(side, "")
    if isinstance(value, float) and "estimate" in row:
        # Land's limit can lie so far out that a standard error is below its last digit.
        spread = spread and max(spread, abs(value - row["estimate"]) / 10)
    if "beyond_range" in row:
        return _BEYOND_RANGE.get(value) or number(value, spread)
    return number(value, spread)


def tally(groups: Sequence[Group]) -> str:
    counts = {kind: sum(group.tally[kind] for group in groups) for kind in _KINDS}
    total = sum(counts.values())
    kinds = ", ".join(f"{counts[kind]} {name}" for kind, name in _KINDS.items())
    return f"{total} value{'s' * (total != 1)}: {kinds}"


def what_was_read(data: DataFile) -> list[str]:
    lines = [f"Read {data.name}", f"  {tally(data.groups)}."]
    if empty := data.empty_rows:
        rows = ", ".join(map(str, empty[:10])) + (", ..." if len(empty) > 10 else "")
        lines.append(f"  {len(empty)} row{'s' * (len(empty) > 1)} left empty: {rows}.")
    lines += [f"  {note}" for note in data.notes]
    if data.options:
        lines.append(f"  As options: {typed(data.options)}")
    return lines + [f"  Warning: {warning}" for warning in data.warnings]
