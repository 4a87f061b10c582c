"""The commands of fit and verify print what the manual shows, and the examples are as labelled."""

import doctest
import json
import re
import shutil

import pytest

from lognorm_audit.support.files import GOLDEN
from tests.audit.user_files import DOCS, EXAMPLES, example, run

PAGES = [
    DOCS / "guides/fit-my-data.md",
    DOCS / "guides/check-reported-figures.md",
    DOCS / "reference/fit.md",
    DOCS / "reference/verify.md",
    DOCS / "reference/data-files.md",
]
README = (DOCS.parent / "README.md").read_text("utf-8").replace("docs/examples/", "")
PAGE = "".join(path.read_text("utf-8") for path in PAGES) + "".join(
    re.findall(r"^\$ lognorm-audit fit [^`]*```\n", README, re.MULTILINE)
)
STEPS = re.findall(r"^\$ lognorm-audit (.*)\n((?:(?!\$ |```).*\n)*)", PAGE, re.MULTILINE)
FROM_PAPERS = {
    "bearings.txt": "komori-hirose-1",
    "no-maximum.txt": "komori-hirose-6",
    "mice.csv": "gupta-mice",
}


@pytest.mark.parametrize(("command", "shown"), STEPS, ids=[command for command, _ in STEPS])
def test_a_command_prints_what_the_page_shows(command, shown, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(EXAMPLES, tmp_path / "examples"))
    result = run(command)
    assert doctest.OutputChecker().check_output(shown, result.output, doctest.ELLIPSIS), (
        result.output
    )
    assert result.exit_code == (
        2 if "Error" in shown else bool(re.search("No est|wrong|differs", shown))
    )
    for written in re.findall(r"--(?:plot|html|table) (\S+)", command):
        assert (tmp_path / "examples" / written).stat().st_size > 1000


def test_every_example_is_used_and_is_a_papers_data_or_labelled_as_simulated():
    for path in EXAMPLES.iterdir():
        if path.suffix in (".R", ".toml"):  # not data
            assert path.name in (DOCS / "reference/kits.md").read_text("utf-8")
            continue
        assert any(path.name in command for command, _ in STEPS)
        if not path.name.startswith("simulated-") and path.name != "chrysene.csv":
            printed = json.loads(
                (GOLDEN / f"papers/data/{FROM_PAPERS[path.name]}.json").read_text()
            )
            assert re.findall(r"-?\d+\.\d+", example(path.name)) == printed["values"]
