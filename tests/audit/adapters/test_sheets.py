"""File mode: cases out as CSV, answers back as CSV."""

import csv
from itertools import groupby

import pytest

from lognorm_audit.adapters import sheets
from lognorm_audit.contract import protocol
from lognorm_audit.gate import runner
from tests.audit.gate.helpers import VICTIM, case, check, corpus

KEY = case(VICTIM).key


def as_request(rows):
    """A case rebuilt from its rows, as the manual describes them."""
    cells = {name: cell for name, cell in rows[0].items() if cell}
    request = {"sample": {key: [] for key in protocol.SAMPLE_KEYS}}
    for row in filter(lambda row: row["observation"], rows):
        ends = [float(row[name]).hex() for name in ("value", "interval_end") if row[name]]
        request["sample"][row["observation"]].append((ends, float(row["count"])))
    for name in cells.keys() - {"case", "observation", "value", "interval_end", "count"}:
        words = (
            "op",
            "model",
            "method",
            "quantity",
            "kind",
            "side",
            "known",
            "combinatorial",
            "lowest",
            "scheme",
            "regress",
        )
        is_word = name in words or cells[name] == "median"
        request[name] = cells[name] if is_word else float(cells[name])
    if "retest_k" in request:
        request["retest"] = [request.pop("retest_k"), request.pop("retest_m")]
    return request


def flattened(request):
    flat = request | request.get("options", {})
    flat |= {f"fixed_{name}": value for name, value in request.get("fixed", {}).items()}
    flat |= {"known": " ".join(request.get("known", ()))}
    flat |= {"combinatorial": "true"} if request.get("combinatorial") else {}
    sample = protocol.map_values(request.get("sample", {}), lambda value: float(value).hex())
    flat["sample"] = {key: protocol.entries(sample, key) for key in protocol.SAMPLE_KEYS}
    return {k: v for k, v in flat.items() if k not in ("fixed", "options") and v != ""}


def as_row(reply):
    row = {}
    for name, value in reply.items():
        if isinstance(value, list):
            row |= as_row({f"{name}_{i}": item for i, item in enumerate(value, start=1)})
        else:
            row[name] = value
    return row


def graded(tmp_path, text, *options, encoding="utf-8"):
    (path := tmp_path / "answers.csv").write_bytes(text.encode(encoding))
    return check("--answers", path, "--case", VICTIM, *options)


@pytest.mark.lengthy
def test_the_export_holds_every_request_exactly_and_no_answer(tmp_path):
    assert check("--export-csv", tmp_path / "cases.csv").exit_code == 0
    rows = csv.DictReader((tmp_path / "cases.csv").read_text().splitlines())
    found = {key: as_request(list(group)) for key, group in groupby(rows, lambda row: row["case"])}
    assert found == {case.key: flattened(case.request) for case in corpus().cases}


@pytest.mark.lengthy
def test_every_golden_answer_can_be_given_in_a_file(tmp_path):
    rows = [{"case": case.key} | as_row(case.expected) for case in corpus().cases]
    with (tmp_path / "answers.csv").open("w", newline="") as stream:
        writer = csv.DictWriter(stream, sorted({name for row in rows for name in row}))
        writer.writeheader()
        writer.writerows(rows)
    run = runner.run_answers(tmp_path / "answers.csv", corpus().cases, corpus(), 30)
    assert {result.outcome for result in run.results} == {"pass"}
    assert {result.digits for result in run.results} == {30, None}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"case,mu,sigma\n{KEY},5.5,2.5", "utf-8"),
        (
            f"CASE , Status,MU,SIGMA,loglik\r\n\r\n{KEY.upper()},OK, 5.5 ,2.5E0,.\r\n,,,,\r\n",
            "utf-8-sig",
        ),
        (f"case;mu;sigma;message\r\n{KEY};5,5;2,5;geprüft\r\n", "cp1252"),
        (f"case\tmu\tsigma\n{KEY}\t5,5\t2.5\n", "utf-16"),
        (f"case,mu,sigma\r{KEY},5.5,2.5\r", "utf-8"),
        (f'"","case","mu","sigma","loglik"\n"1","{KEY}",5.5,2.5,NA\n', "utf-8"),
        (f"sep=;\r\ncase;mu;sigma\r\n{KEY};5,5;2,5\r\n", "utf-8"),
        (
            f"case,mu,sigma,covariance_1_1,covariance_2_1,covariance_2_2\n{KEY},5.5,2.5,3.125,0,1.5625",
            "ascii",
        ),
    ],
    ids=["plain", "sas", "german-excel", "unicode-text", "old-mac", "r", "sep-line", "triangle"],
)
def test_answers_as_people_save_them(tmp_path, text, encoding):
    run = graded(tmp_path, text, "--digits", 12, encoding=encoding)
    assert run.exit_code == 0, run.output


@pytest.mark.parametrize(
    ("cells", "words"),
    [("5.5,3.5355339", "divisor n - 1"), ("5.5,#DIV/0!", "not a number"), ("5.5,", "is missing")],
)
def test_a_wrong_answer_fails(tmp_path, cells, words):
    run = graded(tmp_path, f"case,mu,sigma\n{KEY},{cells}\n")
    assert run.exit_code == 1
    assert words in run.output


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "one must be 'case'"),
        ("case,mu,sigma\n", "NOTHING GRADED"),
        (f"case,mu,sigma\n{KEY},,\n", "line 2: there is neither an output nor a status"),
        (f"case,mu,sigma,message\n{KEY},NA,.,diverged\n", "neither an output nor a status"),
        (f"case,mu,stdev\n{KEY},5.5,2.5\n", "'stdev' is not the name of an output"),
        (f"case,mu,mu\n{KEY},5.5,2.5\n", "two columns named 'mu'"),
        (f"case,mu,sigma\n{KEY},5,5,2,5\n", "line 2: a cell has no column name"),
        ("case,mu,sigma\nc123,5.5,2.5\n", "line 2: 'c123' is not a case"),
        (f"case,mu,sigma\n{KEY},5.5,9\n{KEY},5.5,2.5\n", "line 3: a second answer"),
        (f'case,mu,sigma\n{KEY},"5.5,2.5\n', "cannot read"),
        ("PK\x03\x04\x00", "save it as CSV"),
    ],
    ids=range(11),
)
def test_a_file_that_cannot_be_graded_says_why(tmp_path, text, words):
    run = graded(tmp_path, text)
    assert run.exit_code == 2
    assert words in run.output


def test_a_file_past_the_limit_is_refused(tmp_path):
    run = graded(tmp_path, "\n" * (sheets.SIZE_LIMIT + 1))
    assert (run.exit_code, "limit of 16 MiB" in run.output) == (2, True)
