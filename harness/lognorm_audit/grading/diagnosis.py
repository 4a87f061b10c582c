"""Names the likely cause of a wrong number. A diagnosis labels a failure, and decides nothing."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lognorm_audit.contract.catalogue.models import GEOMETRIC, PARAMETERS
from lognorm_audit.contract.numbers import is_numeric, mp, to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import LimitsRequest, MethodRequest, Request
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading import search_faults
from lognorm_audit.grading.conventions import is_convention
from lognorm_audit.grading.derived import derived
from lognorm_audit.grading.failures import FAILURES
from lognorm_audit.grading.mistakes import MISTAKES, Chain, Mistake, Stage, additions, combinations
from lognorm_audit.grading.scales import scales
from lognorm_audit.grading.terms import Terms

RISK = 0.01  # a cause is named only if it was less likely than this to match by chance
SIZEABLE = 3  # digits; an answer that has more is not blamed on several mistakes
_MOST_CAUSES = 3
# The share of the error that is allowed for the other program's own inaccuracy. A single number
# is more easily matched by chance than several are.
_NOISE, _NOISE_ALONE = 1e-3, 1e-4
_REACH = 2.0  # errors; at 3, about 1% of the claims of scripts/chance_causes.py get a cause
_SAME = 1e-11  # scales; two answers that differ by less are one answer

Point = tuple[float, ...]  # an answer's distance from the reply in each output, in scales


class Search(NamedTuple):
    together: int  # how many mistakes may be blamed at once
    mistakes: Sequence[Mistake] = tuple(MISTAKES.values())
    declared: Sequence[str] = ()  # the conventions that the expected answer follows


NO_SEARCH, SINGLY, IN_COMBINATION = Search(0), Search(1), Search(3)


class Cause(NamedTuple):
    text: str
    names: tuple[str, ...] = ()  # of the known mistakes
    is_convention: bool = False  # another way of doing it, rather than a fault
    values: Mapping[str, float] = {}  # that it gives for the outputs


class Diagnosis(NamedTuple):
    kind: str | None = None  # a key of FAILURES
    causes: Sequence[Cause] = ()
    needs_digits: bool = False  # whether a mistake matched, but could have by chance

    @property
    def remark(self) -> str:
        """What the kind does not say: a choice of causes, or several mistakes together."""
        if sum(len(cause.names) for cause in self.causes) < 2:
            return ""
        return f"; likely cause: {'; or '.join(cause.text for cause in self.causes)}"


def diagnose(
    case: Case, reply: Message, output: str | None, terms: Terms, search: Search
) -> Diagnosis:
    """Why `output` of an `ok` reply is wrong, or, for None, why it has an estimate at all."""
    if not search.together:
        return Diagnosis()
    # Wild replies overflow or leave the support; they simply get no diagnosis.
    with np.errstate(all="ignore"), contextlib.suppress(ValueError, ArithmeticError):
        request = case.asked
        names = _to_explain(case, reply, output)
        if names and search_faults.is_spike(request, case.expected, reply):
            return _fault(case, "spike", search_faults.SPIKE.format("smallest"))
        if names:
            return _explained(Evidence(case, reply, names, terms), search)
    return Diagnosis()


def _to_explain(case: Case, reply: Message, output: str | None) -> list[str]:
    """The outputs that one cause must account for."""
    if output == "loglik":
        return [output]
    request = case.asked
    names = PARAMETERS[request.model] if request.op == "fit" else request.required_outputs
    if output not in names and output in case.required_outputs:  # such as a GM or a standard error
        return [name for name in case.required_outputs if name not in names]
    if not isinstance(request, MethodRequest | LimitsRequest) or output not in (*names, None):
        return []
    # Programs differ in the estimate that they print beside the same limits.
    alike = (name for name in names if (name == "estimate") == (output == "estimate"))
    return [name for name in alike if is_numeric(reply.get(name))]


class Evidence:
    """The numbers of a wrong reply, and how near to them another answer must come."""

    def __init__(self, case: Case, reply: Message, names: Sequence[str], terms: Terms) -> None:
        self.case, self.request, self.terms = case, case.asked, terms
        self.given = {name: to_number(reply[name]) for name in names}
        has_answer = case.expected["status"] == "ok"
        known = scales(self.request, case.expected) if has_answer else {}
        self.scales = {k: known.get(k) or abs(value) or 1 for k, value in self.given.items()}
        self.right = self.point(case.expected) or (1.0,) * len(names)
        noise = _NOISE if len(names) > 1 or "loglik" in names else _NOISE_ALONE
        self.noise = noise * min(max(map(abs, self.right)), 1)
        self.tried: list[Point] = []  # the answers of the widest search so far
        self.halves = [
            float(terms.rounding(name).step(value) / 2 / self.scales[name])
            for name, value in self.given.items()
        ]

    def completed(self, answer: Message) -> Message:
        if self.given.keys() <= answer.keys():
            return answer
        return derived(self.request.model, answer) | answer

    def point(self, answer: Message) -> Point | None:
        try:
            answer = self.completed(answer)
            gaps = ((to_number(answer.get(k)) - x) / self.scales[k] for k, x in self.given.items())
            return tuple(map(float, gaps))
        except ValueError:
            return None

    def gap(self, point: Point) -> float:
        """How far the answer is from those that round to the reply."""
        return max(max(abs(x) - half, 0) for x, half in zip(point, self.halves, strict=True))

    def chance(self, points: Sequence[Point]) -> float:
        """That one of these answers would match a reply which none of them had given.

        Such a reply could have been anywhere within twice its own error, so the chance is
        the share of that region which the answers would match.
        """
        widths = [half + self.noise for half in self.halves]
        reach = [
            _REACH * abs(error) if abs(error) > width else width
            for error, width in zip(self.right, widths, strict=True)
        ]
        rivals = {
            tuple(round(x / (2 * width)) for x, width in zip(point, widths, strict=True))
            for point in points
            if all(abs(x) <= most for x, most in zip(point, reach, strict=True))
        }
        return len(rivals) * math.prod(w / most for w, most in zip(widths, reach, strict=True))


def _explained(evidence: Evidence, search: Search) -> Diagnosis:
    """By the fewest mistakes; or else by the way in which the numbers miss."""
    found = _by_mistakes(evidence, search, 1)
    if found.kind or "loglik" in evidence.given:
        return found
    if not (found.causes or found.needs_digits) and _is_cut_off(evidence):
        return _fault(evidence.case, "cut-off")
    is_sizeable = max(map(abs, evidence.right)) > 10**-SIZEABLE
    for together in range(2, search.together + 1):
        # Three mistakes take seconds to try, in vain if the digits cannot tell even two apart.
        is_hopeless = together > 2 and evidence.chance(evidence.tried) >= RISK
        if is_sizeable and not (found.causes or found.needs_digits or is_hopeless):
            found = _by_mistakes(evidence, search, together)
    if search.declared or not evidence.given.keys() <= _estimates(evidence.request):
        return found
    kind, text = search_faults.fault(evidence.case, evidence.given, evidence.terms)
    if found.causes or kind is None:
        return found._replace(kind=found.kind or kind)
    return _fault(evidence.case, kind, text)._replace(needs_digits=found.needs_digits)


def _estimates(request: Request) -> set[str]:
    return {*PARAMETERS[request.model], *request.required_outputs}


def _fault(case: Case, kind: str, text: str | None = None) -> Diagnosis:
    """An empty text stands for a description that names no cause."""
    text = FAILURES[kind] if text is None else text
    if kind == "spike" and case.expected["status"] != "ok":
        kind = "spike-no-maximum"
    return Diagnosis(kind, [Cause(text)] if text else [])


def _by_mistakes(evidence: Evidence, search: Search, together: int) -> Diagnosis:
    answers = _answers(evidence, search, together)
    points = {
        chain: point
        for chain, outputs in answers.items()
        if (point := evidence.point(outputs)) and math.dist(point, evidence.right) > _SAME
    }
    evidence.tried = list(points.values())
    gaps = {chain: evidence.gap(point) for chain, point in points.items()}
    # One that gives the reply to its last bits is not doubted for another that comes close.
    near = min(evidence.noise, max(min(gaps.values(), default=0), _SAME) / _NOISE)
    matching = [chain for chain, gap in gaps.items() if gap <= near]
    if not matching:
        return Diagnosis()

    def rarity(chain: Chain) -> tuple[int, bool]:
        undeclared = [mistake for mistake in chain if mistake.name not in search.declared]
        return len(undeclared), not _are_conventions(chain, evidence.request)

    # The likeliest match competes with every answer that is as likely, or more so.
    likeliest = min(map(rarity, matching))
    if evidence.chance([points[chain] for chain in points if rarity(chain) <= likeliest]) >= RISK:
        return Diagnosis(needs_digits=True)
    chains = [chain for chain in matching if rarity(chain)[0] == likeliest[0]]
    chains = sorted(chains, key=rarity)[:_MOST_CAUSES]
    causes = [_cause(chain, answers[chain], evidence) for chain in chains]
    return Diagnosis(chains[0][0].name if len(chains) == 1 else None, causes)


def _answers(evidence: Evidence, search: Search, together: int) -> dict[Chain, Message]:
    request, mistakes = evidence.request, search.mistakes
    if "loglik" in evidence.given:
        mistakes = [MISTAKES["jacobian"]]
    elif evidence.given.keys() & GEOMETRIC:  # which are the same however mu and sigma are reported
        mistakes = [mistake for mistake in mistakes if mistake.stage != Stage.REPORTING]
    declared = tuple(MISTAKES[name] for name in search.declared)
    on_top = additions(request, declared, mistakes) if declared else ()
    return dict([*on_top, *combinations(request, mistakes, together)])


def _are_conventions(chain: Chain, request: Request) -> bool:
    return all(is_convention(mistake.name, request) for mistake in chain)


def _cause(chain: Chain, answer: Message, evidence: Evidence) -> Cause:
    request, outputs = evidence.request, evidence.completed(answer)
    return Cause(
        ", and ".join(mistake.for_user(request) for mistake in chain),
        tuple(mistake.name for mistake in chain),
        _are_conventions(chain, request),
        {name: float(outputs[name]) for name in evidence.given},
    )


def _is_cut_off(evidence: Evidence) -> bool:
    """Whether every number is the right one without its later digits, which were fine enough."""
    root_n = math.sqrt(evidence.request.sample.n)  # takes a scale to about a standard error
    if math.prod(2 * half * root_n for half in evidence.halves) >= RISK:
        return False
    signs = map(mp.sign, evidence.given.values())
    return all(
        0 <= sign * error < 2 * half
        for sign, error, half in zip(signs, evidence.right, evidence.halves, strict=True)
    )
