"""Plans of format 2: their cases lie in the range of use, reach its ends, and show a gap."""

import math
import statistics

import pytest

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract import plans
from lognorm_audit.contract.record import Fresh
from lognorm_audit.corpus import kit, kit_drawn, scope
from lognorm_audit.corpus.extent import extent
from lognorm_audit.grading.judge import grade
from lognorm_audit.grading.mistakes import MISTAKES
from lognorm_audit.support.errors import AuditError
from tests.audit.plans.helpers import answers_to, audit, deviation, drawn_kit, text, validate

PLAN = """
format = 2
seed = 1
title = "Fits"
intended_use = "Fitting."

[range]
n = [6, 30]
censored = [0, 0.8]
limits = [1, 5]
sigma = [0.1, 2.5]

[acceptance]
digits = 4

[[requirement]]
id = "R1"
text = "The MLE is right."
op = "fit"
method = "mle"
models = ["lognormal"]
censoring = ["none", "left"]
"""


def changed(*replacements):
    plan = PLAN
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in plan
        plan = plan.replace(old, new)
    return plan


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["left", "right", "interval"])
def test_a_kit_reaches_both_ends_of_each_range_and_passes_none(seed, kind):
    cases = drawn_kit(changed("seed = 1", f"seed = {seed}", "left", kind))
    samples = [case.request["sample"] for case in cases]
    counts = [sum(row[-1] for row in sample[kind]) for sample in samples]
    sizes = [len(sample["exact"]) + count for sample, count in zip(samples, counts, strict=True)]
    assert (min(sizes), max(sizes)) == (6, 30)
    assert max(count / n for count, n in zip(counts, sizes, strict=True)) == 0.8
    assert {0, 1, 5} <= {len(sample[kind]) for sample in samples} <= set(range(6))
    spreads = [statistics.stdev(map(math.log, s["exact"])) for s in samples if not s[kind]]
    assert 0.1 <= min(spreads) < 0.11
    assert 2.3 < max(spreads) <= 2.5


def test_a_seed_gives_its_own_kit_on_every_platform():
    first = drawn_kit(PLAN)
    assert kit.label(plans.parse(PLAN), (case.key for case in first)) == "Kd0d30dc5, seed 1"
    second = drawn_kit(changed("seed = 1", "seed = 2"))
    assert {case.key for case in first}.isdisjoint(case.key for case in second)
    assert {case.id for case in first}.isdisjoint(case.id for case in second)


def test_an_adapters_cases_lie_in_the_range():
    plan = plans.parse(PLAN)
    cases = scope.planned(plan, is_kit=False, fresh=Fresh(3, 7)).cases
    assert {"kit", "in-range", "fresh"} < {flag for case in cases for flag in case.flags}
    assert sum("fresh" in case.flags for case in cases) == 3
    assert all(6 <= case.asked.sample.n <= 30 for case in cases)
    assert all(extent(case.asked).is_within(plan.range) for case in cases)


@pytest.mark.parametrize("method", ["gupta", "persson-rootzen", "rank-regression"])
def test_a_method_gets_the_forms_of_sample_that_it_takes(method):
    cases = drawn_kit(changed("mle", method, '"none", "left"', '"right"', "[6, 30]", "[6, 10]"))
    assert {case.asked.sample.n for case in cases if case.expected["status"] == "ok"} >= {6, 10}


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[6, 30]", "[30, 6]", "range: `n` must be [least, most]"),
        ("[6, 30]", "[6, 1000000]", "range, n 2"),
        ("[0, 0.8]", "[0, 80]", "range, censored 2"),
        ("[0, 0.8]", "[0, 0]", "leave no sample with left censoring"),
        ("[0.1, 2.5]", "[1.1, 20]", "it is ln GSD"),
        ('"mle"', '"mle"\nas = "divisr"', "try 'divisor'"),
        ('"mle"', '"mle"\nas = "natrella"', "changes none of its answers"),
        ('"mle"', '"mle"\nas = "base-10"\noutputs = ["gm"]', "does not apply to gm"),
        ('"mle"', '"mle"\noutputs = ["complies"]', "`outputs` holds 'complies'"),
        ('"mle"', '"komori-hirose"', "R1 cannot be tested with lognormal"),
        ('"left"]', '"left"]\n[[sample]]\nexact = [1, nan]', "sample 1: `exact` holds nan"),
        ('"left"]', '"left"]\n[[sample]]\nleft = [[1, 0.5]]', "has the count 0.5"),
        ('"left"]', '"left"]\n[[sample]]\nexact = [1, -2]', "sample 1 does not suit R1"),
        ('"left"]', '"left"]\n[[sample]]\nright = [1]', "with right in `censoring`"),
        ('"left"]', '"left"]' + deviation("R1/lognormal/seed-0/S01"), "a new seed has new cases"),
    ],
    ids=range(15),
)
def test_a_plan_that_cannot_be_followed_is_refused(old, new, words):
    with pytest.raises(AuditError) as error:
        scope.planned(plans.parse(changed(old, new)), is_kit=True)
    assert words in error.value.message


def test_the_report_states_the_range_that_was_answered_and_marks_a_gap(tmp_path):
    own = "\n[[sample]]\nname = 'Site 7'\nexact = [[1.5, 20], [2.5, 20]]\nleft = [1]\n"
    cases = drawn_kit(PLAN + own)
    run = validate(tmp_path, answers_to(cases), plan=PLAN + own)
    assert (run.exit_code, "Sample size: 6 to 30 answered\n" in run.output) == (0, True)
    # The plan's own sample of 41 does not stand in for the upper end.
    refused = [case for case in cases if 20 < case.asked.sample.n <= 30]
    rows = answers_to(case for case in cases if case not in refused)
    plan = PLAN + own + deviation(*(case.id for case in refused))
    assert validate(tmp_path, rows, "--html", tmp_path / "r.html", plan=plan).exit_code == 0
    page = text((tmp_path / "r.html").read_text("utf-8"))
    most = max(case.asked.sample.n for case in cases if case.asked.sample.n <= 20)
    assert f"Sample size 6 to 30 6 to {most} ! nothing above {most} (R1)" in page
    assert "has a gap" in page
    assert "Site 7: 1.5 (20 times)" in page


def test_a_range_that_no_case_can_reach_is_said_before_the_run(tmp_path):
    (tmp_path / "p.toml").write_text(changed("0.8]", "0.99]", "= 4", "= 4\nprinted_digits = 1"))
    run = audit("check", "--plan", tmp_path / "p.toml", "--export-csv", tmp_path / "kit.csv")
    assert "will leave a gap" in run.output
    assert "Even a right answer would fail" in run.output


def fails(name, is_affected):
    """Whether software that substitutes limits for some samples fails a built-in cases."""
    cases = [case for case in drawn_kit(plans.read_text(name)) if case.expected["status"] == "ok"]
    replies = (
        (case, MISTAKES["censored-as-exact"].reply(case.asked))
        for case in cases
        if is_affected(extent(case.asked))
    )
    return any(
        grade(case, Exchange(reply | {"status": "ok"}), 4).outcome == "fail"
        for case, reply in replies
        if reply
    )


def test_the_built_in_kits_reach_real_use():
    for name in ("nondetects", "exposure"):
        assert fails(name, lambda found: (found.censored or 0) > 0.94)
        assert fails(name, lambda found: 0 < (found.censored or 0) < 0.04)
        assert fails(name, lambda found: (found.limits or 0) >= 24)
        assert fails(name, lambda found: found.sigma > math.log(18) and found.n >= 2000)
    assert fails("life-test", lambda found: (found.censored or 0) > 0.996)


@pytest.mark.slow
def test_the_drawn_samples_are_as_well_conditioned_as_is_assumed():
    for name, safe in (("threshold", kit_drawn.SAFE_WITH_THRESHOLD), ("life-test", 9)):
        plan = plans.parse(plans.read_text(name))
        for case in kit_drawn.cases(plan, is_kit=True, digits=15):
            needed = [case.attainable[k] for k in case.outputs if k in case.attainable]
            assert min(needed, default=30) - 2 >= safe, case.id
