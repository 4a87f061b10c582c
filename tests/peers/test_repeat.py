"""A timed request gets the same answer as a plain one, and the time of one of its repeats."""

import time

import pytest

from lognorm_audit.adapters.repeating import answer_timed
from tests.peers.helpers import SAMPLES, peers

REQUEST = {"model": "lognormal", "sample": SAMPLES["left"]}


@pytest.mark.parametrize("name", ["float64", *peers("scipy", "survreg", "envstats", "nada")])
def test_a_repeated_request_has_the_same_answer(ask, name):
    ask(name, model="lognormal", sample={"exact": [1, 2, 4]}, repeat=1)  # nothing of it may stay
    timed = ask(name, **REQUEST, repeat=3)
    assert float(timed.pop("seconds")) > 0
    assert timed == ask(name, **REQUEST)
    assert timed["sigma"] != ask(name, model="lognormal", sample={"exact": [1, 2, 4]})["sigma"]
    assert ask(name, **REQUEST, repeat=0)["status"] == "invalid_input"
    assert ask(name, **REQUEST | {"model": "gamma"}, repeat=2)["status"] == "unsupported"


def test_seconds_are_of_one_repeat_and_leave_out_the_reading(monkeypatch):
    spent = []
    monkeypatch.setattr(time, "perf_counter", lambda: sum(spent))

    def prepare(request):
        spent.append(100)
        return lambda: spent.append(2) or {"status": "ok"}

    assert answer_timed(None, prepare, {"repeat": 5}) == {"status": "ok", "seconds": 2}
    assert spent == [100, 2, 2, 2, 2, 2]
