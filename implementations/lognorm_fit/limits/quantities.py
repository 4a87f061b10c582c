"""What confidence limits can be asked for."""

from typing import Any, NamedTuple

from scipy.special import ndtri

from lognorm_fit.errors import UnsupportedError
from lognorm_fit.numerics.arrays import Real
from lognorm_fit.numerics.inputs import number, whole_number
from lognorm_fit.parameters import names_of

MAX_FUTURE = 1_000_000
MAX_RETEST = 20  # values on one occasion
# The quantities besides the parameters, each with the argument that it takes.
ARGUMENTS = {
    "mean": None,
    "quantile": "p",
    "exceedance": "above",
    "content": "p",
    "prediction": "future",
}


class Quantity(NamedTuple):
    name: str
    z: float = 0.0  # the standard normal quantile of p
    p: float = 0.5
    above: float = 0.0
    future: int = 1
    retest: tuple[int, int] = (1, 1)  # on each future occasion, k of m values are to be held
    two_sided: bool = False  # content and prediction have a two-sided form of their own
    scheme: str | None = None  # how the sample was censored, for the modified root

    @classmethod
    def of(cls, name: str, model: str, fixed: dict[str, float], **given: Any) -> "Quantity":
        """`given` holds p, above and future, each of which may be None."""
        free = [parameter for parameter in names_of(model) if parameter not in fixed]
        if not free:
            raise ValueError("confidence limits need a parameter that is not fixed")
        if name not in (choices := [*free, *ARGUMENTS]):
            raise ValueError(f"no limits for {name!r}: choose from {', '.join(choices)}")
        argument = ARGUMENTS.get(name)
        for key, value in given.items():
            if value is not None and key != argument:
                raise ValueError(f"limits for the {name} do not take {key}")
        if argument is None or (argument == "future" and given.get(argument) is None):
            return cls(name)
        if given.get(argument) is None:
            raise ValueError(f"the {name} needs {argument}")

        value = number(given[argument], argument)
        if argument == "p":
            if not 0 < value < 1:
                raise ValueError(f"p = {value} is not between 0 and 1")
            return cls(name, z=float(ndtri(value)), p=value)
        if argument == "future":
            if not (value.is_integer() and 1 <= value <= MAX_FUTURE):
                raise ValueError(
                    f"future = {value:g} is not a whole number from 1 to {MAX_FUTURE:,}"
                )
            return cls(name, future=int(value))
        if (threshold := known_threshold(model, fixed)) is not None and value <= threshold:
            raise ValueError(f"above = {value} is not above the threshold, {threshold}")
        return cls(name, above=value)

    def with_retest(self, retest: Any) -> "Quantity":
        if retest is None:
            return self
        if self.name != "prediction":
            raise ValueError(f"limits for the {self.name} do not take retest")
        if not isinstance(retest, list | tuple) or len(retest) != 2:
            raise ValueError(f"retest {retest!r} is not a pair (k, m)")
        k, m = (whole_number(part, "in retest,") for part in retest)
        if not k <= m <= MAX_RETEST:
            raise ValueError(f"retest ({k}, {m}) does not have k <= m <= {MAX_RETEST}")
        return self._replace(retest=(k, m))

    @property
    def has_estimate(self) -> bool:
        return self.name not in ("content", "prediction")

    def require_estimate(self) -> None:
        if not self.has_estimate:
            raise UnsupportedError(f"{self.name} limits need the kind exact, and a complete sample")

    def offset(self, spread: Real, side: float, logarithmic: bool) -> tuple[Real, Real]:
        """Its distance from the mean on the normal axis, and that distance's gain in ln(spread)."""
        if self.name == "mean" and logarithmic:
            return spread * spread / 2, spread * spread
        return side * self.z * spread, side * self.z * spread


def known_threshold(model: str, fixed: dict[str, float]) -> float | None:
    return 0.0 if model == "lognormal" else fixed.get("threshold")


def is_two_parameter_fit(model: str, fixed: dict[str, float]) -> bool:
    return [name for name in names_of(model) if name not in fixed] == ["mu", "sigma"]


def require_two_parameters(
    what: str, target: Quantity, model: str, fixed: dict[str, float]
) -> None:
    if not is_two_parameter_fit(model, fixed):
        advice = "" if target.name in ("exceedance", "content", "prediction") else ": use profile"
        raise UnsupportedError(
            f"{what} need the model normal, lognormal, or lognormal3 with a known threshold, "
            f"with mu and sigma both free{advice}"
        )
