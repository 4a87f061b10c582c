"""A claim beside the reference's answer, to the digits in which the claim is written."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

import lognorm_fit
import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.analysis.verifying.claims import Topic
from lognorm_audit.contract import protocol
from lognorm_audit.contract.methods import METHODS
from lognorm_audit.contract.numbers import MOST_DIGITS, mp
from lognorm_audit.contract.protocol import Message
from lognorm_audit.grading import attainable, digits
from lognorm_audit.grading.implied import implied_moments
from lognorm_audit.grading.standard_errors import MATERIAL, standard_errors

Claims = Mapping[str, Decimal]
Standing = Literal["right", "wrong", "too coarse", "too few digits"]
_NEAR = 3  # correct digits from which a miss could be due to the data's rounding to float64


@dataclass(frozen=True)
class Comparison:
    parameter: str  # the name of the claim
    claim: str
    reference: str
    written_digits: int
    correct_digits: float
    standard_errors: float | None  # the claim's error, in the estimate's standard errors
    agrees: bool
    attainable_digits: float | None  # given where it, and not the written digits, decided
    verdict: Standing
    needed_decimals: int | None = None  # of a coarse claim; negative for tens, hundreds and so on


def last_place(claim: Decimal) -> Any:
    """One unit in the last place written. Correct rounding is off by at most half of it."""
    return mp.mpf(10) ** int(claim.as_tuple().exponent)


def answer(library: Any, request: Message, digits: int = serving.REFERENCE_DIGITS) -> Message:
    """As the protocol, but `moments` may also name a method of `fit`."""
    if request["op"] != "moments" or request["method"] not in METHODS:
        return serving.answer(library, request, digits)
    fit = serving.answer(library, request | {"op": "fit"}, digits)
    if fit["status"] != "ok":
        return fit
    implied = implied_moments(request["model"], fit)
    return {"status": "ok"} | {name: mp.nstr(value, digits) for name, value in implied.items()}


def compare(topic: Topic, claims: Claims, asked: float | None) -> tuple[Message, list[Comparison]]:
    """The reference's reply and, if it has an answer, the standing of each claim.

    `asked` is the number of digits that a claim needs, or None for those that it is written in.
    """
    reply = answer(lognorm_reference, topic.request)
    if reply["status"] != "ok":
        return reply, []
    answered = _Answered(topic.request, reply)
    claimed = [name for name in topic.outputs if name in claims]
    return reply, [answered.compare(k, topic.outputs[k], claims[k], asked) for k in claimed]


class _Answered:
    """A request with the reference's `ok` reply, and the scales on which claims are measured."""

    def __init__(self, request: Message, reply: Message) -> None:
        self.request, self.reply = request, reply
        self.scales = digits.scales(request, reply)
        self.spreads = standard_errors(request, reply | self._covariance(), self.scales)
        self._attainable: dict[str, float] | None = None

    def _covariance(self) -> Message:
        """A method with no covariance of its own is measured by the MLE's."""
        if self.request["op"] != "fit" or "covariance" in self.reply:
            return {}
        mle = serving.answer(lognorm_fit, self.request | {"method": "mle"})
        return {"covariance": mle["covariance"]} if "covariance" in mle else {}

    def attainable(self, output: str) -> float | None:
        if self._attainable is None:
            required = protocol.required_outputs(self.request)
            names = protocol.PARAMETERS[self.request["model"]]
            kept = {
                k: v for k, v in self.reply.items() if k in (*required, *names, "standard_error")
            }
            try:
                self._attainable = attainable.attainable_digits(self.request, kept, answer)
            except ArithmeticError:
                self._attainable = {}  # the estimate barely exists, and nothing is excused
        return self._attainable.get(output)

    def compare(self, name: str, output: str, claim: Decimal, asked: float | None) -> Comparison:
        written = len(claim.as_tuple().digits)
        if self.reply[output] == protocol.OPEN:
            return Comparison(
                name, str(claim), protocol.OPEN, written, 0, None, False, None, "wrong"
            )
        right, scale, spread = mp.mpf(self.reply[output]), self.scales[output], self.spreads[output]
        error, step = mp.mpf(str(claim)) - right, last_place(claim)
        correct = digits.correct_digits(str(claim), right, scale)
        # The noise lets a tie be rounded either way, although the data are rounded to float64.
        noise = min(max(scale, abs(right)) * 1e-15, MATERIAL * spread / 10)
        is_rounded = abs(error) <= step / 2 + noise
        is_enough = (
            is_rounded if asked is None else correct >= asked or (is_rounded and written >= asked)
        )

        best = None
        if not is_enough and correct >= _NEAR and (asked is not None or not is_rounded):
            best = self.attainable(output)
            if best is None or correct < digits.required_digits(MOST_DIGITS, best):
                best = None
        is_enough = is_enough or best is not None
        is_coarse = step >= MATERIAL * spread

        verdict: Standing = "right"
        if not (is_enough or is_rounded):
            verdict = "wrong"
        elif is_coarse:
            verdict = "too coarse"
        elif not is_enough:
            verdict = "too few digits"
        needed = (
            int(mp.floor(-mp.log10(MATERIAL * spread))) + 1 if verdict == "too coarse" else None
        )
        return Comparison(
            parameter=name,
            claim=str(claim),
            reference=mp.nstr(right, min(45, max(10, written + 3))),
            written_digits=written,
            correct_digits=digits.round_down(correct),
            standard_errors=float(max(min(error / spread, 1e300), -1e300)),
            agrees=verdict == "right" or (verdict == "too coarse" and asked is None),
            attainable_digits=best,
            verdict=verdict,
            needed_decimals=needed,
        )
