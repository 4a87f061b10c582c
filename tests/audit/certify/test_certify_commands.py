"""The ledger, the script that writes it, and `fit --certify`."""

import json
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest
from click.testing import CliRunner

import lognorm_fit
from lognorm_audit.analysis.fitting import fitting
from lognorm_audit.analysis.fitting.proof import certificate
from lognorm_audit.certify import ledger
from lognorm_audit.commands.fit import command
from lognorm_audit.contract import vectors
from lognorm_audit.datafiles import Group
from lognorm_audit.support.errors import AuditError
from scripts.certify_vectors import main

CASES = {case.id: case for case in vectors.load().cases}
EXAMPLES = Path(__file__).parents[3] / "docs" / "examples"
MICE, DATA_6 = "mle/normal/gupta-mice", "mle/extended/komori-hirose-data-6"
UNPROVED = "komori-hirose/lognormal3/maximum-between-steps"


def altered(name, **outputs):
    return msgspec.structs.replace(CASES[name], expected=CASES[name].expected | outputs)


def run_script(folder, cases, *options):
    for area in vectors.REQUIREMENTS:
        file = {"format": 1, "flags": {}, "cases": [c for c in cases if c.area == area]}
        (folder / f"{area}.json").write_bytes(msgspec.json.encode(file))
    paths = ["--vectors", str(folder), "--ledger", str(folder / "ledger.json")]
    return CliRunner().invoke(main, [*paths, *options])


def fit(*arguments, text=None):
    return CliRunner().invoke(
        command, [*map(str, arguments), "--limits", "none", "--certify"], input=text
    )


def test_the_ledger_is_current_and_covers_every_estimate():
    standing = ledger.standing(CASES.values())
    assert ledger.STALE not in standing.uncertified.values(), "run scripts/certify_vectors.py"
    assert all(standing.uncertified.values())
    estimates = {name for name, case in CASES.items() if case.area.startswith("mle-")}
    assert estimates <= standing.certified.keys() | standing.uncertified.keys()
    assert standing.digits >= 25
    assert standing.certified[DATA_6] == "no maximum"


def test_an_entry_does_not_count_for_a_changed_or_new_vector():
    request = CASES[MICE].request | {"model": "lognormal"}
    for case in (
        altered(MICE, mu="1.7"),
        msgspec.structs.replace(CASES[MICE], request=request),
        msgspec.structs.replace(CASES[MICE], id="new"),
    ):
        assert ledger.standing([case]) == ({}, {case.id: ledger.STALE}, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 3, "proofs": []}', "has format 3"),
        ("{", "is not a file of certificates"),
        (None, "cannot read"),
    ],
)
def test_an_unreadable_ledger_is_refused(tmp_path, content, message):
    if content:
        (tmp_path / "ledger.json").write_text(content)
    with pytest.raises(AuditError, match=message):
        ledger.standing([], tmp_path / "ledger.json")


def test_a_ledger_of_format_1_still_counts(tmp_path):
    entry = {"hash": ledger.fingerprint(CASES[MICE]), "proved": "highest maximum", "digits": 29}
    (tmp_path / "ledger.json").write_text(json.dumps({"format": 1, "cases": {MICE: entry}}))
    assert ledger.standing([CASES[MICE]], tmp_path / "ledger.json") == (
        {MICE: "highest maximum"},
        {},
        29,
    )


def test_the_ledger_is_read_without_flint():
    code = (
        "import sys; sys.modules['flint'] = None\n"
        "from lognorm_audit.certify import ledger; print(len(ledger.read()))"
    )
    assert int(subprocess.check_output([sys.executable, "-c", code])) == len(ledger.read())


def test_the_script_writes_what_it_then_checks(tmp_path):
    cases = [CASES[name] for name in (MICE, DATA_6, UNPROVED)]
    assert run_script(tmp_path, cases).exit_code == 0
    result = run_script(tmp_path, cases, "--check")
    assert (result.exit_code, result.output[:24]) == (0, "2 of 3 vectors certified")
    standing = ledger.standing(cases, tmp_path / "ledger.json")
    assert standing.certified == {MICE: "highest maximum", DATA_6: "no maximum"}
    assert "only the path" in standing.uncertified[UNPROVED]

    for other in (cases[1:], [*cases, CASES["mle/normal/two-values"]]):
        result = run_script(tmp_path, other, "--check")
        assert (result.exit_code, result.output.count("DIFFERS")) == (1, 1)


def test_a_wrong_answer_fails_the_script_even_when_the_ledger_records_it(tmp_path):
    mu = CASES[MICE].expected["mu"]
    cases = [altered(MICE, mu=f"{mu[:20]}{(int(mu[20]) + 1) % 10}{mu[21:]}")]
    for options in ((), ("--check",)):
        result = run_script(tmp_path, cases, *options)
        assert result.exit_code == 1
        assert f"WRONG {MICE}: mu agrees" in result.output
        assert "DIFFERS" not in result.output


def test_new_keeps_a_proof_only_while_its_vector_is_unchanged(tmp_path):
    entry = ledger.Entry(ledger.fingerprint(CASES[MICE]), "local maximum")
    (tmp_path / "ledger.json").write_text(ledger.render({MICE: entry}))
    assert "1 local maximum" in run_script(tmp_path, [CASES[MICE]], "--new").output
    assert f"WRONG {MICE}" in run_script(tmp_path, [altered(MICE, mu="1.7")], "--new").output
    assert run_script(tmp_path, [CASES[MICE]], "--new", "--check").exit_code == 2


def test_check_does_not_trust_the_ledger(tmp_path):
    run_script(tmp_path, [CASES[UNPROVED]])
    entry = ledger.Entry(ledger.fingerprint(CASES[UNPROVED]), "no maximum")
    (tmp_path / "ledger.json").write_text(ledger.render({UNPROVED: entry}))
    assert run_script(tmp_path, [CASES[UNPROVED]], "--check").exit_code == 1


@pytest.mark.parametrize(
    ("file", "options", "status", "proved", "words"),
    [
        ("bearings.txt", "lognormal3", 0, "highest maximum", "only local maximum, over every"),
        ("bearings.txt", "lognormal3 --fixed threshold=9", 0, "highest maximum", "global maximum"),
        ("bearings.txt", "lognormal3 --fixed sigma=1", 0, "highest maximum", "maximum is lower"),
        ("bearings.txt", "extended --fixed scale=40", 0, "local maximum", "only the scale known"),
        ("simulated-nondetects.txt", "lognormal", 0, "highest maximum", "global maximum"),
        ("no-maximum.txt", "extended", 1, "no maximum", "no strict local maximum, over every"),
        ("bearings.txt", "normal --method blue", 1, None, "only the answers of --method mle"),
    ],
)
def test_fit_says_what_is_proved(file, options, status, proved, words):
    result = fit(EXAMPLES / file, "--json", "--model", *options.split())
    reply = json.loads(result.stdout)
    assert (result.exit_code, reply.get("proved")) == (status, proved)
    assert reply["certified"] is (proved is not None)
    assert words in reply["certificate"]


def test_fit_gives_the_enclosure_and_the_digits_of_agreement():
    reply = json.loads(fit(EXAMPLES / "bearings.txt", "--json", "--model", "extended").stdout)
    assert reply["enclosure"]["shape"].startswith("[0.909540386781059")
    assert 10 < reply["proved_digits"]["shape"] < 20
    assert f"shape {reply['proved_digits']['shape']}," in reply["certificate"]


def test_fit_counts_the_maxima():
    values = CASES["mle/lognormal3/two-maxima-nearer-is-higher"].request["sample"]["exact"]
    result = fit("-", "--model", "lognormal3", text="\n".join(map(str, values)))
    assert "highest of the 2 local maxima" in " ".join(result.stdout.split())


@pytest.mark.parametrize("size", [5001, 10_001])
def test_fit_refuses_a_large_sample_but_still_answers(size):
    result = fit("-", "--model", "normal", text="\n".join(f"{i}.5" for i in range(size)))
    assert result.exit_code == 1
    assert "Log-likelihood" in result.stdout
    assert "Not certified\n  Reason: the sample is past the limit of 5,000" in result.stdout


def test_an_inaccurate_float64_answer_is_not_certified():
    group = Group("", lognorm_fit.Sample([3.0, 8.0]))
    reply = fitting.estimate(group.sample, "normal", "mle", {})
    reply |= {"model": "normal", "method": "mle", "fixed": {}}
    assert certificate(group, reply)["certified"] is True
    assert certificate(group, reply | {"sigma": 2.5002}) == {
        "certified": False,
        "certificate": "Reason: sigma agrees with its enclosure to 4 digits, and 7 are needed.",
    }


def test_a_missing_extra_gets_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    for result in (
        fit(EXAMPLES / "bearings.txt", "--model", "normal"),
        CliRunner().invoke(main, ["--check"]),
    ):
        assert result.exit_code == 2
        assert "pip install '.[certify]'" in result.stderr
