"""An implementation's process. Whatever it does wrong costs one case, and it is restarted."""

import contextlib
import subprocess
import sys
import time
from collections.abc import Sequence
from typing import NamedTuple, Self

from lognorm_audit.adapters.pipes import Pipes
from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message
from lognorm_audit.support.command_lines import join_command
from lognorm_audit.support.errors import AuditError

if sys.platform == "win32":
    from lognorm_audit.adapters.windows_job import Family
else:
    from lognorm_audit.adapters.descendants import Family

START_UP_SECONDS = 10.0  # added to the time-out for `hello`, since imports can be slow
LINE_LIMIT = 1 << 20  # bytes in a reply
STDERR_LIMIT = 4000  # the last bytes of each case's standard error are kept


class Exchange(NamedTuple):
    """A reply, or the kind of fault that prevented one."""

    reply: Message | None
    kind: str | None = None
    detail: str = ""
    seconds: float | None = None
    stderr: str = ""


class _Fault(Exception):
    def __init__(self, kind: str, detail: str) -> None:
        self.kind, self.detail = kind, detail


class Adapter:
    """A context manager that speaks the line protocol to a command."""

    def __init__(self, argv: Sequence[str], timeout: float) -> None:
        self.argv, self.timeout = list(argv), timeout
        self.hello: Message = {}
        self._process: _Process | None = None
        self._last_id = 0

    def __enter__(self) -> Self:
        try:
            self._start()
        except BaseException:
            self._stop()
            raise
        return self

    def __exit__(self, exception_type: object, *_: object) -> None:
        self._stop(grace=0 if exception_type else 2)

    @property
    def pid(self) -> int | None:
        """None between a fault and the restart."""
        return self._process.pid if self._process else None

    def ask(self, request: Message) -> Exchange:
        if declined := protocol.unaccepted(request, self.hello):
            return Exchange(declined)
        try:
            process = self._process or self._start()
        except AuditError as error:
            self._stop()
            return Exchange(None, "crash", f"no restart: {error.message}")
        self._last_id += 1
        exchange = process.exchange({"id": self._last_id, **request}, self.timeout)
        if exchange.reply is None:
            self._stop()  # its output can no longer be matched to the requests
        return exchange

    def ask_afresh(self, request: Message) -> Exchange:
        self._stop()
        return self.ask(request)

    def _start(self) -> "_Process":
        command = join_command(self.argv)
        try:
            self._process = process = _Process(self.argv)
        except OSError as error:
            raise AuditError(f"cannot start {command}: {error.strerror}") from error
        exchange = process.exchange({"id": 0, "op": "hello"}, self.timeout + START_UP_SECONDS)
        if exchange.reply is None:
            said = f"; it said {line!r:.200}" if (line := complaint(exchange.stderr)) else ""
            raise AuditError(f"{command} did not answer hello: {exchange.detail}{said}")
        self.hello = exchange.reply
        if self.hello.get("status") != "ok" or not _is(
            self.hello.get("protocol"), protocol.VERSION
        ):
            raise AuditError(
                f'{command} must answer hello with "status": "ok" and "protocol": '
                f"{protocol.VERSION}, but said {protocol.encode(self.hello):.200}"
            )
        return process

    def _stop(self, grace: float = 0) -> None:
        process, self._process = self._process, None
        if process:
            process.end(grace)


def complaint(stderr: str) -> str:
    """The line most likely to name a cause; R and Node end with one that does not."""
    lines = [line.strip() for line in stderr.strip().splitlines()]
    return ([line for line in lines if "error" in line.lower()] or lines or [""])[-1]


class _Process:
    """One life of the command, and of all that it starts."""

    def __init__(self, argv: list[str]) -> None:
        self._family = Family(argv)
        self._child = child = self._family.leader
        self.pid = child.pid
        assert child.stdin and child.stdout and child.stderr
        self._pipes = Pipes(child.stdin, child.stdout, child.stderr)
        self._output = self._errors = b""

    def exchange(self, request: Message, timeout: float) -> Exchange:
        line = protocol.encode(request).encode() + b"\n"
        started = time.perf_counter()
        self._pipes.send(line)
        try:
            exchange = Exchange(_parse(self._next_line(timeout), request["id"]))
        except _Fault as fault:
            exchange = Exchange(None, fault.kind, fault.detail)
        errors, self._errors = self._errors.decode(errors="replace"), b""
        return exchange._replace(seconds=time.perf_counter() - started, stderr=errors)

    def end(self, grace: float) -> None:
        """Close its input, let it finish for `grace` seconds, then kill all that it started."""
        try:
            self._pipes.close_input()
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._child.wait(grace)
        finally:
            self._family.kill()
            self._child.wait()
            self._pipes.close()

    def _next_line(self, timeout: float) -> bytes:
        deadline = time.monotonic() + timeout
        while True:
            self._output = self._output.lstrip()
            line, newline, rest = self._output.partition(b"\n")
            if len(line) > LINE_LIMIT:
                raise _Fault("flood", f"over {LINE_LIMIT} bytes, starting {_shown(line)}")
            if newline:
                self._output = rest
                return line
            so_far = f", after the unfinished line {_shown(line)}" if line else ""
            if time.monotonic() > deadline:
                hint = so_far or " (is each line answered at once, and flushed?)"
                raise _Fault("timeout", f"no reply in {timeout:g} s{hint}")
            # Its children may hold the pipes open, so the end of output is no sign of a crash.
            status = self._child.poll()
            if not self._transfer() and status is not None:
                ending = f"signal {-status}" if status < 0 else f"exit status {status}"
                raise _Fault("crash", f"it ended with {ending}{so_far}")

    def _transfer(self) -> bool:
        """Take whatever bytes are ready; say whether any came from standard output."""
        output, errors = self._pipes.receive(0.02)
        self._output += output
        self._errors = (self._errors + errors)[-STDERR_LIMIT:]
        return bool(output)


def _parse(line: bytes, request_id: int) -> Message:
    try:
        reply = protocol.decode(line.decode("utf-8-sig", errors="replace"))
    except ValueError:
        raise _Fault("garbage", f"the line {_shown(line)} is not a JSON object") from None
    if not _is(reply.pop("id", None), request_id):
        raise _Fault("garbage", f'the line {_shown(line)} does not echo "id": {request_id}')
    return reply


def _is(value: object, number: int) -> bool:
    return not isinstance(value, bool) and value in (number, str(number))


def _shown(line: bytes) -> str:
    line = line.removesuffix(b"\r")
    return repr(line[:200].decode(errors="replace")) + ("..." if len(line) > 200 else "")
