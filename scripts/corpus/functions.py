"""The cases of every op but `fit`, and invalid input."""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

from corpus import three_parameter as three
from corpus import two_parameter as two
from corpus.spec import Data, Spec, at_least, data, fit, rescaled, spec
from lognorm_audit.protocol import PARAMETERS, Message
from lognorm_audit.record import Tier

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


def _named(model: str, values: tuple[float, ...]) -> Message:
    return dict(zip(PARAMETERS[model], map(float, values), strict=True))


def likelihood() -> Iterator[Spec]:
    for op in ("loglik", "score", "observed_information"):
        for sample, model, values, variant, flag in _POINTS:
            yield spec(sample, op, model, variant, flag, **_named(model, values))
    for sample, mu in ((two.MICE, 1.75), (two.MICE_GAPS, 1.75), (two.DOUBLE, 3.0)):
        fields: Message = {"mu": mu, "sigma": 0.5, "combinatorial": True}
        yield spec(sample, "loglik", "normal", "combinatorial", "combinatorial", **fields)
    outside = _named("lognormal3", (2, 0.5, 35))
    case = spec(three.COMPLETE, "loglik", "lognormal3", "outside", "outside-support", **outside)
    yield at_least("hard", case)


def _design(
    tier: Tier,
    model: str,
    q: tuple[float, float],
    point: tuple[float, float],
    known: tuple[str, ...] | None = None,
    flag: str | None = None,
) -> Spec:
    """The expected information or, if `known` is given, the asymptotic covariance."""
    op = "information" if known is None else "asymptotic_covariance"
    request = {"op": op, "model": model, "q1": float(q[0]), "q2": float(q[1])}
    request |= _named(model, point + (0,) * (model == "lognormal3"))
    name = f"{op.replace('_', '-')}/{model}/mu-{point[0]:g}-sigma-{point[1]:g}/q-{q[0]:g}-{q[1]:g}"
    if known is not None:
        request["known"] = list(known)
        name += "/" + "-".join(("known", *known)) if known else ""
    flags = {
        "left-censored": q[0] > 0,
        "right-censored": q[1] > 0,
        "erratum": model == "lognormal3" and q[0] > 0,
        "fixed": bool(known),
        flag or "": bool(flag),
    }
    return Spec(name.replace("+", ""), tier, tuple(key for key in flags if flags[key]), request)


def information() -> Iterator[Spec]:
    for q in ((i / 10, j / 10) for i in range(5) for j in range(i, 10 - i)):  # the normal Table 1
        yield from (_design("paper", "normal", q, (0, 1), known) for known in (None, ()))
    for q in ((q1, q2) for q1 in (0, 0.01, 0.02) for q2 in (0, 0.5)):  # the lognormal Table 1
        yield _design("paper", "lognormal3", q, (4, 2))
        for size in (0, 1, 2) if q[0] == 0.01 else (0,):
            for known in combinations(PARAMETERS["lognormal3"], size):
                yield _design("paper", "lognormal3", q, (4, 2), known)
    for name in PARAMETERS["normal"]:
        yield _design("paper", "normal", (0.1, 0.3), (0, 1), (name,))
    for subset in (None, ()):
        for model in ("normal", "lognormal", "lognormal3"):
            yield _design("ordinary", model, (0.3, 0.1), (-1.5, 0.6), subset)
            yield _design("hard", model, (0, 0.999), (1, 0.5), subset, "heavy-censoring")
            yield _design("extreme", model, (1e-30, 1e-12), (1, 0.5), subset, "far-tail")
        yield _design("hard", "normal", (0.49, 0.5), (0, 1), subset, "thin-interval")
        yield _design("hard", "lognormal3", (0.1, 0.1), (0, 0.01), subset, "near-normal")
        yield _design("hard", "lognormal3", (0, 0.2), (0, 6), subset, "wide")
        yield _design("extreme", "lognormal3", (0.05, 0), (200, 1), subset, "units")


def _limits(sample: Data, model: str, quantity: str, kind: str, *flags: str, **given: Any) -> Spec:
    fields = {"quantity": quantity, "kind": kind, "level": 0.95, "side": "two-sided", "fixed": {}}
    words = [f"fixed-{'-'.join(v)}" if k == "fixed" else f"{k}-{v}" for k, v in given.items()]
    flags += ("one-sided",) * ("side" in given) + ("fixed",) * ("fixed" in given)
    variant = "-".join((kind, quantity, *words))
    return at_least("ordinary", spec(sample, "limits", model, variant, *flags, **fields | given))


def limits() -> Iterator[Spec]:
    for kind in ("wald", "profile"):
        for sample, model in ((two.MICE, "normal"), (two.NONDETECTS, "lognormal")):
            yield from (_limits(sample, model, name, kind) for name in ("mu", "sigma", "mean"))
            yield _limits(sample, model, "quantile", kind, p=0.1)
        yield _limits(two.COMPLETE, "normal", "sigma", kind, level=0.99)
        yield _limits(two.NONDETECTS, "lognormal", "mean", kind, side="upper")
        yield _limits(two.RIGHT, "lognormal", "quantile", kind, p=0.01, level=0.9, side="lower")
        yield _limits(two.RIGHT, "lognormal", "mu", kind, fixed={"sigma": 0.5})
        yield _limits(two.GROUPED, "lognormal", "quantile", kind, p=0.95)
        yield _limits(two.HARD_SCHEMES[0], "lognormal", "sigma", kind)
        yield _limits(two.HARD_SCHEMES[2], "normal", "mu", kind)
        yield _limits(two.HARD_SCHEMES[4], "normal", "quantile", kind, p=0.9)
        yield _limits(two.BILLION, "lognormal", "mu", kind)
        yield _limits(three.COMPLETE, "lognormal3", "threshold", kind)
        yield _limits(three.COMPLETE, "lognormal3", "quantile", kind, p=0.9)
        yield _limits(three.COMPLETE, "extended", "shape", kind)
        yield _limits(three.RIGHT, "lognormal3", "sigma", kind, fixed={"threshold": 30.0})
    for sample in (three.KOMORI_HIROSE[1], three.NEAR_NORMAL):
        yield at_least("hard", _limits(sample, "lognormal3", "threshold", "profile", "open-limit"))
    yield _limits(two.DEGENERATE[2], "lognormal", "mu", "profile")


def invalid_input() -> Iterator[Spec]:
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
    yield fit(data("nan", "ordinary", "bad-value", exact=[*good, "NaN"]), "lognormal3")

    def valid(name: str) -> Data:
        return data(name, "ordinary", "bad-parameter", exact=good)

    yield fit(valid("sigma-zero"), "normal", sigma=0)
    yield fit(valid("threshold-at-the-minimum"), "lognormal3", threshold=2)
    yield fit(valid("negative-scale"), "extended", scale=-1)
    yield spec(valid("negative-sigma"), "loglik", "normal", mu=5.0, sigma=-1.0)
    yield spec(valid("outside-support"), "score", "lognormal3", **_named("lognormal3", (1, 1, 3)))
    yield _limits(valid("level-in-percent"), "normal", "mu", "wald", level=95.0)
    yield _limits(valid("p-of-one"), "lognormal", "quantile", "profile", p=1.0)
    yield _design("ordinary", "normal", (0.5, 0.6), (0, 1), None, "bad-parameter")
    yield _design("ordinary", "lognormal3", (-0.1, 0), (0, 1), (), "bad-parameter")
