"""The verdict on the claims about one group."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal
from functools import cached_property

import lognorm_fit
from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying import declarations
from lognorm_audit.analysis.verifying.claims import Topic, topics
from lognorm_audit.analysis.verifying.comparison import Claims, Compared, Comparison, compare
from lognorm_audit.analysis.verifying.declarations import Declared
from lognorm_audit.analysis.verifying.readings import readings
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import LimitsRequest, MethodRequest, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.datafiles import Group
from lognorm_audit.grading.answers import answer
from lognorm_audit.grading.derived import derived
from lognorm_audit.grading.diagnosis import Cause
from lognorm_audit.grading.mistakes import MISTAKES, Stage
from lognorm_audit.grading.mistakes.arithmetic import working
from lognorm_audit.support.errors import AuditError

MAX_DISTINCT = 5000  # the reference works through them one at a time, in 50 digits
REFUSALS = ("invalid_input", "unsupported")
# The findings, the gravest first.
FINDINGS = WRONG, NOT_REPRODUCED, ANOTHER_CONVENTION, TOO_COARSE, RIGHT = (
    "wrong",
    "not reproduced",
    "another convention",
    "too coarse",
    "right",
)


@dataclass(frozen=True)
class Finding:
    """The claims of one topic, beside the reference's reply."""

    topic: Topic
    claims: Claims
    compared: Compared

    @property
    def reply(self) -> Reply:
        return self.compared.reply

    @property
    def comparisons(self) -> Sequence[Comparison]:
        return self.compared.comparisons

    @property
    def causes(self) -> Sequence[Cause]:
        return self.compared.diagnosis.causes

    @property
    def followed(self) -> tuple[str, ...]:
        """The conventions that the reference's reply follows."""
        return self.compared.followed

    @property
    def declared(self) -> list[str]:
        return [name for name in self.followed if name not in self.topic.implied]

    @cached_property
    def request_in_effect(self) -> Request:
        """What the conventions, up to any formula of theirs, ask of the reference."""
        request = self.topic.request
        with working(is_declared=True):
            for mistake in map(MISTAKES.__getitem__, self.followed):
                is_asked = request.op in mistake.ops
                request = mistake.ask(request) if is_asked else request
        return request

    @property
    def method(self) -> str:
        """In words, apart from the conventions."""
        request = self.topic.request
        if isinstance(request, MethodRequest):
            return f"{request.model} by {request.method.typed(request.options)}"
        assert isinstance(request, LimitsRequest)
        if not self.topic.is_limit:
            return f"{request.model} by mle"
        scheme = f", --scheme {request.scheme}" if request.scheme else ""
        return f"{request.model}, {request.kind.words}{scheme}"

    @property
    def title(self) -> str:
        method = self.method
        if self.followed:
            stages = {MISTAKES[name].stage for name in self.followed}
            is_replaced = self.topic.is_limit or stages & {Stage.METHOD, Stage.MODEL}
            start = self.topic.request.model if is_replaced else method
            start = "" if Stage.MODEL in stages else f"{start}, "
            method = f"{start}with {declarations.in_words(self.followed)}"
        return f"{self.topic.subject}: {method}" if self.topic.subject else method

    @cached_property
    def own(self) -> dict[str, float]:
        """Where conventions are followed: what `fit` would give without them, for each claim."""
        request = self.topic.request
        outputs = answer(lognorm_fit, request).outputs if self.followed else {}
        outputs = derived(request.model, outputs) | outputs
        given = {name: outputs.get(output) for name, output in self.topic.outputs.items()}
        figures = {name: float(value or 0) for name, value in given.items() if is_numeric(value)}
        return {name: value for name, value in figures.items() if math.isfinite(value)}

    @property
    def missing(self) -> list[str]:
        """What has an answer, but was left empty in a table of claims."""
        has_answer = self.reply.status in ("ok", "error")
        unclaimed = [name for name in self.topic.outputs if name not in self.claims]
        return [
            k
            for k in unclaimed
            if has_answer and self.reply.outputs.get(self.topic.outputs[k]) != "open"
        ]

    @property
    def differs(self) -> bool:
        if self.reply.status == "no_estimate":
            return bool(self.claims)
        return any(comparison.verdict == "wrong" for comparison in self.comparisons)

    @property
    def is_unverified(self) -> bool:
        return bool(self.claims) and self.reply.status in ("error", *REFUSALS)

    @property
    def is_unexplained(self) -> bool:
        return self.differs and not self.causes and self.reply.status == "ok"

    @property
    def mismatch(self) -> str:
        """The finding on a claim that differs."""
        stages = {MISTAKES[name].stage for name in self.declared}
        is_declared = self.topic.names_method or bool(stages - {Stage.MODEL, Stage.REPORTING})
        if not self.causes:
            return WRONG if is_declared else NOT_REPRODUCED
        cause = self.causes[0]
        others = {MISTAKES[name].stage for name in cause.names if name not in self.declared}
        is_variant = set(self.declared) <= set(cause.names) and not others & {
            Stage.DATA,
            Stage.METHOD,
        }
        return (
            ANOTHER_CONVENTION if cause.is_convention and (is_variant or not is_declared) else WRONG
        )

    def on(self, comparison: Comparison) -> str:
        """The finding on one claim."""
        if comparison.verdict == "wrong":
            return self.mismatch
        return RIGHT if comparison.verdict == "right" else TOO_COARSE

    @property
    def overall(self) -> str | None:
        """None where nothing is claimed, and nothing could be."""
        if self.differs:
            return self.mismatch
        if self.is_unverified or self.missing:
            return NOT_REPRODUCED
        return gravest(map(self.on, self.comparisons))

    @property
    def agrees(self) -> bool:
        if self.differs or self.is_unverified or self.missing:
            return False
        return all(comparison.agrees for comparison in self.comparisons)


def gravest(findings: Iterable[str | None]) -> str | None:
    return min(filter(None, findings), key=FINDINGS.index, default=None)


@dataclass(frozen=True)
class Verdict:
    group: Group
    findings: list[Finding]

    @property
    def comparisons(self) -> list[Comparison]:
        return [comparison for finding in self.findings for comparison in finding.comparisons]

    @property
    def agrees(self) -> bool:
        return all(finding.agrees for finding in self.findings)

    @property
    def overall(self) -> str | None:
        return gravest(finding.overall for finding in self.findings)

    @property
    def is_declared(self) -> bool:
        return any(finding.declared for finding in self.findings)

    @property
    def is_conclusive(self) -> bool:
        """Whether each claim is written finely enough for its agreement to show something."""
        return all(comparison.verdict != "too coarse" for comparison in self.comparisons)

    def record(self) -> Message:
        causes = [cause for finding in self.findings for cause in finding.causes]
        fits = [finding for finding in self.findings if finding.topic.request.op == "fit"]
        return {
            "agrees": self.agrees,
            "conclusive": self.is_conclusive,
            "finding": self.overall,
            "claims": [_claim(each, c) for each in self.findings for c in each.comparisons],
            "causes": [cause.text for cause in causes],
            "reference": (fits or self.findings)[0].reply.message(),
            "topics": [_record(finding) for finding in self.findings],
        }


def _claim(finding: Finding, comparison: Comparison) -> Message:
    return asdict(comparison) | {
        "finding": finding.on(comparison),
        "as": list(finding.followed),
        "own": finding.own.get(comparison.parameter),
    }


def _record(finding: Finding) -> Message:
    return {
        "title": finding.title,
        "claims": list(finding.claims),
        "missing": finding.missing,
        "agrees": finding.agrees,
        "finding": finding.overall,
        "as": list(finding.followed),
        "request": {"fixed": {}} | finding.topic.request.but(sample=Sample()).message(),
        "reference": finding.reply.message(),
        "kind": finding.compared.kind,
        "causes": [cause.text for cause in finding.causes],
        "mistakes": [list(cause.names) for cause in finding.causes],
    }


def check_size(group: Group) -> int:
    """The number of distinct values, if the reference can take that many."""
    if (distinct := sum(map(len, group.protocol_sample().values()))) > MAX_DISTINCT:
        raise AuditError(
            f"{distinct:,} distinct values is past the reference's limit of {MAX_DISTINCT:,}; "
            "compare the claim with `lognorm-audit fit`"
        )
    return distinct


def verdict_on(
    group: Group,
    question: Question,
    claims: Mapping[str, Decimal | None],
    asked: float | None,
    declared: Declared,
) -> Verdict:
    """A claim of None is an empty cell of a table. `asked` is the digits that a claim needs."""
    findings = []
    for topic in topics(group, question, claims, declared):
        given = {k: value for k in topic.outputs if (value := claims[k]) is not None}
        findings.append(_finding(readings(topic, question), group, given, asked))
    return Verdict(group, findings)


def _finding(
    meanings: Sequence[Topic], group: Group, claims: Claims, asked: float | None
) -> Finding:
    for topic in meanings if len(meanings) > 1 else ():
        finding = Finding(topic, claims, compare(topic, group, claims, asked, explains=False))
        if finding.reply.is_ok and not finding.differs:
            return finding
    return Finding(meanings[0], claims, compare(meanings[0], group, claims, asked))
