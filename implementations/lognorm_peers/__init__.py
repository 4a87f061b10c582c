"""Thin adapters for other people's software, one file each.

A Python adapter is the module `lognorm_peers.NAME`, with `answer(request) -> reply`.
Any other adapter is a script that speaks the line protocol itself.
"""

import importlib
import importlib.util
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Answerer = Callable[[dict[str, Any]], dict[str, Any]]


@dataclass(frozen=True)
class PythonPeer:
    """A library that `lognorm-audit serve NAME` calls in its own process."""

    name: str

    def missing(self) -> str | None:
        """What to install, if the peer cannot run here."""
        if importlib.util.find_spec(self.name):
            return None
        return f"{self.name} is not installed. Run: pip install {self.name}"

    def load(self) -> Answerer:
        answer: Answerer = importlib.import_module(f"{__name__}.{self.name}").answer
        return answer


@dataclass(frozen=True)
class RPeer:
    """An R script, started with `command`."""

    name: str

    @property
    def command(self) -> list[str]:
        return ["Rscript", "--vanilla", str(Path(__file__).with_name(f"{self.name}.R"))]

    def missing(self) -> str | None:
        """What to install, if the peer cannot run here."""
        probe = ["Rscript", "--vanilla", "-e", "find.package(c('survival', 'jsonlite'))"]
        if shutil.which("Rscript") and not subprocess.run(probe, capture_output=True).returncode:
            return None
        return (
            f"{self.name} needs Rscript with the packages survival and jsonlite. "
            "On Debian, run: apt-get install r-cran-survival r-cran-jsonlite"
        )


PEERS: dict[str, PythonPeer | RPeer] = {
    "scipy": PythonPeer("scipy"),
    "lifelines": PythonPeer("lifelines"),
    "reliability": PythonPeer("reliability"),
    "surpyval": PythonPeer("surpyval"),
    "openturns": PythonPeer("openturns"),
    "survreg": RPeer("survreg"),
}
