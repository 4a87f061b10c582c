"""`bench`, on adapters whose clocks are simulated, so that no test depends on a real time."""

import json
import math
import random
import shlex
from dataclasses import dataclass, field

import numpy as np
import pytest
from scipy import stats

import lognorm_fit
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.benchmark import workloads
from lognorm_audit.benchmark.timing import rounds
from lognorm_audit.benchmark.timing.grader import ALWAYS_ATTAINABLE
from lognorm_audit.benchmark.timing.ratios import ratio
from lognorm_audit.grading.attainable import reference_case
from lognorm_audit.grading.digits import MARGIN
from tests.audit.user_files import run

SMALL = "lognormal/type-2/20"


@dataclass
class Simulated:
    """float64's answers, after `work` milliseconds for every 20 values, and `reading` more."""

    work: float = 2
    reading: float = 1
    reports: object = True  # or what to send as `seconds`
    repeats: bool = True
    caches: bool = False
    spoil: object = None  # takes a reply, and the number of answers so far
    name: str = "lib"
    seen: list = field(default_factory=list)
    log: list = field(default_factory=list)
    argv, pid = ("simulated",), None

    def __enter__(self):
        self.hello = {"name": self.name}
        return self

    def __exit__(self, *_):
        pass

    def ask(self, request):
        if request["op"] not in ("fit", "limits"):
            return Exchange({"status": "unsupported"}, seconds=self.reading / 1000)
        repeat = request["repeat"] if self.repeats else 1
        done = (request["sample"] not in self.seen) if self.caches else repeat
        spent = (done * self.work * len(request["sample"]["exact"]) / 14 + 1e-3 * repeat) / 1000
        self.seen.append(request["sample"])
        self.log.append(self.name)
        reply = serving.answer(lognorm_fit, request)
        if self.reports:
            reply["seconds"] = spent / repeat if self.reports is True else self.reports
        if self.spoil and (reply := self.spoil(reply, len(self.seen))) is None:
            return Exchange(None, "crash", "it ended with exit status 1", 0.001)
        return Exchange(reply, seconds=spent + self.reading / 1000)


@pytest.fixture
def bench(monkeypatch, tmp_path):
    """Returns the command's result, and its JSON."""

    def bench(*adapters, options=f"--workload {SMALL}"):
        monkeypatch.setattr(rounds, "Adapter", lambda argv, _: adapters[int(argv[0])])
        commands = " ".join(f"--command {place}" for place in range(len(adapters)))
        path = tmp_path / "bench.json"
        result = run(f"bench {commands} --rounds 6 {options} --json {shlex.quote(str(path))}")
        return result, json.loads(path.read_bytes())

    return bench


GATE = f"--workload {SMALL} --max-slowdown 1.3"


@pytest.mark.parametrize("reports", [True, False])
@pytest.mark.parametrize(("work", "status"), [(2, 0), (2.5, 0), (4, 1), (42, 1)])
def test_the_gate_fails_a_slowdown(bench, reports, work, status):
    result, found = bench(
        Simulated(reports=reports), Simulated(work, reports=reports), options=GATE
    )
    assert result.exit_code == status
    assert ("FAILED" if status else "PASSED") in result.stdout
    assert found["timings"][1]["ratio"]["estimate"] == pytest.approx(work / 2, rel=0.01)


@pytest.mark.parametrize("reports", [True, False])
def test_the_overhead_is_kept_apart(bench, reports):
    result, found = bench(Simulated(), Simulated(reading=15, reports=reports), options=GATE)
    assert result.exit_code == 0
    later = found["timings"][1]
    assert (later["seconds"], later["overhead"]) == pytest.approx((0.002, 0.015), rel=0.01)
    assert ("the time is rough" in result.stdout) == (not reports)
    assert ("too noisy" in result.stdout) == (not reports)


@pytest.mark.parametrize("reports", [True, False])
def test_work_that_is_lost_in_the_overhead_neither_fails_nor_hides_a_slowdown(bench, reports):
    quick, hidden = Simulated(0.1, reports=reports), Simulated(0.1, reading=50, reports=False)
    assert bench(quick, hidden, options=GATE)[0].exit_code == 0
    assert bench(Simulated(0.001, reports=False), Simulated(40), options=GATE)[0].exit_code == 1


@pytest.mark.parametrize(
    "quirk",
    [
        {"caches": True},
        {"repeats": False},
        *({"reports": given} for given in (4, -1, "NaN", "soon", [0.001], 10**400)),
    ],
    ids=lambda quirk: str(quirk)[:20],
)
def test_a_cache_or_a_bad_clock_gains_nothing(bench, quirk):
    result, found = bench(Simulated(), Simulated(4, reading=0.1, **quirk), options=GATE)
    assert result.exit_code == 1
    assert [(t["seconds"], t["repeat"]) for t in found["timings"]] == [
        (pytest.approx(seconds, rel=0.01), 1) for seconds in (0.002, 0.004)
    ]


def test_work_that_seconds_leaves_out_is_pointed_out(bench):
    result, _ = bench(Simulated(40, reports=1e-3, repeats=False))
    assert "outside its `seconds`" in result.stdout


def wrong_once(reply, count):
    return reply | {"sigma": reply["sigma"] * 1.01} if count == 14 else reply


@pytest.mark.parametrize(
    "spoil",
    [
        wrong_once,
        lambda reply, count: None if count == 14 else reply,
        lambda reply, count: {"status": "unsupported"} if count == 14 else reply,
        lambda reply, _: {"status": "no_estimate"},
        lambda reply, _: {"status": "error"},
    ],
)
def test_any_wrong_answer_earns_no_ratio(bench, spoil):
    result, found = bench(Simulated(), Simulated(1, spoil=spoil), options=GATE)
    assert result.exit_code == 1
    assert "lib #2 fails where lib passes" in result.stdout
    assert (found["timings"][1]["outcome"], found["timings"][1]["ratio"]) == ("fail", None)


def test_the_digits_are_those_of_the_worst_answer(bench):
    result, found = bench(Simulated(), Simulated(spoil=wrong_once))
    assert result.exit_code == 0
    assert [t["digits"] for t in found["timings"]] == pytest.approx([15, 2], abs=1)


def declines(*_):
    return {"status": "unsupported"}


@pytest.mark.parametrize(
    ("first", "later", "digits"), [(None, declines, 4), (wrong_once, None, 4), (None, None, 1)]
)
def test_a_gate_that_compared_nothing_does_not_pass(bench, first, later, digits):
    adapters = Simulated(spoil=first), Simulated(spoil=later)
    result, _ = bench(*adapters, options=f"{GATE} --digits {digits}")
    assert result.exit_code == 2
    assert "NOTHING COMPARED" in result.stdout


def test_turns_alternate_and_no_sample_is_sent_twice(bench):
    log = []
    first, later = Simulated(name="a", log=log), Simulated(name="b", log=log)
    _, found = bench(first, later)
    assert "".join(log[-12:]) == "abba" * 3
    assert found["timings"][0]["repeat"] == 13
    assert (
        len(set(map(json.dumps, first.seen))) == len(first.seen) == found["timings"][0]["answers"]
    )


@pytest.mark.parametrize(
    ("reading", "seconds", "count"), [(0.1, 1e6, 6), (15, 1e6, 12), (15, 0, 6)]
)
def test_an_undecided_gate_runs_more_rounds(monkeypatch, reading, seconds, count):
    monkeypatch.setattr(rounds, "Adapter", lambda *_: Simulated(9, reading, reports=False))
    monkeypatch.setattr(rounds, "DEFAULT_ROUNDS", 6)
    monkeypatch.setattr(rounds, "MOST_ROUNDS", 12)
    chosen = workloads.select(SMALL)
    assert rounds.run([[], []], chosen, 4, 1, seconds=seconds, max_slowdown=1.3).rounds == count


def test_a_slow_start_does_not_earn_the_quickest_of_several_requests(bench):
    """Against repeats, which include their interruptions, that would be an advantage."""
    starter = Simulated(20)

    def quicken(reply, count):
        starter.work = 20 if count < 9 else 2 + 4 * (count % 2)
        return reply

    starter.spoil = quicken
    _, found = bench(starter, Simulated(4))
    assert found["timings"][1]["ratio"]["estimate"] == pytest.approx(1, abs=0.1)


def test_growth_and_the_page(bench, tmp_path):
    page = tmp_path / "bench.html"
    options = f"--workload {SMALL} --workload {SMALL}0 --html {shlex.quote(str(page))}"
    _, found = bench(Simulated(name="<b>$x$"), options=options)
    [growth] = found["growth"]
    assert growth["exponent"]["estimate"] == pytest.approx(1, abs=0.01)
    text = page.read_text("utf-8")
    assert text.count("data:image/svg+xml") == 2
    assert "&lt;b&gt;$x$" in text
    assert "<b>$x$" not in text


def test_a_real_process_is_timed_and_its_memory_measured():
    found = json.loads(run(f"bench float64 --workload {SMALL} --rounds 6 --json").stdout)
    [timing], [contestant] = found["timings"], found["contestants"]
    assert (timing["outcome"], timing["clock"], len(timing["rounds"])) == ("pass", "seconds", 6)
    assert 1e7 < contestant["starting_memory"] <= contestant["peak_memory"] < 1e9


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "give the NAME"),
        ("float64 --max-slowdown 2", "two contestants"),
        ("float64 --workload 'gamma/*'", "no workload matches"),
        ("float64 --workload lognormal/type-2/3", "from 20 to 100000"),
        ("--json float64 scipy", "put the NAMEs before it"),
    ],
)
def test_bad_usage(arguments, message):
    result = run(f"bench {arguments}")
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("n", [6, 7, 10, 20, 30, 50])
def test_the_interval_is_wilcoxon_s_or_slightly_wider(n):
    logs = np.random.default_rng(n).normal(0.5, 1, n)
    found = ratio(np.exp(logs), np.ones(n))
    for end, inwards in ((found.lower, 1), (found.upper, -1)):
        outside = stats.wilcoxon(logs - math.log(end) + inwards * 1e-9, method="exact")
        assert 0.03 < outside.pvalue <= 0.05


def test_one_interrupted_round_hardly_moves_a_ratio():
    chance = random.Random(1)
    times = [2 * chance.uniform(0.95, 1.05) for _ in range(19)]
    assert ratio([*times, 200], [1] * 20).upper < 2.1


@pytest.mark.parametrize("name", [name for name in workloads.WORKLOADS if name.endswith("/100")])
def test_a_workload_is_what_its_name_says(name):
    model, censoring, *limit, _ = name.split("/")
    request = workloads.WORKLOADS[name].request
    side = {"nondetects": ("left",), "intervals": ("interval",), "complete": ()}
    assert (request.model, request.op) == (model, "limits" if limit else "fit")
    assert (request.sample.n, request.sample.censoring) == (100, side.get(censoring, ("right",)))


def test_a_variant_keeps_the_tie_of_a_type_two_sample():
    sample = workloads.WORKLOADS[SMALL].variant(2**14 - 1).sample
    assert (
        sample.right[0][0]
        == sample.exact[-1][0]
        > workloads.WORKLOADS[SMALL].request.sample.right[0][0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", workloads.WORKLOADS)
def test_every_workload_is_well_conditioned(name):
    case = reference_case(workloads.WORKLOADS[name].request.message())
    assert min(case.attainable.values()) >= ALWAYS_ATTAINABLE + MARGIN
