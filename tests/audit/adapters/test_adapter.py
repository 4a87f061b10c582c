"""An adapter that misbehaves costs that case only, and leaves no process behind."""

import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from lognorm_audit.adapters import adapter
from lognorm_audit.gate import runner
from lognorm_audit.support.command_lines import WINDOWS, join_command
from lognorm_audit.support.errors import AuditError
from tests.audit.gate.helpers import (
    PLAIN,
    SELECT_PLAIN,
    VICTIM,
    adapter_option,
    case,
    check,
    corpus,
    misbehaving,
)

HELLO = """input(); print('{"id": 0, "status": "ok", "protocol": 1}')"""


def python(*statements):
    return [sys.executable, "-Su", "-c", "; ".join(["import os, sys, time", *statements])]


def results(*arguments, timeout=30):
    run = runner.run_command(misbehaving(*arguments), corpus().select(ids=PLAIN), 12, timeout)
    return {result.id: result for result in run.results}


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


def has_ended(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_all_ended(pid_file):
    pids = pid_file.read_text().split()
    assert len(pids) == 4
    assert eventually(lambda: all(map(has_ended, pids)))


@pytest.mark.parametrize(
    ("fault", "kind", "words"),
    [
        ("exit", "crash", "exit status 1"),
        ("exit-quietly", "crash", "exit status 0"),
        ("killed", "crash", "exit status 9" if WINDOWS else "signal 9"),
        ("flood", "flood", "starting '999"),
        ("flood-lines", "garbage", "iterating"),
        ("garbage", "garbage", "Converged after 7 iterations"),
        ("binary", "garbage", "not a JSON object"),
        ("deep", "garbage", "not a JSON object"),
        ("no-id", "garbage", 'does not echo "id"'),
        ("wrong-id", "garbage", 'does not echo "id"'),
    ],
)
def test_a_fault_costs_one_case(fault, kind, words):
    found = results(fault)
    victim = found.pop(VICTIM)
    assert (victim.outcome, victim.kind) == ("fail", kind)
    assert words in victim.detail
    assert [result.outcome for result in found.values()] == ["pass"] * 3


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("hang", "flushed"),
        ("close-output", "no reply"),
        ("half-a-line", "unfinished line"),
        ("flood-blank-lines", "no reply"),
        ("flood-stderr", "no reply"),
    ],
)
def test_silence_times_out_and_the_adapter_is_restarted(fault, words):
    with adapter.Adapter(misbehaving(fault), 0.3) as process:
        exchange = process.ask(case(VICTIM).request)
        process.timeout = 30
        after = process.ask(case(PLAIN[1]).request)
    assert (exchange.reply, exchange.kind) == (None, "timeout")
    assert words in exchange.detail
    assert len(exchange.stderr) <= adapter.STDERR_LIMIT
    assert after.reply["status"] == "ok"


def test_standard_error_is_kept_and_fails_nothing():
    found = results("chatty")
    assert {result.outcome for result in found.values()} == {"pass"}
    assert "warning" in found[VICTIM].stderr


def test_an_adapter_that_reads_nothing_cannot_block_a_large_request():
    with adapter.Adapter(python(HELLO, "time.sleep(600)"), 0.2) as process:
        assert process.ask({"op": "fit", "sample": {"exact": [0.1] * 200_000}}).kind == "timeout"


def test_the_summary_shows_the_request_and_what_came_back():
    run = check(*adapter_option("exit"), *SELECT_PLAIN)
    assert run.exit_code == 1
    for words in (VICTIM, 'request: {"op": "fit"', "exit status 1", "stderr: out of licences"):
        assert words in run.output


def test_a_crash_is_never_a_correct_refusal():
    run = check("--command", join_command(python(HELLO)), "--case", "mle/normal/all-equal")
    assert run.exit_code == 1
    assert "ended without replying" in run.output


def test_an_adapter_that_never_answers_is_given_up():
    cases = corpus().select(areas=["no-estimate"])
    run = runner.run_command(python(HELLO, "time.sleep(600)"), cases, 4, 0.05)
    kinds = [result.kind for result in run.results]
    assert set(kinds) == {"timeout", "abandoned"}
    assert kinds.count("timeout") <= runner.PATIENCE[0]


def test_a_failed_restart_fails_the_case_and_not_the_run(tmp_path):
    once = python(f"os.mkdir({str(tmp_path / 'started')!r})", HELLO)
    run = runner.run_command(once, corpus().select(ids=PLAIN), 4, 30)
    assert [result.kind for result in run.results] == ["crash"] * 4
    assert sum("no restart" in result.detail for result in run.results) == 3


@pytest.mark.skipif(sys.platform == "darwin", reason="an orphan in a new session is lost")
@pytest.mark.parametrize("fault", ["spawn", "spawn-and-exit"])
def test_no_process_is_left_behind(fault, tmp_path):
    found = results(fault, tmp_path / "pids")
    assert found[VICTIM].kind == (None if fault == "spawn" else "crash")
    assert_all_ended(tmp_path / "pids")


def test_other_children_of_the_caller_are_left_alone():
    with subprocess.Popen(python("sys.stdin.read()"), stdin=subprocess.PIPE) as bystander:
        results("exit")
        assert bystander.poll() is None


@pytest.mark.skipif(WINDOWS, reason="sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_cancelled_check_leaves_no_process_behind(number, tmp_path):
    pids = tmp_path / "pids"
    command = [sys.executable, "-m", "lognorm_audit", "check", "--case", VICTIM]
    with subprocess.Popen(
        [*command, *adapter_option("spawn-and-hang", pids)],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(
            signal.SIGINT, signal.SIG_DFL
        ),  # background jobs ignore it
    ) as process:
        assert eventually(lambda: pids.exists() and pids.read_text().endswith("\n"))
        process.send_signal(number)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 128 + number
    assert_all_ended(pids)


@pytest.mark.skipif(not WINDOWS, reason="only a job object outlasts its owner's sudden end")
def test_a_killed_check_leaves_no_process_behind_on_windows(tmp_path):
    pids = tmp_path / "pids"
    command = [sys.executable, "-m", "lognorm_audit", "check", "--case", VICTIM]
    with subprocess.Popen([*command, *adapter_option("spawn-and-hang", pids)]) as process:
        assert eventually(lambda: pids.exists() and pids.read_text().endswith("\n"))
        process.kill()
    assert_all_ended(pids)


@pytest.mark.skipif(not WINDOWS, reason="runs a batch file")
def test_a_batch_file_is_found_by_its_bare_name(tmp_path, monkeypatch):
    (tmp_path / "mine.cmd").write_text("@" + join_command(misbehaving("none")))
    monkeypatch.setenv("PATH", str(tmp_path), prepend=";")
    assert check("--command", "mine", *SELECT_PLAIN).exit_code == 0


def test_an_adapter_may_live_in_a_folder_with_an_awkward_name(tmp_path):
    script = tmp_path / "O'Brien & Søn (x86)" / "new adapter.py"
    script.parent.mkdir()
    shutil.copy(misbehaving()[-1], script)
    assert check("--command", f'"{sys.executable}" "{script}" none', *SELECT_PLAIN).exit_code == 0


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("./no-such-adapter", "cannot start ./no-such-adapter: "),
        ("", "--command is empty"),
        ('python "adapter.py', "No closing quotation"),
        ("cd lib && ./adapter", "give it: cmd /c" if WINDOWS else "sh -c 'cd lib && ./adapter'"),
        ("THREADS=1 ./adapter", "runs no shell"),
        (python(r"sys.exit('Error: no file\nExecution halted')"), "it said 'Error: no file'"),
        (python(), "did not answer hello: it ended with exit status 0"),
        (python("os.write(2, b'no licence')", "sys.exit(7)"), "status 7; it said 'no licence'"),
        (python("print('Welcome')"), "'Welcome' is not a JSON object"),
        (python("print(input())"), 'must answer hello with "status": "ok"'),
        (python(HELLO.replace("1", "2")), '"protocol": 1, but said'),
    ],
)
def test_a_command_that_cannot_start_gets_one_short_message(command, words):
    run = check("--command", command if isinstance(command, str) else join_command(command))
    assert run.exit_code == 2
    [line] = run.output.splitlines()
    assert words in line


def test_an_adapter_that_does_not_flush_is_told_so(monkeypatch):
    monkeypatch.setattr(adapter, "START_UP_SECONDS", 0)
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    unflushed = [sys.executable, "-S", "-c", "import sys\nfor _ in sys.stdin: print('{}')"]
    with pytest.raises(AuditError, match="and flushed"):
        runner.run_command(unflushed, [case(VICTIM)], 4, 0.3)


def test_crlf_a_byte_order_mark_blank_lines_and_a_quoted_id_are_accepted():
    reply = b'\n\xef\xbb\xbf{"id": "1", "status": "ok", "mu": 5.5, "sigma": 2.5}\r\n'
    command = python(HELLO, "input()", f"sys.stdout.buffer.write({reply})")
    assert runner.run_command(command, [case(VICTIM)], 12, 30).verdict == "passed"


def test_a_warning_stays_with_the_reply_that_follows_it():
    answer = """(os.write(2, b'%d' % n), print('{"id": %d}' % n))"""
    command = python(HELLO, f"[{answer} for n, _ in enumerate(sys.stdin, 1)]")
    with adapter.Adapter(command, 30) as process:
        assert [process.ask({}).stderr for _ in range(200)] == [str(n) for n in range(1, 201)]


def test_a_request_holds_no_name_and_no_answer():
    seen = []
    runner.ask_all(
        lambda request: seen.append(request) or adapter.Exchange(None), corpus().cases, 4
    )
    fields = {key for request in seen for key in request}
    assert not fields & {"id", "expected", "attainable", "tier", "flags", "area"}
    assert seen != [case.request for case in corpus().cases]
