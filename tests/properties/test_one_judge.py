"""On the same terms, `check`, `hunt` and `verify` give the same verdict and the same cause."""

import json
import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from lognorm_audit.adapters.adapter import Exchange
from lognorm_audit.contract.parsing import parse
from lognorm_audit.contract.rounding import Rounding
from lognorm_audit.gate import runner
from lognorm_audit.gate.hunt.search import Hunt
from lognorm_audit.grading.attainable import reference_case
from lognorm_audit.grading.mistakes import MISTAKES, combinations
from lognorm_audit.grading.mistakes.arithmetic import correct
from tests.audit.gate.helpers import case
from tests.audit.user_files import run

VALUES = st.lists(st.integers(10, 900), min_size=5, max_size=9, unique=True)


def as_file(sample):
    rows = [f"{value},{value},{count}" for value, count in sample.exact]
    rows += [f",{limit},{count}" for limit, count in sample.left]
    rows += [f"{limit},,{count}" for limit, count in sample.right]
    rows += [",".join(map(str, row)) for row in sample.interval]
    return "\n".join(["lower,upper,count", *rows])


def findings(message, outputs, digits):
    """By each command: whether the answer fails, and the kind of failure."""
    request, printed = parse(message), Rounding(digits)
    written = {name: f"{outputs[name]:.{digits - 1}e}" for name in request.required_outputs}

    def ask(_):
        return Exchange({"status": "ok", **written})

    [checked] = runner.ask_all(ask, [reference_case(message)], digits, printed=printed)
    hunt = Hunt(ask, "mle", digits, printed=printed)
    hunted = hunt.explained(hunt.graded(message))
    options = f"--model {request.model} --digits {digits}"
    if request.op == "limits":
        options += f" --limits {request.kind.name} --side upper --quantile {request.p}"
        claims = f"quantile-upper={written['upper']}"
    else:
        options += f" --method {request.method.name}"
        claims = " ".join(f"{name}={text}" for name, text in written.items())
    shown = run(f"verify - {options} --json --claim {claims}", as_file(request.sample))
    verified = json.loads(shown.stdout)
    is_wrong = any(claim["verdict"] == "wrong" for claim in verified["claims"])
    assert verified["agrees"] == (checked.outcome == "pass")
    return [
        (checked.outcome == "fail", checked.kind),
        (hunted.outcome == "fail", hunted.kind),
        (is_wrong, verified["topics"][0]["kind"]),
    ]


@pytest.mark.lengthy
@given(
    VALUES,
    st.sampled_from(["normal", "lognormal"]),
    st.sampled_from([("fit", "mle"), ("moments", "kaplan-meier"), ("moments", "ros")]),
    st.integers(3, 7),
    st.data(),
)
def test_the_three_commands_agree(values, model, asked, digits, data):
    limit, *detects = (value / 10 for value in sorted(values))
    message = {"op": asked[0], "method": asked[1], "model": model}
    message["sample"] = {"exact": detects, "left": [[limit, 3]]}
    right = reference_case(message).expected
    names = parse(message).required_outputs
    near = st.floats(-30, 30).map(
        lambda k: {n: float(right[n]) * (1 + k / 10**digits) for n in names}
    )
    mistaken = [outputs for _, outputs in combinations(parse(message), MISTAKES.values(), 1)]
    outputs = data.draw(near | st.sampled_from(mistaken))
    assume(all(math.isfinite(outputs[name]) and outputs[name] for name in names))
    checked, hunted, verified = findings(message, outputs, digits)
    assert checked == hunted == verified


@pytest.mark.slow
@given(
    VALUES, st.sampled_from(["normal", "lognormal"]), st.booleans(), st.integers(5, 7), st.data()
)
def test_the_three_commands_agree_on_a_limit(values, model, is_censored, digits, data):
    limit, *detects = (value / 10 for value in sorted(values))
    message = {"op": "limits", "model": model, "quantity": "quantile", "p": 0.95, "side": "upper"}
    message["kind"] = "wald" if is_censored else "exact"
    message["sample"] = {"exact": detects, "left": [[limit, 3]] * is_censored}
    right = correct(parse(message))
    near = st.floats(-30, 30).map(lambda k: right["upper"] * (1 + k / 10**digits))
    mistaken = [reply["upper"] for _, reply in combinations(parse(message), MISTAKES.values(), 1)]
    upper = data.draw(near | st.sampled_from(mistaken))
    assume(isinstance(upper, float) and math.isfinite(upper) and upper)
    checked, hunted, verified = findings(message, right | {"upper": upper}, digits)
    assert checked == hunted == verified


def test_a_limit_gets_one_cause():
    message = {"op": "limits", "model": "lognormal", "quantity": "quantile", "p": 0.95}
    message |= {"side": "upper", "kind": "wald", "sample": {"exact": [4, 10, 7], "left": [[2, 2]]}}
    outputs = MISTAKES["wald-with-t"].reply(parse(message))
    assert findings(message, outputs, 6) == [(True, "wald-with-t")] * 3


def test_rounded_figures_that_check_passes_are_right_to_verify():
    message = case("mle/normal/multiply-type-2").request
    assert findings(message, {"mu": 3.565, "sigma": 2.413}, 4) == [(False, None)] * 3


def test_two_mistakes_made_together_get_one_cause():
    sample = {"exact": [4.0, 10.3, 4.2, 3.8, 7.3, 24.6], "left": [[2.0, 3]]}
    message = {"op": "fit", "method": "mle", "model": "lognormal", "sample": sample}
    both = [MISTAKES["half-limit"], MISTAKES["divisor"]]
    *_, (_, outputs) = combinations(parse(message), both, 2)
    assert findings(message, outputs, 7) == [(True, "half-limit")] * 3
