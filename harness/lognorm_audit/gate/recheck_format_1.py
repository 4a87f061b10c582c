"""Rechecks a record of format 1, which has no checksum, no plan and no hashes of the answers."""

import hashlib
import json
from collections.abc import Iterator

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import editions
from lognorm_audit.contract.record import Record, Result
from lognorm_audit.contract.vectors import Case
from lognorm_audit.gate import runner
from lognorm_audit.grading import format_1
from lognorm_audit.grading.agreement import disagreement
from lognorm_audit.grading.attainable import reference_case
from lognorm_audit.grading.judge import grade, stored_case

NOT_SHOWN = (
    "A record of format 1 has no checksum and does not say how its cases were selected. An edit "
    "of its names or dates, or a case that was removed and counted as left out, would not show."
)
# The two corpora with which 0.1.0 wrote records: a hash of their hashes -> the number of cases.
_CORPORA = {
    "74fcf17ac1b877e66143a57e8dce5f4587067eaf66cb6e98674b381b9648c865": 903,
    "ca0df727ebcde4e10277dcccfb895b43a3e853c1afeacbe396503742bf5b67f4": 904,
}
_SLACK = 0.25  # digits; attainable digits were rounded, and so were the correct ones


def contradicts_itself(record: Record) -> bool:
    return bool(record.plan or record.seal) or any(
        run.verdict != runner.verdict(run.results) or any(map(_is_unearned, run.results))
        for run in record.runs
    )


def _is_unearned(result: Result) -> bool:
    is_short = any(measure.digits < measure.required for measure in result.outputs.values())
    is_other = (result.reply or {}).get("status") != result.expected.get("status")
    return result.outcome == "pass" and bool(is_short or is_other or result.kind)


def findings(record: Record) -> Iterator[str]:
    if record.plan or record.seal:
        yield "format 1 had neither plans nor checksums"
        return
    hashes = json.dumps(record.vectors, sort_keys=True)
    size = _CORPORA.get(hashlib.sha256(hashes.encode()).hexdigest())
    if size is None:
        yield "the hashes of the vectors are not those of lognorm-audit 0.1.0"
    known = {case.key: case for case in editions.corpus(1).cases}
    for run in record.runs:
        total = len({result.id for result in run.results}) + record.criteria.not_selected
        if size and total != size:
            yield f"{run.name}: the record accounts for {total} cases, and there were {size}"
        for result in run.results:
            if finding := _regraded(result, known, record.criteria.digits):
                yield f"{run.name}: {result.id}: {finding}"
        if run.verdict != (due := runner.verdict(run.results)):
            yield f"{run.name}: the stored verdict is {run.verdict!r}, and the cases earn {due!r}"


def _regraded(result: Result, known: dict[str, Case], asked: float) -> str | None:
    key = stored_case(result).key
    try:
        if key not in known:  # a vector that has since been retired
            known[key] = reference_case(result.request)
    except ArithmeticError as error:
        return f"the reference cannot answer the request: {error}"
    if disagreement(known[key], result.expected):
        return "the expected value is not what the suite gives"
    graded = grade(known[key], Exchange(result.reply, result.kind), asked)
    again = format_1.regraded(graded, {}, asked)
    is_near = any(abs(m.digits - m.required) < _SLACK for m in again.outputs.values() if m.required)
    if _is_unearned(result) or (again.outcome != result.outcome and not is_near):
        return f"stored as {result.outcome!r}, and its reply earns {again.outcome!r}"
    for name, measure in again.outputs.items():
        # Beyond this the last digits of the expected value itself come into it.
        stored = min(result.outputs[name].digits, 20) if name in result.outputs else -1
        if abs(stored - min(measure.digits, 20)) > _SLACK:
            return f"the count of correct digits in {name} is not what the suite gives"
    return None
