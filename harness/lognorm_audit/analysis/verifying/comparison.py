"""Puts a topic's claims to the judge, and tells each one's result in `verify`'s terms."""

import contextlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import lognorm_fit
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.adapters.serving import REFERENCE_DIGITS
from lognorm_audit.analysis.verifying.claims import Topic
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.numbers import MOST_DIGITS, mp, to_number
from lognorm_audit.contract.parsing import parse, parse_sample
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import FitRequest, Request
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.datafiles import Group
from lognorm_audit.grading import digits, outputs
from lognorm_audit.grading.answers import answer
from lognorm_audit.grading.conventions import Declared, declared
from lognorm_audit.grading.derived import derived
from lognorm_audit.grading.diagnosis import IN_COMBINATION, NO_SEARCH, Diagnosis, Search
from lognorm_audit.grading.judge import conditioned, judge, numeric_outputs
from lognorm_audit.grading.mistakes import MISTAKES
from lognorm_audit.grading.scales import MATERIAL, scales, standard_errors
from lognorm_audit.grading.terms import last_written_digit, written_to

Claims = Mapping[str, Decimal]
ClaimVerdict = Literal["right", "wrong", "too coarse", "too few digits"]
_LOGLIK_UNIT = 2  # about its fall at a 95% limit; it stands for a standard error


@dataclass(frozen=True)
class Comparison:
    parameter: str  # the name of the claim
    claim: str
    reference: str
    written_digits: int
    correct_digits: float
    standard_errors: float | None  # the claim's error, in the estimate's standard errors
    agrees: bool
    attainable_digits: float | None  # given where it, and not the written digits, decided
    verdict: ClaimVerdict
    needed_decimals: int | None = None  # of a coarse claim; negative for tens, hundreds and so on


class Compared(NamedTuple):
    reply: Reply  # the reference's
    followed: tuple[str, ...] = ()  # the conventions
    comparisons: Sequence[Comparison] = ()
    diagnosis: Diagnosis = Diagnosis()
    kind: str | None = None  # of failure, as `check` names it


def compare(
    topic: Topic, group: Group, claims: Claims, asked: float | None, explains: bool = True
) -> Compared:
    """`asked` is the number of digits that a claim needs, or None for those it is written in."""
    reply, followed = _expected(topic)
    if not claims or reply.status not in ("ok", "no_estimate"):
        return Compared(reply, followed)
    given = {topic.outputs[name]: claim for name, claim in claims.items()}
    terms = last_written_digit(given) if asked is None else written_to(asked, given)
    exchange = Exchange(Reply("ok", {name: str(given[name]) for name in given}).message())
    case: Case = RequiredCase(
        id=topic.subject,
        tier="ordinary",
        request=topic.request.message(),
        expected=reply.message(),
        requirements=[],
        outputs=list(given),
    )
    with contextlib.suppress(ArithmeticError):  # the estimate barely exists: nothing is excused
        case = conditioned(case, exchange, terms, followed)
    search = _search(group)._replace(declared=followed) if explains else NO_SEARCH
    result, compared, diagnosis = judge(case, exchange, terms, search)
    if not reply.is_ok:
        return Compared(reply, followed, (), diagnosis, result.kind)
    numeric, spreads = numeric_outputs(case, terms), _spreads(topic.request, reply, followed)
    comparisons = [
        _comparison(name, claims[name], numeric[key], compared[key], spreads.get(key), asked, case)
        if key in numeric
        else _open(name, claims[name])
        for name, key in topic.outputs.items()
        if name in claims
    ]
    is_wrong = any(comparison.verdict == "wrong" for comparison in comparisons)
    return Compared(
        reply, followed, comparisons, diagnosis if is_wrong else Diagnosis(), result.kind
    )


def _expected(topic: Topic) -> Declared:
    """The reference's reply, with every output that is claimed, or else the reason why not."""
    request, wanted = topic.request, set(topic.outputs.values())
    reply, followed = _reference(protocol.encode(request.message()), topic.conventions)
    if not reply.is_ok:
        return Declared(reply, followed)
    for name in topic.required:
        scope = CONVENTIONS[name].applies_to
        if name not in followed and not (scope.needs_censoring and request.sample.is_complete):
            note = f"{name} is for {scope.words}, and cannot give this {', '.join(topic.outputs)}"
            return Declared(Reply("unsupported", note=note), ())
    more = derived(request.model, reply.outputs).items()
    outputs = reply.outputs | {k: mp.nstr(x, REFERENCE_DIGITS) for k, x in more if k in wanted}
    if lacking := [name for name, output in topic.outputs.items() if output not in outputs]:
        return Declared(Reply("unsupported", note=f"the method gives no {lacking[0]}"), followed)
    return Declared(Reply("ok", outputs, note=reply.note), followed)


@lru_cache(maxsize=16)  # one fit answers several topics
def _reference(message: str, conventions: tuple[str, ...]) -> Declared:
    return declared(parse(json.loads(message)), conventions)


def is_rounded(claim: Decimal, value: Any) -> bool:
    """Whether the claim is the value, to its last written digit."""
    as_written = last_written_digit({"": claim}).rounding("")
    return bool(as_written.error(to_number(str(claim)), to_number(value)) == 0)


def _search(group: Group) -> Search:
    """A request merges equal values, so only the file can say what its counts were."""
    mistakes = dict(MISTAKES)
    ignored = mistakes.pop("counts-ignored")
    if group.uncounted is not None:
        uncounted = parse_sample(Group(group.name, group.uncounted).protocol_sample())
        mistakes[ignored.name] = replace(ignored, ask=lambda request: request.but(sample=uncounted))
    return IN_COMBINATION._replace(mistakes=list(mistakes.values()))


def _spreads(request: Request, reply: Reply, followed: Sequence[str]) -> Message:
    """The errors of a method with no covariance of its own are told in the MLE's."""
    expected = reply.outputs
    if isinstance(request, FitRequest) and "covariance" not in expected and not followed:
        expected = answer(lognorm_fit, request.but(method=MLE, options={})).outputs | expected
    return standard_errors(request, expected, scales(request, reply.outputs))


def _open(name: str, claim: Decimal) -> Comparison:
    written = len(claim.as_tuple().digits)
    return Comparison(name, str(claim), protocol.OPEN, written, 0, None, False, None, "wrong")


def _comparison(
    name: str,
    claim: Decimal,
    output: outputs.Output,
    judged: outputs.Comparison,
    spread: Any,
    asked: float | None,
    case: Case,
) -> Comparison:
    right, written = to_number(output.expected), len(claim.as_tuple().digits)
    value, as_written = to_number(str(claim)), last_written_digit({name: claim}).rounding(name)
    unit = output.standard_error or (_LOGLIK_UNIT if output.name == "loglik" else output.scale)
    rounds_to_it, is_coarse = is_rounded(claim, right), as_written.step(value) >= MATERIAL * unit

    verdict: ClaimVerdict = "right"
    if judged.failure and not rounds_to_it:
        verdict = "wrong"
    elif not judged.is_conclusive or (is_coarse and (judged.failure or name == "loglik")):
        verdict = "too coarse"
    elif judged.failure:
        verdict = "too few digits"
    is_excused = not (judged.failure or rounds_to_it) and output.tolerance < (asked or MOST_DIGITS)
    needed = int(mp.floor(-mp.log10(MATERIAL * unit))) + 1
    return Comparison(
        parameter=name,
        claim=str(claim),
        reference=mp.nstr(right, min(45, max(10, written + 3))),
        written_digits=written,
        correct_digits=digits.round_down(judged.digits),
        standard_errors=float(max(min((value - right) / spread, 1e300), -1e300))
        if spread
        else None,
        agrees=verdict == "right" or (verdict == "too coarse" and asked is None),
        attainable_digits=case.attainable[output.name] if is_excused else None,
        verdict=verdict,
        needed_decimals=needed if verdict == "too coarse" else None,
    )
