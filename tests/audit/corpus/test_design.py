"""Every meaningful pair of levels has a stored case, and each case is what its row says."""

import math
from collections import Counter

import pytest

from lognorm_audit.contract import protocol
from lognorm_audit.contract.parsing import parse_sample
from lognorm_audit.corpus.grid import requests, rows, stored_rows
from lognorm_audit.corpus.grid.factors import BLOCKS, NONE, TWO_MAXIMA, names_in
from tests.audit.gate.helpers import corpus
from tests.audit.gate.wrong import profile_maxima

CASES = {case.id: case for case in corpus().cases}
STORED = [
    (line.row, CASES[name])
    for line in stored_rows.read()
    if (name := requests.labelled(line.row, line.name).id) in CASES
]
WITH_SAMPLES = [(row, case) for row, case in STORED if "sample" in case.request]


@pytest.mark.parametrize("block", BLOCKS)
def test_every_meaningful_pair_has_a_stored_case(block):
    assert rows.missing_pairs(block, (row for row, _ in STORED)) == set()


def test_a_pair_without_a_case_is_missed():
    pair = ("scheme", "left-type-1"), ("unit", "1e5")
    others = (row for row, _ in STORED if pair not in rows.pairs_in([row]))
    assert pair in rows.missing_pairs("mle of lognormal", others)


def test_the_rules_allow_what_users_do_and_forbid_nonsense():
    assert rows.completed("mle of lognormal3", {"maxima": "nearer-higher", "scheme": "left-type-2"})
    assert rows.completed("profile limits", {"scheme": "left-type-1", "limits": "1"})
    assert not rows.completed("exact limits", {"scheme": "left-type-1"})
    assert not rows.completed("mle of normal", {"scheme": "complete", "fraction": "0.5"})


def test_every_request_has_the_settings_of_its_row():
    for row, case in STORED:
        request = case.request
        assert (request["op"], request["model"]) == (row["op"], row["model"])
        assert request.get("method", request.get("kind", NONE)) == row["method"]
        assert list(request.get("fixed", request.get("known", []))) == names_in(row["known"])
        for factor in ("quantity", "level", "side"):
            assert str(request.get(factor, NONE)) == row[factor], case.id


def scheme_of(sample):
    """The scheme's name, read from the sample alone."""
    exact = [value for value, _ in sample["exact"]]
    if not exact:
        return "grouped" if sample["interval"] else "inspections"
    if sample["interval"]:
        ends = [x for key in ("left", "right", "interval") for *xs, _ in sample[key] for x in xs]
        return "gaps" if set(ends) <= set(exact) else "mixed"
    left, right = ({limit for limit, _ in sample[side]} for side in ("left", "right"))
    if not left | right:
        return "complete"
    is_type_2 = left <= {min(exact)} and right <= {max(exact)}
    return f"{'double' if left and right else 'left' if left else 'right'}-type-{1 + is_type_2}"


def test_every_sample_is_censored_as_its_row_says():
    for row, case in WITH_SAMPLES:
        sample = protocol.counted(case.request["sample"])
        assert scheme_of(sample) == row["scheme"], case.id
        n, (least, most) = parse_sample(sample).n, map(int, row["n"].split("-"))
        censored = n - sum(count for _, count in sample["exact"])
        assert least <= n <= most, case.id
        if row["limits"] != NONE:
            limits = {limit for limit, _ in sample["left"] + sample["right"]}
            assert len(limits) == int(row["limits"]), case.id
        # A scheme with several limits censors at least one value at each.
        assert abs(censored - float(row["fraction"]) * n) <= 0.5 or censored <= 4, case.id


def test_every_sample_is_written_as_its_row_says():
    for row, case in WITH_SAMPLES:
        sample = case.request["sample"]
        repeats = max(Counter(sample["exact"]).values(), default=1) > 1
        counts = any(start == end for start, end, _ in sample["interval"])
        assert (repeats, counts) == (row["ties"] == "repeated", row["ties"] == "counted"), case.id
        is_sorted = all(entries == sorted(entries) for entries in sample.values())
        assert is_sorted == (row["order"] == "sorted"), case.id
        values = []
        protocol.map_values(sample, values.append)
        middle = sorted(values)[len(values) // 2] / float(row["unit"]) - float(row["offset"])
        assert abs(math.log10(abs(middle))) < 3.5, case.id


@pytest.mark.lengthy
def test_a_sample_with_two_maxima_has_them_and_expects_the_higher():
    chosen = [
        (row, case)
        for row, case in STORED
        if row["maxima"] in TWO_MAXIMA and (row["method"], row["model"]) == ("mle", "lognormal3")
    ]
    assert len(chosen) > 15
    for row, case in chosen:
        lower, higher = sorted(profile_maxima(case.request), key=lambda fit: fit["loglik"])
        assert float(case.expected["sigma"]) == pytest.approx(higher["sigma"], rel=1e-2), case.id
        assert (higher["threshold"] > lower["threshold"]) == (row["maxima"] == "nearer-higher")
