"""Writes docs/report.png: the top of the HTML report for float64 beside SciPy."""

import subprocess
import sys
import tempfile
from pathlib import Path

import chromium
from PIL import Image

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "report.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        check = [sys.executable, "-m", "lognorm_audit", "check", "float64", "scipy", "--html", page]
        subprocess.run([*map(str, check)], stdout=subprocess.DEVNULL)  # SciPy fails, so it exits 1
        if not page.exists():
            raise SystemExit("check wrote no report")
        chromium.screenshot(page, PICTURE, width=992, height=1085, scale=1.5)
    Image.open(PICTURE).convert("RGB").quantize().save(PICTURE, optimize=True)
    print(f"Wrote {PICTURE}")


if __name__ == "__main__":
    main()
