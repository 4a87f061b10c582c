"""What both sets of faults need: reading requests, editing replies and building samples."""

import copy
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special, stats

Message = dict[str, Any]
Right = Callable[[Message], Message]
Fault = Callable[[Message, Right], Message]
Group = tuple[float, int]
Array = NDArray[np.float64]

MOST_EXPANDED = 200_000


def size(groups: Iterable[Group]) -> int:
    """Count the observations in some groups."""
    return sum(count for _, count in groups)


def merged(groups: Iterable[Group]) -> list[Group]:
    """Sort the groups and join those that have the same value."""
    totals: dict[float, int] = {}
    for value, count in groups:
        totals[value] = totals.get(value, 0) + count
    return sorted(totals.items())


def expanded(groups: Sequence[Group]) -> Array:
    """List every observation of the groups."""
    if size(groups) > MOST_EXPANDED:
        raise OverflowError("too many observations to list")
    return np.array([value for value, count in groups for _ in range(count)], dtype=np.float64)


def mean_and_sd(groups: Sequence[Group], lost: int) -> tuple[float, float]:
    """Give the mean, and the standard deviation with the divisor n - lost."""
    n = size(groups)
    mean = math.fsum(value * count for value, count in groups) / n
    squares = math.fsum((value - mean) ** 2 * count for value, count in groups)
    return mean, math.sqrt(squares / (n - lost))


def cdf(z: float) -> float:
    """Give the standard normal distribution function."""
    return float(special.ndtr(z))


def probit(p: float) -> float:
    """Give the standard normal quantile."""
    return float(special.ndtri(p))


def tolerance_factor(n: int, p: float, level: float) -> float:
    """Give the exact one-sided normal tolerance factor."""
    return float(stats.nct.ppf(level, n - 1, math.sqrt(n) * probit(p))) / math.sqrt(n)


@dataclass(frozen=True)
class Data:
    """A sample, with a count for every entry."""

    exact: list[Group]
    left: list[Group]
    right: list[Group]
    interval: list[tuple[float, float, int]]

    @classmethod
    def read(cls, sample: Message) -> "Data":
        """Read the sample of a request."""

        def groups(key: str) -> list[Group]:
            entries = sample.get(key, [])
            pairs = (e if isinstance(e, list | tuple) else (e, 1) for e in entries)
            return [(float(value), int(count)) for value, count in pairs]

        spans = [(float(a), float(b), int(c)) for a, b, c in sample.get("interval", [])]
        exact = groups("exact") + [(a, c) for a, b, c in spans if a == b]
        return cls(exact, groups("left"), groups("right"), [s for s in spans if s[0] != s[1]])

    def write(self) -> Message:
        """Write the sample for a request."""
        counted = [[value, value, count] for value, count in self.exact if count > 1]
        return {
            "exact": [value for value, count in self.exact if count == 1],
            "left": [list(group) for group in self.left],
            "right": [list(group) for group in self.right],
            "interval": counted + [list(span) for span in self.interval],
        }

    def mapped(self, change: Callable[[float], float]) -> "Data":
        """Apply a function to every value and limit."""
        return Data(
            [(change(value), count) for value, count in self.exact],
            [(change(value), count) for value, count in self.left],
            [(change(value), count) for value, count in self.right],
            [(change(start), change(end), count) for start, end, count in self.interval],
        )

    @property
    def censored(self) -> int:
        """The number of observations that are not exact."""
        return size(self.left) + size(self.right) + sum(span[2] for span in self.interval)

    @property
    def n(self) -> int:
        """The number of observations."""
        return size(self.exact) + self.censored


@dataclass(frozen=True)
class Case:
    """A valid request with a sample, and its right reply."""

    request: Message
    right: Right
    reply: Message
    data: Data

    @property
    def model(self) -> str:
        """The name of the model."""
        return str(self.request["model"])

    @property
    def fixed(self) -> Message:
        """The known parameters."""
        return dict(self.request.get("fixed") or {})

    @property
    def options(self) -> Message:
        """The method's options."""
        return dict(self.request.get("options") or {})

    @property
    def side(self) -> str:
        """The side that is asked for."""
        return str(self.request.get("side", "two-sided"))

    @property
    def sides(self) -> list[str]:
        """The names of the limits that are asked for."""
        return ["lower", "upper"] if self.side == "two-sided" else [self.side]

    @property
    def level(self) -> float:
        """The level as it is asked for."""
        return float(self.request.get("level", 0.95))

    @property
    def gamma(self) -> float:
        """The one-sided level of each limit."""
        return (1 + self.level) / 2 if self.side == "two-sided" else self.level

    @property
    def plain(self) -> bool:
        """Whether the model is normal or lognormal, with nothing fixed."""
        return self.model in ("normal", "lognormal") and not self.fixed

    def is_fit(self, method: str = "mle") -> bool:
        """Say whether this is a fit by the method."""
        return bool(self.request["op"] == "fit" and self.request.get("method", "mle") == method)

    def is_limits(self, kind: str, *quantities: str) -> bool:
        """Say whether these are limits of the kind, on one of the quantities if any are named."""
        if self.request["op"] != "limits" or self.request.get("kind", "profile") != kind:
            return False
        return not quantities or self.request["quantity"] in quantities

    def is_moments(self, method: str) -> bool:
        """Say whether these are moments by the method, of a sample without intervals."""
        asked = self.request["op"] == "moments" and self.request.get("method") == method
        return bool(asked) and not self.data.interval

    def to_y(self, x: float) -> float:
        """Take a value to the scale on which it is normal."""
        if self.model == "normal":
            return x
        return math.log(x - float(self.fixed.get("threshold", 0.0)))

    def to_x(self, y: float) -> float:
        """Take a value back to the data's own scale."""
        if self.model == "normal":
            return y
        return math.exp(y) + float(self.fixed.get("threshold", 0.0))

    def summary(self) -> tuple[int, float, float]:
        """Give n, the mean and the standard deviation of a complete sample's y."""
        return self.data.n, *mean_and_sd(self.data.mapped(self.to_y).exact, 1)

    def ask(self, data: Data | None = None, **changes: object) -> Message:
        """Give the right reply to the request with other data or other fields."""
        request = {**self.request, **changes}
        if data is not None:
            request["sample"] = data.write()
        return self.right(request)

    def mle(self) -> Message:
        """Give the right maximum likelihood fit of the sample."""
        request = {"op": "fit", "method": "mle", "model": self.model, "fixed": self.fixed}
        return self.right({**request, "sample": self.request["sample"]})

    def held_at(self, **parameters: float) -> Message:
        """Give the fit in which some parameters have stopped at a bound."""
        held = self.ask(fixed={**self.fixed, **parameters})
        return {**held, **parameters, "covariance": None} if held["status"] == "ok" else held

    def with_limits(self, lower: float, upper: float) -> Message:
        """Give the reply with other limits on the sides that are asked for."""
        if math.isnan(lower) or math.isnan(upper):
            raise ArithmeticError("a limit is not a number")
        limits = {"lower": lower, "upper": upper}
        return {**self.reply, **{side: limits[side] for side in self.sides}}

    def with_factors(self, lower: float, upper: float) -> Message:
        """Give the reply with the limits m + k s, transformed back, for two signed factors."""
        _, m, s = self.summary()
        return self.with_limits(self.to_x(m + lower * s), self.to_x(m + upper * s))


Edit = Callable[[Case], Message | None]


def as_fault(edit: Edit) -> Fault:
    """Make a fault of an edit, which gives None or fails where it does not apply."""

    def fault(request: Message, right: Right) -> Message:
        reply = right(request)
        if reply.get("status") != "ok" or "sample" not in request:
            return reply
        try:
            with np.errstate(all="ignore"):
                wrong = edit(Case(request, right, reply, Data.read(request["sample"])))
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            return reply
        return reply if wrong is None else copy.deepcopy(wrong)

    fault.__doc__ = edit.__doc__
    return fault


def collect(*edits: Edit) -> dict[str, Fault]:
    """Name each fault after its edit."""
    return {edit.__name__: as_fault(edit) for edit in edits}


def ok(**outputs: float) -> Message:
    """Make a reply of finite outputs."""
    if not all(math.isfinite(value) for value in outputs.values()):
        raise ArithmeticError("an output is not finite")
    return {"status": "ok", **outputs}


def em_fit(data: Data, steps: int, tolerance: float) -> Message | None:
    """Fit a normal sample by EM, from the limits as values, until mu and sigma barely move."""
    mu, sigma = mean_and_sd(data.exact + data.left + data.right, 0)
    seen = size(data.exact)
    centre, spread = mean_and_sd(data.exact, 0)
    limits = np.array([limit for limit, _ in data.left + data.right])
    counts = np.array([float(count) for _, count in data.left + data.right])
    signs = np.array([-1.0] * len(data.left) + [1.0] * len(data.right))
    for _ in range(steps):
        z = (limits - mu) / sigma
        tail = signs * math.sqrt(2 / math.pi) / special.erfcx(signs * z / math.sqrt(2))
        offset = (centre - mu) / sigma
        first = (seen * offset + float(counts @ tail)) / data.n
        squares = seen * (offset**2 + (spread / sigma) ** 2) + float(counts @ (1 + z * tail))
        move, stretch = sigma * first, math.sqrt(squares / data.n - first**2)
        change = max(abs(move), sigma * abs(stretch - 1))
        mu, sigma = mu + move, sigma * stretch
        if change < tolerance:
            return ok(mu=mu, sigma=sigma)
    return None if tolerance > 0 else ok(mu=mu, sigma=sigma)


def ros_positions(case: Case) -> tuple[Array, Array, Array]:
    """Give the sorted detects, their plotting positions, and those of the nondetects."""
    a = float(case.options.get("plotting_constant", 0.0))
    left = merged(case.data.left)
    detects, nondetects = expanded(merged(case.data.exact)), expanded(left)
    seen: list[float] = []
    unseen: list[float] = []
    top, end = 1.0, len(detects)
    for limit, count in [*reversed(left), (-math.inf, 0)]:
        start = int(np.searchsorted(detects, limit))
        above = end - start
        below = start + int(np.searchsorted(nondetects, limit, side="right"))
        base = top * below / (above + below) if below else 0.0
        seen += [base + (top - base) * (i + 1 - a) / (above + 1 - 2 * a) for i in range(above)]
        unseen += [base * (i + 1 - a) / (count + 1 - 2 * a) for i in range(count)]
        top, end = base, start
    return detects, np.sort(np.array(seen)), np.array(unseen)


def ros_imputed(case: Case, detects: Array, seen: Array, unseen: Array) -> Array:
    """Give the regression line's values at the positions of the nondetects."""
    y = detects if case.model == "normal" else np.log(detects)
    z = special.ndtri(seen)
    slope = np.sum((z - z.mean()) * (y - y.mean())) / np.sum((z - z.mean()) ** 2)
    line = y.mean() + slope * (special.ndtri(unseen) - z.mean())
    return np.asarray(line if case.model == "normal" else np.exp(line), dtype=np.float64)


def pooled_moments(detects: Array, imputed: Array) -> Message:
    """Reply with the moments of the detects and the imputed values together."""
    values = np.concatenate([detects, imputed])
    return ok(mean=float(values.mean()), sd=float(values.std(ddof=1)))


def normal_values(n: int, mu: float = 50.0, sigma: float = 8.0, seed: int = 1) -> list[float]:
    """Draw a normal sample."""
    return [float(value) for value in np.random.default_rng(seed).normal(mu, sigma, n)]


def lognormal_values(n: int, mu: float = 1.0, sigma: float = 1.0, seed: int = 1) -> list[float]:
    """Draw a lognormal sample."""
    return [math.exp(value) for value in normal_values(n, mu, sigma, seed)]


def observed(
    values: Sequence[float], limits: Sequence[float] = (-math.inf,), end: float = math.inf
) -> Data:
    """Censor values below detection limits, which they take in turn, and above an end of test."""
    pairs = [(value, limits[i % len(limits)]) for i, value in enumerate(values)]
    return Data(
        [(value, 1) for value, limit in pairs if limit <= value <= end],
        merged((limit, 1) for value, limit in pairs if value < limit),
        merged((end, 1) for value in values if value > end),
        [],
    )


def with_left(data: Data, *left: Group) -> Data:
    """Give the sample with other nondetects."""
    return replace(data, left=list(left))


def fit_request(model: str, data: Data, method: str = "mle", **fixed: float) -> Message:
    """Make a request for a fit."""
    return {"op": "fit", "model": model, "method": method, "fixed": fixed, "sample": data.write()}


def limits_request(model: str, data: Data, kind: str, quantity: str, **fields: object) -> Message:
    """Make a request for limits, by default an upper one at 95%."""
    request = {"op": "limits", "model": model, "kind": kind, "quantity": quantity}
    usual = {"fixed": {}, "level": 0.95, "side": "upper"}
    return {**request, **usual, **fields, "sample": data.write()}


def moments_request(model: str, data: Data, method: str, **options: object) -> Message:
    """Make a request for moments."""
    request = {"op": "moments", "model": model, "method": method, "sample": data.write()}
    return {**request, "options": options} if options else request
