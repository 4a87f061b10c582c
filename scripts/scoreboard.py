"""Writes docs/evidence/scoreboard.md from a record of `check` for float64 and for each peer."""

import json
import subprocess
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from statistics import median

import click

from lognorm_audit.contract import vectors
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.record import SEVERITIES, TIERS, Record, Result, Run, read
from lognorm_audit.report import tables
from lognorm_audit.support.files import write_atomically
from lognorm_peers import PEERS

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "evidence/scoreboard.md"
NAMES = ("float64", *PEERS)
TIMEOUT = "300"  # seconds, so that a slow machine costs no library a case
EVERYDAY, DIFFICULT = TIERS[:2], TIERS[2:]
HEADINGS = {
    "material": "Could change a decision",
    "unanswered": "No usable answer",
    "imprecise": "Imprecise",
    "optional": "Optional output only",
}
NAN_DROPPED = "NaN taken for a missing value"
# What the note of each library's adapter declares. The others are names in the catalogue.
DECLARED = {
    "reliability": {"model-lognormal"},
    "survreg": {NAN_DROPPED},
    "envstats": {"sd-corrected"},
    "nada": {NAN_DROPPED, "sd-from-standard-error", "high-limits-dropped"},
}


@click.command()
@click.option(
    "--records",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default=ROOT / ".scoreboard",
    help="Where each NAME.json is kept.  [default: .scoreboard]",
)
@click.option(
    "--again",
    type=click.Choice([*NAMES, "all"]),
    multiple=True,
    help="Run this one again, as after a change to it, its adapter or the grading.",
)
def main(folder: Path, again: Collection[str]) -> None:
    """Write the scoreboard, reusing each stored record that is of the present vectors."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in NAMES if "all" in again else again:
        (folder / f"{name}.json").unlink(missing_ok=True)
    write_atomically(PAGE, render([record_of(name, folder) for name in NAMES]))
    click.echo(f"Wrote {PAGE}")


def record_of(name: str, folder: Path) -> Record:
    path = folder / f"{name}.json"
    if path.exists() and _is_whole_and_current(record := read(path)):
        click.echo(f"{name}: reusing the record of {record.created}")
        return record
    click.echo(f"{name}: running")
    path.unlink(missing_ok=True)
    check = ["check", name, "--timeout", TIMEOUT, "--json", str(path)]
    subprocess.run([sys.executable, "-m", "lognorm_audit", *check], stdout=subprocess.DEVNULL)
    if not path.exists():
        raise SystemExit(2)  # check has said why
    return read(path)


def _is_whole_and_current(record: Record) -> bool:
    return record.vectors == vectors.load().hashes and not record.criteria.not_selected


def render(records: Sequence[Record]) -> str:
    runs, first = [record.runs[0] for record in records], records[0]
    versions = {name: value for name, value in first.environment.items() if name != "platform"}
    environment = ", ".join(f"{name} {version}" for name, version in versions.items())
    parts = [
        "# Scoreboard",
        f"This page is written by `python scripts/scoreboard.py`, which runs `lognorm-audit check` "
        f"for each library: {len(runs[0].results)} cases at {first.criteria.digits:g} digits, with "
        f"lognorm-audit {first.suite_version}. Environment: {environment}.",
        "It is no ranking. Each library is graded only on what it offers, with its default "
        "settings, and the corpus is built to find faults, so a share of it is not a share of "
        "everyday fits. `float64` is this project's own library, developed against these cases. "
        "[Peers](peers.md) says how each is called, and what the four kinds of failure mean. "
        "An answer that follows a convention declared below is counted apart from them.",
        "## Everyday cases",
        "These are the paper and ordinary tiers.",
        _outcomes(runs, EVERYDAY),
        "## Difficult cases",
        "These are the hard and extreme tiers.",
        _outcomes(runs, DIFFICULT),
        "## Digits on everyday fits",
        "These are the correct digits of the worst parameter, over the everyday maximum-likelihood "
        "fits that returned an estimate where one exists.",
        _table(
            ["Library", "Two parameters, median", "Least", "Three parameters, median", "Least"],
            map(_digits_row, runs),
        ),
        "## Versions, definitions and commonest failures",
        *map(_findings, records),
    ]
    return "\n\n".join(parts) + "\n"


def _outcomes(runs: Sequence[Run], tiers: Collection[str]) -> str:
    rows = []
    for run in runs:
        results = [result for result in run.results if result.tier in tiers]
        errors = [result for result in results if not declared_convention(run, result)]
        tally, failures = tables.tally(results), Counter(result.severity for result in errors)
        counts = [tally.graded, tally.passed, *(failures[severity] for severity in SEVERITIES)]
        rows.append([run.name, *map(str, counts), str(len(results) - len(errors))])
    severities = map(HEADINGS.__getitem__, SEVERITIES)
    return _table(["Library", "Graded", "Passed", *severities, "Declared convention"], rows)


def declared_convention(run: Run, result: Result) -> str | None:
    """The convention that accounts for a failure, if the library is declared to follow it."""
    has_nan = "NaN" in json.dumps(result.request) if result.kind == "accepted-invalid" else False
    cause = NAN_DROPPED if has_nan else result.kind
    return cause if cause in DECLARED.get(run.name, ()) else None


def _digits_row(run: Run) -> list[str]:
    row = [run.name]
    for area in ("mle-2-parameter", "mle-3-parameter"):
        fits = (r for r in run.results if r.area == area and r.tier in EVERYDAY)
        digits = [_parameter_digits(result) for result in fits if result.outputs]
        row += [f"{median(digits):.1f}", f"{min(digits):.1f}"] if digits else ["–", "–"]
    return row


def _parameter_digits(result: Result) -> float:
    names = PARAMETERS[result.request["model"]]
    return min(measure.digits for name, measure in result.outputs.items() if name in names)


def _findings(record: Record) -> str:
    run = record.runs[0]
    sentences = [f"**{run.name} {run.version}.**", run.note]
    followed = Counter(filter(None, (declared_convention(run, each) for each in run.results)))
    for name, count in followed.items():
        words = CONVENTIONS[name].words if name in CONVENTIONS else name
        sentences.append(f"Counted as a convention ({count}): {words}.")
    errors = (result for result in run.results if not declared_convention(run, result))
    material = [result for result in errors if result.severity == "material"]
    material.sort(key=lambda result: TIERS.index(result.tier))
    if by_kind := tables.group(material, lambda result: result.kind or ""):
        kind = max(by_kind, key=lambda kind: len(by_kind[kind]))
        sentences.append(
            f"Its commonest failure that could change a decision ({len(by_kind[kind])} of "
            f"{len(material)}, such as `{by_kind[kind][0].id}`): {record.kinds[kind]}."
        )
    elif not run.having("fail"):
        sentences.append("It failed no case.")
    return " ".join(filter(None, sentences))


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headings, ["---", *["---:"] * (len(headings) - 1)], *rows)
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


if __name__ == "__main__":
    main()
