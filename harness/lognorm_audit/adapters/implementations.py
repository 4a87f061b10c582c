"""The implementations that can be named, and the process that `serve` makes of one."""

import os
import signal
import subprocess
import sys
from functools import partial
from importlib import import_module
from typing import BinaryIO

from lognorm_audit.adapters import serving
from lognorm_audit.adapters.repeating import answer_timed
from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Answerer, Message
from lognorm_audit.support.errors import AuditError
from lognorm_peers import PEERS, RPeer

LIBRARIES = {"float64": "lognorm_fit", "reference": "lognorm_reference"}
NAMES = (*LIBRARIES, *PEERS)
REQUEST_LIMIT = 1 << 26  # bytes in a request


def command_for(name: str) -> list[str]:
    """The command that speaks the protocol for `name`, if that is installed."""
    if name not in NAMES:
        raise AuditError(
            f"unknown implementation {name!r}; choose from {', '.join(NAMES)}, "
            "or start your own with --command"
        )
    peer = PEERS.get(name)
    if peer and (advice := peer.missing()):
        raise AuditError(advice)
    if isinstance(peer, RPeer):
        return peer.command
    # -P: a stray scipy.py in the working directory must not be what gets graded.
    return [sys.executable, "-P", "-m", "lognorm_audit", "serve", name]


def end_adapters_on_signals() -> None:
    """Adapters have process groups of their own, so a cancelled job must unwind to end them."""
    for number in signal.Signals:
        cancels = number.name in ("SIGTERM", "SIGHUP", "SIGBREAK")
        if cancels and signal.getsignal(number) == signal.SIG_DFL:  # nohup keeps its meaning
            signal.signal(number, lambda received, _: sys.exit(128 + received))


def serve(name: str) -> None:
    """Answer requests from standard input until it ends."""
    if None in (sys.stdin, sys.stdout):
        raise AuditError("serve needs standard input and output, and one is closed")
    command, peer = command_for(name), PEERS.get(name)
    if isinstance(peer, RPeer):
        if sys.platform == "win32":  # which cannot replace a process
            sys.exit(subprocess.call(command))
        os.execvp(command[0], command)
    # Whatever a library prints, from Python or from native code, goes to standard error.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        if peer:
            answer = partial(answer_timed, peer.load(), peer.prepare)
        else:
            library = import_module(LIBRARIES[name])
            answer = partial(
                answer_timed, partial(serving.answer, library), partial(serving.prepare, library)
            )
    except ImportError as error:
        raise AuditError(f"cannot load {name}: {error}") from error
    answer_lines(answer, sys.stdin.buffer, replies)


def answer_lines(answer: Answerer, requests: BinaryIO, replies: BinaryIO) -> None:
    """Write one line for each line that is not blank, however malformed."""
    while line := requests.readline(REQUEST_LIMIT + 1):
        if len(line) > REQUEST_LIMIT:
            while line and not line.endswith(b"\n"):
                line = requests.readline(REQUEST_LIMIT)
            reply = _unreadable(f"over {REQUEST_LIMIT} bytes")
        elif line.strip():
            reply = _reply_to(answer, line)
        else:
            continue
        replies.write(protocol.encode(reply).encode() + b"\n")
        replies.flush()


def answer_safely(answer: Answerer, request: Message) -> Message:
    """An exception is that request's `error`, not the end of the run."""
    try:
        return answer(request)
    except (Exception, SystemExit) as error:
        return {"status": "error", "message": f"{type(error).__name__}: {error}"}


def _reply_to(answer: Answerer, line: bytes) -> Message:
    try:
        request = protocol.decode(line)
    except ValueError as error:
        return _unreadable(str(error))
    return {"id": request.pop("id", None), **answer_safely(answer, request)}


def _unreadable(cause: str) -> Message:
    return {"id": None, "status": "invalid_input", "message": f"unreadable request: {cause}"}
