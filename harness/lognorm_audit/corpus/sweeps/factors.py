"""What software takes from tables: each factor, along n, the level, p and `future`."""

from collections import Counter
from collections.abc import Iterator
from random import Random
from statistics import NormalDist

from lognorm_audit.contract.catalogue.limits import (
    CONTENT,
    EXACT_KIND,
    EXCEEDANCE,
    KINDS,
    MEAN,
    PREDICTION,
    QUANTILE,
    QUANTITIES,
    SIDES,
    Quantity,
)
from lognorm_audit.contract.catalogue.methods import METHODS, MVUE
from lognorm_audit.contract.catalogue.models import TWO_PARAMETER
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.contract.requests import FitRequest, LimitsRequest, MomentsRequest, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import labels
from lognorm_audit.corpus.drawing import Population

GEOMETRIC = (120, 150, 200, 300, 500, 700, 1000, 3000, 10_000, 100_000)
EVERY_N = (*range(2, 101), *GEOMETRIC)
COSTLY_N = (*range(2, 33), *range(36, 100, 5), 100, *GEOMETRIC[::2])  # a proof takes a second
SOME_N = (2, 3, 4, 6, 9, 13, 18, 23, 28, 33, 44, 55, 77, 99, *GEOMETRIC[1::2])
LEVELS = (0.5, 0.6, 0.75, 0.8, 0.85, 0.9, 0.93, 0.975, 0.98, 0.99, 0.995, 0.999, 0.999999)
PROPORTIONS = (1e-6, 0.001, 0.025, 0.05, 0.25, 0.5, 0.75, 0.8, 0.9, 0.975, 0.99, 0.999999)
FUTURES = (2, 3, 5, 8, 12, 30, 100, 1000, 1_000_000)
_MOST_ROWS = 1000  # a larger sample is written with counts
_SIGMAS = (0.15, 0.35, 0.55, 0.85, 1.1, 1.6, 2.2)  # between the columns of Land's tables


def _exact(quantity: Quantity, **settings: object) -> LimitsRequest:
    question = LimitsRequest(model="", kind=EXACT_KIND, quantity=quantity, side="upper")
    return question.but(**settings)


def _of_rule(name: str, **settings: object) -> LimitsRequest:
    rule = RULES[name]
    argument = {rule.quantity.argument: rule.argument} if rule.quantity.argument else {}
    return _exact(rule.quantity, side=rule.side, level=rule.level).but(**argument | settings)


# A question without a model is asked of the normal and the lognormal in turn.
TABLES: dict[str, tuple[Request, tuple[int, ...]]] = {
    "utl": (_of_rule("utl"), EVERY_N),
    "en689": (_of_rule("en689", model="lognormal"), EVERY_N),
    "a-basis": (_of_rule("a-basis"), EVERY_N),
    "b-basis": (_of_rule("b-basis"), EVERY_N),
    "upl": (_of_rule("upl"), EVERY_N),
    "land": (_of_rule("ucl", model="lognormal"), EVERY_N),
    "student": (_of_rule("ucl", model="normal"), EVERY_N),
    "chi-square": (_exact(QUANTITIES["sigma"], side="two-sided"), EVERY_N),
    "two-sided": (_exact(CONTENT, p=0.95, side="two-sided"), COSTLY_N),
    "finney": (MomentsRequest(model="lognormal", method=MVUE), EVERY_N),
    "ltl": (_of_rule("ltl"), SOME_N),
    "land-lower": (_of_rule("lcl", model="lognormal"), SOME_N),
    "exceedance": (_exact(EXCEEDANCE, model="lognormal", above=90.0), SOME_N),
    "coefficients": (FitRequest(model="", method=METHODS["blue"]), (*range(2, 13), 15, 20, 21)),
}


def cases() -> Iterator[Case]:
    for name, (question, sizes) in TABLES.items():
        yield from (_case(question, f"{name}-n-{n}", n) for n in sizes)
    yield from _levels()
    for i, p in enumerate(PROPORTIONS):
        for kind in KINDS.values():
            question = _exact(QUANTILE, kind=kind, p=p, side=SIDES[1 + i % 2])
            yield _case(question, f"p-{p:f}".rstrip("0"), 9 + i)
        if p >= 0.5:
            yield _case(_exact(CONTENT, p=p, side="two-sided"), f"p-{p}", 20 + i)
    for i, future in enumerate(FUTURES):
        yield _case(_exact(PREDICTION, future=future), f"future-{future}", 14 + i)


def _levels() -> Iterator[Case]:
    questions = [
        *(_exact(QUANTITIES[name]) for name in ("mu", "sigma")),
        _exact(MEAN, model="lognormal"),
        _exact(QUANTILE, p=0.9),
        _exact(CONTENT, p=0.9),
        _exact(PREDICTION),
        *(_exact(MEAN, kind=kind) for kind in KINDS.values() if not kind.is_exact),
    ]
    for i, level in enumerate(LEVELS):
        for j, question in enumerate(questions):
            # The cheap kinds, and the limits on the mean, are asked on one side and on two.
            is_cheap = question.quantity == MEAN or question.quantity.name == "mu"
            one_side = SIDES[1 + (i + j) % 2]
            for side in (SIDES[0], one_side) if is_cheap else (SIDES[(i + j) % 3],):
                if level > 0.5 or side == "two-sided" or question.kind.takes_level_of_half:
                    asked = question.but(level=level, side=side)
                    yield _case(asked, f"level-{level}-{side}", 7 + i + j)


def _case(question: Request, name: str, n: int) -> Case:
    model = question.model or TWO_PARAMETER[n % 2]
    source = Population("lognormal", 20, _SIGMAS[n % len(_SIGMAS)], figures=2)
    if model == "normal":
        source = Population(model, 50, 0.2, figures=2)
    request = question.but(model=model, sample=_sample(Random(name), source, n))
    return labels.unanswered(request, name, "table")


def _sample(chance: Random, source: Population, n: int) -> Sample:
    """One value from each of some equally likely strata, so that even two values differ."""
    strata = n if n <= _MOST_ROWS else 20
    places = [(i + 0.1 + 0.5 * chance.random()) / strata for i in range(strata)]
    values = [source.value(NormalDist().inv_cdf(place)) for place in places]
    if n > _MOST_ROWS:
        return Sample(tuple(Counter(values * (n // strata)).items()))
    return Sample(tuple((value, 1) for value in sorted(values, key=lambda _: chance.random())))
