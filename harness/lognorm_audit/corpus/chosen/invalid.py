"""Requests that must be refused as invalid."""

from collections.abc import Iterator

from lognorm_audit.contract.catalogue.methods import METHODS, MLE
from lognorm_audit.corpus.chosen.information import design
from lognorm_audit.corpus.chosen.limits import limits
from lognorm_audit.corpus.chosen.moments import moments
from lognorm_audit.corpus.chosen.rank_regression import line
from lognorm_audit.corpus.chosen.spec import Data, Spec, data, fit, named, spec


def cases() -> Iterator[Spec]:
    good = [2.0, 3.5, 4.0, 7.5, 12.0]
    for sample in (
        data("nan", "ordinary", "bad-value", exact=[*good, "NaN"]),
        data("infinity", "ordinary", "bad-value", exact=[*good, "Infinity"]),
        data("nan-limit", "ordinary", "bad-value", exact=good, right=["NaN"]),
        data("empty", "ordinary", "bad-sample"),
        data("reversed-interval", "ordinary", "bad-sample", exact=good, interval=[[6, 5]]),
        data("negative-count", "ordinary", "bad-sample", exact=good, right=[[9, -2]]),
        data("zero-count", "hard", "bad-sample", exact=good, right=[[9, 0]]),
        data("fractional-count", "hard", "bad-sample", exact=good, left=[[1, 2.5]]),
    ):
        yield from (fit(sample, model) for model in ("normal", "lognormal"))
    yield fit(data("zero", "ordinary", "bad-value", exact=[0, *good]), "lognormal")
    yield fit(data("negative-value", "ordinary", "bad-value", exact=[-1, *good]), "lognormal")
    yield fit(data("left-limit-zero", "ordinary", "bad-value", exact=good, left=[0]), "lognormal")
    for model in ("lognormal3", "extended"):
        yield fit(data("nan", "ordinary", "bad-value", exact=[*good, "NaN"]), model)
        yield fit(data("empty", "ordinary", "bad-sample"), model)
    minus_infinity = data("minus-infinity", "ordinary", "bad-value", exact=["-Infinity", *good])
    yield fit(minus_infinity, "normal")
    censored_zero = data("zero", "ordinary", "bad-value", exact=[0, *good], right=[[12, 2]])
    yield from (
        fit(censored_zero, "lognormal", name)
        for name in METHODS
        if name != MLE.name and "lognormal" in METHODS[name].models
    )

    def valid(name: str) -> Data:
        return data(name, "ordinary", "bad-parameter", exact=good)

    yield fit(valid("sigma-zero"), "normal", sigma=0)
    yield fit(valid("threshold-at-the-minimum"), "lognormal3", threshold=2)
    yield fit(valid("negative-scale"), "extended", scale=-1)
    yield spec(valid("negative-sigma"), "loglik", "normal", mu=5.0, sigma=-1.0)
    yield spec(valid("outside-support"), "score", "lognormal3", **named("lognormal3", (1, 1, 3)))
    yield limits(valid("level-in-percent"), "normal", "mu", "wald", level=95.0)
    yield limits(valid("p-of-one"), "lognormal", "quantile", "profile", p=1.0)
    yield limits(valid("p-of-zero"), "normal", "content", "exact", p=0.0)
    yield limits(valid("no-future-value"), "normal", "prediction", "exact", future=0)
    yield limits(valid("above-zero"), "lognormal", "exceedance", "exact", above=0.0)
    yield limits(valid("one-side-below-half"), "normal", "mu", "wald", level=0.3, side="upper")
    yield limits(valid("three-of-two"), "normal", "prediction", "exact", retest=[3, 2])
    yield limits(valid("no-such-scheme"), "normal", "mu", "modified-root", scheme="type-3")
    yield line(valid("positions-of-one"), "normal", positions=1.0)
    yield fit(data("right-limit-zero", "hard", "bad-value", exact=good, right=[0]), "lognormal")
    with_zero = data("zero", "ordinary", "bad-value", exact=[0, *good])
    yield limits(with_zero, "lognormal", "mean", "exact")
    yield from (moments(with_zero, "lognormal", method) for method in ("ros", "mvue"))
    yield design("ordinary", "normal", (0.5, 0.6), (0, 1), None, "bad-parameter")
    yield design("ordinary", "lognormal3", (-0.1, 0), (0, 1), (), "bad-parameter")
