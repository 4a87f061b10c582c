"""What software switches on: each input at points across its range, for each common request."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

from lognorm_audit.contract.catalogue.limits import (
    KINDS,
    MEAN,
    QUANTILE,
    QUICKEST_KIND,
    Kind,
    Quantity,
)
from lognorm_audit.contract.catalogue.methods import (
    HARTER_MOORE,
    KAPLAN_MEIER,
    METHODS,
    MLE,
    MVUE,
    ROS,
    Method,
)
from lognorm_audit.contract.catalogue.models import COMPLETE, NO_EXACT_VALUE
from lognorm_audit.contract.requests import (
    LIKELIHOOD_OPS,
    FitRequest,
    LikelihoodRequest,
    LimitsRequest,
    MethodRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.contract.samples import Sample
from lognorm_audit.contract.vectors import Case
from lognorm_audit.corpus import asking, labels
from lognorm_audit.corpus.asking import Topic
from lognorm_audit.corpus.ranges import EVERYTHING, Ranges

LEFT, RIGHT = "left-type-1", "right-type-1"
POINTS: dict[str, tuple[float, ...]] = {
    "n": (40, 250, 600),
    "censored": (0.01, 0.65, 0.9, 0.99),
    "limits": (6, 12, 30, 200),
    "sigma": (1e-5, 0.01, 3.5, 6),
    "unit": (-14, -6, 10),
    "offset": (1e9,),
    "figures": (1,),
    "outliers": (5, 12),
}
ENDS = {name: points[-1:] for name, points in POINTS.items()}


def _fit(model: str, form: str, method: Method = MLE) -> Topic:
    return Topic(FitRequest(model=model, method=method), form)


def _limits(kind: Kind, quantity: Quantity, form: str) -> Topic:
    form = form if form in kind.samples else kind.samples[0]
    return Topic(LimitsRequest(model="lognormal", kind=kind, quantity=quantity), form)


def _moments(method: Method, form: str) -> Topic:
    return Topic(MomentsRequest(model="lognormal", method=method), form)


def _likelihood(op: str) -> Topic:
    return Topic(LikelihoodRequest(function=op, model="lognormal", parameters={}), "double-type-1")


COMMON = [
    *(_fit(model, form) for model in ("normal", "lognormal") for form in (*COMPLETE, LEFT, RIGHT)),
    _fit("lognormal", "grouped"),
    *(_limits(kind, MEAN, LEFT) for kind in KINDS.values()),
    *(_moments(method, LEFT) for method in (KAPLAN_MEIER, ROS)),
    _moments(MVUE, *COMPLETE),
]
RARER = [  # asked at the ends only
    *(_limits(kind, QUANTILE, RIGHT) for kind in KINDS.values()),
    *(_fit("lognormal", "right-type-2", m) for m in METHODS.values() if not m.maximises_likelihood),
    _fit("normal", "right-type-2", HARTER_MOORE),
    _fit("normal", "mixed"),
    *map(_likelihood, LIKELIHOOD_OPS),
]
# A row for each observation, past the sizes at which programs stop reading or start to sample.
LONG = [
    (70_000, _fit("normal", *COMPLETE)),
    (12_000, _fit("lognormal", LEFT)),
    (12_000, _limits(QUICKEST_KIND, MEAN, RIGHT)),
    (12_000, _moments(KAPLAN_MEIER, LEFT)),
    (2_500, _likelihood("loglik")),
    (2_000, _fit("lognormal3", *COMPLETE)),
    (300, _fit("extended", RIGHT)),
]


def cases() -> Iterator[Case]:
    for topics, points in ((COMMON, POINTS), (RARER, ENDS)):
        for topic in topics:
            for name in filter(lambda name: _depends_on(topic, name), points):
                provable = (x for x in points[name] if not _is_slow_to_prove(topic, name, x))
                yield from (_case(topic, name, point) for point in provable)
    yield from (_case(topic, "n", n) for n, topic in LONG)


def _depends_on(topic: Topic, name: str) -> bool:
    question = topic.question
    method = question.method if isinstance(question, MethodRequest) else MLE
    if method.name in asking.LARGEST_SAMPLE:
        return name not in ("n", "censored", "limits", "offset")
    return {
        "censored": topic.form not in COMPLETE + NO_EXACT_VALUE,
        "limits": topic.form not in COMPLETE and method.takes_several_limits,
        "offset": question.model == "normal",
    }.get(name, True)


def _is_slow_to_prove(topic: Topic, name: str, point: float) -> bool:
    question = topic.question
    if name != "limits" or not isinstance(question, LimitsRequest):
        return False
    return question.kind.searches_likelihood and point > (12 if question.kind.takes_scheme else 30)


def _case(topic: Topic, name: str, point: float) -> Case:
    label = f"{topic.form}-{name}-{point:g}".replace("+", "")
    chance = Random(labels.case_id(topic.question, label))
    while not _shows(request := asking.request(chance, topic, _ranges(topic, name, point)), name):
        pass
    rows = tuple((value, 1) for value, count in request.sample.exact for _ in range(count))
    sample = Sample(rows, request.sample.left, request.sample.right, request.sample.interval)
    return labels.unanswered(request.but(sample=sample), label, "sweep")


def _ranges(topic: Topic, name: str, point: float) -> Ranges:
    """The one input is at its point, and the others are mild."""
    spans: dict[str, tuple[float, float]] = {
        "n": (10, 12) if topic.form.endswith("2") else (12, 30),
        "censored": (0.2, 0.5),
        "limits": (1, 2),
        "sigma": (0.4, 1.2),
        "unit": (0, 0),
        "offset": (10, 10),
        "figures": (3, 3),
        "outliers": (0, 0),
        "level": (0.9, 0.99),
        "p": (0.01, 0.99),
    }
    if name == "censored":
        spans |= {"n": (300, 300) if point > 0.9 else (100, 100), "limits": (1, 1)}
    if name == "limits":
        n = min(4 * point, 300)
        spans |= {"n": (n, n), "censored": (0.5, 0.9), "figures": (6, 6)}
    spans[name] = (point, point)
    if name == "limits" and topic.form.endswith("2"):  # each limit needs an exact value
        spans[name] = (30, point)
    return replace(EVERYTHING, **{k: getattr(EVERYTHING, k).between(*spans[k]) for k in spans})


def _shows(request: Request, name: str) -> bool:
    """Only some draws have an offset, or outliers."""
    values = sorted(request.sample.values)
    if name == "offset":
        return abs(values[0]) > 1e8
    if name == "outliers":
        y = values if request.model == "normal" else [math.log(x) for x in values if x]
        return max(y[1] - y[0], y[-1] - y[-2]) > (y[-1] - y[0]) / 3 or not request.sample.exact
    return True
