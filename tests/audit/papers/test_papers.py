"""`lognorm-audit papers` passes on the golden files, and fails on any lapse in the evidence."""

import json
import re

import pytest

import lognorm_fit
import lognorm_reference
from lognorm_audit.contract.transcripts import PAPERS
from lognorm_audit.papers import checksums, curves, data_set
from lognorm_audit.papers.audit import PAPER_NAMES
from lognorm_audit.papers.evidence import second_routes, sheet
from lognorm_audit.papers.standing import Standing
from tests.audit.papers.helpers import edit, papers

TABLE_1 = "harter-moore-normal/table-1"
MISREAD = "q1=0.0 q2=0.2 var_sigma"  # 0.698692 for 0.688692


def test_every_deterministic_cell_is_accounted_for():
    result = papers(*PAPER_NAMES)
    assert result.exit_code == 0, result.output
    assert "Each of these 2,719 cells agrees" in result.output


@pytest.mark.parametrize(
    "table",
    [
        TABLE_1,
        "harter-moore-normal/table-4",
        "harter-moore-normal/table-5",
        "harter-moore-lognormal/table-1",
        "komori-hirose/example",
        "komori-hirose/table-2",
        "wang-xu-fei/example",
        "wang-xu-fei/comparison",
    ],
)
def test_recomputation_catches_any_altered_digit(audit, table):
    cells = [cell for cell in audit.deterministic if cell.table == table]
    assert cells
    for cell in cells:
        assert audit.recompute(cell).fault is None
        for i, digit in enumerate(cell.read):
            for step in (1, -1) if digit.isdigit() else ():
                read = f"{cell.read[:i]}{(int(digit) + step) % 10}{cell.read[i + 1 :]}"
                assert audit.recompute(cell._replace(read=read)).fault, (cell, read)


def test_cells_corrected_to_our_value_are_counted_apart(audit):
    found = [
        audit.recompute(cell).standing for cell in audit.deterministic if cell.table == TABLE_1
    ]
    assert (len(found), found.count(Standing.AS_READ)) == (150, 136)
    assert Standing.BY_AUTHORS not in found


def test_quadrature_agrees_with_the_reference_on_both_tables_1(audit):
    cells = [cell for cell in audit.deterministic if cell.table.endswith("table-1")]
    assert len(cells) == 150 + 108
    for cell in cells:
        ours = float(audit.recompute(cell).ours)
        assert second_routes.score_quadrature(cell, PAPERS) == pytest.approx(ours, abs=1e-8), cell


@pytest.mark.lengthy
@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        (TABLE_1, "1.020092", "1.020093", "unexplained: read 1.020093, ours 1.020092"),
        (TABLE_1, "0.698692", "0.688692", "stale entry: the cell matches as read"),
        (TABLE_1, "0.698692", "0.798692", "stale entry: the ledger has"),
        (TABLE_1, '["0.0", "0.1"', '["0.0", "0.2"', "unexplained: read '0.2' for 0.1"),
        (TABLE_1, '"q1=0.0 q2=0.9"', '"q1=0.9 q2=0.9"', "cannot be recomputed"),
        ("errata", '"0.688692"', '"0.688693"', "stale entry: the ledger has 0.688693"),
        ("errata", MISREAD, "q1=0.0 q2=0.2 other", "stale entry: there is no such cell"),
        ("errata", '"β_k"', '"β_j"', "no check against the definition"),
        ("errata", '"β_k"', '"β_j"', "unexplained: the formula is wrong as read"),
        ("errata", '"score-quadrature"', '"trust"', "there is no route 'trust'"),
        ("errata", '"example-as-worked"', '"lost-term"', "the route lost-term does not apply"),
        ("errata", '"lost-term"', '"table-1"', "the route table-1 does not apply"),
        ("errata", '"authors-erratum"', '"note"', "the ledger lacks this correction"),
        ("data/komori-hirose-1", "422.6", "422.7", "komori-hirose/example"),
        ("data/gupta-mice", "1.778", "1.779", "wang-xu-fei/example"),
        ("baklizi-ebrahem/table-2", '"0.117"', '"0.1l7"', "is not a number"),
    ],
)
def test_a_lapse_exits_1(copy, name, old, new, complaint):
    edit(copy, name, old, new)
    result = papers("--golden", copy, TABLE_1, "komori-hirose/example", "wang-xu-fei")
    assert result.exit_code == 1
    assert complaint in result.output


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("data/komori-hirose-6", "5.663170", "5.663171"),
        ("baklizi-ebrahem/table-2", "0.117", "0.118"),
        ("komori-hirose/table-3", ".56", ".57"),
        ("harter-moore-lognormal/modified-counts", "500,\n", "600,\n"),
        ("errata", '"0.049"', '"0.048"'),
    ],
)
def test_checksums_catch_the_digits_that_cannot_be_recomputed(copy, name, old, new):
    edit(copy, name, old, new, sign=False)
    result = papers("--golden", copy.parent, TABLE_1)
    assert result.exit_code == 1
    assert f"{name}.json: differs from SHA256SUMS" in result.output


@pytest.mark.parametrize("library", [lognorm_reference, lognorm_fit])
def test_table_2_holds_a_grid_point_near_the_maximum_of_data_1(library):
    result = library.fit([float(value) for value in data_set("komori-hirose-1")], "extended")
    tau = result.scale - result.shape * result.location
    assert float(result.shape) == pytest.approx(0.90954038678106, rel=1e-12)
    assert float(tau) == pytest.approx(-131.078412413866, rel=1e-12)  # printed: -131.0716


@pytest.mark.parametrize("library", [lognorm_reference, lognorm_fit])
def test_data_6_has_no_maximum(library):
    with pytest.raises(library.NoEstimateError, match="no interior local maximum"):
        library.fit([float(value) for value in data_set("komori-hirose-6")], "extended")


def test_cells_and_ledger_on_request():
    output = papers("--cells", "--ledger", TABLE_1).output
    assert f"{MISREAD}: read 0.698692, ours 0.68869" in output
    assert f"{MISREAD}: read 0.698692, ours 0.688692\n" in output
    assert "misread or misprinted" in output
    assert "This rests on a second computation of ours" in " ".join(output.split())
    assert "(3.6)" in output
    assert "wang-xu-fei" not in output


@pytest.mark.lengthy
def test_the_page_has_the_three_figures_and_shows_a_fault(copy, tmp_path):
    edit(copy, "komori-hirose/table-2", ".9095", ".9<b>")
    page = tmp_path / "papers.html"
    assert papers("--golden", copy, "komori-hirose", "--html", page).exit_code == 1
    html = page.read_text("utf-8")
    assert re.findall(r'<img src="data:[^"]*" alt="(Figure \d)', html) == [
        f"Figure {number}" for number in (1, 2, 3)
    ]
    assert "Failed" in html and ".9&lt;b&gt;" in html and ".9<b>" not in html


def test_the_curves_peak_at_the_estimates_of_table_2():
    profiles = [curves.shape_profile(number, PAPERS) for number in curves.DATA_SETS]
    shapes = [profile.maximum and profile.maximum[0] for profile in profiles]
    assert shapes == pytest.approx([0.9095, 0.7030, -0.2955, 1.9065, 2.5135, None], abs=5e-4)
    for profile in profiles:
        assert all(profile.at_root > profile.at_bound)
        if profile.maximum:
            shape, height = profile.maximum
            assert 0 <= height - profile.at_root[abs(curves.SHAPES - shape).argmin()] < 0.1


@pytest.mark.parametrize("name", ["errata.json", "SHA256SUMS", "data/new.json", "none/page.html"])
def test_the_page_is_not_written_among_the_files_that_it_checks(copy, name):
    before = checksums.listing(copy), (copy / checksums.NAME).read_bytes()
    assert papers("--golden", copy, TABLE_1, "--html", copy / name).exit_code == 2
    assert (checksums.listing(copy), (copy / checksums.NAME).read_bytes()) == before


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["table-9"], "no paper or table 'table-9'"),
        (["--times", 2], "need --monte-carlo"),
        (["--monte-carlo", "--times", 0], "--times"),
    ],
)
def test_bad_usage_exits_2(arguments, complaint):
    result = papers(*arguments)
    assert result.exit_code == 2
    assert complaint in result.output


@pytest.mark.parametrize(
    ("name", "old", "new", "complaint"),
    [
        (TABLE_1, "{", "[", "table-1.json"),
        (
            TABLE_1,
            '"version": 1',
            '"version": 2',
            "has format 2, and this release reads up to format 1",
        ),
        (TABLE_1, '"version": 1,', "", "does not state its `format`"),
        ("errata", '"version": 3', '"version": 4', "reads up to format 3"),
        ("errata", '"kind": "misread",', '"kind": "misread", "garbled": true,', "only a note"),
        ("studies", "q2=0.0 mean_mu", "q2=0.0 mean_nu", "studies.json has no figure for"),
        (TABLE_1, '"1.020092", ', "", "one cell for each heading"),
        ("errata", '"misread"', '"typo"', "typo"),
        ("errata", '"at": "δ_i"', '"at": "β_k"', "twice"),
    ],
)
def test_a_damaged_file_exits_2(copy, name, old, new, complaint):
    edit(copy, name, old, new)
    result = papers("--golden", copy, "harter-moore-normal/table-2")
    assert result.exit_code == 2
    assert complaint in result.output


def test_every_transcription_is_cited_and_used(audit):
    tables = {cell.table for cell in audit.cells}
    for path in PAPERS.glob("*/*.json"):
        assert json.loads(path.read_bytes())["citation"]
        name = path.relative_to(PAPERS).as_posix()
        assert path.parent.name == "data" or name == sheet.NAME or name[:-5] in tables
