"""Thin adapters for other people's software, one file each.

A Python adapter is the module `lognorm_peers.NAME`, with `answer(request) -> reply`.
An R adapter is the script `NAME.R`, in a process that speaks the line protocol itself.
"""

import importlib
import importlib.util
import os
import shutil
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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

    def prepare(self, request: dict[str, Any]) -> Callable[[], dict[str, Any]]:
        """The work of answering with the sample already read, for timing."""
        from lognorm_peers._adapter import read_ahead  # which imports NumPy

        return partial(self.load(), read_ahead(request))


@dataclass(frozen=True)
class RPeer:
    """An R package, whose adapter is started with `command`."""

    name: str
    package: str

    @property
    def command(self) -> list[str]:
        stands_alone = self.name == "survreg"
        scripts = [f"{self.name}.R"] if stands_alone else ["_adapter.R", f"{self.name}.R"]
        return [*_rscript(), *(str(Path(__file__).with_name(script)) for script in scripts)]

    def missing(self) -> str | None:
        """What to install, if the peer cannot run here."""
        packages = f"c('{self.package}', 'jsonlite')"
        advice = f"In R, run: install.packages({packages})"
        probe = [*_rscript(), "-e", f"lapply({packages}, find.package)"]
        if not shutil.which(probe[0]):
            return f"{self.name} needs R, and Rscript is not on PATH. {advice}"
        if subprocess.run(probe, stdin=subprocess.DEVNULL, capture_output=True).returncode:
            return f"{shutil.which(probe[0])} lacks {self.package} or jsonlite. {advice}"
        return None


def _rscript() -> list[str]:
    """A profile may print, so none is read. .Renviron is, since it may say where packages are."""
    program = "Rscript"
    if not shutil.which(program) and (programs := os.environ.get("PROGRAMFILES")):
        # R's installer for Windows leaves PATH alone.
        installed = Path(programs).glob("R/R-*/bin/Rscript.exe")
        program = str(max(installed, key=lambda path: path.stat().st_mtime, default=program))
    return [program, "--no-init-file", "--no-site-file"]


PEERS: dict[str, PythonPeer | RPeer] = {
    "scipy": PythonPeer("scipy"),
    "lifelines": PythonPeer("lifelines"),
    "reliability": PythonPeer("reliability"),
    "surpyval": PythonPeer("surpyval"),
    "openturns": PythonPeer("openturns"),
    "survreg": RPeer("survreg", "survival"),
    "envstats": RPeer("envstats", "EnvStats"),
    "nada": RPeer("nada", "NADA"),
    "fitdistrplus": RPeer("fitdistrplus", "fitdistrplus"),
}
