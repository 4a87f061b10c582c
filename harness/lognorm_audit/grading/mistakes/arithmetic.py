"""What the mistakes compute with, so that one formula serves either library.

A diagnosis tries hundreds of formulas, and works in float64. A declared convention decides a
verdict, so the reference answers for it, and the rest is in mpmath.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeAlias

import scipy

import lognorm_fit
import lognorm_reference
from lognorm_audit.contract.numbers import is_numeric, mp, to_number
from lognorm_audit.contract.parsing import Written
from lognorm_audit.contract.replies import Reply
from lognorm_audit.contract.requests import LimitsRequest, Request
from lognorm_audit.contract.samples import Sample
from lognorm_audit.grading.answers import answer

Real: TypeAlias = Any  # a float, or an mpf on the reference
Outputs = dict[str, Any]  # of an `ok` reply


class NotApplicableError(ValueError):
    """The mistake cannot be made on this request."""


class NoAnswerError(ValueError):
    """The library has no answer to what the mistake asks of it."""

    def __init__(self, reply: Reply) -> None:
        super().__init__(reply.note or reply.reason)
        self.reply = reply


class _Work(NamedTuple):
    digits: int | None  # of the reference; None for float64
    is_declared: bool
    replies: dict[tuple[Sample, str], Reply]  # so far, as many mistakes ask the same


_WORK: ContextVar[_Work | None] = ContextVar("work", default=None)


@contextmanager
def working(digits: int | None = None, is_declared: bool = False) -> Iterator[None]:
    """On the reference, to so many digits, or else in float64."""
    token = _WORK.set(_Work(digits, is_declared, {}))
    try:
        yield
    finally:
        _WORK.reset(token)


def reference_digits() -> int | None:
    return work.digits if (work := _WORK.get()) else None


def require(condition: object) -> None:
    if not condition:
        raise NotApplicableError


def require_unless_declared(condition: object) -> None:
    """Spares a diagnosis what is slow, or is the same as the right answer or another mistake."""
    require(condition or ((work := _WORK.get()) and work.is_declared))


def correct(request: Request) -> Outputs:
    """The library's outputs."""
    if isinstance(request, LimitsRequest) and request.kind.searches_likelihood:
        require_unless_declared(not request.has_free_threshold)
    digits, _, replies = _WORK.get() or _Work(None, False, {})
    key = request.sample, repr(request.but(sample=Sample()))
    if key not in replies:
        on_library = (lognorm_reference, request, digits) if digits else (lognorm_fit, request)
        replies[key] = answer(*on_library)
    reply = replies[key]
    if not reply.is_ok or reply.note:  # as of a limit beyond float64
        raise NoAnswerError(reply)
    return {name: _numeric(value) for name, value in reply.outputs.items()}


def _numeric(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_numeric, value))
    return number(value) if is_numeric(value) else value


def number(value: Any) -> Real:
    if not reference_digits():
        return float(value)
    return to_number(value.text if isinstance(value, Written) else value)


def numbers(**outputs: Any) -> Outputs:
    return {name: number(value) for name, value in outputs.items()}


def as_input(value: Real) -> float:
    """For a request, with every digit."""
    if not reference_digits():
        return float(value)
    written = Written(value)
    written.text = mp.nstr(number(value), mp.dps)
    return written


def _real_function(in_float64: Callable[[float], Any], precisely: Any) -> Callable[[Real], Real]:
    def function(x: Real) -> Real:
        result = precisely(number(x)) if reference_digits() else float(in_float64(x))
        require(result.imag == 0 and abs(result) < math.inf)
        return result

    return function


log = _real_function(math.log, mp.log)
exp = _real_function(math.exp, mp.exp)
sqrt = _real_function(math.sqrt, mp.sqrt)
log_gamma = _real_function(math.lgamma, mp.loggamma)
normal_below = _real_function(lambda z: math.erfc(-z / math.sqrt(2)) / 2, mp.ncdf)
normal_score = _real_function(
    lambda p: scipy.special.ndtri(p), lambda p: mp.sqrt(2) * mp.erfinv(2 * p - 1)
)


def root(function: Callable[[Real], Real], low: Real, high: Real) -> Real:
    if digits := reference_digits():
        return mp.findroot(function, (low, high), solver="anderson", tol=mp.mpf(10) ** -digits)
    return scipy.optimize.brentq(function, low, high, xtol=1e-14)


def integral(function: Callable[[Real], Real], points: Sequence[Real]) -> Real:
    if reference_digits():
        return mp.quad(function, points)
    return scipy.integrate.quad(function, points[0], points[-1], points=points, epsabs=1e-12)[0]
