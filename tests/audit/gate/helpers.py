"""What the gate's tests share."""

import sys
from functools import cache
from pathlib import Path

from click.testing import CliRunner

from lognorm_audit.cli import main
from lognorm_audit.contract import vectors
from lognorm_audit.contract.numbers import is_numeric
from lognorm_audit.support.command_lines import join_command

HERE = Path(__file__).parent
ROOT = HERE.parents[2]
VICTIM = "mle/normal/two-values"  # the case on which misbehaving.py misbehaves
PLAIN = [VICTIM, "mle/normal/complete-10", "mle/normal/complete-200", "mle/normal/*10-units-1e200"]
SELECT_PLAIN = [word for case in PLAIN for word in ("--case", case)]

corpus = cache(vectors.load)


@cache
def thinned():
    """The corpus with a twentieth of its sweeps and sequences, for tests that walk all of it."""
    swept = {"table", "sweep", "sequence", "short"}
    kept = [c for i, c in enumerate(corpus().cases) if i % 20 == 0 or swept.isdisjoint(c.flags)]
    return corpus()._replace(cases=kept)


def case(name):
    [found] = [c for c in corpus().cases if c.id == name] or corpus().select(ids=[name])
    return found


def made_up(request, attainable=15.0, **outputs):
    """A case whose right answer is chosen, so that its scales are round numbers."""
    return vectors.Case(
        id="made-up",
        tier="ordinary",
        request={"model": "normal", "sample": {"exact": [3, 8]}} | request,
        expected={"status": "ok", **outputs},
        attainable=dict.fromkeys(outputs, attainable),
    )


def use_only(monkeypatch, patterns):
    """Shrinks the corpus, since a baseline takes a third of a second to hash the whole of it."""
    small = corpus()._replace(cases=_selected(tuple(patterns)))
    monkeypatch.setattr(vectors, "load", lambda: small)


@cache
def _selected(patterns):
    return corpus().select(ids=patterns)


def _printed(value, form):
    if isinstance(value, list):
        return [_printed(item, form) for item in value]
    return format(float(value), form) if is_numeric(value) else value


def rounded(reply, form):
    return {name: _printed(value, form) for name, value in reply.items()}


def misbehaving(*arguments):
    return [sys.executable, "-S", str(HERE / "misbehaving.py"), *map(str, arguments)]


def adapter_option(*arguments):
    return "--command", join_command(misbehaving(*arguments))


def check(*arguments):
    """Runs `lognorm-audit check` on a screen 80 columns wide; a traceback fails the test."""
    words = ["check", *map(str, arguments)]
    return CliRunner().invoke(main, words, catch_exceptions=False, env={"COLUMNS": "80"})
