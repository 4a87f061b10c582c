"""The coverage study: its designs, and its results as they are stored in coverage.csv."""

import csv
import io
import math
from functools import cache
from importlib import resources
from typing import NamedTuple

import msgspec
from scipy.special import ndtri

from lognorm_audit.benchmark.simulation.coverage import SIDES
from lognorm_audit.benchmark.simulation.design import Design
from lognorm_audit.benchmark.simulation.estimates import Estimates

FORMAT_VERSION = 1
SEED = 1966
SAMPLES = 10_000
SAMPLES_WITH_THRESHOLD = 500  # there is no batch form for these


class Scheme(NamedTuple):
    """The expected proportions censored on the left and on the right, and how."""

    left: float = 0.0
    right: float = 0.0
    type_two: bool = False
    staggered: bool = False  # three left limits, or a right limit for each value


SCHEMES = {
    "complete": Scheme(),
    "25% left, one limit": Scheme(left=0.25),
    "50% left, one limit": Scheme(left=0.5),
    "50% right, one limit": Scheme(right=0.5),
    "50% left, Type II": Scheme(left=0.5, type_two=True),
    "50% right, Type II": Scheme(right=0.5, type_two=True),
    "25% each side, two limits": Scheme(left=0.25, right=0.25),
    "50% left, three limits": Scheme(left=0.5, staggered=True),
    "50% right, withdrawals": Scheme(right=0.5, staggered=True),
    "80% left, one limit": Scheme(left=0.8),
    "80% right, one limit": Scheme(right=0.8),
    "80% right, Type II": Scheme(right=0.8, type_two=True),
}


class Setting(NamedTuple):
    censoring: str  # a key of SCHEMES
    n: int
    level: float = 0.95
    sigma: float = 1.0
    model: str = "lognormal"

    def design(self, seed: int) -> Design:
        scheme = SCHEMES[self.censoring]
        parameters, samples = {"mu": 0.0, "sigma": self.sigma}, SAMPLES
        kinds = ["wald", "profile", "modified-root", *(["exact"] if scheme == Scheme() else [])]
        if self.model == "lognormal3":
            parameters["threshold"], samples, kinds = 0.0, SAMPLES_WITH_THRESHOLD, kinds[:2]
        design = Design(
            self.model, parameters, self.n, samples, seed, limits=tuple(kinds), level=self.level
        )
        return msgspec.structs.replace(design, **self._censoring(scheme))

    def _censoring(self, scheme: Scheme) -> dict[str, object]:
        def quantile(p: float) -> float:
            return math.exp(self.sigma * ndtri(p))

        if scheme.type_two:
            return {"left": int(scheme.left * self.n), "right": int(scheme.right * self.n)}
        if scheme.staggered and scheme.right:
            return {"withdrawals": True}
        if scheme.staggered:
            return {"left_limits": tuple(quantile(scheme.left + step) for step in (0, -0.3, 0.3))}
        return {
            "left_limits": (quantile(scheme.left),) if scheme.left else (),
            "right_limit": quantile(1 - scheme.right) if scheme.right else None,
        }


_COMMON = ("complete", "50% left, one limit", "50% right, Type II")
SETTINGS = (
    *(Setting(censoring, n) for censoring in SCHEMES for n in (6, 10, 20, 50)),
    *(Setting(name, n) for name in (*_COMMON, "80% left, one limit") for n in (200, 1000)),
    *(Setting(censoring, n, level=0.7) for censoring in _COMMON for n in (6, 10)),
    *(Setting(censoring, 10, sigma=sigma) for censoring in _COMMON for sigma in (0.25, 2.5)),
    Setting("complete", 25, sigma=0.5, model="lognormal3"),
    Setting("complete", 100, sigma=0.5, model="lognormal3"),
)


class Measured(NamedTuple):
    """The percentage of `samples` in which one limit held the true value."""

    setting: Setting
    kind: str
    quantity: str
    side: str
    percent: float
    samples: int


def measure(setting: Setting, estimates: Estimates) -> list[Measured]:
    return [
        Measured(setting, kind, quantity, side, round(100 * rate.value, 2), rate.samples)
        for kind in estimates.design.limits
        for quantity in estimates.design.targets()
        for side in SIDES
        for rate in [estimates.coverage(kind, quantity, side)]
    ]


def to_csv(results: list[Measured]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["version", *Setting._fields, *Measured._fields[1:]])
    writer.writerows([FORMAT_VERSION, *result.setting, *result[1:]] for result in results)
    return text.getvalue()


@cache
def stored() -> tuple[Measured, ...]:
    text = resources.files(__package__).joinpath("coverage.csv").read_text("utf-8")
    rows = list(csv.reader(text.splitlines()))[1:]
    return msgspec.convert(
        [[row[1:6], *row[6:]] for row in rows], tuple[Measured, ...], strict=False
    )
