"""Keeps golden/editions/ in step with the suite. docs/development.md says when to run it."""

import json
import shutil
from importlib import resources

import click
import msgspec

from lognorm_audit import __version__
from lognorm_audit.certify import ledger
from lognorm_audit.contract import editions, plans, vectors
from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.corpus import kit
from lognorm_audit.support.files import write_atomically

FOLDER = editions.DIRECTORY / str(editions.CURRENT)


def present() -> editions.Manifest:
    corpus = vectors.load()
    cases = [editions.digest(case) for case in corpus.cases]
    return editions.Manifest(1, __version__, corpus.hashes, kit.hashes(), cases)


@click.group()
def main() -> None:
    """Keep the editions of the suite."""


@main.command()
def close() -> None:
    """Keep what the current edition's reports rest on. Then raise editions.CURRENT."""
    shutil.copytree(
        str(resources.files("lognorm_audit.report") / "templates"), FOLDER / "templates"
    )
    shutil.copytree(plans.DIRECTORY, FOLDER / "plans", ignore=shutil.ignore_patterns("*.json"))
    for path in (ledger.PATH, PAPERS / "errata.json"):
        shutil.copy(path, FOLDER)


@main.command("list")
def list_cases() -> None:
    """Write the manifest of the current edition, which must not have been released."""
    FOLDER.mkdir(parents=True, exist_ok=True)
    text = json.dumps(msgspec.to_builtins(present()), indent=0)
    write_atomically(FOLDER / "manifest.json", text + "\n")


if __name__ == "__main__":
    main()
