"""A command as one line of text and as words, by the quoting rules of this system."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from lognorm_audit.support.errors import AuditError

WINDOWS = sys.platform == "win32"

# Single quotes count only around a whole word, since a folder may be called O'Brien.
_WINDOWS_WORD = re.compile(
    r"""
    '(?P<single_quoted>[^']*)'(?!\S)
    | (?P<plain>(?: \\[\\"] | "(?: \\[\\"] | [^"] )*+" | [^\s"] )+)
    | (?P<unclosed>")
    """,
    re.VERBOSE,
)


def split_command(command: str) -> list[str]:
    """The words of `--command`. What only a shell could run is refused."""
    try:
        argv = _split_for_windows(command) if WINDOWS else shlex.split(command)
    except ValueError as error:
        raise AuditError(f"cannot read the command {command!r}: {error}") from error
    if not argv:
        raise AuditError("--command is empty")
    unquoted = set(argv) & set(command.split())
    if re.match(r"\w+=", argv[0]) or any(re.match(r"[|&;<]|[12]?>", word) for word in unquoted):
        shell = ["cmd", "/c"] if WINDOWS else ["sh", "-c"]
        advice = join_command([*shell, command])
        raise AuditError(f"--command runs no shell; for one, give it: {advice}")
    return argv


def join_command(words: Iterable[str]) -> str:
    """The line that `split_command` reads as these words."""
    return " ".join(map(_quote_for_windows if WINDOWS else shlex.quote, words))


def _split_for_windows(command: str) -> list[str]:
    """As Windows programs read their arguments: a backslash is itself, except before a quote."""

    def unescaped(quote: re.Match[str]) -> str:
        pairs, odd = divmod(len(quote[1]), 2)
        return "\\" * pairs + '"' * odd

    words = []
    for word in _WINDOWS_WORD.finditer(command):
        if word["unclosed"]:
            raise ValueError("No closing quotation")
        plain = word["plain"]
        words.append(re.sub(r'(\\*)"', unescaped, plain) if plain else word["single_quoted"])
    return words


def _quote_for_windows(word: str) -> str:
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)
    return '"' + doubled.replace('"', r"\"") + '"'


def files_named_in(argv: Sequence[str]) -> list[Path]:
    """The files that a command may run or read: its program, its arguments and their words."""
    parts = [part for word in argv for part in (word, *re.split(r"""[\s=;&|<>()'",]+""", word))]
    modules = [f"{part.replace('.', '/')}.py" for part in parts]  # as after python -m
    names = [shutil.which(argv[0]) or "", *parts, *modules]
    # Unlike Path's test, this one takes any word, such as a whole script.
    return [Path(name) for name in dict.fromkeys(names) if os.path.isfile(name)]  # noqa: PTH113
