"""A small record for the renderers' tests, graded by the gate from made-up replies."""

import lognorm_fit
from lognorm_audit import papers
from lognorm_audit.adapters import serving
from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.record import Run
from lognorm_audit.contract.vectors import Case, Corpus
from lognorm_audit.gate import runner
from lognorm_audit.grading.judge import grade

DATA_1 = [float(value) for value in papers.data_set("komori-hirose-1")]
HOSTILE = '<script>alert(1)</script>"&]]>$\\x$\x1b[0m\x00\u202e'


def case(id, area, tier, model, exact, equations=(), flags=()):
    request = {"op": "fit", "model": model, "method": "mle", "fixed": {}}
    request["sample"] = {"exact": exact}
    expected = serving.answer(lognorm_fit, request)
    return Case(
        id=id,
        area=area,
        tier=tier,
        flags=list(flags),
        equations=list(equations),
        request=request,
        expected=expected,
        attainable=dict.fromkeys(expected, 15.0),
    )


CASES = [
    case("three", "mle-2-parameter", "ordinary", "normal", [1.0, 2.0, 4.0], ["Paper (2.2)"]),
    case("four", "mle-2-parameter", "hard", "normal", [1.0, 2.0, 4.0, 9.0], ["Paper (2.2)"]),
    case("logs", "mle-2-parameter", "ordinary", "lognormal", [1.0, 2.0, 4.0], ["Paper (2.3)"]),
    case("data-1", "mle-3-parameter", "paper", "lognormal3", DATA_1, flags=["spike"]),
    case("equal", "no-estimate", "ordinary", "normal", [2.0, 2.0]),
]


def make_run(name, **replies):
    """Right on every case but those named, where the reply or Exchange given is used."""
    results = []
    for i, case in enumerate(CASES, start=1):
        reply = replies.get(case.id.replace("-", "_"), case.expected)
        exchange = reply if isinstance(reply, Exchange) else Exchange(reply, seconds=i / 1000)
        results.append(grade(case, exchange, 4.0))
    verdict = runner.verdict(results)
    return Run(name=name, version="2.1", source=f"./{name}", verdict=verdict, results=results)


def faulty_run(name="faulty"):
    return make_run(
        name,
        four=Exchange(None, "crash", f"it said {HOSTILE}", 0.1, HOSTILE),
        logs={"status": "unsupported", "message": "no lognormal"},
        three={"status": "ok", "mu": CASES[0].expected["mu"], "sigma": CASES[0].expected["sigma"]},
        data_1={"status": "ok", "mu": 1.0, "sigma": 9.0, "threshold": min(DATA_1) - 1e-13},
    )


def make_record(*runs, left_out=0):
    flags, hashes = {"spike": "returns the spike"}, {"cases.json": "ab" * 32}
    corpus = Corpus(CASES + CASES[:left_out], flags, hashes)
    return runner.make_record(list(runs), corpus, 4.0, 20.0, "lognorm-audit check --command 'a b'")
