"""What the Python adapters share: reading a request, and reporting fairly what a library did.

An adapter neither checks input nor repairs a result on its library's behalf, since then the
adapter would be graded. What it cannot put to the library at all is `unsupported`.
"""

import importlib.metadata
import linecache
import math
import traceback
import warnings
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Message = dict[str, Any]
Array = NDArray[np.float64]

PARAMETERS = {
    "normal": ("mu", "sigma"),
    "lognormal": ("mu", "sigma"),
    "lognormal3": ("mu", "sigma", "threshold"),
}
MAX_EXPANDED = 100_000  # observations, for a library that takes no counts


class UnsupportedError(Exception):
    """The library has no way to be asked this."""


@dataclass(frozen=True)
class Groups:
    """Observations of one kind: `values` (two columns for intervals) and their counts."""

    values: Array
    counts: Array

    def __len__(self) -> int:
        return len(self.counts)


def read_sample(request: Message) -> tuple[Groups, Groups, Groups, Groups]:
    """The exact, left-censored, right-censored and interval-censored observations."""
    if isinstance(request.get("groups"), tuple):  # which no JSON holds
        exact, left, right, interval = request["groups"]
        return exact, left, right, interval
    sample = request["sample"]
    exact, left, right = (_groups(sample.get(kind, ()), 1) for kind in ("exact", "left", "right"))
    interval = _groups(sample.get("interval", ()), 2)
    starts, ends = interval.values.T
    point = starts == ends  # how the protocol writes an exact value with a count
    exact = Groups(np.r_[exact.values, starts[point]], np.r_[exact.counts, interval.counts[point]])
    return exact, left, right, Groups(interval.values[~point], interval.counts[~point])


def read_ahead(request: Message) -> Message:
    """The request with its sample as arrays, so that a timing leaves out their making."""
    try:
        return request | {"groups": read_sample(request)}
    except (KeyError, UnsupportedError):  # the answer will say so
        return request


def _groups(entries: Collection[Any], width: int) -> Groups:
    rows = [list(entry) if isinstance(entry, list | tuple) else [entry] for entry in entries]
    try:
        table = np.array([[*row, 1] if len(row) == width else row for row in rows], dtype=float)
        table = table.reshape(len(rows), width + 1)
    except (TypeError, ValueError) as error:
        raise UnsupportedError("the sample cannot be passed on as arrays of numbers") from error
    return Groups(table[:, 0] if width == 1 else table[:, :2], table[:, -1])


def expand(*groups: Groups) -> list[Array]:
    """Each value repeated `count` times, for a library that takes no counts."""
    counts = np.concatenate([group.counts for group in groups])
    if not np.all((counts >= 1) & (counts == np.floor(counts))):
        raise UnsupportedError("takes no counts, so a bad count never reaches it")
    if counts.sum() > MAX_EXPANDED:
        raise UnsupportedError(f"takes no counts, and {counts.sum():.0f} values are too many")
    return [np.repeat(group.values, group.counts.astype(int), axis=0) for group in groups]


def as_intervals(request: Message, lowest: float) -> tuple[Array, Array, Array]:
    """The start, end and count of every observation; a left-censored one starts at `lowest`."""
    exact, left, right, interval = read_sample(request)
    starts, ends = interval.values.T
    starts = np.where(ends > lowest, np.maximum(starts, lowest), starts)
    return (
        np.concatenate([exact.values, np.full(len(left), lowest), right.values, starts]),
        np.concatenate([exact.values, left.values, np.full(len(right), np.inf), ends]),
        np.concatenate([exact.counts, left.counts, right.counts, interval.counts]),
    )


def read_fixed(request: Message, offered: Collection[str]) -> dict[str, float]:
    """The fixed parameters, provided that the library can hold them."""
    fixed = request.get("fixed") or {}
    if others := fixed.keys() - set(offered):
        raise UnsupportedError(f"cannot fix {min(others)} in this model")
    return {name: float(value) for name, value in fixed.items()}


def read_loglik_point(request: Message) -> tuple[str, dict[str, float]]:
    """The model and the parameters at which the log-likelihood is wanted."""
    model = require(request, "model", PARAMETERS)
    if request.get("combinatorial"):
        raise UnsupportedError("no combinatorial factor")
    return model, {name: float(request[name]) for name in PARAMETERS[model]}


def read_mle_model(request: Message, offered: Collection[str] = PARAMETERS) -> str:
    """The model of a request for maximum likelihood, the one method that every peer has."""
    require(request, "method", ["mle"], default="mle")
    return require(request, "model", offered)


def limits_reply(request: Message, estimate: float, lower: float, upper: float) -> Message:
    """The reply to `limits`. The side that was not asked for is open."""
    side = read_side(request)
    return {
        "estimate": estimate,
        "lower": "open" if side == "upper" or lower == -math.inf else lower,
        "upper": "open" if side == "lower" or upper == math.inf else upper,
    }


def read_side(request: Message) -> str:
    return require(request, "side", ["two-sided", "lower", "upper"], default="two-sided")


def read_level(request: Message) -> float:
    return float(request.get("level", 0.95))


def two_sided_level(request: Message) -> float:
    """For a library with two-sided intervals only: the level of the one with the limit asked."""
    level = read_level(request)
    if read_side(request) == "two-sided":
        return level
    if level == 0.5:
        raise UnsupportedError("no two-sided interval has this one-sided level")
    return 2 * level - 1


def require(request: Message, key: str, offered: Collection[str], default: str = "") -> str:
    """The request's model, method or the like, provided that the library offers it."""
    choice: str = request.get(key, default)
    if choice not in offered:
        raise UnsupportedError(f"no {key} {choice}")
    return choice


@dataclass(frozen=True)
class Adapter:
    """Answers requests with `operations`, turning exceptions and warnings into replies.

    `verdicts` maps a phrase in one of the library's exceptions or warnings (written as
    "TypeName: text") to the status that it amounts to. Any other ValueError or TypeError that the
    library raises on purpose is `invalid_input`; the rest are crashes, and so `error`. Other
    warnings accompany the answer as its message. `note` says where its definitions differ.
    """

    package: str
    operations: Mapping[str, Callable[[Message], Message]]
    verdicts: Mapping[str, str]
    note: str

    def __call__(self, request: Message) -> Message:
        if request.get("op") == "hello":
            version = importlib.metadata.version(self.package)
            hello = {"protocol": 1, "name": self.package, "version": version, "message": self.note}
            return {"status": "ok", **hello}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            reply = self._attempt(request)
        said = list(dict.fromkeys(_describe(warning.message) for warning in caught))
        said.sort(key=lambda text: self._verdict(text) is None)  # a decisive warning comes first
        if reply["status"] == "ok" and said and (verdict := self._verdict(said[0])):
            reply["status"] = verdict  # the numbers stay, to show whether the alarm was false
        if reply["status"] == "no_estimate" and _has_empty_sample(request):
            reply["status"] = "invalid_input"  # "too few values" is the right refusal of none
        if message := "; ".join(filter(None, [reply.get("message"), *said])):
            reply["message"] = message
        return reply

    def _attempt(self, request: Message) -> Message:
        try:
            operation = self.operations[require(request, "op", self.operations)]
            return {"status": "ok", **_plain(operation(request))}
        except UnsupportedError as error:
            return {"status": "unsupported", "message": f"{self.package}: {error}"}
        except Exception as error:
            message = _describe(error)
            status = "invalid_input" if self._is_refusal(error) else "error"
            return {"status": self._verdict(message) or status, "message": message}

    def _verdict(self, text: str) -> str | None:
        return next((status for phrase, status in self.verdicts.items() if phrase in text), None)

    def _is_refusal(self, error: Exception) -> bool:
        *_, (frame, line) = traceback.walk_tb(error.__traceback__)
        return (
            isinstance(error, ValueError | TypeError)
            and frame.f_globals.get("__name__", "").partition(".")[0] == self.package
            and linecache.getline(frame.f_code.co_filename, line).lstrip().startswith("raise ")
        )


def _has_empty_sample(request: Message) -> bool:
    return "sample" in request and not any(request["sample"].values())


def _describe(event: Exception | str) -> str:
    return " ".join(f"{type(event).__name__}: {event}".split())[:500]


def _plain(value: Any) -> Any:
    """NumPy results as JSON values. JSON has no NaN or infinity, so they go as strings."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, str):
        return value
    if np.ndim(value):
        return [_plain(item) for item in value]
    return float(value) if math.isfinite(value) else str(float(value))
