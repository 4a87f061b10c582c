"""The corpus is well formed, covers what it claims, and is what the script writes."""

import importlib
import json
import math
import re
import shutil
from collections import Counter

import jsonschema
import msgspec
import pytest
from click.testing import CliRunner

import lognorm_reference
from lognorm_audit.adapters import serving
from lognorm_audit.contract import protocol, vectors
from lognorm_audit.contract.catalogue.methods import METHODS
from lognorm_audit.contract.catalogue.models import MODELS
from lognorm_audit.contract.record import TIERS
from lognorm_audit.grading import attainable, digits
from lognorm_audit.grading.scales import parameter_scales, scales
from lognorm_audit.support.files import GOLDEN
from tests.audit.gate.helpers import ROOT, VICTIM, case, corpus
from tests.audit.gate.wrong import grid_maxima

SCHEMA = jsonschema.Draft202012Validator(json.loads((GOLDEN / "vectors.schema.json").read_text()))


@pytest.fixture
def script(monkeypatch, tmp_path):
    """scripts/make_vectors.py, working on a copy of one area in tmp_path."""
    monkeypatch.syspath_prepend(ROOT / "scripts")
    shutil.copy(vectors.DIRECTORY / "invalid-input.json", tmp_path)
    monkeypatch.setattr(vectors, "DIRECTORY", tmp_path)
    return importlib.import_module("make_vectors")


def make(script, *options):
    return CliRunner().invoke(script.main, ["invalid-input", "--jobs", "1", *options])


def answered():
    return [case for case in corpus().cases if case.expected["status"] == "ok"]


@pytest.mark.lengthy
@pytest.mark.parametrize("area", vectors.REQUIREMENTS)
def test_a_file_meets_the_schema(area):
    content = json.loads((vectors.DIRECTORY / f"{area}.json").read_text())
    SCHEMA.validate(content)
    assert {case["area"] for case in content["cases"]} == {area}
    assert {flag for case in content["cases"] for flag in case["flags"]} == content["flags"].keys()
    content["cases"] = [content["cases"][0] | {"expected": {"status": "ok", "mu": 1.5}}]
    assert not SCHEMA.is_valid(content)


def test_ids_and_requests_are_unique():
    cases = corpus().cases
    assert len({case.id for case in cases}) == len({case.key for case in cases}) == len(cases)


def test_every_number_has_30_digits_and_its_attainable_digits():
    for each in answered():
        assert each.attainable.keys() == scales(each.asked, each.expected).keys(), each.id
        assert set(each.asked.required_outputs) <= each.expected.keys(), each.id
        for text in re.findall(r'"-?([0-9.]+)[e"]', json.dumps(each.expected)):
            assert len(text.replace(".", "").lstrip("0")) in (0, 30), each.id


def test_every_method_op_model_and_scheme_has_an_answer():
    requests = [case.request for case in answered()]
    fits = {(r["method"], r["model"]) for r in requests if r["op"] == "fit"}
    assert fits == {(name, model) for name in METHODS for model in METHODS[name].models}
    for op in ("fit", "loglik", "score", "observed_information", "limits"):
        chosen = [request for request in requests if request["op"] == op]
        assert {request["model"] for request in chosen} == set(MODELS)
        assert all(any(r["sample"][key] for r in chosen) for key in protocol.SAMPLE_KEYS)
    for area in vectors.REQUIREMENTS.keys() - {"limits", "moments", "invalid-input"}:
        assert {case.tier for case in corpus().select(areas=[area])} == set(TIERS)


def test_the_manual_counts_the_cases():
    manual = (ROOT / "docs" / "reference/vectors.md").read_text()
    for area in vectors.REQUIREMENTS:
        tiers = Counter(case.tier for case in corpus().select(areas=[area]))
        counts = " | ".join(str(tiers[tier]) for tier in TIERS)
        assert re.search(f"`{area}`.*{re.escape(counts)} ", manual), area


def test_both_tables_1_are_covered_cell_for_cell():
    cases = corpus().select(["paper"], ids=["asymptotic-covariance/*"])
    rows = Counter((c.request["model"], c.request["q1"], c.request["q2"]) for c in cases)
    assert Counter((model, subsets) for (model, *_), subsets in rows.items()) == {
        ("normal", 3): 30,
        ("lognormal3", 7): 6,
    }


@pytest.mark.parametrize(
    ("name", "output", "published"),
    [
        ("mle/extended/komori-hirose-data-1", "shape", 0.9095),
        ("mle/extended/komori-hirose-data-3", "shape", -0.2955),
        ("mle/lognormal3/right-censored-two-maxima", "sigma", 0.4930463),
        ("mle/lognormal3/left-censored-two-maxima", "sigma", 1.1345036),
        ("mle/normal/thousands", "sigma", 723.72),
        ("blue/normal/gupta-mice", "sigma", 0.0910),
        ("gupta/normal/gupta-mice", "sigma", 0.0940),
    ],
)
def test_answers_agree_with_figures_from_elsewhere(name, output, published):
    assert float(case(name).expected[output]) == pytest.approx(published, rel=1e-3)


def test_the_hard_cases_are_as_hard_as_their_names_say():
    for each in corpus().select(ids=["mle/normal/*-50-sigma-out"]):
        values = []
        protocol.map_values(each.request["sample"], values.append)
        mu, sigma = float(each.expected["mu"]), float(each.expected["sigma"])
        assert max(abs(value - mu) for value in values) > 50 * sigma
    for each in corpus().select(ids=["mle/lognormal3/two-maxima-*"]):
        (_, lower), (_, higher) = sorted(grid_maxima(each.request, 0.05))
        assert float(each.expected["threshold"]) == pytest.approx(higher, rel=1e-4)
        assert (higher > lower) == ("nearer" in each.id)


def test_attainable_digits_of_a_case_that_can_be_followed_by_hand():
    # Floats near 2**30 are 2**-22 apart. Moving the two values apart adds that much to sigma = 1;
    # moving both up adds it to mu.
    sample = {"exact": [2.0**30 + 1, 2.0**30 + 3]}
    found = attainable.reference_case({"op": "fit", "model": "normal", "sample": sample})
    assert found.attainable["sigma"] == digits.round_down(22 * math.log10(2))
    assert found.attainable["mu"] == digits.round_down(22 * math.log10(2))


def test_attainable_digits_count_the_rounding_of_the_output():
    # An ulp of the data moves mu = 690.8 by 1e-16, but float64 holds it only to 8e-14.
    sample = {"exact": [1e300 / math.e, 1e300 * math.e]}
    found = attainable.reference_case({"op": "fit", "model": "lognormal", "sample": sample})
    assert found.attainable["mu"] == digits.round_down(-math.log10(690.8 * 2**-53))
    assert found.attainable["sigma"] > 15


@pytest.mark.slow
def test_three_patterns_come_within_a_digit_of_the_worst_case():
    """The worst case, to first order, adds up the effects of changing each value alone."""
    gaps = []
    for each in corpus().select(areas=["mle-2-parameter"]):
        sample, values = each.request["sample"], set()
        protocol.map_values(sample, values.add)
        scales = parameter_scales(each.request["model"], each.expected, sample)
        errors = dict.fromkeys(scales, 0)
        for value in filter(None, values if len(values) <= 30 else ()):
            step = {value: math.nextafter(value, math.inf)}
            moved = protocol.map_values(sample, lambda x, step=step: step.get(x, x))
            reply = serving.answer(lognorm_reference, each.request | {"sample": moved}, digits=30)
            for name, scale in scales.items():
                errors[name] += 10 ** -digits.correct_digits(
                    reply[name], each.expected[name], scale
                )
        gaps += [
            each.attainable[name] + math.log10(error) for name, error in errors.items() if error
        ]
    assert len(gaps) > 200
    assert max(gaps) < 1


@pytest.mark.lengthy
@pytest.mark.parametrize("area", vectors.REQUIREMENTS)
def test_the_stored_requests_are_those_of_the_script(script, area):
    written = {spec.id: (spec.tier, spec.request) for spec in script.specs(area)}
    for each in corpus().select(areas=[area]):
        assert written[each.id] == (each.tier, each.request)


def test_stored_answers_are_regenerated_exactly(script):
    for name in (VICTIM, "limits/normal/gupta-mice/profile-mu", "score/extended/every-kind"):
        stored = case(name)
        assert script.solve(msgspec.structs.replace(stored, expected={}, attainable={})) == stored


def test_check_fails_on_any_difference_and_writes_nothing(script, tmp_path):
    assert make(script, "--check").exit_code == 0
    path = tmp_path / "invalid-input.json"
    path.write_text(altered := path.read_text().replace("3.5", "3.6", 1))
    run = make(script, "--check")
    assert (run.exit_code, "DIFFERS" in run.output, path.read_text()) == (1, True, altered)


def test_an_id_keeps_its_request_unless_it_is_retired(script, tmp_path):
    path = tmp_path / "invalid-input.json"
    original = path.read_text()
    path.write_text(original.replace("3.5", "3.6", 1))
    assert "change their request: mle/normal/nan" in make(script).output
    assert make(script, "--retire").exit_code == 0
    assert path.read_text() == original


def test_generation_fails_if_the_reference_does(script, monkeypatch):
    monkeypatch.setattr(lognorm_reference, "fit", lambda *_, **__: 1 / 0)
    run = make(script)
    assert (run.exit_code, "the reference failed on" in run.output) == (2, True)
