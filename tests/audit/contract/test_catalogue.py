"""The catalogue is the one table of names, and a request keeps its meaning as a type."""

import ast
from pathlib import Path

import pytest

import lognorm_audit
import lognorm_fit
import lognorm_reference
from lognorm_audit.contract.catalogue.limits import KINDS
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD, METHODS
from lognorm_audit.contract.parsing import parse
from tests.audit.gate.helpers import corpus

HARNESS = Path(lognorm_audit.__file__).parent
MOST_FILES = 6


@pytest.fixture(scope="module")
def strings():
    """The string constants of each file of the harness."""
    trees = {path: ast.parse(path.read_bytes()) for path in HARNESS.rglob("*.py")}
    return {
        path.relative_to(HARNESS).as_posix(): {
            node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)
        }
        for path, tree in trees.items()
    }


def test_a_name_is_spelled_in_few_files(strings):
    names = {*KINDS, *EVERY_METHOD} - {"exact"}  # which is also a key of every sample
    files = {name: [path for path in strings if name in strings[path]] for name in names}
    assert {name: paths for name, paths in files.items() if len(paths) > MOST_FILES} == {}


@pytest.mark.parametrize("library", [lognorm_fit, lognorm_reference])
def test_the_catalogue_has_the_libraries_methods(library):
    assert set(library.METHODS) == set(METHODS)
    assert set(library.limits.KINDS) == set(KINDS)


def test_a_request_survives_the_round_trip_through_its_message():
    for case in corpus().cases[::7]:
        if case.area != "invalid-input":
            assert parse(case.asked.message()).message() == case.asked.message(), case.id
            assert case.asked.message().keys() - {"fixed"} >= case.request.keys() - {"fixed"}
