"""No output replaces an input, and a broken stream is no numerical failure."""

import os
import subprocess
import sys
import time

import pytest

from lognorm_audit.support import progress
from tests.audit.plans.helpers import NAMED, audit

POSIX = pytest.mark.skipif(sys.platform != "linux", reason="needs sh and /dev/full")


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "--command", "python mine.py", "--html", "mine.py"],
        ["check", "--command", "python -m mine", "--json", "mine.py"],
        ["check", "--command", "sh -c 'python ./mine.py'", "--junit", "link.csv"],
        ["check", "--command", "python mine.py", "--baseline", "mine.py", "--update-baseline"],
        ["check", "--answers", "mine.py", "--html", "link.csv"],
        ["check", "--plan", "exposure", "--export-csv", "link.csv"],
        ["check", "--export-csv", "link.csv"],
        ["fit", "mine.py", "--plot", "link.png"],
        ["verify", "mine.py", "--claim", "mu=1", "--html", "link.csv"],
        ["recheck", "mine.py", "--json", "link.csv"],
    ],
    ids=" ".join,
)
def test_an_output_never_replaces_an_input(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    (mine := tmp_path / "mine.py").write_text("case,mu\n")
    for link in ("link.csv", "link.png"):
        os.link(mine, link)
    run = audit(*arguments)
    assert (run.exit_code, "is an input" in run.stderr or "may hold" in run.stderr) == (2, True)
    assert {path.read_text() for path in tmp_path.iterdir()} == {"case,mu\n"}


def test_an_earlier_export_of_cases_is_replaced(tmp_path):
    for _ in range(2):
        export = ["--case", "mle/normal/two-values", "--export-csv", tmp_path / "cases.csv"]
        assert audit("check", *export).exit_code == 0


def test_a_nul_in_a_plans_files_is_bad_input(tmp_path):
    plan = NAMED.replace('version = "8.2"', 'version = "8.2"\nfiles = ["a\\u0000b"]')
    (tmp_path / "plan.toml").write_text(plan, "utf-8")
    run = audit("check", "float64", "--plan", tmp_path / "plan.toml")
    assert (run.exit_code, "NUL" in run.stderr) == (2, True)


@POSIX
@pytest.mark.lengthy
@pytest.mark.parametrize(
    "ending",
    [
        "--version >/dev/full",
        "fit data >/dev/full",
        "fit data >&-",
        "fit - <&-",
        "fit data --json 2>/dev/full",
        "verify - --claim mu=1 --html data <data",
    ],
)
def test_a_full_or_closed_stream_is_a_broken_set_up(tmp_path, ending):
    (tmp_path / "data").write_text("1\n2\n4\n")
    command = f'"{sys.executable}" -m lognorm_audit {ending}'
    run = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr) == (2, False)
    assert (tmp_path / "data").read_text() == "1\n2\n4\n"


def test_only_long_work_shows_progress(monkeypatch, capsys):
    assert list(progress.tracked([1, 2], "Fitting")) == [1, 2]
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    shown, deadline = "", time.monotonic() + 30
    with progress.working("Fitting", 2):
        while "\n" not in shown and time.monotonic() < deadline:
            shown += capsys.readouterr().err
    assert shown.startswith("Fitting: 0 of 2")
