"""Measures the tests of the grading code: does one of them fail on each mutant of it?"""

import contextlib
import gc
import io
import os
import sys
import tempfile
from pathlib import Path

import pytest

from mutation import reasons
from mutation.mutants import ROOT, Mutant, forget, mutants_of, run_with

PACKAGE = "lognorm_audit"
CAUGHT = "caught by a test"
EQUIVALENT = "equivalent, for the reason in equivalent.toml"
UNEXPLAINED = "not caught"
FATES = (CAUGHT, EQUIVALENT, UNEXPLAINED)

_GRADING = ["gate/boundaries", "gate/grading", "gate/scales", "gate/severity"]
# Each module, with the files of tests/audit that guard it, the quickest first.
_TESTS = {
    "grading/digits.py": _GRADING,
    "contract/rounding.py": ["gate/rounded_answers", "gate/baseline_entries"],
    "grading/standard_errors.py": ["gate/scales", "gate/severity"],
    "grading/outputs.py": [*_GRADING, "gate/rounded_answers"],
    "grading/judge.py": [*_GRADING, "gate/rounded_answers"],
    "gate/baseline.py": ["gate/baseline_entries", "gate/baseline", "gate/offsets"],
    "grading/format_1.py": ["gate/format_1", "gate/offsets"],
    "gate/runner.py": ["gate/runner"],
    "gate/verdict.py": ["plans/verdict"],
}
_FOLDER = ROOT / "harness" / PACKAGE
_SECONDS = 300


def all_mutants() -> list[Mutant]:
    return [mutant for name in _TESTS for mutant in mutants_of(_FOLDER / name)]


def warm_up(cache: Path) -> None:
    """Import the tests' libraries and compile the project once, and not for each mutant."""
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    sys.pycache_prefix, sys.dont_write_bytecode = str(cache), False
    _passes(sorted({name for names in _TESTS.values() for name in names}), "--collect-only")
    forget("tests")  # they hold on to the unmutated modules
    gc.freeze()  # or each process would search all that it inherits for garbage


def failing_unmutated() -> list[str]:
    """The modules whose tests fail with no fault planted, and so would catch every mutant."""
    harmless = mutants_of(Path(__file__))[0]  # no test imports this file
    return [module for module in _TESTS if not _survives(harmless, module)]


def judge(mutant: Mutant) -> str:
    if not _survives(mutant, mutant.path.relative_to(_FOLDER).as_posix()):
        return CAUGHT
    return EQUIVALENT if reasons.excuses(reasons.read(), mutant) else UNEXPLAINED


def _survives(mutant: Mutant, module: str) -> bool:
    return bool(run_with(mutant, PACKAGE, lambda: _passes(_TESTS[module]), _SECONDS))


def _passes(names: list[str], *options: str) -> bool:
    files = [str(ROOT / "tests/audit" / f"{name.replace('/', '/test_')}.py") for name in names]
    quick = ["-x", "--tb=no", "--assert=plain", "-pno:cacheprovider"]
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        return pytest.main([*quick, f"--basetemp={folder}", *options, *files]) == 0
