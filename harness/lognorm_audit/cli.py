"""The `lognorm-audit` command."""

import contextlib
import errno
import importlib
import io
import os
import sys
from typing import Any

import click

from lognorm_audit import __version__, commands
from lognorm_audit.support.errors import AuditError

INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


class LazyCommands(click.Group):
    """Imports a subcommand only when it is used, so that each starts quickly."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(commands.NAMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def main(self, *arguments: Any, **options: Any) -> Any:
        try:
            if sys.stdout is None:
                raise OSError(errno.EBADF, "standard output is closed")
            return super().main(*arguments, **options)
        except OSError as error:  # such as a full disk, which is no numerical failure
            _complain(
                f"Error: cannot use {error.filename or 'a standard stream'}: {error.strerror}"
            )
            sys.exit(AuditError.exit_code)

    def invoke(self, ctx: click.Context) -> Any:
        if isinstance(sys.stdout, io.TextIOWrapper):  # a log may lack an encoding for users' text
            sys.stdout.reconfigure(errors="backslashreplace")
        try:
            return super().invoke(ctx)
        # Click and Rich would give these the status 1 of a numerical failure.
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except (BrokenPipeError, SystemExit) as stop:
            if BrokenPipeError not in (type(stop), type(stop.__context__)):
                raise
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the last flush
            sys.exit(PIPE_CLOSED)


def _complain(message: str) -> None:
    with contextlib.suppress(OSError):
        click.echo(message, err=True)
    for descriptor in (1, 2):  # or Python's last flush fails too, and changes the exit status
        os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)


@click.group(cls=LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="lognorm-audit")
def main() -> None:
    """Audit estimates of normal and lognormal parameters.

    Exit status: 0 passed; 1 a numerical failure, or no estimate; 2 bad usage,
    bad input or a broken set-up.
    """
