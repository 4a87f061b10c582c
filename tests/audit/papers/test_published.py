"""The published values reproduce, or are in their ledger for a reason that is tested."""

import shutil

import pytest

from lognorm_audit.contract.transcripts import Cell
from lognorm_audit.papers import checksums, decision_values, published
from lognorm_audit.papers.audit import PublishedAudit
from lognorm_audit.papers.evidence.published_replays import REPLAYS
from lognorm_audit.papers.published import PUBLISHED
from lognorm_audit.support.files import GOLDEN
from tests.audit.papers.helpers import edit, papers


@pytest.fixture(scope="module")
def audit():
    return PublishedAudit()


@pytest.fixture
def golden(tmp_path):
    for name in ("papers", "published"):
        shutil.copytree(GOLDEN / name, tmp_path / name)
    return tmp_path


@pytest.mark.lengthy
def test_the_float64_library_gives_every_value_that_the_reference_does(audit):
    """That is the value read, or the ledger's."""
    assert len(audit.cells) == len({(cell.table, cell.at) for cell in audit.cells})
    for cell in audit.cells:
        entry, ours = (
            audit.erratum(cell),
            decision_values.value(cell, PUBLISHED, decision_values.FLOAT64),
        )
        assert cell.shows(entry.corrected if entry else cell.read, ours), cell


@pytest.mark.slow
def test_the_reference_gives_every_factor():
    result = papers("--all-factors")
    assert result.exit_code == 0, result.output
    assert "Each of these 3,113 cells agrees" in result.output


def test_a_named_table_is_recomputed():
    result = papers("epa", "envstats/concentration-term", "--cells")
    assert result.exit_code == 0, result.output
    assert "read 502, ours 496.63: disagree (error in the source)" in result.output
    assert "read 496.6282, ours 496.628169: as read" in result.output


def test_a_table_that_is_rounded_up_refuses_the_nearest_value():
    cell = Cell("iso/k", "n=10", "two-sided-k", "3.3935", 4, 0, rounded_up=True)
    assert [cell.shows(text, 3.39343) for text in ("3.3934", "3.3935")] == [False, True]
    assert cell.write(3.39343) == "3.3935"


@pytest.mark.parametrize("route", REPLAYS)
def test_a_replay_gives_the_value_read_and_no_other(audit, route):
    cells = [
        cell for cell in audit.cells if (entry := audit.erratum(cell)) and entry.route == route
    ]
    assert cells
    for cell in cells:
        other = cell.write(cell.number(cell.read) + 2 * cell.rounding)
        assert REPLAYS[route](cell, PUBLISHED)
        assert not REPLAYS[route](cell._replace(read=other), PUBLISHED)


@pytest.mark.parametrize(
    ("name", "old", "new", "status", "complaint"),
    [
        ("kaplan-meier/beal", "325.34", "325.35", 1, "unexplained: read 325.35, ours 325.34"),
        ("kaplan-meier/beal", '"<9"', '"9"', 1, "unexplained"),
        ("kaplan-meier/beal", '"of": "sd"', '"of": "mode"', 1, "cannot be recomputed"),
        ("kaplan-meier/beal", "lowest=", "colour=", 1, "cannot be recomputed"),
        ("kaplan-meier/beal", '"version": 1', '"version": 2', 2, "reads up to format 1"),
        ("kaplan-meier/beal", '"read_from"', '"found_in"', 2, "beal.json is not a table"),
        ("kaplan-meier/beal", '"325.34"', '"n/a"', 2, "beal.json is not a table"),
        ("cmh-17/b-basis", "6.157", "6.158", 1, "stale entry: the ledger has '6.157' as read"),
        ("errata", '"root-of-n-less-one"', "null", 1, "needs a replay of its slip"),
    ],
)
def test_a_lapse_fails(golden, name, old, new, status, complaint):
    edit(golden / "published", name, old, new)
    result = papers("--golden", golden, "kaplan-meier")
    assert result.exit_code == status
    assert complaint in result.output


def test_checksums_guard_the_factors_that_a_plain_run_skips(audit, golden):
    edit(golden / "published", "en-689/table-f1", "2.005", "2.006", sign=False)
    assert "2.005" in {cell.read for cell in audit.inner_factors()}
    result = papers("--golden", golden, "kaplan-meier")
    assert f"en-689/table-f1.json: differs from {checksums.NAME}" in result.output


def test_the_manual_lists_every_table(audit):
    text = (GOLDEN.parent / "docs" / "evidence/published.md").read_text("utf-8")
    assert [name for name in published.names() if f"`{name}`" not in text] == []
