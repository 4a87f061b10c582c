"""The public functions are documented, their examples run, and the guide to them is current."""

import doctest
import importlib
import inspect
import json
import pkgutil
import re
from pathlib import Path

import pytest

import lognorm_reference

ROOT = Path(__file__).parents[2]
MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(lognorm_reference.__path__, "lognorm_reference.")
]
EXAMPLES = [test for m in MODULES for test in doctest.DocTestFinder().find(m) if test.examples]
RELEASED = json.loads((ROOT / "tests" / "released-names.json").read_text("utf-8"))["names"]
PUBLIC = {f"lognorm_reference:{name}" for name in lognorm_reference.__all__} | {
    name for name in RELEASED if name.startswith("lognorm_reference.")
}


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.name)
def test_the_examples_run(example):
    example.globs = {}  # so that each imports what it uses
    assert doctest.DocTestRunner().run(example).failed == 0


def test_a_public_function_names_its_parameters_and_has_an_example():
    for path in PUBLIC:
        module, name = path.split(":")
        found = getattr(importlib.import_module(module), name)
        assert not callable(found) or ">>>" in found.__doc__, path
        if inspect.isfunction(found):
            listed = found.__doc__.split("Parameters")[1].split("Returns")[0]
            assert set(inspect.signature(found).parameters) <= set(re.findall(r"\w+", listed)), path


def test_the_guide_names_functions_and_tests_that_exist():
    page = (ROOT / "docs" / "guides/audit-the-reference.md").read_text("utf-8")
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    for name in re.findall(r"`(test_\w+)`", page):
        assert f"def {name}(" in tests
    functions = re.findall(r"`([\w/]+\.py)`: `([\w.]+)`", page)
    assert len(functions) > 40
    for file, name in functions:
        source = (ROOT / "reference" / "lognorm_reference" / file).read_text("utf-8")
        assert re.search(rf"(def|class) {name.split('.')[-1]}\b", source), (file, name)
