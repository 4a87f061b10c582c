"""The cases of a plan of format 2: its questions, asked of samples from its range and its seed.

They are worked out again whenever answers are graded, so nothing in a file of answers can change
what is required.
"""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import msgspec

from lognorm_audit.contract import plans
from lognorm_audit.contract.catalogue.limits import QUANTITIES, TYPE_TWO
from lognorm_audit.contract.catalogue.models import GEOMETRIC
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.plans import DECISION, LIMIT_VALUE, Plan, Requirement
from lognorm_audit.contract.protocol import SAMPLE_KEYS, Message
from lognorm_audit.contract.record import FRESH, IN_RANGE, KIT, Fresh
from lognorm_audit.contract.samples import Sample
from lognorm_audit.contract.vectors import Case, RequiredCase
from lognorm_audit.corpus import kit_answers, kit_samples
from lognorm_audit.corpus.kit_shapes import NoRoomError, Shape, Shapes
from lognorm_audit.grading.attainable import at_most_attainable
from lognorm_audit.grading.conventions import attainable_under
from lognorm_audit.support.errors import AuditError
from lognorm_audit.support.progress import tracked

USUAL_CASES, USUAL_SAMPLES = 25, 15  # a kit has more only to reach the ends of the range
MOST_CASES = 200
MOST_SAMPLES = 8  # of one kind, in a kit
INSIDE = 8  # samples of each kind that an adapter gets besides the corners of the range
# The drawn samples are well conditioned, so attainable digits bear on no tolerance up to these.
# Measuring them would take the reference five times as long.
SAFE_DIGITS, SAFE_WITH_THRESHOLD = 9.0, 6.0
MEANING = "The case was drawn from the plan's range, and may be too long to type."
_LETTERS = {KIT: "S", IN_RANGE: "A", FRESH: "F"}  # with which the names of samples start
_GRADABLE = ("ok", "no_estimate")


class DrawnCase(RequiredCase, kw_only=True):
    question: Message  # the request as the protocol has it
    conventions: tuple[str, ...]  # that its expected values follow


class _Topic(NamedTuple):
    """A requirement, for one kind of sample. Requirements share the samples of a kind."""

    requirement: Requirement
    model: str
    kinds: tuple[str, ...]  # of censoring


class _Question(NamedTuple):
    topic: _Topic
    shape: Shape
    label: str  # which, with the seed, decides the sample
    flag: str


def cases(
    plan: Plan, is_kit: bool, digits: float | None = None, fresh: Fresh | None = None
) -> list[DrawnCase]:
    """The kit; for an adapter, also the corners of the range and more of its interior."""
    topics = [topic for each in plan.requirements for topic in _topics(plan, each)]
    questions = _kit_questions(plan, topics)
    if is_kit and sum(_rows(each.topic) for each in questions) > MOST_CASES:
        raise AuditError(
            f"the plan's kit would have more than {MOST_CASES} questions; divide the requirements "
            "between two plans"
        )
    if not is_kit:
        questions += [each for topic in topics for each in _adapter_questions(plan, topic)]
    if fresh:
        questions += itertools.islice(_fresh_questions(plan, topics, fresh.seed), fresh.count)
    maker = _Maker(plan, digits or plan.acceptance.digits)
    maker.add_own_samples()
    for question in tracked(questions, "Working out the expected values"):
        maker.add_drawn(question)
    return maker.finished()


def of_built_in_plans() -> list[Case]:
    """The questions whose answers are stored, each named by its key."""
    built_in = (plans.parse(plans.read_text(name), name) for name in plans.BUILT_IN)
    asked = (case.question for plan in built_in for case in cases(plan, is_kit=False))
    return list({case.id: case for case, _ in map(kit_answers.answered, asked)}.values())


def _topics(plan: Plan, requirement: Requirement) -> Iterator[_Topic]:
    """Each kind of censoring alone, and then all together if the range has room for that."""
    kinds = tuple(kind for kind in SAMPLE_KEYS if kind in requirement.censoring)
    for model in dict.fromkeys(requirement.models):
        if "none" in requirement.censoring:
            yield _Topic(requirement, model, ())
        yield from (_Topic(requirement, model, (kind,)) for kind in kinds)
        if len(kinds) > 1:
            try:
                _shapes(plan, mixed := _Topic(requirement, model, kinds), plan.seed).ends()
            except NoRoomError:
                continue
            yield mixed


def _shapes(plan: Plan, topic: _Topic, seed: object) -> Shapes:
    assert plan.range
    return Shapes(plan.range, topic.kinds, Random(f"{seed} {topic.model} {topic.kinds}"))


def _rows(topic: _Topic) -> int:
    return 2 if DECISION in (topic.requirement.outputs or ()) else 1


def _kit_questions(plan: Plan, topics: list[_Topic]) -> list[_Question]:
    """The ends of the range for every topic, and then one more sample for each in turn."""
    chosen, spare = [], []
    for topic in topics:
        shapes = _shapes(plan, topic, plan.seed)
        ends = shapes.ends() if len(topic.kinds) < 2 else [shapes.inside(0.5)]
        others = itertools.islice(shapes.others(), MOST_SAMPLES - len(ends))
        listed = [_Question(topic, x, f"kit {i}", KIT) for i, x in enumerate([*ends, *others])]
        chosen += listed[: len(ends)]
        spare.append(listed[len(ends) :])
    for question in filter(None, itertools.chain(*itertools.zip_longest(*spare))):
        longer = [*chosen, question]
        samples = {(each.topic.model, each.topic.kinds, each.label) for each in longer}
        rows = sum(_rows(each.topic) for each in longer) + len(plan.samples)
        if rows > USUAL_CASES or len(samples) > USUAL_SAMPLES:
            break
        chosen = longer
    return chosen


def _adapter_questions(plan: Plan, topic: _Topic) -> Iterator[_Question]:
    shapes = _shapes(plan, topic, f"{plan.seed} adapter")
    listed = [*shapes.corners(), *itertools.islice(shapes.others(), INSIDE)]
    return (_Question(topic, x, f"adapter {i}", IN_RANGE) for i, x in enumerate(listed))


def _fresh_questions(plan: Plan, topics: list[_Topic], seed: int) -> Iterator[_Question]:
    for number, topic in enumerate(itertools.cycle(topics)):
        label = f"fresh {seed} {number}"
        shape = _shapes(plan, topic, label).inside(Random(label).random())
        yield _Question(topic, shape, label, FRESH)


class _Maker:
    """Draws each sample once, names it, and has each question about it answered."""

    def __init__(self, plan: Plan, digits: float) -> None:
        self._plan, self._digits = plan, digits
        self._samples: dict[object, Sample] = {}
        self._names: dict[Sample, str] = {}
        self._counts: Counter[str] = Counter()
        self._cases: dict[str, DrawnCase] = {}

    def add_own_samples(self) -> None:
        for number, own in enumerate(self._plan.samples, start=1):
            where, sample = f"the plan's sample {number}", own.sample
            takers = [
                requirement
                for requirement in self._plan.requirements
                if requirement.id in (own.requirements or [requirement.id])
                if plans.censoring_of(sample) <= set(requirement.censoring)
            ]
            if not takers or set(own.requirements) - {each.id for each in takers}:
                kinds = ", ".join(sorted(plans.censoring_of(sample)))
                raise AuditError(f"{where} needs a requirement with {kinds} in `censoring`")
            for requirement in takers:
                for model in requirement.models:
                    request = _request(requirement, model, sample, own.limit_value)
                    case, followed = kit_answers.answered(request, requirement.conventions)
                    if case.expected["status"] not in _GRADABLE:
                        raise AuditError(f"{where} does not suit {requirement.id}: {_why(case)}")
                    case.id, case.flags = f"{model}/{own_sample_name(number)}", [KIT]
                    self._measure(case, followed, is_needed=True)
                    self._add(requirement, case, followed, own.limit_value)

    def add_drawn(self, question: _Question) -> None:
        requirement, model, kinds = question.topic
        for shape in _forms(question.shape, requirement, len(kinds)):
            sample = self._sample(question._replace(shape=shape))
            request = _request(requirement, model, sample)
            case, followed = kit_answers.answered(request, requirement.conventions)
            if case.expected["status"] in _GRADABLE:
                name = self._name(sample, question.flag)
                # With the seed in the id, a deviation cannot pass to another kit's sample.
                case.id, case.flags = f"{model}/seed-{self._plan.seed}/{name}", [question.flag]
                safe = SAFE_WITH_THRESHOLD if case.asked.has_free_threshold else SAFE_DIGITS
                self._measure(case, followed, is_needed=self._digits > safe)
                self._add(requirement, case, followed)
                return
        # What could not be asked at the ends of the range shows in the report as a gap.
        if question.label == "kit 0" and len(kinds) < 2:
            raise AuditError(
                f"the plan's requirement {requirement.id} cannot be tested with {model} in "
                f"`models` and {kinds[0] if kinds else 'none'} in `censoring`, at n = {sample.n}: "
                f"{_why(case)}"
            )

    def finished(self) -> list[DrawnCase]:
        order = [requirement.id for requirement in self._plan.requirements]
        for requirement in self._plan.requirements:
            _check(
                requirement, [c for c in self._cases.values() if requirement.id in c.requirements]
            )
        for case in self._cases.values():
            case.requirements.sort(key=order.index)
        return sorted(
            self._cases.values(),
            key=lambda case: (KIT not in case.flags, order.index(case.requirements[0]), case.id),
        )

    def _sample(self, question: _Question) -> Sample:
        (requirement, model, kinds), shape, label, flag = question
        key = (model, kinds, shape, label, *requirement.fixed.items())
        if key not in self._samples:
            chance = Random(f"{self._plan.seed} {model} {kinds} {label}")
            length = kit_samples.TYPED if flag == KIT else kit_samples.SENT
            drawn = kit_samples.draw(shape, kinds, model, requirement.fixed, chance, length)
            self._samples[key] = drawn
        return self._samples[key]

    def _name(self, sample: Sample, flag: str) -> str:
        if sample not in self._names:
            self._counts[flag] += 1
            self._names[sample] = f"{_LETTERS[flag]}{self._counts[flag]:02}"
        return self._names[sample]

    def _measure(self, case: Case, conventions: tuple[str, ...], is_needed: bool) -> None:
        if case.expected["status"] != "ok":
            return
        case.attainable = at_most_attainable(case.asked, case.expected)
        try:
            if is_needed:
                case.attainable = attainable_under(case.asked, conventions, case.expected)
        except ArithmeticError as error:
            raise AuditError(f"the case {case.id} cannot be graded: {error}") from error

    def _add(
        self,
        requirement: Requirement,
        answer: Case,
        followed: tuple[str, ...],
        limit_value: float | None = None,
    ) -> None:
        outputs = requirement.required_outputs(answer.asked.model)
        for suffix, extra in _decisions(requirement, answer, limit_value).items():
            case = DrawnCase(
                **msgspec.structs.asdict(answer),
                requirements=[requirement.id],
                outputs=outputs,
                question=answer.request,
                conventions=followed,
            )
            case.id = f"{requirement.id}/{answer.id}{suffix}"
            case.request = answer.request | extra | self._distinction(requirement)
            known = self._cases.setdefault(case.key, case)
            known.requirements = list(dict.fromkeys([*known.requirements, requirement.id]))
            known.outputs = list(dict.fromkeys([*known.outputs, *outputs]))
            if known.expected["status"] == "ok":
                implied = kit_answers.implied(known.request, known.expected, outputs)
                known.expected = known.expected | implied
                known.attainable = known.attainable | _geometric_digits(known, implied)

    def _distinction(self, requirement: Requirement) -> Message:
        """Declaring a convention leaves a kit's rows as they are, unless two would be the same."""
        question = requirement.message("")
        others = (each for each in self._plan.requirements if each.message("") == question)
        has_rival = any(each.conventions != requirement.conventions for each in others)
        return {"as": " ".join(requirement.conventions)} if has_rival else {}


def own_sample_name(number: int) -> str:
    return f"U{number:02}"


def is_own(case_id: str) -> bool:
    """Whether the case is about one of the plan's own samples."""
    return case_id.rpartition("/")[2].startswith("U")


def is_for_adapter(plan: Plan, case_id: str) -> bool:
    return f"/seed-{plan.seed}/{_LETTERS[IN_RANGE]}" in case_id


def _forms(shape: Shape, requirement: Requirement, kinds: int) -> Iterator[Shape]:
    """The shape, and then simpler ones, for a method that takes one limit or Type II alone."""
    if requirement.scheme == TYPE_TWO:
        shape = shape._replace(is_tied=True)
    single = shape._replace(limits=kinds)
    return iter(dict.fromkeys([shape, single, single._replace(is_tied=bool(kinds))]))


def _request(
    requirement: Requirement, model: str, sample: Sample, limit_value: float | None = None
) -> Message:
    request = requirement.message(model)
    if requirement.quantity and QUANTITIES[requirement.quantity].argument == "above":
        request["above"] = max(sample.values) if limit_value is None else limit_value
    return request | {"sample": sample.message()}


def _decisions(requirement: Requirement, case: Case, given: float | None) -> dict[str, Message]:
    """What each case of one answer adds to the request, by what it adds to the id."""
    if DECISION not in (requirement.outputs or ()):
        return {"": {}}
    side = str(requirement.side)
    if given is not None:
        return {"": {LIMIT_VALUE: given}}
    if not is_numeric(case.expected.get(side)) or math.isinf(float(case.expected[side])):
        return {"": {LIMIT_VALUE: max(case.asked.sample.values)}}
    below, above = kit_answers.values_beside(case.asked, case.expected, side)
    return {"-below": {LIMIT_VALUE: below}, "-above": {LIMIT_VALUE: above}}


def _geometric_digits(case: Case, implied: Message) -> dict[str, float]:
    """On their scales, GM and GSD move as mu and sigma do."""
    bounds = at_most_attainable(case.asked, case.expected)
    return {
        name: min(bounds[name], case.attainable[GEOMETRIC[name]])
        for name in GEOMETRIC
        if name in implied
    }


def _check(requirement: Requirement, cases: list[DrawnCase]) -> None:
    """Each output and each convention that a requirement names must bear on some case."""
    where = f"the plan's requirement {requirement.id}"
    for model in requirement.models:
        own = [case for case in cases if case.request["model"] == model]
        if not (answers := [case.expected for case in own if case.expected["status"] == "ok"]):
            raise AuditError(f"{where} has no {model} sample with an estimate in the range")
        for name in requirement.required_outputs(model):
            if not any(name in answer for answer in answers):
                raise AuditError(f"{where}: `outputs` holds {name!r}, which this question lacks")
    for name in requirement.conventions:
        if not any(name in case.conventions for case in cases):
            raise AuditError(f"{where}: `as` holds {name!r}, which changes none of its answers")


def _why(case: Case) -> str:
    return str(case.expected.get("message") or case.expected["status"])
