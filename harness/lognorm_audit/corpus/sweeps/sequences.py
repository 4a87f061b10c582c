"""Requests that are asked in succession, each differing from the last in one field."""

from collections.abc import Iterator
from typing import Any

from lognorm_audit.contract.catalogue.limits import (
    CONTENT,
    EXACT_KIND,
    KINDS,
    MEAN,
    QUANTILE,
    QUANTITIES,
    QUICKEST_KIND,
    SCHEMES,
    Kind,
    Quantity,
)
from lognorm_audit.contract.catalogue.methods import KAPLAN_MEIER, METHODS, RANK_REGRESSION, ROS
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.contract.requests import (
    FitRequest,
    InformationRequest,
    LikelihoodRequest,
    LimitsRequest,
    MomentsRequest,
    Request,
)
from lognorm_audit.contract.samples import Sample
from lognorm_audit.contract.vectors import SEQUENCE, Case
from lognorm_audit.corpus import changes, labels

Change = dict[str, Any]

_VALUES = {"exact": [8.2, 3.4, 21.0, 5.9, 12.6, 4.7, 15.1, 7.3]}
COMPLETE = parse_sample(_VALUES)
LEFT = parse_sample(_VALUES | {"left": [[2, 3]]})
RIGHT = parse_sample(_VALUES | {"right": [[25, 4]]})
INTERVALS = parse_sample(_VALUES | {"interval": [[6, 18, 3]]})
TYPE_2 = parse_sample(_VALUES | {"right": [[21, 2]]})
SKEWED = parse_sample(
    {"exact": [13.1, 14.6, 15.4, 16.2, 17.0, 18.3, 19.9, 21.4, 24.8, 29.5], "right": [[32, 1]]}
)

_NORMAL: Change = {"model": "normal"}
_KNOWN: list[Change] = [{"fixed": fixed} for fixed in ({"sigma": 6.0}, {"sigma": 4.0}, {"mu": 4.0})]
_LEVEL_AND_SIDE: list[Change] = [
    {"level": 0.9},
    {"side": "upper"},
    {"level": 0.904},
    {"side": "lower"},
]
_AT = {"mu": 2.0, "sigma": 0.8}


def _limits(kind: Kind, quantity: Quantity, sample: Sample, **settings: Any) -> LimitsRequest:
    return LimitsRequest(model="lognormal", kind=kind, quantity=quantity, sample=sample, **settings)


def _each(field: str, *values: object) -> list[Change]:
    return [{field: value} for value in values]


# The first request, and the changes that follow. Then come the changes to its sample.
CHAINS: list[tuple[Request, list[Change]]] = [
    *(
        (FitRequest(model="lognormal", sample=sample), [_NORMAL])
        for sample in (COMPLETE, RIGHT, INTERVALS)
    ),
    (FitRequest(model="normal", sample=LEFT), [*_KNOWN, {"model": "lognormal"}]),
    (FitRequest(model="lognormal", sample=LEFT), []),
    (FitRequest(model="extended", sample=SKEWED), [{"model": "lognormal3"}]),
    (
        FitRequest(model="lognormal3", sample=COMPLETE, fixed={"threshold": 1.0}),
        _each("fixed", {"threshold": 2.0}, {}),
    ),
    (
        FitRequest(model="lognormal", sample=TYPE_2),
        [
            *_each("method", *(m for m in METHODS.values() if not m.maximises_likelihood)),
            *_each("options", {"positions": 0.3}, {"positions": 0.3, "regress": "scores"}),
        ],
    ),
    (
        FitRequest(model="normal", sample=LEFT, method=RANK_REGRESSION, options={"positions": 0}),
        [{"options": {}}],
    ),
    *(
        (
            _limits(kind, QUANTILE, COMPLETE if kind.is_exact else sample, p=0.95),
            [*_LEVEL_AND_SIDE, *_each("p", 0.9, 0.904), _NORMAL],
        )
        for kind, sample in zip(KINDS.values(), (LEFT, RIGHT, COMPLETE, LEFT), strict=True)
    ),
    (
        _limits(QUICKEST_KIND, QUANTITIES["mu"], LEFT),
        [
            *_each("quantity", QUANTITIES["sigma"], MEAN),
            *_each("fixed", {"sigma": 1.0}),
            {"kind": KINDS["profile"]},
            {"fixed": {}},
            {"kind": KINDS["modified-root"]},
            *_each("scheme", *reversed(SCHEMES)),
        ],
    ),
    (_limits(EXACT_KIND, MEAN, COMPLETE, side="upper"), [{"level": 0.9}]),
    (
        _limits(EXACT_KIND, CONTENT, COMPLETE, p=0.9),
        [{"p": 0.99}, {"level": 0.9}, {"side": "upper"}],
    ),
    (_limits(QUICKEST_KIND, QUANTITIES["exceedance"], LEFT, above=20.0), [{"above": 30.0}]),
    (
        _limits(EXACT_KIND, QUANTITIES["prediction"], COMPLETE, side="upper", future=2),
        [
            *_each("retest", (1, 2), (1, 3), (2, 3)),
            {"future": 3},
            {"retest": None},
            {"future": None},
            {"level": 0.9},
        ],
    ),
    (
        MomentsRequest(
            model="lognormal", sample=LEFT, method=KAPLAN_MEIER, options={"lowest": "limit"}
        ),
        [{"options": {}}],
    ),
    (
        MomentsRequest(model="normal", sample=LEFT, method=KAPLAN_MEIER),
        [{"method": ROS}, {"options": {"plotting_constant": 0.5}}, {"model": "lognormal"}],
    ),
    (
        LikelihoodRequest(function="score", model="normal", sample=RIGHT, parameters=_AT),
        [
            {"model": "lognormal"},
            *_each("parameters", _AT | {"mu": 2.5}, {"mu": 2.5, "sigma": 1.1}),
            *_each("function", "observed_information", "loglik"),
            {"combinatorial": True},
        ],
    ),
    (
        InformationRequest(function="information", model="normal", parameters=_AT, q1=0.15),
        [
            *({"q2": 0.35}, {"q1": 0.64}, {"parameters": _AT | {"sigma": 3.0}}),
            *({"function": "asymptotic_covariance"}, {"known": ("mu",)}),
        ],
    ),
    (_limits(EXACT_KIND, QUANTITIES["sigma"], COMPLETE), _LEVEL_AND_SIDE),
]


def cases() -> Iterator[Case]:
    for number, (first, settings) in enumerate(CHAINS, start=1):
        for step, request in enumerate(_chain(first, settings), start=1):
            yield labels.unanswered(request, f"{SEQUENCE}-{number:02}-{step:02}", SEQUENCE)


def _chain(request: Request, settings: list[Change]) -> Iterator[Request]:
    yield request
    for change in settings:
        yield (request := request.but(**change))
    for name in changes.NAMES:
        if sample := dict(changes.changes(request.sample) if request.sample.n else ()).get(name):
            yield (request := request.but(sample=sample))
