"""The manual's examples run, and what it links to or names exists."""

import doctest
import importlib
import re
from operator import attrgetter
from pathlib import Path

import pytest

from scripts import commands_page
from tests.audit.user_files import run

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}


@pytest.mark.parametrize("name", [name for name in PAGES if "```pycon" in PAGES[name]])
def test_python_examples(name):
    examples = doctest.DocTestParser().get_doctest(PAGES[name].replace("```", ""), {}, name, "", 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted > failed == 0


@pytest.mark.parametrize("name", ["docs/evidence/papers.md", "docs/reference/simulation.md"])
def test_a_command_prints_what_the_page_shows(name):
    [(command, shown)] = re.findall(r"^\$ lognorm-audit (.*)\n([^`]*)```", PAGES[name], re.M)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert doctest.OutputChecker().check_output(shown, run(command).stdout, flags)


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", PAGES[name]):
        target = (ROOT / name).parent / file if file else ROOT / name
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page_but_the_one_that_it_replaces_in_the_site():
    assert [name for name in list(PAGES)[1:] if f"({name})" not in PAGES["README.md"]] == [
        "docs/index.md"
    ]


def test_the_map_of_equations_names_functions_and_tests_that_exist():
    table = PAGES["docs/evidence/papers.md"].split("| Function | Test |")[1].split("\n\n")[0]
    tests = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    names = set(re.findall(r"`([\w.]+)`", table))
    assert len(names) > 50
    for name in names:
        if name.startswith("test_"):
            assert f"def {name}(" in tests
        else:
            for library in ("lognorm_fit", "lognorm_reference"):
                assert callable(attrgetter(name)(importlib.import_module(library)))


def test_the_page_of_commands_is_current():
    assert PAGES["docs/reference/commands.md"] == commands_page.render()
