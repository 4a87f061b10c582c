"""Asks a Python function, as `check` asks a process."""

import time
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.adapters.implementations import answer_safely
from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.methods import METHODS, MLE
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.protocol import Answerer, Message
from lognorm_audit.support.errors import AuditError

MOST_OBSERVATIONS = 1_000_000


class Observations(NamedTuple):
    """Each list has one entry for each observation."""

    exact: list[float]
    left: list[float]  # the limits
    right: list[float]
    interval: list[tuple[float, float]]


Fit = Callable[[Observations], Sequence[float] | Mapping[str, object] | None]


class FitFunction:
    def __init__(self, fit: Fit, model: str, censoring: Collection[str], method: str) -> None:
        self.__name__ = getattr(fit, "__name__", "fit")
        self._fit, self._question, self._censoring = fit, ("fit", model, method), set(censoring)

    def offers(self, message: Message) -> bool:
        if tuple(map(message.get, ("op", "model", "method"))) != self._question:
            return False
        sample = parse(message).sample
        counts = [row[-1] for row in (*sample.exact, *sample.left, *sample.right, *sample.interval)]
        return (
            not (message.get("fixed") or message.get("options"))
            and self._censoring.issuperset(sample.censoring)
            and all(isinstance(count, int) and count > 0 for count in counts)
            and sample.n <= MOST_OBSERVATIONS
        )

    def __call__(self, message: Message) -> Message:
        if not self.offers(message):
            return {"status": "unsupported"}
        request = parse(message)
        sample = request.sample
        exact, left, right = (
            [value for value, count in rows for _ in range(count)]
            for rows in (sample.exact, sample.left, sample.right)
        )
        interval = [(start, end) for start, end, count in sample.interval for _ in range(count)]
        try:
            found = self._fit(Observations(exact, left, right, interval))
        except NotImplementedError as error:
            return {"status": "unsupported", "message": str(error)}
        except ValueError as error:
            return _refusal(message) | {"message": str(error)}
        if found is None:
            return _refusal(message)
        if not isinstance(found, Mapping):
            found = dict(zip(PARAMETERS[request.model], found, strict=True))
        return {"status": "ok", **found}


def _refusal(message: Message) -> Message:
    """A plain function has one way to refuse, so it is not asked to tell the two kinds apart."""
    is_invalid = serving.answer(lognorm_fit, message)["status"] == "invalid_input"
    return {"status": "invalid_input" if is_invalid else "no_estimate"}


def from_fit(
    fit: Fit, model: str, censoring: Collection[str] = (), method: str = MLE.name
) -> Answerer:
    """Lets `fit(sample)` answer for one model, and for the kinds of censoring that are listed.

    `sample` has the lists `exact`, `left`, `right` and `interval`. `fit` returns the parameters,
    in the model's order or by name. It refuses with ValueError or None.
    """
    kinds = [censoring] if isinstance(censoring, str) else censoring
    for what, name, names in (
        ("method", method, METHODS),
        ("model", model, METHODS.get(method, MLE).models),
        *(("censoring", kind, protocol.SAMPLE_KEYS[1:]) for kind in kinds),
    ):
        if name not in names:
            raise AuditError(f"{what} must be one of {', '.join(names)}, not {name!r}")
    return FitFunction(fit, model, kinds, method)


def in_process(answer: Answerer) -> Callable[[Message], Exchange]:
    @cache
    def hello() -> Message:  # asked only when it matters, as a function need not answer it
        return _call(answer, {"op": "hello"}).reply or {}

    def ask(request: Message) -> Exchange:
        is_later = request.keys() & protocol.LATER_FIELDS
        declined = protocol.unaccepted(request, hello()) if is_later else None
        return Exchange(declined) if declined else _call(answer, request)

    return ask


def _call(answer: Answerer, request: Message) -> Exchange:
    # Both messages pass through their wire form, so that this is the same gate as `check`.
    started = time.perf_counter()
    reply = answer_safely(answer, protocol.decode(protocol.encode(request)))
    seconds = time.perf_counter() - started
    try:
        return Exchange(protocol.decode(protocol.encode(reply)), seconds=seconds)
    except (TypeError, ValueError, RecursionError):
        hint = "; give each number as a float or a string" if isinstance(reply, dict) else ""
        detail = f"returned {reply!r:.200}, not a dict of JSON values{hint}"
        return Exchange(None, "garbage", detail)
