"""The designs of the coverage study.

Those of the GRID bracket a user's sample. The HELD_OUT ones lie off the grid and are never looked
up, so they can check the look-up.
"""

import math
import zlib
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from lognorm_audit.benchmark.simulation.design import Design, Limit
from lognorm_audit.benchmark.simulation.names import (
    INFERRED,
    MODIFIED_ROOT,
    PROFILE,
    TYPE_1,
    TYPE_2,
    UNKNOWN,
    WALD,
)

LEVELS = (0.7, 0.9, 0.95, 0.975, 0.99)
USUAL_LEVELS = (0.95, 0.975)  # for Wald limits in small samples, and where there is no batch form
PROPORTIONS = (0.001, 0.01, 0.1, 0.2, 0.5, 0.8, 0.95, 0.999)
PROPORTIONS_WITH_THRESHOLD = (0.01, 0.1, 0.5, 0.95, 0.99)
_ROUNDED_MEDIAN, _ROUNDING_STEP = 2.5, 0.1  # two significant digits
_FARTHEST_INSPECTION = 3.5  # a normal score


class Pattern(NamedTuple):
    side: str  # left, right or both; empty for a complete sample
    scheme: str
    words: str


PATTERNS = {
    "complete": Pattern("", TYPE_1, "complete"),
    "left": Pattern("left", TYPE_1, "below one limit"),
    "left-three": Pattern("left", TYPE_1, "below three limits"),
    "left-2": Pattern("left", TYPE_2, "Type II censored on the left"),
    "right": Pattern("right", TYPE_1, "above one limit"),
    "withdrawals": Pattern("right", TYPE_1, "withdrawn at random"),
    "right-2": Pattern("right", TYPE_2, "Type II censored on the right"),
    "progressive": Pattern("right", TYPE_2, "withdrawn evenly at the failures"),
    "early": Pattern("right", TYPE_2, "withdrawn at the first failure"),
    "one-early": Pattern("right", TYPE_2, "Type II censored, one unit at the first failure"),
    "overrun": Pattern("right", TYPE_2, "censored 0.1% after the last failure"),
    "both": Pattern("both", TYPE_1, "outside two limits"),
    "both-2": Pattern("both", TYPE_2, "Type II censored on both sides"),
}


class Setting(NamedTuple):
    pattern: str
    censored: int  # the percentage that is expected
    n: int
    rounding: float = 0.0  # the step, in units of sigma on the normal scale
    grouping: float = 0.0  # the width of the intervals, in the same units
    known: str = ""  # mu or sigma
    sigma: float = 1.0
    has_threshold: bool = False

    @property
    def observed(self) -> int:
        return round(self.n * (1 - self.censored / 100))

    def __str__(self) -> str:
        words = PATTERNS[self.pattern].words
        parts = [f"n = {self.n:,}", f"{self.censored}% {words}" if self.censored else words]
        parts += [f"rounded to {self.rounding:g} sigma"] if self.rounding else []
        parts += [f"intervals of {self.grouping:g} sigma"] if self.grouping else []
        parts += [f"{self.known} known"] if self.known else []
        parts += ["a free threshold"] if self.has_threshold else []
        parts += [f"sigma {self.sigma:g}"] if self.has_threshold or self.sigma != 1 else []
        return ", ".join(parts)

    def design(self) -> Design:
        """Its seed depends on the setting alone, so that adding a design changes no other."""
        mu, sigma = 0.0, self.sigma
        if self.rounding:
            mu, sigma = math.log(_ROUNDED_MEDIAN), _ROUNDING_STEP / _ROUNDED_MEDIAN / self.rounding
        censoring = self._inspections() if self.grouping else self._censoring()
        for name in censoring.keys() & {"left_limits", "right_limit", "inspections"}:
            values = np.exp(mu + sigma * np.array(censoring[name])).tolist()
            censoring[name] = values if name == "right_limit" else tuple(values)
        return Design(
            "lognormal3" if self.has_threshold else "lognormal",
            {"mu": mu, "sigma": sigma} | ({"threshold": 0.0} if self.has_threshold else {}),
            self.n,
            self._replications(),
            seed=zlib.crc32(",".join(map(str, self)).encode()),
            known=(self.known,) if self.known else (),
            significant_digits=2 if self.rounding else None,
            **censoring,
        )

    def _replications(self) -> int:
        if self.has_threshold:
            return 1000 if self.observed < 50 else 2000
        if self.known:
            return 2000
        return 8000 if self.observed <= 10 else 4000

    def _censoring(self) -> dict[str, Any]:
        """With the limits as normal scores."""
        share, count = self.censored / 100, self.n - self.observed
        spread = 0.6 * min(share, 1 - share)
        each, rest = divmod(count, self.observed)
        choices: dict[str, dict[str, Any]] = {
            "complete": {},
            "left": {"left_limits": [ndtri(share)]},
            "left-three": {"left_limits": ndtri([share, share - spread, share + spread])},
            "left-2": {"left": count},
            "right": {"right_limit": -ndtri(share)},
            "withdrawals": {"withdrawals": True},
            "right-2": {"right": count},
            "progressive": {"progressive": (each,) * self.observed, "right": rest},
            "early": {"progressive": (count,)},
            "one-early": {"progressive": (1,), "right": count - 1},
            "overrun": {"right": count, "overrun": 0.001},
            "both": {"left_limits": [ndtri(share / 2)], "right_limit": -ndtri(share / 2)},
            "both-2": {"left": count // 2, "right": count - count // 2},
        }
        return choices[self.pattern]

    def _inspections(self) -> dict[str, Any]:
        """As normal scores, from the censoring limit outwards."""
        first = ndtri(self.censored / 100) if self.censored else -_FARTHEST_INSPECTION - 0.2
        scores = np.arange(first, _FARTHEST_INSPECTION + self.grouping, self.grouping)
        return {"inspections": -scores[::-1] if self.pattern == "right" else scores}

    def limits(self) -> list[Limit]:
        """The exceedance is left to the quantile, whose test it shares for every kind but Wald."""
        own = PATTERNS[self.pattern].scheme
        if self.known:  # every quantity is a monotone function of the other parameter
            free = "mu" if self.known == "sigma" else "sigma"
            return [Limit(k, own, level, free) for k in (WALD, PROFILE) for level in USUAL_LEVELS]
        names = ["mu", "sigma", "mean", *["threshold"] * self.has_threshold]
        proportions = PROPORTIONS_WITH_THRESHOLD if self.has_threshold else PROPORTIONS
        targets = [*((name, None) for name in names), *(("quantile", p) for p in proportions)]
        limits = [Limit(*kind, *target) for kind in self._kinds(own) for target in targets]
        return limits + [
            limit._replace(quantity="exceedance")
            for limit in limits
            if (limit.kind, limit.quantity) == (WALD, "quantile") and not self.has_threshold
        ]

    def _kinds(self, own: str) -> list[tuple[str, str, float]]:
        if self.has_threshold and self in HELD_OUT:
            return [(WALD, own, 0.95), (PROFILE, own, 0.95)]
        kinds = list(product([PROFILE], [own], USUAL_LEVELS if self.has_threshold else LEVELS))
        if self.has_threshold:
            return kinds
        kinds += product([WALD], [own], LEVELS if self.observed >= 100 else USUAL_LEVELS)
        if not self.grouping:
            kinds += product([MODIFIED_ROOT], [own, UNKNOWN] if self.censored else [own], LEVELS)
        if self in SCHEMES_COMPARED:
            kinds += product(
                [MODIFIED_ROOT], [TYPE_2 if own == TYPE_1 else TYPE_1, INFERRED], [0.95]
            )
        return kinds


def _ladder(
    patterns: str, percentages: tuple[int, ...], observed: tuple[int, ...], **more: Any
) -> list[Setting]:
    return [
        Setting(pattern, censored, round(count / (1 - censored / 100)), **more)
        for pattern, censored, count in product(patterns.split(), percentages, observed)
    ]


def _up_to_half(observed: tuple[int, ...], right: str = "right", **more: Any) -> list[Setting]:
    complete = _ladder("complete", (0,), observed, **more)
    return complete + _ladder(f"left {right}", (50,), observed, **more)


_FEW, _MANY = (3, 5, 10, 20), (50, 100, 400)
GRID = (
    *_ladder("complete", (0,), (*_FEW, *_MANY, 2000)),
    *_ladder("left right right-2", (25,), (*_FEW, 50)),
    *_ladder("left right left-2 right-2 both", (50, 80), _FEW + _MANY),
    *_ladder("left right right-2", (50,), (2000,)),
    *_ladder("left", (95,), (*_FEW, 50, 100)),
    *_ladder("right right-2", (99,), (*_FEW, 50, 100)),
    *_ladder("left-three progressive", (50, 80), _FEW),
    *_ladder("withdrawals both-2", (50,), _FEW),
    *_up_to_half((50, 100, 400), rounding=0.2),
    *_up_to_half((*_FEW, 50), rounding=0.5),
    *_up_to_half((10, 20, *_MANY), grouping=0.7),
    *_up_to_half((10, 20, *_MANY), grouping=1.5),
    *_ladder("left right", (80,), (20, 100), grouping=0.7),
    *_ladder("left right", (10,), (100, 400), grouping=2.2),
    *_ladder("complete", (0,), (1,), known="sigma"),
    *_ladder("left right-2", (80,), (3, 20), known="sigma"),
    *_up_to_half((10, 100), "right-2", known="mu"),
    *(
        setting
        for sigma in (0.2, 0.6, 1.2)
        for setting in (
            *_ladder("complete", (0,), (20, 50, 200, 1000), sigma=sigma, has_threshold=True),
            *_ladder("left right-2", (60,), (12, 100), sigma=sigma, has_threshold=True),
        )
    ),
)
SCHEMES_COMPARED = (
    Setting("left", 50, 10),
    Setting("left-three", 50, 10),
    Setting("withdrawals", 50, 10),
    Setting("left", 50, 10, rounding=0.1),
    Setting("one-early", 75, 20),
    Setting("overrun", 75, 20),
)
HELD_OUT = (
    *SCHEMES_COMPARED[3:],
    Setting("complete", 0, 7),
    Setting("complete", 0, 35, sigma=2.5),
    Setting("complete", 0, 30, rounding=0.3),
    Setting("left", 10, 10),
    Setting("left", 35, 12, sigma=2.5),
    Setting("left", 65, 12),
    Setting("left", 90, 70),
    Setting("left", 50, 24, rounding=0.1),
    Setting("left", 50, 1500, rounding=0.1),
    Setting("left-three", 30, 15, sigma=0.25),
    Setting("left-three", 65, 200),
    Setting("right", 40, 10),
    Setting("right", 92, 200),
    Setting("right-2", 50, 10, rounding=0.1),
    Setting("right-2", 50, 10, sigma=2.5),
    Setting("right-2", 70, 100),
    Setting("early", 50, 10),
    Setting("one-early", 50, 10),
    Setting("overrun", 50, 10),
    Setting("both", 30, 14),
    Setting("complete", 0, 10, grouping=0.693),
    Setting("left", 30, 60, grouping=1.0),
    Setting("right", 70, 150, grouping=0.4),
    Setting("complete", 0, 25, sigma=0.5, has_threshold=True),
    Setting("complete", 0, 20, sigma=1.0, has_threshold=True),
    Setting("complete", 0, 100, sigma=0.5, has_threshold=True),
    Setting("right-2", 60, 30, sigma=0.5, has_threshold=True),
)
