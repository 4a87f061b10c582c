"""The log-likelihood, score and observed information at given parameters."""

from collections.abc import Iterator

from lognorm_audit.contract.protocol import Message
from lognorm_audit.corpus.chosen import three_parameter as three
from lognorm_audit.corpus.chosen import two_parameter as two
from lognorm_audit.corpus.chosen.spec import Data, Spec, at_least, data, named, rescaled, spec

_AWAY = "away-from-maximum"
_TAILS = data("tails", "extreme", "far-tail", exact=[99], left=[50], right=[150])
# Sample, model, parameters, variant, flag.
_POINTS: list[tuple[Data, str, tuple[float, ...], str, str]] = [
    (two.MICE, "normal", (1.75, 0.09), "", _AWAY),
    (two.MICE_GAPS, "normal", (1.7390652679, 0.0795363706), "at-maximum", "zero-output"),
    (three.KOMORI_HIROSE[1], "lognormal3", (3.9, 0.9, 144), "", _AWAY),
    (three.KOMORI_HIROSE[3], "extended", (-0.3, 1.17, 0.25), "", "negative-shape"),
    *((sample, "normal", (15, 9), "", _AWAY) for sample in (two.COMPLETE, two.MIXED, two.GROUPED)),
    *((s, "lognormal", (2.4, 0.8), "", _AWAY) for s in (two.COMPLETE, two.MIXED, two.GROUPED)),
    (two.NONDETECTS, "lognormal", (-0.5, 1.5), "", "negative-mu"),
    (three.DOUBLE, "lognormal3", (2.2, 0.5, 28), "", _AWAY),
    (two.MIXED, "lognormal3", (2.5, 0.4, -3), "", "negative-threshold"),
    (two.MIXED, "extended", (0.5, 8, 4), "", _AWAY),
    (two.MIXED, "extended", (-0.2, 9, 4), "negative-shape", "negative-shape"),
    (two.MIXED._replace(tier="hard"), "extended", (0, 8, 4), "shape-0", "near-normal"),
    (two.MIXED._replace(tier="hard"), "extended", (1e-9, 8, 4), "shape-1e-9", "near-normal"),
    (three.COMPLETE._replace(tier="hard"), "lognormal3", (14, 4e-6, -1202566), "", "near-normal"),
    (
        data("starts-below", "hard", exact=[5, 8], right=[1, 6], interval=[[0, 4, 2], [3, 7]]),
        "lognormal3",
        (1, 0.7, 3),
        "",
        "below-support",
    ),
    (two.THIN, "lognormal", (3, 0.5), "", _AWAY),
    (
        rescaled(two.MIXED, "offset-1e6", "hard", "offset", "1", "1e6"),
        "normal",
        (1e6, 7),
        "",
        _AWAY,
    ),
    (_TAILS, "normal", (100, 1), "", _AWAY),
    (_TAILS, "lognormal", (4.6, 0.01), "", _AWAY),
    (_TAILS, "extended", (0.01, 100, 1), "", _AWAY),
    (two.FAR_INTERVAL, "normal", (100, 0.7), "", _AWAY),
    (two.BILLION, "lognormal", (30, 4), "", _AWAY),
    (
        rescaled(two.MIXED, "units-1e200", "extreme", "units", "1e200"),
        "lognormal",
        (462, 1),
        "",
        _AWAY,
    ),
    (
        rescaled(two.MIXED, "units-1e-100", "extreme", "units", "1e-100"),
        "normal",
        (8e-100, 4e-100),
        "",
        _AWAY,
    ),
]


def cases() -> Iterator[Spec]:
    for op in ("loglik", "score", "observed_information"):
        for sample, model, values, variant, flag in _POINTS:
            yield spec(sample, op, model, variant, flag, **named(model, values))
    for sample, mu in ((two.MICE, 1.75), (two.MICE_GAPS, 1.75), (two.DOUBLE, 3.0)):
        fields: Message = {"mu": mu, "sigma": 0.5, "combinatorial": True}
        yield spec(sample, "loglik", "normal", "combinatorial", "combinatorial", **fields)
    survivors = data("1200-survivors", "ordinary", "counts", exact=[3, 5, 8], right=[[9, 1200]])
    for sample in (survivors, two.BILLION):  # the factorials cancel
        fields = {"mu": 9.0, "sigma": 2.5, "combinatorial": True}
        yield spec(sample, "loglik", "lognormal", "combinatorial", "combinatorial", **fields)
    early = data("limits-below-threshold", "hard", right=[[1, 3], [2, 1]])
    yield spec(early, "loglik", "lognormal3", "", "below-support", **named("lognormal3", (1, 1, 3)))
    outside = named("lognormal3", (2, 0.5, 35))
    case = spec(three.COMPLETE, "loglik", "lognormal3", "outside", "outside-support", **outside)
    yield at_least("hard", case)
