"""Windows' quoting rules, which are tested on every system."""

import json
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lognorm_audit.support import command_lines
from lognorm_audit.support.command_lines import join_command, split_command
from lognorm_audit.support.errors import AuditError

WORDS = st.lists(st.text("ab \\\"'&é", max_size=6), max_size=4)
RSCRIPT = r"C:\Program Files\R\bin\Rscript.exe"


@pytest.fixture(autouse=True, scope="module")
def windows_rules():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(command_lines, "WINDOWS", True)
        yield


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (r"python C:\new\table.py", ["python", r"C:\new\table.py"]),
        (r"\\server\share\fit.exe .\data\ -v", [r"\\server\share\fit.exe", ".\\data\\", "-v"]),
        (f'"{RSCRIPT}" mine.R', [RSCRIPT, "mine.R"]),
        (f"'{RSCRIPT}' mine.R", [RSCRIPT, "mine.R"]),
        (r"fit C:\O'Brien\a C:\O'Brien\b", ["fit", r"C:\O'Brien\a", r"C:\O'Brien\b"]),
        (r'fit --home="C:\My Files\\" ""', ["fit", "--home=C:\\My Files\\", ""]),
        (r'fit "say \"no\""', ["fit", 'say "no"']),
    ],
)
def test_paths_keep_their_backslashes(command, words):
    assert split_command(command) == words


def test_a_quote_that_a_backslash_has_escaped_closes_nothing():
    with pytest.raises(AuditError, match="No closing quotation"):
        split_command(r'fit "C:\My Files\"')


@settings(max_examples=200)
@given(WORDS)
def test_a_joined_command_splits_into_its_words(words):
    assert split_command(join_command(["fit", *words])) == ["fit", *words]


@pytest.mark.skipif(sys.platform != "win32", reason="asks Windows")
def test_windows_reads_a_joined_command_as_we_do():
    words = ["", "a b\\", '\\"', "'a'", "a&b", RSCRIPT]
    echo = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"]
    assert json.loads(subprocess.check_output(join_command([*echo, *words]))) == words
