"""Known slips, each as the estimate that it would have produced."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lognorm_audit.analysis import fitting, quantities
from lognorm_audit.methods import METHODS
from lognorm_audit.reading.numbers import Floats
from lognorm_fit import Sample

Parameters = dict[str, float]


class Slipped(NamedTuple):
    slips: tuple[str, ...]
    parameters: Parameters


def slipped_estimates(
    sample: Sample, model: str, method: str, fixed: Parameters
) -> Iterator[Slipped]:
    """Each slip in the data or the estimator, with and without each slip in the reporting."""
    for slips, (data, other_model, other_method) in _fits(sample, model, method):
        reply = fitting.estimate(data, other_model, other_method, fixed)
        if reply["status"] != "ok":
            continue
        found = Slipped(slips, fitting.parameters_of(reply, other_model))
        if other_model == "extended":
            yield found
            continue
        variants = [found]
        if data.n > 1 and METHODS[other_method].maximises_likelihood:
            sigma = found.parameters["sigma"] * math.sqrt(data.n / (data.n - 1))
            slip = "sigma has the divisor n - 1, where maximum likelihood has n"
            variants.append(Slipped((*slips, slip), found.parameters | {"sigma": sigma}))
        for variant in variants:
            yield variant
            yield from _misreported(variant, other_model)


def _fits(
    sample: Sample, model: str, method: str
) -> Iterator[tuple[tuple[str, ...], tuple[Sample, str, str]]]:
    yield (), (sample, model, method)
    for slip, make in _data_slips(sample).items():
        try:
            yield (slip,), (make(), model, method)
        except ValueError:
            continue  # nothing is left of the sample
    is_maximum = METHODS[method].maximises_likelihood
    for other in METHODS.values():
        if other.name != method and model in other.models:
            hint = "" if other.maximises_likelihood and is_maximum else f", not {method}"
            yield (
                (f"it is the estimate of --method {other.name}{hint}",),
                (sample, model, other.name),
            )
    if model != "extended":
        for other_model in {"normal": ["lognormal"], "lognormal": ["normal"]}.get(model, []):
            yield (f"it is the estimate of --model {other_model}",), (sample, other_model, method)
        if model.startswith("lognormal"):
            other_model = "lognormal" if model == "lognormal3" else "lognormal3"
            yield (f"it is the estimate of --model {other_model}",), (sample, other_model, method)


def _data_slips(sample: Sample) -> dict[str, Callable[[], Sample]]:
    def pairs(values: Floats, counts: Floats) -> Floats:
        return np.column_stack([values, counts])

    exact, left = pairs(sample.exact, sample.exact_counts), pairs(sample.left, sample.left_counts)
    right = pairs(sample.right, sample.right_counts)
    interval = pairs(sample.interval, sample.interval_counts)
    midpoints = pairs(sample.interval[:, 0] / 2 + sample.interval[:, 1] / 2, sample.interval_counts)

    def substituted(factor: float) -> Callable[[], Sample]:
        return lambda: Sample(np.vstack([exact, left * [factor, 1]]), (), right, interval)

    slips: dict[str, Callable[[], Sample]] = {}
    if len(left):
        slips["half the detection limit was substituted for each nondetect"] = substituted(0.5)
        slips["the detection limit was substituted for each nondetect"] = substituted(1)
        slips["the detection limit over sqrt(2) was substituted"] = substituted(math.sqrt(0.5))
        slips["zero was substituted for each nondetect"] = substituted(0)
    if len(right):
        slips["right-censored values were taken as exact"] = lambda: Sample(
            np.vstack([exact, right]), left, (), interval
        )
    if len(interval):
        slips["each interval was replaced by its midpoint"] = lambda: Sample(
            np.vstack([exact, midpoints]), left, right
        )
    if len(left) + len(right) + len(interval):
        slips["the censored values were dropped"] = lambda: Sample(exact)
    if len(left) + len(right):
        slips["left and right censoring were swapped"] = lambda: Sample(
            exact, right, left, interval
        )
    if len(exact) and bool(len(left)) != bool(len(right)) and not len(interval):
        flipped = (exact, ()) if len(left) else ((), exact)
        slips["the censoring flag was read the wrong way round"] = lambda: Sample(
            np.vstack([left, right]), *flipped
        )
    if sample.n > len(exact) + len(left) + len(right) + len(interval):
        slips["the counts were ignored"] = lambda: Sample(
            sample.exact, sample.left, sample.right, sample.interval
        )
    return slips


def _misreported(found: Slipped, model: str) -> Iterator[Slipped]:
    mu, sigma = found.parameters["mu"], found.parameters["sigma"]
    changes = {
        "the variance was given for sigma": {"sigma": sigma * sigma},
        "ln(sigma) was given for sigma": {"sigma": math.log(sigma)},
        "mu and sigma were swapped": {"mu": sigma, "sigma": mu},
    }
    if model != "normal":
        decade = math.log(10)
        changes["logarithms were taken to base 10, not base e"] = {
            "mu": mu / decade,
            "sigma": sigma / decade,
        }
    if model != "normal" and mu < 300 and sigma < 15:
        mean = quantities.mean("lognormal", {"mu": mu, "sigma": sigma})
        changes |= {
            "exp(mu), which is SciPy's scale, was given for mu": {"mu": math.exp(mu)},
            "the geometric mean and geometric standard deviation were given": {
                "mu": math.exp(mu),
                "sigma": math.exp(sigma),
            },
            "the mean and standard deviation of x were given, not those of ln x": {
                "mu": quantities.mean(model, found.parameters),
                "sigma": mean * math.sqrt(math.expm1(sigma * sigma)),
            },
        }
    for slip, change in changes.items():
        yield Slipped((*found.slips, slip), found.parameters | change)
