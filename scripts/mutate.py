"""Mutation testing of the gate and of the grading code.

See docs/evidence/mutation.md. Needs fork.
"""

import json
import multiprocessing
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from random import Random

import click
import msgspec
from mutation import gate, grading, reasons
from mutation.mutants import ROOT, Mutant

from lognorm_audit.contract import vectors
from lognorm_audit.corpus.chosen import mutated

FOLDER = ROOT / "mutants"
SEED = 0

# Workers inherit these through fork; the traces are too large to send with each mutant.
_stored: list[gate.Trial] = []
_drawn: list[gate.Trial] = []

jobs_option = click.option("--jobs", type=click.IntRange(1), help="[default: one a core]")
resume_option = click.option(
    "--resume", is_flag=True, help="Keep the earlier verdicts, but for the unexplained ones."
)


def judge_gate(mutant: Mutant) -> gate.Verdict:
    return gate.judge(mutant, _stored, _drawn)


def judge_grading(mutant: Mutant) -> gate.Verdict:
    return gate.Verdict(grading.judge(mutant))


def kept_fresh_cases(count: int, seed: int, resume: bool) -> list[vectors.Case]:
    """Drawing them takes minutes, so a resumed run reads them back."""
    path = FOLDER / f"fresh-{count}-{seed}.jsonl"
    if not (resume and path.exists()):
        FOLDER.mkdir(exist_ok=True)
        path.write_bytes(msgspec.json.Encoder().encode_lines(gate.fresh_cases(count, seed)))
    return msgspec.json.Decoder(vectors.Case).decode_lines(path.read_bytes())


def judge_all(
    name: str,
    mutants: list[Mutant],
    judge: Callable[[Mutant], gate.Verdict],
    fates: Sequence[str],
    resume: bool,
    jobs: int | None,
    add: bool = False,
) -> list[gate.Verdict]:
    """Log each verdict as it comes, then print the tally and the unexplained mutants."""
    log, unexplained = FOLDER / f"{name}.jsonl", fates[-1]
    FOLDER.mkdir(exist_ok=True)
    earlier = map(json.loads, log.read_text("utf-8").splitlines()) if resume else ()
    verdicts = {key: gate.Verdict(fate) for key, fate in earlier if fate != unexplained}
    pending = [mutant for mutant in mutants if str(mutant) not in verdicts]
    with (
        ProcessPoolExecutor(jobs, multiprocessing.get_context("fork")) as pool,
        log.open("a" if resume else "w", encoding="utf-8") as stream,
    ):
        for mutant, verdict in zip(pending, pool.map(judge, pending), strict=True):
            verdicts[str(mutant)] = verdict
            print(json.dumps([str(mutant), verdict.fate]), file=stream, flush=True)
            if add and verdict.case:
                mutated.add([verdict.case])

    found = [verdicts[str(mutant)] for mutant in mutants]
    tally = Counter(verdict.fate for verdict in found)
    click.echo(f"{len(mutants)} mutants, each listed in {log.relative_to(ROOT)}")
    for fate in fates:
        click.echo(f"{tally[fate]:6} {fate}")
    for mutant, verdict in zip(mutants, found, strict=True):
        if verdict.fate == unexplained:
            click.echo(f"UNEXPLAINED {mutant}")
    return [verdict for verdict in found if verdict.fate == unexplained]


@click.group()
def main() -> None:
    """Exit 1 if a mutant survives without a reason."""


@main.command("gate")
@click.option("--fresh", type=click.IntRange(1), default=3000, show_default=True)
@click.option(
    "--seed", type=click.IntRange(0), default=SEED, show_default=True, help="For --fresh."
)
@click.option("--sample", type=click.IntRange(1), help="Judge only this many, chosen at random.")
@click.option("--add", is_flag=True, help="Add the fresh cases that caught a mutant to the corpus.")
@resume_option
@jobs_option
def gate_command(
    fresh: int, seed: int, sample: int | None, add: bool, resume: bool, jobs: int | None
) -> None:
    """Mutate the float64 library, and judge by `check`."""
    mutants = gate.all_mutants()
    Random(SEED).shuffle(mutants)
    _stored.extend(gate.traced(vectors.load().cases))
    _drawn.extend(gate.traced(kept_fresh_cases(fresh, seed, resume)))
    chosen = mutants[:sample]
    sys.exit(bool(judge_all("gate", chosen, judge_gate, gate.FATES, resume, jobs, add)))


@main.command("grading")
@resume_option
@jobs_option
def grading_command(resume: bool, jobs: int | None) -> None:
    """Mutate the grading code, and judge by its tests."""
    mutants, written, log = grading.all_mutants(), reasons.read(), FOLDER / "grading.jsonl"
    grading.warm_up(FOLDER / "bytecode")
    if failing := grading.failing_unmutated():
        raise click.ClickException(f"with no mutant, the tests of {', '.join(failing)} fail")
    if resume:  # an excused mutant is judged again too, since its reason or the tests may change
        earlier = log.read_text("utf-8").splitlines(keepends=True) if log.exists() else []
        log.write_text("".join(e for e in earlier if json.loads(e)[1] == grading.CAUGHT), "utf-8")
    unexplained = judge_all("grading", mutants, judge_grading, grading.FATES, resume, jobs)

    fates = dict(map(json.loads, log.read_text("utf-8").splitlines()))
    excused = [mutant for mutant in mutants if fates[str(mutant)] == grading.EQUIVALENT]
    stale = list(reasons.stale(written, excused))
    for reason in stale:
        click.echo(f"STALE REASON {reason}")
    sys.exit(bool(unexplained or stale))


if __name__ == "__main__":
    main()
