"""Each peer is asked for every limit and moment that it offers, and declines the rest."""

import itertools

import pytest

from lognorm_peers import PEERS
from tests.peers.helpers import EXACT, SAMPLES, assert_agrees, peers

QUANTITIES = {
    "mu": {},
    "sigma": {},
    "mean": {},
    "quantile": {"p": 0.1},
    "exceedance": {"above": 12.0},
    "content": {"p": 0.9},
    "prediction": {"future": 3},
}
EVERY = "mu sigma mean quantile exceedance"
# Peer -> (kind, model) -> quantities. Exact limits are asked of a complete sample.
LIMITS = {
    "scipy": {("exact", "normal"): "mu mean"},
    "lifelines": {("wald", "lognormal"): "mu"},
    "reliability": {
        ("wald", "normal"): EVERY,
        ("wald", "lognormal"): "mu sigma quantile exceedance",
    },
    "surpyval": dict.fromkeys(
        itertools.product(["wald", "profile"], ["normal", "lognormal"]), EVERY
    ),
    "openturns": {("exact", "normal"): "content"},
    "survreg": {
        ("wald", "normal"): "mu sigma mean quantile",
        ("wald", "lognormal"): "mu sigma quantile",
    },
    "envstats": {
        **dict.fromkeys(itertools.product(["wald", "profile"], ["normal", "lognormal"]), "mu mean"),
        ("exact", "normal"): "mu sigma mean quantile content prediction",
        ("exact", "lognormal"): "mu sigma mean quantile content prediction",
    },
    "nada": {("wald", "normal"): "mu mean", ("wald", "lognormal"): "quantile"},
    "fitdistrplus": {("wald", "normal"): "mu mean", ("wald", "lognormal"): "mu"},
}
MOMENTS = {
    "envstats": [
        ("kaplan-meier", {}),
        ("kaplan-meier", {"lowest": "limit"}),
        ("ros", {}),
        ("ros", {"plotting_constant": 0.375}),
    ],
    "nada": [("kaplan-meier", {}), ("ros", {})],
}
NONDETECTS = {"exact": EXACT, "left": [[0.5, 2], [3.2, 3]]}


def sample_for(name, kind, model):
    if kind == "exact":
        return SAMPLES["complete"]
    if name == "nada" and model == "normal":
        return {"exact": EXACT, "interval": [[0.0, 1.5, 2]]}
    return SAMPLES["left" if name == "nada" else "right"]


@pytest.mark.parametrize("model", ["normal", "lognormal"])
@pytest.mark.parametrize("kind", ["wald", "profile", "exact", "modified-root"])
@pytest.mark.parametrize("name", peers(*PEERS))
def test_limits_are_right_or_declined(ask, name, kind, model):
    offered = LIMITS[name].get((kind, model), "").split()
    for quantity, side in itertools.product(QUANTITIES, ["two-sided", "lower", "upper"]):
        request = {"op": "limits", "model": model, "kind": kind, "level": 0.9, "side": side}
        request |= {"quantity": quantity, **QUANTITIES[quantity]}
        request["sample"] = sample_for(name, kind, model)
        reply = ask(name, **request)
        if quantity in offered and (name != "openturns" or side == "two-sided"):
            assert_agrees(reply, **request)
        else:
            assert reply["status"] == "unsupported", request


@pytest.mark.parametrize("model", ["normal", "lognormal"])
@pytest.mark.parametrize(("method", "options"), MOMENTS["envstats"])
@pytest.mark.parametrize("name", peers(*PEERS))
def test_moments_are_right_or_declined(ask, name, method, options, model):
    request = {"op": "moments", "model": model, "method": method, "options": options}
    reply = ask(name, **request, sample=NONDETECTS)
    if (method, options) not in MOMENTS.get(name, []):
        assert reply["status"] == "unsupported"
    elif (name, method) == ("nada", "kaplan-meier"):  # whose sd is of its own definition
        mine = ask("envstats", **request, sample=NONDETECTS)
        assert_agrees(reply | {"sd": mine["sd"]}, 1e-12, **request, sample=NONDETECTS)
        assert float(reply["sd"]) == pytest.approx(15**0.5 * float(reply["standard_error"]))
    else:
        assert_agrees(reply, 1e-12, **request, sample=NONDETECTS)


@pytest.mark.peers
def test_envstats_gives_finneys_estimator(ask):
    request = {"op": "moments", "model": "lognormal", "method": "mvue"}
    request["sample"] = SAMPLES["complete"]
    assert_agrees(ask("envstats", **request), 1e-8, **request)


@pytest.mark.parametrize("name", peers("envstats", "nada"))
def test_an_unknown_option_is_not_ignored(ask, name):
    request = {"op": "moments", "model": "normal", "method": "ros", "options": {"lowest": "limit"}}
    assert ask(name, **request, sample=NONDETECTS)["status"] == "unsupported"


@pytest.mark.parametrize(("name", "kind"), [("envstats", "profile"), ("surpyval", "wald")])
@pytest.mark.peers
def test_own_is_the_peer_s_default(ask, name, kind):
    problem = {
        "model": "lognormal",
        "sample": {"exact": [4, 10.3, 4.2, 7.3, 24.6], "left": [[2, 3]]},
    }
    assert ask(name, method="own", **problem)["sigma"] == ask(name, **problem)["sigma"]
    asked = problem | {"op": "limits", "quantity": "mean", "side": "upper"}
    assert ask(name, kind="own", **asked)["upper"] == ask(name, kind=kind, **asked)["upper"]
    quantile = ask(name, kind="own", **asked | {"quantity": "quantile", "p": 0.9})
    assert quantile["upper"] > quantile["estimate"]
