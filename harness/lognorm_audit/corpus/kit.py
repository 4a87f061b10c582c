"""The kit of a plan of format 1: its questions, asked of a fixed list of short samples.

The kit follows from the requirements alone. It is worked out again whenever answers are graded, so
nothing in a file of answers can change what is required.
"""

import hashlib
import itertools
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Literal

import msgspec

from lognorm_audit.contract import plans, protocol, vectors
from lognorm_audit.contract.catalogue.limits import QUANTITIES
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.contract.plans import Plan, Requirement
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import KIT
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.corpus import kit_answers
from lognorm_audit.corpus.grid import requests
from lognorm_audit.grading.attainable import reference_case
from lognorm_audit.support import stored
from lognorm_audit.support.errors import AuditError

SAMPLES = plans.DIRECTORY / "samples.json"
ANSWERS = plans.DIRECTORY / "answers.json"  # the reference's, to the kits of the built-in plans
MOST_CASES = 25
MEANING = "The case asks a plan's question of a sample that is short enough to type."


class Sample(msgspec.Struct, forbid_unknown_fields=True):
    name: str  # shown to whoever answers, so it tells nothing
    why: str
    models: list[str]
    data: Message
    ops: tuple[str, ...] = ("fit", "limits", "moments")


class _SampleFile(msgspec.Struct, forbid_unknown_fields=True):
    format: Literal[1]
    samples: list[Sample]  # within each kind of censoring, the most telling come first


@cache
def samples() -> list[Sample]:
    return stored.read(SAMPLES, _SampleFile, "the kits' samples").samples


@cache
def stored_answers() -> dict[str, Case]:
    return {case.key: case for case in vectors.read(ANSWERS).cases}


def hashes() -> dict[str, str]:
    paths = (SAMPLES, ANSWERS, kit_answers.ANSWERS, kit_answers.CERTIFICATES)
    return {f"plans/{path.name}": hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def sample_name(case_id: str) -> str:
    return case_id.rpartition("/")[2].removesuffix("-below").removesuffix("-above")


def label(plan: Plan, keys: Iterable[str]) -> str:
    """What tells a kit from any other, given the keys of its cases."""
    digest = hashlib.sha256(" ".join(sorted(keys)).encode()).hexdigest()
    return f"K{digest[:8]}" + (f", seed {plan.seed}" if plan.range else "")


def cases(plan: Plan) -> list[RequiredCase]:
    """One case for each requirement, model and censoring, then more of each in turn up to 25."""
    streams = [
        _stream(requirement, model, censoring)
        for requirement in plan.requirements
        for model in requirement.models
        for censoring in requirement.censoring
    ]
    chosen = {case.key: case for case in reversed([next(stream) for stream in streams])}
    while streams and len(chosen) < MOST_CASES:
        stream = streams.pop(0)
        if case := next(stream, None):
            chosen.setdefault(case.key, case)
            streams.append(stream)
    order = [requirement.id for requirement in plan.requirements]
    found = filter(None, (required(plan, case) for case in chosen.values()))
    return sorted(found, key=lambda case: (order.index(case.requirements[0]), case.id))


def required(plan: Plan, case: Case) -> RequiredCase | None:
    """The case with what the plan requires of it; None if that is nothing."""
    if case.expected["status"] not in ("ok", "no_estimate"):
        return None
    request, ids, outputs = case.asked, [], []
    for requirement in plan.requirements:
        if requirement.is_plain and requirement.covers(request):
            wanted = requirement.required_outputs(request.model)
            if case.expected["status"] != "ok" or any(name in case.expected for name in wanted):
                ids.append(requirement.id)
                outputs += wanted
    fields = msgspec.structs.asdict(case)
    outputs = list(dict.fromkeys(outputs))
    return RequiredCase(**fields, requirements=ids, outputs=outputs) if ids else None


def asked(requirement: Requirement, model: str, data: Message, name: str) -> Case:
    """The requirement's question about a sample, with the reference's answer."""
    request = requirement.message(model)
    if requirement.quantity and QUANTITIES[requirement.quantity].argument == "above":
        rows = protocol.counted(data).values()
        request["above"] = max(value for kind in rows for row in kind for value in row[:-1])
    request["sample"] = {key: data.get(key, []) for key in protocol.SAMPLE_KEYS}
    case = Case(
        id=f"{requirement.id}/{model}/{name}", tier="ordinary", request=request, expected={}
    )
    try:
        solved = stored_answers().get(case.key) or reference_case(request)
    except ArithmeticError as error:
        case.expected = {"status": "error", "message": str(error)}
        return case
    case.expected, case.attainable = solved.expected, solved.attainable
    case.area = requests.area(request, case.expected["status"] == "ok")
    return case


def _stream(requirement: Requirement, model: str, censoring: str) -> Iterator[Case]:
    """The cases of one kind of sample. The first has every output that is required."""
    fitting = (
        sample
        for sample in samples()
        if model in sample.models and requirement.op in sample.ops
        if censoring in plans.censoring_of(parse_sample(sample.data)) <= set(requirement.censoring)
    )
    candidates = (asked(requirement, model, sample.data, sample.name) for sample in fitting)
    passed_over = []
    for first in candidates:
        lacking = [key for key in requirement.required_outputs(model) if key not in first.expected]
        if not lacking:
            break
        passed_over.append((first, lacking))
    else:
        raise AuditError(_impossible(requirement, model, censoring, passed_over))
    for case in itertools.chain([first], (case for case, _ in passed_over), candidates):
        if case.expected["status"] in ("ok", "no_estimate"):
            case.flags = [KIT]
            yield case


def _impossible(
    requirement: Requirement, model: str, censoring: str, tried: list[tuple[Case, list[str]]]
) -> str:
    where = f"the plan's requirement {requirement.id}"
    for case, lacking in tried:
        if case.expected["status"] == "ok":
            return f"{where}: `outputs` holds {lacking[0]!r}, which this question does not have"
    reply = tried[0][0].expected if tried else {}
    why = reply.get("message") or reply.get("reason") or "the suite has no such sample"
    return (
        f"{where} cannot be tested with {model} in `models` and {censoring} in `censoring`: {why}"
    )
