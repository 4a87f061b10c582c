"""Input past a limit is refused before the work, in a process with little memory to spare."""

import subprocess
import sys

import pytest

from lognorm_audit.datafiles import Layout, read
from lognorm_audit.datafiles.column import Column
from tests.audit.datafiles.workbooks import ods, xlsb, xlsx

CAPPED = """
import resource, sys
from pathlib import Path
from lognorm_audit import datafiles
from lognorm_audit.datafiles import results, workbook
from lognorm_audit.support.errors import AuditError
import psutil

resource.setrlimit(resource.RLIMIT_AS, [psutil.Process().memory_info().vms + (300 << 20)] * 2)
for name in sys.argv[1:]:
    try:
        if "data" in Path(name).name:
            datafiles.read(name, datafiles.Layout())
        else:
            table = results.read(results.read_bytes(name), "case".__eq__, "Answers")
            print(len(table.rows), "rows")
    except AuditError as error:
        print(error.message)
"""


def oversized():
    """Each file's name, its content, and what is said of it."""
    stray = xlsx([["case"], [1], [2]], lambda sheet: sheet.cell(1_000_000, 47, 5))
    one = 'office:value-type="float" office:value="1"', "1"
    wide = (f'{one[0]} table:number-columns-repeated="900000000"', "1")
    yield "data.xlsx", stray, "AU1000000"
    yield "results.xlsx", stray, "AU1000000"
    yield "data.xlsb", xlsb([[1.0] * 3000, *[[]] * 3000, [1.0]]), "stray cells"
    yield "data.ods", ods([[one, wide]]), "past the limit"
    yield "data-rows", b"1\n" * 5_000_001, "limit of 5,000,000"
    yield "data-columns", b"1.5,2\n" * 9000 + b"1.5," * 9_000_000, "limit of 16,384"
    yield "data-spaces", b"1 " * 30_000_000, "past the limit"
    yield "results-size", b"A,1\n" * 10_000_000, "limit of 16 MiB"
    yield "results-rows", b"1\n" * 8_000_000, "limit of 100,000"
    yield "results-cells", b"case" + b",1" * 8_000_000, "past the limit"
    yield "results-blank", b"\n" * 16_000_000, "0 rows"
    yield "results-gaps", b"case\n" + b"\n" * 16_000_000 + b"1", "limit of 100,000"


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_each_refusal_needs_little_memory(tmp_path):
    said = {}
    for name, content, message in oversized():
        (tmp_path / name).write_bytes(content)
        said[tmp_path / name] = message
    done = subprocess.run([sys.executable, "-c", CAPPED, *said], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for message, line in zip(said.values(), done.stdout.splitlines(), strict=True):
        assert message in line


def test_a_stray_cell_on_another_sheet_does_no_harm(tmp_path):
    book = xlsx([[1], [2]], lambda sheet: sheet.parent.create_sheet("b").cell(1_000_000, 47, 5))
    (tmp_path / "book").write_bytes(book)
    assert read(str(tmp_path / "book"), Layout(sheet="1")).groups[0].sample.n == 2


def wide(path, analytes):
    rows = [[f"analyte{j},analyte{j} flag" for j in range(analytes)]]
    rows += [[f"{i}.{j},{'<' * (i == 3)}" for j in range(analytes)] for i in (3, 9, 4, 7, 5)]
    path.write_text("\n".join(map(",".join, rows)))
    return read(str(path), Layout(value="analyte1"))


def test_the_work_grows_as_the_columns_do(tmp_path, monkeypatch):
    looks, is_named = [], Column.is_named
    monkeypatch.setattr(Column, "is_named", lambda *a: looks.append(1) or is_named(*a))
    wide(tmp_path / "data", 50)
    few = len(looks)
    assert wide(tmp_path / "data", 2000).groups[0].tally["left"] == 1
    assert len(looks) - few < 45 * few
