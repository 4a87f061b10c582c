"""Samples for the normal and lognormal models. All but the papers' are simulated or made up."""

from lognorm_audit.contract.numbers import mp
from lognorm_audit.contract.protocol import map_values
from lognorm_audit.contract.transcripts import data_set
from lognorm_audit.corpus.chosen.spec import (
    Data,
    by_rank,
    data,
    rescaled,
    simulated,
    type_1,
    type_2,
)

# Gupta's times are logarithms already; Wang, Xu and Fei keep ranks 1, 2 and 7 of the 10.
_MICE = [float(value) for value in data_set("gupta-mice")]
MICE = data("gupta-mice", "paper", **by_rank(_MICE, list(range(1, 8)), 10))
MICE_GAPS = data("gupta-mice-ranks-1-2-7", "paper", "ranks", **by_rank(_MICE, [1, 2, 7], 10))

_TEN, _TWELVE = simulated(1, 10, 3, 0.5, 0), simulated(2, 12, 1, 0.8, 0)
_TWENTY, _SIXTY = simulated(3, 20, 5, 0.4, 0), simulated(4, 60, 2, 1, 0)

COMPLETE = data("complete-10", "ordinary", "complete", exact=_TEN)
RIGHT = data("right-type-2", "ordinary", **type_2(_TEN, right=4))
DOUBLE = data("double-type-2", "ordinary", **type_2(_TWELVE, 2, 3))
LIFE_TEST = data("right-type-1", "ordinary", **type_1(_TWENTY, high=170))
NONDETECTS = data(
    "two-detection-limits",
    "ordinary",
    exact=[1.4, 2.9, 3.3, 4.1, 5.6, 7.2, 9.8, 14.5, 31],
    left=[[1, 3], [2.5, 4]],
)
MIXED = data(
    "every-kind",
    "ordinary",
    exact=[4.2, 5.9, 6.3, 7.7, 9.4, 12.8, 17.5],
    left=[[4, 2]],
    right=[[11, 1], [15, 2]],
    interval=[[5, 8, 3], [8, 13, 2]],
)
GROUPED = data(
    "grouped",
    "ordinary",
    "no-exact-values",
    "counts",
    left=[[10, 4]],
    interval=[[10, 15, 14], [15, 20, 17], [20, 30, 21], [30, 50, 11]],
    right=[[50, 3]],
)
BILLION = data(
    "3-failures-in-a-billion",
    "extreme",
    "huge-counts",
    "heavy-censoring",
    exact=[310, 640, 905],
    right=[[1000, 999_999_997]],
)
# The censored units are so few among so many that they stay 50 sigma out at the maximum.
_BULK = [[99, 250_000], [100, 500_000], [101, 250_000]]
FAR_RIGHT = data("right-50-sigma-out", "extreme", "far-tail", exact=_BULK, right=[[136, 1]])
FAR_LEFT = data("left-50-sigma-out", "extreme", "far-tail", exact=_BULK, left=[[64, 1]])
FAR_INTERVAL = data(
    "interval-50-sigma-out", "extreme", "far-tail", exact=_BULK, interval=[[136, 137], [63, 64]]
)
THIN = data(
    "thin-intervals",
    "hard",
    "thin-interval",
    "no-exact-values",
    interval=[[x, x + 1e-7] for x in _TEN],
)

# The schemes that the papers' estimators cover, between them.
SCHEMES = [
    COMPLETE,
    RIGHT,
    DOUBLE,
    LIFE_TEST,
    data("left-type-2", "ordinary", **type_2(_TEN, left=3)),
    data("left-type-1", "ordinary", **type_1(_TWELVE, low=2)),
    data("multiply-type-2", "ordinary", "ranks", **by_rank(_TWELVE, [2, 3, 6, 7, 10], 12)),
]
HARD_SCHEMES = [
    data("two-of-ten", "hard", "tiny-sample", "heavy-censoring", **type_2(_TEN, right=8)),
    data(
        "unsorted-ties", "ordinary", "unsorted", "ties", exact=[9, 4, 7, 4, 12, 7], right=[[12, 4]]
    ),
    rescaled(RIGHT, "offset-1e9", "hard", "offset", "1", "1e9"),
    rescaled(RIGHT, "units-1e-200", "extreme", "units", "1e-200"),
    rescaled(RIGHT, "units-1e200", "extreme", "units", "1e200"),
]

# Positive samples, which both models take.
POSITIVE = [
    *SCHEMES,
    *HARD_SCHEMES,
    NONDETECTS,
    MIXED,
    GROUPED,
    data("complete-200", "ordinary", "complete", exact=simulated(5, 200, 4, 0.3, 0)),
    data("double-type-1", "ordinary", **type_1(_SIXTY, 3, 20)),
    data("suspensions", "ordinary", exact=_TWENTY[::2], right=_TWENTY[1::2]),
    data("rounded-values", "ordinary", "ties", exact=[2] * 3 + [3] * 8 + [4] * 5 + [6, 6, 9]),
    data("small-values", "ordinary", "negative-mu", **type_1(simulated(6, 15, -6, 1, 0), 0.001)),
    data(
        "inspections",
        "ordinary",
        "no-exact-values",
        left=[[10, 1], [20, 4], [30, 7], [40, 9]],
        right=[[10, 11], [20, 8], [30, 4], [40, 2]],
    ),
    data(
        "overlapping-intervals",
        "ordinary",
        "no-exact-values",
        interval=[[1, 4], [2, 3], [2.5, 7], [3.5, 5], [4.5, 11], [6, 9]],
    ),
    # An optimiser with absolute step sizes stops early on these, but not on 7, 8, <7, <7.
    data("thousands", "ordinary", "units", exact=[7000, 8000], left=[[7000, 2]]),
    data("two-values", "hard", "tiny-sample", "complete", exact=[3, 8]),
    data("one-failure", "hard", "tiny-sample", "heavy-censoring", exact=[40], right=[[100, 9]]),
    data("equal-values-and-survivors", "hard", "ties", exact=[5, 5, 5], right=[[8, 2]]),
    data("two-intervals", "hard", "tiny-sample", "no-exact-values", interval=[[1, 2], [4, 7]]),
    data("5-of-10000", "hard", "heavy-censoring", exact=_TEN[:5], right=[[25, 9995]]),
    data("3-detects-of-500", "hard", "heavy-censoring", exact=[1.1, 1.3, 2.2], left=[[1, 497]]),
    data("from-zero", "hard", "below-support", interval=[[0, 2, 3], [2, 5, 6], [5, 9, 2]]),
    data("zero-width", "hard", "zero-width", exact=[2, 7], interval=[[3, 3, 2], [4, 6], [9, 9]]),
    data("wide", "hard", "wide", **type_2(simulated(7, 12, 0, 15, 0), 1, 2)),
    data("limits-that-say-nothing", "hard", "far-tail", exact=_TEN, left=[1e9], right=[1e-9]),
    THIN,
    rescaled(COMPLETE, "offset-1e9", "hard", "offset", "1", "1e9"),
    rescaled(MIXED, "offset-1e6", "hard", "offset", "1", "1e6"),
    rescaled(MIXED, "units-1e-9", "ordinary", "units", "1e-9"),
    rescaled(MIXED, "units-1e12", "hard", "units", "1e12"),
    *(
        rescaled(sample, f"units-{unit}", "extreme", "units", unit)
        for sample in (COMPLETE, MIXED)
        for unit in ("1e-200", "1e200")
    ),
    data(
        "hair-thin-intervals",
        "extreme",
        "thin-interval",
        exact=_TEN[:3],
        interval=[[x, x + 1e-11] for x in _TEN[3:]],
    ),
    data("counts-of-1e12", "extreme", "huge-counts", exact=[[3, 10**12], 4], right=[[5, 10**12]]),
    BILLION,
    FAR_RIGHT,
    FAR_LEFT,
    FAR_INTERVAL,
]

NORMAL_ONLY = [
    data("negative", "ordinary", "negative-mu", **type_2(simulated(8, 15, -40, 6, None), 2, 2)),
    data("both-signs", "ordinary", "negative-mu", **type_1(simulated(9, 20, -1, 2, None), high=0)),
    data("mean-zero", "hard", "zero-output", exact=[-2, -1, 0, 1, 2], left=[-3], right=[3]),
]
LOGNORMAL_ONLY = [
    data("median-one", "hard", "zero-output", "complete", exact=[0.25, 0.5, 1, 2, 4]),
    data("1e-300-to-1e300", "extreme", "wide", exact=[1e-300, 1e-120, 3, 1e90], right=[1e300]),
]

# No maximum under either model.
DEGENERATE = [
    data("one-value", "ordinary", "degenerate", exact=[4.5]),
    data("all-equal", "ordinary", "degenerate", "ties", exact=[0.1] * 6),
    data("all-right-censored", "ordinary", "degenerate", right=[[100, 8], [250, 4]]),
    data("all-left-censored", "ordinary", "degenerate", left=[[0.5, 7], [2, 5]]),
    data("one-interval", "hard", "degenerate", interval=[[2, 5, 12]]),
    data("intervals-share-a-point", "hard", "degenerate", interval=[[1, 4], [2, 6], [3, 9]]),
    data("adjacent-intervals", "hard", "degenerate", interval=[[1, 2, 5], [2, 3, 7]]),
    data("only-failure-is-last", "hard", "degenerate", exact=[90], right=[[40, 3], [75, 2]]),
    data("separated", "hard", "degenerate", right=[[10, 5], [20, 5]], left=[[30, 5], [40, 5]]),
    data("fewer-fail-later", "hard", "degenerate", left=[[5, 6], [9, 2]], right=[[5, 4], [9, 8]]),
]


def exponentiated(sample: Data) -> Data:
    """The lifetimes whose natural logarithms the sample holds."""
    values = map_values(sample.sample, lambda value: float(mp.nstr(mp.exp(value), 30)))
    return sample._replace(sample=values)


AROUND_ZERO = data(
    "around-0", "ordinary", "zero-input", exact=[-1.2, 0, 0.4, 1.1, 2.6], left=[[0, 2]]
)
