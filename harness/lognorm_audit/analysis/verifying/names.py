"""What can be claimed."""

import re
from decimal import Decimal

from lognorm_audit.contract.catalogue.limits import DERIVED
from lognorm_audit.contract.catalogue.models import GEOMETRIC, PARAMETERS
from lognorm_audit.contract.catalogue.rules import RULES
from lognorm_audit.grading.derived import error_names

MOMENTS = ("mean", "sd")
SIDES = ("lower", "upper")
ESTIMATES = tuple(name for name, row in DERIVED.items() if row.has_estimate and row.argument)
# A reader of names turns the point of p2.5 into a dash.
_PERCENTILE = re.compile(r"p([0-9]{1,2}(?:[.-][0-9]{1,9})?)(-lower|-upper|-se)?")


class Names(list[str]):
    """The names of a model's claims. Those of percentiles, like p95, are too many to list."""

    def __init__(self, model: str) -> None:
        parameters, geometric = PARAMETERS[model], _geometric(model)
        limited = (*parameters, *DERIVED, *geometric[:1])
        ends = [f"{name}-{side}" for name in limited for side in SIDES]
        errors = [*error_names(model), *(f"{name}-se" for name in ("mean", *ESTIMATES))]
        super().__init__([*_plain(model), *ends, *errors])

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or percentile(str(name)) is not None


def _geometric(model: str) -> list[str]:
    return list(GEOMETRIC) if model == "lognormal" else []


def _plain(model: str) -> list[str]:
    return [*PARAMETERS[model], *_geometric(model), *MOMENTS, "loglik", *RULES, *ESTIMATES]


def offer(model: str) -> str:
    """The names, in short, for an error message."""
    return (
        f"{model} has {', '.join(_plain(model))}, percentiles like p95, standard errors like "
        "mean-se and limits like mean-upper"
    )


def percentile(name: str) -> Decimal | None:
    """The percentage in a name such as p2.5-lower."""
    match = _PERCENTILE.fullmatch(name)
    return (Decimal(match[1].replace("-", ".")) or None) if match else None


def spelt(name: str) -> str:
    """With a percentile in its shortest form, and with its point."""
    if (percent := percentile(name)) is None:
        return name
    return _PERCENTILE.sub(rf"p{percent.normalize():f}\2", name)
