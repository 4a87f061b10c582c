"""Writes golden/vectors/ from the reference. If the reference fails, so does this."""

import json
import sys
from collections import Counter
from decimal import Context
from difflib import unified_diff
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import click
import joblib
import msgspec

from lognorm_audit.contract import protocol, vectors
from lognorm_audit.contract.numbers import MOST_DIGITS, to_number
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus.chosen import (
    fits,
    information,
    invalid,
    likelihood,
    limits,
    moments,
    mutated,
)
from lognorm_audit.corpus.chosen.flags import FLAGS
from lognorm_audit.corpus.grid import requests, stored_rows
from lognorm_audit.corpus.grid.equations import equations
from lognorm_audit.corpus.sweeps import factors, inputs, sequences
from lognorm_audit.grading import attainable
from lognorm_audit.grading.scales import scales
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.files import write_atomically
from lognorm_reference import Reason

# Area -> its requests, and the statuses that the reference may give them.
AREAS = {
    "likelihood": (likelihood.cases, ["ok"]),
    "information": (information.cases, ["ok"]),
    "mle-2-parameter": (fits.mle_two_parameter, ["ok"]),
    "mle-3-parameter": (fits.mle_three_parameter, ["ok"]),
    "procedures": (fits.procedures, ["ok", "no_estimate", "unsupported"]),
    "closed-form": (fits.closed_form, ["ok", "no_estimate", "unsupported"]),
    "limits": (limits.cases, ["ok", "no_estimate"]),
    "moments": (moments.cases, ["ok", "no_estimate"]),
    "no-estimate": (fits.no_estimate, ["no_estimate"]),
    "invalid-input": (invalid.cases, ["invalid_input"]),
}
# Flags that follow from a value in the answer.
SHOWN_BY = {"step-limit": Reason.STEP_LIMIT, "open-limit": protocol.OPEN}
STORED_DIGITS = int(MOST_DIGITS)
SETTLED_DIGITS = STORED_DIGITS + 4


def specs(area: str) -> list[Case]:
    """The area's cases, unanswered: those written for a fault, the design's and the rest."""
    written = [
        Case(
            id=spec.id,
            area=area,
            tier=spec.tier,
            flags=list(spec.flags),
            equations=equations(parse(spec.request)),
            request=spec.request,
            expected={},
        )
        for spec in AREAS[area][0]()
    ]
    designed = [
        requests.unanswered_case(row, seed, name)
        for name, seed, row in stored_rows.read()
        if requests.labelled(row, name).area == area
    ]
    return written + designed + [case for case in _of_every_area() if case.area == area]


@cache
def _of_every_area() -> list[Case]:
    kits = mutated.read(mutated.PATH.with_name("kits.jsonl"))
    return [*mutated.read(), *kits, *factors.cases(), *inputs.cases(), *sequences.cases()]


def _answered(spec: Case) -> Case:
    is_swept = not {"table", "sweep", "sequence"}.isdisjoint(spec.flags)
    if not is_swept or spec.tier == "extreme" or "offset" in spec.flags:
        return attainable.reference_case(spec.request)
    # These are many, and mild. In full they would take the reference an hour.
    expected = attainable.reference_answer(spec.request, SETTLED_DIGITS)
    is_ok = expected["status"] == "ok"
    found = attainable.extrapolated_digits(spec.asked, expected) if is_ok else {}
    return msgspec.structs.replace(spec, expected=expected, attainable=found)


def solve(spec: Case) -> Case:
    try:
        answered = _answered(spec)
    except ArithmeticError as error:
        raise AuditError(f"the reference failed on {spec.id}: {error}") from error
    expected = answered.expected
    if expected["status"] not in AREAS[spec.area][1]:
        raise AuditError(f"{spec.id} does not belong in {spec.area}: the reference says {expected}")
    expected.pop("message", None)  # its wording is no part of the answer
    if expected["status"] == "ok":
        for name, scale in scales(spec.asked, expected).items():
            expected[name] = rounded(expected[name], scale)
    return with_answer(spec, answered)


def with_answer(spec: Case, answered: Case) -> Case:
    shown = (flag for flag, sign in SHOWN_BY.items() if sign in answered.expected.values())
    return msgspec.structs.replace(
        spec,
        flags=sorted({*spec.flags, *shown}),
        expected=answered.expected,
        attainable=answered.attainable,
    )


def rounded(value: Any, scale: Any) -> Any:
    """Thirty digits that do not depend on the rounding noise behind them."""
    if isinstance(value, list):
        return list(map(rounded, value, scale))
    if abs(to_number(value)) <= scale / 10**STORED_DIGITS:
        return "0"
    # Rounding twice keeps noise from deciding an exact tie, as sums of floats can be.
    settled = Context(prec=SETTLED_DIGITS).create_decimal(value)
    return f"{Context(prec=STORED_DIGITS).plus(settled):.{STORED_DIGITS}g}"


def render(cases: list[Case]) -> str:
    """JSON with one line for each field of a case, so that a change reads well in a diff."""

    def block(fields: dict[str, Any], indent: str) -> str:
        return ",\n".join(f'{indent}"{key}": {json.dumps(value)}' for key, value in fields.items())

    flags = {flag: FLAGS[flag] for flag in sorted({flag for case in cases for flag in case.flags})}
    body = ",\n".join(f"    {{\n{block(msgspec.to_builtins(c), ' ' * 6)}\n    }}" for c in cases)
    head = f'  "format": 2,\n  "flags": {{\n{block(flags, " " * 4)}\n  }}'
    return f'{{\n{head},\n  "cases": [\n{body}\n  ]\n}}\n'


def generate(area: str, jobs: int, kept: list[Case]) -> list[Case]:
    """The area's cases. One whose request is among `kept` is not computed again."""
    wanted = specs(area)
    if repeated := [name for name, n in Counter(spec.id for spec in wanted).items() if n > 1]:
        raise AuditError(f"ids are repeated: {', '.join(repeated)}")
    answered = {case.key: case for case in kept}
    new = (joblib.delayed(solve)(spec) for spec in wanted if spec.key not in answered)
    answered |= {case.key: case for case in joblib.Parallel(jobs, batch_size=1)(new)}
    cases = [with_answer(spec, answered[spec.key]) for spec in wanted]
    return [case for case in cases if case.expected["status"] != "unsupported"]


def require_permanent_ids(path: Path, cases: list[Case]) -> None:
    """Users' baselines and bug reports name cases, so an id must keep its request."""
    keys = {case.id: case.key for case in cases}
    if lost := [old.id for old in vectors.read(path).cases if keys.get(old.id) != old.key]:
        raise AuditError(
            f"these cases would vanish or change their request: {', '.join(lost)}. "
            "Add a new case instead, or pass --retire"
        )


@click.command()
@click.argument("areas", nargs=-1, type=click.Choice(AREAS))
@click.option("--check", is_flag=True, help="Write nothing; exit 1 on any difference.")
@click.option("--new", is_flag=True, help="Keep the stored answers, and compute only the new ones.")
@click.option("--retire", is_flag=True, help="Let a case vanish or change its request.")
@click.option("--jobs", type=click.IntRange(1), help="Processes to use.  [default: one a core]")
def main(areas: tuple[str, ...], check: bool, new: bool, retire: bool, jobs: int | None) -> None:
    """Regenerate the golden vectors of the given areas, or of all."""
    failed = False
    for area in areas or AREAS:
        path = vectors.DIRECTORY / f"{area}.json"
        kept = vectors.read(path).cases if new and path.exists() else []
        cases = generate(area, jobs or joblib.cpu_count(), kept)
        text = render(cases)
        stored = path.read_text(encoding="utf-8") if path.exists() else ""
        if stored == text:
            click.echo(f"{path.name}: {len(cases)} cases unchanged")
        elif check:
            failed = True
            diff = unified_diff(stored.splitlines(), text.splitlines(), "stored", "regenerated")
            click.echo("\n".join([f"{path.name}: DIFFERS", *map(str.rstrip, islice(diff, 40))]))
        else:
            if stored and not retire:
                require_permanent_ids(path, cases)
            write_atomically(path, text)
            click.echo(f"{path.name}: {len(cases)} cases written")
    for path in sorted(vectors.DIRECTORY.glob("*.json")):
        if path.stem not in AREAS:
            failed = True
            click.echo(f"{path.name}: NOT GENERATED by this script")
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
