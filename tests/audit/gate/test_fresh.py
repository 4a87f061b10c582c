"""Fresh cases catch an implementation that was tuned to the stored ones."""

import csv
import itertools
import shlex

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import protocol, record
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.record import Fresh
from lognorm_audit.corpus import fresh
from lognorm_audit.gate import runner
from tests.audit.gate.helpers import check, corpus
from tests.audit.gate.wrong import right

AREA = "mle-2-parameter"
STORED = {protocol.encode(case.request): case.expected for case in corpus().cases}


@pytest.fixture(scope="module")
def cases():
    extended = fresh.extended(corpus(), Fresh(6, 1), lambda case: case.area == AREA)
    return extended.select(areas=[AREA])


def verdict(answer, cases):
    return runner.verdict(runner.ask_all(lambda request: Exchange(answer(request)), cases, 4))


@pytest.mark.parametrize(
    ("otherwise", "wanted"),
    [
        ({"status": "ok", "mu": 0, "sigma": 1}, "failed"),
        ({"status": "unsupported"}, "nothing graded"),
    ],
)
def test_a_table_of_the_stored_answers_does_not_pass(cases, otherwise, wanted):
    def table(request):
        return STORED.get(protocol.encode(request), otherwise)

    assert verdict(table, cases[:-6]) == "passed"
    assert verdict(table, cases) == wanted


def test_an_honest_implementation_may_decline_what_it_never_offers(cases):
    offered = {case.asked.features for case in cases}
    offered -= {case.asked.features for case in cases[-6:]}

    def narrow(request):
        is_offered = parse(request).features in offered
        return right(request) if is_offered else {"status": "unsupported"}

    assert verdict(narrow, cases) == "passed"


def test_the_seed_decides_the_cases():
    def keys(seed):
        drawn = fresh.from_ranges(seed, lambda case: case.area == AREA)
        return [case.key for case in itertools.islice(drawn, 5)]

    assert keys(1) == keys(1)
    assert not set(keys(1)) & set(keys(2))


@pytest.mark.lengthy
def test_the_record_holds_the_seed_and_the_cases_and_its_command_repeats_them(tmp_path):
    def recorded(*options):
        assert check(*options, "--json", tmp_path / "run.json").exit_code == 0
        return record.read(tmp_path / "run.json")

    first = recorded("--fresh", 3, "--case", "loglik/*/fresh-*")
    again = recorded(*shlex.split(first.command)[2:])
    assert f"--seed {first.criteria.fresh.seed}" in first.command
    assert [result.is_fresh for result in first.runs[0].results] == [True] * 3
    requests = [[(r.request, r.expected) for r in each.runs[0].results] for each in (first, again)]
    assert requests[0] == requests[1]


def test_fresh_cases_can_be_exported_and_answered_in_a_file(tmp_path, cases):
    chosen = ("--fresh", 1, "--seed", 1, "--case", cases[-1].id)
    assert check(*chosen, "--export-csv", tmp_path / "cases.csv").exit_code == 0
    [key] = {row["case"] for row in csv.DictReader((tmp_path / "cases.csv").read_text().split())}
    mu, sigma = cases[-1].expected["mu"], cases[-1].expected["sigma"]
    (tmp_path / "answers.csv").write_text(f"case,mu,sigma\n{key},{mu},{sigma}\n")
    run = check(*chosen, "--answers", tmp_path / "answers.csv")
    assert "Fresh cases, from seed 1: 1 passed and 0 failed, of 1." in run.output


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--seed", 1], "which is not given"),
        (["--fresh", 0], "not in the range"),
        (["--fresh", 10**6], "not in the range"),
        (["--fresh", 1, "--answers", "answers.csv"], "needs the --seed"),
        (["--fresh", 1, "--tier", "paper"], "too few fresh cases"),
    ],
)
def test_bad_usage_is_named(options, words):
    run = check(*options)
    assert (run.exit_code, words in run.output) == (2, True)


@pytest.mark.lengthy
def test_float64_passes_fresh_cases_of_every_kind_at_12_digits():
    run = check("--fresh", 40, "--seed", 0, "--case", "*/fresh-*", "--digits", 12)
    assert (run.exit_code, "40 passed and 0 failed" in run.output) == (0, True)
