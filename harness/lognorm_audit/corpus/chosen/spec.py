"""A case before the reference has answered it, and the means of writing one."""

import random
from itertools import pairwise
from typing import Any, NamedTuple

from lognorm_audit.contract import protocol
from lognorm_audit.contract.catalogue.methods import MLE
from lognorm_audit.contract.catalogue.models import PARAMETERS
from lognorm_audit.contract.numbers import mp
from lognorm_audit.contract.protocol import Message
from lognorm_audit.contract.record import TIERS, Tier


class Data(NamedTuple):
    name: str
    tier: Tier
    flags: tuple[str, ...]
    sample: Message


class Spec(NamedTuple):
    id: str
    tier: Tier
    flags: tuple[str, ...]
    request: Message


def data(name: str, tier: Tier, *flags: str, **given: Any) -> Data:
    """A sample in full protocol form, with the flags of its censoring added."""
    sample = protocol.map_values({key: given.get(key, []) for key in protocol.SAMPLE_KEYS}, _float)
    for key in protocol.SAMPLE_KEYS[1:]:
        sample[key] = [[*values, count] for values, count in protocol.entries(sample, key)]
        flags += (f"{key}-censored",) * bool(sample[key])
    # Adapters may rely on `exact` being flat, so a counted value is an interval of no width.
    if counted := [row for row in sample["exact"] if isinstance(row, list)]:
        sample["exact"] = [row for row in sample["exact"] if row not in counted]
        sample["interval"] += [[value, value, count] for value, count in counted]
        flags += ("counts", "zero-width")
    return Data(name, tier, flags, sample)


def _float(value: Any) -> Any:
    return value if isinstance(value, str) else float(value)


def spec(data: Data, op: str, model: str, variant: str = "", *flags: str, **fields: Any) -> Spec:
    """A request about a sample. Its id is what/model/sample, then any variant."""
    name = "/".join(filter(None, (fields.get("method", op), model, data.name, variant)))
    request = {"op": op, "model": model, **fields, "sample": data.sample}
    return Spec(name.replace("_", "-"), data.tier, data.flags + flags, request)


def fit(data: Data, model: str, method: str = MLE.name, **fixed: float) -> Spec:
    variant, flags = ("-".join(("fixed", *fixed)), ["fixed"]) if fixed else ("", [])
    fixed = {name: float(value) for name, value in fixed.items()}
    if model == "lognormal3" and "threshold" not in fixed:
        flags.append("spike")
    case = spec(data, "fit", model, variant, *flags, method=method, fixed=fixed)
    return at_least("ordinary", case) if fixed else case


def named(model: str, values: tuple[float, ...]) -> Message:
    return dict(zip(PARAMETERS[model], map(float, values), strict=True))


def at_least(tier: Tier, case: Spec) -> Spec:
    """A paper's data put to a use that the paper does not make are not in the paper tier."""
    return case._replace(tier=max(tier, case.tier, key=TIERS.index))


def simulated(seed: int, n: int, mu: float, sigma: float, threshold: float | None) -> list[float]:
    """A sorted sample, normal if there is no threshold, rounded to five figures.

    `random.random` is the same in every Python, and mpmath on every platform.
    """
    uniform = random.Random(seed).random
    normal = [mu + sigma * mp.sqrt(2) * mp.erfinv(2 * mp.mpf(uniform()) - 1) for _ in range(n)]
    values = normal if threshold is None else [threshold + mp.exp(y) for y in normal]
    return sorted(float(mp.nstr(value, 5)) for value in values)


def type_2(values: list[float], left: int = 0, right: int = 0) -> Message:
    """Sorted values with that many of the smallest and the largest censored."""
    return by_rank(values, list(range(left + 1, len(values) - right + 1)), len(values))


def by_rank(values: list[float], ranks: list[int], n: int) -> Message:
    """Of the smallest of n sorted values, only those of the given ranks, counted from 1."""
    gaps = pairwise(ranks)
    return {
        "exact": [values[rank - 1] for rank in ranks],
        "left": [[values[ranks[0] - 1], ranks[0] - 1]] * (ranks[0] > 1),
        "right": [[values[ranks[-1] - 1], n - ranks[-1]]] * (ranks[-1] < n),
        "interval": [[values[a - 1], values[b - 1], b - a - 1] for a, b in gaps if b > a + 1],
    }


def type_1(values: list[float], low: float = -mp.inf, high: float = mp.inf) -> Message:
    """Values censored at fixed limits."""
    below, above = sum(x < low for x in values), sum(x > high for x in values)
    return {
        "exact": [x for x in values if low <= x <= high],
        "left": [[low, below]] * (below > 0),
        "right": [[high, above]] * (above > 0),
    }


def rescaled(source: Data, name: str, tier: Tier, flag: str, times: str, plus: str = "0") -> Data:
    """The sample in other units, or from another origin."""

    def change(value: float) -> float:
        return float(mp.nstr(mp.mpf(repr(value)) * mp.mpf(times) + mp.mpf(plus), 30))

    sample = protocol.map_values(source.sample, change)
    return Data(f"{source.name}-{name}", tier, (flag, *source.flags), sample)
