"""The whole of `fit` on a million rows, beside `pandas.read_csv` alone, each in a new process."""

import json
import subprocess
import sys

import numpy as np
import pytest

pytestmark = pytest.mark.bench
ROWS = 10**6
# Each prints the processor seconds of its import and of its work, and its peak memory in MB.
TIMED = """
import json, sys, time
{}
imported = time.process_time()
try:
    {}
except SystemExit:
    pass
peak = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1000
print(json.dumps([imported, time.process_time() - imported, peak]), file=sys.stderr)
"""
FIT = TIMED.format(
    "from lognorm_audit.commands.fit import command", "command.main([sys.argv[1], '--json'])"
)
PANDAS = TIMED.format("import pandas", "pandas.read_csv(sys.argv[1])")
LAYOUTS = {
    "one column of numbers": ("value", lambda i, x: repr(x)),
    "one column with nondetects": ("value", lambda i, x: "<1" if x < 1 else f"{x:.6g}"),
    "a laboratory's six columns": (
        "id,well,date,result,qualifier,unit",
        lambda i, x: f"S{i},MW-{i % 20},2020-01-1{i % 9},{max(x, 1):.6g},{'U' * (x < 1)},mg/L",
    ),
}


def write(path, layout, rows):
    header, line = LAYOUTS[layout]
    values = np.random.default_rng(1).lognormal(1, 1, rows).tolist()
    path.write_text("\n".join([header, *map(line, range(rows), values)]) + "\n")
    return path


def measure(program, path):
    done = subprocess.run([sys.executable, "-c", program, path], capture_output=True, check=True)
    return done.stdout, *json.loads(done.stderr.splitlines()[-1])


def assert_read_whole(printed):
    reply = json.loads(printed)
    assert (reply["n"], reply["warnings"]) == (ROWS, [])
    assert (reply["mu"], reply["sigma"]) == pytest.approx((1, 1), abs=0.005)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_million_rows(layout, tmp_path, capsys, is_timed):
    pytest.importorskip("pandas")
    whole = write(tmp_path / "whole.csv", layout, ROWS)
    if not is_timed:
        assert_read_whole(measure(FIT, whole)[0])
        return
    runs = [(measure(FIT, whole), measure(PANDAS, whole)) for _ in range(3)]
    printed, imported, work, peak = min((ours for ours, _ in runs), key=lambda run: run[2])
    theirs = min(peer[2] for _, peer in runs)
    assert_read_whole(printed)

    *_, half = measure(FIT, write(tmp_path / "half.csv", layout, ROWS // 2))
    assert peak < 2 * half
    with capsys.disabled():
        print(
            f"\n{layout}: import {imported:.2f} s, fit {work:.2f} s, read_csv {theirs:.2f} s; "
            f"fit / read_csv {work / theirs:.2f}, with our import on both sides "
            f"{(imported + work) / (imported + theirs):.2f}; "
            f"{peak:.0f} MB, half as many rows {half:.0f}"
        )
