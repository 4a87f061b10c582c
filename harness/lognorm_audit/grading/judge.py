"""The one judge: grades a reply against a case, for `check`, `hunt` and `verify` alike."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import SEVERITIES, Measure, Result, Severity
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.grading import digits
from lognorm_audit.grading.attainable import at_most_attainable
from lognorm_audit.grading.conventions import attainable_under
from lognorm_audit.grading.diagnosis import NO_SEARCH, SINGLY, Diagnosis, Search, diagnose
from lognorm_audit.grading.outputs import Comparison, Failure, Output, is_same
from lognorm_audit.grading.scales import MATERIAL, scales, standard_errors
from lognorm_audit.grading.terms import Terms
from lognorm_reference import Reason

_REPLY_LIMIT = 20_000  # characters of a reply that the record keeps
_REASONS = [str(reason) for reason in Reason]
_TO_EXPLAIN = ("wrong-value", "inaccurate", "wrong-extra", "estimate-where-none")


class Judgement(NamedTuple):
    result: Result
    outputs: dict[str, Comparison]  # of each output that has digits
    diagnosis: Diagnosis


def grade(
    case: Case, exchange: Exchange, asked: float, rounding: Rounding = FULL_PRECISION
) -> Result:
    """The case's result when `asked` correct digits are wanted of answers printed as stated."""
    return judge(case, exchange, Terms(asked, rounding)).result


def judge(case: Case, exchange: Exchange, terms: Terms, search: Search = SINGLY) -> Judgement:
    """`search` says how hard to look for the cause of a failure. It changes no verdict."""
    reply, wrong = exchange.reply, None
    compared: dict[str, Comparison] = {}
    result = Result(
        id=case.id,
        area=case.area,
        tier=case.tier,
        flags=case.flags,
        equations=case.equations,
        request=case.request,
        expected=case.expected,
        reply=reply and abridged(reply, case),
        outcome="pass",
        seconds=exchange.seconds,
        stderr=exchange.stderr,
    )
    if isinstance(case, RequiredCase):
        result.requirements, result.required = case.requirements, case.outputs
    if reply is None:
        _fail(result, Failure(exchange.kind or "crash", exchange.detail), "unanswered")
    elif reply.get("status") == "unsupported":
        result.outcome, result.detail = "unsupported", _message(reply)
    elif reply.get("status") == case.expected["status"] == "ok":
        compared, wrong = _grade_outputs(case, reply, terms, result)
    elif _disowns_right_numbers(case, reply, terms):
        detail = f"said no_estimate ({_message(reply)}), beside the right numbers"
        _fail(result, Failure("false-alarm", detail), "optional")
    elif failure := _compare_statuses(case, reply):
        # A number where there should be none gets acted on; a refusal does not.
        _fail(result, failure, "material" if reply.get("status") == "ok" else "unanswered")
    diagnosis = Diagnosis()
    if reply and result.kind in _TO_EXPLAIN:
        diagnosis = diagnose(case, reply, wrong, terms, search)
        result.kind = diagnosis.kind or result.kind
        result.detail += diagnosis.remark
    return Judgement(result, compared, diagnosis)


def conditioned(
    case: Case, exchange: Exchange, terms: Terms, conventions: Sequence[str] = ()
) -> Case:
    """A case that the reference has just answered, with the attainable digits that the reply needs.

    They cost several more answers, and can only excuse a shortfall, so a bound serves until there
    is one. ArithmeticError if the estimate's very existence hangs on the last bit.
    """
    if case.expected["status"] != "ok":
        return case
    request = case.asked
    case.attainable = at_most_attainable(request, case.expected)
    result, compared, _ = judge(case, exchange, terms, NO_SEARCH)
    if result.outcome == "fail" and any(
        each.failure and each.digits >= terms.least for each in compared.values()
    ):
        case.attainable = attainable_under(request, conventions, case.expected)
    return case


def regrade(result: Result, asked: float, rounding: Rounding) -> Result:
    """The stored reply of a result, graded again on other terms."""
    return grade(stored_case(result), Exchange(result.reply), asked, rounding)


def stored_case(result: Result) -> Case:
    """The case, as far as a result tells it."""
    case = Case(id=result.id, tier=result.tier, request=result.request, expected=result.expected)
    case.attainable = dict.fromkeys(result.expected, 0.0)  # of the outputs that were not given
    case.attainable |= {name: measure.attainable for name, measure in result.outputs.items()}
    if not result.requirements:
        return case
    fields = msgspec.structs.asdict(case)
    return RequiredCase(**fields, requirements=result.requirements, outputs=result.required)


def _disowns_right_numbers(case: Case, reply: Message, terms: Terms) -> bool:
    if (reply.get("status"), case.expected["status"]) != ("no_estimate", "ok"):
        return False
    numbers = {name: reply.get(name) for name in case.required_outputs}
    exchange = Exchange(numbers | {"status": "ok"})
    return judge(case, exchange, terms, NO_SEARCH).result.outcome == "pass"


def _fail(result: Result, failure: Failure, severity: Severity) -> None:
    result.outcome, result.severity = "fail", severity
    result.kind, result.detail, result.standard_errors = failure


def _compare_statuses(case: Case, reply: Message) -> Failure | None:
    status, wanted = reply.get("status"), case.expected["status"]
    if status not in protocol.STATUSES:
        known = ", ".join(protocol.STATUSES)
        return Failure("malformed", f"status is {status!r:.40}, not one of {known}")
    if status == "error":
        return Failure("error", _message(reply))
    if status == wanted:
        # A reason in the implementation's own words cannot be graded; one of ours can.
        if reply.get("reason") in _REASONS and reply["reason"] != case.expected.get("reason"):
            detail = f"said {reply['reason']!r}, not {_message(case.expected)!r}"
            return Failure("wrong-refusal", detail)
        return None
    said = f"said {status}" + (f" ({_message(reply)})" if _message(reply) else "")
    if wanted == "ok":
        return Failure("missed-estimate" if status == "no_estimate" else "rejected-valid", said)
    detail = f"{said}, not {wanted}" + (f" ({why})" if (why := _message(case.expected)) else "")
    if status != "ok":
        return Failure("wrong-refusal", detail)
    if wanted == "invalid_input":
        return Failure("accepted-invalid", detail)
    return Failure("estimate-where-none", detail)


def _grade_outputs(
    case: Case, reply: Message, terms: Terms, result: Result
) -> tuple[dict[str, Comparison], str | None]:
    """Fills in the result. Returns each comparison, and the output that the case fails on."""
    required = case.required_outputs
    numeric = numeric_outputs(case, terms)
    compared = {}
    failures: dict[str, Failure] = {}
    too_coarse = []
    for name, expected in case.expected.items():
        is_offered = reply.get(name) is not None and not isinstance(case, RequiredCase)
        if name == "status" or not (name in required or is_offered):
            continue
        if name not in reply:
            failures[name] = Failure("malformed", f"{name} is missing")
        elif output := numeric.get(name):
            compared[name] = output.compare(reply[name], terms.rounding(name))
            correct, failure, is_conclusive = compared[name]
            attainable = case.attainable[name]
            needed = max(0.0, output.tolerance)
            result.outputs[name] = Measure(digits.round_down(correct), needed, attainable)
            if failure:
                failures[name] = failure
            elif name in required and not is_conclusive:
                too_coarse.append(name)
        elif is_same(name, reply[name], expected):
            result.matched.append(name)
        else:
            kind = "open-limit" if expected == protocol.OPEN else "wrong-value"
            failures[name] = Failure(kind, f"{name} is {reply[name]!r:.40}, not {expected}")

    result.digits = min((measure.digits for measure in result.outputs.values()), default=None)
    if failures:
        return compared, _blame(required, failures, result)
    if too_coarse:
        result.outcome = "inconclusive"
        result.detail = f"an error in {too_coarse[0]} that could change a decision would pass"
    return compared, None


def numeric_outputs(case: Case, terms: Terms) -> dict[str, Output]:
    request = case.asked
    scale_of = scales(request, case.expected)
    errors = standard_errors(request, case.expected, scale_of)
    return {
        name: Output(
            name=name,
            expected=case.expected[name],
            scale=scale,
            standard_error=errors.get(name),
            tolerance=terms.tolerance(case.attainable[name]),
            axes=PARAMETERS[request.model],
        )
        for name, scale in scale_of.items()
    }


def _blame(required: Sequence[str], failures: dict[str, Failure], result: Result) -> str:
    """Fail the case on its gravest output, and return that."""
    severities = {name: _severity(failures[name], name in required) for name in failures}

    def gravity(name: str) -> tuple[int, float, float]:
        correct = result.outputs[name].digits if name in result.outputs else 0
        rank = list(SEVERITIES).index(severities[name])
        return rank, -(failures[name].standard_errors or 0), correct

    name = min(failures, key=gravity)
    failure = failures[name]
    if failure.kind in ("wrong-value", "inaccurate") and name not in required:
        failure = failure._replace(kind="wrong-extra")
    _fail(result, failure, severities[name])
    return name


def _severity(failure: Failure, is_required: bool) -> Severity:
    if not is_required:
        return "optional"
    if failure.kind in ("malformed", "not-finite"):
        return "unanswered"
    if failure.standard_errors is None:
        return "imprecise" if failure.kind == "inaccurate" else "material"
    return "imprecise" if failure.standard_errors < MATERIAL else "material"


def _message(reply: Message) -> str:
    return str(reply.get("message") or reply.get("reason") or "")[:500]


def abridged(reply: Message, case: Case) -> Message:
    """A huge reply keeps what was graded, so that it can be graded again."""
    text = protocol.encode(reply)
    if len(text) <= _REPLY_LIMIT:
        return reply
    graded = {name: reply[name] for name in case.expected if name in reply}
    kept = graded if len(protocol.encode(graded)) <= _REPLY_LIMIT else {}
    return kept | {"abridged": text[:_REPLY_LIMIT]}
