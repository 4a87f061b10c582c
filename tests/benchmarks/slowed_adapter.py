"""float64's adapter, doing its work TIMES times: python slowed_adapter.py TIMES CLOCK."""

import sys
from functools import partial

import lognorm_fit
from lognorm_audit.adapters import implementations, repeating, serving

times, clock = int(sys.argv[1]), sys.argv[2]


def answer(request):
    return [serving.answer(lognorm_fit, request) for _ in range(times)][-1]


def prepare(request):
    work = serving.prepare(lognorm_fit, request)
    return lambda: [work() for _ in range(times)][-1]


chosen = partial(repeating.answer_timed, answer, prepare) if clock == "seconds" else answer
implementations.answer_lines(chosen, sys.stdin.buffer, sys.stdout.buffer)
