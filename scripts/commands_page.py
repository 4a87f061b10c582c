"""Writes docs/reference/commands.md from the commands' own help."""

import re
from collections.abc import Iterator
from pathlib import Path

import click

from lognorm_audit import cli, commands
from lognorm_audit.support.files import write_atomically

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "commands.md"


def render() -> str:
    lines = [
        "# Commands",
        "",
        "`python scripts/commands_page.py` writes this page from `--help`. The exit status is 0",
        "for a pass, 1 for a numerical failure or no estimate, and 2 for bad usage or input.",
    ]
    listed: dict[tuple[str, str], str] = {}  # each option, and the first command that has it
    for name in commands.NAMES:
        lines += _section(name, listed)
    return "\n".join(lines) + "\n"


def _section(name: str, listed: dict[tuple[str, str], str]) -> Iterator[str]:
    command = cli.main.get_command(click.Context(cli.main), name)
    assert command
    context = click.Context(command, info_name=name)
    usage = " ".join(["lognorm-audit", name, *command.collect_usage_pieces(context)])
    yield from ["", f"## `{name}`", "", f"`{usage}`", "", command.get_short_help_str(200)]
    rows: list[str] = []
    shared: dict[str, list[str]] = {}
    for option in command.params:
        if isinstance(option, click.Option):
            flags = " ".join(option.opts)
            first = listed.setdefault((flags, option.help or ""), name)
            if first == name:
                rows.append(_row(option, flags))
            else:
                shared.setdefault(first, []).append(f"`{option.opts[-1]}`")
    if rows:
        yield from ["", "| Option | Does |", "| --- | --- |", *rows]
    for first, names in shared.items():
        yield from ["", f"As for [`{first}`](#{first}): {', '.join(names)}."]


def _row(option: click.Option, flags: str) -> str:
    words = re.sub(r"([<>*|])", r"\\\1", " ".join((option.help or "").split()))
    if isinstance(option.type, click.Choice):
        words += f" One of {', '.join(f'`{choice}`' for choice in option.type.choices)}."
    if option.show_default:
        words += f" [default: {option.default}]"
    value = f" {option.metavar.replace('|', ' or ')}" if option.metavar else ""
    return f"| `{flags}{value}` | {words.strip()} |"


if __name__ == "__main__":
    write_atomically(PAGE, render())
