"""Progress on standard error, for work that turns out to be long."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

QUIET_SECONDS = 2.0  # shorter work shows nothing
_LOG_SECONDS = 10.0  # between the lines of a log, which cannot be overwritten


@dataclass
class Progress:
    label: str
    total: int | None = None
    done: int = 0

    def line(self, seconds: float) -> str:
        count = f"{self.done:,} of {self.total:,}, " if self.total else ""
        return f"{self.label}: {count}{seconds:.0f} s"


@contextmanager
def working(label: str, total: int | None = None) -> Iterator[Progress]:
    """Shows that the block is still running, even while one step of it takes minutes."""
    progress, finished = Progress(label, total), threading.Event()
    reporter = threading.Thread(target=_report, args=(progress, finished), daemon=True)
    reporter.start()
    try:
        yield progress
    finally:
        finished.set()
        reporter.join()


def tracked(items: Iterable[T], label: str, total: int | None = None) -> Iterator[T]:
    """The items, with a count of those that have been dealt with."""
    with working(label, len(items) if isinstance(items, Sized) else total) as progress:
        for item in items:
            yield item
            progress.done += 1


def _report(progress: Progress, finished: threading.Event) -> None:
    started, stream = time.monotonic(), sys.stderr
    if finished.wait(QUIET_SECONDS) or stream is None:
        return
    with suppress(OSError, ValueError):  # a closed stream must not end the work
        is_terminal = stream.isatty()
        while True:
            line = progress.line(time.monotonic() - started)
            print(line, end="\r" if is_terminal else "\n", file=stream, flush=True)
            if finished.wait(0.5 if is_terminal else _LOG_SECONDS):
                break
        if is_terminal:
            print(" " * len(line), end="\r", file=stream, flush=True)
