"""Puts simulated samples to an implementation through the protocol, and keeps what it answers."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from lognorm_audit.adapters.adapter import Adapter
from lognorm_audit.benchmark.simulation import coverage, workers
from lognorm_audit.benchmark.simulation.design import SIDES, Design, Limit
from lognorm_audit.benchmark.simulation.estimates import Answers, ByMethod, Estimates, fit_each
from lognorm_audit.benchmark.simulation.figures import Array
from lognorm_audit.benchmark.simulation.names import INFERRED, MLE, MODIFIED_ROOT, OWN
from lognorm_audit.contract import protocol
from lognorm_audit.contract.numbers import to_number
from lognorm_audit.contract.protocol import Message
from lognorm_audit.support.errors import AuditError
from lognorm_fit import Sample

YARDSTICK = "our MLE"  # its key among the results, which no method has
PIECE = 250  # samples for one life of the adapter, however many workers there are
HOPELESS = 10  # if so many samples bring no reply at all, before any does, the run ends


def pieces(design: Design) -> list[tuple[int, int]]:
    """Each is a block and the row at which it starts."""
    sizes = (
        min(design.block_size, design.replications - i * design.block_size) for i in design.blocks
    )
    return [(block, start) for block, size in enumerate(sizes) for start in range(0, size, PIECE)]


class Implementation(NamedTuple):
    argv: Sequence[str]
    timeout: float

    def hello(self) -> Message:
        with Adapter(self.argv, self.timeout) as adapter:
            return adapter.hello

    def work(self, design: Design, piece: tuple[int, int]) -> ByMethod:
        """Its estimates by each method, after our own MLE. Its limits are kept with the latter."""
        block, start = piece
        drawn = design.censored(block).rows(slice(start, start + PIECE))
        results = {YARDSTICK: fit_each(design, MLE, drawn)}
        known = {"fixed": design.fixed} if design.known else {}
        problems = [{"model": design.model, "sample": _written(s), **known} for s in drawn.each()]
        with Adapter(self.argv, self.timeout) as adapter:
            for method in design.methods:
                answers = _asked(adapter, problems, {"op": "fit", "method": method}, design.free)
                results[method] = _estimates(design, answers)
            for limit, side in product(design.wanted_limits(), design.sides):
                answers = _asked(adapter, problems, _request(design, limit, side), [side])
                truth, _ = design.target(limit.quantity, limit.p)
                held = coverage.holds(answers.values[:, 0], side, truth)
                results[YARDSTICK].held += coverage.counted([(limit, side, held)])
                results[YARDSTICK].limits[limit, side] = answers
        return results


def _written(sample: Sample) -> Message:
    def counted(sort: str) -> list[list[Any]]:
        rows = np.column_stack([getattr(sample, sort), getattr(sample, f"{sort}_counts")])
        return [[*ends, int(count)] for *ends, count in rows.tolist()]

    sorts = {"exact": sample.exact.tolist()} | {k: counted(k) for k in protocol.SAMPLE_KEYS[1:]}
    return {sort: rows for sort, rows in sorts.items() if rows}


def _request(design: Design, limit: Limit, side: str) -> Message:
    request: Message = {"op": "limits", "kind": limit.kind, "quantity": limit.quantity}
    request |= {"level": limit.level, "side": side, **design.target(limit.quantity, limit.p)[1]}
    # Its own limits are told a scheme only if the user names one, since they are its default.
    is_told = limit.kind == MODIFIED_ROOT or (limit.kind == OWN and design.scheme)
    return request | ({"scheme": limit.scheme} if is_told and limit.scheme != INFERRED else {})


def _asked(
    adapter: Adapter, problems: list[Message], request: Message, outputs: Sequence[str]
) -> Answers:
    values = np.full((len(problems), len(outputs)), np.nan)
    statuses, examples, unanswered = Counter[str](), dict[str, str](), 0
    for row, problem in enumerate(problems):
        workers.stop_if_cancelled()
        exchange = adapter.ask(request | problem)
        if exchange.reply is None:
            status, said, unanswered = str(exchange.kind), exchange.detail, unanswered + 1
            if unanswered == row + 1 == HOPELESS:
                raise AuditError(
                    f"{HOPELESS} {request['op']} requests in a row had no reply: {said}"
                )
        else:
            status, said, values[row] = _read(exchange.reply, outputs)
        statuses[status] += 1
        examples.setdefault(status, said)
    return Answers(values, statuses, examples)


def _read(reply: Message, outputs: Sequence[str]) -> tuple[str, str, Sequence[float] | float]:
    """The status, what the implementation said about it, and the outputs."""
    if (status := reply.get("status")) not in protocol.STATUSES:
        return "malformed", f"the status {status!r:.40}", math.nan
    if status != "ok":
        return status, str(reply.get("reason") or reply.get("message") or ""), math.nan
    try:
        return status, "", [_number(reply, name) for name in outputs]
    except ValueError as error:
        return "malformed", str(error), math.nan


def _number(reply: Message, name: str) -> float:
    if name not in reply:
        raise ValueError(f"no {name} in the reply")
    if name not in SIDES:
        if math.isinf(value := float(to_number(reply[name]))):
            raise ValueError(f"{name} is beyond the range of float64")
        return value
    outward = math.inf if name == "upper" else -math.inf
    text = str(reply[name]).lower()
    if text in (protocol.OPEN, str(outward), str(outward) + "inity"):
        return outward
    return float(to_number(reply[name]))


def _estimates(design: Design, answers: Answers) -> Estimates:
    values: dict[str, Array] = dict(zip(design.free, answers.values.T, strict=True))
    ok = ~np.isnan(answers.values[:, 0])
    return Estimates(design, values, ok, answers.statuses, examples=answers.examples)
