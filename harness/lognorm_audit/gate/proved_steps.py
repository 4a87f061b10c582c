"""From a proved answer to the values that a plan expects of it, in ball arithmetic.

The formulas are written here a second time, and share nothing with those that they check.
"""

from collections.abc import Callable, Sequence

from flint import arb

from lognorm_audit.certify.balls import precision
from lognorm_audit.certify.ledger import LEAST_DIGITS
from lognorm_audit.contract.catalogue.models import GEOMETRIC
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.contract.plans import DECISION, LIMIT_VALUE
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.requests import FitRequest, LimitsRequest, Request
from lognorm_audit.contract.vectors import Case
from lognorm_audit.grading.scales import scales

Balls = dict[str, arb]

_BITS = 200
_DIGITS = 20  # on the output's scale, that are left after these steps


def fault(case: Case, proved: Message, conventions: Sequence[str]) -> str | None:
    """Why a required output is not shown to follow from the proved answer; None if all are."""
    if "ok" not in (case.expected["status"], proved["status"]):
        return None
    if case.expected["status"] != proved["status"]:
        return "the convention changes whether there is an estimate"
    with precision(_BITS):
        request = case.asked
        balls = {
            name: arb(proved[name]) + _within(scale, LEAST_DIGITS)
            for name, scale in scales(request, proved).items()
            if not isinstance(scale, list)
        }
        for name in conventions:
            balls = CONVENTIONS[name](request, balls)
        balls |= {
            name: balls[source].exp() for name, source in GEOMETRIC.items() if source in balls
        }
        for name in case.required_outputs:
            is_same = not conventions and case.expected.get(name) == proved.get(name)
            if not (is_same or _follows(case, name, balls)):
                return f"{name} is not shown to follow from the answer that is proved"
    return None


def _within(scale: object, digits: int) -> arb:
    return arb(0, 1) * arb(str(scale)) * arb(f"1e-{digits}")


def _follows(case: Case, name: str, balls: Balls) -> bool:
    if name == DECISION:
        side, value = case.request["side"], arb(repr(case.request[LIMIT_VALUE]))
        if side not in balls:
            return False
        excess = balls[side] - value if side == "upper" else value - balls[side]
        return bool(excess < 0 if case.expected[name] else excess > 0)
    if name not in balls or not is_numeric(case.expected.get(name)):
        return False
    scale = arb(str(scales(case.asked, case.expected)[name]))
    return bool(abs(balls[name] - arb(case.expected[name])) * 10**_DIGITS < scale)


def _divisor(request: Request, balls: Balls) -> Balls:
    """sigma times sqrt(n / (n - 1)). Limits keep their values."""
    if not isinstance(request, FitRequest):
        return {name: balls[name] for name in ("lower", "upper") if name in balls}
    n = request.sample.n
    return {"mu": balls["mu"], "sigma": balls["sigma"] * (arb(n) / (n - 1)).sqrt()}


def _rounded_factor(request: Request, balls: Balls) -> Balls:
    """m + k s, with the k of the proved limit rounded to three decimals."""
    is_logged = request.model != "normal"
    if not (isinstance(request, LimitsRequest) and request.sample.is_complete) or request.fixed:
        return {}
    y = [(arb(x).log() if is_logged else arb(x), count) for x, count in request.sample.exact]
    n = request.sample.n
    m = sum((count * value for value, count in y), arb(0)) / n
    s = (sum((count * (value - m) * (value - m) for value, count in y), arb(0)) / (n - 1)).sqrt()
    rounded = {name: ball for name, ball in balls.items() if name not in request.sides}
    for side in balls.keys() & set(request.sides):
        k = ((balls[side].log() if is_logged else balls[side]) - m) / s
        limit = m + (1000 * k + 0.5).floor() / 1000 * s
        rounded[side] = limit.exp() if is_logged else limit
    return rounded


CONVENTIONS: dict[str, Callable[[Request, Balls], Balls]] = {
    "divisor": _divisor,
    "rounded-factor": _rounded_factor,
}
