"""Grades one reply against one case."""

import msgspec

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import protocol
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import SEVERITIES, Measure, Result, Severity
from lognorm_audit.contract.rounding import FULL_PRECISION, Rounding
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.grading import diagnosis, digits
from lognorm_audit.grading.outputs import Failure, Output, is_same
from lognorm_audit.grading.standard_errors import MATERIAL, standard_errors
from lognorm_reference import Reason

_REPLY_LIMIT = 20_000  # characters of a reply that the record keeps
_REASONS = [str(reason) for reason in Reason]


def grade(
    case: Case, exchange: Exchange, asked: float, rounding: Rounding = FULL_PRECISION
) -> Result:
    """The case's result when `asked` correct digits are wanted of answers printed as stated."""
    reply = exchange.reply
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
        _grade_outputs(case, reply, asked, rounding, result)
    elif _disowns_right_numbers(case, reply, asked, rounding):
        detail = f"said no_estimate ({_message(reply)}), beside the right numbers"
        _fail(result, Failure("false-alarm", detail), "optional")
    elif failure := _compare_statuses(case, reply):
        # A number where there should be none gets acted on; a refusal does not.
        _fail(result, failure, "material" if reply.get("status") == "ok" else "unanswered")
    return result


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


def _disowns_right_numbers(case: Case, reply: Message, asked: float, rounding: Rounding) -> bool:
    if (reply.get("status"), case.expected["status"]) != ("no_estimate", "ok"):
        return False
    numbers = {name: reply.get(name) for name in case.required_outputs}
    return grade(case, Exchange(numbers | {"status": "ok"}), asked, rounding).outcome == "pass"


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
    on_spike = diagnosis.is_spike(case, reply)
    return Failure("spike-no-maximum" if on_spike else "estimate-where-none", detail)


def _grade_outputs(
    case: Case, reply: Message, asked: float, rounding: Rounding, result: Result
) -> None:
    required = case.required_outputs
    numeric = numeric_outputs(case, asked)
    failures: dict[str, Failure] = {}
    too_coarse = []
    for name, expected in case.expected.items():
        is_offered = reply.get(name) is not None and not isinstance(case, RequiredCase)
        if name == "status" or not (name in required or is_offered):
            continue
        if name not in reply:
            failures[name] = Failure("malformed", f"{name} is missing")
        elif output := numeric.get(name):
            correct, failure, is_conclusive = output.compare(reply[name], rounding)
            attainable = case.attainable[name]
            needed = digits.required_digits(asked, attainable)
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
        _blame(case, reply, failures, rounding, result)
    elif too_coarse:
        result.outcome = "inconclusive"
        result.detail = f"an error in {too_coarse[0]} that could change a decision would pass"


def numeric_outputs(case: Case, asked: float) -> dict[str, Output]:
    scales = digits.scales(case.request, case.expected)
    errors = standard_errors(case.request, case.expected, scales)
    return {
        name: Output(
            name=name,
            expected=case.expected[name],
            scale=scale,
            standard_error=errors.get(name),
            tolerance=digits.tolerance(asked, case.attainable[name]),
            axes=protocol.PARAMETERS[case.request["model"]],
        )
        for name, scale in scales.items()
    }


def _blame(
    case: Case, reply: Message, failures: dict[str, Failure], rounding: Rounding, result: Result
) -> None:
    """Fail the case on its gravest output, and name the cause if one is known."""
    required = case.required_outputs
    severities = {name: _severity(failures[name], name in required) for name in failures}

    def gravity(name: str) -> tuple[int, float, float]:
        correct = result.outputs[name].digits if name in result.outputs else 0
        rank = list(SEVERITIES).index(severities[name])
        return rank, -(failures[name].standard_errors or 0), correct

    name = min(failures, key=gravity)
    failure = failures[name]
    if failure.kind in ("wrong-value", "inaccurate"):
        fallback = failure.kind if name in required else "wrong-extra"
        cause = diagnosis.likely_cause(case, reply, name, rounding)
        failure = failure._replace(kind=cause or fallback)
    _fail(result, failure, severities[name])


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
