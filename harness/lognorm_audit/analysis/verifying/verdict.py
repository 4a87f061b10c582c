"""The verdict on the claims about one group."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import Decimal

from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying.claims import Topic, topics
from lognorm_audit.analysis.verifying.comparison import Claims, Compared, Comparison, compare
from lognorm_audit.contract.catalogue.limits import INFERRED
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import LimitsRequest
from lognorm_audit.contract.samples import Sample
from lognorm_audit.datafiles import Group
from lognorm_audit.grading.diagnosis import Cause
from lognorm_audit.support.errors import AuditError

MAX_DISTINCT = 5000  # the reference works through them one at a time, in 50 digits
REFUSALS = ("invalid_input", "unsupported")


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
    def is_wrong(self) -> bool:
        if self.reply.status == "no_estimate":
            return bool(self.claims)
        return any(comparison.verdict == "wrong" for comparison in self.comparisons)

    @property
    def is_unverified(self) -> bool:
        return bool(self.claims) and self.reply.status in ("error", *REFUSALS)

    @property
    def is_unexplained(self) -> bool:
        return self.is_wrong and not self.causes and self.reply.status == "ok"

    @property
    def agrees(self) -> bool:
        if self.is_wrong or self.is_unverified or self.missing:
            return False
        return all(comparison.agrees for comparison in self.comparisons)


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
    def is_conclusive(self) -> bool:
        """Whether each claim is written finely enough for its agreement to show something."""
        return all(comparison.verdict != "too coarse" for comparison in self.comparisons)

    def record(self) -> Message:
        causes = [cause for finding in self.findings for cause in finding.causes]
        fits = [finding for finding in self.findings if finding.topic.request.op == "fit"]
        return {
            "agrees": self.agrees,
            "conclusive": self.is_conclusive,
            "claims": [asdict(comparison) for comparison in self.comparisons],
            "causes": [cause.text for cause in causes],
            "reference": (fits or self.findings)[0].reply.message(),
            "topics": [_record(finding) for finding in self.findings],
        }


def _record(finding: Finding) -> Message:
    return {
        "title": finding.topic.title,
        "claims": list(finding.claims),
        "missing": finding.missing,
        "agrees": finding.agrees,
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
    group: Group, question: Question, claims: Mapping[str, Decimal | None], asked: float | None
) -> Verdict:
    """A claim of None is an empty cell of a table. `asked` is the digits that a claim needs."""
    findings = []
    for topic in topics(group, question, claims):
        given = {k: value for k in topic.outputs if (value := claims[k]) is not None}
        finding = Finding(topic, given, compare(topic, group, given, asked))
        if finding.is_wrong and question.scheme is None and (earlier := _as_first_released(topic)):
            again = Finding(earlier, given, compare(earlier, group, given, asked))
            finding = again if again.comparisons and not again.is_wrong else finding
        findings.append(finding)
    return Verdict(group, findings)


def _as_first_released(topic: Topic) -> Topic | None:
    """The topic as release 0.1.0 answered it, unless a tie with a left limit then decided it."""
    request = topic.request
    if not (isinstance(request, LimitsRequest) and request.scheme):
        return None
    sample = request.sample
    exact = [value for value, _ in sample.exact]
    left = {row[-2] for row in (*sample.left, *sample.interval)}
    right = {limit for limit, _ in sample.right}
    if not exact or (left == {min(exact)} and right <= {max(exact)}):
        return None
    title = topic.title.replace(f"--scheme {request.scheme}", f"--scheme {INFERRED}")
    return Topic(title, request.but(scheme=INFERRED), topic.outputs)
