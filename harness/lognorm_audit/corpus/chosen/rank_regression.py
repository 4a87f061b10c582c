"""Rank regression under each of its options."""

from collections.abc import Iterator
from itertools import product

from lognorm_audit.contract.catalogue.methods import RANK_REGRESSION, Setting
from lognorm_audit.contract.protocol import Message
from lognorm_audit.corpus.chosen.spec import Data, Spec, data, fit, spec

_EXPOSURES = [0.8, 0.92, 1.05, 1.1, 1.45, 2, 2.5]
_FAILURES = [150, 340, 340, 560, 800, 1130]
_SAMPLES = [
    data("annex-h", "ordinary", exact=_EXPOSURES, left=[[0.75, 3]]),
    # Withdrawals before the first failure, at one, between two and after the last.
    data("withdrawals", "ordinary", "ties", exact=_FAILURES, right=[90, 340, [700, 2], [1500, 3]]),
    data("detects-below-limits", "ordinary", exact=_EXPOSURES, left=[[0.5, 2], [1.1, 2], [3, 1]]),
]


def line(sample: Data, model: str, **options: Setting) -> Spec:
    variant = "-".join(map(str, options.values()))
    fields: Message = {"method": RANK_REGRESSION.name, "fixed": {}, "options": options}
    return spec(sample, "fit", model, variant, "positions", **fields)


def cases() -> Iterator[Spec]:
    positions, regress = RANK_REGRESSION.options
    for sample in _SAMPLES:
        yield fit(sample, "lognormal", RANK_REGRESSION.name)
        for a, response in product(positions.usual, regress.usual):
            yield line(sample, "lognormal", positions=a, regress=response)
        yield line(sample, "normal", positions=0.44)
        yield line(sample, "normal", regress="scores")
