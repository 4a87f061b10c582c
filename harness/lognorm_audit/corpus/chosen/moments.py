"""Kaplan-Meier, ROS and unbiased means and standard deviations."""

from collections.abc import Iterator
from typing import Any

from lognorm_audit.corpus.chosen import two_parameter as two
from lognorm_audit.corpus.chosen.spec import Data, Spec, data, spec

_SAMPLES = [
    two.NONDETECTS,
    data("half-below-one", "ordinary", exact=[4, 6, 9, 14, 30], left=[[1, 5]]),
    data("detect-at-a-limit", "ordinary", "ties", exact=[2, 2, 5, 7, 12], left=[[2, 2], [5, 3]]),
    data("limit-above-every-detect", "ordinary", exact=[1.2, 3, 4.4, 9], left=[[1, 2], [20, 2]]),
    data("least-value-is-a-detect", "ordinary", exact=[0.4, 1.5, 3, 8, 11], left=[[2, 3]]),
    data("one-detect", "hard", "degenerate", exact=[6], left=[[2, 7]]),
    data("nearly-all-nondetects", "hard", "heavy-censoring", exact=[5, 9, 30], left=[[4, 200]]),
    two.DEGENERATE[3],
]


def moments(sample: Data, model: str, method: str, **options: Any) -> Spec:
    variant = "-".join([method, *map(str, options.values())])
    fields: dict[str, Any] = {"options": options} if options else {}
    case = spec(sample, "moments", model, method=method, **fields)
    return case._replace(id=f"moments/{model}/{sample.name}/{variant}")


def cases() -> Iterator[Spec]:
    for sample in _SAMPLES:
        yield moments(sample, "lognormal", "kaplan-meier")
        yield moments(sample, "lognormal", "kaplan-meier", lowest="limit")
        yield moments(sample, "lognormal", "ros")
        yield moments(sample, "lognormal", "ros", plotting_constant=0.375)
    yield moments(two.COMPLETE, "lognormal", "mvue")
    yield moments(data("two-values", "hard", "tiny-sample", exact=[3, 8]), "lognormal", "mvue")
    yield moments(data("1-10-300", "hard", "wide", exact=[1, 10, 300]), "lognormal", "mvue")
