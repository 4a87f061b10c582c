"""Measures how often a claim gets a cause by chance, and how often a true one is named.

The figures are those of docs/evidence/detection-rates.md. The right answers here are
float64's, for speed.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import cache
from unittest.mock import patch

import numpy as np

from lognorm_audit.analysis.fitting.question import Question
from lognorm_audit.analysis.verifying.claims import Topic, topics
from lognorm_audit.analysis.verifying.comparison import is_rounded
from lognorm_audit.analysis.verifying.declarations import Declared
from lognorm_audit.contract.vectors import RequiredCase
from lognorm_audit.datafiles import Group
from lognorm_audit.grading import diagnosis
from lognorm_audit.grading.mistakes import MISTAKES, combinations
from lognorm_audit.grading.mistakes.arithmetic import correct
from lognorm_audit.grading.terms import last_written_digit
from lognorm_fit import Sample

CLAIMS = ("mu", "mean", "ucl", "utl")
DIGITS = (3, 4, 6)
# Relative errors of claims that no method gave.
ERRORS: dict[str, Callable[[np.random.Generator], float]] = {
    "within 30%": lambda random: random.uniform(-0.3, 0.3),
    "within 5%": lambda random: random.uniform(-0.05, 0.05),
    "0.1% to 50%": lambda random: random.choice([-1, 1]) * 10 ** random.uniform(-3, -0.3),
}
USUAL = (
    *("kaplan-meier-moments", "ros-moments", "mvue-moments", "sample-moments", "half-limit"),
    *("kaplan-meier-t", "kaplan-meier-chebyshev", "chebyshev", "model-normal", "cox"),
    *("mle-as-complete", "parameters-by-kaplan-meier", "natrella", "profile-limits"),
)


def samples(random: np.random.Generator, count: int) -> Iterator[Sample]:
    """Of 10 to 40 values to three digits; two in three have 30% below one or two limits."""
    for i in range(count):
        drawn = random.lognormal(1, random.uniform(0.5, 1.5), random.integers(10, 41))
        values = np.array([float(f"{value:.3g}") for value in drawn])
        usual = float(f"{np.quantile(values, 0.3):.2g}")
        limits = usual * random.choice([1, i % 3 or 1], len(values)) * bool(i % 3)
        yield Sample(values[values >= limits], left=limits[values < limits])


def explainer(topic: Topic) -> Callable[[float, int], list[diagnosis.Cause] | None]:
    """From a value and its digits to its causes, or to None if it is right."""
    (output,) = topic.outputs.values()
    expected = {"status": "ok"} | correct(topic.request)
    case = RequiredCase(
        id="",
        tier="ordinary",
        request=topic.request.message(),
        expected=expected,
        requirements=[],
        outputs=[output],
    )
    tried = cache(lambda most: list(combinations(topic.request, MISTAKES.values(), most)))

    def causes(value: float, digits: int) -> list[diagnosis.Cause] | None:
        claim = Decimal(f"{value:.{digits - 1}e}")
        if is_rounded(claim, expected[output]):
            return None
        terms, search = last_written_digit({output: claim}), diagnosis.IN_COMBINATION
        with patch.object(diagnosis, "combinations", lambda _, __, most: tried(most)):
            return list(
                diagnosis.diagnose(case, {output: str(claim)}, output, terms, search).causes
            )

    return causes


def measure(
    count: int, draws: int, seed: int, written: Sequence[int] = DIGITS
) -> dict[tuple[str, str, int], tuple[int, int]]:
    """For each kind of claim, name and number of digits: how many were named, of how many."""
    random = np.random.default_rng(seed)
    named: Counter[tuple[str, str, int]] = Counter()
    total: Counter[tuple[str, str, int]] = Counter()
    for sample in samples(random, count):
        for topic in topics(Group("", sample), Question("lognormal"), CLAIMS, Declared()):
            ((name, output),) = topic.outputs.items()
            causes, right = explainer(topic), correct(topic.request)[output]
            claims: list[tuple[str, str | None, float]] = [
                (k, None, right * (1 + ERRORS[k](random))) for k in [*ERRORS] * draws
            ]
            for (method,), reply in combinations(
                topic.request, map(MISTAKES.__getitem__, USUAL), 1
            ):
                claims.append(("true", method.name, reply[output]))
            for kind, truth, value in claims:
                for digits in written:
                    if math.isfinite(value) and (found := causes(value, digits)) is not None:
                        total[kind, name, digits] += 1
                        is_named = any(truth in (None, *cause.names) for cause in found)
                        named[kind, name, digits] += is_named
    return {key: (named[key], total[key]) for key in total}


if __name__ == "__main__":
    counts = measure(count=12, draws=25, seed=1)
    for kind in (*ERRORS, "true"):
        for digits in DIGITS:
            cells = [counts[kind, name, digits] for name in CLAIMS]
            named, total = np.sum(cells, axis=0)
            each = ", ".join(f"{name} {a}/{b}" for name, (a, b) in zip(CLAIMS, cells, strict=True))
            print(f"{kind}, {digits} digits: {100 * named / total:.1f}% ({each})")
