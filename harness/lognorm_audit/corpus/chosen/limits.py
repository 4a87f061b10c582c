"""Confidence limits."""

from collections.abc import Iterator
from typing import Any

from lognorm_audit.contract.catalogue.limits import EITHER_TYPE, SCHEMES, TYPE_TWO
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.corpus.chosen import three_parameter as three
from lognorm_audit.corpus.chosen import two_parameter as two
from lognorm_audit.corpus.chosen.spec import Data, Spec, at_least, data, simulated, spec

_OF_LOGNORMAL3 = (*PARAMETERS["lognormal3"], "mean")
# So little more has failed at the second inspection that an infinite sigma cannot be ruled out.
_WEAK_TREND = data(
    "weak-trend", "hard", "no-exact-values", left=[[5, 3], [9, 5]], right=[[5, 7], [9, 5]]
)


def limits(sample: Data, model: str, quantity: str, kind: str, *flags: str, **given: Any) -> Spec:
    fields = {"quantity": quantity, "kind": kind, "level": 0.95, "side": "two-sided", "fixed": {}}
    words = [f"{name}-{_in_words(value)}" for name, value in given.items()]
    flags += tuple(given.keys() & {"scheme", "retest"})
    flags += ("one-sided",) * ("side" in given) + ("fixed",) * ("fixed" in given)
    variant = "-".join((kind, quantity, *words))
    return at_least("ordinary", spec(sample, "limits", model, variant, *flags, **fields | given))


def _in_words(value: Any) -> str:
    if isinstance(value, list):
        return "-of-".join(map(str, value))
    return "-".join(value) if isinstance(value, dict) else str(value)


def cases() -> Iterator[Spec]:
    yield from _large_sample_limits()
    yield from _exact_limits()
    yield from _modified_root_limits()
    yield from _declared_schemes()
    yield from _retesting()


def _exact_limits() -> Iterator[Spec]:
    def exact(sample: Data, model: str, quantity: str, *flags: str, **given: Any) -> Spec:
        return limits(sample, model, quantity, "exact", *flags, **given)

    six, ten = data("complete-6", "ordinary", exact=simulated(19, 6, 1, 1, 0)), two.COMPLETE
    # The rules' own statistics: EN 689, a 95/95 tolerance limit, the H-UCL, and A and B bases.
    for model in ("normal", "lognormal"):
        yield exact(six, model, "quantile", p=0.95, level=0.7, side="upper")
        yield exact(ten, model, "quantile", p=0.95, side="upper")
        yield exact(ten, model, "mean", side="upper")
        yield from (exact(ten, model, "quantile", p=p, side="lower") for p in (0.01, 0.1))
        yield exact(ten, model, "exceedance", above=40.0, side="upper")
    yield exact(ten, "normal", "content", p=0.95)
    yield exact(ten, "lognormal", "sigma", level=0.5, side="upper")
    yield exact(ten, "lognormal", "mean", level=0.5, side="lower")

    many = data("complete-262", "ordinary", "large-sample", exact=simulated(20, 262, 90, 4, None))
    yield exact(many, "normal", "quantile", "noncentrality", p=0.01, side="lower")
    yield exact(many, "normal", "exceedance", "noncentrality", above=101.0, side="upper")
    wide = data("300-with-sigma-3", "hard", "large-sample", exact=simulated(21, 300, 0, 3, 0))
    yield exact(wide, "lognormal", "mean", "wide", side="upper")
    three_values = data("1-10-300", "hard", "tiny-sample", "wide", exact=[1, 10, 300])
    yield exact(three_values, "lognormal", "mean", side="upper")
    yield at_least(
        "extreme", exact(three_values, "lognormal", "mean", "beyond-range", level=0.9999)
    )
    for n in (2, 3, 4):
        tiny = data(f"complete-{n}", "hard", "tiny-sample", exact=[3, 8, 4.5, 6][:n])
        yield exact(tiny, "normal", "content", p=0.95)
        yield exact(tiny, "normal", "quantile", p=0.9, level=0.99, side="upper")
    counted = [[9, 250_000], [10, 500_000], [12, 250_000]]
    million = data("a-million", "extreme", "large-sample", exact=counted)
    yield exact(million, "lognormal", "mean")
    yield exact(million, "normal", "quantile", "noncentrality", p=0.99, side="upper")
    yield exact(million, "normal", "content", p=0.9)
    yield exact(two.DEGENERATE[1], "normal", "mu")
    yield limits(two.AROUND_ZERO, "normal", "exceedance", "wald", above=0.0)


def _modified_root_limits() -> Iterator[Spec]:
    def root(sample: Data, quantity: str, *flags: str, **given: Any) -> Spec:
        return limits(sample, "lognormal", quantity, "modified-root", *flags, **given)

    for sample in (two.NONDETECTS, two.RIGHT):
        yield root(sample, "mean", side="upper")
        yield root(sample, "quantile", p=0.95, side="upper")
        yield root(sample, "quantile", p=0.95, level=0.7, side="upper")
        yield from (root(sample, "mu", "root-near-0", level=q, side="upper") for q in (0.5, 0.52))
    yield root(two.DEGENERATE[1], "mean")


def _declared_schemes() -> Iterator[Spec]:
    def root(sample: Data, model: str, quantity: str, **given: Any) -> Iterator[Spec]:
        for scheme in SCHEMES:
            yield limits(sample, model, quantity, "modified-root", **given, scheme=scheme)

    # A detect above the limit, at it and below it.
    for x in (1.01, 1.0, 0.99):
        sample = data(f"six-below-1-and-{x}", "ordinary", exact=[x, 1.8, 3.1, 7.5], left=[[1, 6]])
        yield from root(sample, "lognormal", "mean", side="upper")
    failures = [212, 305, 391, 448, 530]
    for name, right in (
        ("stopped-at-a-failure", [[530, 15]]),
        ("stopped-just-after-it", [[530.5, 15]]),
        ("stopped-just-before-it", [[529.5, 15]]),
        ("withdrawn-at-the-first", [[212, 1], [530, 14]]),
    ):
        sample = data(name, "ordinary", exact=failures, right=right)
        yield from root(sample, "lognormal", "quantile", p=0.1, side="lower")
    detects = [0.7, 2, 2.6, 4.1, 6.3, 9.8, 17]
    several = data("three-limits", "ordinary", exact=detects, left=[[0.5, 3], [2, 4], [5, 2]])
    yield from root(several, "lognormal", "exceedance", above=20.0, level=0.7, side="upper")
    yield from root(two.DOUBLE, "normal", "sigma", level=0.9)
    yield limits(two.COMPLETE, "normal", "mu", "modified-root", scheme=EITHER_TYPE)
    yield limits(two.NONDETECTS, "lognormal", "mean", "profile", scheme=TYPE_TWO)  # ignored


def _retesting() -> Iterator[Spec]:
    for n, model, side, level, future, retest in (
        (8, "normal", "upper", 0.95, 1, [1, 2]),
        (12, "normal", "upper", 0.99, 5, [2, 3]),
        (25, "lognormal", "upper", 0.9998, 2, [1, 3]),
        (4, "lognormal", "upper", 0.9, 10, [1, 4]),
        (16, "normal", "lower", 0.95, 3, [1, 2]),
        (40, "lognormal", "lower", 0.975, 1, [2, 4]),
        (20, "normal", "upper", 0.95, 1, [1, 5]),  # the factor is negative
        (10, "lognormal", "upper", 0.95, 1, [1, 1]),
        (60, "normal", "upper", 0.95, 2, [3, 3]),
        (100, "normal", "upper", 0.99, 100, [1, 2]),
        (30, "lognormal", "upper", 0.9, 1, [15, 20]),
        (15, "normal", "two-sided", 0.95, 2, [1, 2]),
    ):
        sample = data(f"background-{n}", "ordinary", exact=simulated(n, n, 3, 0.4, 0))
        given = {"future": future, "retest": retest, "level": level, "side": side}
        yield limits(sample, model, "prediction", "exact", **given)


def _large_sample_limits() -> Iterator[Spec]:
    for kind in ("wald", "profile"):
        for sample, model in ((two.MICE, "normal"), (two.NONDETECTS, "lognormal")):
            yield from (limits(sample, model, name, kind) for name in ("mu", "sigma", "mean"))
            yield limits(sample, model, "quantile", kind, p=0.1)
        yield limits(two.COMPLETE, "normal", "sigma", kind, level=0.99)
        yield limits(two.NONDETECTS, "lognormal", "mean", kind, side="upper")
        yield limits(two.RIGHT, "lognormal", "quantile", kind, p=0.01, level=0.9, side="lower")
        yield limits(two.RIGHT, "lognormal", "mu", kind, fixed={"sigma": 0.5})
        yield limits(two.GROUPED, "lognormal", "quantile", kind, p=0.95)
        yield limits(two.HARD_SCHEMES[0], "lognormal", "sigma", kind)
        yield limits(two.HARD_SCHEMES[2], "normal", "mu", kind)
        yield limits(two.HARD_SCHEMES[4], "normal", "quantile", kind, p=0.9)
        yield limits(two.BILLION, "lognormal", "mu", kind)
        yield limits(two.HARD_SCHEMES[3], "lognormal", "mean", kind)
        yield limits(two.MIXED, "normal", "sigma", kind, fixed={"mu": 8.0})
        yield limits(two.LIFE_TEST, "lognormal", "quantile", kind, p=0.5, level=0.5)
        yield from (limits(three.COMPLETE, "lognormal3", name, kind) for name in _OF_LOGNORMAL3)
        yield limits(three.SKEWED_RIGHT, "lognormal3", "threshold", kind, side="lower")
        yield limits(three.OFFSET, "lognormal3", "threshold", kind, level=0.8)
        yield limits(three.RIGHT, "lognormal3", "threshold", kind, fixed={"sigma": 0.6})
        yield limits(three.COMPLETE, "lognormal3", "quantile", kind, p=0.9)
        yield from (limits(three.COMPLETE, "extended", n, kind) for n in PARAMETERS["extended"])
        yield limits(three.KOMORI_HIROSE[3], "extended", "quantile", kind, p=0.1)
        yield limits(three.RIGHT, "lognormal3", "sigma", kind, fixed={"threshold": 30.0})
    # The likelihood region reaches the normal limit, the valley before the spike, or neither.
    for sample in (
        three.KOMORI_HIROSE[1],
        three.KOMORI_HIROSE[2],
        three.NEAR_NORMAL,
        three.SHALLOW,
    ):
        yield at_least("hard", limits(sample, "lognormal3", "threshold", "profile"))
    yield limits(three.NEAR_NORMAL, "lognormal3", "quantile", "profile", p=0.01)
    yield limits(three.SHALLOW, "lognormal3", "sigma", "profile")
    yield limits(three.SHALLOW, "extended", "shape", "profile")
    yield from (limits(_WEAK_TREND, "normal", name, "profile") for name in ("mu", "sigma"))
    yield limits(_WEAK_TREND, "lognormal", "quantile", "profile", p=0.01)
    yield limits(two.DEGENERATE[2], "lognormal", "mu", "profile")
