"""An offset in the data must not hide an error, nor an old baseline invent one."""

import json
import shutil

import pytest

from lognorm_audit.gate import baseline
from lognorm_audit.grading.scales import scales
from lognorm_audit.testing import assert_conforms
from tests.audit.gate.helpers import HERE, case, corpus, use_only
from tests.audit.gate.wrong import right

pytestmark = pytest.mark.usefixtures("undiagnosed")

OLD_CASES = [
    "limits/normal/right-type-2-offset-1e9/*",
    "mle/normal/complete-10-offset-1e9",
    "mle/normal/complete-10",
    "mle/lognormal3/komori-hirose-data-2",
    "harter-moore/lognormal3/j-shaped",
    "limits/lognormal/two-detection-limits/wald-mean",
]


def test_a_run_that_could_show_nothing_is_no_pass():
    with pytest.raises(AssertionError, match=r"NOTHING GRADED\. No case was conclusive"):
        assert_conforms(right, cases="mle/normal/complete-200", digits=2)


def test_the_scales_do_not_change_when_the_data_are_shifted():
    for name in ("mle/normal/complete-10", "mle/lognormal3/threshold-20"):
        [shifted] = corpus().select(ids=[f"{name}-offset-*"])
        plain = scales(case(name).asked, case(name).expected)
        moved = scales(shifted.asked, shifted.expected)
        for output in shifted.asked.required_outputs:
            assert float(moved[output]) == pytest.approx(float(plain[output]), rel=1e-5)


def sloppy(request, error=1e-6):
    """Format 1 passed this on the data with an offset, although it is many sigma out."""
    reply = right(request)
    moved = reply.keys() & {"mu", "threshold", "lower", "upper"}
    return reply | {name: reply[name] * (1 + error) for name in moved}


@pytest.fixture
def old(tmp_path, monkeypatch):
    """What the first release recorded of `sloppy` on OLD_CASES."""
    use_only(monkeypatch, OLD_CASES)
    return shutil.copy(HERE / "frozen" / "baseline-1-offsets.json", tmp_path / "baseline.json")


def test_an_unchanged_implementation_shows_no_regression_against_format_1(old):
    assert {entry.outcome for entry in baseline.read(old).cases.values()} == {"pass"}
    run = assert_conforms(sloppy, cases=OLD_CASES, baseline=old)
    assert (run.verdict, run.regression.regressions) == ("failed", {})


@pytest.mark.parametrize(
    ("worse", "words"),
    [
        (lambda request: sloppy(request, 2e-4), "a new failure"),
        (lambda request: sloppy(request, 2e-5), "fell from (6|5.9) to 4.[67] digits"),
        (lambda request: sloppy(request) | {"on_bound": False}, "j-shaped: a new failure"),
        (lambda request: sloppy(request) | {"upper": "open"}, "wald-mean: a new failure"),
        (lambda request: sloppy(request) | {"sigma": "NaN"}, "complete-10: a new failure"),
        (lambda request: {"status": "no_estimate"}, "complete-10: a new failure"),
    ],
)
def test_format_1_still_catches_what_got_worse(old, worse, words):
    with pytest.raises(AssertionError, match=words):
        assert_conforms(worse, cases=OLD_CASES, baseline=old)


def test_entries_that_an_update_leaves_alone_keep_their_scales(old):
    assert_conforms(sloppy, cases="mle/normal/complete-10", baseline=old, update_baseline=True)
    stored = json.loads(old.read_text())
    current = [name for name, entry in stored["cases"].items() if "format" not in entry]
    assert (stored["format"], current) == (2, ["mle/normal/complete-10"])
    assert assert_conforms(sloppy, cases=OLD_CASES, baseline=old).regression.regressions == {}
