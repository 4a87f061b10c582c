"""The kinds of confidence limit, and the quantities that limits are set on."""

from dataclasses import dataclass
from typing import Literal

from lognorm_audit.contract.catalogue.models import (
    ANY_SAMPLE,
    COMPLETE,
    PARAMETER_NAMES,
    WITHOUT_INTERVALS,
)

Side = Literal["two-sided", "lower", "upper"]
SIDES: tuple[Side, ...] = ("two-sided", "lower", "upper")
Argument = Literal["p", "above", "future"]


@dataclass(frozen=True)
class Kind:
    name: str
    words: str
    samples: tuple[str, ...]  # the forms that it takes
    rank: int  # 1 for the kind whose coverage is nearest its level
    symbol: str = ""
    needs_mu_and_sigma: bool = False  # and nothing else, to be estimated
    takes_level_of_half: bool = False  # on one side
    is_exact: bool = False
    takes_scheme: bool = False  # of censoring
    searches_likelihood: bool = True  # which is slow with a free threshold
    edition: int = 1  # of the suite, from which it is asked


_KINDS = (
    Kind("wald", "Wald", ANY_SAMPLE, 4, searches_likelihood=False),
    Kind("profile", "profile-likelihood", ANY_SAMPLE, 3),
    Kind(
        "exact",
        "exact",
        COMPLETE,
        1,
        needs_mu_and_sigma=True,
        takes_level_of_half=True,
        is_exact=True,
        searches_likelihood=False,
    ),
    Kind(
        "modified-root",
        "modified-root",
        WITHOUT_INTERVALS,
        2,
        "r*",
        takes_scheme=True,
        needs_mu_and_sigma=True,
        takes_level_of_half=True,
    ),
)
KINDS = {kind.name: kind for kind in _KINDS}
BEST_FIRST = sorted(_KINDS, key=lambda kind: kind.rank)
DEFAULT_KIND = KINDS["profile"]  # of a request that names none
QUICKEST_KIND = KINDS["wald"]
EXACT_KIND = KINDS["exact"]

# How a sample was censored.
TYPE_ONE, TYPE_TWO, EITHER_TYPE, INFERRED = "type-1", "type-2", "unknown", "inferred"
SCHEMES = {
    TYPE_ONE: "limits set independently of the values",
    TYPE_TWO: "limits set by the failures",
    EITHER_TYPE: "the wider of the Type I and Type II limits",
    INFERRED: "inferred from ties, as release 0.1.0 did",  # and as a request without one means
}


@dataclass(frozen=True)
class Quantity:
    """In the words, {p}, {percent}, {above} and {future} stand for the argument."""

    name: str
    subject: str  # as `fit` and `verify` word it
    question: str  # as a kit does
    argument: Argument | None = None
    help: str = ""  # of the option that asks for it
    has_estimate: bool = True  # otherwise it is an interval, which only an exact kind gives
    is_in_data_units: bool = False
    is_positive: bool = False  # under every model
    needs_mu_and_sigma: bool = False
    takes_retest: bool = False


MEAN = Quantity("mean", "the mean", "on the arithmetic mean", is_in_data_units=True)
QUANTILE = Quantity(
    "quantile",
    "the {p} quantile",
    "on the {percent} quantile",
    "p",
    "The value that has the proportion P below it.",
    is_in_data_units=True,
)
EXCEEDANCE = Quantity(
    "exceedance",
    "the fraction above {above}",
    "on the fraction above {above}",
    "above",
    "The fraction of the population above VALUE.",
    is_positive=True,
    needs_mu_and_sigma=True,
)
CONTENT = Quantity(
    "content",
    "{percent} of the population",
    "to hold {percent} of the population",
    "p",
    "Tolerance limits that hold the proportion P of the population.",
    has_estimate=False,
    is_in_data_units=True,
    needs_mu_and_sigma=True,
)
PREDICTION = Quantity(
    "prediction",
    "the next {future} values",
    "to hold the next {future} value(s)",
    "future",
    "Prediction limits that hold all of the next N values.",
    takes_retest=True,
    has_estimate=False,
    is_in_data_units=True,
    needs_mu_and_sigma=True,
)
DERIVED = {each.name: each for each in (MEAN, QUANTILE, EXCEEDANCE, CONTENT, PREDICTION)}
QUANTITIES = {
    name: Quantity(name, name, f"on {name}", is_positive=name in ("sigma", "scale"))
    for name in PARAMETER_NAMES
} | DERIVED
