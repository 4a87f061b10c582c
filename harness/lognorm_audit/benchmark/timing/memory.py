"""The memory that an adapter has used."""

import re
from contextlib import suppress
from pathlib import Path

import psutil


def peak_bytes(pid: int | None) -> int:
    """The sum of the peak resident sizes of a process and its living descendants."""
    with suppress(psutil.Error):
        if pid is not None:
            leader = psutil.Process(pid)
            return sum(map(_peak, [leader, *leader.children(recursive=True)]))
    return 0


def _peak(process: psutil.Process) -> int:
    """Linux and Windows keep the peak. Elsewhere there is only the present size."""
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_bytes()):
            return 1024 * int(found[1])
    with suppress(psutil.Error):
        sizes = process.memory_info()
        return int(getattr(sizes, "peak_wset", sizes.rss))
    return 0
