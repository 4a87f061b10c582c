"""The statistics that rules are written on. Each is a one-sided confidence limit."""

from typing import NamedTuple

from lognorm_audit.contract.catalogue.limits import MEAN, PREDICTION, QUANTILE, Quantity, Side
from lognorm_audit.contract.catalogue.methods import RANK_REGRESSION, Method


class Rule(NamedTuple):
    title: str
    quantity: Quantity
    side: Side
    level: float = 0.95
    argument: float | None = None  # of the quantity
    is_adjustable: bool = True  # whether --level and --quantile may change it
    least_size: int = 0  # that the rule itself asks for
    censored_method: Method | None = None  # whose mu and sigma the rule takes for m and s
    censored_source: str = ""  # which prescribes that method
    factor_symbol: str = "k"  # for the k at which a limit value lies
    if_fewer: str = ""  # what it prescribes for fewer values than `least_size`


RULES = {
    "utl": Rule("upper tolerance limit", QUANTILE, "upper", argument=0.95),
    "ltl": Rule("lower tolerance limit", QUANTILE, "lower", argument=0.05),
    "ucl": Rule("upper confidence limit on the mean", MEAN, "upper"),
    "lcl": Rule("lower confidence limit on the mean", MEAN, "lower"),
    "upl": Rule("upper prediction limit", PREDICTION, "upper", argument=1),
    "en689": Rule(
        "upper tolerance limit of EN 689",
        QUANTILE,
        "upper",
        level=0.7,
        argument=0.95,
        is_adjustable=False,
        least_size=6,
        censored_method=RANK_REGRESSION,
        censored_source="Annex H of EN 689",
        factor_symbol="U_R",
        if_fewer="for three to five it uses another test, the preliminary one, which compares "
        "each value with a fraction of the limit value",
    ),
    "a-basis": Rule("A-basis value", QUANTILE, "lower", 0.95, 0.01, False),
    "b-basis": Rule("B-basis value", QUANTILE, "lower", 0.95, 0.1, False),
}
