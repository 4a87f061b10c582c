"""The `fit` cases."""

from collections.abc import Iterator

from lognorm_audit.contract.catalogue.methods import METHODS, MLE
from lognorm_audit.contract.catalogue.models import THREE_PARAMETER, TWO_PARAMETER
from lognorm_audit.contract.protocol import Message
from lognorm_audit.corpus.chosen import rank_regression
from lognorm_audit.corpus.chosen import three_parameter as three
from lognorm_audit.corpus.chosen import two_parameter as two
from lognorm_audit.corpus.chosen.spec import Data, Spec, at_least, data, fit, spec

_FIXED_LOGNORMAL3: list[Message] = [
    {"mu": 2},
    {"sigma": 0.6},
    {"threshold": 30},
    {"mu": 2, "sigma": 0.6},
    {"mu": 2, "threshold": 30},
    {"sigma": 0.6, "threshold": 30},
]
_FIXED_EXTENDED: list[Message] = [
    {"shape": 0.6},
    {"location": 37},
    {"scale": 4.5},
    {"shape": 0.6, "location": 37},
    {"shape": 0, "scale": 4.5},
    {"location": 37, "scale": 4.5},
]
_FOR_THRESHOLD_PROCEDURES = [
    *three.KOMORI_HIROSE.values(),
    three.COMPLETE,
    three.SKEWED,
    three.SKEWED_RIGHT,
    three.J_SHAPED,
    three.J_SHAPED_RIGHT,
    three.BETWEEN_STEPS,
    three.OFFSET,
    *three.UNITS,
]


def _mice(method: str) -> Iterator[Spec]:
    for sample in (two.MICE, two.MICE_GAPS):
        yield fit(sample, "normal", method)
        yield fit(two.exponentiated(sample), "lognormal", method)


def mle_two_parameter() -> Iterator[Spec]:
    yield from _mice(MLE.name)
    for number in (1, 2, 3, 4, 5):
        yield at_least("ordinary", fit(three.KOMORI_HIROSE[number], "lognormal"))
    for model, own in (("normal", two.NORMAL_ONLY), ("lognormal", two.LOGNORMAL_ONLY)):
        yield from (fit(sample, model) for sample in (*two.POSITIVE, *own))
    for sample in (two.COMPLETE, two.DOUBLE, two.MIXED, two.GROUPED, two.BILLION):
        yield from (fit(sample, "normal", mu=8), fit(sample, "normal", sigma=5))
        yield from (fit(sample, "lognormal", mu=2), fit(sample, "lognormal", sigma=0.7))
    # With one parameter known, samples that have no joint maximum can have an estimate.
    yield fit(data("one-value", "hard", "tiny-sample", exact=[4.5]), "normal", sigma=2)
    yield fit(data("all-equal", "hard", "ties", exact=[3, 3, 3]), "lognormal", mu=1)
    yield fit(data("one-interval", "hard", interval=[[2, 5, 12]]), "lognormal", sigma=0.5)
    yield fit(data("only-survivors", "hard", right=[[2, 9], [7, 1]]), "normal", mu=5)
    yield fit(_inspected_from_0("more-fail-later", 2, 6), "lognormal")
    yield from (fit(two.AROUND_ZERO, "normal"), fit(two.AROUND_ZERO, "normal", mu=0))
    yield fit(data("around-1", "ordinary", "zero-input", exact=[0.4, 1, 1.3, 5]), "lognormal", mu=0)


def _inspected_from_0(name: str, early: int, late: int) -> Data:
    """Ten units at each of two inspections, with a failure written as an interval from 0."""
    failed, survived = [[0, 5, early], [0, 9, late]], [[5, 10 - early], [9, 10 - late]]
    return data(f"{name}-from-0", "hard", "no-exact-values", interval=failed, right=survived)


def mle_three_parameter() -> Iterator[Spec]:
    for model in THREE_PARAMETER:
        yield from (fit(sample, model) for sample in (*three.WITH_MAXIMUM, three.BOTH_SIGNS))
    yield from (fit(sample, "extended") for sample in three.EXTENDED_ONLY)
    for sample in (three.COMPLETE, three.DOUBLE):
        yield from (fit(sample, "lognormal3", MLE.name, **fixed) for fixed in _FIXED_LOGNORMAL3)
        yield from (fit(sample, "extended", MLE.name, **fixed) for fixed in _FIXED_EXTENDED)
    yield fit(three.KOMORI_HIROSE[6], "lognormal3", sigma=2)


def procedures() -> Iterator[Spec]:
    """Each iterative procedure on all these samples; the reference drops what it does not cover."""
    for name, method in METHODS.items():
        if method == MLE or not method.maximises_likelihood:
            continue
        yield from _mice(name)
        for model in method.models:
            if model in TWO_PARAMETER:
                samples = [two.COMPLETE, two.DOUBLE, two.LIFE_TEST, *two.HARD_SCHEMES[2:]]
                yield from (fit(two.DOUBLE, model, name, **{key: 2}) for key in ("mu", "sigma"))
            else:
                samples = _FOR_THRESHOLD_PROCEDURES
            yield from (fit(sample, model, name) for sample in samples)
        yield from (fit(three.RIGHT, "lognormal3", name, **fixed) for fixed in _FIXED_LOGNORMAL3)
    yield from (_cycle(three.SKEWED_DOUBLE, max_steps) for max_steps in (2, 2000))
    yield from (fit(three.NEARER_IS_HIGHER, model, "komori-hirose") for model in THREE_PARAMETER)
    yield from (fit(three.FARTHER_IS_HIGHER, model, "komori-hirose") for model in THREE_PARAMETER)


def _cycle(sample: Data, max_steps: int) -> Spec:
    options = {"tolerance": 1e-6, "max_steps": max_steps}
    fields: Message = {"method": "harter-moore", "fixed": {}, "options": options}
    return spec(sample, "fit", "lognormal3", f"{max_steps}-steps", **fields)


def closed_form() -> Iterator[Spec]:
    """Each explicit estimator on every scheme; the reference drops what it does not cover."""
    for name, method in METHODS.items():
        if not method.maximises_likelihood:
            yield from _mice(name)
            for model in method.models:
                yield from (fit(sample, model, name) for sample in two.SCHEMES + two.HARD_SCHEMES)
            tied = data("equal-failures", "hard", "degenerate", exact=[5, 5, 5], right=[[5, 2]])
            yield fit(tied, "normal", name)
    yield from rank_regression.cases()


def no_estimate() -> Iterator[Spec]:
    for model in TWO_PARAMETER:
        yield from (fit(sample, model) for sample in two.DEGENERATE)
    for model in THREE_PARAMETER:
        yield from (fit(sample, model) for sample in three.WITHOUT_MAXIMUM + two.DEGENERATE[1:3])
    for sample in (three.KOMORI_HIROSE[3], three.mirrored(three.RIGHT), three.SYMMETRIC):
        yield fit(sample._replace(flags=("normal-limit",)), "lognormal3")
    yield fit(two.DEGENERATE[0], "normal", mu=4.5)
    yield fit(two.DEGENERATE[2], "lognormal", sigma=1)
    yield fit(_inspected_from_0("fewer-fail-later", 6, 2), "lognormal")
