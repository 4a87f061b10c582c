"""A large file, which Arrow reads, gives just what the row-by-row reader gives."""

import random
import shlex
import sys

import pytest

from lognorm_audit.datafiles import delimited
from tests.audit.datafiles.exports import attempt, found

columnar = pytest.importorskip("lognorm_audit.datafiles.columnar")  # which needs the extra arrow
MIDDLE = 2000
ROWS = {
    "site,x": "{site},{sign}{x}",
    "Report\n\nid;x;flag": "S{i};{comma};{sign}",
    "x": '"{sign} {x} mg/L"',
    "site x": "{site} {sign}{x}",
    "site\tx\tnote": " {site} \t{x}\t{zork}",
}


def both_ways(tmp_path, monkeypatch, header, options="", odd=None):
    """The two outcomes, and whether Arrow gave the first."""
    source, rows = random.Random(1), []
    for i in range(2 * MIDDLE):
        x = max(1.0, source.lognormvariate(1, 1))
        cells = {"x": x, "comma": str(x).replace(".", ","), "site": source.choice("AB"), "i": i}
        rows.append(ROWS[header].format(**cells, sign="<" * (x == 1), zork="zork" * (x == 1)))
    rows[MIDDLE] = rows[MIDDLE] if odd is None else odd
    (path := tmp_path / "large.csv").write_text("\n".join([header, *rows]), "utf-8")
    spliced, splice, outcomes = [], columnar.splice, []
    monkeypatch.setattr(columnar, "splice", lambda *a: spliced.append(splice(*a)) or spliced[0])
    for large in (100, 10**9):
        monkeypatch.setattr(delimited, "LARGE", large)
        data, messages = attempt(path, shlex.split(options))
        outcomes.append([messages, data and (found(data), data.empty_rows, data.notes)])
    return *outcomes, bool(spliced)


@pytest.mark.parametrize("header", ROWS)
def test_each_layout(tmp_path, monkeypatch, header):
    quick, slow, is_by_arrow = both_ways(tmp_path, monkeypatch, header)
    assert is_by_arrow
    assert quick == slow


@pytest.mark.parametrize(
    ("odd", "options"),
    [
        ("", ""),
        ("A,NA", "--by site"),
        ("A,typo", ""),
        ("A,typo", f"--skip {MIDDLE + 2}"),
        ("A,-999", ""),
        ("A,ND", "--limit 0.5"),
        ("Mean,3", ""),
        ("# a comment", ""),
        ("A,1,5", ""),
        ('"two\nlines",3', ""),
    ],
)
def test_an_odd_row_in_the_middle(tmp_path, monkeypatch, odd, options):
    quick, slow, _ = both_ways(tmp_path, monkeypatch, "site,x", options, odd)
    assert quick == slow


def test_a_large_file_is_read_where_arrow_does_not_load(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, columnar.__name__, None)
    quick, slow, is_by_arrow = both_ways(tmp_path, monkeypatch, "site,x")
    assert not is_by_arrow
    assert quick == slow
    assert quick[1]


@pytest.mark.parametrize(
    ("header", "odd", "options", "message"),
    [
        ("site,x", 'A,"1,234"', "", "could be 1234"),
        ("Report\n\nid;x;flag", "S1;1.234;", "", "could be 1234"),
        ("Report\n\nid;x;flag", "S77-DUP;1,5;", "", "controls"),
        ("Report\n\nid;x;flag", "S77-DUP;1,5;", "--where id!=S77-DUP --where id!=S5", None),
    ],
)
def test_one_odd_cell_counts_as_it_does_in_a_short_file(
    tmp_path, monkeypatch, header, odd, options, message
):
    quick, slow, is_by_arrow = both_ways(tmp_path, monkeypatch, header, options, odd)
    assert is_by_arrow
    assert quick == slow
    assert message in quick[0][0] if message else quick[1]
