"""A request for limits, checked and kept exactly."""

from fractions import Fraction
from typing import Any, NamedTuple

from lognorm_reference.likelihood.support import check_support
from lognorm_reference.numerics.inputs import Exact, choose, exact, show, whole
from lognorm_reference.parameters import PARAMETERS, Fixed, names_of, read
from lognorm_reference.sample import Sample, as_sample, guard_digits

SIDES = {"two-sided": (-1, 1), "lower": (-1,), "upper": (1,)}
INTERVALS = ("content", "prediction")  # these have limits, but no estimate
MAX_FUTURE = 1_000_000
MAX_RETEST = 20
SCHEMES = ("type-1", "type-2", "unknown", "inferred")


class Request(NamedTuple):
    """The arguments of `confidence_limits`. In `signs`, -1 is the lower limit and 1 the upper."""

    sample: Sample
    model: str
    fixed: Fixed
    quantity: str
    p: Exact
    above: Exact | None
    future: int
    level: Exact
    signs: tuple[int, ...]
    scheme: str
    retest: tuple[int, int]

    @property
    def one_sided_level(self) -> Exact:
        """Two-sided limits have equal tails."""
        return (1 + Fraction(self.level)) / 2 if len(self.signs) == 2 else self.level

    @property
    def threshold(self) -> Exact | None:
        """The known threshold, if there is one."""
        return 0.0 if self.model == "lognormal" else self.fixed.get("threshold")

    @property
    def is_two_parameter(self) -> bool:
        """Whether mu and sigma, and they alone, are estimated."""
        return set(PARAMETERS[self.model]) - set(self.fixed) == {"mu", "sigma"}

    @property
    def guard(self) -> int:
        """The digits that its numbers can lose."""
        return guard_digits(self.sample, self.model, self.fixed)


def read_request(
    data: Any,
    model: str,
    fixed: Any,
    quantity: str,
    p: Any,
    above: Any,
    future: Any,
    level: Any,
    side: str,
    scheme: Any,
    retest: Any,
) -> Request:
    """The request, unless it is invalid."""
    names, sample = names_of(model), as_sample(data, model)
    given = read({} if fixed is None else fixed, names, complete=False)
    free = [name for name in names if name not in given]
    choose(quantity, "quantity", [*free, "mean", "quantile", "exceedance", *INTERVALS])
    if (quantity in ("quantile", "content")) != (p is not None):
        raise ValueError("p must be given for a quantile or content, and for nothing else")
    if (quantity == "exceedance") != (above is not None):
        raise ValueError("above must be given for an exceedance, and for nothing else")
    for name, value in (("future", future), ("retest", retest)):
        if quantity != "prediction" and value is not None:
            raise ValueError(f"{name} may be given for a prediction, and for nothing else")
    request = Request(
        sample,
        model,
        given,
        quantity,
        0.5 if p is None else _probability(p, "p"),
        None if above is None else exact(above, "above"),
        1 if future is None else whole(future, "future", MAX_FUTURE),
        _probability(level, "level"),
        SIDES[choose(side, "side", SIDES)],
        "inferred" if scheme is None else choose(scheme, "scheme", SCHEMES),
        (1, 1) if retest is None else _k_of_m(retest),
    )
    if not free:
        raise ValueError("confidence limits need a free parameter")
    above, threshold = request.above, request.threshold
    if above is not None and threshold is not None and above <= threshold:
        raise ValueError(f"above must exceed {show(threshold)}, not be {show(above)}")
    check_support(sample, model, given)
    return request


def _k_of_m(retest: Any) -> tuple[int, int]:
    if not (isinstance(retest, tuple | list) and len(retest) == 2):
        raise ValueError(f"retest must be a pair (k, m), not {retest!r}")
    m = whole(retest[1], "the m of retest", MAX_RETEST)
    return whole(retest[0], "the k of retest", m), m


def _probability(value: Any, what: str) -> Exact:
    number = exact(value, what)
    if not 0 < number < 1:
        raise ValueError(f"{what} must be between 0 and 1, not {show(number)}")
    return number
