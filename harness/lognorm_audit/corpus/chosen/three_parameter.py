"""Samples for the threshold models. All but the papers' are simulated or made up."""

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


def _values(text: str) -> list[float]:
    return [float(word) for word in text.split()]


def mirrored(source: Data) -> Data:
    """Reflected about 0, which reverses the sign of the shape."""
    sample = source.sample
    return data(
        f"{source.name}-mirrored",
        source.tier,
        "negative-shape",
        *(flag for flag in source.flags if not flag.endswith("-censored")),
        exact=[-value for value in sample["exact"]],
        left=[[-limit, count] for limit, count in sample["right"]],
        right=[[-limit, count] for limit, count in sample["left"]],
        interval=[[-hi, -lo, count] for lo, hi, count in sample["interval"]],
    )


KOMORI_HIROSE = {
    number: data(
        f"komori-hirose-data-{number}",
        "paper",
        *["negative-shape"] * (number == 3),
        exact=map(float, data_set(f"komori-hirose-{number}")),
    )
    for number in range(1, 7)
}

_TWENTY = simulated(11, 20, 2, 0.6, 30)
_FIFTY = simulated(12, 50, 4, 2, 10)  # the population of Harter and Moore's study

COMPLETE = data("threshold-20", "ordinary", exact=_TWENTY)
RIGHT = data("threshold-right-type-2", "ordinary", **type_2(_TWENTY, right=5))
DOUBLE = data("threshold-double-type-2", "ordinary", **type_2(_TWENTY, 1, 3))
SKEWED = data("sigma-2", "ordinary", exact=_FIFTY)
SKEWED_RIGHT = data("sigma-2-half-censored", "ordinary", **type_2(_FIFTY, right=25))
SKEWED_DOUBLE = data("sigma-2-double-type-2", "ordinary", **type_2(_FIFTY, 1, 10))
MIXED = data(
    "threshold-every-kind",
    "ordinary",
    exact=_TWENTY[1:16:2],
    left=[[34, 1]],
    right=[[45, 2]],
    interval=[[34, 37, 4], [37, 42, 3]],
)

# Found by searching simulated samples for the named shape of the profile likelihood.
NEARER_IS_HIGHER = data(
    "two-maxima-nearer-is-higher",
    "hard",
    "two-maxima",
    exact=_values(
        "10.45 10.7 10.91 11.31 11.9 30.09 31.48 34.7 36.42 41.26 41.96 45.19 46.28 47.08 57.03 "
        "67.56"
    ),
)
FARTHER_IS_HIGHER = data(
    "two-maxima-farther-is-higher",
    "hard",
    "two-maxima",
    exact=_values(
        "10.48 10.82 11.24 11.34 12.24 26.65 38.02 42.75 44.49 44.59 46.22 46.95 47.38 47.55 48.89 "
        "78.73"
    ),
)
TWO_MAXIMA_RIGHT = data(
    "right-censored-two-maxima",
    "hard",
    "two-maxima",
    exact=_values("0.72998 0.75686 0.79906 1.1181 1.1714 1.2168 1.2298 1.5048 1.5645"),
    right=[1.5645],
)
TWO_MAXIMA_LEFT = data(
    "left-censored-two-maxima",
    "hard",
    "two-maxima",
    exact=_values("0.047738 0.30732 5.6467 20.515 27.538 30.027 31.032 31.889 112.05"),
    left=[0.047738],
)
# Its maximum and the minimum beyond it lie between two steps of Komori and Hirose's walk.
BETWEEN_STEPS = data(
    "maximum-between-steps", "hard", "shallow-maximum", exact=[1.5563455, 2, 3, 4, 6, 9, 15]
)
SHALLOW = data(
    "shallow-maximum",
    "hard",
    "shallow-maximum",
    exact=_values("10.08 10.69 10.71 12.33 12.79 16.29 19.97 22.62 44.26 53.61"),
)
NEAR_NORMAL = data(
    "nearly-symmetric",
    "hard",
    "near-normal",
    exact=_values("10.11 11.44 14.33 24.3 24.96 27.45 30.95 35.79 36.64 37.52 39.47 51.54"),
)
BOTH_SIGNS = data(
    "a-maximum-of-each-sign",
    "hard",
    "two-maxima",
    exact=_values("10.19 10.41 15.06 16.29 24.99 42.96 43.27 44.1 47.6 52.07"),
)
SYMMETRIC = data("symmetric", "hard", "near-normal", "zero-output", exact=[1, 5, 6, 7, 8, 9, 13])

OFFSET = rescaled(COMPLETE, "offset-1e8", "hard", "offset", "1", "1e8")
UNITS = [rescaled(COMPLETE, f"units-{u}", "extreme", "units", u) for u in ("1e-200", "1e200")]

# Each has a local maximum of positive shape.
WITH_MAXIMUM = [
    *(KOMORI_HIROSE[number] for number in (1, 2, 4, 5)),
    COMPLETE,
    RIGHT,
    DOUBLE,
    SKEWED,
    SKEWED_RIGHT,
    SKEWED_DOUBLE,
    MIXED,
    data("threshold-100", "ordinary", exact=simulated(13, 100, 0, 0.3, 2)),
    data(
        "threshold-below-0", "ordinary", "negative-threshold", exact=simulated(14, 25, 3, 0.5, -30)
    ),
    data("threshold-right-type-1", "ordinary", **type_1(_TWENTY, high=42)),
    data("threshold-left-type-1", "ordinary", **type_1(_TWENTY, low=34.5)),
    data("threshold-ranks", "ordinary", "ranks", **by_rank(_TWENTY, [1, 3, 6, 10, 15, 19], 20)),
    data("threshold-unsorted", "ordinary", "unsorted", exact=_TWENTY[9::-1] + _TWENTY[:9:-1]),
    data("threshold-suspensions", "ordinary", exact=_TWENTY, right=[[36, 2], 39, [44, 3]]),
    data("threshold-small", "ordinary", "negative-mu", exact=simulated(16, 20, -5, 0.7, 0.02)),
    NEARER_IS_HIGHER,
    FARTHER_IS_HIGHER,
    TWO_MAXIMA_RIGHT,
    TWO_MAXIMA_LEFT,
    BETWEEN_STEPS,
    SHALLOW,
    NEAR_NORMAL,
    data(
        "shallow-maximum-near-the-edge",
        "hard",
        "shallow-maximum",
        "near-edge",
        exact=_values(
            "10.33 10.4 10.54 10.58 10.62 10.8 10.92 10.94 11.19 11.96 12.3 12.78 37.06 40.1 40.85 "
            "43.45"
        ),
    ),
    data("ties-at-the-minimum", "hard", "ties", exact=[_TWENTY[0], *_TWENTY]),
    data("suspended-below-threshold", "hard", "below-support", exact=_TWENTY, right=[5, 40]),
    data(
        "threshold-grouped",
        "hard",
        "no-exact-values",
        "below-support",
        interval=[[0, 12, 3], [12, 14, 21], [14, 17, 34], [17, 22, 26], [22, 30, 11], [30, 60, 5]],
    ),
    data(
        "threshold-thin-intervals",
        "hard",
        "thin-interval",
        exact=_TWENTY[::2],
        interval=[[x, x + 1e-7] for x in _TWENTY[1::2]],
    ),
    data("nondetects-above-the-minimum", "hard", exact=_TWENTY, left=[[36, 2], [40, 1]]),
    OFFSET,
    *UNITS,
    rescaled(RIGHT, "units-1e-200", "extreme", "units", "1e-200"),
    data("sigma-5", "extreme", "near-edge", "wide", exact=simulated(15, 150, 0, 5, 0)),
    data("skew-of-1e-7", "extreme", "near-normal", exact=[1, 5, 6, 7, 8, 9, 13.000001]),
    data(
        "threshold-huge-counts",
        "extreme",
        "huge-counts",
        exact=[[value, 10**8] for value in _TWENTY[:12]],
        right=[[_TWENTY[11], 8 * 10**8]],
    ),
]

# Each has a local maximum only under `extended`.
EXTENDED_ONLY = [
    KOMORI_HIROSE[3],
    *map(mirrored, (COMPLETE, RIGHT, MIXED, SHALLOW)),
    SYMMETRIC,
]

J_SHAPED = data("j-shaped", "ordinary", exact=_values("1.01 1.02 1.05 1.3 2.1 4.4 9.7 31"))
J_SHAPED_RIGHT = data("j-shaped-censored", "ordinary", **type_2(J_SHAPED.sample["exact"], right=2))

# Neither model has a local maximum.
WITHOUT_MAXIMUM = [
    KOMORI_HIROSE[6],
    J_SHAPED,
    J_SHAPED_RIGHT,
    data("three-values", "hard", "tiny-sample", exact=[1, 2, 9]),
    data("many-ties-at-the-minimum", "hard", "ties", exact=[2, 2, 2, 2, 3, 4, 6, 11]),
    data("sigma-5-too-few", "extreme", "wide", exact=simulated(15, 60, 0, 5, 0)),
    # The shallow maximum above, after one value has moved just far enough to remove it.
    data("maximum-just-gone", "hard", "shallow-maximum", exact=[*SHALLOW.sample["exact"][:-1], 54]),
]
