"""The sweeps reach what they claim to, and the sequences expose a cache."""

from itertools import groupby, pairwise

import msgspec
import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.corpus.ranges import EVERYTHING
from lognorm_audit.corpus.sweeps.factors import EVERY_N, TABLES
from lognorm_audit.gate import runner
from lognorm_audit.gate.step_limit import excused
from lognorm_audit.grading.attainable import attainable_digits, extrapolated_digits, quick_digits
from tests.audit.gate.helpers import VICTIM, case, corpus
from tests.audit.gate.wrong import right


def flagged(flag):
    return [each for each in corpus().cases if flag in each.flags]


@pytest.mark.parametrize("name", [name for name in TABLES if TABLES[name][1] == EVERY_N])
def test_a_tabled_factor_is_asked_at_every_n_up_to_100(name):
    sizes = {each.asked.sample.n for each in flagged("table") if f"/{name}-n-" in each.id}
    assert sizes >= {*range(2, 101), EVERYTHING.n.most}


@pytest.mark.parametrize("field", ["level", "p", "future"])
def test_the_ends_and_the_usual_values_of_a_range_are_stored(field):
    span = getattr(EVERYTHING, field)
    stored = {each.request.get(field) for each in corpus().select(areas=["limits"])}
    assert stored >= {span.least, span.most, *span.usual}


def test_a_swept_number_of_limits_is_that_of_the_sample():
    cases = corpus().select(ids=["*type-1-limits-200*"])
    samples = [each.asked.sample for each in cases]
    assert {len(dict(sample.left)) + len(dict(sample.right)) for sample in samples} == {200}


def differences(first, second):
    one, other = (
        msgspec.structs.asdict(each.asked) | msgspec.structs.asdict(each.asked.sample)
        for each in (first, second)
    )
    return [name for name in one if name != "sample" and one[name] != other[name]]


def test_each_step_of_a_sequence_changes_one_field():
    asked = runner.in_asking_order(flagged("sequence"))
    for _, chain in groupby(asked, lambda each: each.id.split("/")[2][:-3]):
        for first, second in pairwise(chain):
            assert len(differences(first, second)) == 1, second.id


def test_a_cache_that_overlooks_the_censored_values_fails(monkeypatch):
    last = {}

    def cached(request):
        if last.get("key") != (key := request | {"sample": request["sample"]["exact"]}):
            last.update(key=key, reply=right(request))
        return Exchange(last["reply"])

    monkeypatch.setattr(runner, "SEARCHES", 0)
    cases = corpus().select(ids=["mle/lognormal/sequence-05-*"])
    assert [result.outcome for result in runner.ask_all(cached, cases, 4)][-3:] == [
        "pass",
        "fail",
        "fail",
    ]


@pytest.mark.parametrize("name", ["*/land-n-8/*", "mle/normal/gupta-mice", "*/finney-n-30/*"])
def test_extrapolated_digits_are_the_references(name):
    request, expected = case(name).asked, case(name).expected
    measured = attainable_digits(request, expected)
    assert extrapolated_digits(request, expected) == pytest.approx(measured, abs=0.11)


def test_a_large_offset_is_not_extrapolated():
    shifted = case("mle/normal/complete-10-offset-1e9")
    assert quick_digits(shifted.asked, shifted.expected) == shifted.attainable


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("harter-moore/lognormal3/design-552", "unsupported"),
        ("harter-moore/normal/gupta-mice", "no_estimate"),
        ("harter-moore/lognormal3/*/2000-steps", "no_estimate"),
        (VICTIM, "no_estimate"),
    ],
)
def test_only_a_slow_cycle_may_run_out_of_steps(name, status):
    assert excused(case(name), Exchange({"status": "no_estimate"})).reply["status"] == status
