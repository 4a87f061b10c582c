"""Mutation testing of float64's numerical core and of the grading code.

python scripts/mutate.py [MUTANT ...]    lists the survivors; `mutmut show` in FOLDER explains one

mutmut takes a file's path for its module's name, so it is given a flat copy of the packages.
"""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "mutants"
CORE = ("axis", "condensing", "newton", "polish", "probabilities", "search", "shortcut", "terms")
CORE_FITS = ("threshold_profile", "three_parameter", "two_parameter")
TARGETS = [
    *(f"lognorm_fit/{name}.py" for name in CORE + CORE_FITS),
    *(f"lognorm_audit/{name}.py" for name in ("digits", "gate/grading")),
]
SETTINGS = f"""
[tool.mutmut]
source_paths = ["lognorm_fit", "lognorm_audit"]
also_copy = ["lognorm_reference", "lognorm_peers"]
only_mutate = {TARGETS}
pytest_add_cli_args_test_selection = [
    "tests/fit/test_vectors.py",
    "tests/fit/test_search.py",
    "tests/fit/test_corners.py",
    "tests/audit/gate/test_grading.py",
]
# Most of these change a message, or crash at once.
disable_mutation_types = ["string", "argument", "assignment"]
"""


def main() -> None:
    for package in [*ROOT.glob("[hir]*/lognorm_*"), ROOT / "tests"]:
        shutil.copytree(package, FOLDER / package.name, dirs_exist_ok=True)
    for place in (FOLDER / "lognorm_audit", FOLDER / "mutants"):
        shutil.copytree(ROOT / "golden", place / "golden", dirs_exist_ok=True)
    (FOLDER / "pyproject.toml").write_text((ROOT / "pyproject.toml").read_text() + SETTINGS)
    for command in (["run", *sys.argv[1:]], ["results"]):
        subprocess.run([sys.executable, "-m", "mutmut", *command], cwd=FOLDER, check=True)


if __name__ == "__main__":
    main()
