"""The adapter's side of timing: a request's `repeat`, and the reply's `seconds`."""

import time
from collections.abc import Callable

from lognorm_audit.contract.protocol import Answerer, Message

# Reads a request, and returns the rest of the work of answering it.
Preparer = Callable[[Message], Callable[[], Message]]

MOST_REPEATS = 10_000


def answer_timed(answer: Answerer, prepare: Preparer, request: Message) -> Message:
    """Only a request with `repeat` is timed, so that other replies stay reproducible."""
    repeat = request.get("repeat")
    if repeat is None or request.get("op") == "hello":
        return answer(request)
    if isinstance(repeat, bool) or not isinstance(repeat, int) or repeat < 1:
        return {"status": "invalid_input", "message": "'repeat' must be a positive whole number"}
    work, repeat = prepare(request), min(repeat, MOST_REPEATS)
    started = time.perf_counter()
    for _ in range(repeat):
        reply = work()
    return reply | {"seconds": (time.perf_counter() - started) / repeat}
