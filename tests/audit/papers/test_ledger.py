"""Each kind of ledger entry refuses a wrong one, and a ledger of format 1 still opens."""

import shutil
from collections import Counter
from pathlib import Path
from typing import get_args

import pytest

from lognorm_audit.benchmark.simulation.figures import Figure
from lognorm_audit.contract import editions
from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.papers import checksums, kinds, ledger, page, standing, studies
from lognorm_audit.papers.evidence import second_routes, sheet
from lognorm_audit.papers.evidence.formulas import FORMULAS, Values
from lognorm_audit.papers.evidence.replays import REPLAYS
from lognorm_audit.papers.ledger import Basis, Erratum, characters_changed
from lognorm_audit.papers.published import PUBLISHED
from lognorm_audit.papers.studies import stored
from tests.audit.papers.helpers import papers

KINDS = get_args(ledger.Kind)
TABLE_1, LOGNORMAL_TABLE_1 = "harter-moore-normal/table-1", "harter-moore-lognormal/table-1"
LOGNORMAL_TABLE_2 = "harter-moore-lognormal/table-2"


def find(audit, table, at):
    cell = next(cell for cell in audit.cells if (cell.table, cell.at) == (table, at))
    return cell, audit.erratum(cell)


def accepted(audit, monkeypatch, cell, corrected, standard_error=0.0, judge=None):
    """Every kind and route under which the ledger would excuse the cell."""
    found = []
    for kind in KINDS:
        for route in (None, *kinds.ROUTES):
            entry = Erratum(
                cell.table, cell.at, cell.read, corrected, kind, "trust us", route, standard_error
            )
            monkeypatch.setitem(audit.errata, (cell.table, cell.at), entry)
            if not (judge or audit.recompute)(cell).fault:
                found.append((kind, route))
    return found


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("table", "at"),
    [
        (TABLE_1, "q1=0.0 q2=0.1 var_mu"),
        (LOGNORMAL_TABLE_1, "q1=0.00 q2=0.5 var_mu"),
        ("harter-moore-normal/table-4", "q1=0.0 q2=0.8 asymptotic_mu"),
        ("komori-hirose/table-2", "data=1 tau"),
        ("wang-xu-fei/comparison", "method=blue mu"),
        ("wang-xu-fei/example", "ranks=1,2,7 E"),
    ],
)
def test_no_kind_excuses_a_value_that_is_half_as_large_again(audit, monkeypatch, table, at):
    cell, _ = find(audit, table, at)
    wrong = cell._replace(read=cell.write(1.5 * cell.number(cell.read)))
    assert accepted(audit, monkeypatch, wrong, cell.read) == []


@pytest.mark.parametrize("factor", [1.5, 1.005])
def test_no_kind_excuses_a_wrong_value_of_ours(audit, monkeypatch, factor):
    cell, _ = find(audit, TABLE_1, "q1=0.0 q2=0.1 var_mu")
    ours = factor * float(cell.read)
    monkeypatch.setattr(audit, "value", lambda cell, folder: ours)
    assert accepted(audit, monkeypatch, cell, cell.write(ours)) == []


@pytest.mark.parametrize(
    ("read", "kinds_accepted"),
    [
        ("1.720092", {"misread"}),
        ("1.020093", {"misread", "not-reproduced"}),
        ("1.021203", {"not-reproduced"}),
        ("1.031203", set()),
        ("1.0??0?2", {"illegible"}),
    ],
)
def test_each_kind_accepts_only_its_own_damage(audit, monkeypatch, read, kinds_accepted):
    cell, _ = find(audit, TABLE_1, "q1=0.0 q2=0.1 var_mu")
    found = accepted(audit, monkeypatch, cell._replace(read=read), cell.read)
    assert set(found) == {(kind, "score-quadrature") for kind in kinds_accepted}


@pytest.mark.parametrize(
    ("table", "at", "read", "excuses"),
    [
        ("baklizi-ebrahem/table-4", "n=50 a=0.9 efficiency_mu:least-squares-1", "1.488", []),
        ("baklizi-ebrahem/table-3", "n=50 a=0.9 efficiency_mu:least-squares-1", "1.479", []),
        (LOGNORMAL_TABLE_2, "n=100 q1=0.00 q2=0.0 mean_mu", "5.5436", []),
        ("komori-hirose/table-3", "n=10 shape=1.00", "1.25", []),
        ("komori-hirose/table-3", "n=10 shape=1.00", ".33", []),
        (LOGNORMAL_TABLE_2, "n=100 q1=0.00 q2=0.0 mean_mu", "8.9624", [("not-reproduced", None)]),
        ("komori-hirose/table-3", "n=10 shape=1.00", ".8?", [("illegible", None)]),
    ],
)
def test_a_monte_carlo_cell_is_excused_by_one_digit_at_most(
    audit, monkeypatch, table, at, read, excuses
):
    cell, _ = find(audit, table, at)
    [rerun] = stored.read(PAPERS).reruns([cell]).values()

    def judge(cell):
        return audit.judge({cell: rerun}, studies.TIMES)[0]

    ours, error, _ = rerun.study
    wrong = cell._replace(read=read)
    assert accepted(audit, monkeypatch, wrong, cell.write(ours), error, judge) == excuses


def test_a_wrong_study_of_ours_is_not_excused_where_the_paper_confirms_its_own_cell(audit):
    cell, _ = find(audit, "harter-moore-normal/table-2", "q1=0.0 q2=0.1 var_mu")  # .101
    wrong = studies.Rerun(Figure(0.151, 0.001, 10_000))
    entry = Erratum(cell.table, cell.at, cell.read, "0.151", "not-reproduced", "", None, 0.001)
    assert "other figures confirm .101" in audit.sampling(10).fault(cell, wrong, entry, PAPERS)


def test_an_entry_cannot_widen_its_own_margin(audit):
    cell, entry = find(audit, "harter-moore-normal/table-2", "q1=0.0 q2=0.2 var_sigma")
    [rerun] = stored.read(PAPERS).reruns([cell]).values()
    loose = entry._replace(corrected="0.033", standard_error=1.0)
    assert "stale entry" in audit.sampling(10).fault(cell, rerun, loose, PAPERS)


def test_the_identity_must_point_to_the_cell(audit):
    """Two cells of this row are damaged, so mending one does not restore the identity."""
    cell, entry = find(audit, "harter-moore-normal/table-2", "q1=0.0 q2=0.8 var_sigma")
    [rerun] = stored.read(PAPERS).reruns([cell]).values()
    claimed = entry._replace(route="mse-identity")
    assert "does not show" in audit.sampling(10).fault(cell, rerun, claimed, PAPERS)


def test_an_authors_erratum_must_match_their_sheet(audit):
    cell, entry = find(audit, LOGNORMAL_TABLE_1, "q1=0.02 q2=0.0 cov_mu_sigma")
    assert kinds.cell_fault(cell, entry, PAPERS) is None
    other = entry._replace(corrected="-0.313932")
    assert kinds.cell_fault(cell, other, PAPERS) == "the authors' sheet has -0.513932"


def test_a_second_route_must_give_our_value(audit, monkeypatch):
    cell, entry = find(audit, TABLE_1, "q1=0.0 q2=0.2 var_sigma")
    monkeypatch.setitem(second_routes.SECOND_ROUTES, entry.route, lambda cell, folder: 0.688693)
    assert "gives 0.688693" in audit.recompute(cell).fault


@pytest.mark.parametrize("route", ["rounded-twice", "example-as-worked"])
def test_a_replay_gives_the_value_read_and_no_other(audit, route):
    cells = [c for c in audit.deterministic if (entry := audit.erratum(c)) and entry.route == route]
    assert cells
    for cell in cells:
        other = cell.write(cell.number(cell.read) + 6 * cell.rounding)
        assert REPLAYS[route](cell, PAPERS)
        assert not REPLAYS[route](cell._replace(read=other), PAPERS)


def test_a_label_has_one_kind(audit):
    labels = [cell for cell in audit.cells if cell.meant and audit.erratum(cell)]
    assert len(labels) == 17
    for cell in labels:
        entry = audit.erratum(cell)
        passed = [k for k in KINDS if not standing.label_fault(cell, entry._replace(kind=k))]
        assert passed == [entry.kind]


@pytest.mark.parametrize("place", [("wang-xu-fei", "β_k"), ("harter-moore-lognormal", "(3.6)")])
def test_a_formula_has_one_kind_and_one_text(audit, place):
    def fault(**changes):
        return kinds.text_fault(audit.errata[place]._replace(**changes), audit.errata, PAPERS)

    assert [kind for kind in KINDS if not fault(kind=kind)] == [audit.errata[place].kind]
    assert "the check is of" in fault(corrected="1.5 q²")


@pytest.mark.parametrize(
    ("values", "complaint"),
    [(Values(1, 2, 3), "differs from its definition"), (Values(3, 3, 3), "right as read")],
)
def test_a_formula_erratum_is_held_against_the_definition(audit, monkeypatch, values, complaint):
    place = "wang-xu-fei", "β_k"
    monkeypatch.setitem(FORMULAS, place, FORMULAS[place]._replace(check=lambda: values))
    assert complaint in kinds.text_fault(audit.errata[place], audit.errata, PAPERS)


@pytest.mark.parametrize(
    ("first", "second", "changed"),
    [("0.5", "0.5", 0), ("-0.35", "0.35", 1), ("008", "068", 1), ("089", "890", 2), ("", "abc", 3)],
)
def test_characters_changed(first, second, changed):
    assert characters_changed(first, second) == characters_changed(second, first) == changed


def test_what_the_items_rest_on():
    counts = Counter(entry.rests_on for entry in ledger.entries() for _ in entry.items)
    assert counts[Basis.SHEET] == len(sheet.corrections(PAPERS))
    assert counts[Basis.DEFINITION] == len(FORMULAS) - 1  # (3.16) is on the sheet
    assert counts[Basis.LAYOUT] == 17


def test_only_damage_to_our_copy_is_called_transcription():
    titles = {item.at: entry.title for entry in ledger.entries() for item in entry.items}
    assert titles["(3.13)"] == "transcription (illegible)"
    assert titles["(3.2)"].startswith("transcription")
    assert titles["first plotting position"] == "transcription (note)"
    assert (titles["(3.16)"], titles["A"]) == ("authors' erratum", "error in the source")
    assert titles["English abstract"] == "note"


def test_the_ledger_of_edition_1_opens():
    assert sum(len(entry.items) for entry in ledger.entries(editions.kept(1, ""))) == 576


def test_the_page_of_errata_is_current():
    path = Path(__file__).parents[3] / "docs" / "evidence/errata.md"
    current = page.render(ledger.entries(), ledger.entries(PUBLISHED))
    assert path.read_text("utf-8") == current, "run scripts/index_papers.py"


@pytest.fixture
def released(copy):
    """golden/papers/ as it was released."""
    shutil.copy(Path(__file__).with_name("frozen") / "errata-1.json", copy / "errata.json")
    (copy / sheet.NAME).unlink()
    (copy / stored.NAME).unlink()
    (copy / checksums.NAME).write_text(checksums.listing(copy))
    return copy


def test_a_copy_of_format_1_passes(released):
    result = papers("--golden", released, "wang-xu-fei", "harter-moore-lognormal")
    assert result.exit_code == 0, result.output
    assert "212 Monte Carlo cells were not rerun" in result.output
    result = papers("--golden", released, "baklizi-ebrahem")
    assert result.exit_code == 2
    assert "add --monte-carlo" in result.output


def test_format_1_keeps_its_values_and_is_given_todays_labels(audit, released):
    for old in ledger.errata(released):
        new = audit.errata[old.source, old.at]
        assert (old.read, old.kind) == (new.read, new.kind)
        assert old.standard_error or (old.corrected, old.route) == (new.corrected, new.route)
