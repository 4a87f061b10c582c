"""`lognorm-audit check` and `assert_conforms`, end to end."""

import hashlib
import math
import os
import re
import shlex
import subprocess
import sys
from decimal import Decimal
from itertools import cycle
from pathlib import Path

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import record, vectors
from lognorm_audit.gate import runner
from lognorm_audit.grading import digits
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.scales import scales
from lognorm_audit.report import summary
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import GOLDEN
from lognorm_audit.testing import assert_conforms
from tests.audit.gate.helpers import ROOT, SELECT_PLAIN, VICTIM, adapter_option, check, corpus


def screen_lines(output):
    return sum(max(1, math.ceil(len(line) / 80)) for line in output.splitlines())


def test_float64_passes_everything_at_12_digits_and_holds_its_baseline(tmp_path):
    baseline = GOLDEN / "baselines" / "float64.json"
    run = check("--digits", 12, "--baseline", baseline, "--json", tmp_path / "run.json")
    assert run.exit_code == 0, run.output
    assert screen_lines(run.output) < 24
    [stored] = record.read(tmp_path / "run.json").runs
    assert len(stored.having("pass")) == len(corpus().cases)
    assert stored.regression.new_cases + stored.regression.stale == []


def test_scipy_is_shown_to_sit_on_the_smallest_observation():
    run = check("scipy", "--tier", "paper", "--area", "mle-3-parameter")
    assert run.exit_code == 1
    assert (
        f"3 {FAILURES['spike']}\n    mle/lognormal3/komori-hirose-data-1, data-4, data-5\n"
        in run.output
    )


@pytest.mark.slow
def test_the_whole_scipy_run_says_so_on_one_screen():
    run = check("scipy")
    assert run.exit_code == 1
    assert re.search(f"{FAILURES['spike']}\n.*data-1, data-4, data-5", run.output)
    assert screen_lines(run.output) < 24


def test_the_reference_matches_all_30_digits_through_the_protocol(tmp_path):
    cases = ("--case", "mle/*/komori-hirose-data-1", "--case", "*/normal/gupta-mice/*")
    assert check("reference", *cases, "--json", tmp_path / "run.json").exit_code == 0
    for result in record.read(tmp_path / "run.json").runs[0].results:
        for name, scale in scales(result.asked, result.expected).items():
            for entry in digits.entries(result.reply[name], result.expected[name], scale):
                stored = max(abs(entry.expected), entry.scale)  # with 30 significant digits
                assert abs(entry.value - entry.expected) <= 1e-29 * stored


def test_every_kind_of_failure_at_once_fits_one_screen(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    results = runner.ask_all(lambda _: Exchange(None, "crash", "x" * 500), corpus().cases, 4)
    for result, kind in zip(results, cycle(FAILURES)):
        result.kind = kind
    run = record.Run(name="n", version="1", source="", verdict="failed", results=results)
    summary.show(runner.make_record([run], corpus(), 4, 20, ""))
    assert screen_lines(capsys.readouterr().out) < 24


def test_an_adapters_words_stay_text():
    hello = r'{"id": 0, "status": "ok", "protocol": 1, "name": "[/red]\u001b[2J"}'
    reply = r'{"id": 1, "status": "error", "message": "[bold]\u001b[2J\ud800"}'
    script = f"read a; printf '%s\\n' '{hello}'; read a; printf '%s\\n' '{reply}'"
    for options in ((), ("--verbose",)):
        output = check(
            "--command", shlex.join(["sh", "-c", script]), "--case", VICTIM, *options
        ).output
        assert "[/red]" in output and "[bold]" in output and "\x1b" not in output


@pytest.mark.parametrize("command", [["check", "--case", VICTIM], ["hunt", "--seconds=0.1"]])
def test_words_that_the_output_cannot_encode_are_escaped(command):
    hello = r'{"id": 0, "status": "ok", "protocol": 1, "name": "\u5e93"}'
    adapter = shlex.join(["sh", "-c", f"read a; printf '%s\\n' '{hello}'"])
    done = subprocess.run(
        [sys.executable, "-m", "lognorm_audit", *command, "--command", adapter],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert b"Traceback" not in done.stderr
    assert rb"\u5e93" in done.stdout


@pytest.mark.parametrize("options", [(), ("--update-baseline",)])
def test_a_forgotten_command_neither_passes_a_baseline_nor_overwrites_it(options, tmp_path):
    gated = ("--case", VICTIM, "--baseline", path := tmp_path / "baseline.json")
    assert check(*adapter_option("none"), *gated, "--update-baseline").exit_code == 0
    before = path.read_bytes()
    run = check(*gated, *options)
    assert (run.exit_code, "the baseline of 'misbehaving'" in run.output) == (2, True)
    assert path.read_bytes() == before


def test_a_run_with_nothing_graded_exits_2():
    run = check("scipy", "--area", "information")
    assert (run.exit_code, "NOTHING GRADED" in run.output) == (2, True)


def test_several_implementations_make_one_record_and_its_reports(tmp_path):
    outputs = [w for kind in ("json", "junit", "html") for w in (f"--{kind}", tmp_path / kind)]
    run = check(*adapter_option("none"), *adapter_option("garbage"), *SELECT_PLAIN, *outputs)
    assert run.exit_code == 1
    stored = record.read(tmp_path / "json")
    assert [run.verdict for run in stored.runs] == ["passed", "failed"]
    assert stored.criteria.not_selected == len(corpus().cases) - 4
    content = (vectors.DIRECTORY / "limits.json").read_bytes()
    assert stored.vectors["limits.json"] == hashlib.sha256(content).hexdigest()
    assert all("Converged after 7" in (tmp_path / kind).read_text() for kind in ("junit", "html"))
    assert check(*shlex.split(stored.command)[2:]).output == run.output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("flaot64", "unknown implementation 'flaot64'"),
        ("--digits 0", "--digits"),
        ("--digits nan", "--digits"),
        ("--digits 31", "--digits"),
        ("--timeout -1", "--timeout"),
        ("--tier easy", "--tier"),
        ("--case mle/weibull/*", "no case matches"),
        ("--tier paper --area invalid-input", "nothing can be graded"),
        ("--update-baseline", "needs --baseline"),
        ("float64 scipy --baseline b.json", "single implementation"),
        ("--json missing/run.json", "no directory missing"),
        ("--json out --html out", "named twice"),
        pytest.param(f"--baseline {'b' * 300}/b.json", "File name too long", id="long-name"),
        pytest.param("--command caf\udce9 --json run.json", "not UTF-8", id="latin-1"),
        ("--export-csv missing/cases.csv", "no directory missing"),
        ("--answers missing.csv", "cannot read missing.csv"),
        ("scipy --export-csv cases.csv", "grades nothing"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = check(*arguments.split())
    assert (run.exit_code, words in run.output) == (2, True)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (lambda request: 1 / 0, "ZeroDivisionError"),
        (lambda request: sys.exit(0), "SystemExit"),
        (lambda request: {"status": "error", "message": "a\n\x1b[2J"}, r"a  \[2J"),
        (lambda request: None, "returned None"),
        (lambda request: (5.5, 2.5), "not a dict"),
        (lambda request: {"status": "ok", "mu": object()}, "not a dict of JSON values"),
        (lambda request: {"status": "ok", "mu": Decimal(1)}, "as a float or a string"),
    ],
)
def test_a_function_that_misbehaves_fails_its_case(answer, words):
    with pytest.raises(AssertionError, match=words):
        assert_conforms(answer, cases=VICTIM)


@pytest.mark.parametrize("options", [{"digits": 0}, {"update_baseline": True}, {"tiers": "easy"}])
def test_bad_keywords_are_refused(options):
    with pytest.raises(AuditError):
        assert_conforms(lambda request: {}, **options)


def blocks(page, language):
    return re.findall(f"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["guides/gate-a-library.md", "reference/protocol.md", "reference/vectors.md"]
)
def test_the_manuals_commands_work_as_written(page, tmp_path):
    adapter, _, test = blocks("guides/gate-a-library.md", "python")
    [answers] = blocks("guides/gate-a-library.md", "csv")
    for name, text in (("adapter.py", adapter), ("test_it.py", test), ("answers.csv", answers)):
        (tmp_path / name).write_text(text)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    commands = [block for block in blocks(page, "sh") if "scripts/" not in block]
    assert commands
    for script in commands + ["python -m pytest -q test_it.py"] * (
        page == "guides/gate-a-library.md"
    ):
        subprocess.run(
            ["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True
        )


@pytest.mark.lengthy
@pytest.mark.parametrize("arguments", [["check", "--case", VICTIM], ["fit", "-"]])
def test_a_closed_pipe_is_not_a_numerical_failure(arguments):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    command = [sys.executable, "-m", "lognorm_audit", *arguments]
    ended = subprocess.run(
        command, input=b"1\n2\n4\n", stdout=writing_end, stderr=subprocess.PIPE, check=False
    )
    os.close(writing_end)
    assert (ended.returncode, ended.stderr) == (141, b"")
