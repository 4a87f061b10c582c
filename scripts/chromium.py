"""Headless Chromium, for the README's picture and the browser tests."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
]


def screenshot(page: Path, picture: Path, width: int, height: int, scale: float = 1) -> None:
    size = [f"--window-size={width},{height}", f"--force-device-scale-factor={scale}"]
    _run(page, f"--screenshot={picture.resolve()}", *size)


def print_pdf(page: Path, pdf: Path) -> None:
    _run(page, f"--print-to-pdf={pdf.resolve()}", "--no-pdf-header-footer")


def evaluate(page: Path, expression: str, width: int = 1100) -> Any:
    """A JavaScript expression of `page`, the loaded document, in a window `width` pixels wide.

    The page allows no script of its own, so it is measured from a frame around it.
    """
    script = f"const page = this.contentDocument; out.textContent = JSON.stringify({expression})"
    frame = f'srcdoc="{html.escape(page.read_text("utf-8"))}" onload="{html.escape(script)}"'
    with tempfile.TemporaryDirectory() as folder:
        outer = Path(folder, "outer.html")
        outer.write_text(
            f'<meta charset="utf-8"><pre id="out"></pre><iframe width={width} {frame}></iframe>',
            "utf-8",
        )
        found = re.search('<pre id="out">(.+?)</pre>', _run(outer, "--dump-dom"), re.DOTALL)
    if not found or found[1].startswith("</pre>"):
        raise RuntimeError(f"no value for {expression}")
    return json.loads(html.unescape(found[1]))


def _run(page: Path, *options: str) -> str:
    program = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if program is None:
        raise SystemExit("Chromium is not on PATH. Run: apt-get install chromium, or set CHROMIUM")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [program, *_FLAGS, *as_root, f"--user-data-dir={profile}", *options]
        command.append(page.resolve().as_uri())
        done = subprocess.run(command, capture_output=True, check=True, timeout=300)
    return done.stdout.decode()
