"""What is drawn lies within the ranges, reaches all of them, and follows from the seed."""

import hashlib
from dataclasses import fields, replace
from random import Random

import pytest

from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.limits import KINDS, QUANTITIES, SCHEMES
from lognorm_audit.contract.catalogue.methods import EVERY_METHOD
from lognorm_audit.contract.catalogue.models import ANY_SAMPLE, DOUBLE, LEFT, MODELS, RIGHT
from lognorm_audit.corpus import asking, drawing
from lognorm_audit.corpus.ranges import EVERYTHING, ORDINARY

SMALL = replace(EVERYTHING, n=EVERYTHING.n.within(most=40))


@pytest.mark.parametrize("name", [field.name for field in fields(EVERYTHING)])
def test_draws_reach_both_ends_and_the_usual_values_and_go_no_farther(name):
    span, chance = getattr(EVERYTHING, name), Random(0)
    values = {span.draw(chance) for _ in range(8000)}
    assert (min(values), max(values)) == (span.least, span.most)
    assert values > {*span.usual, span.least, span.most}


@pytest.mark.parametrize("form", LEFT + RIGHT + DOUBLE)
def test_a_sample_keeps_to_a_narrower_range(form):
    narrow = replace(
        ORDINARY,
        n=ORDINARY.n.between(8, 30),
        censored=ORDINARY.censored.between(0.2, 0.6),
        limits=ORDINARY.limits.between(2, 4),
    )
    for seed in range(30):
        sample, _ = drawing.sample(Random(seed), "lognormal", form, narrow)
        censored = sum(count for _, count in sample.left + sample.right)
        assert 8 <= sample.n <= 30
        assert 0.2 <= censored / sample.n <= 0.6
        assert 2 <= len(dict(sample.left)) + len(dict(sample.right)) <= 4
        assert (bool(sample.left), bool(sample.right)) == (form not in RIGHT, form not in LEFT)


def test_a_range_with_no_room_is_refused():
    none = replace(ORDINARY, censored=ORDINARY.censored.between(0, 0))
    with pytest.raises(drawing.UnrealisedError):
        drawing.sample(Random(0), "normal", "left-type-1", replace(none, n=SMALL.n))


def test_the_topics_cover_the_catalogue():
    chance = Random(0)
    topics = [asking.topic(chance) for _ in range(3000)]
    named = {name for topic in topics for _, name in topic.question.features}
    assert named >= {*MODELS, *EVERY_METHOD, *KINDS, *QUANTITIES, *SCHEMES, "retest"}
    assert {topic.form for topic in topics} == set(ANY_SAMPLE)


def test_a_seed_gives_the_same_requests_everywhere():
    """Records are rechecked by drawing their cases again, so a change needs a new edition."""
    chance = Random(0)
    requests = [asking.request(chance, asking.topic(chance), SMALL).message() for _ in range(300)]
    assert hashlib.sha256(protocol.encode(requests).encode()).hexdigest()[:12] == "3412557f7de3"
