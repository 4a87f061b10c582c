"""Measures the gate on realistic faults that were written without sight of the corpus."""

import importlib
import itertools
import json
from collections.abc import Callable
from functools import cache
from unittest import mock

import click

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.commands.hunt import OPS
from lognorm_audit.contract import vectors
from lognorm_audit.contract.catalogue.models import MODELS
from lognorm_audit.contract.protocol import Answerer, Message
from lognorm_audit.contract.vectors import Case
from lognorm_audit.gate import runner
from lognorm_audit.gate.hunt import screen
from lognorm_audit.gate.hunt.search import Hunt
from lognorm_audit.grading.diagnosis import NO_SEARCH
from lognorm_audit.grading.judge import judge
from lognorm_audit.grading.terms import Terms

Fault = Callable[[Message, Answerer], Message]  # from a request, and the right way to answer one
REQUESTS = 3000  # about what a hunt of the default length asks of a library like float64


@cache
def _right(request: str) -> str:
    return json.dumps(serving.answer(lognorm_fit, json.loads(request)))


def right(request: Message) -> Message:
    """Cached as text, so that a fault can alter nothing that is kept."""
    reply: Message = json.loads(_right(json.dumps(request)))
    return reply


def _asking(fault: Fault) -> Callable[[Message], Exchange]:
    def ask(request: Message) -> Exchange:
        try:
            return Exchange(fault(json.loads(json.dumps(request)), right))
        except Exception:  # a slip in the imitation of a fault must not count as catching it
            return Exchange(right(request))

    return ask


def by_stored_cases(fault: Fault, cases: list[Case]) -> str | None:
    """The first case that fails it."""
    ask, terms = _asking(fault), Terms(runner.DEFAULT_DIGITS)
    for case in cases:
        exchange = ask(case.request)
        is_changed = exchange.reply != right(case.request)
        if is_changed and judge(case, exchange, terms, NO_SEARCH).result.outcome == "fail":
            return case.id
    return None


def by_hunt(fault: Fault, requests: int, seed: int) -> int | None:
    """After how many requests a hunt has a finding."""
    hunt = Hunt(_asking(fault), None, runner.DEFAULT_DIGITS, OPS)
    with mock.patch.object(screen, "float64_reply", right):
        for count, _ in enumerate(itertools.islice(hunt.attempts(list(MODELS), seed), requests), 1):
            if hunt.finding:
                return count
    return None


@click.command()
@click.argument("name", metavar="SET")
@click.option("--requests", type=click.IntRange(1), default=REQUESTS, show_default=True)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True)
def main(name: str, requests: int, seed: int) -> None:
    """Put each fault of scripts/faults/SET.py to the stored cases and to a hunt."""
    make_faults = importlib.import_module(f"faults.{name}").make_faults
    cases = runner.in_asking_order(vectors.load().cases)
    stored, hunted = {}, {}
    for fault in make_faults():  # made anew for each run, since a fault may keep state
        stored[fault] = case = by_stored_cases(make_faults()[fault], cases)
        hunted[fault] = count = by_hunt(make_faults()[fault], requests, seed)
        click.echo(f"{fault}: stored {case or 'MISSED'}; hunt {count or 'MISSED'}")
    either = {fault: stored[fault] or hunted[fault] for fault in stored}
    for route, found in (("stored cases", stored), ("hunt", hunted), ("either", either)):
        click.echo(f"{route}: {sum(map(bool, found.values()))} of {len(found)}")


if __name__ == "__main__":
    main()
