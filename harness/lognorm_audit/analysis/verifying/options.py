"""An option that no claim heeds is refused, as the user must have meant something by it."""

from collections.abc import Iterator, Mapping, Sequence

from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying.claims import Topic
from lognorm_audit.analysis.verifying.names import percentile
from lognorm_audit.analysis.verifying.verdict import Finding, Verdict
from lognorm_audit.contract.catalogue.conventions import CONVENTIONS
from lognorm_audit.contract.catalogue.methods import MLE, OPTIONS
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest, MethodRequest, Request
from lognorm_audit.grading.mistakes import MISTAKES, Stage
from lognorm_audit.support.errors import AuditError

_WHY = {
    "--scheme": ": it is for the modified-root limits of a censored sample",
    "--limits": ", or a declared convention takes its place",
    "--method": ", or a declared convention takes its place",
}


def check_questions(question: Question, topics: Sequence[Topic]) -> None:
    """Before the work: the options that say what is asked."""
    meant: dict[str, Message] = {
        "--level": {"level": question.level},
        "--side": {"side": question.side},
        "--retest": {"retest": question.retest and list(question.retest)},
        "--limits": {"op": question.limits and "limits"},
    }
    limits = [{"op": "limits"} | topic.request.settings() for topic in topics if topic.is_limit]
    _refuse_unheeded(meant, limits, topics)
    unnamed = [t.request.settings() for t in topics if not any(map(percentile, t.outputs))]
    for extra in question.extra_limits:
        fields = {"quantity": extra.quantity.name} | extra.arguments
        _refuse_unheeded({f"--{extra.quantity.name}": fields}, unnamed, topics)


def check_methods(question: Question, declared: Sequence[str], verdicts: Sequence[Verdict]) -> None:
    """After it: the options that say how, which a declared convention may have overruled."""
    findings = [finding for verdict in verdicts for finding in verdict.findings]
    answered = [finding for finding in findings if finding.reply.is_ok]
    for finding in answered:
        _check_method_of_limit(question, finding)
    # Where there is no answer, it is not known what a convention would have borne on.
    followed = {
        name
        for finding in findings
        for name in (finding.followed if finding.reply.is_ok else finding.topic.conventions)
    }
    for name in declared:
        if name not in followed:
            raise AuditError(
                f"--as {name} has no bearing on what is claimed, or another convention takes its "
                f"place; it is for {CONVENTIONS[name].applies_to.words}"
            )
    meant: dict[str, Message] = {
        "--limits": {"kind": question.kind and question.kind.name},
        "--scheme": {"scheme": question.scheme},
        "--method": {"method": question.method.name if question.method != MLE else None},
        **{OPTIONS[name].flag: {name: value} for name, value in question.options.items()},
    }
    requests = [fields for finding in findings for fields in _in_effect(finding)]
    _refuse_unheeded(meant, requests, [finding.topic for finding in findings])


def _in_effect(finding: Finding) -> Iterator[Message]:
    request = finding.request_in_effect
    if isinstance(request, MethodRequest):
        yield {"method": request.method.name, **request.method.defaults, **request.options}
    elif finding.topic.is_limit:
        yield request.settings()


def _check_method_of_limit(question: Question, finding: Finding) -> None:
    """Limits and percentiles are the MLE's, unless a convention says otherwise."""
    topic, method = finding.topic, question.method
    if method == MLE or not isinstance(topic.request, LimitsRequest):
        return
    if any(MISTAKES[name].stage in (Stage.DATA, Stage.METHOD) for name in finding.followed):
        return
    fitting = [name for name in CONVENTIONS if _uses(name, topic.request, method.name)]
    advice = f"declare which is meant with --as: {', '.join(fitting)}" if fitting else ""
    raise AuditError(
        f"--method {method.name} gives no {', '.join(topic.outputs)} of its own, and ours are "
        f"those of the MLE; {advice or 'use --method mle'}"
    )


def _uses(convention: str, request: Request, method: str) -> bool:
    mistake = MISTAKES[convention]
    try:
        asked = mistake.ask(request) if request.op in mistake.ops else None
    except (ValueError, ArithmeticError):
        return False
    is_of_method = isinstance(asked, MethodRequest) and asked.method.name == method
    return is_of_method and bool(request.sample.censoring or method in convention)


def _refuse_unheeded(
    meant: Mapping[str, Message], requests: Sequence[Message], topics: Sequence[Topic]
) -> None:
    for option, fields in meant.items():
        is_heeded = any(fields.items() <= request.items() for request in requests)
        if None not in fields.values() and not is_heeded:
            about = "; ".join(dict.fromkeys(topic.subject or "the parameters" for topic in topics))
            why = _WHY.get(option, "")
            raise AuditError(f"{option} has no bearing on what is claimed ({about}){why}")
